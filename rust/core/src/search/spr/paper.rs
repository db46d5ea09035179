//! The paper's Θ(n²k) scoring of the neighbourhood: for each pruned subtree and gene, an LCA
//! mapping into the gene tree, then constant time for each regraft.

use super::Move;
use crate::reduce::gene::Gene;
use crate::reduce::profile::Profile;
use crate::trees::binary::{BinaryTree, Edge, down, reverse};
use crate::trees::range_min::Ancestors;
use crate::trees::tree::NONE;

/// A set of species, by its LCA in the gene tree and its number of the gene's species.
#[derive(Clone, Copy)]
struct Mapped {
    lca: u32,
    count: u32,
}

const NOTHING: Mapped = Mapped { lca: NONE, count: 0 };

struct IndexedGene {
    gene: Gene,
    weight: i64,
    ancestors: Ancestors,
    size: Vec<u32>,
}

impl IndexedGene {
    fn union(&self, a: Mapped, b: Mapped) -> Mapped {
        match (a.count, b.count) {
            (0, _) => b,
            (_, 0) => a,
            _ => Mapped { lca: self.ancestors.lca(a.lca, b.lca), count: a.count + b.count },
        }
    }

    /// The gene node whose split has these sides, or else the root, which is worth nothing.
    fn matching(&self, sides: [Mapped; 2]) -> usize {
        let is_cluster = |s: &&Mapped| s.count > 1 && s.count == self.size[s.lca as usize];
        sides.iter().find(is_cluster).map_or(0, |side| side.lca as usize)
    }
}

enum Step {
    /// Carry the subtree over the node at the head of `from`, onto `onto`, leaving `aside` behind.
    Regraft {
        from: Edge,
        onto: Edge,
        aside: Edge,
        passed: Mapped,
        change: i64,
    },
    Undo {
        lost: usize,
        gained: usize,
    },
}

pub struct Scorer {
    genes: Vec<IndexedGene>,
}

impl Scorer {
    pub fn new(profile: &Profile) -> Self {
        let genes = profile.all().iter().map(|entry| {
            let gene = entry.gene.clone();
            let parents: Vec<u32> = gene.nodes.iter().map(|node| node.parent).collect();
            let mut size = vec![0; parents.len()];
            gene.leaves.iter().for_each(|leaf| size[leaf.parent as usize] += 1);
            (1..parents.len()).rev().for_each(|node| size[parents[node] as usize] += size[node]);
            IndexedGene { gene, weight: entry.weight, ancestors: Ancestors::new(&parents), size }
        });
        Self { genes: genes.collect() }
    }

    /// Every move that prunes at `prune`, with its change of displayed weight.
    pub fn score_moves(&self, tree: &BinaryTree, prune: Edge) -> Vec<(Move, i64)> {
        let Some([a, b]) = tree.onward(reverse(prune)) else { return Vec::new() };
        let mut totals = vec![0; tree.edges().end as usize];
        let mut leaf_map = vec![NOTHING; tree.n_leaves()];
        let (mut beyond, mut matches, mut steps) = (Vec::new(), Vec::new(), Vec::new());
        for indexed in &self.genes {
            leaf_map.fill(NOTHING);
            for leaf in &indexed.gene.leaves {
                leaf_map[leaf.species as usize] = Mapped { lca: leaf.parent, count: 1 };
            }
            tree.fold_edges(&mut beyond, |s| leaf_map[s as usize], |x, y| indexed.union(x, y));
            let pruned = beyond[prune as usize];
            // The paper's Observation 1: this gene cannot tell the regrafts apart.
            if pruned.count == 0 || pruned.count as usize == indexed.gene.leaves.len() {
                continue;
            }
            let sides = |edge: Edge| [beyond[edge as usize], beyond[reverse(edge) as usize]];
            // The paper's vertex function: how many edges match each gene node.
            matches.clear();
            matches.resize(indexed.size.len(), 0u32);
            tree.lower_nodes().for_each(|node| matches[indexed.matching(sides(down(node)))] += 1);

            let continue_from = |steps: &mut Vec<Step>, from: Edge, passed, change| {
                if let Some([c, d]) = tree.onward(from) {
                    steps.push(Step::Regraft { from, onto: c, aside: d, passed, change });
                    steps.push(Step::Regraft { from, onto: d, aside: c, passed, change });
                }
            };
            continue_from(&mut steps, a, beyond[b as usize], 0);
            continue_from(&mut steps, b, beyond[a as usize], 0);
            while let Some(step) = steps.pop() {
                match step {
                    Step::Undo { lost, gained } => {
                        matches[gained] -= 1;
                        matches[lost] += 1;
                    }
                    Step::Regraft { from, onto, aside, passed, mut change } => {
                        let passed = indexed.union(passed, beyond[aside as usize]);
                        let ahead = indexed.union(pruned, beyond[onto as usize]);
                        let (lost, gained) =
                            (indexed.matching(sides(from)), indexed.matching([passed, ahead]));
                        let level = |node: usize| i64::from(indexed.gene.nodes[node].level);
                        matches[lost] -= 1;
                        change -= i64::from(matches[lost] == 0) * level(lost);
                        change += i64::from(matches[gained] == 0) * level(gained);
                        matches[gained] += 1;
                        totals[onto as usize] += change * indexed.weight;
                        steps.push(Step::Undo { lost, gained });
                        continue_from(&mut steps, onto, passed, change);
                    }
                }
            }
        }
        let moves = super::moves_from(tree, prune).into_iter();
        moves.map(|found| (found, totals[found.regraft as usize])).collect()
    }
}
