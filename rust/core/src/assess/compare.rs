//! The RF distance between two multi-labelled trees, which is NP-hard (the paper's Theorem 1).
//!
//! It is the least distance over all ways to pair the leaves of one label (Theorem 2). Rather than
//! pairing leaves, the search pairs splits. Each pairing divides the *cells*, the sets of leaves
//! that are still interchangeable, and two splits can be paired if they divide every cell alike.

use fastrand::Rng;

use crate::control::Control;
use crate::trees::tree::{NONE, Tree};

/// The most visits of nodes that a comparison may take.
pub const MAX_WORK: u64 = 100_000_000;

/// For both trees, the cell of each node; `NONE` at internal nodes.
type Cells = [Vec<u32>; 2];

/// A split of the first tree, the ways left to pair it, and what was settled before it.
struct Choice {
    cells: Cells,
    paired: usize,
    bound: usize,
    node: usize,
    /// Nodes of the second tree, and whether the side below one is the side above `node`.
    partners: Vec<(usize, bool)>,
}

struct Search<'a> {
    trees: [&'a Tree; 2],
    ends: [Vec<u32>; 2],
    keys: Vec<u64>,
}

impl Search<'_> {
    /// Groups splits by a hash of how they divide the cells. Equal hashes only suggest a pairing:
    /// `divide` checks it, so a collision cannot change the result.
    fn choose(&self, cells: Cells, paired: usize, settled: &[Vec<bool>; 2]) -> Option<Choice> {
        let mut splits = Vec::new();
        let mut total = 0;
        for (side, tree) in self.trees.iter().enumerate() {
            let key = |&cell: &u32| self.keys.get(cell as usize).copied().unwrap_or(0);
            let mut sums: Vec<u64> = cells[side].iter().map(key).collect();
            for node in (1..sums.len()).rev() {
                let parent = tree.parent[node] as usize;
                sums[parent] = sums[parent].wrapping_add(sums[node]);
            }
            total = sums[0];
            for node in (1..sums.len()).filter(|&node| !tree.is_leaf(node) && !settled[side][node])
            {
                splits.push((
                    sums[node].min(total.wrapping_sub(sums[node])),
                    side,
                    node,
                    sums[node],
                ));
            }
        }
        splits.sort_unstable();
        let classes = splits.chunk_by(|a, b| a.0 == b.0);
        let classes =
            classes.map(|class| class.split_at(class.partition_point(|split| split.1 == 0)));
        let classes: Vec<_> = classes.filter(|(a, b)| !a.is_empty() && !b.is_empty()).collect();
        let bound = paired + classes.iter().map(|(a, b)| a.len().min(b.len())).sum::<usize>();
        let (ours, theirs) = classes.iter().min_by_key(|(a, b)| a.len() * b.len())?;
        let (_, _, node, sum) = ours[0];
        let ways = [(false, sum), (true, total.wrapping_sub(sum))];
        let partners = theirs.iter().rev().flat_map(|split| {
            ways.into_iter().filter(|way| way.1 == split.3).map(|way| (split.2, way.0))
        });
        Some(Choice { cells, paired, bound, node, partners: partners.collect() })
    }

    /// The cells after pairing two splits, if both divide every cell alike.
    fn divide(&self, cells: &Cells, nodes: [usize; 2], flipped: bool) -> Option<Cells> {
        let mut renumbered = vec![NONE; 2 * self.keys.len()];
        let mut surplus: Vec<i64> = Vec::new();
        let divided = [0, 1].map(|side| {
            let below = nodes[side]..self.ends[side][nodes[side]] as usize;
            let divide = |(node, &cell): (usize, &u32)| {
                if !self.trees[side].is_leaf(node) {
                    return cell;
                }
                let inside = below.contains(&node) != (flipped && side == 1);
                let part = &mut renumbered[2 * cell as usize + usize::from(inside)];
                if *part as usize >= surplus.len() {
                    *part = surplus.len() as u32;
                    surplus.push(0);
                }
                surplus[*part as usize] += 1 - 2 * side as i64;
                *part
            };
            cells[side].iter().enumerate().map(divide).collect()
        });
        surplus.iter().all(|&count| count == 0).then_some(divided)
    }
}

/// The distance between two [`Tree::unrooted`] trees with the same number of leaves of each
/// label, or `None` if it takes more than `max_work` or is stopped.
pub fn mul_tree_distance(a: &Tree, b: &Tree, max_work: u64, control: &Control) -> Option<usize> {
    let labels = a.distinct_labels();
    let first_cells = [a, b].map(|tree| {
        let cell = |label: &u32| labels.binary_search(label).map_or(*label, |cell| cell as u32);
        tree.label.iter().map(cell).collect()
    });
    let mut rng = Rng::with_seed(0);
    let keys = a.leaf_labels().map(|_| rng.u64(..)).collect();
    let search = Search { trees: [a, b], ends: [a.ends(), b.ends()], keys };
    let mut settled = [a, b].map(|tree| vec![false; tree.n_nodes()]);
    let (mut most, mut work) = (0, 0);
    // Each entry: a choice, the partner being tried, and whether leaving it unpaired was tried.
    let first = search.choose(first_cells, 0, &settled);
    let mut stack: Vec<_> = first.into_iter().map(|choice| (choice, None, false)).collect();
    while let Some((choice, partner, skipped)) = stack.last_mut() {
        if let Some(node) = partner.take() {
            settled[1][node as usize] = false;
        }
        settled[0][choice.node] = choice.bound > most && !*skipped;
        if !settled[0][choice.node] {
            stack.pop();
            continue;
        }
        work += (a.n_nodes() + b.n_nodes()) as u64;
        if work > max_work || control.should_stop() {
            return None;
        }
        let next = if let Some((node, flipped)) = choice.partners.pop() {
            let Some(cells) = search.divide(&choice.cells, [choice.node, node], flipped) else {
                continue;
            };
            (settled[1][node], *partner) = (true, Some(node as u32));
            most = most.max(choice.paired + 1);
            search.choose(cells, choice.paired + 1, &settled)
        } else {
            *skipped = true;
            search.choose(std::mem::take(&mut choice.cells), choice.paired, &settled)
        };
        stack.extend(next.map(|choice| (choice, None, false)));
    }
    Some(a.n_internal_edges() + b.n_internal_edges() - 2 * most)
}
