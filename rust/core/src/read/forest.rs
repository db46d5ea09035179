//! Trees as read, with their leaves still named as the user named them.

use foldhash::HashMap;
use rayon::prelude::*;

use super::error::ParseError;
use super::node_numbers::Signs;
use crate::trees::tree::{NONE, Tree};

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

pub(super) fn in_order<T>(numbered: impl Iterator<Item = (T, u32)>) -> Vec<T> {
    let mut items: Vec<_> = numbered.collect();
    items.sort_unstable_by_key(|item| item.1);
    items.into_iter().map(|item| item.0).collect()
}

/// How much is kept of each tree. Each level has what the one before has.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Keep {
    Supports,
    Lengths,
    /// The tree as written, with a [`Detail`] for each node.
    Details,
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
    /// The [`Tree::root_split`] of the tree as written, if lengths are kept.
    pub root_split: Option<u32>,
    /// What the tree's numbers look like, if lengths are kept.
    pub signs: Signs,
    /// The most numbers that one support label has.
    pub label_parts: usize,
    /// The first fault that did not stop the reading.
    pub tolerated: Option<ParseError>,
    /// One a node if details are kept, else empty.
    pub details: Vec<Detail>,
}

/// For each label: its leaves, the trees that have it, and the first and last of those.
pub struct Census {
    pub leaves: Vec<u32>,
    pub trees: Vec<u32>,
    pub first_tree: Vec<u32>,
    pub last_tree: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Forest {
    pub labels: Labels,
    /// Leaves hold numbers of `labels`. Each tree is [`Tree::unrooted`], unless details are kept.
    pub trees: Vec<Tree>,
    pub notes: Vec<Notes>,
}

impl Forest {
    pub fn census(&self) -> Census {
        let [mut leaves, mut trees, mut first, mut last] =
            [0, 0, NONE, 0].map(|x| vec![x; self.labels.0.len()]);
        for (index, tree) in self.trees.iter().enumerate().rev() {
            for label in tree.leaf_labels().map(|label| label as usize) {
                leaves[label] += 1;
                trees[label] += u32::from(first[label] != index as u32);
                first[label] = index as u32;
                last[label] = last[label].max(index as u32);
            }
        }
        Census { leaves, trees, first_tree: first, last_tree: last }
    }

    /// Removes the leaves of some labels, and numbers the rest anew. A tree may be left with no node.
    pub fn drop_labels(&mut self, dropped: &[u32]) {
        let mut numbers = vec![0; self.labels.0.len()];
        dropped.iter().for_each(|&label| numbers[label as usize] = NONE);
        (0..)
            .zip(numbers.iter_mut().filter(|number| **number != NONE))
            .for_each(|(new, old)| *old = new);
        self.labels.0.retain(|_, number| {
            *number = numbers[*number as usize];
            *number != NONE
        });
        self.trees.par_iter_mut().zip(&mut self.notes).for_each(|(tree, notes)| {
            let stays = |label: &u32| numbers[*label as usize] != NONE;
            if !tree.leaf_labels().all(|label| stays(&label)) {
                let kept = |first| tree.leaf_labels().take(first as usize).filter(stays).count();
                notes.root_split = notes.root_split.map(|first| kept(first) as u32);
                *tree = tree.restricted(|node| numbers[tree.label[node] as usize] != NONE);
            }
            tree.relabel(&numbers);
        });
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
