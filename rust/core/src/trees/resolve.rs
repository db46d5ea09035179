//! Binary trees from trees with polytomies or missing species, following a guide tree.

use crate::trees::binary::{BinaryTree, Path};
use crate::trees::tree::{NONE, Tree, children};

/// Collects edges for [`BinaryTree::from_edges`], numbering new vertices as they are needed.
pub(crate) struct Builder {
    pub edges: Vec<(u32, u32)>,
    n_leaves: usize,
    next: u32,
}

impl Builder {
    pub fn new(n_leaves: usize) -> Self {
        Self { edges: Vec::with_capacity(2 * n_leaves), n_leaves, next: n_leaves as u32 }
    }

    pub fn vertex(&mut self) -> u32 {
        self.next += 1;
        self.next - 1
    }

    pub fn join(&mut self, a: u32, b: u32) -> u32 {
        let parent = self.vertex();
        self.edges.extend([(parent, a), (parent, b)]);
        parent
    }

    /// Joins vertices as `guide` joins the nodes that they are paired with.
    fn join_like(&mut self, guide: &BinaryTree, parts: &mut [(u32, u32)]) {
        parts.sort_unstable();
        let mut open: Vec<(u32, u32)> = Vec::new();
        for (index, &(node, mut vertex)) in parts.iter().enumerate() {
            let gap = parts.get(index + 1).map_or(0, |next| guide.ancestors().lca(node, next.0));
            while let Some((_, left)) = open.pop_if(|top| top.0 >= gap) {
                vertex = self.join(left, vertex);
            }
            open.push((gap, vertex));
        }
    }

    pub fn finish(self) -> BinaryTree {
        BinaryTree::from_edges(self.n_leaves, &self.edges)
    }
}

/// A binary tree that refines another.
pub struct Resolved {
    pub tree: BinaryTree,
    /// For each node, the node of the other tree that it is, or is a part of.
    pub origin: Vec<u32>,
}

impl Resolved {
    /// Whether the path has an edge of the other tree, and not only edges that resolving made.
    pub(crate) fn is_original(&self, path: Path) -> bool {
        self.origin[path.lower as usize] != self.origin[path.upper as usize]
    }

    /// Refines an unrooted tree that has each of the labels `0..n` once.
    pub fn arbitrarily(tree: &Tree) -> Self {
        let n_leaves = tree.leaf_labels().count();
        let mut builder = Builder::new(n_leaves);
        let mut owner = vec![NONE; 2 * n_leaves];
        let mut top = tree.label.clone();
        for node in (0..tree.n_nodes()).rev() {
            if tree.is_leaf(node) {
                owner[top[node] as usize] = node as u32;
            }
            let parent = tree.parent[node];
            match top.get(parent as usize).copied() {
                Some(NONE) => top[parent as usize] = top[node],
                Some(sibling) => {
                    top[parent as usize] = builder.join(sibling, top[node]);
                    owner[top[parent as usize] as usize] = parent;
                }
                None => {}
            }
        }
        let (tree, vertices) = BinaryTree::traced_from_edges(n_leaves, &builder.edges);
        Self { tree, origin: vertices.iter().map(|&vertex| owner[vertex as usize]).collect() }
    }
}

/// Resolves each polytomy of an unrooted tree as `guide` relates one leaf from each of its sides.
/// The result's leaves are numbered in the order of [`Tree::leaf_labels`].
pub fn resolve_like(tree: &Tree, guide: &BinaryTree) -> BinaryTree {
    let (nodes, n_leaves) = (tree.n_nodes(), tree.leaf_labels().count());
    if nodes + 2 == 2 * n_leaves {
        return BinaryTree::of_binary(tree);
    }
    let (end, mut builder) = (tree.ends(), Builder::new(n_leaves));
    let mut leaves = 0..;
    // An internal edge gets a vertex of degree two, to which both of its ends attach.
    let socket: Vec<u32> = (0..nodes)
        .map(|node| if tree.is_leaf(node) { leaves.next().unwrap_or(0) } else { builder.vertex() })
        .collect();
    let last_leaf_in = |node: usize| guide.node_of(tree.label[end[node] as usize - 1]);
    let first_leaf = tree.label.iter().position(|&label| label != NONE).unwrap_or(0);
    let mut parts = Vec::new();
    for node in (0..nodes).filter(|&node| !tree.is_leaf(node)) {
        parts.clear();
        parts.extend(children(&end, node).map(|child| (last_leaf_in(child), socket[child])));
        if node > 0 {
            let outside = if node > first_leaf { first_leaf } else { nodes - 1 };
            parts.push((last_leaf_in(outside), socket[node]));
        }
        builder.join_like(guide, &mut parts);
    }
    builder.finish()
}

/// A binary tree on the guide's species that displays `partial`, an unrooted single-copy tree on
/// some of them, and otherwise follows the guide. A guide that displays `partial` is returned.
pub fn complete(partial: &Tree, guide: &BinaryTree) -> BinaryTree {
    let species: Vec<u32> = partial.leaf_labels().collect();
    if species.len() < 4 {
        return guide.clone();
    }
    // Both trees hang from the same species, so that their clusters correspond.
    let backbone = resolve_like(partial, guide);
    let mut anchor = vec![NONE; guide.n_leaves()];
    (0..).zip(&species).for_each(|(leaf, &s)| anchor[s as usize] = backbone.node_of(leaf));
    let guide_tree = guide.to_tree();
    let top_leaf = guide_tree.label.iter().position(|&label| label == species[0]).unwrap_or(0);
    let guide_tree = guide_tree.rerooted(top_leaf);
    let ancestors = backbone.ancestors();

    let mut builder = Builder::new(guide.n_leaves());
    let vertex_of: Vec<u32> = (0..backbone.n_nodes() as u32)
        .map(|node| backbone.leaf(node).map_or_else(|| builder.vertex(), |l| species[l as usize]))
        .collect();
    // Subtrees of missing species are stacked on the edge above a backbone node.
    let mut highest = vertex_of.clone();
    #[derive(Clone, Copy)]
    enum Part {
        Empty,
        Loose { vertex: u32 },
        Anchored { node: u32 },
    }
    let mut parts = vec![Part::Empty; guide_tree.n_nodes()];
    for node in (1..guide_tree.n_nodes()).rev() {
        let (label, parent) = (guide_tree.label[node], guide_tree.parent[node] as usize);
        let part = match anchor.get(label as usize) {
            None => parts[node],
            Some(&NONE) => Part::Loose { vertex: label },
            Some(&node) => Part::Anchored { node },
        };
        parts[parent] = match (parts[parent], part) {
            (Part::Empty, part) | (part, Part::Empty) => part,
            (Part::Loose { vertex: a }, Part::Loose { vertex: b }) => {
                Part::Loose { vertex: builder.join(a, b) }
            }
            (Part::Anchored { node: a }, Part::Anchored { node: b }) => {
                Part::Anchored { node: ancestors.lca(a, b) }
            }
            (Part::Loose { vertex }, Part::Anchored { node })
            | (Part::Anchored { node }, Part::Loose { vertex }) => {
                highest[node as usize] = builder.join(highest[node as usize], vertex);
                Part::Anchored { node }
            }
        };
    }
    for node in backbone.lower_nodes() {
        builder.edges.push((vertex_of[backbone.parent(node) as usize], highest[node as usize]));
    }
    builder.finish()
}
