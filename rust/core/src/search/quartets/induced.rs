//! The species tree restricted to one subtree, and the branches that the subtree reaches.

use super::nearest::{Group, Nearest};
use crate::reduce::subtrees::Subtree;
use crate::trees::rooted::RootedTree;
use crate::trees::sorted_set::SortedSet;
use crate::trees::tree::NONE;

/// One of the three directions from a fork. Each goes by a vertex of the induced tree.
#[derive(Clone, Copy, Debug)]
enum Way {
    /// Down into the vertex.
    Below(u32),
    /// Up out of it.
    Above(u32),
}

/// The four parts around an internal branch.
#[derive(Clone, Copy)]
struct Quadripartition {
    branch: usize,
    /// In the order of [`RootedTree::around`].
    ways: [Way; 4],
    /// Whether the subtree's root is in the last. It is if a duplication is there, and that part lies above.
    has_root: bool,
}

/// A species of the subtree, or a *fork*: a node with such species below both of its children.
#[derive(Clone, Copy)]
struct Vertex {
    /// In the species tree.
    node: u32,
    /// The next vertices down from a fork.
    below: [u32; 2],
    /// The next fork up, or `NONE`.
    above: u32,
}

/// The species tree restricted to one subtree. Its buffers serve one subtree after another.
#[derive(Default)]
pub struct InducedTree {
    /// The species in the tree's order, and then the forks, children before parents.
    vertices: Vec<Vertex>,
    species: SortedSet,
    /// In order of species and turn, and where those of each species start.
    tips: Vec<u16>,
    starts: Vec<u32>,
    /// For each leaf of the species tree that the subtree has, its vertex.
    vertex_at: Vec<u32>,
    open: Vec<(u32, u32)>,
    /// For each vertex, the tips nearest to it on either side.
    nearest_below: Vec<Nearest>,
    nearest_above: Vec<Nearest>,
}

impl InducedTree {
    #[inline(always)]
    pub fn load(&mut self, tree: &RootedTree, subtree: &Subtree) {
        self.sort_tips(tree, subtree);
        let (species, vertices) = (self.species.members(), &mut self.vertices);
        vertices.clear();
        vertices.extend(species.iter().map(|&node| Vertex { node, below: [NONE; 2], above: NONE }));
        for (at, &leaf) in species.iter().enumerate() {
            let gap = species.get(at + 1).map(|&next| tree.ancestors.lca(leaf, next));
            let mut right = at as u32;
            while let Some((node, left)) = self.open.pop_if(|open| Some(open.0) > gap) {
                let fork = vertices.len() as u32;
                (vertices[left as usize].above, vertices[right as usize].above) = (fork, fork);
                vertices.push(Vertex { node, below: [left, right], above: NONE });
                right = fork;
            }
            if let Some(gap) = gap {
                self.open.push((gap, right));
            }
        }
    }

    #[inline(always)]
    fn sort_tips(&mut self, tree: &RootedTree, subtree: &Subtree) {
        let Self { species, tips, starts, vertex_at, .. } = self;
        let nodes = || subtree.tips[1..].iter().map(|tip| tree.node_of(tip.species.into()));
        species.load(nodes(), tree.n_nodes());
        vertex_at.resize(tree.n_nodes(), 0);
        (0..).zip(species.members()).for_each(|(vertex, &node)| vertex_at[node as usize] = vertex);
        starts.clear();
        starts.extend(0..species.members().len() as u32 + 1);
        if subtree.repeats_species() {
            starts.fill(0);
            nodes().for_each(|node| starts[vertex_at[node as usize] as usize + 1] += 1);
            (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        }
        tips.resize(subtree.tips.len() - 1, 0);
        for (at, (tip, node)) in subtree.tips[1..].iter().zip(nodes()).enumerate() {
            let first = starts[vertex_at[node as usize] as usize] as usize;
            tips[first + usize::from(tip.turn)] = at as u16 + 1;
        }
    }

    /// Whatever gives groups needs this first.
    #[inline(always)]
    pub fn find_nearest(&mut self, subtree: &Subtree) {
        let Self { vertices, tips, starts, nearest_below: below, nearest_above: above, .. } = self;
        below.resize(vertices.len().max(below.len()), Nearest::EMPTY);
        above.resize(below.len(), Nearest::EMPTY);
        for (nearest, ends) in below.iter_mut().zip(starts.windows(2)) {
            let of_species = &tips[ends[0] as usize..ends[1] as usize];
            *nearest =
                Nearest::of_species(subtree.tips[usize::from(of_species[0])].species, of_species);
        }
        let forks = starts.len() - 1..vertices.len();
        for fork in forks.clone() {
            let [left, right] = vertices[fork].below;
            below[fork] = below[left as usize].joined(&below[right as usize]);
        }
        for fork in forks.rev() {
            above[fork] = match vertices.get(vertices[fork].above as usize) {
                None => Nearest::EMPTY,
                Some(Vertex { below: [left, right], .. }) => below[(left + right) as usize - fork]
                    .joined(&above[vertices[fork].above as usize]),
            };
        }
    }

    #[inline(always)]
    fn vertex(&self, vertex: u32) -> &Vertex {
        &self.vertices[vertex as usize]
    }

    #[inline(always)]
    fn is_fork(&self, vertex: u32) -> bool {
        vertex as usize >= self.species.members().len()
    }

    #[inline(always)]
    fn ways_below(&self, fork: u32) -> [Way; 2] {
        let [left, right] = self.vertex(fork).below;
        [Way::Below(left), Way::Below(right)]
    }

    /// The other vertex below the fork that this one hangs from.
    #[inline(always)]
    fn sibling(&self, vertex: u32) -> u32 {
        let [left, right] = self.vertex(self.vertex(vertex).above).below;
        left + right - vertex
    }

    /// Whether a single edge of the species tree joins the vertex to the fork above it.
    #[inline(always)]
    fn is_next_to_fork(&self, tree: &RootedTree, vertex: u32) -> bool {
        let Vertex { node, above, .. } = *self.vertex(vertex);
        above != NONE && tree.tree.parent[node as usize] == self.vertex(above).node
    }

    #[inline(always)]
    fn nearest(&self, way: Way) -> &Nearest {
        match way {
            Way::Below(vertex) => &self.nearest_below[vertex as usize],
            Way::Above(fork) => &self.nearest_above[fork as usize],
        }
    }

    #[inline(always)]
    fn groups(&self, [a, b, c]: [Way; 3]) -> [Group; 3] {
        [self.nearest(a).group(), self.nearest(b).group(), self.nearest(c).group()]
    }

    #[inline(always)]
    fn forks(&self) -> std::ops::Range<u32> {
        self.species.members().len() as u32..self.vertices.len() as u32
    }

    /// Each fork but the top one: its node, and the groups on its two sides and above it.
    #[inline(always)]
    pub fn forks_below_top(&self) -> impl Iterator<Item = (usize, [Group; 3])> {
        self.forks().filter(|&fork| self.vertex(fork).above != NONE).map(|fork| {
            let [left, right] = self.ways_below(fork);
            (self.vertex(fork).node as usize, self.groups([left, right, Way::Above(fork)]))
        })
    }

    /// Each terminal branch at whose inner end the subtree has species on both other sides, with the
    /// group of its own species and those of the other sides.
    #[inline(always)]
    pub fn for_each_leaf(&self, tree: &RootedTree, mut visit: impl FnMut(usize, &[Group; 3])) {
        for leaf in (0..self.forks().start).filter(|&leaf| self.is_next_to_fork(tree, leaf)) {
            let (fork, sibling) = (self.vertex(leaf).above, self.sibling(leaf));
            let [first, last] = match self.vertex(fork) {
                Vertex { node: 0, .. }
                    if self.is_fork(sibling) && self.is_next_to_fork(tree, sibling) =>
                {
                    self.ways_below(sibling)
                }
                Vertex { above: NONE, .. } => continue,
                _ => [Way::Below(sibling), Way::Above(fork)],
            };
            let branch = tree.branch(self.vertex(leaf).node as usize);
            visit(branch, &self.groups([Way::Below(leaf), first, last]));
        }
    }

    /// The branch above a fork, if it is `wanted` and all its four parts have something of the subtree.
    #[inline(always)]
    fn quadripartition(
        &self,
        tree: &RootedTree,
        rooted_at_duplication: bool,
        wanted: impl Fn(usize) -> bool,
        lower: u32,
    ) -> Option<Quadripartition> {
        let Vertex { node, above: upper, .. } = *self.vertex(lower);
        if !(wanted(node as usize) && self.is_next_to_fork(tree, lower)) {
            return None;
        }
        let ([a, b], beside) = (self.ways_below(lower), self.sibling(lower));
        let ([c, d], has_root) = match *self.vertex(upper) {
            Vertex { node: 0, .. }
                if node == 1 && self.is_fork(beside) && self.is_next_to_fork(tree, beside) =>
            {
                (self.ways_below(beside), false)
            }
            Vertex { node: 0, .. } => return None,
            Vertex { above: NONE, .. } if !rooted_at_duplication => return None,
            _ => ([Way::Below(beside), Way::Above(upper)], rooted_at_duplication),
        };
        Some(Quadripartition { branch: node as usize, ways: [a, b, c, d], has_root })
    }

    /// Whether the subtree has a vote on any `wanted` branch.
    #[inline(always)]
    pub fn reaches(
        &self,
        tree: &RootedTree,
        rooted_at_duplication: bool,
        wanted: impl Fn(usize) -> bool,
    ) -> bool {
        self.forks()
            .any(|fork| self.quadripartition(tree, rooted_at_duplication, &wanted, fork).is_some())
    }

    /// Each `wanted` branch that it has a vote on, with the groups of its parts.
    #[inline(always)]
    pub fn for_each_branch(
        &self,
        tree: &RootedTree,
        rooted_at_duplication: bool,
        wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(usize, &[Group; 4]),
    ) {
        for fork in self.forks() {
            let found = self.quadripartition(tree, rooted_at_duplication, &wanted, fork);
            if let Some(Quadripartition { branch, ways: [a, b, c, d], has_root }) = found {
                let ([a, b, c], last) = (self.groups([a, b, c]), self.nearest(d));
                let d = if has_root { last.group_with_root() } else { last.group() };
                visit(branch, &[a, b, c, d]);
            }
        }
    }
}
