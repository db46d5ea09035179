//! One Newick tree, parsed in a loop.

use super::annotation::{
    Part, is_broken_support, is_hybrid, is_orthofinder_node, n_parts, parse_weight,
    support_in_comment, support_in_label, tag, weight_text,
};
use super::error::{Fault, ParseError};
use super::forest::{Detail, Keep, Notes};
use super::labels::{Label, Labels, Texts};
use super::lexer::{Cursor, Stops};
use super::node_numbers::Signs;
use super::roster::Roster;
use super::species_rule::SpeciesRule;
use super::statement::{Statement, Translation};
use crate::trees::tree::{NONE, Tree};

const MAX_NODES: usize = 100_000_000;
const LABEL: Stops = Stops::new(b"()[],:;");
const NUMBER: Stops = Stops::new(b"()[],:; ");

/// What is taken from the trees.
#[derive(Clone, Copy, Debug)]
pub struct Reading<'a> {
    /// Names the leaves' annotation.
    pub tag_key: &'a str,
    pub keep: Keep,
    pub part: Part,
    /// With one, the labels are species, and the genes' own names are stored only if it `keeps_names`.
    pub rule: Option<&'a SpeciesRule>,
    pub keeps_names: bool,
    pub roster: Option<&'a Roster>,
}

impl Reading<'_> {
    pub fn keeping(keep: Keep) -> Self {
        Self { tag_key: "S", keep, part: None, rule: None, keeps_names: false, roster: None }
    }
}

fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok()
}

/// Skips a name before a tree: the `OG0000001:` of OrthoFinder's combined file, or ape's bare word.
pub fn tree_name<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let mut ahead = *cursor;
    let name = ahead.bare(&NUMBER);
    let rest = if ahead.eat(b':') { ahead.rest().trim_ascii_start() } else { ahead.rest() };
    (!name.is_empty() && rest.starts_with('(')).then(|| {
        *cursor = ahead;
        name
    })
}

fn shortened(text: &str) -> String {
    text.chars().take(40).collect()
}

/// Parses trees, numbering their distinct labels.
pub struct Parser<'a> {
    pub labels: Labels,
    rule: Option<SpeciesRule>,
    gene_names: Option<Texts>,
    roster: Option<&'a Roster>,
    /// The names for the roster.
    pub met: Labels,
    tag_key: &'a str,
    keep: Keep,
    part: Part,
    tree: Tree,
    notes: Notes,
    individuals: Vec<u32>,
    /// Branch lengths so far, and those among them that look like `0,25`.
    lengths: [usize; 2],
}

impl<'a> Parser<'a> {
    pub fn new(Reading { tag_key, keep, part, rule, keeps_names, roster }: Reading<'a>) -> Self {
        let (labels, met, tree, notes) = Default::default();
        let roster = roster.filter(|roster| !roster.is_given_up());
        Self {
            labels,
            rule: rule.cloned(),
            gene_names: (keeps_names && rule.is_some()).then(Texts::default),
            roster,
            met,
            tag_key,
            keep,
            part,
            tree,
            notes,
            individuals: Vec::new(),
            lengths: [0; 2],
        }
    }

    /// The tree is unrooted, unless details are kept: those need every node as written.
    pub fn parse(&mut self, statement: &Statement<'a>) -> Result<(Tree, Notes), ParseError> {
        let (mut cursor, translation) = (statement.cursor, statement.translation.as_deref());
        let start = cursor;
        self.tree.parent.clear();
        self.tree.label.clear();
        self.tree.support.clear();
        self.tree.length.clear();
        self.individuals.clear();
        self.gene_names.iter_mut().for_each(Texts::clear);
        self.lengths = [0; 2];
        self.notes.name = tree_name(&mut cursor).map(String::from);
        for comment in &statement.comments {
            self.tree_comment(comment, &cursor)?;
        }
        let (mut open, mut depth) = (NONE, 0);
        loop {
            while cursor.is_at_gap()
                && let Some(comment) = cursor.comment()?
            {
                if open == NONE {
                    self.tree_comment(comment, &cursor)?;
                }
            }
            if self.tree.n_nodes() == MAX_NODES {
                return Err(cursor.error(Fault::TooManyNodes));
            }
            let node = self.tree.push(open, NONE) as usize;
            self.tree.support.push(f32::NAN);
            self.tree.length.push(f32::NAN);
            if self.keep == Keep::Details {
                self.notes.details.push(Detail::default());
            }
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
                (None, 0) => Ok(self.finished()),
                (None, _) => Err(start.error(Fault::UnclosedParentheses(depth))),
                (Some(',' | ')'), 0) => Err(cursor.error(Fault::UnopenedParenthesis)),
                (Some(_), 0) if self.tree.n_nodes() == 1 && cursor.rest().contains('(') => {
                    Err(start.error(Fault::BeforeTree))
                }
                (Some('('), 0) => Err(cursor.error(Fault::MissingSemicolon)),
                (Some(found), 0) => Err(cursor.error(Fault::AfterTree(found))),
                (Some(found), _) => Err(cursor.error(Fault::Unexpected(found))),
            };
        }
    }

    fn finished(&mut self) -> (Tree, Notes) {
        if self.keep < Keep::Lengths {
            self.tree.length.clear();
        }
        for values in [&mut self.tree.support, &mut self.tree.length] {
            if values.iter().all(|value| value.is_nan()) {
                values.clear();
            }
        }
        if self.keep >= Keep::Lengths {
            self.notes.root_split = self.tree.root_split();
            self.notes.signs = Signs::of(&self.tree);
        }
        if self.met.count() > 0 {
            self.notes.individuals.clone_from(&self.individuals);
        }
        self.notes.gene_names = self.gene_names.clone().map(Box::new);
        let tree =
            if self.keep == Keep::Details { self.tree.clone() } else { self.tree.unrooted() };
        (tree, std::mem::take(&mut self.notes))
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
        let (key, mut value, mut gene) = (self.tag_key, None, None);
        let by_gene = translation.is_some_and(|table| !table.species.is_empty());
        self.suffix(cursor, node, |comment| {
            value = value.or_else(|| tag(comment, key));
            gene = gene.or_else(|| by_gene.then(|| tag(comment, "G")).flatten());
        })?;
        if let Some(table) = translation.filter(|_| value.is_none() && key == "S") {
            value = table.species_of(&name, gene).map_err(|fault| start.error(fault))?;
        }
        if is_hybrid(&name, true) {
            return Err(start.error(Fault::Network(shortened(&name))));
        }
        let label = Label::new(&name, value);
        self.notes.gene_sample.add(label);
        self.gene_names.iter_mut().for_each(|names| names.push(&name));
        if let Some(roster) = self.roster {
            self.individuals.push(roster.meet(label, &mut self.met));
        }
        let label = self.rule.as_mut().map_or(label, |rule| rule.apply(label));
        self.tree.label[node] = self.labels.number(label);
        Ok(())
    }

    #[inline]
    fn internal(&mut self, cursor: &mut Cursor<'a>, node: usize) -> Result<(), ParseError> {
        let (start, mut support, mut unread, mut bare) = (*cursor, None, None, None);
        let part = self.part;
        let mut note = |comment: &'a str| match support_in_comment(comment, part) {
            Ok(found) => {
                bare = bare.or(found.filter(|_| !comment.starts_with('&')).and(Some(comment)));
                support = support.or(found);
            }
            Err(text) => unread = Some(shortened(text)),
        };
        self.comments(cursor, node, &mut note)?;
        let label = cursor.token(&LABEL)?;
        self.suffix(cursor, node, note)?;
        if !label.is_empty() {
            match support_in_label(&label, part) {
                None if is_hybrid(&label, false) => {
                    return Err(start.error(Fault::Network(shortened(&label))));
                }
                None if is_broken_support(&label) => unread = Some(shortened(&label)),
                None => self.notes.has_orthofinder_nodes |= is_orthofinder_node(&label),
                found => {
                    self.notes.label_parts = self.notes.label_parts.max(n_parts(&label));
                    support = found;
                }
            }
            self.notes
                .details
                .get_mut(node)
                .into_iter()
                .for_each(|d| d.name = Some(label.to_string()));
        }
        // PHYLIP writes a tree's weight as a bare number after it.
        if let Some(number) = bare.filter(|_| node == 0 && start.rest().starts_with('[')) {
            self.tolerate(start, Fault::MisplacedWeight(shortened(number)));
        }
        match (support, unread) {
            (Some(value), _) => self.tree.set_support(node, value),
            (None, Some(text)) => self.tolerate(start, Fault::UnreadSupport(text)),
            (None, None) => {}
        }
        Ok(())
    }

    fn tolerate(&mut self, at: Cursor, fault: Fault) {
        self.notes.tolerated.get_or_insert_with(|| Box::new(at.error(fault)));
    }

    #[inline(always)]
    fn comments(
        &mut self,
        cursor: &mut Cursor<'a>,
        node: usize,
        note: &mut impl FnMut(&'a str),
    ) -> Result<(), ParseError> {
        if cursor.is_at_gap() { self.comments_in_gap(cursor, node, note) } else { Ok(()) }
    }

    #[inline(never)]
    fn comments_in_gap(
        &mut self,
        cursor: &mut Cursor<'a>,
        node: usize,
        note: &mut impl FnMut(&'a str),
    ) -> Result<(), ParseError> {
        while let Some(comment) = cursor.comment()? {
            if node == 0 {
                self.tree_comment(comment, cursor)?;
            } else if comment.starts_with("&W") && weight_text(comment).is_some() {
                self.tolerate(*cursor, Fault::MisplacedWeight(shortened(comment)));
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
    #[inline(always)]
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
        let (length, value) = match cursor.decimal(&NUMBER) {
            Some((text, value)) => (text, Some(value)),
            None => {
                let text = cursor.bare(&NUMBER);
                (text, text.parse().ok())
            }
        };
        if let Some(value) = value {
            self.tree.set_length(node, value as f32);
        } else if !length.is_empty() {
            let shown = shortened(length);
            // Published files have lengths like `0.25A`, and one length is no great loss.
            if !is_number(length.trim_end_matches(char::is_alphabetic)) {
                return Err(start.error(Fault::BranchLength(shown)));
            }
            self.tolerate(start, Fault::LettersAfterLength(shown));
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
