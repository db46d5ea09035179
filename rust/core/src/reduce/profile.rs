//! Reduced genes with integer weights: all that a search sees.

use crate::reduce::drawn::{FIRST_QUOTA, are_plentiful, draw};
use crate::reduce::gene::Gene;

#[derive(Clone, Copy, Debug)]
pub struct Weighted<'a> {
    pub gene: &'a Gene,
    pub weight: i64,
}

/// A search maximises the *displayed weight*: weight times level, summed over the splits that the
/// species tree displays. Integer sums are exact, so the order of addition cannot matter.
#[derive(Clone, Debug)]
pub struct Profile<'a> {
    pub n_species: usize,
    /// Heaviest first, so that most blocks of genes need few bits for their weights.
    genes: Vec<Weighted<'a>>,
    constrained: bool,
}

impl<'a> Profile<'a> {
    /// A constraint joins the genes, with each of its splits outweighing all of them together.
    pub fn new(
        n_species: usize,
        genes: impl Iterator<Item = Weighted<'a>>,
        constraint: Option<&'a Gene>,
    ) -> Self {
        let mut genes: Vec<_> = genes.filter(|g| g.weight > 0 && g.gene.n_splits() > 0).collect();
        genes.sort_by_key(|gene| -gene.weight);
        if let Some(gene) = constraint {
            let total: i64 = genes.iter().map(|g| g.weight * g.gene.total_level()).sum();
            genes.insert(
                0,
                Weighted { gene, weight: (total as u64 + 1).next_power_of_two() as i64 },
            );
        }
        Self { n_species, genes, constrained: constraint.is_some() }
    }

    /// The genes and the constraint.
    pub fn all(&self) -> &[Weighted<'a>] {
        &self.genes
    }

    /// The genes alone.
    pub fn data(&self) -> &[Weighted<'a>] {
        &self.genes[usize::from(self.constrained)..]
    }

    /// The profile with each gene's weight multiplied by a small factor.
    pub fn reweighted(&self, mut factor: impl FnMut() -> i64) -> Self {
        let genes = self.data().iter().map(|&g| Weighted { weight: g.weight * factor(), ..g });
        Self::new(self.n_species, genes, self.constraint())
    }

    /// If so, leaving a local optimum costs much and gains next to nothing.
    pub fn is_plentiful(&self) -> bool {
        are_plentiful(self.n_leaves(), self.n_species)
    }

    /// A first [`draw`] of the genes alone, if they are plentiful.
    pub fn drawn(&self) -> Option<Self> {
        let genes = self.is_plentiful().then(|| self.data())?;
        let species_of = |gene: usize| genes[gene].gene.leaves.iter().map(|leaf| leaf.species);
        let drawn =
            draw(genes.iter().map(|_| 1.0), (self.n_species, FIRST_QUOTA), species_of, |_, _| {});
        Some(Self::new(self.n_species, drawn.into_iter().map(|gene| genes[gene]), None))
    }

    pub fn constraint(&self) -> Option<&'a Gene> {
        self.constrained.then(|| self.genes[0].gene)
    }

    /// The weight of the best split of the median gene.
    pub fn typical_split_weight(&self) -> i64 {
        let Some(median) = self.data().get(self.data().len() / 2) else { return 0 };
        median.weight * i64::from(median.gene.nodes.iter().map(|n| n.level).max().unwrap_or(0))
    }

    pub fn n_leaves(&self) -> usize {
        self.genes.iter().map(|g| g.gene.leaves.len()).sum()
    }

    /// The displayed weight of a tree that displays every split.
    pub fn ceiling(&self) -> i64 {
        self.genes.iter().map(|g| g.weight * g.gene.total_level()).sum()
    }
}
