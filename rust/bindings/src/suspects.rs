//! The check for contaminated samples.

use mulrf_core::Stage;
use mulrf_core::reduce::contamination;
use mulrf_core::reduce::drawn::trees_to_check;
use pyo3::prelude::*;

use crate::individuals::Individuals;
use crate::record::record;
use crate::reduce::Families;
use crate::workers::Workers;

record!(Contamination { sample: u32, source: u32, share: f64 });

#[pyfunction]
pub fn contaminations(
    py: Python,
    workers: &Workers,
    families: &Families,
    individuals: Option<&Individuals>,
) -> PyResult<Vec<Contamination>> {
    let (numbered, by_individual) =
        (families.clone(), individuals.map(|numbered| numbered.canonical.clone()));
    let found = workers.run_stage(py, Stage::Testing, move |_| {
        let numbered = numbered.canonical();
        let species = Vec::from_iter(0..numbered.families.n_species as u32);
        let (families, species_of) = (by_individual.as_deref())
            .map_or((&numbered.families, &species), |found| (&found.families, &found.species_of));
        let drawn = trees_to_check(families, &numbered.samples, species_of).into_iter();
        contamination::contaminations(
            &Vec::from_iter(drawn.map(|at| &families.trees[at])),
            species_of,
        )
    })?;
    let given = individuals
        .map_or(&families.canonical().numbering.to_given, |sampled| &sampled.given_labels);
    let named = |found: contamination::Contamination| Contamination {
        sample: given[found.sample as usize],
        source: given[found.source as usize],
        share: found.share,
    };
    Ok(found.into_iter().map(named).collect())
}
