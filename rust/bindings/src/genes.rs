//! The genes under their own names: groups of orthologs, and rooted or cleaned gene trees.

use std::borrow::Cow;
use std::sync::Arc;

use mulrf_core::Tree;
use mulrf_core::assess::orthologs;
use mulrf_core::assess::outgroup_root::{Fit, OutgroupRooter};
use mulrf_core::assess::rooted_genes::{Marks, RootedGenes, with_rooted_genes};
use mulrf_core::read::Texts;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::forest::Forest;
use crate::history::History;
use crate::individuals::Individuals;
use crate::record::record;
use crate::reduce::Families;
use crate::trees::Shape;
use crate::workers::Workers;

record!(Group {
    tree: usize,
    shape: Shape,
    supports: Vec<Option<f32>>,
    lengths: Vec<Option<f32>>,
    genes: Vec<String>,
    species: Vec<u32>,
});
record!(OnOutgroup { trees: Vec<String>, scattered: Vec<usize>, by_next_split: Vec<usize> });

pub struct Named {
    /// For each tree, its leaves' names.
    pub names: Vec<Texts>,
    root_splits: Vec<Option<u32>>,
}

/// Only families of samples leave trees out.
fn only<'a>(chosen: &[usize], trees: &'a [Tree]) -> Cow<'a, [Tree]> {
    match chosen.len() == trees.len() {
        true => Cow::Borrowed(trees),
        false => chosen.iter().map(|&tree| trees[tree].clone()).collect(),
    }
}

/// What a forest knows of its genes, and forgets when its leaves become species.
#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Genes(pub Arc<Named>);

#[pymethods]
impl Genes {
    #[new]
    fn new(forest: &mut Forest) -> Self {
        let notes = forest.0.notes.iter_mut();
        let (names, root_splits) = notes
            .map(|notes| {
                (notes.gene_names.take().map(|names| *names).unwrap_or_default(), notes.root_split)
            })
            .unzip();
        Self(Arc::new(Named { names, root_splits }))
    }

    fn names(&self, trees: Vec<usize>, leaves: Vec<usize>) -> Vec<&str> {
        trees.into_iter().zip(leaves).map(|(tree, leaf)| self.0.names[tree].get(leaf)).collect()
    }

    fn first_names(&self) -> Vec<Option<&str>> {
        self.0.names.iter().map(|names| names.iter().next()).collect()
    }

    fn trees_without(
        &self,
        py: Python,
        workers: &Workers,
        families: &Families,
        dropped: Vec<Vec<u32>>,
    ) -> PyResult<Vec<String>> {
        let (given, named) = (families.given.clone(), self.0.clone());
        workers.run(py, move |_| {
            let write = |((tree, names), dropped): ((&Tree, &Texts), &Vec<u32>)| {
                let leaf = |rank: u32| (names.get(rank as usize), "");
                RootedGenes::without(tree, dropped).newick(Marks::Without, leaf)
            };
            given.families.trees.par_iter().zip(&named.names).zip(&dropped).map(write).collect()
        })
    }

    fn ortholog_groups(
        &self,
        py: Python,
        workers: &Workers,
        families: (PyRef<Families>, Option<PyRef<Individuals>>),
        chosen: Vec<usize>,
        shape: &Shape,
        history: Option<&History>,
    ) -> PyResult<Vec<Group>> {
        let history = history.map(|history| history.0.clone());
        let (families, individuals) = families;
        let (given, named, species_tree) =
            (families.given.clone(), self.0.clone(), shape.tree.clone());
        let individuals = individuals.map(|individuals| individuals.given.clone());
        workers.run(py, move |_| {
            let trees = only(&chosen, &given.families.trees);
            let by_individual =
                individuals.as_ref().map(|sampled| only(&chosen, &sampled.families.trees));
            let roots: Vec<_> = chosen.iter().map(|&tree| named.root_splits[tree]).collect();
            let mut found = Vec::new();
            let descents =
                history.iter().flat_map(|found| (0..chosen.len()).map(|n| found.descent(n)));
            let (by_individual, descents) = (by_individual.as_deref(), Vec::from_iter(descents));
            let by_family =
                orthologs::groups(&trees, by_individual, &roots, &species_tree, &descents);
            for (&tree, groups) in chosen.iter().zip(by_family) {
                let names = &named.names[tree];
                let species: Vec<u32> = given.families.trees[tree].leaf_labels().collect();
                found.extend(groups.into_iter().map(|group| Group {
                    tree,
                    supports: (0..group.n_nodes()).map(|node| group.support(node)).collect(),
                    lengths: (0..group.n_nodes()).map(|node| group.length(node)).collect(),
                    genes:
                        group.leaf_labels().map(|rank| names.get(rank as usize).into()).collect(),
                    species: group.leaf_labels().map(|rank| species[rank as usize]).collect(),
                    shape: group.into(),
                }));
            }
            found
        })
    }

    fn rooted_on_outgroup(
        &self,
        py: Python,
        workers: &Workers,
        families: &Families,
        shape: &Shape,
    ) -> PyResult<OnOutgroup> {
        let (given, named, species_tree) =
            (families.given.clone(), self.0.clone(), shape.tree.bifurcated());
        workers.run(py, move |_| {
            let rooter = OutgroupRooter::new(&species_tree);
            let write = |(tree, names): (&Tree, &Texts)| {
                let (root, fit) = rooter.root(tree).unzip();
                let leaf = |rank: u32| (names.get(rank as usize), "");
                (RootedGenes::plain(tree, root).newick(Marks::Without, leaf), fit)
            };
            let (trees, fits): (_, Vec<_>) =
                given.families.trees.par_iter().zip(&named.names).map(write).unzip();
            let with = |fit: Fit| (0..fits.len()).filter(|&tree| fits[tree] == Some(fit)).collect();
            OnOutgroup {
                trees,
                scattered: with(Fit::Scattered),
                by_next_split: with(Fit::NextSplit),
            }
        })
    }

    fn rooted_trees(
        &self,
        py: Python,
        workers: &Workers,
        families: (PyRef<Families>, Option<PyRef<Individuals>>),
        shape: &Shape,
        species_names: Vec<String>,
        marking: (bool, Option<PyRef<History>>),
    ) -> PyResult<Vec<String>> {
        let (by_letter, history) = marking;
        let history = history.map(|history| history.0.clone());
        let (families, individuals) = families;
        let (given, named, species_tree) =
            (families.given.clone(), self.0.clone(), shape.tree.clone());
        let individuals = individuals.map(|individuals| individuals.given.clone());
        let marks = if by_letter { Marks::Letter } else { Marks::Nhx };
        workers.run(py, move |_| {
            let write = |tree: usize, rooted: &RootedGenes| {
                let names = &named.names[tree];
                let species: Vec<u32> = given.families.trees[tree].leaf_labels().collect();
                let species_of =
                    |rank: u32| species_names[species[rank as usize] as usize].as_str();
                let descent = history.as_ref().map(|history| history.descent(tree));
                let marked =
                    descent.filter(|descent| !descent.lineages.is_empty()).map(|descent| {
                        RootedGenes {
                            is_duplication: descent.marks(&rooted.tree),
                            tree: rooted.tree.clone(),
                        }
                    });
                let leaf = |rank: u32| (names.get(rank as usize), species_of(rank));
                marked.as_ref().unwrap_or(rooted).newick(marks, leaf)
            };
            let by_individual = individuals.as_ref().map(|sampled| &sampled.families.trees[..]);
            with_rooted_genes(
                &given.families.trees,
                by_individual,
                &named.root_splits,
                &species_tree,
                write,
            )
        })
    }
}
