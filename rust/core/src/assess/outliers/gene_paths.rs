//! The paths around each node of one gene tree, from two walks over it.

use super::expectation::Expectation;
use crate::reduce::evidence::{WRITTEN_ZERO, mean_length};
use crate::trees::tree::{NONE, Tree};

/// An edge this short, in mean edge lengths, has no change.
const NO_CHANGE: f64 = 0.01;

/// Uneven rates often shorten a path to this share of what is expected.
const BY_RATES_ALONE: f64 = 0.8;

/// The path to a gene, and its species.
type Reach = (f64, u32);
const NOTHING: Reach = (f64::INFINITY, NONE);

/// Paths that differ only by rounding tie, and then the species decides.
fn is_nearer(a: Reach, b: Reach) -> bool {
    (a.0 as f32, a.1) < (b.0 as f32, b.1)
}

#[derive(Clone, Copy)]
struct Node {
    n_genes: f64,
    /// Sums of paths: from the node to the genes below, among those, and from the node to all the genes.
    down: f64,
    within: f64,
    to_all: f64,
    /// The least clade of the species tree that has its genes.
    span: u32,
    nearest_below: Reach,
    /// The nearest gene by each of its three best neighbours, with that neighbour.
    ways: [(Reach, u32); 3],
}

impl Node {
    fn add_way(&mut self, mut way: (Reach, u32)) {
        for known in &mut self.ways {
            if is_nearer(way.0, known.0) {
                std::mem::swap(known, &mut way);
            }
        }
    }

    /// The two nearest that do not lead to this neighbour.
    fn ways_but(&self, neighbor: usize) -> [Reach; 2] {
        let mut others = self.ways.iter().filter(|way| way.1 as usize != neighbor);
        [(); 2].map(|()| others.next().map_or(NOTHING, |way| way.0))
    }
}

/// Where a gene lies, or the gene of a clade that is nearest to its root.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The species of the nearest other gene, the path to it, and that between the two species.
    pub near: u32,
    pub path: f64,
    pub expected: f64,
    /// Among the family's other genes.
    pub mean_path: f64,
    /// In the species tree, from the species of the nearest gene on the other side: to this one's, and to `near`.
    pub from_next: [f64; 2],
    /// The coalescent units that part it from the clade of those two neighbours, times the mean paths by
    /// which it is too near.
    pub displacement: f64,
}

pub struct GenePaths<'a> {
    tree: &'a Tree,
    expectation: &'a Expectation,
    nodes: Vec<Node>,
    /// Its paths over the species tree's.
    rate: f64,
    /// The shortest edge that has a length.
    pub one_change: f64,
}

/// The median of gene path over species path, in which a pair weighs as the latter.
fn median_rate(mut pairs: Vec<(f32, f32)>) -> f64 {
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = pairs.iter().map(|pair| pair.1).sum::<f32>() / 2.0;
    let middle = pairs.iter().find(|pair| {
        left -= pair.1;
        left <= 0.0
    });
    middle.map_or(0.0, |pair| f64::from(pair.0))
}

impl<'a> GenePaths<'a> {
    /// `None` for a tree without lengths, or with under four genes.
    pub fn new(tree: &'a Tree, expectation: &'a Expectation) -> Option<Self> {
        tree.leaf_labels().nth(3)?;
        let least = (NO_CHANGE * mean_length(tree)?).max(WRITTEN_ZERO);
        let node = |&species: &u32| {
            let (is_leaf, ways) = (species != NONE, [(NOTHING, NONE); 3]);
            let span = if is_leaf { expectation.leaf_of(species) } else { NONE };
            let nearest_below = if is_leaf { (0.0, species) } else { NOTHING };
            Node {
                n_genes: f64::from(is_leaf),
                down: 0.0,
                within: 0.0,
                to_all: 0.0,
                span,
                nearest_below,
                ways,
            }
        };
        let nodes = tree.label.iter().map(node).collect();
        let mut paths = Self { tree, expectation, nodes, rate: 0.0, one_change: f64::INFINITY };
        let lengths = (1..tree.n_nodes()).map(|node| paths.length(node));
        paths.one_change = lengths.filter(|&length| length > least).fold(f64::INFINITY, f64::min);
        paths.walk_up();
        paths.walk_down();
        Some(paths)
    }

    fn species_path(&self, a: u32, b: u32) -> f64 {
        self.expectation.path(self.expectation.leaf_of(a), self.expectation.leaf_of(b))
    }

    fn walk_up(&mut self) {
        let mut pairs = Vec::with_capacity(self.nodes.len() / 2);
        for node in (1..self.nodes.len()).rev() {
            let (child, length) = (self.nodes[node], self.length(node));
            let mut parent = self.nodes[self.tree.parent[node] as usize];
            let up = child.down + child.n_genes * length;
            parent.within += child.within + up * parent.n_genes + parent.down * child.n_genes;
            (parent.n_genes, parent.down) = (parent.n_genes + child.n_genes, parent.down + up);
            let reach = (child.nearest_below.0 + length, child.nearest_below.1);
            if parent.span == NONE {
                parent.span = child.span;
            } else {
                parent.span = self.expectation.ancestor(parent.span, child.span);
                let (other, species) = parent.nearest_below;
                let apart = self.species_path(species, reach.1);
                pairs.extend(
                    (apart > 0.0).then(|| (((other + reach.0) / apart) as f32, apart as f32)),
                );
            }
            parent.add_way((reach, node as u32));
            parent.nearest_below = parent.ways[0].0;
            self.nodes[self.tree.parent[node] as usize] = parent;
        }
        self.rate = median_rate(pairs);
    }

    fn walk_down(&mut self) {
        let total = self.nodes[0].n_genes;
        self.nodes[0].to_all = self.nodes[0].down;
        for node in 1..self.nodes.len() {
            let (parent, length) = (self.tree.parent[node], self.length(node));
            let above = &self.nodes[parent as usize];
            let (to_all, [(path, species), _]) = (above.to_all, above.ways_but(node));
            let below = &mut self.nodes[node];
            below.to_all = to_all + length * (total - 2.0 * below.n_genes);
            below.add_way(((path + length, species), parent));
        }
    }

    pub fn length(&self, node: usize) -> f64 {
        f64::from(self.tree.length(node).unwrap_or(0.0))
    }

    pub fn n_genes(&self, node: usize) -> u32 {
        self.nodes[node].n_genes as u32
    }

    /// Among the genes that are not below the node; one change at least.
    pub fn mean_path_without(&self, node: usize) -> f64 {
        let (all, clade) = (&self.nodes[0], &self.nodes[node]);
        let n_others = all.n_genes - clade.n_genes;
        let across = (clade.to_all - clade.down) * clade.n_genes + clade.down * n_others;
        let n_pairs = n_others * (n_others - 1.0) / 2.0;
        ((all.within - clade.within - across) / n_pairs).max(self.one_change)
    }

    pub fn place(&self, node: usize) -> Place {
        let (expectation, Node { span, nearest_below, .. }) = (self.expectation, self.nodes[node]);
        let [near, next] = self.nodes[self.tree.parent[node] as usize].ways_but(node);
        let (path, species) = (nearest_below.0 + self.length(node) + near.0, nearest_below.1);
        let expected = self.rate * self.species_path(species, near.1);
        let nest = expectation.ancestor(expectation.leaf_of(near.1), expectation.leaf_of(next.1));
        let mean_path = self.mean_path_without(node);
        Place {
            near: near.1,
            path,
            expected,
            mean_path,
            from_next: [species, near.1].map(|species| self.species_path(species, next.1)),
            displacement: expectation.time_apart(nest, span) * (BY_RATES_ALONE * expected - path)
                / mean_path,
        }
    }
}
