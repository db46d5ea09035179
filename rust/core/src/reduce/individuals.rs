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
            numbers.extend(spellings.iter().map(|own| ((species, own.2), species_of.len() as u32)));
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

    /// Each family with the genes of one individual for each species, drawn by lot. That is what a
    /// study of one sample a species would have seen, so any analysis of such studies holds for it.
    pub fn one_of_each(&self) -> Families {
        let thinned = |(number, tree): (usize, &Tree)| {
            let ticket = |individual: u32| (lot(number, individual), individual);
            let mut drawn = HashMap::with_capacity(tree.n_nodes() / 2);
            for individual in tree.leaf_labels() {
                let best =
                    drawn.entry(self.species_of[individual as usize]).or_insert(ticket(individual));
                *best = ticket(individual).min(*best);
            }
            let is_drawn = |own: u32| drawn[&self.species_of[own as usize]].1 == own;
            let mut tree = tree.restricted(|leaf| is_drawn(tree.label[leaf]));
            tree.relabel(&self.species_of);
            tree
        };
        let trees = self.families.trees.par_iter().enumerate().map(thinned).collect();
        Families { n_species: self.n_species, trees, weights: self.families.weights.clone() }
    }
}
