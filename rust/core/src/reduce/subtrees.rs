//! Families cut into rooted single-copy subtrees that keep their supports and lengths, for quartets
//! to read.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::decompose::Cut;
use super::evidence::{Edges, MOST_EVIDENCE, SupportScale};
use super::families::Families;
use crate::control::Control;
use crate::trees::tree::{NONE, Tree};

/// Steps in one unit of [`Edges::evidence`].
pub const EVIDENCE_STEPS: f32 = 1024.0;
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

    fn below(self, evidence: u32, length: u32) -> Self {
        let (evidence, length) = (self.evidence() + evidence, self.length() + length);
        Self(u64::from(evidence.min(DEEPEST)) << 32 | u64::from(length.min(DEEPEST)))
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tip {
    pub species: u32,
    /// Its [`Depth::length`].
    pub length: u32,
    /// The depth of its most recent common ancestor with the tip before it.
    pub mrca_depth: Depth,
}

/// Tips in preorder. Tip 0 is the root itself, and has no species.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SingleCopySubtree {
    pub tips: Vec<Tip>,
    /// Whether a duplication is at the root, which is then known to lie outside all the tips.
    pub rooted_at_duplication: bool,
    /// How many species the copies of that duplication share.
    pub shared_species: i32,
    /// A species that the family has just outside that duplication.
    pub outgroup: Option<u32>,
}

impl SingleCopySubtree {
    /// How far its root is to be trusted in rooting the species tree: 0 to 1. A lone extra copy is
    /// often a faulty gene, whose long branch joins the fastest clade.
    pub fn root_credit(&self) -> f64 {
        let overlap = f64::from(self.shared_species) / (self.tips.len() - 1) as f64;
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
        Some(Self { tips, rooted_at_duplication: true, outgroup: None, ..*self })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Family {
    /// Those of three or more species.
    pub subtrees: Vec<SingleCopySubtree>,
    /// The mean edge length in the tree's own unit; `None` if it has no lengths.
    pub mean_length: Option<f64>,
    /// One step of [`Depth::length`], in mean edge lengths.
    pub step: f64,
    /// The node of the gene tree above which it was rooted; `None` with fewer than three leaves.
    pub root: Option<u32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CutFamilies {
    pub families: Vec<Family>,
    /// Of each family; those that count have a mean of 1.
    pub weights: Vec<f64>,
    pub scale: SupportScale,
    pub min_support: Option<f32>,
}

impl CutFamilies {
    /// Edges of less than `min_support` are collapsed.
    pub fn new(families: &Families, scale: SupportScale, min_support: Option<f32>) -> Self {
        Self::watched(families, scale, min_support, &Control::default())
    }

    pub fn watched(
        families: &Families,
        scale: SupportScale,
        min_support: Option<f32>,
        control: &Control,
    ) -> Self {
        control.start_pass(families.trees.len());
        let counted = families.weights.iter().filter(|&&weight| weight > 0.0).count().max(1);
        let mean = (families.weights.iter().sum::<f64>() / counted as f64).max(f64::MIN_POSITIVE);
        let trees =
            families.trees.par_iter().with_max_len(families.trees.len().div_ceil(64).max(1));
        Self {
            families: trees
                .inspect(|_| control.advance(1))
                .map(|tree| Family::new(tree, scale, min_support))
                .collect(),
            weights: families.weights.iter().map(|weight| weight / mean).collect(),
            scale,
            min_support,
        }
    }
}

impl Family {
    /// `tree` must be [`Tree::unrooted`].
    pub fn new(tree: &Tree, scale: SupportScale, min_support: Option<f32>) -> Self {
        let edges = Edges::new(tree, scale, min_support);
        let mean_length = edges.mean_length;
        if tree.n_nodes() < 4 {
            return Self { subtrees: Vec::new(), mean_length, step: 0.0, root: None };
        }
        let lengths: Vec<f64> = (0..tree.n_nodes()).map(|node| edges.length(node)).collect();
        let Cut { rooted, old_edges, is_cut, is_duplicate, shared_species, outgroup, root_share } =
            Cut::balanced(tree, &lengths);
        // The root divides its edge, whose first part leads down to node 1.
        let part = |node: usize| match (rooted.parent[node], node) {
            (0, 1) => root_share,
            (0, _) => 1.0 - root_share,
            _ => 1.0,
        };
        let length = |node: usize| part(node) * lengths[old_edges[node].node as usize];
        let mut heights = vec![0.0; rooted.n_nodes()];
        for node in 1..heights.len() {
            heights[node] = heights[rooted.parent[node] as usize] + length(node);
        }
        let step = heights.iter().copied().fold(1.0, f64::max) / f64::from(DEEPEST / 2);

        let root = Tip { species: NONE, length: 0, mrca_depth: Depth::default() };
        let mut subtrees = vec![SingleCopySubtree {
            tips: vec![root],
            rooted_at_duplication: is_duplicate[0],
            shared_species: shared_species[0],
            outgroup: None,
        }];
        // For each subtree, the highest point passed since its last tip.
        let mut mrca_depth = vec![Depth::default()];
        let mut place = vec![(0, Depth::default()); rooted.n_nodes()];
        for node in (1..rooted.n_nodes()).filter(|&node| !(is_cut[node] && rooted.is_leaf(node))) {
            let (subtree, above) = if is_cut[node] {
                let outgroup = Some(outgroup[node]).filter(|&species| species != NONE);
                subtrees.push(SingleCopySubtree {
                    tips: vec![root],
                    rooted_at_duplication: is_duplicate[node],
                    shared_species: shared_species[node],
                    outgroup,
                });
                mrca_depth.push(Depth::default());
                (subtrees.len() - 1, Depth::default())
            } else {
                place[rooted.parent[node] as usize]
            };
            mrca_depth[subtree] = mrca_depth[subtree].min(above);
            let steps = (length(node) / step + 0.5) as u32;
            if rooted.is_leaf(node) {
                let (species, length) = (rooted.label[node], above.below(0, steps).length());
                let mrca_depth = std::mem::replace(&mut mrca_depth[subtree], Depth(u64::MAX));
                subtrees[subtree].tips.push(Tip { species, length, mrca_depth });
            } else {
                let half = if rooted.parent[node] == 0 { 0.5 } else { 1.0 };
                // One step more, so that an edge with no evidence still resolves its quartets.
                let in_steps = |evidence| (half * evidence * f64::from(EVIDENCE_STEPS)) as u32 + 1;
                let evidence = edges.evidence(old_edges[node].node as usize).map_or(0, in_steps);
                place[node] = (subtree, above.below(evidence, steps));
            }
        }
        subtrees.retain(|subtree| subtree.tips.len() > 3);
        subtrees.iter_mut().for_each(|subtree| subtree.tips.shrink_to_fit());
        Self { subtrees, mean_length, step, root: Some(old_edges[1].node) }
    }
}
