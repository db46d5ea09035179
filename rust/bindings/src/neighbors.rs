//! A binary species tree's SPR neighbours.

use std::sync::Arc;

use mulrf_core::search::spr::sparse::Neighborhood;
use mulrf_core::search::spr::{Move, moves_from, paper};
use mulrf_core::trees::binary::{BinaryTree, Edge};
use mulrf_core::trees::resolve::Resolved;
use pyo3::prelude::*;

use crate::record::record;
use crate::reduce::Problem;
use crate::trees::Shape;
use crate::workers::Workers;

record!(ScoredMove { prune: Edge, regraft: Edge, gain: i64 });

fn named((Move { prune, regraft }, gain): (Move, i64)) -> ScoredMove {
    ScoredMove { prune, regraft, gain }
}

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Neighbors {
    tree: Arc<BinaryTree>,
    scorer: Option<Arc<paper::Scorer>>,
}

#[pymethods]
impl Neighbors {
    #[new]
    fn new(py: Python, shape: &Shape, scored_by: Option<&Problem>) -> Self {
        py.detach(|| Self {
            tree: Arc::new(Resolved::arbitrarily(&shape.tree).tree),
            scorer: scored_by
                .map(|problem| Arc::new(paper::Scorer::new(&problem.inner.plain_profile()))),
        })
    }

    fn prune_edges(&self) -> Vec<Edge> {
        self.tree.edges().collect()
    }

    fn regrafts(&self, py: Python, workers: &Workers, prune: Edge) -> PyResult<Vec<ScoredMove>> {
        let (tree, scorer) = (self.tree.clone(), self.scorer.clone());
        workers.run(py, move |_| {
            let moves = match scorer {
                Some(scorer) => scorer.score_moves(&tree, prune),
                None => moves_from(&tree, prune).into_iter().map(|found| (found, 0)).collect(),
            };
            let distinct = moves.into_iter().filter(|(found, _)| found.is_distinct(&tree));
            distinct.map(named).collect()
        })
    }

    fn best(
        &self,
        py: Python,
        workers: &Workers,
        problem: &Problem,
    ) -> PyResult<Option<ScoredMove>> {
        let (tree, problem) = (self.tree.clone(), problem.inner.clone());
        workers.run(py, move |_| {
            let best = Neighborhood::of(&tree, &problem.plain_profile()).best_move(&tree);
            best.map(named)
        })
    }

    fn apply(&self, prune: Edge, regraft: Edge) -> Shape {
        Move { prune, regraft }.applied_to(&self.tree).to_tree().into()
    }
}
