//! Hybrids, allopolyploids and genome duplications.

use mulrf_core::Stage;
use mulrf_core::assess::events::signal::Verdict;
use mulrf_core::assess::events::{self, doublings, histories, hybrids};
use mulrf_core::search::quartets::votes::Voters;
use pyo3::prelude::*;

use crate::record::record;
use crate::reduce::{CutFamilies, Families};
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
    families: Vec<usize>,
});
record!(Doubling {
    verdict: &'static str,
    species: Vec<u32>,
    retained: f64,
    expected: f64,
    repeated: f64,
    p_value: Option<f64>,
    families: Vec<usize>,
});
record!(Ages { species: Vec<u32>, branch: [f64; 2], counts: [f64; histories::AGE_BINS] });
record!(GenomeEvents {
    findings: Vec<Finding>,
    least_share: Option<f64>,
    doublings: Vec<Doubling>,
    ages: Vec<Ages>,
});

impl From<hybrids::Finding> for Finding {
    fn from(found: hybrids::Finding) -> Self {
        let hybrids::Finding { species, parents, share, p_value, families, .. } = found;
        let verdict = match found.verdict {
            Verdict::Hybrid => "hybrid",
            Verdict::Allopolyploid => "allopolyploid",
            Verdict::GeneFlow => "gene flow",
            Verdict::UnknownDirection => "unknown direction",
            Verdict::LongBranches => "long branches",
            Verdict::Contamination => "contamination",
            Verdict::Misplaced => "misplaced",
        };
        let fork = |hybrids::ForkVotes { next, n_families, shares }| ForkVotes {
            next,
            n_families,
            shares,
        };
        let forks = found.forks.into_iter().map(fork).collect();
        Self { verdict, species, parents, share, p_value, forks, families }
    }
}

impl From<doublings::Doubling> for Doubling {
    fn from(found: doublings::Doubling) -> Self {
        let doublings::Doubling {
            species, retained, expected, p_value, families, repeated, ..
        } = found;
        let verdict = match found.verdict {
            doublings::Verdict::Doubling => "doubling",
            doublings::Verdict::Burst => "burst",
            doublings::Verdict::Unchanged => "unchanged copies",
        };
        Self { verdict, species, retained, expected, repeated, p_value, families }
    }
}

#[derive(FromPyObject)]
pub struct WantedEvents {
    is_rooted: bool,
    hybrids: bool,
    doublings: bool,
}

#[pyfunction]
pub fn genome_events(
    py: Python,
    workers: &Workers,
    families: &Families,
    cut: &CutFamilies,
    shape: &Shape,
    wanted: WantedEvents,
) -> PyResult<GenomeEvents> {
    let samples = families.samples.clone();
    let (families, cut, tree) = (families.inner.clone(), cut.inner.clone(), shape.tree.clone());
    let WantedEvents { is_rooted, hybrids, doublings } = wanted;
    let found = workers.run_stage(py, Stage::Testing, move |control| {
        let voters = Voters::new(&cut, &samples, control);
        events::find(
            &tree,
            is_rooted,
            (&families, &cut),
            &voters,
            events::Wanted { hybrids, doublings },
        )
    })?;
    let ages = |histories::Ages { species, branch, counts }| Ages { species, branch, counts };
    Ok(GenomeEvents {
        findings: found.hybrids.findings.into_iter().map(Finding::from).collect(),
        least_share: found.hybrids.least_share,
        doublings: found.doublings.findings.into_iter().map(Doubling::from).collect(),
        ages: found.doublings.ages.into_iter().map(ages).collect(),
    })
}
