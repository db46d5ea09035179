//! A rooted binary species tree, with what is needed to look around its branches.

use super::binary::BinaryTree;
use super::range_min::Ancestors;
use super::tree::{NONE, Tree};

/// Both edges at the root lie on one *branch*, which node 1 stands for. Any other branch is the edge
/// above its node.
#[derive(Clone, Debug)]
pub struct RootedTree {
    pub tree: Tree,
    pub ancestors: Ancestors,
    end: Vec<u32>,
    node_of: Vec<u32>,
}

/// A species tree without some of its species. The others are numbered anew.
pub struct Restricted {
    pub tree: RootedTree,
    /// For each node, the node that it was.
    pub origins: Vec<usize>,
    /// For each species by its old number, its leaf, or `NONE`.
    pub node_of: Vec<u32>,
}

impl RootedTree {
    /// `tree` has two children at each internal node, and each of the labels `0..n` once.
    pub fn new(tree: Tree) -> Self {
        let node_of = tree.leaf_nodes();
        Self { ancestors: Ancestors::new(&tree.parent), end: tree.ends(), node_of, tree }
    }

    pub fn n_nodes(&self) -> usize {
        self.tree.n_nodes()
    }

    pub fn node_of(&self, species: u32) -> u32 {
        self.node_of[species as usize]
    }

    pub fn parent(&self, node: usize) -> usize {
        self.tree.parent[node] as usize
    }

    pub fn children(&self, node: usize) -> [usize; 2] {
        [node + 1, self.end[node + 1] as usize]
    }

    pub fn sibling(&self, node: usize) -> usize {
        let [first, second] = self.children(self.parent(node));
        first + second - node
    }

    /// The node and all those below it.
    pub fn clade(&self, node: usize) -> std::ops::Range<usize> {
        node..self.end[node] as usize
    }

    pub fn contains(&self, ancestor: usize, node: usize) -> bool {
        self.clade(ancestor).contains(&node)
    }

    /// The node that stands for the branch on which the edge above `node` lies.
    pub fn branch(&self, node: usize) -> usize {
        if self.parent(node) == 0 { 1 } else { node }
    }

    /// The nodes at the two ends of a branch, the one that stands for it first.
    pub fn ends_of(&self, branch: usize) -> [usize; 2] {
        [branch, if branch == 1 { self.sibling(1) } else { self.parent(branch) }]
    }

    /// Whether `node` stands for a branch that ends at no leaf.
    pub fn is_internal_branch(&self, node: usize) -> bool {
        node > 0
            && self.branch(node) == node
            && self.ends_of(node).iter().all(|&end| !self.tree.is_leaf(end))
    }

    /// The quadripartition of an internal branch, by their top nodes: two below it, then two
    /// beyond it. The last is `None` where it is all that lies above the branch's upper end.
    pub fn around(&self, branch: usize) -> ([usize; 3], Option<usize>) {
        let ([a, b], beyond) = (self.children(branch), self.sibling(branch));
        match branch {
            1 => ([a, b, beyond + 1], Some(self.children(beyond)[1])),
            _ => ([a, b, beyond], None),
        }
    }

    /// The two other branches at the inner end of a terminal one: the sibling's, then the parent's.
    pub fn beside_terminal(&self, branch: usize) -> [usize; 2] {
        match self.ends_of(branch) {
            [leaf, inner] | [inner, leaf] if branch == 1 && self.tree.is_leaf(leaf) => {
                self.children(inner)
            }
            _ => [self.sibling(branch), self.branch(self.parent(branch))],
        }
    }

    /// The same tree with its root on the edge above `node`.
    pub fn rerooted(&self, node: usize) -> Self {
        let (tree, old_edges) = self.tree.traced_rerooted(node);
        // The old root is left with one child.
        let is_old_root =
            |new: usize| old_edges[new].turned && self.parent(old_edges[new].node as usize) == 0;
        Self::new(tree.contracted(is_old_root))
    }

    /// The tree on the species that stay; `None` unless they are three or more.
    pub fn restricted(&self, stays: &[bool]) -> Option<Restricted> {
        let leaf_stays = |&species: &u32| stays.get(species as usize) == Some(&true);
        let mut has_any: Vec<bool> = self.tree.label.iter().map(leaf_stays).collect();
        (1..self.n_nodes()).rev().for_each(|node| has_any[self.parent(node)] |= has_any[node]);
        let (mut tree, mut origins, mut node_of) =
            (Tree::default(), Vec::new(), vec![NONE; stays.len()]);
        let (mut image, mut n_species) = (vec![NONE; self.n_nodes()], 0);
        for node in (0..self.n_nodes()).filter(|&node| has_any[node]) {
            let above = image.get(self.parent(node)).copied().unwrap_or(NONE);
            if self.tree.is_leaf(node) {
                node_of[self.tree.label[node] as usize] = tree.push(above, n_species);
                n_species += 1;
            } else if self.children(node).iter().all(|&child| has_any[child]) {
                image[node] = tree.push(above, NONE);
            } else {
                image[node] = above;
                continue;
            }
            origins.push(node);
        }
        (n_species >= 3).then(|| Restricted { tree: Self::new(tree), origins, node_of })
    }

    /// The tree without its root, and for each node there the branch above it here.
    pub fn unrooted(&self) -> (BinaryTree, Vec<usize>) {
        let n_leaves = self.node_of.len();
        let vertex = |node: usize| self.tree.label[node].min((n_leaves + node) as u32);
        let edges: Vec<_> =
            (1..self.n_nodes()).map(|v| (vertex(self.parent(v)), vertex(v))).collect();
        let (tree, vertices) = BinaryTree::traced_from_edges(n_leaves, &edges);
        let node_at = |node: u32| match vertices[node as usize] as usize {
            species if species < n_leaves => self.node_of[species] as usize,
            inner => inner - n_leaves,
        };
        let branch = |node| self.branch(node_at(node).max(node_at(tree.parent(node))));
        let branches = std::iter::once(0).chain(tree.lower_nodes().map(branch)).collect();
        (tree, branches)
    }
}
