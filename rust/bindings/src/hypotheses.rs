//! The clades and trees that the user proposes.

use mulrf_core::assess::hypotheses::{self, intruders};
use mulrf_core::search::quartets::votes::Voters;
use mulrf_core::{Stage, Tree};
use pyo3::prelude::*;

use crate::cut::CutFamilies;
use crate::record::record;
use crate::reduce::Families;
use crate::trees::Shape;
use crate::workers::Workers;

record!(HypothesisTest { p_value: Option<f64>, trees_for: Vec<u32>, trees_against: Vec<u32> });

#[pyfunction]
pub fn test_hypotheses(
    py: Python,
    workers: &Workers,
    families: &Families,
    cut: &CutFamilies,
    best: &Shape,
    proposed: Vec<PyRef<Shape>>,
) -> PyResult<Vec<HypothesisTest>> {
    let proposed: Vec<Tree> = proposed.iter().map(|shape| shape.tree.clone()).collect();
    let cut = cut.inner.clone();
    families.ask(py, (workers, Stage::Measuring), best, move |numbered, best, control| {
        let canonical = |tree| numbered.numbering.canonical_tree(tree);
        let proposed: Vec<Tree> = proposed.iter().map(canonical).collect();
        let trees =
            |families: Vec<usize>| families.iter().map(|&f| numbered.given_tree(f)).collect();
        let named = |test: hypotheses::Test| HypothesisTest {
            p_value: test.p_value,
            trees_for: trees(test.families_for),
            trees_against: trees(test.families_against),
        };
        let voters = Voters::new(&cut, &numbered.samples, control);
        hypotheses::test(best, &proposed, &voters).into_iter().map(named).collect()
    })
}

#[pyfunction]
pub fn intruders_of_clade(
    py: Python,
    workers: &Workers,
    families: &Families,
    shape: &Shape,
    is_rooted: bool,
    members: Vec<usize>,
) -> PyResult<Vec<u32>> {
    families.ask(py, (workers, Stage::Measuring), shape, move |numbered, tree, _| {
        let mut is_member = vec![false; numbered.families.n_species];
        for species in members {
            is_member[numbered.numbering.to_canonical[species] as usize] = true;
        }
        let found =
            intruders::of_clade(tree, is_rooted, |species| Some(is_member[species as usize]));
        numbered.numbering.given_species(&found)
    })
}

#[pyfunction]
pub fn intruders_of_tree(
    py: Python,
    workers: &Workers,
    families: &Families,
    shape: &Shape,
    proposed: &Shape,
) -> PyResult<Vec<u32>> {
    let proposed = proposed.tree.clone();
    families.ask(py, (workers, Stage::Measuring), shape, move |numbered, tree, _| {
        let found = intruders::of_tree(tree, &numbered.numbering.canonical_tree(&proposed));
        numbered.numbering.given_species(&found)
    })
}
