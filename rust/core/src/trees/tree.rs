//! The general tree: any degree, labels may repeat.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// No node, or no label.
pub const NONE: u32 = u32::MAX;

/// A tree as arrays over its nodes in preorder, so that a subtree is a run of indices.
///
/// ```text
/// ((7,8),9);     node    0     1     2  3  4
///                parent  NONE  0     1  1  0
///                label   NONE  NONE  7  8  9
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tree {
    pub parent: Vec<u32>,
    /// A leaf's label or species; `NONE` at an internal node.
    pub label: Vec<u32>,
    /// Support of the edge above each node: NaN, or past the end, where there is none.
    pub support: Vec<f32>,
    /// Length of the edge above each node, likewise. Empty unless a run needs lengths.
    pub length: Vec<f32>,
}

/// An edge of a tree before it was rerooted.
#[derive(Clone, Copy, Debug)]
pub struct OldEdge {
    /// The node that was below it.
    pub node: u32,
    /// Whether that node is above it now.
    pub turned: bool,
}

impl Tree {
    pub fn with_capacity(nodes: usize) -> Self {
        let (parent, label) = (Vec::with_capacity(nodes), Vec::with_capacity(nodes));
        Self { parent, label, ..Self::default() }
    }

    pub fn n_nodes(&self) -> usize {
        self.parent.len()
    }

    pub fn push(&mut self, parent: u32, label: u32) -> u32 {
        self.parent.push(parent);
        self.label.push(label);
        self.parent.len() as u32 - 1
    }

    pub fn is_leaf(&self, node: usize) -> bool {
        self.label[node] != NONE
    }

    pub fn leaf_labels(&self) -> impl Iterator<Item = u32> + '_ {
        self.label.iter().copied().filter(|&label| label != NONE)
    }

    /// The same in place of what `labels` had, and quicker, since no branch hangs on a node's kind.
    pub fn put_leaf_labels(&self, labels: &mut Vec<u32>) {
        labels.resize(self.n_nodes(), NONE);
        let mut count = 0;
        for &label in &self.label {
            labels[count] = label;
            count += usize::from(label != NONE);
        }
        labels.truncate(count);
    }

    /// Edges between two internal nodes.
    pub fn n_internal_edges(&self) -> usize {
        (1..self.n_nodes()).filter(|&node| !self.is_leaf(node)).count()
    }

    /// Sorted, each once.
    pub fn distinct_labels(&self) -> Vec<u32> {
        let mut labels: Vec<u32> = self.leaf_labels().collect();
        labels.sort_unstable();
        labels.dedup();
        labels
    }

    /// One more than the greatest label.
    pub fn label_bound(&self) -> usize {
        self.label.iter().map(|label| label.wrapping_add(1)).max().unwrap_or(0) as usize
    }

    /// How many of the labels differ.
    pub fn n_distinct_labels(&self) -> usize {
        let last = self.label_bound();
        if last > 64 * self.n_nodes() {
            return self.distinct_labels().len();
        }
        let mut seen = vec![0u8; last + 1];
        // Internal nodes all come to place 0, which spares a branch that cannot be predicted.
        self.label.iter().for_each(|label| seen[label.wrapping_add(1) as usize] = 1);
        seen[1..].iter().map(|&seen| u32::from(seen)).sum::<u32>() as usize
    }

    pub fn is_single_copy(&self) -> bool {
        self.n_distinct_labels() == self.leaf_labels().count()
    }

    pub fn relabel(&mut self, new_label: &[u32]) {
        for label in &mut self.label {
            *label = new_label.get(*label as usize).copied().unwrap_or(NONE);
        }
    }

    pub fn support(&self, node: usize) -> Option<f32> {
        self.support.get(node).copied().filter(|value| !value.is_nan())
    }

    pub fn set_support(&mut self, node: usize, value: f32) {
        set(&mut self.support, node, value);
    }

    pub fn length(&self, node: usize) -> Option<f32> {
        self.length.get(node).copied().filter(|value| !value.is_nan())
    }

    /// A negative length counts as 0, and an infinite one as none.
    pub fn set_length(&mut self, node: usize, value: f32) {
        set(&mut self.length, node, if value.is_finite() { value.max(0.0) } else { f32::NAN });
    }

    /// Gives `node` the support and length that `old` has in `from`.
    pub fn copy_edge(&mut self, node: usize, from: &Self, old: usize) {
        from.support(old).into_iter().for_each(|value| self.set_support(node, value));
        from.length(old).into_iter().for_each(|value| set(&mut self.length, node, value));
    }

    /// For each node, one past the last node of its subtree.
    pub fn ends(&self) -> Vec<u32> {
        let mut end: Vec<u32> = (1..=self.n_nodes() as u32).collect();
        for node in (1..self.n_nodes()).rev() {
            let parent = self.parent[node] as usize;
            end[parent] = end[parent].max(end[node]);
        }
        end
    }

    /// For each node of a single-copy tree, a number that stands for the labels below it. That of two
    /// clades together is the XOR of theirs.
    pub fn clade_keys(&self) -> Vec<u64> {
        let key = |&label: &u32| {
            if label == NONE { 0 } else { scrambled(label.into()) }
        };
        let mut keys: Vec<u64> = self.label.iter().map(key).collect();
        (1..keys.len()).rev().for_each(|node| keys[self.parent[node] as usize] ^= keys[node]);
        keys
    }

    /// If the root has two children, the number of leaves below the first. Unrooting keeps the order
    /// of the leaves, so this still finds the root's edge afterwards.
    pub fn root_split(&self) -> Option<u32> {
        let mut later = (2..self.n_nodes()).filter(|&node| self.parent[node] == 0);
        let second = later.next().filter(|_| later.next().is_none())?;
        Some((1..second).filter(|&node| self.is_leaf(node)).count() as u32)
    }

    /// The rooted tree with each polytomy resolved as a ladder, and without supports or lengths.
    pub fn bifurcated(&self) -> Self {
        let end = self.ends();
        let (mut result, mut rung) = (Self::default(), vec![NONE; self.n_nodes()]);
        rung[0] = result.push(NONE, self.label[0]);
        for node in 1..self.n_nodes() {
            let parent = self.parent[node] as usize;
            if node > parent + 1 && end[node] < end[parent] {
                rung[parent] = result.push(rung[parent], NONE);
            }
            rung[node] = result.push(rung[parent], self.label[node]);
        }
        result
    }

    /// For each label of a tree that has each of `0..n` once, its leaf.
    pub fn leaf_nodes(&self) -> Vec<u32> {
        let mut node_of = vec![0; self.leaf_labels().count()];
        for (node, &label) in (0..).zip(&self.label).filter(|&(_, &label)| label != NONE) {
            node_of[label as usize] = node;
        }
        node_of
    }

    /// The same topology with no node of degree two, which is how gene trees are kept.
    pub fn unrooted(&self) -> Self {
        let mut degrees: Vec<u32> = (0..self.n_nodes()).map(|node| u32::from(node > 0)).collect();
        self.parent.iter().skip(1).for_each(|&parent| degrees[parent as usize] += 1);
        if degrees.first().is_none_or(|&root| root < 3) || degrees.contains(&2) {
            return self.restricted(|_| true);
        }
        let below_root = |values: &[f32]| {
            let mut kept = vec![f32::NAN; if values.is_empty() { 0 } else { self.n_nodes() }];
            kept.iter_mut().zip(values).skip(1).for_each(|(kept, value)| *kept = *value);
            kept
        };
        let (support, length) = (below_root(&self.support), below_root(&self.length));
        Self { parent: self.parent.clone(), label: self.label.clone(), support, length }
            .without_terminal_supports()
    }

    fn without_terminal_supports(mut self) -> Self {
        for (support, &label) in self.support.iter_mut().zip(&self.label) {
            *support = if label == NONE { *support } else { f32::NAN };
        }
        self
    }

    /// The unrooted tree on the leaf nodes that `keep` accepts.
    /// Edges that fuse into one keep the highest of their supports, and the sum of their lengths.
    pub fn restricted(&self, keep: impl Fn(usize) -> bool) -> Self {
        let nodes = self.n_nodes();
        // Children with a kept leaf below them; 1 at a kept leaf.
        let mut branches = vec![0u32; nodes];
        for node in (0..nodes).rev() {
            if self.is_leaf(node) {
                branches[node] = u32::from(keep(node));
            }
            if node > 0 {
                branches[self.parent[node] as usize] += u32::from(branches[node] > 0);
            }
        }
        let stays = |node: usize| branches[node] > u32::from(!self.is_leaf(node));
        let Some(root) = (0..nodes).find(|&node| stays(node)) else {
            return Self::default();
        };
        // A root of degree two absorbs its first internal child.
        let absorbed = (root + 1..nodes).find(|&node| branches[root] == 2 && branches[node] > 1);

        let mut result = Self::with_capacity(nodes - root);
        let mut image = vec![NONE; nodes];
        image[root] = result.push(NONE, self.label[root]);
        let is_kept = |node: usize| stays(node) && Some(node) != absorbed;
        for node in root + 1..nodes {
            let above = image[self.parent[node] as usize];
            image[node] = if is_kept(node) { result.push(above, self.label[node]) } else { above };
        }

        let fused = |values: &[f32], join: fn(f32, f32) -> f32| {
            if values.is_empty() {
                return Vec::new();
            }
            let mut values = values.to_vec();
            values.resize(nodes, f32::NAN);
            for node in root + 1..nodes {
                let parent = self.parent[node] as usize;
                if parent > root && branches[parent] == 1 {
                    values[node] = join(values[node], values[parent]);
                }
            }
            if let Some(node) = absorbed {
                let end = (node + 1..nodes).find(|&next| (self.parent[next] as usize) < node);
                let mut outside = (root + 1..node).chain(end.unwrap_or(nodes)..nodes);
                if let Some(other_half) = outside.find(|&other| stays(other)) {
                    values[other_half] = join(values[other_half], values[node]);
                }
            }
            let mut kept = Vec::with_capacity(result.n_nodes());
            kept.push(f32::NAN);
            kept.extend((root + 1..nodes).filter(|&node| is_kept(node)).map(|node| values[node]));
            kept
        };
        let sum = |a: f32, b: f32| if (a + b).is_nan() { a.max(b) } else { (a + b).min(f32::MAX) };
        (result.support, result.length) =
            (fused(&self.support, f32::max), fused(&self.length, sum));
        result.without_terminal_supports()
    }

    /// The tree with a new root on the edge above `node`. Supports and lengths stay with their
    /// edges, and the root halves the length of its own.
    pub fn rerooted(&self, node: usize) -> Self {
        self.traced_rerooted(node).0
    }

    /// [`Self::rerooted`], and for each new node the old edge that is above it.
    pub fn traced_rerooted(&self, node: usize) -> (Self, Vec<OldEdge>) {
        let (mut result, edges) = self.traced_rerooted_topology(node);
        let moved = |values: &[f32]| {
            let of = |edge: &OldEdge| values.get(edge.node as usize).filter(|_| edge.node > 0);
            let kept = if values.is_empty() { &[] } else { &edges[..] };
            kept.iter().map(|edge| of(edge).copied().unwrap_or(f32::NAN)).collect()
        };
        (result.support, result.length) = (moved(&self.support), moved(&self.length));
        let halves = result.length.iter_mut().zip(&result.parent).filter(|(_, above)| **above == 0);
        halves.for_each(|(length, _)| *length /= 2.0);
        (result, edges)
    }

    /// [`Self::traced_rerooted`] without the supports and lengths.
    pub fn traced_rerooted_topology(&self, node: usize) -> (Self, Vec<OldEdge>) {
        // One past the subtree of `top`, which goes on at least until `from`.
        let end_of = |top: usize, from: usize| {
            from + self.parent[from..].iter().take_while(|&&parent| parent as usize >= top).count()
        };
        let mut result = Self::with_capacity(self.n_nodes() + 1);
        let mut edges = Vec::with_capacity(self.n_nodes() + 1);
        let mut under = result.push(NONE, NONE);
        edges.push(OldEdge { node: 0, turned: false });
        // A run of whole subtrees keeps its order, and their tops go `under` a new node.
        let copy = |result: &mut Self, edges: &mut Vec<_>, nodes: Range<usize>, under| {
            let (from, to) = (nodes.start as u32, result.n_nodes() as u32);
            let moved = |&parent: &u32| {
                if nodes.contains(&(parent as usize)) { parent - from + to } else { under }
            };
            result.parent.extend(self.parent[nodes.clone()].iter().map(moved));
            result.label.extend_from_slice(&self.label[nodes.clone()]);
            edges.extend(nodes.map(|old| OldEdge { node: old as u32, turned: false }));
        };
        let (mut below, mut end) = (node, end_of(node, node + 1));
        copy(&mut result, &mut edges, node..end, under);
        while below > 0 {
            let above = self.parent[below] as usize;
            under = result.push(under, NONE);
            edges.push(OldEdge { node: below as u32, turned: true });
            copy(&mut result, &mut edges, above + 1..below, under);
            let later = end..end_of(above, end);
            (below, end) = (above, later.end);
            copy(&mut result, &mut edges, later, under);
        }
        (result, edges)
    }

    /// The rooted topology, with each node's children in the order of their least labels.
    pub fn sorted(&self) -> Self {
        let (end, mut least) = (self.ends(), self.label.clone());
        for node in (1..self.n_nodes()).rev() {
            least[self.parent[node] as usize] = least[self.parent[node] as usize].min(least[node]);
        }
        let (mut result, mut pending) = (Self::with_capacity(self.n_nodes()), vec![(0, NONE)]);
        while let Some((node, parent)) = pending.pop() {
            let (image, first) = (result.push(parent, self.label[node]), pending.len());
            pending.extend(children(&end, node).map(|child| (child, image)));
            pending[first..].sort_by_key(|&(child, _)| std::cmp::Reverse(least[child]));
        }
        result
    }

    /// The tree with the edges above the chosen internal nodes contracted.
    pub fn contracted(&self, contract: impl Fn(usize) -> bool) -> Self {
        let mut result = Self::with_capacity(self.n_nodes());
        let mut image = vec![NONE; self.n_nodes()];
        for node in 0..self.n_nodes() {
            let above = if node == 0 { NONE } else { image[self.parent[node] as usize] };
            if node > 0 && !self.is_leaf(node) && contract(node) {
                image[node] = above;
                continue;
            }
            image[node] = result.push(above, self.label[node]);
            result.copy_edge(image[node] as usize, self, node);
        }
        result
    }
}

/// A number that looks random, by the SplitMix64 function. A generator's first numbers would not do:
/// those of neighbouring seeds are alike.
pub fn scrambled(number: u64) -> u64 {
    let mixed = number.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

fn set(values: &mut Vec<f32>, node: usize, value: f32) {
    if values.len() <= node {
        values.resize(node + 1, f32::NAN);
    }
    values[node] = value;
}

/// The children of `node`, given [`Tree::ends`].
pub fn children(end: &[u32], node: usize) -> impl Iterator<Item = usize> + '_ {
    let inside = move |child: usize| (child < end[node] as usize).then_some(child);
    std::iter::successors(inside(node + 1), move |&child| inside(end[child] as usize))
}
