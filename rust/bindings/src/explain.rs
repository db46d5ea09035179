//! Why the tree is as it is: the families' votes, the species' places and duplications.

use mulrf_core::assess::{concordance_factors, duplications, family_votes, monophyly, stability};
use mulrf_core::search::quartets::votes::Voters;
use mulrf_core::{Stage, Tree};
use pyo3::prelude::*;

use crate::cut::CutFamilies;
use crate::record::record;
use crate::reduce::{Families, Numbered};
use crate::trees::Shape;
use crate::workers::Workers;

record!(FamilyVote { tree: u32, votes: [f64; 3] });
record!(Factors { species: [u32; 4], votes: [f64; 3], n_families: usize });
record!(Duplications { count: f64, families: f64, informative: f64 });

fn named(cast: Vec<family_votes::FamilyVote>, numbered: &Numbered) -> Vec<FamilyVote> {
    let by_tree = |family_votes::FamilyVote { family, votes }| FamilyVote {
        tree: numbered.given_tree(family),
        votes,
    };
    cast.into_iter().map(by_tree).collect()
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
        work: impl FnOnce(&Numbered, &Tree, &Voters) -> T + Send + 'static,
    ) -> PyResult<T> {
        let (cut, stage) = (self.cut.get().inner.clone(), (workers, Stage::Measuring));
        self.families.get().ask(py, stage, self.shape.get(), move |numbered, tree, control| {
            work(numbered, tree, &Voters::new(&cut, &numbered.samples, control))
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
        self.run(py, workers, move |numbered, tree, voters| {
            named(
                family_votes::at_branch((tree, &numbered.numbering.to_given), voters, node),
                numbered,
            )
        })
    }

    fn strongest(
        &self,
        py: Python,
        workers: &Workers,
        count: usize,
    ) -> PyResult<Vec<[Vec<FamilyVote>; 3]>> {
        self.run(py, workers, move |numbered, tree, voters| {
            family_votes::strongest((tree, &numbered.numbering.to_given), voters, count)
                .into_iter()
                .map(|lists| lists.map(|cast| named(cast, numbered)))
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
        self.run(py, workers, move |numbered, tree, voters| {
            let n_species = tree.leaf_labels().count();
            let quartets = concordance_factors::quartets(n_species as u32, most, seed);
            let canonical =
                |four: &[u32; 4]| four.map(|s| numbered.numbering.to_canonical[s as usize]);
            let asked: Vec<_> = quartets.iter().map(canonical).collect();
            let rows = concordance_factors::count(&asked, n_species, voters).into_iter();
            let named = |(row, species): (concordance_factors::Factors, _)| Factors {
                species,
                votes: row.votes,
                n_families: row.n_families,
            };
            rows.zip(quartets).map(named).collect()
        })
    }

    fn stability(&self, py: Python, workers: &Workers) -> PyResult<Vec<Option<f64>>> {
        self.run(py, workers, |numbered, tree, voters| {
            numbered.numbering.by_given_species(&stability::stability(tree, voters))
        })
    }

    fn monophyly(&self, py: Python, workers: &Workers) -> PyResult<Vec<Option<f64>>> {
        self.run(py, workers, |numbered, tree, voters| {
            numbered
                .numbering
                .by_given_species(&monophyly::monophyly(tree.leaf_labels().count(), voters))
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
    let named = |duplications::Duplications { count, families, informative }| Duplications {
        count,
        families,
        informative,
    };
    families.ask(py, (workers, Stage::Measuring), shape, move |numbered, tree, _| {
        duplications::on_branches(&numbered.families, &numbered.samples, tree)
            .into_iter()
            .map(named)
            .collect()
    })
}
