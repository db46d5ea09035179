//! One pass over the families for all that quartets measure on a finished tree.

use super::even_sample::EvenSample;
use super::posterior::Votes;
use crate::reduce::subtrees::{Family, Subtree};
use crate::search::quartets::lanes::Lanes;
use crate::search::quartets::nearest::Group;
use crate::search::quartets::tally::{FamilySums, Tally, add, merged};
use crate::search::quartets::votes::{SubtreeIndex, Voters};
use crate::search::quartets::weigh::{MrcaDepths, Pairings, cast, sum_over_quartets};
use crate::trees::rooted::RootedTree;

/// More triplets of one branch than this sharpen no quantile.
const MOST_TRIPLETS: usize = 2000;

/// What one family measures of one branch: sums over its subtrees, in its own mean edge lengths.
#[derive(Clone, Copy, Debug)]
pub struct BranchPaths {
    pub branch: u32,
    pub subtrees: f32,
    /// The middle paths of the quartets of each pairing, as a mean over all quartets. For a terminal
    /// branch the first is the path from its leaf to where the two neighbouring clades split.
    pub paths: Pairings<f32>,
    /// The share of quartets that disagree with the branch.
    pub discord: f32,
}

/// What one subtree measures at the inner end of a terminal branch, in its family's mean edge lengths.
#[derive(Clone, Copy, Debug)]
pub struct Triplet {
    pub tree: usize,
    /// See [`Subtree::say`].
    pub say: f32,
    /// The mean paths from there to the leaf, and to the species of each neighbouring clade.
    pub arms: [f32; 3],
    /// Half the mean path between the species' own individuals, if it has several.
    pub within: Option<f32>,
}

/// The lengths that one gene tree shows.
pub struct TreeLengths {
    pub tree: usize,
    pub measures: Vec<BranchPaths>,
}

/// The lists of tallies run over the nodes.
pub struct Observations {
    pub weighted: Vec<Votes>,
    /// Without regard to supports and lengths. A tree's subtrees share one vote on a branch.
    pub plain: Vec<Tally>,
    /// For each tree that counts: its number, its plain votes for the scored branches, and all that
    /// it cast on them.
    pub agreement: Vec<(usize, [f64; 2])>,
    /// Of the trees that count and have lengths.
    pub lengths: Vec<TreeLengths>,
    /// For each run of the families, and each node.
    pub triplets: Vec<Vec<EvenSample<Triplet>>>,
}

/// The [`Observations`] of some of the families, and its buffers.
struct Run {
    weighted: Vec<Votes>,
    plain: Vec<Tally>,
    agreement: Vec<(usize, [f64; 2])>,
    lengths: Vec<TreeLengths>,
    /// Of one family: its weighted votes, its short-path votes, and its plain ones.
    votes: FamilySums<9>,
    /// Of one tree: its middle paths, its plain votes, and its subtrees.
    measures: FamilySums<7>,
    triplets: Vec<EvenSample<Triplet>>,
}

impl Run {
    #[inline(always)]
    fn add_internal(
        &mut self,
        tree: &RootedTree,
        family: &Family,
        subtree: &Subtree,
        indexed: &SubtreeIndex,
        weight: f64,
    ) {
        indexed.induced.for_each_branch(
            tree,
            subtree.rooted_at_duplication,
            |_| true,
            #[inline(always)]
            |branch, groups| {
                let [weighted, short, [x, y, z], middles] = sum_over_quartets(
                    subtree,
                    &indexed.mrca_depths,
                    groups,
                    #[inline(always)]
                    |quartets| {
                        let outer_length = quartets.outer_length(family);
                        let vote = quartets.weighted(outer_length);
                        [
                            quartets.spread(vote),
                            quartets.spread(vote * (Lanes::all(1.0) / (outer_length + 1.0))),
                            quartets.spread(quartets.weight),
                            quartets.middle_lengths(),
                        ]
                    },
                );
                let ([a, b, c], [d, e, f]) = (cast(subtree, weighted), cast(subtree, short));
                self.votes.add(branch, [a, b, c, d, e, f, 0.0, 0.0, 0.0], weight);
                let [first, second, third] = middles.map(|steps| steps * family.step);
                self.measures.add(branch, [first, second, third, x, y, z, 1.0], subtree.say);
            },
        );
    }

    #[inline(always)]
    fn add_terminal(
        &mut self,
        tree: &RootedTree,
        (number, family): (usize, &Family),
        subtree: &Subtree,
        indexed: &SubtreeIndex,
        has_individuals: bool,
    ) {
        indexed.induced.for_each_leaf(
            tree,
            #[inline(always)]
            |branch, groups| {
                let arms = arms(subtree, &indexed.mrca_depths, groups).map(|arm| arm * family.step);
                self.measures.add(branch, [arms[0], 0.0, 0.0, 0.0, 0.0, 0.0, 1.0], subtree.say);
                let within = || half_path(subtree, &indexed.mrca_depths, &groups[0]);
                self.triplets[branch].offer(|| Triplet {
                    tree: number,
                    say: subtree.say as f32,
                    arms: arms.map(|arm| arm as f32),
                    within: has_individuals
                        .then(within)
                        .flatten()
                        .map(|steps| (steps * family.step) as f32),
                });
            },
        );
    }

    #[inline(always)]
    fn end_tree(&mut self, tree: usize, weight: f64, with_lengths: bool, scored: &[bool]) {
        let (reached, mut agreement) = (self.measures.take(), [0.0; 2]);
        let mut measures = Vec::with_capacity(if with_lengths { reached.len() } else { 0 });
        for (branch, [first, second, third, x, y, z, subtrees]) in reached {
            if x + y + z > 0.0 {
                self.votes.add(branch, [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, x, y, z], weight / subtrees);
                if scored[branch] {
                    add(&mut agreement, [x, x + y + z], 1.0 / subtrees);
                }
            }
            measures.extend(with_lengths.then_some(BranchPaths {
                branch: branch as u32,
                subtrees: subtrees as f32,
                paths: [first, second, third].map(|path| path as f32),
                discord: (y + z) as f32,
            }));
        }
        self.agreement.push((tree, agreement));
        if !measures.is_empty() {
            self.lengths.push(TreeLengths { tree, measures });
        }
    }

    #[inline(always)]
    fn end_family(&mut self) {
        for (branch, [weighted @ .., x, y, z]) in self.votes.take() {
            self.weighted[branch].add_family(weighted);
            self.plain[branch].add_family([x, y, z]);
        }
    }
}

/// `scored` tells, for each node, whether its branch counts toward a tree's agreement.
pub fn observe(
    tree: &RootedTree,
    voters: &Voters,
    with_lengths: bool,
    scored: &[bool],
) -> Observations {
    let nodes = tree.n_nodes();
    let most_a_run = MOST_TRIPLETS.div_ceil(voters.n_runs(nodes));
    let start = || Run {
        weighted: vec![Tally::default(); nodes],
        plain: vec![Tally::default(); nodes],
        agreement: Vec::new(),
        lengths: Vec::new(),
        votes: FamilySums::new(nodes),
        measures: FamilySums::new(nodes),
        triplets: vec![EvenSample::new(most_a_run); if with_lengths { nodes } else { 0 }],
    };
    let mut runs = voters.in_runs(
        nodes,
        start,
        #[inline(always)]
        |run, indexed, number| {
            for (index, family, weight) in voters.trees_of(number) {
                let with_lengths = with_lengths && family.mean_length.is_some();
                for subtree in &family.subtrees {
                    indexed.load(tree, subtree);
                    run.add_internal(tree, family, subtree, indexed, weight);
                    if with_lengths {
                        run.add_terminal(
                            tree,
                            (index, family),
                            subtree,
                            indexed,
                            voters.has_individuals,
                        );
                    }
                }
                run.end_tree(index, weight, with_lengths, scored);
            }
            run.end_family();
        },
    );
    Observations {
        weighted: merged(runs.iter().map(|run| &run.weighted), nodes),
        plain: merged(runs.iter().map(|run| &run.plain), nodes),
        agreement: runs.iter().flat_map(|run| run.agreement.iter().copied()).collect(),
        triplets: runs.iter_mut().map(|run| std::mem::take(&mut run.triplets)).collect(),
        lengths: runs.into_iter().flat_map(|run| run.lengths).collect(),
    }
}

/// The mean paths to each group from where the three meet, in steps.
#[inline(always)]
fn arms(
    subtree: &Subtree,
    mrca_depths: &MrcaDepths,
    [leaf, first, second]: &[Group; 3],
) -> [f64; 3] {
    let depth = |tip: u16| subtree.tips[usize::from(tip)].length;
    let (to_first, to_second) = (mrca_depths.mean(leaf, first), mrca_depths.mean(leaf, second));
    let between = mrca_depths.mean(first, second);
    [
        leaf.mean(depth) - to_first - to_second + between,
        first.mean(depth) - to_first - between + to_second,
        second.mean(depth) - to_second - between + to_first,
    ]
    .map(|arm| arm.max(0.0))
}

/// Half the mean path between two tips of the group, in steps.
fn half_path(subtree: &Subtree, mrca_depths: &MrcaDepths, group: &Group) -> Option<f64> {
    let tips = Some(&group.tips[..group.len]).filter(|tips| tips.len() > 1)?;
    let depth = |tip: u16| subtree.tips[usize::from(tip)].length;
    let path = |a: u16, b: u16| f64::from(depth(a) + depth(b) - 2 * mrca_depths.of(a, b).length());
    let paths =
        (1..tips.len()).flat_map(|later| tips[..later].iter().map(move |&a| path(a, tips[later])));
    Some(paths.sum::<f64>() / (tips.len() * (tips.len() - 1)) as f64)
}
