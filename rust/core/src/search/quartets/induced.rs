//! The species tree restricted to one subtree, and the branches that the subtree reaches.

use super::nearest::{Group, Leaf, Nearest};
use crate::reduce::subtrees::Subtree;
use crate::trees::rooted::RootedTree;

/// One of the three directions from a fork, which goes by its index.
#[derive(Clone, Copy, Debug)]
pub enum Way {
    Below { fork: u32, side: u8 },
    Above { fork: u32 },
}

impl Way {
    #[inline(always)]
    fn both_below(fork: u32) -> [Self; 2] {
        [Self::Below { fork, side: 0 }, Self::Below { fork, side: 1 }]
    }
}

/// Where a [`Way`] leads.
pub enum Ahead<'a> {
    Nothing,
    Species(&'a [Leaf]),
    Fork([Way; 2]),
}

/// What hangs from one side of a fork.
#[derive(Clone, Copy)]
pub struct Side {
    pub nearest: Nearest,
    /// The next fork or leaf down, as a node of the species tree.
    pub node: u32,
    /// That fork's index.
    fork: Option<u32>,
    /// Or where that species' leaves start and end.
    leaves: [u16; 2],
}

/// A node of the species tree with species of the subtree below both of its children.
pub struct Fork {
    pub node: u32,
    pub below: [Side; 2],
    pub above: Nearest,
    /// The next fork up, and the side of it on which this one hangs.
    hangs_from: Option<(u32, u8)>,
}

impl Fork {
    #[inline(always)]
    pub fn groups(&self) -> [Group; 2] {
        [self.below[0].nearest.group(), self.below[1].nearest.group()]
    }
}

/// The species tree restricted to one subtree. Its buffers serve one subtree after another.
#[derive(Default)]
pub struct InducedTree {
    /// Children before parents.
    pub forks: Vec<Fork>,
    leaves: Vec<Leaf>,
    open: Vec<(u32, Side)>,
}

impl InducedTree {
    #[inline(always)]
    pub fn load(&mut self, tree: &RootedTree, subtree: &Subtree) {
        let tips = (1..=u16::MAX).zip(&subtree.tips[1..]);
        self.leaves.clear();
        self.leaves.extend(
            tips.map(|(at, tip)| Leaf::new(tree.node_of(tip.species.into()), tip.turn, at)),
        );
        self.leaves.sort_unstable();
        self.forks.clear();
        let mut end = 0;
        for own in self.leaves.chunk_by(|a, b| a.node() == b.node()) {
            let (node, species) = (own[0].node(), subtree.tips[usize::from(own[0].tip())].species);
            let leaves = [end, end + own.len() as u16];
            let mut side =
                Side { nearest: Nearest::of_species(species, own), node, fork: None, leaves };
            end = leaves[1];
            let next = self.leaves.get(usize::from(end));
            let gap = next.map(|next| tree.ancestors.lca(node, next.node()));
            while let Some((node, left)) = self.open.pop_if(|open| Some(open.0) > gap) {
                let (nearest, fork) = (left.nearest.joined(&side.nearest), self.forks.len() as u32);
                let (below, above) = ([left, side], Nearest::EMPTY);
                self.forks.push(Fork { node, below, above, hangs_from: None });
                side = Side { nearest, node, fork: Some(fork), leaves };
            }
            self.open.extend(gap.map(|gap| (gap, side)));
        }
        for index in (0..self.forks.len()).rev() {
            for side in 0..2 {
                let fork = &self.forks[index];
                if let Some(child) = fork.below[side].fork {
                    let above = fork.below[1 - side].nearest.joined(&fork.above);
                    let child = &mut self.forks[child as usize];
                    (child.above, child.hangs_from) = (above, Some((index as u32, side as u8)));
                }
            }
        }
    }

    /// The top fork is none in the unrooted tree, so a way leads through it.
    #[inline(always)]
    pub fn ahead(&self, way: Way) -> Ahead<'_> {
        let (fork, side) = match way {
            Way::Below { fork, side } => (fork, side),
            Way::Above { fork } => match self.forks[fork as usize].hangs_from {
                None => return Ahead::Nothing,
                Some((fork, side)) if self.forks[fork as usize].hangs_from.is_none() => {
                    (fork, 1 - side)
                }
                Some((fork, side)) => {
                    return Ahead::Fork([Way::Below { fork, side: 1 - side }, Way::Above { fork }]);
                }
            },
        };
        match self.forks[fork as usize].below[usize::from(side)] {
            Side { fork: Some(fork), .. } => Ahead::Fork(Way::both_below(fork)),
            Side { leaves: [start, end], .. } => {
                Ahead::Species(&self.leaves[start.into()..end.into()])
            }
        }
    }

    #[inline(always)]
    fn nearest(&self, way: Way) -> &Nearest {
        match way {
            Way::Below { fork, side } => {
                &self.forks[fork as usize].below[usize::from(side)].nearest
            }
            Way::Above { fork } => &self.forks[fork as usize].above,
        }
    }

    /// The fork on one side of another, if a single edge of the species tree joins them.
    #[inline(always)]
    fn next_fork(&self, tree: &RootedTree, fork: &Fork, side: usize) -> Option<u32> {
        let Side { node, fork: index, .. } = fork.below[side];
        index.filter(|_| tree.tree.parent[node as usize] == fork.node)
    }

    /// Each terminal branch at whose inner end the subtree has species on both other sides, with the
    /// group of its own species and those of the other sides.
    pub fn for_each_leaf(&self, tree: &RootedTree, mut visit: impl FnMut(usize, &[Group; 3])) {
        for fork in &self.forks {
            for (side, own) in fork.below.iter().enumerate() {
                if own.fork.is_some() || tree.tree.parent[own.node as usize] != fork.node {
                    continue;
                }
                let neighbors = if fork.node == 0 {
                    self.next_fork(tree, fork, 1 - side)
                        .map(|next| self.forks[next as usize].below.map(|side| side.nearest))
                } else {
                    Some([fork.below[1 - side].nearest, fork.above])
                };
                if let Some([first, last]) = neighbors.filter(|[_, last]| !last.is_empty()) {
                    let groups = [own.nearest.group(), first.group(), last.group()];
                    visit(tree.branch(own.node as usize), &groups);
                }
            }
        }
    }

    /// Each `wanted` branch whose four parts all have something of the subtree, with the ways to them
    /// in the order of [`RootedTree::around`], and whether the subtree's root is in the last. It is
    /// if `rooted_at_duplication`, and that part lies above.
    #[inline(always)]
    pub fn for_each_quadripartition(
        &self,
        tree: &RootedTree,
        rooted_at_duplication: bool,
        wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(usize, [Way; 4], bool),
    ) {
        for (index, fork) in (0..).zip(&self.forks) {
            let next = [0, 1].map(|side| self.next_fork(tree, fork, side));
            if fork.node == 0 {
                if let ([Some(first), Some(second)], true) = (next, wanted(1)) {
                    let ([a, b], [c, d]) = (Way::both_below(first), Way::both_below(second));
                    visit(1, [a, b, c, d], false);
                }
                continue;
            }
            for (side, lower) in (0..).zip(next) {
                let branch = fork.below[usize::from(side)].node as usize;
                let Some(lower) = lower.filter(|_| wanted(branch)) else { continue };
                if rooted_at_duplication || !fork.above.is_empty() {
                    let ([a, b], c) =
                        (Way::both_below(lower), Way::Below { fork: index, side: 1 - side });
                    visit(branch, [a, b, c, Way::Above { fork: index }], rooted_at_duplication);
                }
            }
        }
    }

    /// The same branches, with the groups of their parts.
    #[inline(always)]
    pub fn for_each_branch(
        &self,
        tree: &RootedTree,
        rooted_at_duplication: bool,
        wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(usize, &[Group; 4]),
    ) {
        self.for_each_quadripartition(
            tree,
            rooted_at_duplication,
            wanted,
            #[inline(always)]
            |branch, [a, b, c, d], has_root| {
                let last = self.nearest(d);
                let d = if has_root { last.group_with_root() } else { last.group() };
                visit(
                    branch,
                    &[self.nearest(a).group(), self.nearest(b).group(), self.nearest(c).group(), d],
                );
            },
        );
    }
}
