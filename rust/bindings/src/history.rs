//! The history of the gene families.

use std::sync::Arc;

use mulrf_core::assess::history::descent::Descent;
use mulrf_core::assess::history::lineages::Kind;
use mulrf_core::assess::history::species::Species;
use mulrf_core::assess::history::totals::Totals;
use mulrf_core::assess::history::{self, Genes, Histories};
use mulrf_core::assess::outliers::expectation::Expectation;
use mulrf_core::reduce::canonical::inverse;
use mulrf_core::trees::tree::NONE;
use mulrf_core::{Stage, Tree};
use pyo3::prelude::*;

use crate::cut::CutFamilies;
use crate::record::record;
use crate::reduce::Families;
use crate::trees::Shape;
use crate::workers::Workers;

record!(BranchTotals {
    events: Vec<[u64; 5]>,
    genes: Vec<u64>,
    are_single_copy: bool,
    knows_completeness: Vec<bool>,
    has_transfers: bool,
});

record!(Orthogroups { ranks: Vec<u32>, leaves: Vec<u32>, groups: Vec<[u32; 4]> });

pub struct Found {
    pub histories: Histories,
    pub species: Species,
    /// For each family as given, its place among the histories.
    places: Vec<usize>,
    /// For each node of the species tree here, its number as given.
    pub given_nodes: Vec<u32>,
    has_transfers: bool,
}

impl Found {
    /// Its leaves are the ranks of the genes, as given.
    pub fn descent(&self, family: usize) -> &Descent {
        &self.histories.descents[self.places[family]]
    }
}

/// A star's nodes are as given.
fn number_by_rank(descent: &mut Descent, given_nodes: Option<&Vec<u32>>) {
    let given = |leaf: u32| given_nodes.map_or(leaf, |nodes| nodes[leaf as usize]);
    let genes = descent.lineages.iter().filter(|lineage| lineage.n_genes == 1);
    let mut leaves = Vec::from_iter(genes.map(|gene| given(gene.leaf)));
    leaves.sort_unstable();
    for lineage in &mut descent.lineages {
        lineage.leaf = leaves.partition_point(|&leaf| leaf < given(lineage.leaf)) as u32;
    }
}

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct History(pub Arc<Found>);

/// Its leaves are in the order of the `species`.
fn star(species: &[u32]) -> Tree {
    let mut tree = Tree::default();
    let root = if species.len() > 1 { tree.push(NONE, NONE) } else { NONE };
    species.iter().for_each(|&label| _ = tree.push(root, label));
    tree
}

/// For each node of `tree`, the node of `other` with the same clade.
fn same_nodes(tree: &Tree, other: &Tree) -> Vec<u32> {
    let nodes: std::collections::HashMap<u64, u32> =
        other.clade_keys().into_iter().zip(0..).collect();
    tree.clade_keys().iter().map(|key| nodes[key]).collect()
}

#[pymethods]
impl History {
    #[new]
    fn new(
        py: Python,
        workers: &Workers,
        families: &Families,
        cut: &CutFamilies,
        shape: &Shape,
        members: (Vec<usize>, Vec<Vec<u32>>),
        lengths: (PyRef<Shape>, Vec<(f64, f64)>),
    ) -> PyResult<Self> {
        let ((chosen, treeless), measured, lengths) = (members, lengths.0.tree.clone(), lengths.1);
        let (families, given_tree, trust) = (families.clone(), shape.tree.clone(), cut.inner.trust);
        workers.run_stage(py, Stage::Testing, move |control| {
            let numbered = families.canonical().clone();
            let numbering = &numbered.numbering;
            let canonical_trees = inverse(&numbering.given_trees);
            let chosen = Vec::from_iter(chosen.iter().map(|&tree| canonical_trees[tree] as usize));
            let renumbered = |species: &Vec<u32>| {
                Vec::from_iter(species.iter().map(|&given| numbering.to_canonical[given as usize]))
            };
            let treeless = Vec::from_iter(treeless.iter().map(renumbered));
            // In one order, however they came.
            let mut order = Vec::from_iter(0..chosen.len() + treeless.len());
            let (with_trees, without) = order.split_at_mut(chosen.len());
            with_trees.sort_by_key(|&family| chosen[family]);
            without.sort_by_cached_key(|&family| {
                let mut species = treeless[family - chosen.len()].clone();
                species.sort_unstable();
                species
            });
            let trees = Vec::from_iter(with_trees.iter().map(|&family| chosen[family]));
            let stars = Vec::from_iter(without.iter().map(|&f| star(&treeless[f - chosen.len()])));
            let cuts = numbered.cuts(control);
            let expectation = lengths
                .iter()
                .any(|length| length.0 > 0.0)
                .then(|| Expectation::new(&numbering.canonical_tree(&measured), &lengths))
                .flatten();
            let mut genes =
                Genes::new((&numbered.families, cuts), &trees, &stars, trust, expectation.as_ref());
            let as_given = numbering.canonical_tree(&given_tree);
            let species = Species::new(as_given.sorted());
            let mut places = vec![0; order.len()];
            order.iter().enumerate().for_each(|(place, &family)| places[family] = place);
            let mut histories = history::reconstruct(&mut genes, &species);
            for (family, descent) in histories.descents.iter_mut().enumerate() {
                let given_nodes =
                    trees.get(family).and_then(|&tree| numbered.given_nodes.get(tree));
                number_by_rank(descent, given_nodes);
            }
            Self(Arc::new(Found {
                histories,
                given_nodes: same_nodes(&species.tree, &as_given),
                has_transfers: genes.has_transfers,
                species,
                places,
            }))
        })
    }

    fn totals(&self) -> BranchTotals {
        let Found { histories, species, given_nodes, has_transfers, .. } = &*self.0;
        let (totals, nodes) = (Totals::new(&histories.events, species), inverse(given_nodes));
        let nodes = || nodes.iter().map(|&node| node as usize);
        BranchTotals {
            events: nodes().map(|node| totals.events[node]).collect(),
            genes: nodes().map(|node| totals.genes[node]).collect(),
            are_single_copy: histories.are_single_copy,
            knows_completeness: nodes().map(|node| histories.knows_completeness[node]).collect(),
            has_transfers: *has_transfers,
        }
    }

    fn orthogroups(&self, family: usize) -> Orthogroups {
        let (descent, Found { species, given_nodes, .. }) = (self.0.descent(family), &*self.0);
        let (ranks, given) = (descent.genes(), |node: u32| given_nodes[node as usize]);
        let mut leaves = vec![0; ranks.len()];
        let genes = descent.lineages.iter().filter(|lineage| lineage.n_genes == 1);
        genes.for_each(|gene| leaves[gene.leaf as usize] = given(gene.place));
        let groups = descent.orthogroups(species).into_iter();
        Orthogroups {
            leaves: ranks.iter().map(|&rank| leaves[rank as usize]).collect(),
            groups: groups
                .map(|g| [g.genes[0], g.genes[1], given(g.youngest), given(g.oldest)])
                .collect(),
            ranks,
        }
    }

    fn events(&self) -> Vec<String> {
        let Found { histories, places, given_nodes, .. } = &*self.0;
        let of_family = |&place: &usize| {
            let given = |node: u32| given_nodes.get(node as usize).copied();
            let events = histories.events[place].iter();
            let mut events =
                Vec::from_iter(events.map(|e| (given(e.node), e.kind, given(e.donor))));
            events.sort_unstable();
            let word = |(node, kind, donor): (Option<u32>, Kind, Option<u32>)| {
                let (node, letter) = (node.unwrap_or(0), ['G', 'D', 'T', 'L', 'M'][kind as usize]);
                donor.map_or(format!("{letter}{node}"), |donor| format!("{letter}{node}<{donor}"))
            };
            Vec::from_iter(events.into_iter().map(word)).join(" ")
        };
        places.iter().map(of_family).collect()
    }
}
