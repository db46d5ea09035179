//! The species of a subtree that are nearest to each branch of the species tree, in linear time.

use crate::reduce::subtrees::SingleCopySubtree;
use crate::trees::rooted::RootedTree;

/// How many species stand for one part of a quadripartition. More gain nothing, and four fill a
/// vector register.
pub const WIDTH: usize = 4;
/// A species counts this much less for each fork between it and the branch.
const DECAY: f32 = 0.7;
/// The weight of a duplication root in the part that holds the root of the species tree.
const DUPLICATION_ROOT: f32 = 0.2;

const FORK: u64 = 1 << 40;
const RANK: u64 = 1 << 32;
const VACANT: u64 = 1 << 62;

/// The nearest species of one part, in order. From the top, each key holds the forks passed, the
/// rank before the last fork, the species, and the tip. So ties go to each side of a fork in turn.
#[derive(Clone, Copy)]
pub struct Nearest([u64; WIDTH]);

impl Nearest {
    const EMPTY: Self = Self([VACANT; WIDTH]);

    fn one(species: u32, tip: u32) -> Self {
        Self([u64::from(species << 16 | tip), VACANT, VACANT, VACANT])
    }

    pub fn is_empty(&self) -> bool {
        self.0[0] >= VACANT
    }

    #[inline(always)]
    fn joined(&self, other: &Self) -> Self {
        if other.is_empty() {
            return *self;
        }
        // A bitonic merge, which has no branch to mispredict.
        let mut keys: [u64; WIDTH] = std::array::from_fn(|i| self.0[i].min(other.0[WIDTH - 1 - i]));
        for (i, j) in [(0, 2), (1, 3), (0, 1), (2, 3)] {
            (keys[i], keys[j]) = (keys[i].min(keys[j]), keys[i].max(keys[j]));
        }
        Self(std::array::from_fn(|i| (keys[i] & !(FORK - RANK)) + FORK + i as u64 * RANK))
    }

    #[inline(always)]
    pub fn group(&self) -> Group {
        let mut group = self.weighed(WIDTH);
        let total: f32 = group.weights.iter().sum();
        group.weights = group.weights.map(|weight| weight / total);
        group
    }

    /// The group with the subtree's root in place of its fourth species.
    #[inline(always)]
    pub fn group_with_root(&self) -> Group {
        if self.is_empty() {
            return Group::ROOT;
        }
        let mut group = self.weighed(WIDTH - 1);
        let total: f32 = group.weights.iter().sum();
        group.weights = group.weights.map(|weight| weight * (1.0 - DUPLICATION_ROOT) / total);
        (group.tips[group.len], group.weights[group.len]) = (0, DUPLICATION_ROOT);
        group.len += 1;
        group
    }

    #[inline(always)]
    fn weighed(&self, most: usize) -> Group {
        const POWERS: [f32; 64] = {
            let (mut powers, mut forks) = ([1.0; 64], 1);
            while forks < powers.len() {
                (powers[forks], forks) = (powers[forks - 1] * DECAY, forks + 1);
            }
            powers
        };
        let len = self.0[..most].iter().filter(|&&key| key < VACANT).count();
        let weight = |i: usize| POWERS[(self.0[i] / FORK - self.0[0] / FORK).min(63) as usize];
        Group {
            tips: self.0.map(|key| key as u16),
            weights: std::array::from_fn(|i| if i < len { weight(i) } else { 0.0 }),
            len,
        }
    }
}

/// Tips of a subtree that stand for one part. The weights add up to 1, and are 0 from `len` on.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub tips: [u16; WIDTH],
    pub weights: [f32; WIDTH],
    pub len: usize,
}

impl Group {
    /// The root of the subtree alone.
    pub const ROOT: Self = Self { tips: [0; WIDTH], weights: [1.0, 0.0, 0.0, 0.0], len: 1 };

    pub fn members(&self) -> impl Iterator<Item = (u16, f64)> {
        self.tips.into_iter().zip(self.weights.map(f64::from)).take(self.len)
    }

    /// The weighted mean of a value over the tips.
    pub fn mean(&self, value: impl Fn(u16) -> f64) -> f64 {
        self.members().map(|(tip, weight)| weight * value(tip)).sum()
    }
}

/// What hangs from one side of a fork.
#[derive(Clone, Copy)]
pub struct Side {
    pub nearest: Nearest,
    /// The next fork or leaf down, as a node of the species tree.
    pub node: u32,
    /// That fork's index.
    fork: Option<u32>,
}

/// A node of the species tree with species of the subtree below both of its children.
pub struct Fork {
    pub node: u32,
    pub below: [Side; 2],
    pub above: Nearest,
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
    leaves: Vec<u64>,
    open: Vec<(u32, Side)>,
}

impl InducedTree {
    #[inline(always)]
    pub fn load(&mut self, tree: &RootedTree, subtree: &SingleCopySubtree) {
        let tips = (0..).zip(&subtree.tips).skip(1);
        self.leaves.clear();
        self.leaves.extend(tips.map(|(at, tip)| u64::from(tree.node_of(tip.species)) << 32 | at));
        self.leaves.sort_unstable();
        self.forks.clear();
        for (rank, &leaf) in self.leaves.iter().enumerate() {
            let (node, tip) = ((leaf >> 32) as u32, leaf as u32);
            let nearest = Nearest::one(subtree.tips[tip as usize].species, tip);
            let mut side = Side { nearest, node, fork: None };
            let next = self.leaves.get(rank + 1);
            let gap = next.map(|next| tree.ancestors.lca(node, (next >> 32) as u32));
            while let Some((node, left)) = self.open.pop_if(|open| Some(open.0) > gap) {
                let (nearest, fork) = (left.nearest.joined(&side.nearest), self.forks.len() as u32);
                self.forks.push(Fork { node, below: [left, side], above: Nearest::EMPTY });
                side = Side { nearest, node, fork: Some(fork) };
            }
            self.open.extend(gap.map(|gap| (gap, side)));
        }
        for index in (0..self.forks.len()).rev() {
            for side in 0..2 {
                let fork = &self.forks[index];
                if let Some(child) = fork.below[side].fork {
                    self.forks[child as usize].above =
                        fork.below[1 - side].nearest.joined(&fork.above);
                }
            }
        }
    }

    /// The fork on one side of another, if a single edge of the species tree joins them.
    pub fn next_fork(&self, tree: &RootedTree, fork: &Fork, side: usize) -> Option<&Fork> {
        let Side { node, fork: index, .. } = fork.below[side];
        index
            .filter(|_| tree.tree.parent[node as usize] == fork.node)
            .map(|i| &self.forks[i as usize])
    }

    /// Each terminal branch at whose inner end the subtree has species on both other sides, with the
    /// leaf's tip and the groups of those sides.
    pub fn for_each_leaf(&self, tree: &RootedTree, mut visit: impl FnMut(usize, u16, &[Group; 2])) {
        for fork in &self.forks {
            for (side, own) in fork.below.iter().enumerate() {
                if own.fork.is_some() || tree.tree.parent[own.node as usize] != fork.node {
                    continue;
                }
                let neighbors = if fork.node == 0 {
                    self.next_fork(tree, fork, 1 - side)
                        .map(|next| next.below.map(|side| side.nearest))
                } else {
                    Some([fork.below[1 - side].nearest, fork.above])
                };
                if let Some(neighbors) = neighbors.filter(|[_, last]| !last.is_empty()) {
                    let groups = neighbors.map(|nearest| nearest.group());
                    visit(tree.branch(own.node as usize), own.nearest.0[0] as u16, &groups);
                }
            }
        }
    }

    /// Each `wanted` branch whose four parts all have something of the subtree, with their groups
    /// in the order of [`RootedTree::around`]. If `rooted_at_duplication`, the subtree's root
    /// counts as lying above.
    #[inline(always)]
    pub fn for_each_branch(
        &self,
        tree: &RootedTree,
        rooted_at_duplication: bool,
        wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(usize, &[Group; 4]),
    ) {
        for fork in &self.forks {
            let next = [0, 1].map(|side| self.next_fork(tree, fork, side));
            if fork.node == 0 {
                if let ([Some(first), Some(second)], true) = (next, wanted(1)) {
                    let ([a, b], [c, d]) = (first.groups(), second.groups());
                    visit(1, &[a, b, c, d]);
                }
                continue;
            }
            for (side, lower) in next.into_iter().enumerate() {
                let Some(lower) = lower.filter(|lower| wanted(lower.node as usize)) else {
                    continue;
                };
                if rooted_at_duplication || !fork.above.is_empty() {
                    let ([a, b], c) = (lower.groups(), fork.below[1 - side].nearest.group());
                    let d = if rooted_at_duplication {
                        fork.above.group_with_root()
                    } else {
                        fork.above.group()
                    };
                    visit(lower.node as usize, &[a, b, c, d]);
                }
            }
        }
    }
}
