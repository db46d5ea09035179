//! The order of the genes, and the collinear blocks of the genome duplications.

use std::fmt::Write;
use std::sync::Arc;

use mulrf_core::assess::events::doublings::{Doubling, ExcessCause};
use mulrf_core::assess::events::synteny::genes::GeneNames;
use mulrf_core::assess::events::synteny::{Genome, Synteny};
use mulrf_core::read::gene_places;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::genes::Genes;
use crate::record::record;
use crate::reduce::{Families, Numbered};
use crate::workers::Workers;

/// Of each species, to tell which file is its own.
const GENES_TO_TRY: usize = 500;

record!(Blocks {
    clade: Vec<u32>,
    species: u32,
    n_loci: usize,
    sequences: Vec<(u32, String)>,
    pairs: String,
});
record!(GeneOrder {
    from_files: Vec<u32>,
    from_names: Vec<u32>,
    haplotypes: Vec<(u32, f64)>,
    blocks: Vec<Blocks>,
});
record!(Matches { tried: usize, found: Vec<usize>, stranger: Option<String> });

#[pyclass(frozen, from_py_object, module = "mulrf_plugin._core")]
#[derive(Clone)]
pub struct GenePlaces(pub Arc<gene_places::GenePlaces>);

#[pymethods]
impl GenePlaces {
    #[new]
    fn new(py: Python, text: &str) -> PyResult<Self> {
        let read = py.detach(|| gene_places::GenePlaces::read(text));
        read.map(|places| Self(Arc::new(places)))
            .map_err(|bad| PyValueError::new_err(format!("line {}: {}", bad.number, bad.cause)))
    }

    fn __len__(&self) -> usize {
        self.0.genes.len()
    }

    #[staticmethod]
    fn matches(
        py: Python,
        workers: &Workers,
        files: Vec<Self>,
        families: &Families,
        genes: &Genes,
    ) -> PyResult<Vec<Matches>> {
        let (given, named) = (families.given.clone(), genes.0.clone());
        workers.run(py, move |_| {
            let mut by_species = vec![Vec::new(); given.families.n_species];
            for (tree, names) in given.families.trees.iter().zip(&named.names) {
                let leaves = tree.leaf_labels().zip(names.iter());
                leaves.for_each(|(species, name)| by_species[species as usize].push(name));
            }
            let of_species = |mut names: Vec<&str>| {
                names.sort_unstable();
                let step = names.len().div_ceil(GENES_TO_TRY).max(1);
                let tried = || names.iter().step_by(step);
                let count = |file: &Self| tried().filter_map(|name| file.0.find(name)).count();
                let is_stranger = |name: &&&str| files.iter().all(|f| f.0.find(name).is_none());
                Matches {
                    tried: tried().len(),
                    found: files.iter().map(count).collect(),
                    stranger: tried().find(is_stranger).map(|name| name.to_string()),
                }
            };
            by_species.into_par_iter().map(of_species).collect()
        })
    }
}

/// A line for each pair: its block from 1, its tree from 1, its two loci, and its two genes.
fn pairs_text(genome: &Genome, node: usize, names: GeneNames) -> String {
    let (mut text, mut blocks) = (String::new(), Vec::from_iter(genome.blocks_on(node)));
    blocks.sort_by_key(|block| block.extents());
    for (number, block) in (1..).zip(blocks) {
        for pair in &block.0 {
            let genes = pair.genes.map(|gene| &genome.genes[gene as usize]);
            let [a, b] = genes.map(|gene| names.of(gene).replace(['\t', '\n'], " "));
            let (tree, [x, y]) = (names.given_trees[genes[0].tree as usize] + 1, pair.loci);
            _ = writeln!(text, "{number}\t{tree}\t{x}\t{y}\t{a}\t{b}");
        }
    }
    text.shrink_to_fit();
    text
}

impl GeneOrder {
    pub fn new(
        synteny: Synteny,
        findings: &[Doubling],
        names: Option<GeneNames>,
        numbered: &Numbered,
    ) -> Self {
        let given = |species: u32| numbered.numbering.to_given[species as usize];
        let mut doubled =
            Vec::from_iter(findings.iter().filter(|f| f.verdict == ExcessCause::Doubling));
        doubled.dedup_by_key(|found| found.node);
        let ordered = |is_annotated: bool| {
            let genomes = synteny.genomes.iter().filter(|g| g.order.is_annotated == is_annotated);
            numbered.numbering.given_species(&Vec::from_iter(genomes.map(|genome| genome.species)))
        };
        let (from_files, from_names) = (ordered(true), ordered(false));
        let haplotypes = synteny.haplotypes().map(|(s, share)| (given(s), share)).collect();
        let of_genome = |genome: Genome| {
            let on_branch = |found: &&Doubling| {
                let pairs = pairs_text(&genome, found.node, names?);
                (!pairs.is_empty()).then(|| Blocks {
                    clade: numbered.numbering.given_species(&found.species),
                    species: given(genome.species),
                    n_loci: genome.order.n_loci(),
                    sequences: genome.order.long_sequences(),
                    pairs,
                })
            };
            Vec::from_iter(doubled.iter().filter_map(on_branch))
        };
        let blocks = synteny.genomes.into_par_iter().flat_map_iter(of_genome).collect();
        Self { from_files, from_names, haplotypes, blocks }
    }
}
