//! Subtree prune and regraft: the moves, and two ways to score them all.

mod block;
mod cover;
pub mod paper;
pub mod sparse;
mod walker;

use crate::trees::binary::{BinaryTree, Edge, down, reverse};

/// Cuts off the subtree beyond `prune` and attaches it on `regraft`, an edge that points away
/// from the cut and does not touch it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    pub prune: Edge,
    pub regraft: Edge,
}

impl Move {
    /// The nodes that the subtree leaves and passes.
    fn path(self, tree: &BinaryTree) -> impl Iterator<Item = u32> {
        let last = tree.tail(self.regraft);
        std::iter::successors(Some(tree.tail(self.prune)), move |&node| {
            (node != last).then(|| tree.head(tree.toward(node, last)))
        })
    }

    /// For a nearest-neighbour interchange, the node below the edge that it replaces.
    pub fn interchanged_node(self, tree: &BinaryTree) -> Option<u32> {
        let (a, b) = (tree.tail(self.prune), tree.tail(self.regraft));
        (tree.parent(a.max(b)) == a.min(b)).then_some(a.max(b))
    }

    /// Four moves give each interchange, and one gives any other neighbour; this picks one.
    pub fn is_distinct(self, tree: &BinaryTree) -> bool {
        self.interchanged_node(tree).is_none_or(|node| self.prune == down(node + 1))
    }

    pub fn applied_to(self, tree: &BinaryTree) -> BinaryTree {
        let mut batch = Batch::new(tree);
        batch.try_add(self);
        batch.apply()
    }
}

/// Every move that prunes at `prune`.
pub fn moves_from(tree: &BinaryTree, prune: Edge) -> Vec<Move> {
    let mut pending: Vec<Edge> = tree.onward(reverse(prune)).into_iter().flatten().collect();
    let mut moves = Vec::new();
    while let Some(edge) = pending.pop() {
        for regraft in tree.onward(edge).into_iter().flatten() {
            moves.push(Move { prune, regraft });
            pending.push(regraft);
        }
    }
    moves
}

/// Moves whose paths share no node. Their changes of score add up exactly, because a split that
/// one of them can gain or lose has, seen from the other's path, one colour in all but one subtree.
pub struct Batch<'a> {
    tree: &'a BinaryTree,
    claimed: Vec<bool>,
    moves: Vec<Move>,
}

impl<'a> Batch<'a> {
    pub fn new(tree: &'a BinaryTree) -> Self {
        Self { tree, claimed: vec![false; tree.n_nodes()], moves: Vec::new() }
    }

    pub fn try_add(&mut self, candidate: Move) -> bool {
        if candidate.path(self.tree).any(|node| self.claimed[node as usize]) {
            return false;
        }
        candidate.path(self.tree).for_each(|node| self.claimed[node as usize] = true);
        self.moves.push(candidate);
        true
    }

    pub fn apply(self) -> BinaryTree {
        let tree = self.tree;
        // Each directed edge is a socket on its tail; `mate` is the socket it is joined to.
        let mut mate: Vec<Edge> = (0..tree.edges().end).map(reverse).collect();
        for Move { prune, regraft } in self.moves {
            let [a, b] = tree.onward(reverse(prune)).expect("a move prunes at an internal node");
            let joined = |socket: Edge| mate[socket as usize];
            for (from, to) in [(joined(a), joined(b)), (b, joined(regraft)), (a, regraft)] {
                (mate[from as usize], mate[to as usize]) = (to, from);
            }
        }
        let vertex = |socket: Edge| tree.vertex(tree.tail(socket));
        let once = tree.edges().filter(|&socket| socket < mate[socket as usize]);
        let edges: Vec<_> = once.map(|s| (vertex(s), vertex(mate[s as usize]))).collect();
        BinaryTree::from_edges(tree.n_leaves(), &edges)
    }
}
