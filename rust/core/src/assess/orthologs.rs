//! Families cut into groups of orthologs: no two genes of a group meet at a duplication that shows.
//!
//! The manual: `docs/why.md#ortholog-groups`.

use std::ops::Range;

use super::duplications::overlaps;
use super::history::descent::Descent;
use super::reconcile::with_rooted_families;
use crate::reduce::gene_root::midpoint;
use crate::trees::range_min::Ancestors;
use crate::trees::tree::{NONE, Tree};

/// A smaller group has no split, and most programs refuse it.
const FEWEST_GENES: usize = 4;

/// For each of the `trees`, its groups as unrooted trees with its supports and lengths, largest first.
/// Their labels are the ranks of its leaves. `root_splits` are the [`Tree::root_split`]s as written.
/// `by_individual` are the same trees with individuals for labels, if there are any. No group spans a
/// duplication or a transfer of the trees' `descents` either, if those are given.
pub fn groups(
    trees: &[Tree],
    by_individual: Option<&[Tree]>,
    root_splits: &[Option<u32>],
    species_tree: &Tree,
    descents: &[&Descent],
) -> Vec<Vec<Tree>> {
    let suggested = |number: usize| suggested_root(&trees[number], root_splits[number]);
    with_rooted_families(trees, species_tree, suggested, |number, rooted| {
        let owners: Vec<u32> = by_individual.unwrap_or(trees)[number].leaf_labels().collect();
        let mut groups = cut(rooted, &overlaps(rooted, |rank| owners[rank as usize]));
        groups.retain(|group| group.len() >= FEWEST_GENES);
        groups.iter_mut().for_each(|group| group.sort_unstable());
        if let Some(descent) = descents.get(number).filter(|descent| !descent.lineages.is_empty()) {
            groups = groups.iter().flat_map(|group| descent.ortholog_groups(group)).collect();
            groups.retain(|group| group.len() >= FEWEST_GENES);
            groups.iter_mut().for_each(|group| group.sort_unstable());
        }
        groups.sort_by_key(|group| (std::cmp::Reverse(group.len()), group[0]));
        subtrees(&trees[number], &groups)
    })
}

/// The leaves on the far side of the root that the tree was written with, or else of its midpoint.
pub(super) fn suggested_root(tree: &Tree, written: Option<u32>) -> Option<Range<u32>> {
    let rank = |node: usize| (0..node).filter(|&earlier| tree.is_leaf(earlier)).count() as u32;
    let n_leaves = rank(tree.n_nodes());
    if let Some(first) = written.filter(|first| (1..n_leaves).contains(first)) {
        return Some(first..n_leaves);
    }
    let node = midpoint(tree)?;
    let (start, end) = (rank(node), rank(tree.ends()[node] as usize));
    Some(if start == 0 { end..n_leaves } else { start..end })
}

/// At each duplication, the copy with fewer genes left is cut off as a group of its own.
fn cut(rooted: &Tree, is_duplication: &[bool]) -> Vec<Vec<u32>> {
    let (mut kept, mut groups) = (vec![Vec::new(); rooted.n_nodes()], Vec::new());
    for node in (1..rooted.n_nodes()).rev() {
        let (mut below, parent) = (std::mem::take(&mut kept[node]), rooted.parent[node] as usize);
        below.extend(rooted.is_leaf(node).then_some(rooted.label[node]));
        if below.len() >= kept[parent].len() {
            std::mem::swap(&mut below, &mut kept[parent]);
        }
        match is_duplication[parent] {
            true => groups.push(below),
            false => kept[parent].extend(below),
        }
    }
    groups.push(kept.swap_remove(0));
    groups
}

/// The tree restricted to each group of ranks.
fn subtrees(tree: &Tree, groups: &[Vec<u32>]) -> Vec<Tree> {
    let leaves: Vec<u32> =
        (0..tree.n_nodes() as u32).filter(|&n| tree.is_leaf(n as usize)).collect();
    let ancestors = Ancestors::new(&tree.parent);
    let mut image = vec![NONE; tree.n_nodes()];
    let subtree = |group: &Vec<u32>| {
        let (first, last) = (leaves[group[0] as usize], leaves[group[group.len() - 1] as usize]);
        let mut result = Tree::default();
        let mut reached = vec![ancestors.lca(first, last) as usize];
        image[reached[0]] = result.push(NONE, NONE);
        for &rank in group {
            let (start, mut node) = (reached.len(), leaves[rank as usize] as usize);
            while image[node] == NONE {
                reached.push(node);
                node = tree.parent[node] as usize;
            }
            for &node in reached[start..].iter().rev() {
                let label = if tree.is_leaf(node) { rank } else { NONE };
                image[node] = result.push(image[tree.parent[node] as usize], label);
                result.copy_edge(image[node] as usize, tree, node);
            }
        }
        reached.iter().for_each(|&node| image[node] = NONE);
        result.unrooted()
    };
    groups.iter().map(subtree).collect()
}
