//! Families whose leaves are individuals or alleles, of which a species may have several.

use std::iter::repeat;

use foldhash::{HashMap, HashMapExt, HashSet};
use rayon::prelude::*;

use super::families::Families;
use crate::trees::tree::{NONE, Tree, scrambled};

/// A random number for an individual in one tree. It does not depend on how the tree was written.
pub fn lot(tree: usize, individual: u32) -> u32 {
    scrambled((tree as u64) << 32 | u64::from(individual)) as u32
}

pub struct Individuals {
    /// With individuals in the place of species, so that a repeated label is a duplicate gene.
    pub families: Families,
    pub species_of: Vec<u32>,
    pub n_species: usize,
}

impl Individuals {
    /// From each leaf's number among the `names`. Individuals are numbered by species and name, so the
    /// way the trees arrived cannot change a result. A space and an underscore are one character.
    /// Returns the individuals' names too.
    pub fn named(
        families: &Families,
        leaves: &[Vec<u32>],
        names: &[Box<str>],
    ) -> (Self, Vec<String>) {
        // A leaf without a name goes by its species alone.
        let pairs = |tree: usize| {
            let numbers = leaves[tree].iter().copied().chain(repeat(NONE));
            families.trees[tree].leaf_labels().zip(numbers)
        };
        let name = |number: u32| names.get(number as usize).map_or("", |name| name);
        let met: HashSet<(u32, u32)> = (0..leaves.len()).flat_map(pairs).collect();
        let keyed =
            |(species, number)| ((species, name(number).replace(' ', "_")), name(number), number);
        let mut met: Vec<_> = met.into_iter().map(keyed).collect();
        met.sort_unstable();
        let (mut numbers, mut species_of, mut own_names) = (HashMap::new(), Vec::new(), Vec::new());
        for spellings in met.chunk_by(|a, b| a.0 == b.0) {
            let ((species, _), name, _) = spellings[0];
            numbers.extend(
                spellings.iter().map(|spelling| ((species, spelling.2), species_of.len() as u32)),
            );
            species_of.push(species);
            own_names.push(name.to_owned());
        }
        let relabelled = |number: usize| {
            let mut tree = families.trees[number].clone();
            let labels = tree.label.iter_mut().filter(|label| **label != NONE);
            labels.zip(pairs(number)).for_each(|(label, pair)| *label = numbers[&pair]);
            tree
        };
        let trees = (0..leaves.len()).into_par_iter().map(relabelled).collect();
        let by_individual =
            Families { n_species: species_of.len(), trees, weights: families.weights.clone() };
        (Self { families: by_individual, species_of, n_species: families.n_species }, own_names)
    }

    /// The tree with the genes of one individual for each species, among those that `stay`. They take
    /// turns in an order drawn by lot. That is what a study of one sample a species would have seen, so
    /// any analysis of such studies holds for it.
    pub fn in_turns(
        &self,
        number: usize,
        stay: impl Fn(u32) -> bool,
    ) -> impl Iterator<Item = Tree> {
        let (tree, species) =
            (&self.families.trees[number], |label: u32| self.species_of[label as usize]);
        let mut present = tree.distinct_labels();
        present.retain(|&label| stay(label));
        present.sort_by_cached_key(|&label| (species(label), lot(number, label)));
        (0..).map(move |turn: usize| {
            let by_species = present.chunk_by(|&a, &b| species(a) == species(b));
            let drawn: HashSet<u32> =
                by_species.map(|labels| labels[turn % labels.len()]).collect();
            let mut tree = tree.restricted(|leaf| drawn.contains(&tree.label[leaf]));
            tree.relabel(&self.species_of);
            tree
        })
    }

    /// Each tree in its first turn.
    pub fn one_of_each(&self) -> Families {
        self.with_trees(|number| self.in_turns(number, |_| true).next().unwrap_or_default())
    }

    /// With every gene, under its species.
    pub fn by_species(&self) -> Families {
        self.with_trees(|number| {
            let mut tree = self.families.trees[number].clone();
            tree.relabel(&self.species_of);
            tree
        })
    }

    fn with_trees(&self, tree: impl Fn(usize) -> Tree + Sync + Send) -> Families {
        let trees = (0..self.families.trees.len()).into_par_iter().map(tree).collect();
        Families { n_species: self.n_species, trees, weights: self.families.weights.clone() }
    }
}
