//! The paths around each node of one gene tree, from two walks over it.

use std::hint::select_unpredictable;

use super::expectation::Expectation;
use crate::reduce::evidence::{WRITTEN_ZERO, mean_length};
use crate::trees::tree::{NONE, Tree};

/// An edge this short, in mean edge lengths, has no change.
const NO_CHANGE: f64 = 0.01;

/// Uneven rates often shorten a path to this share of what is expected.
const BY_RATES_ALONE: f64 = 0.8;

/// The path to a gene, its species, and the neighbour that leads to it.
#[derive(Clone, Copy)]
struct Reach {
    path: f64,
    species: u32,
    by: u32,
}

impl Reach {
    const NOTHING: Self = Self { path: f64::INFINITY, species: NONE, by: NONE };

    /// Itself if that `holds`, and else the other. Field by field, since whole ones would go through memory.
    fn or(self, holds: bool, other: Self) -> Self {
        Self {
            path: f64::from_bits(select_unpredictable(
                holds,
                self.path.to_bits(),
                other.path.to_bits(),
            )),
            species: select_unpredictable(holds, self.species, other.species),
            by: select_unpredictable(holds, self.by, other.by),
        }
    }

    /// Paths that differ only by rounding tie, and then the species decides.
    fn rank(self) -> u64 {
        u64::from((self.path as f32).to_bits()) << 32 | u64::from(self.species)
    }
}

#[derive(Clone, Copy)]
struct Node {
    n_genes: u32,
    /// The least clade of the species tree that has its genes.
    span: u32,
    /// Sums of paths: from the node to the genes below, among those, and from the node to all the genes.
    down: f64,
    within: f64,
    to_all: f64,
    /// The nearest gene by each of its three best neighbours. A leaf has only its own.
    ways: [Reach; 3],
}

impl Node {
    fn add_way(&mut self, mut way: Reach) {
        for known in &mut self.ways {
            let is_nearer = way.rank() < known.rank();
            (*known, way) = (way.or(is_nearer, *known), known.or(is_nearer, way));
        }
    }

    /// The two nearest that do not lead to this neighbour.
    fn ways_but(&self, neighbor: u32) -> [&Reach; 2] {
        let (first, second) = (self.ways[0].by == neighbor, self.ways[1].by == neighbor);
        [&self.ways[usize::from(first)], &self.ways[1 + usize::from(first | second)]]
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
    /// The species of the nearest gene on the other side.
    pub next: u32,
    /// The coalescent units that part it from the clade of those two neighbours, times the mean paths by
    /// which it is too near, if it is.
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
    // No ratio is negative, so their bits are in the same order as they are.
    pairs.sort_unstable_by_key(|pair| pair.0.to_bits());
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
        let blank = Node {
            n_genes: 0,
            span: NONE,
            down: 0.0,
            within: 0.0,
            to_all: 0.0,
            ways: [Reach::NOTHING; 3],
        };
        let mut nodes = vec![blank; tree.n_nodes()];
        for (node, &species) in nodes.iter_mut().zip(&tree.label).filter(|node| *node.1 != NONE) {
            (node.n_genes, node.span) = (1, expectation.leaf_of(species));
            node.ways[0] = Reach { path: 0.0, species, by: NONE };
        }
        let mut paths = Self { tree, expectation, nodes, rate: 0.0, one_change: f64::INFINITY };
        let lengths = (1..tree.n_nodes()).map(|node| paths.length(node));
        paths.one_change = lengths.filter(|&length| length > least).fold(f64::INFINITY, f64::min);
        paths.walk_up();
        paths.walk_down();
        Some(paths)
    }

    fn walk_up(&mut self) {
        let mut pairs = Vec::with_capacity(self.nodes.len() / 2);
        for node in (1..self.nodes.len()).rev() {
            let (length, expectation) = (self.length(node), self.expectation);
            let (above, [child, ..]) = self.nodes.split_at_mut(node) else { continue };
            let (parent, n_genes) =
                (&mut above[self.tree.parent[node] as usize], f64::from(child.n_genes));
            let up = child.down + n_genes * length;
            parent.within += child.within + up * f64::from(parent.n_genes) + parent.down * n_genes;
            (parent.n_genes, parent.down) = (parent.n_genes + child.n_genes, parent.down + up);
            let reach =
                Reach { path: child.ways[0].path + length, by: node as u32, ..child.ways[0] };
            if parent.span == NONE {
                (parent.span, parent.ways[0]) = (child.span, reach);
                continue;
            }
            parent.span = expectation.ancestor(parent.span, child.span);
            let (other, apart) =
                (parent.ways[0].path, expectation.between(parent.ways[0].species, reach.species));
            pairs.extend(
                (apart > 0.0).then(|| (((other + reach.path) / apart) as f32, apart as f32)),
            );
            parent.add_way(reach);
        }
        self.rate = median_rate(pairs);
    }

    fn walk_down(&mut self) {
        let total = f64::from(self.nodes[0].n_genes);
        self.nodes[0].to_all = self.nodes[0].down;
        for node in 1..self.nodes.len() {
            let (parent, length) = (self.tree.parent[node], self.length(node));
            let above = &self.nodes[parent as usize];
            let (to_all, nearest) = (above.to_all, *above.ways_but(node as u32)[0]);
            let below = &mut self.nodes[node];
            below.to_all = to_all + length * (total - 2.0 * f64::from(below.n_genes));
            if !self.tree.is_leaf(node) {
                below.add_way(Reach { path: nearest.path + length, by: parent, ..nearest });
            }
        }
    }

    pub fn length(&self, node: usize) -> f64 {
        f64::from(self.tree.length(node).unwrap_or(0.0))
    }

    pub fn n_genes(&self, node: usize) -> u32 {
        self.nodes[node].n_genes
    }

    /// Among the genes that are not below the node; one change at least.
    pub fn mean_path_without(&self, node: usize) -> f64 {
        let (all, clade) = (&self.nodes[0], &self.nodes[node]);
        let n_others = f64::from(all.n_genes - clade.n_genes);
        let across = (clade.to_all - clade.down) * f64::from(clade.n_genes) + clade.down * n_others;
        let n_pairs = n_others * (n_others - 1.0) / 2.0;
        ((all.within - clade.within - across) / n_pairs).max(self.one_change)
    }

    pub fn place(&self, node: usize) -> Place {
        let (expectation, parent) = (self.expectation, self.tree.parent[node]);
        let (span, [own, _]) = (self.nodes[node].span, self.nodes[node].ways_but(parent));
        let [near, next] = self.nodes[parent as usize].ways_but(node as u32);
        let path = own.path + self.length(node) + near.path;
        let expected = self.rate * expectation.between(own.species, near.species);
        let (mean_path, too_near) =
            (self.mean_path_without(node), BY_RATES_ALONE * expected - path);
        let nest = || {
            expectation
                .ancestor(expectation.leaf_of(near.species), expectation.leaf_of(next.species))
        };
        Place {
            near: near.species,
            next: next.species,
            path,
            expected,
            mean_path,
            displacement: if too_near > 0.0 {
                expectation.time_apart(nest(), span) * too_near / mean_path
            } else {
                0.0
            },
        }
    }
}
