//! In which of three directions from a fork of the species tree a family puts a clade's genes.
//!
//! If the tree is true, the two directions that lead away from the clade's own place get equal votes.
//!
//! The manual: `docs/event-tests.md#second-parents`.

use fastrand::Rng;

use super::pruned::{DRAWS, Fork, Pruned, Step};
use super::recipient::{PAIRS, Paths};
use super::whole_families::{Duplication, GeneCopy, WholeFamily, WholeTree};

/// A quartet with less evidence than this on its middle path is unresolved.
const LEAST_EVIDENCE: f32 = 0.1;
/// A quartet is *clear* if its middle path is at least this share of its four outer paths. Long
/// branches that attract are joined by a far shorter one.
const CLEAR: f32 = 0.1;

/// A node separates paralogs if one in this many species of its smaller child is in the other too.
/// Fewer are stray copies, which lineage sorting or error has moved.
const SHARED_IN: usize = 4;

/// One copy of the clade's, and its quartet with the nearest copy in each direction.
#[derive(Clone, Copy, Debug)]
pub struct PlacedCopy {
    /// The node at which those three meet. Copies that share it are of one *locus*.
    locus: u32,
    /// Back, or one of the two onward; `None` if the quartet is unresolved.
    direction: Option<usize>,
    is_clear: bool,
}

/// One family's vote, in shares of its weight. Each locus has an equal share.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vote {
    pub weight: f64,
    /// The loci with a copy in each direction, back first.
    pub toward: [f64; 3],
    /// The same for the onward directions, counting only clear quartets,
    pub clear: [f64; 2],
    /// or only loci that have another copy in the direction back.
    pub paired: [f64; 2],
    /// The loci with two copies or more, and the share of their pairs that go in different directions.
    pub multi_copy: f64,
    pub parted: f64,
    /// Whether the clade's species has more copies than the three others, or one of those has.
    pub most_copies: [f64; 4],
    pub has_lengths: bool,
}

/// The species that stand for the clade and for the three directions of a fork, back first.
pub struct Question<'a> {
    /// The clade is among those set aside.
    rest: &'a Pruned<'a>,
    species: [[u32; DRAWS]; 4],
}

/// A byte for each part, which says which of its species the family tries first. Each later turn takes the
/// next, and so another side of the part.
#[inline(always)]
fn turn_of(family: &WholeFamily, turn: usize) -> usize {
    (Rng::with_seed(family.number as u64).u32(..) as usize & 0x0f0f_0f0f)
        + turn % DRAWS * 0x0101_0101
}

/// The three nodes at which four leaves meet. And for each of the last three leaves: where it meets the
/// first, and where the two others meet.
#[inline(always)]
fn mrcas(tree: &WholeTree, leaves: [u32; 4]) -> ([u32; 3], [[u32; 3]; 2]) {
    let rank = |leaf: u32| leaves.iter().filter(|&&other| other < leaf).count() % 4;
    let [gene, a, b, c] = [rank(leaves[0]), rank(leaves[1]), rank(leaves[2]), rank(leaves[3])];
    let mut sorted = [0; 4];
    [sorted[gene], sorted[a], sorted[b], sorted[c]] = leaves;
    let ancestors = &tree.ancestors;
    let (x, y, z) = (
        ancestors.lca(sorted[0], sorted[1]),
        ancestors.lca(sorted[1], sorted[2]),
        ancestors.lca(sorted[2], sorted[3]),
    );
    let (xy, yz, xyz) = (x.min(y), y.min(z), x.min(y).min(z));
    let of = [[0, x, xy, xyz], [x, 0, y, yz], [xy, y, 0, z], [xyz, yz, z, 0]];
    ([x, y, z], [[of[gene][a], of[gene][b], of[gene][c]], [of[b][c], of[a][c], of[a][b]]])
}

/// All that a question's answer depends on.
pub type QuestionKey = ([[u32; DRAWS]; 4], Vec<usize>);

impl<'a> Question<'a> {
    /// `with_clade` is the tree from which `rest` was pruned.
    pub fn new(with_clade: &Pruned, rest: &'a Pruned, clade: usize, fork: Fork) -> Self {
        let mut rng = Rng::with_seed((clade as u64) << 32 | fork.node() as u64);
        let member = with_clade.draw(Step { from: rest.tree.parent(clade), to: clade }, &mut rng);
        let [back, first, second] =
            [fork.back, fork.onward[0], fork.onward[1]].map(|step| rest.draw(step, &mut rng));
        Self { rest, species: [member, back, first, second] }
    }

    /// The clades set aside matter only to families with duplications.
    pub fn key(&self, has_duplications: bool) -> QuestionKey {
        let mut set_aside = if has_duplications { self.rest.set_aside.clone() } else { Vec::new() };
        set_aside.sort_unstable();
        (self.species, set_aside)
    }

    pub fn clade_species(&self) -> impl Iterator<Item = u32> {
        self.species[0].into_iter()
    }

    /// The copies of one species from each part. Each family tries them in its own order.
    #[inline(always)]
    fn copies<'t>(&self, tree: &'t WholeTree, turn: usize) -> Option<[&'t [GeneCopy]; 4]> {
        let of_part = |part: usize| {
            let first = turn >> (8 * part);
            let tried = (0..DRAWS).map(|next| self.species[part][first.wrapping_add(next) % DRAWS]);
            tried.map(|species| tree.copies_of(species)).find(|copies| !copies.is_empty())
        };
        Some([of_part(0)?, of_part(1)?, of_part(2)?, of_part(3)?])
    }

    /// The copies of the clades set aside do not count, since those are what is being explained.
    #[inline(always)]
    fn makes_paralogs(&self, duplication: &Duplication) -> bool {
        let shared = &duplication.shared;
        let (n_shared, n_aside) = (shared.len(), self.rest.count_set_aside(shared));
        n_shared > n_aside
            && SHARED_IN * (n_shared - n_aside) >= duplication.smaller_copy as usize - n_aside
    }

    /// `None` unless the four genes are orthologs. Among paralogs, a gene would seem drawn to
    /// whichever species has lost fewer copies.
    #[inline(always)]
    fn place(&self, tree: &WholeTree, gene: u32, copies: &[&[GeneCopy]; 4]) -> Option<PlacedCopy> {
        let node = |node: u32| &tree.nodes[node as usize];
        // Spelled out, since arrays made by `map` go through memory, which is slow here.
        let nearest = |part: usize| tree.nearest(copies[part], gene);
        let (a, b, c) = (nearest(1), nearest(2), nearest(3));
        let (gaps, [with, others]) = mrcas(tree, [gene, a, b, c]);
        let parts_paralogs = |&ancestor: &u32| {
            let duplication = tree.duplications.get(node(ancestor).duplication as usize);
            duplication.is_some_and(|duplication| self.makes_paralogs(duplication))
        };
        if !tree.duplications.is_empty()
            && (parts_paralogs(&gaps[0]) || parts_paralogs(&gaps[1]) || parts_paralogs(&gaps[2]))
        {
            return None;
        }
        // The pairing that a tree has is the one whose two ancestors lie deepest.
        let evidence = |k: usize| node(with[k]).evidence + node(others[k]).evidence;
        let (x, y, z) = (evidence(0), evidence(1), evidence(2));
        let leads = |lead: f32| usize::from(lead > LEAST_EVIDENCE);
        let k = leads(y - z.max(x)) + 2 * leads(z - x.max(y));
        let direction = (leads(x - y.max(z)) + k > 0).then_some(k);
        let depth = |k: usize| node(with[k]).depth + node(others[k]).depth;
        let tips = node(gene).depth + node(a).depth + node(b).depth + node(c).depth;
        let (middle, outer) = (depth(k) - depth((k + 1) % 3), tips - 2.0 * depth(k));
        Some(PlacedCopy {
            locus: others[0].max(others[1]).max(others[2]),
            direction,
            is_clear: tree.mean_length.is_some() && middle > CLEAR * outer,
        })
    }

    /// For each direction, the family's first quartet that pairs the clade with it, if it has lengths.
    pub fn paths(&self, family: &WholeFamily, place: usize) -> impl Iterator<Item = Paths> {
        let mut found = [None; 3];
        for (at, tree) in
            family.trees.iter().enumerate().filter(|entry| entry.1.mean_length.is_some())
        {
            let Some(copies) = self.copies(tree, turn_of(family, at)) else { continue };
            for gene in copies[0].iter().map(|copy| copy.leaf) {
                let placed = self.place(tree, gene, &copies);
                let Some(direction) = placed.and_then(|copy| copy.direction) else { continue };
                found[direction].get_or_insert_with(|| {
                    let [back, first, second] = [1, 2, 3].map(|k| tree.nearest(copies[k], gene));
                    let genes = [gene, back, first, second];
                    let lengths = PAIRS.map(|[a, b]| tree.path(genes[a], genes[b]));
                    Paths {
                        place,
                        weight: family.weight(),
                        direction,
                        lengths,
                        rate: tree.mean_path(),
                    }
                });
            }
        }
        found.into_iter().flatten()
    }

    /// Each tree of the family votes with so many sets of species in turn. `placed` is a buffer.
    #[inline(always)]
    pub fn vote(&self, family: &WholeFamily, turns: usize, placed: &mut Vec<PlacedCopy>) -> Vote {
        let mut vote = Vote::default();
        for turn in 0..turns * family.trees.len() {
            let tree = &family.trees[turn / turns];
            let Some(copies) = self.copies(tree, turn_of(family, turn)) else { continue };
            let weight = tree.weight / turns as f64;
            vote.has_lengths |= tree.mean_length.is_some();
            placed.clear();
            for gene in copies[0] {
                if let Some(copy) = self.place(tree, gene.leaf, &copies) {
                    placed.push(copy);
                }
            }
            match placed[..] {
                // By far the commonest case, which so compiles to much less.
                [only] => vote.add_locus(&[only], weight),
                _ => vote.add_loci(placed, weight),
            }
            let [a, b, c, d] = [copies[0].len(), copies[1].len(), copies[2].len(), copies[3].len()];
            let has_most = [
                a > b.max(c).max(d),
                b > a.max(c).max(d),
                c > a.max(b).max(d),
                d > a.max(b).max(c),
            ];
            if let Some(part) = has_most.iter().position(|&has| has) {
                vote.most_copies[part] += weight;
            }
        }
        vote
    }
}

impl Vote {
    #[inline(always)]
    fn add_loci(&mut self, placed: &mut [PlacedCopy], weight: f64) {
        placed.sort_unstable_by_key(|copy| copy.locus);
        let loci = || placed.chunk_by(|a, b| a.locus == b.locus);
        let share = weight / loci().count() as f64;
        loci().for_each(|locus| self.add_locus(locus, share));
    }

    #[inline(always)]
    fn add_locus(&mut self, copies: &[PlacedCopy], share: f64) {
        let (mut counts, mut clear) = ([0u32; 3], [false; 3]);
        for copy in copies {
            for k in 0..3 {
                counts[k] += u32::from(copy.direction == Some(k));
                clear[k] |= (copy.direction == Some(k)) & copy.is_clear;
            }
        }
        let if_so = |holds: bool| share * f64::from(u8::from(holds));
        self.weight += share;
        (0..3).for_each(|k| self.toward[k] += if_so(counts[k] > 0));
        for k in 0..2 {
            self.clear[k] += if_so(clear[k + 1]);
            self.paired[k] += if_so(counts[0].min(counts[k + 1]) > 0);
        }
        let [a, b, c] = counts.map(f64::from);
        if copies.len() > 1 && a + b + c > 1.0 {
            self.multi_copy += share;
            self.parted +=
                share * (a * b + a * c + b * c) / ((a + b + c) * (a + b + c - 1.0) / 2.0);
        }
    }
}
