//! A subtree as the wide count reads it: a quartet's weight fades at each node that its paths pass.
//!
//! So a clade of tips that have coalesced counts little more than one lineage. Weights that are shared
//! out at the nodes of a tree come from TREE-QMC (Han and Molloy 2023).
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

use crate::reduce::subtrees::{Depth, EVIDENCE_STEPS, Family, Subtree};
use crate::trees::tree::NONE;

/// At a node, a tip's weight is shared among the ways onward, and multiplied by this. With 1, tips
/// that have coalesced would count as exactly one lineage; but more of them also average out errors.
const GAIN_AT_A_NODE: f32 = 1.2;
/// A quartet keeps this much of its weight for each edge of its middle path. A misplaced gene makes a
/// long one.
const ALONG_THE_MIDDLE: f32 = 0.8;
/// Outer paths of this many mean edge lengths leave a quartet 1/e of its weight.
const FADING_LENGTH: f32 = 32.0;

/// e^−x for x of at least 0, to within 1e-4, in steps that give the same bits on every machine.
#[inline(always)]
pub fn fading(x: f32) -> f32 {
    let y = x.min(16.0) * (1.0 / 16.0);
    let series = 1.0 + y * (1.0 + y * (0.5 + y * (1.0 / 6.0 + y * (1.0 / 24.0))));
    let fourth = (series * series) * (series * series);
    1.0 / ((fourth * fourth) * (fourth * fourth))
}

/// A tip or a node, and the edge above it.
#[derive(Clone, Copy)]
pub struct FadedNode {
    pub parent: u32,
    pub n_children: u32,
    /// The weight of the tips below, as it arrives here.
    pub weight: f64,
    /// The factors of the edge on an outer path, and on a middle one.
    pub outer: f32,
    pub middle: f32,
    pub belief: f32,
}

impl FadedNode {
    const TIP: Self =
        Self { parent: NONE, n_children: 0, weight: 1.0, outer: 1.0, middle: 1.0, belief: 0.0 };

    /// The weight of its tips, as it arrives at its parent.
    #[inline(always)]
    pub fn weight_above(&self) -> f64 {
        self.weight * f64::from(self.outer)
    }
}

/// A node that may get more children.
#[derive(Clone, Copy)]
struct Open {
    /// Of the highest of the nodes that it stands for.
    depth: Depth,
    /// Where its first tip parts from the tip before.
    before: Depth,
    /// Where its children start among the orphans.
    first: usize,
}

/// Without the edges that have no evidence, since a program may have resolved those by the order of
/// the names. Its buffers serve one subtree after another.
#[derive(Default)]
pub struct FadedTree {
    /// Children come before their parent.
    pub nodes: Vec<FadedNode>,
    /// For each tip, its node. The subtree's root is a tip only if a duplication is there.
    pub node_of: Vec<u32>,
    /// The nodes that have no parent yet.
    orphans: Vec<u32>,
    open: Vec<Open>,
}

impl FadedTree {
    #[inline(always)]
    pub fn load(&mut self, family: &Family, subtree: &Subtree) {
        let rate = family.step as f32 / FADING_LENGTH;
        let along = |lower: u32, upper: Depth| fading((lower - upper.length()) as f32 * rate);
        self.nodes.clear();
        self.orphans.clear();
        self.node_of.clear();
        self.node_of.extend((!subtree.rooted_at_duplication).then_some(NONE));
        for (at, tip) in subtree.tips.iter().enumerate().skip(self.node_of.len()) {
            let parting = subtree.tips.get(at + 1).map(|next| next.mrca_depth);
            // A clade hangs from the lower of the places where it parts from its two neighbours.
            let (mut before, after) = (tip.mrca_depth, parting.unwrap_or_default());
            self.node_of.push(self.nodes.len() as u32);
            self.push(FadedNode { outer: along(tip.length, before.max(after)), ..FadedNode::TIP });
            let level = parting.map(Depth::real_evidence);
            while let Some(open) = self.open.pop_if(|open| Some(open.depth.real_evidence()) > level)
            {
                before = open.before;
                let above = before.max(after).min(open.depth);
                let evidence = open.depth.real_evidence() - above.real_evidence();
                let mut node = self.adopt(open.first, level.is_none() && self.open.is_empty());
                node.outer *= along(open.depth.length(), above);
                node.belief = 1.0 - fading(evidence as f32 / EVIDENCE_STEPS);
                self.push(node);
            }
            match self.open.last_mut().filter(|open| Some(open.depth.real_evidence()) == level) {
                Some(open) => open.depth = open.depth.min(after),
                None => {
                    let first = self.orphans.len() - 1;
                    self.open.extend(parting.map(|depth| Open { depth, before, first }));
                }
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, node: FadedNode) {
        self.orphans.push(self.nodes.len() as u32);
        self.nodes.push(node);
    }

    /// The parent of the orphans from `first` on. Its factors are shared between the two edges by which
    /// a path passes it, so that it makes no difference where the subtree is rooted.
    #[inline(always)]
    fn adopt(&mut self, first: usize, is_top: bool) -> FadedNode {
        let (parent, n_children) = (self.nodes.len() as u32, (self.orphans.len() - first) as u32);
        let (outer, middle) = match n_children - u32::from(is_top) {
            1 => (1.0, 1.0),
            ways => ((GAIN_AT_A_NODE / ways as f32).sqrt(), ALONG_THE_MIDDLE.sqrt()),
        };
        let mut weight = 0.0;
        for child in self.orphans.drain(first..) {
            let child = &mut self.nodes[child as usize];
            child.parent = parent;
            child.outer *= outer;
            child.middle *= middle;
            weight += child.weight_above();
        }
        FadedNode { n_children, weight, outer, middle, ..FadedNode::TIP }
    }
}
