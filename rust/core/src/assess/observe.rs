//! One pass over the families for all that quartets measure on a finished tree.

use wide::f32x4;

use crate::reduce::pieces::{Family, Piece};
use crate::search::quartets::nearest::Group;
use crate::search::quartets::tally::{FamilySums, Tally, merged};
use crate::search::quartets::votes::{Viewer, Voters};
use crate::search::quartets::weigh::{Pairings, Partings, Sums, cast, for_each_quartet};
use crate::trees::rooted::RootedTree;

/// What one family measures of one branch: sums over its pieces, in its own mean edge lengths.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub branch: u32,
    pub pieces: f32,
    /// The middle paths of the quartets of each pairing, as a mean over all quartets. For a terminal
    /// branch the first is the path from its leaf to where the two neighbouring subtrees part.
    pub paths: Pairings<f32>,
    /// The share of quartets that disagree with the branch.
    pub discord: f32,
}

/// The lists of tallies run over the nodes.
pub struct Observations {
    pub weighted: Vec<Tally>,
    /// Without regard to supports and lengths.
    pub plain: Vec<Tally>,
    /// For each family that counts and has lengths, its number and its spans.
    pub spans: Vec<(usize, Vec<Span>)>,
}

struct Run {
    found: Observations,
    /// Of one family: its weighted votes, then its plain ones.
    votes: FamilySums<6>,
    /// Of one tree: its middle paths, its discord, and its pieces.
    spans: FamilySums<5>,
}

impl Run {
    #[inline(always)]
    fn add_internal(
        &mut self,
        tree: &RootedTree,
        family: &Family,
        piece: &Piece,
        viewer: &Viewer,
        weight: f64,
    ) {
        viewer.surroundings.for_each_branch(
            tree,
            piece.marked,
            |_| true,
            #[inline(always)]
            |branch, groups| {
                let [mut weighted, mut plain, mut middles] = [Sums::default(); 3];
                for_each_quartet(
                    piece,
                    &viewer.partings,
                    groups,
                    #[inline(always)]
                    |quartets| {
                        weighted.add(quartets.votes(family));
                        plain.add(quartets.spread(quartets.weight));
                        let [own, second, third] = quartets.partings;
                        let leads = [own - second, second - third, third - own];
                        middles.add(leads.map(|lead| {
                            lead.round_float().fast_max(f32x4::ZERO) * quartets.weight
                        }));
                    },
                );
                let ([a, b, c], [x, y, z]) = (cast(piece, weighted), plain.totals());
                self.votes.add(branch, [a, b, c, x, y, z], weight);
                let [own, second, third] = middles.totals().map(|steps| steps * family.step);
                self.spans.add(branch, [own, second, third, y + z, 1.0], 1.0);
            },
        );
    }

    fn add_terminal(&mut self, tree: &RootedTree, family: &Family, piece: &Piece, viewer: &Viewer) {
        viewer.surroundings.for_each_leaf(tree, |branch, tip, neighbors| {
            let length = pendant(piece, &viewer.partings, tip, neighbors) * family.step;
            self.spans.add(branch, [length, 0.0, 0.0, 0.0, 1.0], 1.0);
        });
    }
}

pub fn observe(tree: &RootedTree, voters: &Voters, with_lengths: bool) -> Observations {
    let nodes = tree.n_nodes();
    let blank = || vec![Tally::default(); nodes];
    let start = || Run {
        found: Observations { weighted: blank(), plain: blank(), spans: Vec::new() },
        votes: FamilySums::new(nodes),
        spans: FamilySums::new(nodes),
    };
    let runs = voters.in_runs(
        nodes,
        start,
        #[inline(always)]
        |run, viewer, number| {
            for (index, family, weight) in voters.trees_of(number) {
                let with_lengths = with_lengths && family.mean_length.is_some();
                for piece in &family.pieces {
                    viewer.load(tree, piece);
                    run.add_internal(tree, family, piece, viewer, weight);
                    if with_lengths {
                        run.add_terminal(tree, family, piece, viewer);
                    }
                }
                let span = |(branch, sums): (usize, [f64; 5])| {
                    let [own, second, third, discord, pieces] = sums.map(|sum| sum as f32);
                    Span { branch: branch as u32, pieces, paths: [own, second, third], discord }
                };
                let spans: Vec<Span> =
                    run.spans.take().filter(|_| with_lengths).map(span).collect();
                run.found.spans.extend((!spans.is_empty()).then_some((index, spans)));
            }
            for (branch, [a, b, c, x, y, z]) in run.votes.take() {
                run.found.weighted[branch].add_family([a, b, c]);
                run.found.plain[branch].add_family([x, y, z]);
            }
        },
    );
    let runs: Vec<_> = runs.into_iter().map(|run| run.found).collect();
    Observations {
        weighted: merged(runs.iter().map(|run| &run.weighted), nodes),
        plain: merged(runs.iter().map(|run| &run.plain), nodes),
        spans: runs.into_iter().flat_map(|run| run.spans).collect(),
    }
}

/// The mean of (d(a, b) + d(a, c) − d(b, c)) ÷ 2 for the tip a and the two groups, in steps.
fn pendant(piece: &Piece, partings: &Partings, tip: u16, [first, second]: &[Group; 2]) -> f64 {
    let parting = |from: u16, group: &Group| -> f64 {
        group.members().map(|(to, weight)| weight * f64::from(partings.of(from, to).length())).sum()
    };
    let between: f64 = first.members().map(|(from, weight)| weight * parting(from, second)).sum();
    let depth = f64::from(piece.tips[usize::from(tip)].length);
    (depth - parting(tip, first) - parting(tip, second) + between).max(0.0)
}
