//! Hybrids, allopolyploids and genome duplications.

use mulrf_core::Stage;
use mulrf_core::assess::events::second_parent::SignalCause;
use mulrf_core::assess::events::synteny::Sources;
use mulrf_core::assess::events::synteny::genes::GeneNames;
use mulrf_core::assess::events::whole_families::Genes;
use mulrf_core::assess::events::{self, doublings, histories, hybrids};
use mulrf_core::search::quartets::votes::Voters;
use pyo3::prelude::*;

use crate::cut::CutFamilies;
use crate::gene_order::{GeneOrder, GenePlaces};
use crate::genes;
use crate::individuals::Individuals;
use crate::record::record;
use crate::reduce::{Families, Numbered};
use crate::trees::Shape;
use crate::workers::Workers;

record!(ForkVotes { next: Vec<u32>, n_families: f64, shares: [f64; 3] });
record!(Finding {
    verdict: &'static str,
    species: Vec<u32>,
    parents: Vec<Vec<u32>>,
    share: f64,
    p_value: f64,
    forks: Vec<ForkVotes>,
    trees: Vec<u32>,
});
record!(Doubling {
    verdict: &'static str,
    species: Vec<u32>,
    retained: f64,
    expected: f64,
    repeated: f64,
    p_value: Option<f64>,
    trees: Vec<u32>,
    collinear: Option<Collinear>,
});
record!(Collinear { share: f64, copies: u32, species: u32, is_doubled: bool });
record!(Ages { species: Vec<u32>, branch: [f64; 2], counts: [f64; histories::AGE_BINS] });
record!(GenomeEvents {
    findings: Vec<Finding>,
    least_share: Option<f64>,
    doublings: Vec<Doubling>,
    ages: Vec<Ages>,
    gene_order: GeneOrder,
});

fn given_trees(families: &[usize], numbered: &Numbered) -> Vec<u32> {
    families.iter().map(|&family| numbered.given_tree(family)).collect()
}

fn finding(found: &hybrids::Finding, numbered: &Numbered) -> Finding {
    let fork = |fork: &hybrids::ForkVotes| ForkVotes {
        next: numbered.numbering.given_species(&fork.next),
        n_families: fork.n_families,
        shares: fork.shares,
    };
    Finding {
        verdict: match found.verdict {
            SignalCause::Hybrid => "hybrid",
            SignalCause::Allopolyploid => "allopolyploid",
            SignalCause::GeneFlow => "gene flow",
            SignalCause::UnknownDirection => "unknown direction",
            SignalCause::LongBranches => "long branches",
            SignalCause::Misplaced => "misplaced",
            SignalCause::TooFar => "too far",
            SignalCause::Unsteady => "unsteady",
        },
        species: numbered.numbering.given_species(&found.species),
        parents: found
            .parents
            .iter()
            .map(|parent| numbered.numbering.given_species(parent))
            .collect(),
        share: found.share,
        p_value: found.p_value,
        forks: found.forks.iter().map(fork).collect(),
        trees: given_trees(&found.families, numbered),
    }
}

fn doubling(found: &doublings::Doubling, numbered: &Numbered) -> Doubling {
    Doubling {
        verdict: match found.verdict {
            doublings::ExcessCause::Doubling => "doubling",
            doublings::ExcessCause::Burst => "burst",
            doublings::ExcessCause::Unchanged => "unchanged copies",
            doublings::ExcessCause::Unsteady => "unsteady",
            doublings::ExcessCause::Scattered => "scattered",
            doublings::ExcessCause::FewBlocks => "few blocks",
            doublings::ExcessCause::NoLengths => "no lengths",
        },
        species: numbered.numbering.given_species(&found.species),
        retained: found.retained,
        expected: found.expected,
        repeated: found.repeated,
        p_value: found.p_value,
        trees: given_trees(&found.families, numbered),
        collinear: found.collinear.map(|blocks| Collinear {
            share: blocks.share,
            copies: blocks.copies,
            species: numbered.numbering.to_given[blocks.species as usize],
            is_doubled: blocks.is_doubled(),
        }),
    }
}

#[derive(FromPyObject)]
pub struct WantedEvents {
    is_rooted: bool,
    hybrids: bool,
    doublings: bool,
    without_species: Vec<usize>,
    without_individuals: Vec<u32>,
}

#[pyfunction]
pub fn genome_events(
    py: Python,
    workers: &Workers,
    families: (PyRef<Families>, Option<PyRef<Individuals>>),
    cut: &CutFamilies,
    shape: &Shape,
    wanted: WantedEvents,
    gene_order: Option<(PyRef<genes::Genes>, Vec<Option<GenePlaces>>)>,
) -> PyResult<GenomeEvents> {
    let (families, individuals) = families;
    let WantedEvents { is_rooted, hybrids, doublings, without_species, without_individuals } =
        wanted;
    let individuals = individuals.map(|sampled| {
        let is_left_out =
            sampled.given_labels.iter().map(|label| without_individuals.contains(label));
        (sampled.canonical.clone(), Vec::from_iter(is_left_out))
    });
    let cut = cut.inner.clone();
    let gene_order = gene_order.map(|(genes, places)| (genes.0.clone(), places));
    families.ask(py, (workers, Stage::Testing), shape, move |numbered, tree, control| {
        let individuals =
            individuals.as_ref().map(|(found, is_left_out)| (&**found, &is_left_out[..]));
        let suspects =
            without_species.iter().map(|&species| numbered.numbering.to_canonical[species]);
        let places = gene_order.iter().flat_map(|(_, places)| {
            let of = |&species: &u32| places[species as usize].as_ref().map(|places| &*places.0);
            numbered.numbering.to_given.iter().map(of)
        });
        let places = Vec::from_iter(places);
        let names = gene_order.as_ref().map(|(named, _)| GeneNames {
            names: &named.names,
            given_trees: &numbered.numbering.given_trees,
            given_nodes: &numbered.given_nodes,
        });
        let gene_order = names.map(|names| Sources { names, places: &places });
        let found = events::find(
            (tree, is_rooted),
            Genes { families: &numbered.families, individuals, trust: cut.trust },
            &Vec::from_iter(suspects),
            &Voters::new(&cut, &numbered.samples, control),
            events::Wanted { hybrids, doublings, gene_order },
        );
        let ages = |histories::Ages { species, branch, counts }| Ages {
            species: numbered.numbering.given_species(&species),
            branch,
            counts,
        };
        GenomeEvents {
            gene_order: GeneOrder::new(found.synteny, &found.doublings.findings, names, numbered),
            findings: found.hybrids.findings.iter().map(|found| finding(found, numbered)).collect(),
            least_share: found.hybrids.least_share,
            doublings: found
                .doublings
                .findings
                .iter()
                .map(|found| doubling(found, numbered))
                .collect(),
            ages: found.doublings.ages.into_iter().map(ages).collect(),
        }
    })
}
