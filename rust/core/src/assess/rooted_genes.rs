//! Gene trees rooted against the species tree, and written with their duplications marked.

use std::fmt::Write;

use foldhash::HashMap;

use super::duplications::overlaps;
use super::orthologs::suggested_root;
use super::reconcile::with_rooted_families;
use crate::trees::tree::{NONE, Tree};

/// A family rooted, with its own supports and lengths. Its labels are the ranks of
/// the family's leaves.
#[derive(Default)]
pub struct RootedGenes {
    pub tree: Tree,
    pub is_duplication: Vec<bool>,
}

/// The least and the greatest of some leaves' ranks, and their number.
type Ranks = (u32, u32, u32);

const NO_RANKS: Ranks = (NONE, 0, 0);

fn joined(a: Ranks, b: Ranks) -> Ranks {
    (a.0.min(b.0), a.1.max(b.1), a.2 + b.2)
}

/// For each node, the side of its edge that lacks the first leaf.
fn far_sides(tree: &Tree, ranks: impl Iterator<Item = u32>) -> Vec<Ranks> {
    let mut sides = vec![NO_RANKS; tree.n_nodes()];
    let leaves = (0..tree.n_nodes()).filter(|&node| tree.is_leaf(node));
    leaves.zip(ranks).for_each(|(leaf, rank)| sides[leaf] = (rank, rank, 1));
    // What lies below each node, apart from the child that has the first leaf.
    let mut beside = vec![NO_RANKS; tree.n_nodes()];
    for node in (1..tree.n_nodes()).rev() {
        let parent = tree.parent[node] as usize;
        sides[parent] = joined(sides[parent], sides[node]);
        if sides[node].0 > 0 {
            beside[parent] = joined(beside[parent], sides[node]);
        }
    }
    sides[0] = NO_RANKS;
    for node in 1..tree.n_nodes() {
        if sides[node].0 == 0 {
            let parent = tree.parent[node] as usize;
            sides[node] = joined(sides[parent], beside[parent]);
        }
    }
    sides
}

/// An edge that resolves a polytomy gets 0 for its length and support, if the family has any.
fn with_edges_of(family: &Tree, rooted: &Tree) -> Tree {
    let mut edges = HashMap::<Ranks, (Option<f32>, Option<f32>)>::default();
    for (node, side) in far_sides(family, 0..).into_iter().enumerate().skip(1) {
        // The two leaves of a pair are on one edge.
        let (support, length) = edges.entry(side).or_default();
        *support = family.support(node);
        *length = family.length(node).into_iter().chain(*length).reduce(|a, b| a + b);
    }
    let zero_if_any = |values: &[f32]| values.iter().any(|value| !value.is_nan()).then_some(0.0);
    let made = (zero_if_any(&family.support), zero_if_any(&family.length));
    let mut tree = rooted.clone();
    for (node, side) in far_sides(rooted, rooted.leaf_labels()).iter().enumerate().skip(1) {
        let (support, length) = edges.get(side).copied().unwrap_or(made);
        let part = if rooted.parent[node] == 0 { 0.5 } else { 1.0 };
        support.into_iter().for_each(|value| tree.set_support(node, value));
        length.into_iter().for_each(|value| tree.set_length(node, part * value));
    }
    tree
}

fn with_ranks(mut tree: Tree) -> Tree {
    let leaves = tree.label.iter_mut().filter(|label| **label != NONE);
    leaves.zip(0..).for_each(|(label, rank)| *label = rank);
    tree
}

/// Gives `visit` each of the `trees`, with its number, rooted as for its groups of orthologs.
/// `root_splits` are the [`Tree::root_split`]s as written, and `by_individual` is as there.
pub fn with_rooted_genes<T: Send>(
    trees: &[Tree],
    by_individual: Option<&[Tree]>,
    root_splits: &[Option<u32>],
    species_tree: &Tree,
    visit: impl Fn(usize, &RootedGenes) -> T + Sync,
) -> Vec<T> {
    let describe = |number: usize, rooted: &Tree| {
        let owners: Vec<u32> = by_individual.unwrap_or(trees)[number].leaf_labels().collect();
        let is_duplication = overlaps(rooted, |rank| owners[rank as usize]);
        visit(number, &RootedGenes { tree: with_edges_of(&trees[number], rooted), is_duplication })
    };
    // With under three leaves, or one species, there is nothing to choose a root by.
    let as_it_is = |number: usize| {
        if trees[number].n_nodes() == 0 {
            return visit(number, &RootedGenes::default());
        }
        describe(number, &with_ranks(trees[number].bifurcated()))
    };
    if species_tree.n_nodes() < 3 {
        return (0..trees.len()).map(as_it_is).collect();
    }
    let suggested = |number: usize| suggested_root(&trees[number], root_splits[number]);
    let visit_rooted = |number: usize, rooted: &Tree| {
        (trees[number].n_nodes() > 3).then(|| describe(number, rooted))
    };
    let found = with_rooted_families(trees, species_tree, suggested, visit_rooted);
    found.into_iter().enumerate().map(|(n, found)| found.unwrap_or_else(|| as_it_is(n))).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Marks {
    /// `[&&NHX:D=Y]` or `D=N` on each internal node, and `S=` with the species on each leaf.
    Nhx,
    /// The label `D` on each duplication, in place of supports, as ASTRAL-Pro writes it.
    Letter,
    /// Plain Newick.
    Without,
}

fn write_name(text: &mut String, name: &str) {
    let is_special = |c: char| c.is_whitespace() || c.is_control() || "()[]{}':;,=\"\\".contains(c);
    if name.contains(is_special) || name.starts_with(['#', '<']) || name.starts_with("//") {
        _ = write!(text, "'{}'", name.replace('\'', "''"));
    } else {
        text.push_str(name);
    }
}

impl RootedGenes {
    /// With its root above the node, if one is given. Polytomies stay, and nothing is marked.
    pub fn plain(family: &Tree, root: Option<usize>) -> Self {
        let ranked = with_ranks(family.clone());
        let tree = root.map(|node| ranked.rerooted(node)).unwrap_or(ranked);
        Self { is_duplication: vec![false; tree.n_nodes()], tree }
    }

    /// Unrooted, and without the leaves of some ranks.
    pub fn without(family: &Tree, dropped: &[u32]) -> Self {
        let ranked = with_ranks(family.clone());
        let tree = ranked.restricted(|leaf| !dropped.contains(&ranked.label[leaf]));
        Self { is_duplication: vec![false; tree.n_nodes()], tree }
    }

    /// `leaf` gives the name and the species of each rank. A family with no leaf gives no text.
    pub fn newick<'a>(&self, marks: Marks, leaf: impl Fn(u32) -> (&'a str, &'a str)) -> String {
        let (tree, mut text) = (&self.tree, String::new());
        let close = |text: &mut String, node: usize| {
            let (named, is_duplication) =
                (tree.is_leaf(node).then(|| leaf(tree.label[node])), self.is_duplication[node]);
            match (named, marks, tree.support(node)) {
                (Some((name, _)), ..) => write_name(text, name),
                (None, Marks::Letter, _) if is_duplication => text.push_str(")D"),
                (None, Marks::Nhx | Marks::Without, Some(support)) => {
                    _ = write!(text, "){support}")
                }
                _ => text.push(')'),
            }
            match (marks, tree.length(node)) {
                (Marks::Letter, length) if node > 0 => {
                    _ = write!(text, ":{:.6}", length.unwrap_or(0.0))
                }
                (Marks::Nhx | Marks::Without, Some(length)) => _ = write!(text, ":{length}"),
                _ => {}
            }
            match (marks, named) {
                (Marks::Nhx, Some((_, species))) => {
                    // NHX has no quotes.
                    let is_special = |c: char| c.is_whitespace() || "()[]:;,='".contains(c);
                    _ = write!(text, "[&&NHX:S={}]", species.replace(is_special, "_"));
                }
                (Marks::Nhx, None) if is_duplication => text.push_str("[&&NHX:D=Y]"),
                (Marks::Nhx, None) => text.push_str("[&&NHX:D=N]"),
                (Marks::Letter | Marks::Without, _) => {}
            }
        };
        for node in 0..tree.n_nodes() {
            if !tree.is_leaf(node) {
                text.push('(');
                continue;
            }
            let (mut closing, next) =
                (node as u32, tree.parent.get(node + 1).copied().unwrap_or(NONE));
            while closing != next {
                close(&mut text, closing as usize);
                closing = tree.parent[closing as usize];
            }
            text.push(if next == NONE { ';' } else { ',' });
        }
        text
    }
}
