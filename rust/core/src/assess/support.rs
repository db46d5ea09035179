//! How far the gene trees bear out each branch of a species tree.

use rayon::prelude::*;

use crate::reduce::gene::{Gene, Reducer};
use crate::reduce::problem::Problem;
use crate::reduce::restriction::Restriction;
use crate::search::spr::sparse::Neighborhood;
use crate::trees::binary::{BinaryTree, Path};
use crate::trees::range_min::RangeMin;
use crate::trees::resolve::Resolved;
use crate::trees::tree::Tree;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Branch {
    /// Decisive trees that have the branch as a clean split.
    pub concordant: u32,
    /// Decisive trees with a clean split that contradicts it.
    pub conflicting: u32,
    /// The other decisive trees.
    pub unresolved: u32,
    /// The rise in distance under the better interchange; `None` next to a polytomy.
    pub margin: Option<f64>,
}

/// For each node of `species_tree`, which must be [`Tree::unrooted`], the branch above it.
/// A tree is decisive if it has species in two or more subtrees at each end of the branch, and any weight.
pub fn branches(problem: &Problem, species_tree: &Tree) -> Vec<Branch> {
    let Resolved { tree, origin } = Resolved::arbitrarily(species_tree);
    let branch_of = |path: Path| {
        let (a, b) = (origin[path.lower as usize], origin[path.upper as usize]);
        (species_tree.parent[a.max(b) as usize] == a.min(b)).then_some(a.max(b) as usize)
    };
    let mut copies = vec![0; problem.genes.len()];
    for member in problem.members.iter().filter(|member| member.weight > 0) {
        copies.get_mut(member.gene as usize).into_iter().for_each(|count| *count += 1);
    }
    let blank = || vec![Branch::default(); species_tree.n_nodes()];
    let per_task = problem.genes.len().div_ceil(8 * rayon::current_num_threads()).max(1);
    let tasks = problem.genes.par_chunks(per_task).zip(copies.par_chunks(per_task)).with_max_len(1);
    let tallies = tasks.map(|(genes, copies)| {
        let (mut tally, mut restriction) = (blank(), Restriction::default());
        for (gene, &copies) in genes.iter().zip(copies) {
            restriction.load(&tree, gene);
            judge_edges(&tree, gene, &restriction, |path, verdict| {
                if let Some(branch) = branch_of(path).map(|node| &mut tally[node]) {
                    *match verdict {
                        Concordance::Concordant => &mut branch.concordant,
                        Concordance::Conflicting => &mut branch.conflicting,
                        Concordance::Unresolved => &mut branch.unresolved,
                    } += copies;
                }
            });
        }
        tally
    });
    let mut result = tallies.reduce(blank, |mut total, tally| {
        for (total, part) in total.iter_mut().zip(tally) {
            total.concordant += part.concordant;
            total.conflicting += part.conflicting;
            total.unresolved += part.unresolved;
        }
        total
    });

    let mut parts = vec![0; species_tree.n_nodes()];
    origin.iter().for_each(|&node| parts[node as usize] += 1);
    let margins = Neighborhood::of(&tree, &problem.plain_profile()).margins(&tree);
    for lower in tree.lower_nodes() {
        let path = Path { lower, upper: tree.parent(lower) };
        let binary =
            [path.lower, path.upper].iter().all(|&n| parts[origin[n as usize] as usize] == 1);
        if let Some(node) = branch_of(path).filter(|_| binary) {
            result[node].margin = margins[lower as usize].map(|m| problem.distance_worth(m));
        }
    }
    result
}

enum Concordance {
    Concordant,
    Conflicting,
    Unresolved,
}

/// The count, sum and sum of squares of some node numbers.
#[derive(Clone, Copy, Default)]
struct Moments([i64; 3]);

impl Moments {
    fn add(&mut self, node: u32, times: i64) {
        let node = i64::from(node);
        self.0 = [self.0[0] + times, self.0[1] + times * node, self.0[2] + times * node * node];
    }

    fn all_equal(self) -> bool {
        let [count, sum, squares] = self.0.map(i128::from);
        count * squares == sum * sum
    }
}

/// A cluster is compatible with the gene exactly if the largest gene clusters inside it all have
/// one parent. Each gene cluster adds its parent and cancels its children's entries, at its LCA
/// in the restricted tree; what is left inside a cluster are the parents of the largest ones.
fn judge_edges(
    tree: &BinaryTree,
    gene: &Gene,
    restriction: &Restriction,
    mut report: impl FnMut(Path, Concordance),
) {
    let gaps = restriction.gaps();
    // The LCA of a run of ranks is its widest gap.
    let keys =
        (0..).zip(gaps).map(|(at, gap)| (0xffff - gap.last.saturating_sub(gap.first)) << 16 | at);
    let widest = RangeMin::<u32>::new(keys.collect());
    let mut n_children = vec![-1; gene.nodes.len()];
    gene.leaves.iter().for_each(|leaf| n_children[leaf.parent as usize] += 1);
    let ends = restriction.splits().iter().flat_map(|split| split.ends);
    ends.for_each(|node| n_children[node as usize] += 1);

    // Rank r is at 2r + 1 and gap r at 2r + 2, so that each cluster is one run.
    let mut sums = vec![Moments::default(); 2 * gene.leaves.len()];
    for leaf in &gene.leaves {
        sums[2 * restriction.rank(tree, leaf.species) as usize + 1].add(leaf.parent, 1);
    }
    for split in restriction.splits() {
        let lca = widest.min(split.side.min as usize, split.side.max as usize) & 0xffff;
        let ([child, parent], entry) = (split.ends, &mut sums[2 * lca as usize + 2]);
        entry.add(parent, 1);
        entry.add(child, -n_children[child as usize]);
    }
    for at in 1..sums.len() {
        sums[at] = Moments(std::array::from_fn(|i| sums[at].0[i] + sums[at - 1].0[i]));
    }
    for (gap, path) in restriction.internal_edges() {
        let (before, through) = (sums[2 * gap.first as usize], sums[2 * gap.last as usize + 1]);
        let parents = Moments(std::array::from_fn(|i| through.0[i] - before.0[i]));
        let verdict = match (parents.0[0], parents.all_equal()) {
            (1, _) => Concordance::Concordant,
            (_, true) => Concordance::Unresolved,
            (_, false) => Concordance::Conflicting,
        };
        report(path, verdict);
    }
}

/// For each node of `species_tree`, how many of `others` have the branch above it. All must be
/// [`Tree::unrooted`] trees on the same species.
pub fn split_counts(species_tree: &Tree, others: &[Tree]) -> Vec<u32> {
    let n_species = species_tree.leaf_labels().count();
    let mut counts = vec![0; species_tree.n_nodes()];
    if n_species < 4 {
        return counts;
    }
    // Each split carries its node's number as its level.
    let (gene, _) = Reducer::new(n_species).reduce(species_tree, |node| node as u32);
    let mut restriction = Restriction::default();
    for other in others {
        let other = Resolved::arbitrarily(other);
        restriction.load(&other.tree, &gene);
        for split in restriction.splits() {
            let found =
                restriction.displaying(split.side).is_some_and(|path| other.is_original(path));
            counts[split.level as usize] += u32::from(found);
        }
    }
    counts
}
