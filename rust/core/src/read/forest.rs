//! Trees as read, with their leaves still named as the user named them.

use rayon::prelude::*;

use super::error::ParseError;
use super::labels::{Label, Labels, Texts};
use super::node_numbers::Signs;
use super::repeated_genes::GeneSample;
use super::species_rule::SpeciesRule;
use crate::trees::tree::{NONE, Tree};

/// Labels are given their species side by side, in runs of this many.
const LABELS_A_RUN: usize = 1 << 16;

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

/// What a file says about a tree besides its topology and supports. What few runs need is boxed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Notes {
    pub name: Option<String>,
    pub weight: Option<f64>,
    pub rooted: Option<bool>,
    /// The [`Tree::root_split`] of the tree as written, if lengths are kept.
    pub root_split: Option<u32>,
    /// What the tree's numbers look like, if lengths are kept.
    pub signs: Signs,
    /// Whether an inner node is named as OrthoFinder names those of its resolved trees.
    pub has_orthofinder_nodes: bool,
    /// The most numbers that one support label has.
    pub label_parts: usize,
    /// The first fault that did not stop the reading.
    pub tolerated: Option<Box<ParseError>>,
    pub gene_sample: GeneSample,
    /// The leaves' own names, once the parser or [`Forest::keep_gene_names`] has put them here.
    pub gene_names: Option<Box<Texts>>,
    /// For each leaf, its number in the [`super::roster::Roster`]; empty if none has one.
    pub individuals: Vec<u32>,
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

/// `stays` tells it for each leaf, in their order.
fn keep_leaves(stays: &[bool], tree: &mut Tree, notes: &mut Notes) {
    let kept = |first: u32| stays.iter().take(first as usize).filter(|&&stays| stays).count();
    notes.root_split = notes.root_split.map(|first| kept(first) as u32);
    if let Some(names) = &mut notes.gene_names {
        **names = names.iter().zip(stays).filter(|leaf| *leaf.1).map(|leaf| leaf.0).collect();
    }
    let leaves = notes.individuals.iter().zip(stays);
    notes.individuals = leaves.filter(|leaf| *leaf.1).map(|leaf| *leaf.0).collect();
    let mut leaves = stays.iter();
    let by_node: Vec<bool> =
        tree.label.iter().map(|&label| label != NONE && leaves.next() == Some(&true)).collect();
    *tree = tree.restricted(|node| by_node[node]);
}

impl Forest {
    pub fn with_capacity(n_trees: usize) -> Self {
        let (trees, notes) = (Vec::with_capacity(n_trees), Vec::with_capacity(n_trees));
        Self { trees, notes, ..Self::default() }
    }

    pub fn census(&self) -> Census {
        let [mut leaves, mut trees, mut first_tree, mut last_tree] =
            [0, 0, NONE, 0].map(|x| vec![x; self.labels.count()]);
        let mut labels = Vec::new();
        for (index, tree) in (0..).zip(&self.trees) {
            tree.put_leaf_labels(&mut labels);
            for label in labels.iter().map(|&label| label as usize) {
                trees[label] += u32::from(leaves[label] == 0 || last_tree[label] != index);
                leaves[label] += 1;
                (first_tree[label], last_tree[label]) = (first_tree[label].min(index), index);
            }
        }
        Census { leaves, trees, first_tree, last_tree }
    }

    /// Removes the leaves of some labels, and numbers the rest anew. A tree may be left with no node.
    pub fn drop_labels(&mut self, dropped: &[u32]) {
        let (mut numbers, mut labels) = (vec![0; self.labels.count()], Labels::default());
        dropped.iter().for_each(|&label| numbers[label as usize] = NONE);
        let kept = numbers.iter_mut().zip(self.labels.iter()).filter(|pair| *pair.0 != NONE);
        kept.for_each(|(number, label)| *number = labels.number(label));
        self.labels = labels;
        self.trees.par_iter_mut().zip(&mut self.notes).for_each(|(tree, notes)| {
            let is_kept = |label: u32| numbers[label as usize] != NONE;
            if !tree.leaf_labels().all(is_kept) {
                keep_leaves(&Vec::from_iter(tree.leaf_labels().map(is_kept)), tree, notes);
            }
            tree.relabel(&numbers);
        });
    }

    /// Removes the leaves of some of the roster's names. Their labels stay, even if no leaf is left.
    pub fn drop_individuals(&mut self, dropped: &[u32]) {
        self.trees.par_iter_mut().zip(&mut self.notes).for_each(|(tree, notes)| {
            let stays: Vec<bool> =
                notes.individuals.iter().map(|individual| !dropped.contains(individual)).collect();
            if stays.contains(&false) {
                keep_leaves(&stays, tree, notes);
            }
        });
    }

    pub fn keep_gene_names(&mut self) {
        self.trees.par_iter().zip(&mut self.notes).for_each(|(tree, notes)| {
            let names = tree.leaf_labels().map(|label| self.labels.get(label).name);
            notes.gene_names.get_or_insert_with(|| Box::new(names.collect()));
        });
    }

    /// Puts `labels` in place of the present ones, each of which has its number there in `numbers`.
    pub fn replace_labels(&mut self, labels: Labels, numbers: &[u32]) {
        self.trees.par_iter_mut().for_each(|tree| tree.relabel(numbers));
        self.labels = labels;
    }

    /// Puts its species in place of each label that the rule can read.
    pub fn apply(&mut self, rule: &SpeciesRule) {
        let mut numbers: Vec<u32> = (0..self.labels.count() as u32).collect();
        let of_run = |run: &mut [u32]| {
            let (mut rule, mut labels) = (rule.clone(), Labels::default());
            run.iter_mut()
                .for_each(|label| *label = labels.number(rule.apply(self.labels.get(*label))));
            labels
        };
        let runs: Vec<Labels> = numbers.par_chunks_mut(LABELS_A_RUN).map(of_run).collect();
        let mut labels = Labels::default();
        for (run, local) in numbers.chunks_mut(LABELS_A_RUN).zip(runs) {
            let joined = labels.adopt(local);
            run.iter_mut().for_each(|number| *number = joined[*number as usize]);
        }
        self.replace_labels(labels, &numbers);
    }

    /// Puts `species[g]` in place of each label of group `g`.
    pub fn name_groups(&mut self, group_of: &[u32], species: &[String]) {
        let (mut labels, mut known) = (Labels::default(), vec![NONE; species.len()]);
        let number = |(old, &group): (u32, &u32)| match known.get_mut(group as usize) {
            None => labels.number(self.labels.get(old)),
            Some(number @ &mut NONE) => {
                *number = labels.number(Label::species(&species[group as usize]));
                *number
            }
            Some(number) => *number,
        };
        let numbers: Vec<u32> = (0..).zip(group_of).map(number).collect();
        self.replace_labels(labels, &numbers);
    }

    /// Some of the trees, with their labels alone.
    pub fn sample(&self, trees: impl Iterator<Item = usize>) -> Self {
        let mut sample = Self::default();
        for mut tree in trees.map(|number| self.trees[number].clone()) {
            let leaves = tree.label.iter_mut().filter(|label| **label != NONE);
            leaves.for_each(|label| *label = sample.labels.number(self.labels.get(*label)));
            sample.trees.push(tree);
            sample.notes.push(Notes::default());
        }
        sample
    }

    /// As if each were appended in turn.
    pub fn joined(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.swap_remove(0);
        }
        let mut all = Self::with_capacity(parts.iter().map(|part| part.trees.len()).sum());
        let numbers: Vec<_> = parts
            .iter_mut()
            .map(|part| all.labels.adopt(std::mem::take(&mut part.labels)))
            .collect();
        parts.par_iter_mut().zip(numbers).for_each(|(part, numbers)| {
            part.trees.iter_mut().for_each(|tree| tree.relabel(&numbers));
        });
        for part in parts {
            all.trees.extend(part.trees);
            all.notes.extend(part.notes);
        }
        all
    }

    pub fn append(&mut self, mut other: Self) {
        if self.trees.is_empty() {
            *self = other;
            return;
        }
        let numbers = self.labels.adopt(other.labels);
        other.trees.iter_mut().for_each(|tree| tree.relabel(&numbers));
        self.trees.append(&mut other.trees);
        self.notes.append(&mut other.notes);
    }
}
