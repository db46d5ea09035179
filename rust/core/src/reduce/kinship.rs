//! Whether each label's genes lie nearer to the other labels of its species than to another species.
//!
//! Under the coalescent, no other species is nearer to an individual than its own. A paralog's
//! orthologs are, and so are a subgenome's parent and a mislabelled sample's true species.
//!
//! The manual: `docs/method.md#individuals`.

use foldhash::HashMap;
use rayon::prelude::*;

use super::cut::Cut;
use super::evidence::Lengths;
use super::individuals::{Individuals, lot};
use crate::trees::range_min::Ancestors;
use crate::trees::tree::{NONE, Tree};

/// A sum of comparisons, each 1, 0 for a tie, or −1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Comparisons {
    pub count: u32,
    pub won: u32,
    pub lost: u32,
}

impl Comparisons {
    /// Of two ancestors of one leaf, the later in preorder is the nearer.
    fn add(&mut self, ancestor: u32, other: u32) {
        self.count += 1;
        self.won += u32::from(ancestor > other);
        self.lost += u32::from(ancestor < other);
    }

    pub fn mean(&self) -> f64 {
        (f64::from(self.won) - f64::from(self.lost)) / f64::from(self.count.max(1))
    }

    pub fn standard_error(&self) -> f64 {
        f64::from(self.won + self.lost + 1).sqrt() / f64::from(self.count.max(1))
    }
}

/// What the families say of one label.
#[derive(Clone, Copy, Debug, Default)]
pub struct Kinship {
    /// The other species that is most often next to it.
    pub neighbor: Option<u32>,
    /// Whether a label of that species is nearer than one of its own, both drawn by lot.
    pub against_one: Comparisons,
    /// The same, against the nearest of its own.
    pub against_all: Comparisons,
    /// Whether it is nearer to that label than the one of its own species is.
    pub than_its_own: Comparisons,
    /// Whether it is nearer to that label than another of that species is.
    pub among_neighbors: Comparisons,
    /// Its summed paths to the label of its own species, and to the neighbour's.
    pub paths: [f64; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Gene {
    species: u32,
    label: u32,
    leaf: u32,
}

/// One species' genes in one family.
struct OfSpecies<'a> {
    /// In the order of their leaves.
    genes: &'a [Gene],
    /// The copies of each label, in the order of the labels.
    labels: &'a [&'a [Gene]],
}

impl OfSpecies<'_> {
    /// The genes of other labels that come just before and after this one. One of them is the nearest.
    fn beside(&self, gene: Gene) -> impl Iterator<Item = Gene> {
        let (before, after) =
            self.genes.split_at(self.genes.partition_point(|other| other.leaf < gene.leaf));
        let is_other = |other: &&Gene| other.label != gene.label;
        before.iter().rfind(is_other).into_iter().chain(after.iter().find(is_other)).copied()
    }
}

struct RootedFamily {
    number: usize,
    ancestors: Ancestors,
    depths: Vec<f32>,
    /// In the order of their leaves.
    genes: Vec<Gene>,
}

impl RootedFamily {
    fn new(number: usize, tree: &Tree, species_of: &[u32]) -> Option<Self> {
        let rooted = tree.rerooted(Cut::root_of(Lengths::of(tree))? as usize);
        let mut depths = vec![0.0; rooted.n_nodes()];
        for node in 1..depths.len() {
            depths[node] =
                depths[rooted.parent[node] as usize] + rooted.length(node).unwrap_or(0.0);
        }
        let leaves = (0..).zip(&rooted.label).filter(|&(_, &label)| label != NONE);
        let genes: Vec<Gene> = leaves
            .map(|(leaf, &label)| Gene { species: species_of[label as usize], label, leaf })
            .collect();
        Some(Self { number, ancestors: Ancestors::new(&rooted.parent), depths, genes })
    }

    /// Each gene's label, with the nearer of the other species before and after it.
    fn neighbors(&self) -> Vec<(u32, u32)> {
        let runs: Vec<&[Gene]> = self.genes.chunk_by(|a, b| a.species == b.species).collect();
        let of_run = |at: usize| {
            let before = runs[..at].last().and_then(|run| run.last());
            let after = runs.get(at + 1).and_then(|run| run.first());
            runs[at].iter().filter_map(move |gene| {
                let beside = before.into_iter().chain(after);
                let nearer =
                    beside.max_by_key(|other| self.ancestors.lca(gene.leaf, other.leaf))?;
                Some((gene.label, nearer.species))
            })
        };
        (0..runs.len()).flat_map(of_run).collect()
    }

    /// The nearest to `from` among the copies of one of the species' other labels, which is drawn by lot.
    fn draw(&self, from: Gene, species: &OfSpecies) -> Option<Gene> {
        let own = species.labels.binary_search_by_key(&from.label, |copies| copies[0].label).ok();
        let ticket = lot(self.number, species.genes[0].species ^ lot(self.number, from.label));
        let at = (ticket as usize).checked_rem(species.labels.len() - own.iter().count())?;
        let copies = species.labels[at + usize::from(own.is_some_and(|own| at >= own))];
        copies.iter().max_by_key(|gene| self.ancestors.lca(from.leaf, gene.leaf)).copied()
    }

    /// Adds its comparisons to the kinship of each of its labels.
    fn compare_all(&self, kinships: &mut [Kinship]) {
        let (mut by_leaf, mut by_label) = (self.genes.clone(), self.genes.clone());
        by_leaf.sort_unstable_by_key(|gene| u64::from(gene.species) << 32 | u64::from(gene.leaf));
        by_label.sort_unstable();
        let labels = Vec::from_iter(by_label.chunk_by(|a, b| a.label == b.label));
        let runs = by_leaf.chunk_by(|a, b| a.species == b.species);
        let species: HashMap<u32, OfSpecies> = (runs
            .zip(labels.chunk_by(|a, b| a[0].species == b[0].species)))
        .map(|(genes, labels)| (genes[0].species, OfSpecies { genes, labels }))
        .collect();
        for gene in labels.iter().map(|copies| copies[0]) {
            let kinship = &mut kinships[gene.label as usize];
            if let Some(neighbors) = kinship.neighbor.and_then(|neighbor| species.get(&neighbor)) {
                self.compare(gene, [&species[&gene.species], neighbors], kinship);
            }
        }
    }

    fn compare(
        &self,
        gene: Gene,
        [own_species, neighbors]: [&OfSpecies; 2],
        kinship: &mut Kinship,
    ) -> Option<()> {
        let (kin, foreign) = (self.draw(gene, own_species)?, self.draw(gene, neighbors)?);
        let mrca = |a: Gene, b: Gene| self.ancestors.lca(a.leaf, b.leaf);
        kinship.against_one.add(mrca(gene, foreign), mrca(gene, kin));
        let nearest_own = own_species.beside(gene).map(|other| mrca(gene, other)).max()?;
        kinship.against_all.add(mrca(gene, foreign), nearest_own);
        kinship.than_its_own.add(mrca(foreign, gene), mrca(foreign, kin));
        let depth = |node: u32| f64::from(self.depths[node as usize]);
        for (sum, other) in kinship.paths.iter_mut().zip([kin, foreign]) {
            *sum += depth(gene.leaf) + depth(other.leaf) - 2.0 * depth(mrca(gene, other));
        }
        kinship
            .among_neighbors
            .add(mrca(foreign, gene), mrca(foreign, self.draw(foreign, neighbors)?));
        Some(())
    }
}

/// For each label, from the given trees, which must be of different families.
pub fn kinships(individuals: &Individuals, trees: &[usize]) -> Vec<Kinship> {
    let Individuals { families, species_of, .. } = individuals;
    let rooted = |&number: &usize| RootedFamily::new(number, &families.trees[number], species_of);
    let families: Vec<RootedFamily> = trees.par_iter().filter_map(rooted).collect();
    let mut times = HashMap::<(u32, u32), u32>::default();
    families
        .iter()
        .flat_map(RootedFamily::neighbors)
        .for_each(|pair| *times.entry(pair).or_default() += 1);
    let mut commonest = vec![None; species_of.len()];
    for ((label, species), count) in times {
        commonest[label as usize] = commonest[label as usize].max(Some((count, species)));
    }
    let begun = |best: Option<(u32, u32)>| Kinship {
        neighbor: best.map(|nearest| nearest.1),
        ..Kinship::default()
    };
    let mut found: Vec<Kinship> = commonest.into_iter().map(begun).collect();
    families.iter().for_each(|family| family.compare_all(&mut found));
    found
}
