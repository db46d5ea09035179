//! Genome duplications from the order of the genes: each species' collinear blocks, on their branches.
//!
//! The manual: `docs/event-tests.md#synteny`.

pub mod chains;
pub mod genes;
pub mod neighbours;
pub mod order;
pub mod placement;

use rayon::prelude::*;

use super::working_tree::WorkingTree;
use crate::read::gene_places::GenePlaces;
use crate::reduce::families::Families;
use crate::search::quartets::votes::Voters;
use crate::trees::tree::{NONE, Tree};
use chains::{Block, Pair};
use genes::{Gene, GeneNames};
use neighbours::{FamilyLoci, Neighbours};
use order::Order;
use placement::Lineage;

/// A doubling's blocks cover this share of some species' genome.
const DOUBLED: f64 = 0.25;
/// Segmental duplications and misplaced blocks stay under this share.
const DOUBTFUL: f64 = DOUBLED / 2.0;
/// Fewer haplotypes than this are not worth a word.
const FEW: f64 = 0.05;
/// Blocks would have lasted if this share of the neighbours has, since before the branch.
const LASTING: f64 = 0.2;
/// Fewer loci are too few to speak for a genome.
const FEWEST_LOCI: usize = 300;
/// One species' block may be two haplotypes if a quarter of its pairs are this near, in substitutions a
/// site, or if this share of its pairs follow one another with no gene lost between.
const ALLELIC_PATH: f32 = 0.02;
const UNFRACTIONATED: f64 = 0.7;
/// The genome had three copies if this share of what lies in blocks lies in two. It had four if the next
/// share of that lies in three, which after a triplication next to none does.
const TRIPLED: f64 = 1.0 / 3.0;
const DOUBLED_TWICE: f64 = 0.2;

/// Where the order can come from.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub names: GeneNames<'a>,
    /// For each species.
    pub places: &'a [Option<&'a GenePlaces>],
}

/// One species whose genes have an order.
pub struct Genome {
    pub species: u32,
    leaf: usize,
    pub genes: Vec<Gene>,
    pub order: Order,
    /// Each with the node at the end of its branch.
    pub blocks: Vec<(usize, Block)>,
    haplotypes: Vec<Block>,
    neighbours: Neighbours,
    /// Where names are numbered by family, all copies are neighbours.
    has_distant_copies: bool,
}

/// What the blocks of one branch cover, in the genome that has kept most of them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Collinear {
    pub share: f64,
    /// 2 after a doubling, 3 after a triplication and 4 after two rounds.
    pub copies: u32,
    pub species: u32,
    /// One species' blocks can be told from isoforms and haplotypes only by branch lengths.
    pub lacks_lengths: bool,
}

impl Collinear {
    pub fn is_doubled(&self) -> bool {
        self.share >= DOUBLED && !self.lacks_lengths
    }

    pub fn is_doubtful(&self) -> bool {
        self.share >= DOUBTFUL && !self.is_doubled()
    }
}

fn is_allelic(block: &Block, genes: &[Gene], trees: Option<&[Tree]>) -> bool {
    let is_near = |pair: &&Pair| {
        let [a, b] = pair.genes.map(|gene| genes[gene as usize]);
        let tree = &trees?[a.tree as usize];
        let mut path = placement::path(tree, [a.leaf, b.leaf]);
        path.sort_unstable();
        let length: Option<f32> = path[1..].iter().map(|&node| tree.length(node as usize)).sum();
        Some(length? < ALLELIC_PATH)
    };
    let n_near = block.0.iter().filter(|pair| is_near(pair) == Some(true)).count();
    let is_next = |two: &&[Pair]| (0..2).all(|at| two[0].loci[at].abs_diff(two[1].loci[at]) == 1);
    let (n_next, n_steps) =
        (block.0.windows(2).filter(is_next).count(), block.0.len() as f64 - 1.0);
    let error = (n_steps * UNFRACTIONATED * (1.0 - UNFRACTIONATED)).sqrt();
    4 * n_near > block.0.len() || n_next as f64 >= UNFRACTIONATED * n_steps + error
}

impl Genome {
    fn new(
        (species, genes): (usize, Vec<Gene>),
        sources: Sources,
        working: &WorkingTree,
        (trees, are_in_substitutions): (&[Tree], bool),
    ) -> Option<Self> {
        let leaf = Some(working.node_of[species]).filter(|&leaf| leaf != NONE)? as usize;
        let order = match sources.places[species] {
            Some(places) => Order::from_places(&genes, sources.names, places),
            None => Order::from_names(&genes, sources.names)?,
        };
        if order.n_loci() < FEWEST_LOCI {
            return None;
        }
        let ((pairs, n_local), lineage) =
            (chains::distant_pairs(&genes, &order), Lineage::new(leaf, working));
        let (mut blocks, mut haplotypes) = (Vec::new(), Vec::new());
        for block in chains::blocks(&pairs, &order) {
            let leads = lineage.leads(&block, &genes, trees);
            let node = lineage.nodes[placement::n_forks_since(&leads)];
            if node == leaf && is_allelic(&block, &genes, are_in_substitutions.then_some(trees)) {
                haplotypes.push(block);
            } else {
                blocks.push((node, block));
            }
        }
        let n_merged = genes.len() - order.n_loci();
        let has_distant_copies = order.is_annotated || 10 * pairs.len() >= n_local + n_merged;
        let (species, neighbours) = (species as u32, Neighbours::default());
        Some(Self {
            species,
            leaf,
            genes,
            order,
            blocks,
            haplotypes,
            neighbours,
            has_distant_copies,
        })
    }

    /// The shares of the loci that lie in one block or more, in two, and in three.
    fn depths<'a>(&self, blocks: impl Iterator<Item = &'a Block>) -> [f64; 3] {
        let mut changes = vec![0; self.order.n_loci() + 1];
        for [first, last] in blocks.flat_map(Block::extents) {
            changes[first as usize] += 1;
            changes[last as usize + 1] -= 1;
        }
        let (mut depth, mut counts) = (0, [0.0; 3]);
        for change in changes {
            depth += change;
            counts.iter_mut().take(depth as usize).for_each(|count| *count += 1.0);
        }
        counts.map(|count| count / self.order.n_loci() as f64)
    }

    pub fn blocks_on(&self, node: usize) -> impl Iterator<Item = &Block> {
        self.blocks.iter().filter(move |placed| placed.0 == node).map(|placed| &placed.1)
    }

    fn collinear(&self, node: usize) -> Collinear {
        let depths = self.depths(self.blocks_on(node));
        let copies = match depths {
            [once, twice, _] if twice <= TRIPLED * once => 2,
            [_, twice, thrice] if thrice <= DOUBLED_TWICE * twice => 3,
            _ => 4,
        };
        Collinear { share: depths[0], copies, species: self.species, lacks_lengths: false }
    }

    pub fn haplotype_share(&self) -> f64 {
        self.depths(self.haplotypes.iter())[0]
    }

    fn has_order(&self) -> bool {
        let in_blocks = self.depths(self.blocks.iter().map(|placed| &placed.1))[0];
        self.order.is_annotated
            || (self.has_distant_copies && self.neighbours.are_real(self.leaf))
            || in_blocks >= DOUBLED
    }
}

#[derive(Default)]
pub struct Synteny {
    pub genomes: Vec<Genome>,
    /// For each node; `None` if no species below it has an order.
    pub branches: Vec<Option<Collinear>>,
    /// For each node, whether the blocks of a doubling on its branch would have been seen.
    can_tell: Vec<bool>,
}

impl Synteny {
    pub fn new(
        families: &Families,
        voters: &Voters,
        working: &WorkingTree,
        sources: Sources,
        are_in_substitutions: bool,
    ) -> Self {
        let (tree, trees) = (&working.tree, (&families.trees[..], are_in_substitutions));
        let genes = sources
            .names
            .by_species(families, voters.samples)
            .into_par_iter()
            .with_max_len(1)
            .enumerate();
        let mut genomes: Vec<_> =
            genes.filter_map(|genes| Genome::new(genes, sources, working, trees)).collect();
        let orders = genomes.iter().map(|genome| (genome.leaf, &genome.order));
        let loci = FamilyLoci::new(orders, families.trees.len());
        genomes.par_iter_mut().for_each(|genome| {
            genome.neighbours = loci.neighbours(genome.leaf, &genome.order, tree);
        });
        genomes.retain(Genome::has_order);

        let (mut branches, mut can_tell) =
            (vec![None; tree.n_nodes()], vec![false; tree.n_nodes()]);
        let mut plain_depths = vec![Collinear::default(); tree.n_nodes()];
        for genome in &genomes {
            let mut is_plain = genome.haplotype_share() < FEW;
            for node in (1..=genome.leaf).rev().filter(|&node| tree.contains(node, genome.leaf)) {
                let lacks_lengths = node == genome.leaf && !are_in_substitutions;
                let found = Collinear { lacks_lengths, ..genome.collinear(node) };
                if branches[node].is_none_or(|best: Collinear| found.share > best.share) {
                    branches[node] = Some(found);
                }
                if is_plain && found.is_doubled() && found.share > plain_depths[node].share {
                    plain_depths[node] = found;
                }
                // A later doubling deepens the older blocks too.
                is_plain &= !(found.is_doubled() || found.is_doubtful());
                can_tell[node] |=
                    genome.order.is_whole && genome.neighbours.kept_outside(node) >= LASTING;
            }
        }
        for (branch, plain) in branches.iter_mut().zip(plain_depths) {
            branch.iter_mut().for_each(|found| found.copies = plain.copies.max(2));
        }
        Self { genomes, branches, can_tell }
    }

    pub fn on(&self, node: usize) -> Option<Collinear> {
        self.branches.get(node).copied().flatten()
    }

    /// Whether the branch has next to no blocks, though those of a doubling would show.
    pub fn denies(&self, node: usize) -> bool {
        self.on(node).is_some_and(|found| found.share < DOUBTFUL && self.can_tell[node])
    }

    /// Each species with the share of its genome that seems to be there twice, unless that is little.
    pub fn haplotypes(&self) -> impl Iterator<Item = (u32, f64)> {
        let shares = self.genomes.iter().map(|genome| (genome.species, genome.haplotype_share()));
        shares.filter(|found| found.1 >= FEW)
    }
}
