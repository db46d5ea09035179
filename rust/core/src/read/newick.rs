//! One Newick tree, parsed in a loop.

use std::borrow::Cow;

use foldhash::HashMap;

use super::annotation::{parse_weight, support_in_comment, support_in_label, tag, weight_text};
use super::error::{Fault, ParseError};
use super::forest::{Detail, Keep, Notes};
use super::lexer::{Cursor, Stops};
use super::statement::Translation;
use crate::trees::tree::{NONE, Tree};

const MAX_NODES: usize = 100_000_000;
const LABEL: Stops = Stops::new(b"()[],:;");
const NUMBER: Stops = Stops::new(b"()[],:; ");

/// A leaf's name and tag, borrowed from the text.
pub type RawLabel<'a> = (Cow<'a, str>, Option<&'a str>);

/// Digits with an optional point, which is nearly every branch length, or else any float.
fn is_number(text: &str) -> bool {
    let points = text.bytes().filter(|&byte| byte == b'.').count();
    let digits = text.bytes().filter(u8::is_ascii_digit).count();
    (points <= 1 && digits > 0 && points + digits == text.len()) || text.parse::<f64>().is_ok()
}

/// Skips the `OG0000001:` that OrthoFinder puts before each tree of a combined file.
pub fn tree_name<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let mut ahead = *cursor;
    let name = ahead.bare(&NUMBER);
    let named =
        !name.is_empty() && ahead.eat(b':') && ahead.rest().trim_ascii_start().starts_with('(');
    named.then(|| {
        *cursor = ahead;
        name
    })
}

/// Parses trees, numbering their distinct labels.
pub struct Parser<'a> {
    pub labels: HashMap<RawLabel<'a>, u32>,
    tag_key: &'a str,
    keep: Keep,
    tree: Tree,
    notes: Notes,
    /// Branch lengths so far, and those among them that look like `0,25`.
    lengths: [usize; 2],
}

impl<'a> Parser<'a> {
    pub fn new(tag_key: &'a str, keep: Keep) -> Self {
        let (labels, tree, notes) = Default::default();
        Self { labels, tag_key, keep, tree, notes, lengths: [0; 2] }
    }

    /// The tree is unrooted, unless details are kept: those need every node as written.
    pub fn parse(
        &mut self,
        mut cursor: Cursor<'a>,
        translation: Option<&Translation<'a>>,
    ) -> Result<(Tree, Notes), ParseError> {
        let start = cursor;
        self.tree.parent.clear();
        self.tree.label.clear();
        self.tree.support.clear();
        self.tree.length.clear();
        self.lengths = [0; 2];
        self.notes.name = tree_name(&mut cursor).map(String::from);
        let (mut open, mut depth) = (NONE, 0);
        loop {
            while let Some(comment) = cursor.comment()? {
                if open == NONE {
                    self.tree_comment(comment, &cursor)?;
                }
            }
            if self.tree.n_nodes() == MAX_NODES {
                return Err(cursor.error(Fault::TooManyNodes));
            }
            let node = self.tree.push(open, NONE) as usize;
            self.notes.details.extend((self.keep == Keep::Details).then(Detail::default));
            if cursor.eat(b'(') {
                (open, depth) = (node as u32, depth + 1);
                continue;
            }
            if cursor.peek().is_none() && depth > 0 {
                return Err(start.error(Fault::UnclosedParentheses(depth)));
            }
            self.leaf(&mut cursor, node, translation)?;
            while depth > 0 && cursor.eat(b')') {
                self.internal(&mut cursor, open as usize)?;
                (open, depth) = (self.tree.parent[open as usize], depth - 1);
            }
            if depth > 0 && cursor.eat(b',') {
                continue;
            }
            if depth == 0 {
                cursor.skip_separators();
            }
            return match (cursor.rest().chars().next(), depth) {
                (None, 0) if self.lengths[0] > 1 && self.lengths[0] == self.lengths[1] => {
                    Err(start.error(Fault::DecimalComma))
                }
                (None, 0) => {
                    let tree = if self.keep == Keep::Details {
                        self.tree.clone()
                    } else {
                        self.tree.unrooted()
                    };
                    Ok((tree, std::mem::take(&mut self.notes)))
                }
                (None, _) => Err(start.error(Fault::UnclosedParentheses(depth))),
                (Some(',' | ')'), 0) => Err(cursor.error(Fault::UnopenedParenthesis)),
                (Some(found), 0) => Err(cursor.error(Fault::AfterTree(found))),
                (Some(found), _) => Err(cursor.error(Fault::Unexpected(found))),
            };
        }
    }

    fn tree_comment(&mut self, comment: &str, cursor: &Cursor) -> Result<(), ParseError> {
        if let Some(text) = weight_text(comment) {
            let weight =
                parse_weight(text).ok_or_else(|| cursor.error(Fault::Weight(text.into())))?;
            self.notes.weight = Some(weight);
        } else if let "&R" | "&r" | "&U" | "&u" = comment {
            self.notes.rooted = Some(comment.eq_ignore_ascii_case("&R"));
        }
        Ok(())
    }

    #[inline]
    fn leaf(
        &mut self,
        cursor: &mut Cursor<'a>,
        node: usize,
        translation: Option<&Translation<'a>>,
    ) -> Result<(), ParseError> {
        let start = *cursor;
        let mut name = cursor.token(&LABEL)?;
        if name.is_empty() {
            return Err(start.error(Fault::NamelessLeaf));
        }
        if let Some(table) = translation {
            name = table.apply(name).map_err(|fault| start.error(fault))?;
        }
        let (key, mut value) = (self.tag_key, None);
        self.suffix(cursor, node, |comment| value = value.or_else(|| tag(comment, key)))?;
        let next = self.labels.len() as u32;
        self.tree.label[node] = *self.labels.entry((name, value)).or_insert(next);
        Ok(())
    }

    #[inline]
    fn internal(&mut self, cursor: &mut Cursor<'a>, node: usize) -> Result<(), ParseError> {
        let mut support = None;
        let mut note = |comment| support = support.or_else(|| support_in_comment(comment));
        self.comments(cursor, node, &mut note)?;
        let label = cursor.token(&LABEL)?;
        self.suffix(cursor, node, note)?;
        if !label.is_empty() {
            support = support_in_label(&label).or(support);
            self.notes
                .details
                .get_mut(node)
                .into_iter()
                .for_each(|d| d.name = Some(label.to_string()));
        }
        support.into_iter().for_each(|value| self.tree.set_support(node, value));
        Ok(())
    }

    #[inline]
    fn comments(
        &mut self,
        cursor: &mut Cursor<'a>,
        node: usize,
        note: &mut impl FnMut(&'a str),
    ) -> Result<(), ParseError> {
        while let Some(comment) = cursor.comment()? {
            if node == 0 {
                self.tree_comment(comment, cursor)?;
            }
            self.notes
                .details
                .get_mut(node)
                .into_iter()
                .for_each(|d| d.comments.push(comment.into()));
            note(comment);
        }
        Ok(())
    }

    /// What follows a label: comments, and a branch length.
    #[inline]
    fn suffix(
        &mut self,
        cursor: &mut Cursor<'a>,
        node: usize,
        mut note: impl FnMut(&'a str),
    ) -> Result<(), ParseError> {
        self.comments(cursor, node, &mut note)?;
        if !cursor.eat(b':') {
            return Ok(());
        }
        self.comments(cursor, node, &mut note)?;
        let start = *cursor;
        let length = cursor.bare(&NUMBER);
        let value = if self.keep >= Keep::Lengths { length.parse::<f64>().ok() } else { None };
        if let Some(value) = value {
            self.tree.set_length(node, value as f32);
        } else if !length.is_empty() && !is_number(length) {
            let shown = length.chars().take(40).collect();
            // Published files have lengths like `0.25A`, and one length is no great loss.
            if !is_number(length.trim_end_matches(char::is_alphabetic)) {
                return Err(start.error(Fault::BranchLength(shown)));
            }
            self.notes.tolerated.get_or_insert(start.error(Fault::LettersAfterLength(shown)));
        }
        self.notes.details.get_mut(node).into_iter().for_each(|d| d.length = value);
        if self.lengths[0] == self.lengths[1] {
            self.lengths[1] += usize::from(!length.contains('.') && decimals_follow(*cursor));
        }
        self.lengths[0] += 1;
        self.comments(cursor, node, &mut note)
    }
}

/// Whether a comma and bare digits come next, which would otherwise pass for a leaf.
fn decimals_follow(mut cursor: Cursor) -> bool {
    cursor.eat(b',') && is_number(cursor.bare(&NUMBER)) && cursor.peek() != Some(b':')
}
