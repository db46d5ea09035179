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
    named = [f"{own.sample!r} to {own.near!r} in {own.share:.0%} of the families" for own in rows]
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
        SuspectSample(species[own.species], own.label, "mislabelled", species[own.near], own.share)
        for own in sampling.strays
    ]
    left_out = {own.individual if individuals else own.species for own in sampling.strays}
    found = _core.contaminations(dataset.workers, dataset.families, individuals)
    # A mislabelled sample is near its true species anyway.
    found = [own for own in found if not left_out & {own.sample, own.source}]
    contaminated = [
        SuspectSample(
            species=species[species_of[own.sample]],
            sample=labels[own.sample] or species[species_of[own.sample]],
            kind="contaminated",
            near=species[species_of[own.source]],
            share=round(own.share, 4),
        )
        for own in found
    ]
    if contaminated:
        _warn_of_contamination(contaminated)
    left_out |= {own.sample for own in found}
    staying = {own for label, own in enumerate(species_of) if label not in left_out}
    gone = {species_of[label] for label in left_out} - staying | set(sampling.unclear_species)
    return Suspects(
        mislabelled + contaminated, sorted(gone), sorted(left_out) if individuals else []
    )
