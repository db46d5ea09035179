//! The second count, for a branch that the first leaves in doubt: every tip stands for its part.
//!
//! Their quartets are too many to list. But a quartet's weight is a product over its edges, so one walk
//! up the subtree adds them all, as in weighted ASTRAL (Zhang and Mirarab 2022). Each walk serves a panel
//! of branches, one in each lane.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

use super::faded::{FadedNode, FadedTree};
use super::lanes::Lanes;
use super::panels::{Panel, Panels, Seat};
use super::weigh::Pairings;
use crate::reduce::subtrees::{Family, Subtree};
use crate::trees::tree::NONE;

/// The weight of a duplication root beside a tip's 1: the family may be rooted wrongly.
const DUPLICATION_ROOT: f32 = 0.5;

/// The two parts of each pair. Pairs k and k + 3 make up pairing k.
const PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [2, 3], [1, 3], [1, 2]];

/// Sums over the unfinished quartets within a clade, weighted as far as their paths go there.
#[derive(Clone, Copy, Default)]
struct Clade {
    /// The tips of each part.
    tips: [Lanes; 4],
    /// Two tips, for each of the [`PAIRS`].
    pairs: [Lanes; 6],
    /// The same, times the belief in the path from where they meet.
    believed: [Lanes; 6],
    /// For each pairing, three tips that lack one of a given part.
    triples: Pairings<[Lanes; 4]>,
}

impl Clade {
    #[inline(always)]
    fn rise(&mut self, edge: &FadedNode) {
        for part in 0..4 {
            self.tips[part] *= edge.outer;
            (0..3).for_each(|k| self.triples[k][part] *= edge.outer);
        }
        for pair in 0..6 {
            self.pairs[pair] *= edge.middle;
            self.believed[pair] = self.believed[pair] * (edge.middle * (1.0 - edge.belief))
                + self.pairs[pair] * edge.belief;
        }
    }

    /// As [`Self::join_tips`], for tips of the last part alone.
    #[inline(always)]
    fn join_unseated(&mut self, weight: f32, quartets: &mut Pairings<Lanes>) {
        for (k, pair) in [3, 4, 2].into_iter().enumerate() {
            let other = PAIRS[pair][0];
            quartets[k] += self.triples[k][3] * weight;
            self.triples[k][other] += self.believed[(pair + 3) % 6] * weight;
            self.pairs[pair] += self.tips[other] * weight;
        }
        self.tips[3] += Lanes::all(weight);
    }

    /// Takes in single tips, which finish quartets with its triples.
    #[inline(always)]
    fn join_tips(&mut self, tips: &[Lanes; 4], quartets: &mut Pairings<Lanes>) {
        for (quartets, triples) in quartets.iter_mut().zip(&self.triples) {
            *quartets += (triples[0] * tips[0] + triples[1] * tips[1])
                + (triples[2] * tips[2] + triples[3] * tips[3]);
        }
        for (pair, [a, b]) in PAIRS.into_iter().enumerate() {
            let believed = self.believed[(pair + 3) % 6];
            self.triples[pair % 3][a] += believed * tips[b];
            self.triples[pair % 3][b] += believed * tips[a];
            self.pairs[pair] += self.tips[a] * tips[b] + self.tips[b] * tips[a];
        }
        (0..4).for_each(|part| self.tips[part] += tips[part]);
    }

    #[inline(always)]
    fn join(&mut self, other: &Self, quartets: &mut Pairings<Lanes>) {
        let own_tips = self.tips;
        for pair in 0..6 {
            let (believed, facing) = (self.believed[pair], (pair + 3) % 6);
            quartets[pair % 3] += believed * other.pairs[facing]
                + (self.pairs[pair] - believed) * other.believed[facing];
        }
        self.join_tips(&other.tips, quartets);
        for (pair, [a, b]) in PAIRS.into_iter().enumerate() {
            let (k, believed) = (pair % 3, other.believed[(pair + 3) % 6]);
            quartets[k] += other.triples[k][a] * own_tips[a] + other.triples[k][b] * own_tips[b];
            self.triples[k][a] += other.triples[k][a] + believed * own_tips[b];
            self.triples[k][b] += other.triples[k][b] + believed * own_tips[a];
            self.pairs[pair] += other.pairs[pair];
            self.believed[pair] += other.believed[pair];
        }
    }
}

/// A node that the walk has reached from some of its children.
struct Reached {
    node: u32,
    clade: Clade,
    /// How many its other children are, and the weight of their tips.
    n_others: u32,
    others: f64,
}

/// Counts the votes of one subtree after another, in the same buffers.
#[derive(Default)]
pub struct WideCount {
    faded: FadedTree,
    /// For each panel, the subtree's tips that have a seat there, in order.
    seated: Vec<Vec<(u16, Seat)>>,
    /// The panels that have any.
    called: Vec<u32>,
    reached: Vec<Reached>,
}

impl WideCount {
    /// Gives `count` the votes of the subtree on each branch that has a tip of it in every part.
    #[inline(always)]
    pub fn cast(
        &mut self,
        Panels { panels, seats }: &Panels,
        family: &Family,
        subtree: &Subtree,
        mut count: impl FnMut(usize, Pairings<f64>),
    ) {
        let Self { faded, seated, called, reached } = self;
        seated.resize_with(panels.len(), Vec::new);
        for (tip, at) in subtree.tips[1..].iter().zip(1..) {
            for &(panel, seat) in &seats[usize::from(tip.species)] {
                let seated = &mut seated[panel as usize];
                if seated.is_empty() {
                    called.push(panel);
                    let root = panels[panel as usize].root;
                    seated.extend(subtree.rooted_at_duplication.then_some((0, root)));
                }
                seated.push((at, seat));
            }
        }
        let mut is_loaded = false;
        for panel in called.drain(..) {
            let (Panel { branches, .. }, seated) =
                (&panels[panel as usize], &mut seated[panel as usize]);
            let voting = lanes_with_every_part(subtree, seated);
            if voting != 0 {
                if !std::mem::replace(&mut is_loaded, true) {
                    faded.load(family, subtree);
                }
                let quartets = walk(faded, seated, reached);
                for (lane, &branch) in branches.iter().enumerate() {
                    if voting >> lane & 1 == 1 {
                        count(branch, quartets.map(|sums| subtree.say * f64::from(sums.0[lane])));
                    }
                }
            }
            seated.clear();
        }
    }
}

#[inline(always)]
fn lanes_with_every_part(subtree: &Subtree, seated: &[(u16, Seat)]) -> u8 {
    let n_tips = subtree.tips.len() - usize::from(!subtree.rooted_at_duplication);
    let unseated = if seated.len() < n_tips { Seat::IN_THE_LARGEST } else { Seat::default() };
    let either = |found: u32, &(_, seat): &(u16, Seat)| found | u32::from_le_bytes(seat.0);
    let [a, b, c, d] = seated.iter().fold(u32::from_le_bytes(unseated.0), either).to_le_bytes();
    a & b & c & d
}

/// Goes up from each seated tip, as far as the node that it shares with the next.
#[inline(always)]
fn walk(faded: &FadedTree, seated: &[(u16, Seat)], reached: &mut Vec<Reached>) -> Pairings<Lanes> {
    let mut quartets = Pairings::<Lanes>::default();
    let node_at =
        |at: usize| seated.get(at).map_or(NONE, |&(tip, _)| faded.node_of[usize::from(tip)]);
    reached.clear();
    for (at, &(tip, Seat([a, b, c, d]))) in seated.iter().enumerate() {
        let (leaf, next) = (&faded.nodes[node_at(at) as usize], node_at(at + 1));
        let weight = if tip == 0 { DUPLICATION_ROOT * leaf.outer } else { leaf.outer };
        let tips = [
            Lanes::of(a, weight),
            Lanes::of(b, weight),
            Lanes::of(c, weight),
            Lanes::of(d, weight),
        ];
        match reached.last_mut().filter(|top| top.node == leaf.parent) {
            Some(top) => {
                top.clade.join_tips(&tips, &mut quartets);
                top.note(leaf);
            }
            None => {
                let (n_others, others) = Reached::others(faded, leaf);
                let clade = Clade { tips, ..Clade::default() };
                reached.push(Reached { node: leaf.parent, clade, n_others, others });
            }
        }
        while let [below @ .., top] = &mut reached[..]
            && top.node < next
        {
            let node = &faded.nodes[top.node as usize];
            if top.n_others > 0 {
                top.clade.join_unseated(top.others.max(0.0) as f32, &mut quartets);
            }
            top.clade.rise(node);
            match below.last_mut().filter(|waiting| waiting.node == node.parent) {
                Some(waiting) => {
                    waiting.clade.join(&top.clade, &mut quartets);
                    waiting.note(node);
                    reached.truncate(reached.len() - 1);
                }
                None if node.parent == NONE => break,
                None => {
                    (top.node, (top.n_others, top.others)) =
                        (node.parent, Reached::others(faded, node))
                }
            }
        }
    }
    quartets
}

impl Reached {
    /// How many siblings a node has, and the weight of their tips.
    #[inline(always)]
    fn others(faded: &FadedTree, node: &FadedNode) -> (u32, f64) {
        let parent = &faded.nodes[node.parent as usize];
        (parent.n_children - 1, parent.weight - node.weight_above())
    }

    #[inline(always)]
    fn note(&mut self, child: &FadedNode) {
        self.n_others -= 1;
        self.others -= child.weight_above();
    }
}
