"""Samples that seem mislabelled or contaminated. The tests for events leave them out."""

from typing import NamedTuple

from .. import _core
from .._errors import counted, listed, warn
from .._read.dataset import Dataset
from .._spelling import option
from .event_rows import SuspectSample


class Suspects(NamedTuple):
    rows: list[SuspectSample]
    species: list[int]
    individuals: list[int]
    """Those two are what the tests for events leave out."""


def _warn_of_contamination(rows: list[SuspectSample]) -> None:
    named = [f"{row.sample!r} to {row.near!r} in {row.share:.0%} of the families" for row in rows]
    warn(
        f"{counted(len(rows), 'sample has', 'samples have')} genes that are identical to a distant "
        f"species': {listed(named)}. That is usually contamination, so check the reads, and leave "
        f"the sample out with {option('exclude')}"
    )


def check_samples(dataset: Dataset) -> Suspects:
    sampling, species = dataset.sampling, dataset.names
    individuals = dataset.individuals
    labels = individuals.names if individuals else species
    species_of = individuals.species_of if individuals else range(len(species))
    mislabelled = [
        SuspectSample(
            species[stray.species], stray.label, "mislabelled", species[stray.near], stray.share
        )
        for stray in sampling.strays
    ]
    left_out = {stray.individual if individuals else stray.species for stray in sampling.strays}
    found = _core.contaminations(dataset.workers, dataset.families, individuals)
    # A mislabelled sample is near its true species anyway.
    found = [pair for pair in found if not left_out & {pair.sample, pair.source}]
    contaminated = [
        SuspectSample(
            species=species[species_of[pair.sample]],
            sample=labels[pair.sample] or species[species_of[pair.sample]],
            kind="contaminated",
            near=species[species_of[pair.source]],
            share=round(pair.share, 4),
        )
        for pair in found
    ]
    if contaminated:
        _warn_of_contamination(contaminated)
    left_out |= {pair.sample for pair in found}
    staying = {number for label, number in enumerate(species_of) if label not in left_out}
    gone = {species_of[label] for label in left_out} - staying | set(sampling.unclear_species)
    return Suspects(
        mislabelled + contaminated, sorted(gone), sorted(left_out) if individuals else []
    )
