//! The votes, against a count that walks the paths of every quartet.

use std::collections::BTreeSet;

use mulrf_core::read::Forest;
use mulrf_core::reduce::cut::{Cut, Cuts};
use mulrf_core::reduce::evidence::{Edges, Lengths, SupportScale, Trust, mean_length};
use mulrf_core::reduce::samples::Samples;
use mulrf_core::reduce::subtrees::CutFamilies;
use mulrf_core::search::quartets::votes::{Count, Voters};
use mulrf_core::trees::rooted::RootedTree;
use mulrf_core::{Control, Families, Tree};

use crate::oracle;
use crate::random::{self, for_seeds};

/// A family as the definition reads it. Each edge goes by the node below it.
pub struct Slow {
    pub tree: Tree,
    /// The chance that the edge is not real; `None` if it is collapsed.
    pub doubt: Vec<Option<f64>>,
    pub length: Vec<f64>,
    pub mean_length: Option<f64>,
    pub subtrees: Vec<SlowSubtree>,
}

pub struct SlowSubtree {
    pub root: usize,
    pub rooted_at_duplication: bool,
    pub leaves: Vec<usize>,
}

impl Slow {
    /// Each of the families, cut as they are together.
    pub fn all(families: &Families, min_support: Option<f32>) -> Vec<Self> {
        let cuts = Cuts::new(families, &Control::default());
        let slow = |(gene, cut)| Self::new(gene, cut, cuts.least_overlap, min_support);
        families.trees.iter().zip(&cuts.families).map(slow).collect()
    }

    /// Takes only the root from the `cut`.
    fn new(gene: &Tree, cut: &Cut, least_overlap: f64, min_support: Option<f32>) -> Self {
        let mean = mean_length(gene);
        let relative =
            |node| mean.map_or(0.0, |m| gene.length(node).map_or(1.0, |l| f64::from(l) / m));
        let lengths: Vec<f64> = (0..gene.n_nodes()).map(relative).collect();
        let (tree, old_edges) = gene.traced_rerooted(cut.root.unwrap() as usize);
        let (mut doubt, mut length) = (vec![None], vec![0.0]);
        for (node, edge) in old_edges.iter().enumerate().skip(1) {
            let old = edge.node as usize;
            let whole = match gene.support(old) {
                _ if mean.is_some() && lengths[old] < 1e-3 => 1.0,
                Some(support) => 1.0 - (f64::from(support) / 100.0).powi(2),
                None if mean.is_some() => (-lengths[old] / 0.3).exp(),
                None => 0.0,
            };
            let (power, part) = match (tree.parent[node], node) {
                (0, 1) => (0.5, cut.root_share),
                (0, _) => (0.5, 1.0 - cut.root_share),
                _ => (1.0, 1.0),
            };
            let collapsed = gene.support(old).zip(min_support).is_some_and(|(s, least)| s < least);
            doubt.push((!collapsed).then(|| whole.max((-5.0f64).exp()).powf(power)));
            length.push(part * lengths[old]);
        }
        let overlaps = oracle::overlaps(&tree);
        let is_cut = |node: usize| overlaps[node] > 0.0 && overlaps[node] >= least_overlap;
        let top = |mut node: usize| {
            while node > 0 && !is_cut(node) {
                node = tree.parent[node] as usize;
            }
            node
        };
        let shows_root = |node: usize| is_cut(node) && overlaps[node] >= 0.5;
        let subtree = |start: usize| SlowSubtree {
            root: if start == 0 { 0 } else { tree.parent[start] as usize },
            rooted_at_duplication: match start {
                0 => (1..tree.n_nodes()).any(|child| tree.parent[child] == 0 && shows_root(child)),
                _ => shows_root(start),
            },
            leaves: (0..tree.n_nodes()).filter(|&v| tree.is_leaf(v) && top(v) == start).collect(),
        };
        let subtrees = (0..tree.n_nodes()).filter(|&node| top(node) == node).map(subtree).collect();
        Self { doubt, length, mean_length: mean, subtrees, tree }
    }

    pub fn path(&self, a: usize, b: usize) -> BTreeSet<usize> {
        let up = |node| -> BTreeSet<usize> {
            std::iter::successors(Some(node), |&v| (v > 0).then(|| self.tree.parent[v] as usize))
                .collect()
        };
        &up(a) ^ &up(b)
    }

    pub fn distance(&self, a: usize, b: usize) -> f64 {
        self.path(a, b).iter().map(|&edge| self.length[edge]).sum()
    }

    /// The edges that separate a and b from c and d.
    pub fn middle(&self, [a, b, c, d]: [usize; 4]) -> BTreeSet<usize> {
        &(&self.path(a, c) & &self.path(b, d)) & &self.path(a, d)
    }

    pub fn n_species(&self, subtree: &SlowSubtree) -> usize {
        BTreeSet::from_iter(subtree.leaves.iter().map(|&leaf| self.tree.label[leaf])).len()
    }

    /// What ab|cd counts, or `None` if the tree does not have it.
    pub fn worth(&self, quartet: [usize; 4]) -> Option<f64> {
        self.doubt_and_outer(quartet).map(|(doubt, outer)| (0.99 - doubt).max(0.0) / (4.0 + outer))
    }

    pub fn doubt_and_outer(&self, quartet @ [a, b, c, d]: [usize; 4]) -> Option<(f64, f64)> {
        let doubt = self
            .middle(quartet)
            .iter()
            .filter_map(|&edge| self.doubt[edge])
            .reduce(|x, y| x * y)?;
        let outer = self.mean_length.map_or(8.0, |_| self.distance(a, b) + self.distance(c, d));
        Some((doubt, outer))
    }

    /// The leaves that stand for the subtree entered at `node` from `from`, with the forks passed.
    fn nearest(
        &self,
        subtree: &SlowSubtree,
        species: &Tree,
        from: usize,
        node: usize,
    ) -> Vec<(i32, usize)> {
        if species.is_leaf(node) {
            let of_part =
                subtree.leaves.iter().filter(|&&leaf| self.tree.label[leaf] == species.label[node]);
            return of_part.map(|&leaf| (0, leaf)).take(4).collect();
        }
        let touches =
            |&v: &usize| species.parent[v] as usize == node || species.parent[node] as usize == v;
        let sides = (0..species.n_nodes()).filter(touches).filter(|&next| next != from);
        let mut sides: Vec<_> =
            sides.map(|next| self.nearest(subtree, species, node, next)).collect();
        sides.retain(|side| !side.is_empty());
        if sides.len() < 2 {
            return sides.pop().unwrap_or_default();
        }
        let mut both: Vec<_> = sides.iter().flat_map(|side| side.iter().enumerate()).collect();
        let label = |leaf: usize| self.tree.label[leaf];
        let has_twin =
            |leaf| subtree.leaves.iter().any(|&twin| twin != leaf && label(twin) == label(leaf));
        both.sort_by_key(|&(rank, &(forks, leaf))| (forks, rank, has_twin(leaf), label(leaf)));
        both.iter().take(4).map(|&(_, &(forks, leaf))| (forks + 1, leaf)).collect()
    }

    /// Those leaves with their weights, and if `rooted_at_duplication` the subtree's root too.
    pub fn group(
        &self,
        subtree: &SlowSubtree,
        species: &Tree,
        [from, node]: [usize; 2],
        rooted_at_duplication: bool,
    ) -> Vec<(usize, f64)> {
        let mut nearest = self.nearest(subtree, species, from, node);
        nearest.truncate(if rooted_at_duplication { 3 } else { 4 });
        let mark = if !rooted_at_duplication {
            0.0
        } else if nearest.is_empty() {
            1.0
        } else {
            0.2
        };
        let weight = |&(forks, leaf): &(i32, usize)| {
            let twins =
                nearest.iter().filter(|near| self.tree.label[near.1] == self.tree.label[leaf]);
            0.7f64.powi(forks) / twins.count() as f64
        };
        let total: f64 = nearest.iter().map(weight).sum();
        let weighed = nearest.iter().map(|near| (near.1, (1.0 - mark) * weight(near) / total));
        weighed.chain(rooted_at_duplication.then_some((subtree.root, mark))).collect()
    }

    /// Each quartet around a branch, in its three pairings, and its weight.
    pub fn quartets(
        &self,
        subtree: &SlowSubtree,
        species: &RootedTree,
        branch: usize,
        rooted_at_duplication: bool,
    ) -> Vec<([[usize; 4]; 3], f64)> {
        let ([a, b, c], d) = species.around(branch);
        let down =
            |node: usize| self.group(subtree, &species.tree, [species.parent(node), node], false);
        let upper = species.parent(branch);
        let last = d.map_or_else(
            || {
                self.group(
                    subtree,
                    &species.tree,
                    [upper, species.parent(upper)],
                    rooted_at_duplication,
                )
            },
            down,
        );
        let mut found = Vec::new();
        for (a, wa) in down(a) {
            for (b, wb) in down(b) {
                for (c, wc) in down(c) {
                    let quartet = |&(d, wd): &(usize, f64)| {
                        ([[a, b, c, d], [a, c, b, d], [a, d, b, c]], wa * wb * wc * wd)
                    };
                    found.extend(last.iter().map(quartet));
                }
            }
        }
        found
    }

    pub fn votes(&self, species: &RootedTree, branch: usize) -> [f64; 3] {
        let mut votes = [0.0; 3];
        for subtree in &self.subtrees {
            let mut sums = [0.0; 3];
            for (pairings, weight) in
                self.quartets(subtree, species, branch, subtree.rooted_at_duplication)
            {
                (0..3).for_each(|k| sums[k] += weight * self.worth(pairings[k]).unwrap_or(0.0));
            }
            (0..3).for_each(|k| votes[k] += sums[k] * (self.n_species(subtree) as f64).powf(0.25));
        }
        votes
    }
}

pub const PERCENT: SupportScale =
    SupportScale { full: Some(100.0), starts_at_a_third: false, is_given: false };

/// Families of three or more leaves, some without supports or without lengths.
pub fn varied_families(n: usize, rng: &mut fastrand::Rng) -> Families {
    let mut families = random::families(n, 3, rng);
    for tree in &mut families.trees {
        while tree.n_nodes() < 4 {
            *tree = random::family(n, true, rng).unrooted();
        }
        if rng.u8(..4) == 0 {
            tree.support.clear();
        }
        if rng.u8(..4) > 0 {
            random::add_lengths(tree, rng);
        }
    }
    families.weights[0] = 17.0;
    families
}

fn fast_votes(cut: &CutFamilies, species: &RootedTree) -> Vec<[f64; 3]> {
    let control = &Control::default();
    let tallies =
        Voters::new(cut, Samples::NONE, control).tallies(species, Count::Narrow, |_| true);
    tallies.iter().map(|tally| tally.votes).collect()
}

#[test]
fn votes_match_walking_every_quartet() {
    let voted = std::cell::Cell::new(0);
    for_seeds(400, |rng| {
        let n = rng.usize(4..18);
        let (species, families) = (random::rooted_species_tree(n, rng), varied_families(n, rng));
        let min_support = (rng.u8(..4) == 0).then_some(40.0);
        let cut = CutFamilies::new(&families, PERCENT, min_support);
        let (found, slow) = (fast_votes(&cut, &species), Slow::all(&families, min_support));
        let counted = families.weights[..cut.families.len()].iter();
        let typical = counted.clone().map(|votes| votes * votes).sum::<f64>()
            / counted.sum::<f64>().max(1e-9);
        for (branch, found) in found.into_iter().enumerate() {
            let mut expected = [0.0; 3];
            for (slow, weight) in
                slow.iter().zip(&families.weights).filter(|_| species.is_internal_branch(branch))
            {
                let votes = slow.votes(&species, branch);
                (0..3).for_each(|k| expected[k] += votes[k] * weight / typical.max(1e-9));
            }
            voted.set(voted.get() + usize::from(expected != [0.0; 3]));
            // Each edge's evidence is rounded to a step of about 0.002.
            let close = (0..3).all(|k| (found[k] - expected[k]).abs() < 3e-3);
            assert!(close, "branch {branch}: {found:?} is not {expected:?}");
        }
    });
    assert!(voted.get() > 1000);
}

#[test]
fn units_of_length_and_support_change_no_vote() {
    for_seeds(500, |rng| {
        let n = rng.usize(4..18);
        let (species, mut families) =
            (random::rooted_species_tree(n, rng), varied_families(n, rng));
        let votes = |families: &Families| {
            fast_votes(
                &CutFamilies::new(families, SupportScale::of(&families.trees), None),
                &species,
            )
        };
        families.trees[0] = random::species_tree(n, false, rng);
        (1..families.trees[0].n_nodes()).for_each(|node| families.trees[0].set_support(node, 80.0));
        let before = votes(&families);
        for tree in &mut families.trees {
            let unit = [1e-12, 1e-3, 7.0, 3e20][rng.usize(..4)];
            tree.length.iter_mut().for_each(|length| *length *= unit);
            tree.support.iter_mut().for_each(|support| *support /= 100.0);
        }
        let after = votes(&families);
        let mut pairs = before.as_flattened().iter().zip(after.as_flattened());
        assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-3), "{before:?} {after:?}");
    });
}

#[test]
fn supports_are_read_on_their_own_scale() {
    let evidence_of_last = |text: &str| {
        let trees = Forest::from_newick(text).unwrap().trees;
        let last = trees.last().unwrap();
        let node = (1..last.n_nodes()).find(|&node| !last.is_leaf(node)).unwrap();
        let trust = Trust { scale: SupportScale::of(&trees), ..Trust::default() };
        Edges::new(Lengths::of(last), trust).evidence(node).unwrap()
    };
    let half = -(0.75f64).ln();
    let cases = [
        ("(a,b,(c,d)50);", half),
        ("(a,b,(c,d)90);(a,b,(c,d)0.5);", half),
        ("(a,b,(c,d)90);(a,b,(c,d)1);", 1e-4),
        ("(a,b,(c,d)0.333);(a,b,(c,d)0.66667);", half),
        ("(a,b,(c,d)33);(a,b,(c,d)34);(a,b,(c,d)50);", half),
        ("(a,b,(c,d)0.333);(a,b,(c,d)0.1);(a,b,(c,d)0.5);", half),
        ("(a:1,b:1,(c:1,d:1)99:1e-6);", 0.0),
        ("(a:1,b:1,(c:1,d:1)99:-2);", 0.0),
        ("(a:2,b:2,(c:2,d:2)750:2);", 1.0 / 0.3),
    ];
    for (text, expected) in cases {
        assert!((evidence_of_last(text) - expected).abs() < 1e-4, "{text}");
    }
}

#[test]
fn rerooting_and_restricting_keep_the_distances_between_leaves() {
    let distance = |tree: &Tree, labels: [u32; 2]| -> f32 {
        let [a, b] = labels.map(|label| -> BTreeSet<usize> {
            let leaf = tree.label.iter().position(|&other| other == label);
            std::iter::successors(leaf, |&v| (v > 0).then(|| tree.parent[v] as usize)).collect()
        });
        (&a ^ &b).iter().filter_map(|&edge| tree.length(edge)).sum()
    };
    for_seeds(1000, |rng| {
        let mut labels: Vec<u32> = (0..rng.u32(3..12)).collect();
        rng.shuffle(&mut labels);
        let mut tree = random::rooted_tree(&labels, true, rng);
        random::add_lengths(&mut tree, rng);
        let restricted =
            tree.restricted(|node| tree.label[node] < 3 || tree.label[node].is_multiple_of(2));
        for other in [restricted.rerooted(rng.usize(1..restricted.n_nodes())), restricted] {
            assert!((distance(&other, [0, 1]) - distance(&tree, [0, 1])).abs() < 1e-3);
        }
    });
}
