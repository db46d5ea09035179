//! The species tree without some clades, and the ways through what remains.

use fastrand::Rng;

use super::working_tree::clade_sizes;
use crate::trees::rooted::RootedTree;

/// How many species are drawn to stand for one direction. A family uses the first that it has.
pub const DRAWS: usize = 16;

/// A move along one edge of the species tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub from: usize,
    pub to: usize,
}

impl Step {
    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from }
    }
}

/// A node at which the way divides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fork {
    pub back: Step,
    pub onward: [Step; 2],
}

impl Fork {
    pub fn node(&self) -> usize {
        self.back.from
    }
}

/// The tree less the clades that are set aside: the one being placed, and the hybrids found so far,
/// which could mimic or hide another.
#[derive(Clone)]
pub struct Pruned<'a> {
    pub tree: &'a RootedTree,
    sizes: &'a [usize],
    /// None lies within another.
    pub set_aside: Vec<usize>,
}

/// What every [`Pruned`] tree is made from.
pub struct Unpruned<'a> {
    pub tree: &'a RootedTree,
    sizes: Vec<usize>,
}

impl<'a> Unpruned<'a> {
    pub fn new(tree: &'a RootedTree) -> Self {
        Self { tree, sizes: clade_sizes(&tree.tree) }
    }

    pub fn without(&self, clades: impl Iterator<Item = usize>) -> Pruned<'_> {
        let whole = Pruned { tree: self.tree, sizes: &self.sizes, set_aside: Vec::new() };
        clades.fold(whole, |pruned, clade| pruned.without(clade))
    }
}

impl Pruned<'_> {
    pub fn without(&self, clade: usize) -> Self {
        let mut set_aside = self.set_aside.clone();
        if !self.is_set_aside(clade) {
            set_aside.retain(|&other| !self.tree.contains(clade, other));
            set_aside.push(clade);
        }
        Self { set_aside, ..*self }
    }

    /// Without all that lies ahead of the step.
    pub fn without_ahead(&self, step: Step) -> Self {
        if step.to > step.from {
            return self.without(step.to);
        }
        let ancestors = std::iter::successors(Some(step.from), |&v| Some(self.tree.parent(v)));
        let beside = ancestors.take_while(|&node| node > 0).map(|node| self.tree.sibling(node));
        beside.fold(self.clone(), |rest, clade| rest.without(clade))
    }

    fn is_set_aside(&self, node: usize) -> bool {
        self.set_aside.iter().any(|&clade| self.tree.contains(clade, node))
    }

    /// How many of the `leaves`, which are in order, are set aside.
    #[inline(always)]
    pub fn count_set_aside(&self, leaves: &[u32]) -> usize {
        let within = |&clade: &usize| {
            let later = &leaves[leaves.partition_point(|&leaf| (leaf as usize) < clade)..];
            later.partition_point(|&leaf| self.tree.contains(clade, leaf as usize))
        };
        self.set_aside.iter().map(within).sum()
    }

    fn species_below(&self, node: usize) -> usize {
        let within = self.set_aside.iter().filter(|&&clade| self.tree.contains(node, clade));
        match self.is_set_aside(node) {
            true => 0,
            false => self.sizes[node] - within.map(|&clade| self.sizes[clade]).sum::<usize>(),
        }
    }

    /// Whether the node is a leaf that remains, or has species left below both its children.
    pub fn is_clade(&self, node: usize) -> bool {
        match self.tree.tree.is_leaf(node) {
            true => !self.is_set_aside(node),
            false => self.tree.children(node).iter().all(|&child| self.species_below(child) > 0),
        }
    }

    /// The clade that remains below the step's edge.
    pub fn clade_below(&self, step: Step) -> usize {
        let mut node = step.from.max(step.to);
        while !self.is_clade(node) && !self.tree.tree.is_leaf(node) {
            let [first, second] = self.tree.children(node);
            node = if self.species_below(first) > 0 { first } else { second };
        }
        node
    }

    fn species_ahead(&self, step: Step) -> usize {
        match step.to > step.from {
            true => self.species_below(step.to),
            false => self.species_below(0) - self.species_below(step.from),
        }
    }

    fn onward(&self, step: Step) -> impl Iterator<Item = Step> {
        let node = step.to;
        let children = (!self.tree.tree.is_leaf(node)).then(|| self.tree.children(node));
        let parent = (node > 0).then(|| self.tree.parent(node));
        let next = children.into_iter().flatten().chain(parent).filter(move |&to| to != step.from);
        next.map(move |to| Step { from: node, to }).filter(|&next| self.species_ahead(next) > 0)
    }

    /// The first fork that the step leads to, or else the step that ends at a leaf.
    pub fn fork_after(&self, mut step: Step) -> Result<Fork, Step> {
        loop {
            let mut onward = self.onward(step);
            match (onward.next(), onward.next()) {
                (Some(a), Some(b)) => return Ok(Fork { back: step.reversed(), onward: [a, b] }),
                (Some(only), None) => step = only,
                _ => return Err(step),
            }
        }
    }

    /// Leaves that lie ahead of the step. Each node divides its draws evenly between its two ways, so
    /// near leaves come oftener. A coin is tossed only where one draw is left.
    pub fn draw(&self, step: Step, rng: &mut Rng) -> [u32; DRAWS] {
        // Each step with the first of its places among the draws, and the stride to the next.
        let (mut drawn, mut pending) = ([0; DRAWS], vec![(step, 0, 1)]);
        while let Some((step, first, stride)) = pending.pop() {
            match self.fork_after(step) {
                Err(last) => drawn[first..]
                    .iter_mut()
                    .step_by(stride)
                    .for_each(|entry| *entry = last.to as u32),
                Ok(Fork { onward, .. }) if stride == DRAWS => {
                    pending.push((onward[usize::from(rng.bool())], first, stride));
                }
                Ok(Fork { onward: [a, b], .. }) => {
                    pending.extend([(a, first, 2 * stride), (b, first + stride, 2 * stride)]);
                }
            }
        }
        drawn
    }
}
