//! Faulty genes.

use mulrf_core::Stage;
use mulrf_core::assess::outliers::expectation::Expectation;
use mulrf_core::assess::outliers::{self, Fault};
use mulrf_core::reduce::drawn::trees_to_check;
use pyo3::prelude::*;

use crate::individuals::Individuals;
use crate::record::record;
use crate::reduce::Families;
use crate::trees::Shape;
use crate::workers::Workers;

record!(Outliers {
    trees: Vec<u32>,
    leaves: Vec<u32>,
    species: Vec<u32>,
    kinds: Vec<&'static str>,
    near: Vec<Option<u32>>,
});

#[pyfunction]
pub fn find_outliers(
    py: Python,
    workers: &Workers,
    families: &Families,
    individuals: Option<&Individuals>,
    shape: &Shape,
    lengths: Vec<(f64, f64)>,
) -> PyResult<Outliers> {
    let (given, individuals) =
        (families.given.clone(), individuals.map(|all| all.canonical.clone()));
    families.ask(py, (workers, Stage::Testing), shape, move |numbered, tree, _| {
        let (families, numbering) = (&numbered.families, &numbered.numbering);
        let species = Vec::from_iter(0..families.n_species as u32);
        let drawn = trees_to_check(families, &numbered.samples, &species);
        let expectation = Expectation::new(tree, &lengths);
        let by_sample = individuals.as_ref().map_or(families, |sampled| &sampled.families);
        let is_single_copy = |tree: usize| by_sample.trees[tree].is_single_copy();
        let find = |usual| outliers::find(&families.trees, &drawn, usual, is_single_copy);
        let found = expectation.iter().flat_map(find);
        let located = |outlier: outliers::Outlier| {
            let tree = numbering.given_trees[outlier.tree];
            let node = numbered.given_nodes[outlier.tree][outlier.node as usize] as usize;
            let rank =
                (0..node).filter(|&at| given.families.trees[tree as usize].is_leaf(at)).count();
            (tree, rank as u32, outlier)
        };
        let mut rows: Vec<_> = found.map(located).collect();
        rows.sort_unstable_by_key(|row| (row.0, row.1));
        let given_species = |species: u32| numbering.to_given[species as usize];
        let kind = |fault: Fault| match fault {
            Fault::Long => "long",
            Fault::Identical => "identical",
            Fault::Misplaced => "misplaced",
        };
        Outliers {
            trees: rows.iter().map(|row| row.0).collect(),
            leaves: rows.iter().map(|row| row.1).collect(),
            species: rows.iter().map(|row| given_species(row.2.species)).collect(),
            kinds: rows.iter().map(|row| kind(row.2.fault)).collect(),
            near: rows.iter().map(|row| row.2.near.map(given_species)).collect(),
        }
    })
}
