//! Families cut into rooted subtrees that keep their supports and lengths, for quartets to read.
//!
//! A species has several tips in a subtree if they are its individuals, or if no duplication that can
//! be believed lies between them. They then share its weight.

use std::iter::repeat;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::cut::{Cut, Cuts, Member, Overlap};
use super::evidence::{Edges, Lengths, MOST_EVIDENCE, SupportScale, Trust};
use super::families::{Families, n_informing, say_of_a_copy};
use super::individuals::lot;
use super::samples::Samples;
use crate::control::Control;
use crate::trees::tree::{NONE, Tree};

/// Steps in one unit of [`Edges::evidence`].
pub const EVIDENCE_STEPS: f32 = 4096.0;
/// Evidence comes in multiples of this many steps. The steps between count the edges that have none,
/// which still resolve their quartets.
const GRAIN: u32 = 8;
/// Tips are numbered in 16 bits, and a subtree may yet get an outgroup.
const MOST_TIPS: usize = u16::MAX as usize - 2;
/// Sums of two depths, and their differences, must fit 31 bits.
const DEEPEST: u32 = 1 << 29;
const CERTAIN: u32 = (MOST_EVIDENCE * EVIDENCE_STEPS as f64) as u32;

/// How far a node is below the root of its subtree: the evidence in the upper half, and the length
/// in the lower. Both grow downward, so the least of several depths is that of their ancestor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Depth(u64);

impl Depth {
    pub fn evidence(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub fn length(self) -> u32 {
        self.0 as u32
    }

    /// Without the edges that have none.
    pub fn real_evidence(self) -> u32 {
        self.evidence() / GRAIN * GRAIN
    }

    /// After an edge with this much evidence, or a collapsed one.
    fn below_edge(self, evidence: Option<f64>, length: u32) -> Self {
        let grains =
            |evidence| (evidence * f64::from(EVIDENCE_STEPS) / f64::from(GRAIN) + 0.5) as u32;
        let idle = self.evidence() % GRAIN;
        let steps = match evidence.map(grains) {
            None => 0,
            Some(0) => u32::from(idle + 1 < GRAIN),
            Some(grains) => grains * GRAIN - idle,
        };
        self.below(steps, length)
    }

    fn below(self, evidence: u32, length: u32) -> Self {
        let (evidence, length) = (self.evidence() + evidence, self.length() + length);
        Self(u64::from(evidence.min(DEEPEST)) << 32 | u64::from(length.min(DEEPEST)))
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tip {
    pub species: u16,
    /// Its place among its species' tips, from 0, in an order drawn by lot.
    pub turn: u16,
    /// Its [`Depth::length`].
    pub length: u32,
    /// The depth of its most recent common ancestor with the tip before it.
    pub mrca_depth: Depth,
}

/// Tips in preorder. Tip 0 is the root itself, and has no species.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subtree {
    pub tips: Vec<Tip>,
    pub n_species: usize,
    /// Whether a duplication is at the root, which is then known to lie outside all the tips.
    pub rooted_at_duplication: bool,
    /// How many species the copies of that duplication share.
    pub shared_species: u32,
    /// A species that the family has just outside that duplication.
    pub outgroup: Option<u16>,
    /// Its weight within its family: 1, unless its species are in very many of the family's subtrees.
    pub say: f64,
}

impl Subtree {
    /// How far its root is to be trusted in rooting the species tree: 0 to 1. A lone extra copy is
    /// often a faulty gene, whose long branch joins the fastest clade.
    pub fn root_credit(&self) -> f64 {
        let overlap = f64::from(self.shared_species) / self.n_species as f64;
        if self.rooted_at_duplication && self.shared_species > 1 {
            overlap.min(1.0).powi(2)
        } else {
            0.0
        }
    }

    /// The subtree with its outgroup as a tip that parts, for certain, from all the others at the
    /// root.
    pub fn with_outgroup(&self) -> Option<Self> {
        let outgroup = Tip { species: self.outgroup?, ..self.tips[0] };
        let lowered = |tip: &Tip| Tip { mrca_depth: tip.mrca_depth.below(CERTAIN, 0), ..*tip };
        let first = [self.tips[0], outgroup, self.tips[1]];
        let tips = first.into_iter().chain(self.tips[2..].iter().map(lowered)).collect();
        let n_species = self.n_species + 1;
        Some(Self { tips, n_species, rooted_at_duplication: true, outgroup: None, ..*self })
    }

    pub fn repeats_species(&self) -> bool {
        self.tips.len() > self.n_species + 1
    }

    /// With no tips yet, but room for `n_tips`. `copy` is the overlap at its root, if there is one.
    fn begun(copy: Option<&Overlap>, n_tips: usize, species_of: impl Fn(u32) -> u16) -> Self {
        let mut tips = Vec::with_capacity(1 + n_tips);
        tips.push(Tip { species: u16::MAX, turn: 0, length: 0, mrca_depth: Depth::default() });
        Self {
            tips,
            n_species: 0,
            rooted_at_duplication: copy.is_some_and(Overlap::shows_root),
            shared_species: copy.map_or(0, |copy| copy.shared),
            outgroup: copy.map(|copy| copy.outgroup).filter(|&label| label != NONE).map(species_of),
            say: 1.0,
        }
    }

    /// Counts the species, and gives each one's tips their turns, by the lots that `turn` holds so far.
    fn draw_turns(&mut self, has_individuals: bool) {
        let mut order: Vec<(u16, u16, usize)> =
            (1..).zip(&self.tips[1..]).map(|(at, tip)| (tip.species, tip.turn, at)).collect();
        order.sort_unstable();
        for of_species in order.chunk_by(|a, b| a.0 == b.0) {
            (0..u16::MAX)
                .chain(repeat(u16::MAX))
                .zip(of_species)
                .for_each(|(turn, &(.., at))| self.tips[at].turn = turn);
            self.n_species += 1;
            self.outgroup = self.outgroup.filter(|&outgroup| outgroup != of_species[0].0);
        }
        if has_individuals {
            let shared = self.shared_species as usize * self.n_species;
            self.shared_species = (shared / order.len().max(1)) as u32;
        }
        if order.len() > MOST_TIPS {
            let most = MOST_TIPS / self.n_species;
            self.keep_tips(|tip| usize::from(tip.turn) < most);
        }
    }

    /// With each species' new number, and without those that have none.
    pub fn relabelled(&self, label: impl Fn(u16) -> Option<u16>) -> Self {
        let mut subtree =
            Self { tips: self.tips.clone(), outgroup: self.outgroup.and_then(&label), ..*self };
        subtree.keep_tips(|tip| tip.species == u16::MAX || label(tip.species).is_some());
        subtree.tips[1..].iter_mut().for_each(|tip| tip.species = label(tip.species).unwrap_or(0));
        subtree.n_species = subtree.tips[1..].iter().filter(|tip| tip.turn == 0).count();
        subtree
    }

    fn keep_tips(&mut self, keep: impl Fn(&Tip) -> bool) {
        let mut highest = Depth(u64::MAX);
        self.tips.retain_mut(|tip| {
            highest = highest.min(tip.mrca_depth);
            let stays = keep(tip);
            if stays {
                tip.mrca_depth = std::mem::replace(&mut highest, Depth(u64::MAX));
            }
            stays
        });
    }
}

/// One move of a walk from the tips to the root, for a stack of clades.
#[derive(Clone, Copy, Debug)]
pub enum Move {
    /// A tip begins a clade, or `joins` the one on top, by a path of this [`Depth::length`].
    Tip { tip: u16, length: u32, joins: bool },
    /// The clade on top goes up a path, and there `joins` the one below it or waits.
    Rise { evidence: u32, length: u32, joins: bool },
}

impl Subtree {
    /// Walks the subtree restricted to some tips, which come in order, each with the depth at which it
    /// parts from the next. `open` is a buffer.
    #[inline(always)]
    pub fn walk(
        &self,
        tips: impl Iterator<Item = (u16, Option<Depth>)>,
        open: &mut Vec<Depth>,
        mut visit: impl FnMut(Move),
    ) {
        open.clear();
        for (tip, parting) in tips {
            let mut at: Option<Depth> = None;
            loop {
                let joined = open.pop_if(|waiting| Some(*waiting) >= parting);
                let Some(to) = joined.or(parting).filter(|&to| joined.is_some() || at != Some(to))
                else {
                    break;
                };
                let joins = joined.is_some();
                visit(match at.replace(to) {
                    None => {
                        let length = self.tips[usize::from(tip)].length - to.length();
                        Move::Tip { tip, length, joins }
                    }
                    Some(from) => Move::Rise {
                        evidence: from.real_evidence() - to.real_evidence(),
                        length: from.length() - to.length(),
                        joins,
                    },
                });
            }
            open.extend(parting);
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Family {
    /// Those of three or more species.
    pub subtrees: Vec<Subtree>,
    /// The mean edge length in the tree's own unit; `None` if it has no lengths.
    pub mean_length: Option<f64>,
    /// One step of [`Depth::length`], in mean edge lengths.
    pub step: f64,
    /// The node of the gene tree above which it was rooted; `None` with fewer than three leaves.
    pub root: Option<u32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CutFamilies {
    /// Up to the last family that can inform.
    pub families: Vec<Family>,
    /// Of each tree, in units of the `typical_weight`.
    pub weights: Vec<f64>,
    /// See [`Samples::typical_weight`].
    pub typical_weight: f64,
    pub trust: Trust,
    pub has_individuals: bool,
    /// Whether any subtree is [`Subtree::rooted_at_duplication`].
    pub has_duplications: bool,
}

/// How supports are read.
#[derive(Clone, Copy, Debug, Default)]
pub struct SupportReading {
    /// `None` if the trees are to show it.
    pub scale: Option<SupportScale>,
    /// Edges of less support are collapsed.
    pub min_support: Option<f32>,
}

impl CutFamilies {
    pub fn new(families: &Families, scale: SupportScale, min_support: Option<f32>) -> Self {
        let (control, supports) =
            (&Control::default(), SupportReading { scale: Some(scale), min_support });
        let cuts = Cuts::new(families, control);
        Self::watched((families, Samples::NONE), &cuts, None, supports, control)
    }

    /// If the leaves are individuals, `species_of` gives the species of each.
    pub fn watched(
        (families, samples): (&Families, &Samples),
        cuts: &Cuts,
        species_of: Option<&[u32]>,
        supports: SupportReading,
        control: &Control,
    ) -> Self {
        let n_trees = n_informing(families, samples, species_of);
        let (trees, weights) = (&families.trees[..n_trees], &families.weights[..n_trees]);
        let typical_weight = samples.typical_weight(weights);
        let weights: Vec<f64> = weights.iter().map(|weight| weight / typical_weight).collect();

        control.start_pass(n_trees);
        let scale = supports.scale.unwrap_or_else(|| SupportScale::of(trees));
        let trees = (trees.par_iter().zip(&cuts.families))
            .map(|(tree, cut)| (Lengths { tree, mean: cut.mean_length }, cut));
        let weighted = trees.clone().zip(&weights).map(|((lengths, _), &weight)| (lengths, weight));
        let trust = Trust::new(weighted, scale, supports.min_support);
        let found: Vec<Family> = (trees.enumerate().with_max_len(n_trees.div_ceil(64).max(1)))
            .inspect(|_| control.advance(1))
            .map(|(number, (lengths, cut))| {
                Family::new(&Edges::new(lengths, trust), cut, species_of, number)
            })
            .collect();
        let subtrees = found.par_iter().flat_map_iter(|family| &family.subtrees);
        Self {
            has_duplications: subtrees.any(|subtree| subtree.rooted_at_duplication),
            families: found,
            weights,
            typical_weight,
            trust,
            has_individuals: species_of.is_some(),
        }
    }
}

/// Each subtree is one of as many copies as its species have subtrees, on average.
fn limit_says(subtrees: &mut [Subtree]) {
    fn species_in(subtree: &Subtree) -> impl Iterator<Item = u16> {
        subtree.tips[1..].iter().filter(|tip| tip.turn == 0).map(|tip| tip.species)
    }
    if say_of_a_copy(subtrees.len() as f64) == 1.0 {
        return;
    }
    let mut copies = foldhash::HashMap::<u16, f64>::default();
    subtrees
        .iter()
        .flat_map(species_in)
        .for_each(|species| *copies.entry(species).or_default() += 1.0);
    for subtree in subtrees {
        let total: f64 = species_in(subtree).map(|species| copies[&species]).sum();
        subtree.say = say_of_a_copy(total / subtree.n_species as f64);
    }
}

impl Family {
    /// An unrooted single-copy tree in which every edge is sure, such as a constraint.
    pub fn of_sure_tree(tree: &Tree) -> Self {
        let edges = Edges::new(Lengths { tree, mean: None }, Trust::default());
        Self::new(&edges, &Cut::at_every_overlap(tree), None, 0)
    }

    fn new(edges: &Edges, cut: &Cut, species_of: Option<&[u32]>, number: usize) -> Self {
        let Lengths { tree, mean: mean_length } = edges.lengths;
        let Some(root) = cut.root else {
            return Self { subtrees: Vec::new(), mean_length, step: 0.0, root: None };
        };
        let (rooted, old_edges) = tree.traced_rerooted_topology(root as usize);
        // The root divides its edge, whose first part leads down to node 1.
        let part = |node: usize| match (rooted.parent[node], node) {
            (0, 1) => cut.root_share,
            (0, _) => 1.0 - cut.root_share,
            _ => 1.0,
        };
        let length =
            |node: usize| part(node) * edges.lengths.relative(old_edges[node].node as usize);
        let lengths: Vec<f64> = (0..rooted.n_nodes()).map(length).collect();
        let mut heights = vec![0.0; rooted.n_nodes()];
        for node in 1..heights.len() {
            heights[node] = heights[rooted.parent[node] as usize] + lengths[node];
        }
        let step = heights.iter().copied().fold(1.0, f64::max) / f64::from(DEEPEST / 2);

        let species = |label: u32| species_of.map_or(label, |of| of[label as usize]) as u16;
        let at_root = cut.copies.iter().filter(|copy| rooted.parent[copy.node as usize] == 0);
        let at_root = at_root.max_by_key(|copy| copy.shared);
        let mut subtrees = vec![Subtree::begun(at_root, tree.leaf_labels().count(), species)];
        // For each subtree, the highest point passed since its last tip.
        let mut mrca_depth = vec![Depth::default()];
        let mut depths = vec![Depth::default(); rooted.n_nodes()];
        for Member { node, subtree, copy } in cut.members(&rooted) {
            let mut above = depths[rooted.parent[node] as usize];
            if let Some(&Overlap { n_species, .. }) = copy {
                subtrees.push(Subtree::begun(copy, n_species as usize, species));
                above = Depth::default();
                mrca_depth.push(above);
            }
            mrca_depth[subtree] = mrca_depth[subtree].min(above);
            let (label, steps) = (rooted.label[node], (lengths[node] / step + 0.5) as u32);
            if rooted.is_leaf(node) {
                subtrees[subtree].tips.push(Tip {
                    species: species(label),
                    turn: species_of.map_or(0, |_| lot(number, label) as u16),
                    length: above.below(0, steps).length(),
                    mrca_depth: std::mem::replace(&mut mrca_depth[subtree], Depth(u64::MAX)),
                });
            } else {
                let half = if rooted.parent[node] == 0 { 0.5 } else { 1.0 };
                let evidence = edges.evidence(old_edges[node].node as usize);
                depths[node] = above.below_edge(evidence.map(|whole| half * whole), steps);
            }
        }
        subtrees.retain(|subtree| subtree.tips.len() > 3);
        for subtree in &mut subtrees {
            match cut.is_single_copy && species_of.is_none() {
                true => subtree.n_species = subtree.tips.len() - 1,
                false => subtree.draw_turns(species_of.is_some()),
            }
            subtree.tips.shrink_to_fit();
        }
        subtrees.retain(|subtree| subtree.n_species >= 3);
        limit_says(&mut subtrees);
        Self { subtrees, mean_length, step, root: Some(root) }
    }
}
