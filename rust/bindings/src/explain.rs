//! Why the tree is as it is: the families' votes, the species' places and duplications.

use mulrf_core::assess::{concordance_factors, duplications, family_votes, monophyly, stability};
use mulrf_core::search::quartets::votes::Voters;
use mulrf_core::{Stage, Tree};
use pyo3::prelude::*;

use crate::record::record;
use crate::reduce::{CutFamilies, Families};
use crate::trees::Shape;
use crate::workers::Workers;

record!(FamilyVote { family: usize, votes: [f64; 3] });
record!(Factors { species: [u32; 4], votes: [f64; 3], n_families: usize });
record!(Duplications { count: f64, families: f64, informative: f64 });

fn named(cast: Vec<family_votes::FamilyVote>) -> Vec<FamilyVote> {
    cast.into_iter()
        .map(|family_votes::FamilyVote { family, votes }| FamilyVote { family, votes })
        .collect()
}

/// The families, voting on one unrooted species tree.
#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct FamilyVoting {
    families: Py<Families>,
    cut: Py<CutFamilies>,
    shape: Py<Shape>,
}

impl FamilyVoting {
    fn run<T: Send + 'static>(
        &self,
        py: Python,
        workers: &Workers,
        work: impl FnOnce(&Tree, &Voters) -> T + Send + 'static,
    ) -> PyResult<T> {
        let (samples, cut) = (self.families.get().samples.clone(), self.cut.get().inner.clone());
        let tree = self.shape.get().tree.clone();
        workers.run_stage(py, Stage::Measuring, move |control| {
            work(&tree, &Voters::new(&cut, &samples, control))
        })
    }
}

#[pymethods]
impl FamilyVoting {
    #[new]
    fn new(families: Py<Families>, cut: Py<CutFamilies>, shape: Py<Shape>) -> Self {
        Self { families, cut, shape }
    }

    fn at_branch(&self, py: Python, workers: &Workers, node: usize) -> PyResult<Vec<FamilyVote>> {
        self.run(py, workers, move |tree, voters| {
            named(family_votes::at_branch(tree, voters, node))
        })
    }

    fn strongest(
        &self,
        py: Python,
        workers: &Workers,
        count: usize,
    ) -> PyResult<Vec<[Vec<FamilyVote>; 3]>> {
        self.run(py, workers, move |tree, voters| {
            family_votes::strongest(tree, voters, count)
                .into_iter()
                .map(|lists| lists.map(named))
                .collect()
        })
    }

    fn concordance_factors(
        &self,
        py: Python,
        workers: &Workers,
        most: usize,
        seed: u64,
    ) -> PyResult<Vec<Factors>> {
        self.run(py, workers, move |tree, voters| {
            let n_species = tree.leaf_labels().count();
            let quartets = concordance_factors::quartets(n_species as u32, most, seed);
            let rows = concordance_factors::count(&quartets, n_species, voters).into_iter();
            rows.map(|concordance_factors::Factors { species, votes, n_families }| Factors {
                species,
                votes,
                n_families,
            })
            .collect()
        })
    }

    fn stability(&self, py: Python, workers: &Workers) -> PyResult<Vec<Option<f64>>> {
        self.run(py, workers, stability::stability)
    }

    fn monophyly(&self, py: Python, workers: &Workers) -> PyResult<Vec<Option<f64>>> {
        self.run(py, workers, |tree, voters| {
            monophyly::monophyly(tree.leaf_labels().count(), voters)
        })
    }
}

#[pyfunction]
pub fn duplications_on(
    py: Python,
    workers: &Workers,
    families: &Families,
    shape: &Shape,
) -> PyResult<Vec<Duplications>> {
    let (samples, families) = (families.samples.clone(), families.inner.clone());
    let tree = shape.tree.clone();
    let named = |duplications::Duplications { count, families, informative }| Duplications {
        count,
        families,
        informative,
    };
    workers.run_stage(py, Stage::Measuring, move |_| {
        duplications::on_branches(&families.trees, &samples, &tree).into_iter().map(named).collect()
    })
}
