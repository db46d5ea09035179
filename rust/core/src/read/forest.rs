//! Trees as read, with their leaves still named as the user named them.

use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::error::{Fault, ParseError};
use super::format::Format;
use super::lexer::{Cursor, statements};
use super::newick::Parser;
use super::nexus::{self, Translation};
use crate::tree::{NONE, Tree};

/// Trees take far more memory than the text of a tiny one, so the size limit alone is not enough.
pub(super) const MAX_TREES: usize = 5_000_000;
const MAX_LEAVES: usize = 250_000_000;
const PARALLEL_BYTES: usize = 64 << 10;

/// A leaf's name, and the annotation that may give its species.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub name: String,
    pub tag: Option<String>,
}

/// Distinct labels, numbered in order of first appearance.
#[derive(Clone, Debug, Default)]
pub struct Labels(HashMap<Label, u32>);

impl Labels {
    pub fn number(&mut self, label: Label) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(label).or_insert(next)
    }

    pub fn in_order(&self) -> Vec<&Label> {
        in_order(self.0.iter().map(|(label, &number)| (label, number)))
    }
}

fn in_order<T>(numbered: impl Iterator<Item = (T, u32)>) -> Vec<T> {
    let mut items: Vec<_> = numbered.collect();
    items.sort_unstable_by_key(|item| item.1);
    items.into_iter().map(|item| item.0).collect()
}

/// What a node has that inference does not need.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Detail {
    /// Of an internal node.
    pub name: Option<String>,
    pub length: Option<f64>,
    pub comments: Vec<String>,
}

/// What a file says about a tree besides its topology and supports.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Notes {
    pub name: Option<String>,
    pub weight: Option<f64>,
    pub rooted: Option<bool>,
    /// The first fault that did not stop the reading.
    pub tolerated: Option<ParseError>,
    /// One a node if details are kept, else empty.
    pub details: Vec<Detail>,
}

pub(super) struct Statement<'a> {
    pub cursor: Cursor<'a>,
    pub name: Option<String>,
    pub translation: Option<Arc<Translation<'a>>>,
}

#[derive(Clone, Debug, Default)]
pub struct Forest {
    pub labels: Labels,
    /// Leaves hold numbers of `labels`. Each tree is [`Tree::unrooted`], unless details are kept.
    pub trees: Vec<Tree>,
    pub notes: Vec<Notes>,
}

impl Forest {
    pub fn from_newick(text: &str) -> Result<Self, ParseError> {
        Self::parse(text, Format::Newick, "S", false)
    }

    /// Reads NEXUS if `format` says so, and else Newick. `tag_key` names the leaves' annotation.
    pub fn parse(
        text: &str,
        format: Format,
        tag_key: &str,
        keep_details: bool,
    ) -> Result<Self, ParseError> {
        let found = match format {
            Format::Nexus => nexus::tree_statements(text)?,
            _ => newick_statements(text)?,
        };
        if let Some(statement) = found.get(MAX_TREES) {
            return Err(ParseError {
                tree: MAX_TREES,
                ..statement.cursor.error(Fault::TooManyTrees)
            });
        }
        if text.len() > 2 * MAX_LEAVES
            && memchr::memchr_iter(b',', text.as_bytes()).count() > MAX_LEAVES
        {
            return Err(ParseError::at(0, Fault::TooManyLeaves));
        }
        let parse_batch = |(first, batch): (usize, &[Statement])| {
            let mut parser = Parser::new(tag_key, keep_details);
            let mut forest = Self::default();
            for (index, statement) in (first..).zip(batch) {
                let parsed = parser.parse(statement.cursor, statement.translation.as_deref());
                let numbered = |error| ParseError { tree: index, ..error };
                let (tree, mut notes) = parsed.map_err(numbered)?;
                notes.tolerated = notes.tolerated.map(numbered);
                forest.trees.push(tree);
                forest.notes.push(Notes { name: statement.name.clone().or(notes.name), ..notes });
            }
            for (name, tag) in in_order(parser.labels.into_iter()) {
                forest.labels.number(Label { name: name.into(), tag: tag.map(String::from) });
            }
            Ok(forest)
        };
        if text.len() < PARALLEL_BYTES {
            return parse_batch((0, &found));
        }
        let size = found.len().div_ceil(8 * rayon::current_num_threads()).max(1);
        let batches = found
            .par_chunks(size)
            .enumerate()
            .with_max_len(1)
            .map(|(index, batch)| (index * size, batch));
        let mut forest = Self::default();
        for part in batches.map(parse_batch).collect::<Vec<_>>() {
            forest.append(part?);
        }
        Ok(forest)
    }

    /// For each label: its leaves, the trees that have it, and the first of those.
    pub fn census(&self) -> (Vec<u32>, Vec<u32>, Vec<u32>) {
        let [mut leaves, mut trees, mut first] = [0, 0, NONE].map(|x| vec![x; self.labels.0.len()]);
        for (index, tree) in self.trees.iter().enumerate().rev() {
            for label in tree.leaf_labels().map(|label| label as usize) {
                leaves[label] += 1;
                trees[label] += u32::from(first[label] != index as u32);
                first[label] = index as u32;
            }
        }
        (leaves, trees, first)
    }

    pub fn append(&mut self, mut other: Self) {
        if self.trees.is_empty() {
            *self = other;
            return;
        }
        let labels = in_order(other.labels.0.into_iter());
        let numbers: Vec<u32> = labels.into_iter().map(|label| self.labels.number(label)).collect();
        other.trees.iter_mut().for_each(|tree| tree.relabel(&numbers));
        self.trees.append(&mut other.trees);
        self.notes.append(&mut other.notes);
    }
}

/// Statements that hold nothing but comments are not trees.
fn newick_statements(text: &str) -> Result<Vec<Statement<'_>>, ParseError> {
    let statement = |range| {
        let mut cursor = Cursor::new(text, range);
        cursor.skip_separators();
        let mut ahead = cursor;
        while let Ok(Some(_)) = ahead.comment() {
            if ahead.rest().trim_ascii_start().starts_with("//") {
                ahead.skip_separators();
                cursor = ahead;
            }
        }
        ahead.peek().map(|_| Statement { cursor, name: None, translation: None })
    };
    let found: Vec<_> = statements(text, false).filter_map(statement).take(MAX_TREES + 1).collect();
    // The last tree needs no semicolon, but a stray line at the end must not become a species.
    if let Some(Statement { cursor, .. }) = found.last()
        && cursor.at + cursor.rest().len() == text.len()
        && !cursor.rest().contains(['(', '['])
    {
        return Err(ParseError { tree: found.len() - 1, ..cursor.error(Fault::TrailingText) });
    }
    Ok(found)
}
