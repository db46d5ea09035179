"""The search for hybrids, allopolyploids and genome duplications on the finished tree."""

from collections.abc import Iterable
from typing import NamedTuple

from .. import _core
from .._read.dataset import Dataset
from .._reduce.prepared import Prepared
from .event_rows import (
    Clade,
    DuplicationAges,
    Events,
    ForkVotes,
    GeneFlow,
    GenomeDuplication,
    Hybrid,
    UnresolvedSignal,
)
from .final_tree import FinalTree
from .suspects import Suspects


class WantedEvents(NamedTuple):
    is_rooted: bool
    hybrids: bool
    doublings: bool
    without_species: list[int]
    without_individuals: list[int]


def _clade(dataset: Dataset, species: Iterable[int]) -> Clade:
    return tuple(dataset.names[own] for own in species)


def _from_one(trees: Iterable[int]) -> tuple[int, ...]:
    return tuple(tree + 1 for tree in trees)


def _two_digits(p_value: float) -> float:
    return float(f"{p_value:.2g}")


def _fork(dataset: Dataset, fork: "_core.ForkVotes") -> ForkVotes:
    own, second, neither = (round(share, 4) for share in fork.shares)
    return ForkVotes(_clade(dataset, fork.next), round(fork.n_families), own, second, neither)


def _second_parent(
    dataset: Dataset, found: "_core.Finding"
) -> Hybrid | GeneFlow | UnresolvedSignal:
    species, share = _clade(dataset, found.species), round(found.share, 4)
    own, second, *further = (_clade(dataset, parent) for parent in found.parents)
    if found.verdict == "gene flow":
        return GeneFlow((species, second), share, _two_digits(found.p_value))
    if found.verdict != "hybrid" and found.verdict != "allopolyploid":
        return UnresolvedSignal(species, found.verdict, second, share)
    return Hybrid(
        species=species,
        parents=(own, second),
        share=share,
        kind=found.verdict,
        p_value=_two_digits(found.p_value),
        further_parents=tuple(further),
        forks=tuple(_fork(dataset, fork) for fork in found.forks),
        gene_trees=_from_one(found.trees),
    )


def _doubling(dataset: Dataset, found: "_core.Doubling") -> GenomeDuplication | UnresolvedSignal:
    species, retained = _clade(dataset, found.species), round(found.retained, 4)
    if found.verdict != "doubling":
        return UnresolvedSignal(species, found.verdict, (), retained)
    return GenomeDuplication(
        species=species,
        retained=retained,
        expected=round(found.expected, 4),
        repeated=round(found.repeated, 4),
        p_value=found.p_value and _two_digits(found.p_value),
        gene_trees=_from_one(found.trees),
    )


def _ages(dataset: Dataset, found: "_core.Ages") -> DuplicationAges:
    end, start = (float(f"{age:.4g}") for age in found.branch)
    counts = tuple(round(count, 1) for count in found.counts)
    return DuplicationAges(_clade(dataset, found.species), end, start, counts)


def find_events(
    run: Prepared, tree: FinalTree, suspects: Suspects, hybrids: bool, doublings: bool
) -> Events | None:
    """Doublings need a rooted tree."""
    dataset, is_rooted = run.dataset, tree.root is not None
    wanted = WantedEvents(
        is_rooted, hybrids, doublings and is_rooted, suspects.species, suspects.individuals
    )
    if not (wanted.hybrids or wanted.doublings):
        return None
    families = (dataset.families, dataset.individuals)
    cut = run.cut or run.cutter.cut(dataset.workers, *families)
    found = _core.genome_events(dataset.workers, families, cut, tree.shape, wanted)
    rows = [
        *(
            UnresolvedSignal((own.species,), "contamination", (own.near,), own.share)
            for own in suspects.rows
            if own.kind == "contaminated"
        ),
        *(_second_parent(dataset, finding) for finding in found.findings),
        *(_doubling(dataset, doubling) for doubling in found.doublings),
    ]
    second_parents = [row for row in rows if isinstance(row, Hybrid)]
    doubled = [row for row in rows if isinstance(row, GenomeDuplication)]
    return Events(
        hybrids=second_parents if wanted.hybrids else None,
        doublings=doubled if wanted.doublings else None,
        unresolved=[row for row in rows if isinstance(row, UnresolvedSignal)],
        least_share=found.least_share,
        gene_flow=[row for row in rows if isinstance(row, GeneFlow)] if wanted.hybrids else None,
        ages=[_ages(dataset, ages) for ages in found.ages] if wanted.doublings else None,
    )
