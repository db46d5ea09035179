//! What can be wrong with tree text, and where.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    UnclosedParentheses(usize),
    UnopenedParenthesis,
    UnclosedQuote,
    UnclosedComment,
    NamelessLeaf,
    BranchLength(String),
    LettersAfterLength(String),
    DecimalComma,
    Weight(String),
    UnreadSupport(String),
    MisplacedWeight(String),
    Network(String),
    MissingSemicolon,
    BeforeTree,
    AfterTree(char),
    TrailingText,
    Unexpected(char),
    TooManyNodes,
    TooManyTrees,
    TooManyLeaves,
    UnendedBegin,
    NoTreeAssignment,
    TranslateTable,
    TranslatedTwice(String),
    Untranslated(String),
    UnknownTaxa(String),
    RowWithoutTree,
    RowOfTwoTrees,
    NoTreeInRecord,
    SharedId(String),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::UnclosedParentheses(count) => write!(
                f,
                "unbalanced parentheses: {count} '(' not closed; check that the tree is complete"
            ),
            Self::UnopenedParenthesis => {
                write!(
                    f,
                    "unbalanced parentheses: this is outside the outermost '(' and ')'; add the missing '('"
                )
            }
            Self::UnclosedQuote => {
                write!(f, "a quoted label is never closed; add the closing quote")
            }
            Self::UnclosedComment => write!(f, "a comment is never closed; add the closing ']'"),
            Self::NamelessLeaf => {
                write!(f, "a leaf has no name; name it, or remove the stray comma")
            }
            Self::BranchLength(text) => write!(
                f,
                "the branch length {text:?} is not a number; put a label that contains ':' in single quotes"
            ),
            Self::LettersAfterLength(text) => write!(
                f,
                "the branch length {text:?} ends in letters and was ignored; if they are a leaf, put a comma before it"
            ),
            Self::DecimalComma => {
                write!(f, "branch lengths seem to have decimal commas; write them with points")
            }
            Self::Weight(text) => write!(
                f,
                "the tree weight {text:?} is not a finite number of at least 0; write it like [&W 0.5]"
            ),
            Self::UnreadSupport(text) => write!(
                f,
                "the support {text:?} is not a number and was ignored; write it like 95 or 0.95"
            ),
            Self::MisplacedWeight(text) => write!(
                f,
                "[{text}] was not read as the tree's weight; if it is one, write it before the tree, like [&W 0.5]"
            ),
            Self::Network(label) => write!(
                f,
                "{label:?} marks a hybrid node, so this is a network and not a tree; give the gene trees, or one tree that the network displays"
            ),
            Self::MissingSemicolon => {
                write!(f, "unexpected '(' after the end of the tree; end each tree with ';'")
            }
            Self::BeforeTree => write!(
                f,
                "this text is no part of the tree that follows; remove it, or put it in [brackets]"
            ),
            Self::AfterTree(found) => write!(
                f,
                "unexpected {found:?} after the end of the tree; remove the text from here on, or if the tree ends here, put ';' before it"
            ),
            Self::TrailingText => {
                write!(
                    f,
                    "this is no tree; remove it, or if it is a family of one gene, end it with ';'"
                )
            }
            Self::Unexpected(found) => write!(
                f,
                "unexpected {found:?}; add a missing comma, or put a label with such characters in single quotes"
            ),
            Self::TooManyNodes => {
                write!(f, "the tree has over 100 million nodes, which is the limit")
            }
            Self::TooManyTrees => {
                write!(f, "the file is over the limit of 5 million trees; use a sample of them")
            }
            Self::TooManyLeaves => {
                write!(f, "the file is over the limit of 250 million leaves; use fewer trees")
            }
            Self::UnendedBegin => {
                write!(f, "a BEGIN command runs on; add ';' after the block's name")
            }
            Self::NoTreeAssignment => {
                write!(f, "this is not a whole TREE command; write TREE name = (...);")
            }
            Self::TranslateTable => {
                write!(
                    f,
                    "the TRANSLATE table is malformed; write pairs like 1 name, with commas between"
                )
            }
            Self::TranslatedTwice(key) => {
                write!(f, "the TRANSLATE table gives {key:?} two names; remove one")
            }
            Self::UnknownTaxa(title) => {
                write!(f, "no TAXA block has the title {title:?}; correct the LINK command")
            }
            Self::RowWithoutTree => {
                write!(f, "this row holds no whole tree, though others do; complete or remove it")
            }
            Self::RowOfTwoTrees => {
                write!(f, "this row holds a second tree; keep one column of trees")
            }
            Self::NoTreeInRecord => write!(
                f,
                "no tree follows DATA, so this EMF file may be of alignments; use Ensembl's .nh.emf or .nhx.emf file"
            ),
            Self::SharedId(id) => write!(
                f,
                "the SEQ lines give {id:?} to two species, so this leaf's species is unknown; make the IDs unique, or use the .nhx.emf file, whose leaves have S= tags"
            ),
            Self::Untranslated(key) => write!(f, "the TRANSLATE table has no leaf {key:?}; add it"),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ParseError {
    pub fault: Fault,
    /// In bytes from the start of the text.
    pub offset: usize,
    /// How many trees precede it.
    pub tree: usize,
}

impl ParseError {
    pub(super) fn at(offset: usize, fault: Fault) -> Self {
        Self { fault, offset, tree: 0 }
    }

    /// The message, with the line and column worked out from the text that was parsed.
    pub fn describe(&self, text: &str) -> String {
        let before = &text.as_bytes()[..self.offset];
        let ends_line = |&at: &usize| before[at] == b'\n' || before.get(at + 1) != Some(&b'\n');
        let breaks = memchr::memchr2_iter(b'\n', b'\r', before).filter(ends_line);
        let (line, start) = breaks.fold((1, 0), |(line, _), at| (line + 1, at + 1));
        let column = String::from_utf8_lossy(&before[start..]).chars().count() + 1;
        format!("tree {}, line {line}, column {column}: {}", self.tree + 1, self.fault)
    }
}
