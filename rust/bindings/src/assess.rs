//! What the gene trees say of a species tree.

use mulrf_core::assess::reconcile::{EXHAUSTIVE_LEAF_VISITS, Reconciler};
use mulrf_core::assess::{
    compare, measure as measuring, paths, score, support, terrace as terraces,
};
use mulrf_core::search::quartets::votes::Voters;
use mulrf_core::{Control, Stage, Tree};
use pyo3::prelude::*;

use crate::cut::CutFamilies;
use crate::record::record;
use crate::reduce::{Families, Numbered, Problem};
use crate::trees::Shape;
use crate::workers::Workers;

record!(Distances { values: Vec<f64>, greatest: Vec<u32> });
record!(BranchCounts { concordant: u32, conflicting: u32, unresolved: u32, margin: Option<f64> });
record!(BestRoot { node: usize, ties: usize, exhaustive: bool });
record!(Quartets {
    species: [u32; 4],
    shares: [f64; 3],
    posteriors: [f64; 3],
    attraction: f64,
    frequencies: [f64; 3],
    coalescent_length: Option<f64>,
});
record!(Measure { quartets: Option<Quartets>, length: Option<f64>, root_probability: f64, root_share: f64 });
record!(NearPair {
    species: Vec<u32>,
    tree_path: f64,
    gene_path: f64,
    young_path: f64,
    old_path: f64
});
record!(Measures {
    edges: Vec<Measure>,
    quartet_score: Option<f64>,
    tree_scores: Vec<Option<f64>>,
    near_pairs: Vec<NearPair>,
    has_clock: bool,
    likeliest_roots: Vec<usize>,
});
record!(Terrace { shares: Vec<f64>, gaps: Vec<[u32; 4]> });
record!(Reconciled { duplications: Vec<u64>, losses: Vec<u64> });

#[pyfunction]
pub fn distances(
    py: Python,
    workers: &Workers,
    problem: &Problem,
    shape: &Shape,
) -> PyResult<Distances> {
    let Problem { inner, of } = problem.clone();
    let tree = of.numbering.canonical_tree(&shape.tree);
    let found = workers.run_stage(py, Stage::Scoring, move |_| {
        of.numbering.by_given_tree(&score::distances(&inner, &tree))
    })?;
    let (values, greatest) = found.into_iter().map(|d| (d.value, d.edges)).unzip();
    Ok(Distances { values, greatest })
}

#[pyfunction]
pub fn branch_counts(
    py: Python,
    workers: &Workers,
    problem: &Problem,
    shape: &Shape,
) -> PyResult<Vec<BranchCounts>> {
    let (tree, problem) = (problem.of.numbering.canonical_tree(&shape.tree), problem.inner.clone());
    let named = |support::Branch { concordant, conflicting, unresolved, margin }| BranchCounts {
        concordant,
        conflicting,
        unresolved,
        margin,
    };
    workers.run_stage(py, Stage::Scoring, move |_| {
        support::branches(&problem, &tree).into_iter().map(named).collect()
    })
}

#[pyfunction]
pub fn split_counts(
    py: Python,
    workers: &Workers,
    shape: &Shape,
    others: Vec<PyRef<Shape>>,
) -> PyResult<Vec<u32>> {
    let others: Vec<_> = others.iter().map(|other| other.tree.clone()).collect();
    let tree = shape.tree.clone();
    workers.run(py, move |_| support::split_counts(&tree, &others))
}

#[pyfunction]
pub fn terrace(
    py: Python,
    workers: &Workers,
    families: &Families,
    shape: &Shape,
) -> PyResult<Terrace> {
    families.ask(py, (workers, Stage::Scoring), shape, |numbered, tree, control| {
        let terraces::Terrace { shares, gaps } =
            terraces::terrace(tree, &numbered.families, control);
        let given =
            |four: [u32; 4]| four.map(|species| numbered.numbering.to_given[species as usize]);
        Terrace { shares, gaps: gaps.into_iter().map(given).collect() }
    })
}

#[derive(FromPyObject)]
pub struct Wanted {
    lengths: bool,
    root: bool,
    proposed_root: Option<usize>,
    trees_a_locus: Option<f64>,
}

#[pyfunction]
pub fn measure(
    py: Python,
    workers: &Workers,
    families: &Families,
    cut: &CutFamilies,
    shape: &Shape,
    wanted: Wanted,
) -> PyResult<Measures> {
    let Wanted { lengths, root, proposed_root, trees_a_locus } = wanted;
    let wanted = measuring::Wanted { lengths, root, proposed_root, trees_a_locus };
    let cut = cut.inner.clone();
    let measured = move |numbered: &Numbered, tree: &Tree, control: &Control| {
        let voters = Voters::new(&cut, &numbered.samples, control);
        measuring::measure(
            (tree, &numbered.numbering.to_given),
            &numbered.families,
            &voters,
            wanted,
        )
    };
    let found = families.ask(py, (workers, Stage::Measuring), shape, measured)?;
    let numbering = &families.canonical().numbering;
    let quartets = |found: measuring::Quartets| Quartets {
        species: found.species,
        shares: found.shares,
        posteriors: found.posteriors,
        attraction: found.attraction,
        frequencies: found.frequencies,
        coalescent_length: found.coalescent_length,
    };
    let edge = |found: measuring::Measure| Measure {
        quartets: found.quartets.map(quartets),
        length: found.length,
        root_probability: found.root_probability,
        root_share: found.root_share,
    };
    let pair = |paths::NearPair { species, tree_path, gene_path, young_path, old_path }| NearPair {
        species: numbering.given_species(&species),
        tree_path,
        gene_path,
        young_path,
        old_path,
    };
    let rounded = |score: Option<f64>| score.map(|share| (share * 1e4).round_ties_even() / 1e4);
    Ok(Measures {
        edges: found.edges.into_iter().map(edge).collect(),
        quartet_score: rounded(found.quartet_score),
        tree_scores: numbering.by_given_tree(&found.tree_scores).into_iter().map(rounded).collect(),
        near_pairs: found.near_pairs.into_iter().map(pair).collect(),
        has_clock: found.has_clock,
        likeliest_roots: found.likeliest_roots,
    })
}

#[pyfunction]
pub fn best_root(
    py: Python,
    workers: &Workers,
    families: &Families,
    shape: &Shape,
    quick: bool,
) -> PyResult<BestRoot> {
    let visits = if quick { 0 } else { EXHAUSTIVE_LEAF_VISITS };
    let root =
        families.ask(py, (workers, Stage::Measuring), shape, move |numbered, tree, control| {
            Reconciler::new(&numbered.families.trees, tree).best_root(
                &numbered.families.weights,
                visits,
                control,
            )
        })?;
    Ok(BestRoot { node: root.node, ties: root.ties, exhaustive: root.exhaustive })
}

#[pyfunction]
pub fn duplications_and_losses(
    py: Python,
    workers: &Workers,
    families: &Families,
    shape: &Shape,
    root: usize,
) -> PyResult<Reconciled> {
    let found =
        families.ask(py, (workers, Stage::Measuring), shape, move |numbered, tree, _| {
            numbered
                .numbering
                .by_given_tree(&Reconciler::new(&numbered.families.trees, tree).events(root))
        })?;
    let (duplications, losses) = found.into_iter().map(|e| (e.duplications, e.losses)).unzip();
    Ok(Reconciled { duplications, losses })
}

#[pyfunction]
pub fn mul_tree_distance(
    py: Python,
    workers: &Workers,
    a: &Shape,
    b: &Shape,
) -> PyResult<Option<usize>> {
    let (a, b) = (a.tree.clone(), b.tree.clone());
    workers.run(py, move |control| compare::mul_tree_distance(&a, &b, compare::MAX_WORK, control))
}
