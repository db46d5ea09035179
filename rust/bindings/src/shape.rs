//! Trees as Python sees them: two lists in preorder, with -1 for no parent and no label.

use mulrf_core::Tree;
use pyo3::prelude::*;

pub type Shape = (Vec<i32>, Vec<i32>);

pub fn to_shape(tree: &Tree) -> Shape {
    let signed = |values: &[u32]| values.iter().map(|value| value.cast_signed()).collect();
    (signed(&tree.parent), signed(&tree.label))
}

pub fn to_tree((parents, labels): Shape) -> Tree {
    let unsigned = |values: Vec<i32>| values.into_iter().map(i32::cast_unsigned).collect();
    Tree { parent: unsigned(parents), label: unsigned(labels), support: Vec::new() }
}

/// The unrooted tree on the leaves whose new label is not negative.
#[pyfunction]
pub fn restricted(shape: Shape, new_labels: Vec<i32>) -> Shape {
    let tree = to_tree(shape);
    let mut kept = tree.restricted(|node| new_labels[tree.label[node] as usize] >= 0);
    kept.relabel(&new_labels.into_iter().map(i32::cast_unsigned).collect::<Vec<_>>());
    to_shape(&kept)
}

/// The tree rooted above `node`, and for each new node the old node whose edge is above it.
#[pyfunction]
pub fn rerooted(shape: Shape, node: usize) -> (Shape, Vec<i32>) {
    let mut tree = to_tree(shape);
    // Supports follow their edges, and node numbers are exact in an f32 far past the species limit.
    tree.support = (0..tree.n_nodes()).map(|node| node as f32).collect();
    let rooted = tree.rerooted(node);
    let edges = (0..rooted.n_nodes()).map(|node| rooted.support(node).map_or(0, |old| old as i32));
    (to_shape(&rooted), edges.collect())
}
