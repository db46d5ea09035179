//! The best of two trees, region by region.
//!
//! The splits that two trees share cut both into corresponding regions. A node's earnings depend
//! only on how it divides the species, so each region can be taken from either tree, and one
//! perturbation of a large tree serves as many independent trials.

use super::climb::Scored;
use crate::trees::binary::BinaryTree;
use crate::trees::tree::NONE;

/// For each node of `other`, the node of `base` with the same species below it.
fn twins(base: &BinaryTree, other: &BinaryTree) -> Vec<u32> {
    let mut lca = vec![0; other.n_nodes()];
    for node in other.lower_nodes().rev() {
        lca[node as usize] = other.leaf(node).map_or_else(
            || {
                let [a, b] = other.children(node).map(|child| lca[child as usize]);
                base.ancestors().lca(a, b)
            },
            |species| base.node_of(species),
        );
    }
    let twin =
        |(node, lca)| if base.subtree_size(lca) == other.subtree_size(node) { lca } else { NONE };
    (0..).zip(lca).map(twin).collect()
}

/// For each node, the nearest node at or above it that `shared` names.
fn regions(tree: &BinaryTree, mut shared: Vec<u32>) -> Vec<u32> {
    for node in tree.lower_nodes() {
        if shared[node as usize] == NONE {
            shared[node as usize] = shared[tree.parent(node) as usize];
        }
    }
    shared
}

/// `base`, with each region in which `other` earns at least `least_gain` more taken from `other`.
pub fn fuse(base: &Scored, other: &Scored, least_gain: i64) -> Scored {
    let (tree, nodes) = (&base.tree, base.tree.n_nodes());
    let twin = twins(tree, &other.tree);
    let mut shared = vec![NONE; nodes];
    twin.iter().filter(|&&node| node != NONE).for_each(|&node| shared[node as usize] = node);
    let (base_region, other_region) = (regions(tree, shared), regions(&other.tree, twin.clone()));
    let mut gain = vec![0; nodes];
    for node in 0..nodes {
        gain[base_region[node] as usize] -= base.earnings[node];
        gain[other_region[node] as usize] += other.earnings[node];
    }
    let replaced = |region: u32| gain[region as usize] >= least_gain;

    let other_vertex = |node: u32| match twin[node as usize] {
        NONE => other.tree.vertex(node) + nodes as u32,
        shared => tree.vertex(shared),
    };
    let mut earned = vec![0; tree.n_leaves() + 2 * nodes];
    let mut edges = Vec::with_capacity(nodes);
    for node in tree.lower_nodes() {
        let above = tree.parent(node);
        if !replaced(base_region[above as usize]) {
            edges.push((tree.vertex(above), tree.vertex(node)));
            earned[tree.vertex(above) as usize] = base.earnings[above as usize];
        }
        let above = other.tree.parent(node);
        if replaced(other_region[above as usize]) {
            edges.push((other_vertex(above), other_vertex(node)));
            earned[other_vertex(above) as usize] = other.earnings[above as usize];
        }
    }
    let (tree, vertices) = BinaryTree::traced_from_edges(tree.n_leaves(), &edges);
    Scored { tree, earnings: vertices.iter().map(|&vertex| earned[vertex as usize]).collect() }
}
