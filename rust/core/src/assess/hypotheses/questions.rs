//! The sets of quartets on which a hypothesis stands or falls.

use std::collections::VecDeque;

use rayon::prelude::*;

use crate::trees::tree::{NONE, Tree, children, scrambled};

/// A family that has none of so many nearest species is not asked.
const SPECIES_A_PART: usize = 64;
/// Of a split that conflicts in many places, the strongest few decide.
const PATHS_A_SPLIT: usize = 4;

/// Species, the nearest first, each with the number of nodes on the way to it.
pub type Part = Vec<(u32, u32)>;

/// Any tree that has the hypothesis pairs the first two parts against the last two.
#[derive(Clone, Debug)]
pub struct Question {
    pub parts: [Part; 4],
    /// How many different questions are asked of its split; 0 if the best tree has that.
    pub n_tests: usize,
}

/// For each node of `tree`, its species below that are not on the given side, and those that are.
pub fn count_sides(tree: &Tree, side_of: impl Fn(u32) -> Option<bool>) -> Vec<[u32; 2]> {
    let of_node = |&label: &u32| match (label != NONE).then(|| side_of(label)).flatten() {
        None => [0, 0],
        Some(is_inside) => [u32::from(!is_inside), u32::from(is_inside)],
    };
    let mut below: Vec<[u32; 2]> = tree.label.iter().map(of_node).collect();
    for node in (1..tree.n_nodes()).rev() {
        (0..2).for_each(|side| below[tree.parent[node] as usize][side] += below[node][side]);
    }
    below
}

/// The splits of a hypothesis: for each internal edge, which side a species is on.
pub struct Splits {
    ends: Vec<u32>,
    node_of: Vec<u32>,
    pub nodes: Vec<usize>,
}

impl Splits {
    pub fn of(hypothesis: &Tree, n_species: usize) -> Self {
        let mut node_of = vec![NONE; n_species];
        let leaves = (0..).zip(&hypothesis.label).filter(|leaf| *leaf.1 != NONE);
        leaves.for_each(|(node, &species)| node_of[species as usize] = node);
        let nodes = (1..hypothesis.n_nodes()).filter(|&node| !hypothesis.is_leaf(node)).collect();
        Self { ends: hypothesis.ends(), node_of, nodes }
    }

    /// `None` for a species that the hypothesis lacks.
    pub fn side(&self, node: usize, species: u32) -> Option<bool> {
        let leaf = self.node_of[species as usize];
        (leaf != NONE).then(|| (node as u32..self.ends[node]).contains(&leaf))
    }
}

/// The best tree on a hypothesis' species, to be walked in any direction.
struct Guide {
    tree: Tree,
    neighbors: Vec<Vec<usize>>,
    /// For each node, a number that follows from the species around it, and breaks ties.
    keys: Vec<u64>,
}

impl Guide {
    fn new(tree: Tree) -> Self {
        let (ends, clades) = (tree.ends(), tree.clade_keys());
        let around = |node: usize| {
            children(&ends, node).chain((node > 0).then(|| tree.parent[node] as usize)).collect()
        };
        let neighbors: Vec<Vec<usize>> = (0..tree.n_nodes()).map(around).collect();
        let key = |node: usize| {
            let side = |&to: &usize| if to > node { clades[to] } else { clades[0] ^ clades[node] };
            neighbors[node].iter().map(side).map(scrambled).fold(0, u64::wrapping_add)
        };
        Self { keys: (0..tree.n_nodes()).map(key).collect(), neighbors, tree }
    }

    /// The species that `count`, outward from `start` by each of its neighbours that is a `way`.
    fn nearest(
        &self,
        start: usize,
        way: impl Fn(usize) -> bool,
        count: impl Fn(u32) -> bool,
    ) -> Part {
        let ways = self.neighbors[start].iter().filter(|&&next| way(next));
        let mut pending: VecDeque<_> = ways.map(|&next| (next, start, 0)).collect();
        let mut found = Part::new();
        while let Some((node, from, steps)) = pending.pop_front() {
            if found.get(SPECIES_A_PART - 1).is_some_and(|last| last.1 < steps) {
                break;
            }
            let species = self.tree.label[node];
            found.extend((species != NONE && count(species)).then_some((species, steps)));
            let onward = self.neighbors[node].iter().filter(|&&next| next != from);
            pending.extend(onward.map(|&next| (next, node, steps + 1)));
        }
        found.sort_unstable_by_key(|&(species, steps)| (steps, species));
        found
    }

    /// The four parts around the branch above a node.
    fn around(&self, node: usize) -> Question {
        let parent = self.tree.parent[node] as usize;
        let parts_at = |end: usize| {
            let ways = self.neighbors[end].iter().filter(move |way| ![node, parent].contains(way));
            ways.map(move |&way| self.nearest(end, |next| next == way, |_| true))
        };
        let mut parts = parts_at(node).chain(parts_at(parent));
        Question { parts: std::array::from_fn(|_| parts.next().unwrap_or_default()), n_tests: 0 }
    }

    /// The longest path from `start` along edges that `conflict`: its length, its nodes from the far end.
    fn longest_path(&self, start: usize, conflicts: &[bool]) -> (f64, Vec<usize>) {
        // Each node reached, the place of the one before it, and its distance.
        let (mut reached, mut at) = (vec![(start, 0, 0.0)], 0);
        while let Some(&(node, before, length)) = reached.get(at) {
            for &next in &self.neighbors[node] {
                if conflicts[next.max(node)] && next != reached[before].0 {
                    let step = f64::from(self.tree.length(next.max(node)).unwrap_or(0.0));
                    reached.push((next, at, length + step + f64::from(f32::EPSILON)));
                }
            }
            at += 1;
        }
        let rank = |&at: &usize| (reached[at].2.to_bits(), self.keys[reached[at].0]);
        let last = (0..reached.len()).max_by_key(rank).unwrap_or(0);
        let places = std::iter::successors(Some(last), |&at| (at > 0).then(|| reached[at].1));
        (reached[last].2, places.map(|at| reached[at].0).collect())
    }

    /// Both ends of a path of conflicts have species of both sides beyond them.
    fn across(&self, path: &[usize], side_of: impl Fn(u32) -> Option<bool>) -> [Part; 4] {
        let ends = [(path[0], path[1]), (path[path.len() - 1], path[path.len() - 2])];
        [(0, true), (1, true), (0, false), (1, false)].map(|(end, side)| {
            let (start, inward): (usize, usize) = ends[end];
            self.nearest(start, |next| next != inward, |species| side_of(species) == Some(side))
        })
    }

    fn questions(&self, side_of: impl Fn(u32) -> Option<bool> + Copy) -> Vec<Question> {
        let below = count_sides(&self.tree, side_of);
        let [outside, inside] = below[0];
        if let Some(node) = below.iter().position(|&n| n == [outside, 0] || n == [0, inside]) {
            return vec![self.around(node)];
        }
        let is_mixed = |n: &[u32; 2]| (1..outside).contains(&n[0]) && (1..inside).contains(&n[1]);
        let conflicts: Vec<bool> = below.iter().map(is_mixed).collect();
        let is_end = |&node: &usize| {
            self.neighbors[node].iter().filter(|&&next| conflicts[next.max(node)]).count() == 1
        };
        let mut paths: Vec<_> =
            (0..below.len()).filter(is_end).map(|end| self.longest_path(end, &conflicts)).collect();
        let key = |path: &[usize]| self.keys[path[0]] ^ self.keys[path[path.len() - 1]];
        paths.sort_by_key(|(length, path)| {
            std::cmp::Reverse(((*length as f32).to_bits(), key(path)))
        });
        paths.dedup_by_key(|(_, path)| key(path));
        paths.truncate(PATHS_A_SPLIT);
        // A whole path needs families with the species at both its ends, and a half only those at one.
        let halves = paths.first().into_iter().flat_map(|(_, path)| {
            let half = path.len().div_ceil(2);
            [&path[..half], &path[path.len() - half..]].into_iter().filter(|half| half.len() > 1)
        });
        let asked = Vec::from_iter(paths.iter().map(|(_, path)| &path[..]).chain(halves));
        let n_tests = asked.len();
        asked
            .into_iter()
            .map(|path| Question { parts: self.across(path, side_of), n_tests })
            .collect()
    }
}

/// Those at the conflicts with the `best` tree, or if there is none, those at the branches that it shares.
/// The lengths of `best`, which is binary and unrooted, are the strengths of its branches.
pub fn about(hypothesis: &Tree, best: &Tree) -> Vec<Question> {
    let splits = Splits::of(hypothesis, best.leaf_labels().count());
    let guide = Guide::new(best.restricted(|leaf| splits.side(0, best.label[leaf]).is_some()));
    let of_split = |&node: &usize| guide.questions(|species| splits.side(node, species));
    let mut questions: Vec<_> = splits.nodes.par_iter().flat_map_iter(of_split).collect();
    if questions.iter().any(|question| question.n_tests > 0) {
        questions.retain(|question| question.n_tests > 0);
    }
    questions
}
