"""Hybrids, allopolyploids and genome duplications on the finished tree (`docs/event-tests.md#the-method`)."""

from collections.abc import Iterable
from typing import NamedTuple

from .. import _core
from .._plan import Plan
from .._reduce.prepared import Prepared
from .ages import Ages
from .duplications import Duplications
from .event_rows import (
    Clade,
    DuplicationAges,
    ForkVotes,
    GeneFlow,
    GenomeDuplication,
    Hybrid,
    UnresolvedSignal,
)
from .places import Places
from .species_tree import SpeciesTree
from .suspects import Suspects
from .synteny import Blocks, Synteny

_LIKE_HAPLOTYPES = ("burst", "scattered", "unchanged copies")


class Hybrids(NamedTuple):
    rows: list[Hybrid]
    gene_flow: list[GeneFlow] | None
    least_share: float | None
    """That a second parent would need, to be found; None if the test has no power."""
    are_resampled: bool = True


class Doublings(NamedTuple):
    rows: list[GenomeDuplication]
    duplication_ages: list[DuplicationAges]
    has_duplications: bool
    """Otherwise there was nothing to test."""
    are_resampled: bool = True
    synteny: Synteny | None = None
    """None if the leaves have no names of their own."""


class WantedEvents(NamedTuple):
    is_rooted: bool
    hybrids: bool
    doublings: bool
    without_species: list[int]
    without_individuals: list[int]


def dated_hybrid(row: Hybrid, tree: SpeciesTree, ages: Ages) -> Hybrid:
    """An event lies between the oldest start and the youngest end that its branch may have."""
    node, donor, _ = Places(tree.shape, tree.species).reticulation(row)
    start, donors_start = (ages.by_node[max(tree.parents[n], 0)].high for n in (node, donor))
    # The second parent had to exist too. Its lineage may have left the tree long before.
    low, high = ages.by_node[node].low, min(start, donors_start)
    return row._replace(age_low=low, age_high=high if high > low else start)


def dated_doubling(row: GenomeDuplication, tree: SpeciesTree, ages: Ages) -> GenomeDuplication:
    node = Places(tree.shape, tree.species).branch(row.species)
    start = ages.by_node[max(tree.parents[node], 0)].high
    return row._replace(age_low=ages.by_node[node].low, age_high=start)


def _from_one(trees: Iterable[int]) -> tuple[int, ...]:
    return tuple(tree + 1 for tree in trees)


def _two_digits(p_value: float) -> float:
    return float(f"{p_value:.2g}")


class _Rows:
    """Makes the rows of what the core found, with the names of their species and nodes, and their ages."""

    def __init__(self, tree: SpeciesTree, ages: Ages | None) -> None:
        self._tree, self._ages, self._places = tree, ages, Places(tree.shape, tree.species)

    def _clade(self, species: Iterable[int]) -> Clade:
        return tuple(self._tree.species[number] for number in species)

    def _node(self, clade: Clade, ignoring: Clade = ()) -> str:
        return self._tree.node_names[self._places.branch(clade, ignoring)]

    def signal(self, row: UnresolvedSignal) -> UnresolvedSignal:
        return row._replace(node=self._node(row.species))

    def _fork(self, fork: "_core.ForkVotes", hybrid: Clade) -> ForkVotes:
        back, second, neither = (round(share, 4) for share in fork.shares)
        row = ForkVotes(self._clade(fork.next), round(fork.n_families), back, second, neither)
        return row._replace(node=self._node(row.toward_species, hybrid))

    def second_parent(self, found: "_core.Finding") -> Hybrid | GeneFlow | UnresolvedSignal:
        species, share = self._clade(found.species), round(found.share, 4)
        first, second, *further = map(self._clade, found.parents)
        if found.verdict == "gene flow":
            flow = GeneFlow((species, second), share, _two_digits(found.p_value))
            return flow._replace(node=self._node(species), other_node=self._node(second, species))
        if found.verdict != "hybrid" and found.verdict != "allopolyploid":
            return self.signal(UnresolvedSignal(species, found.verdict, second, share))
        row = Hybrid(
            species=species,
            parents=(first, second),
            share=share,
            kind=found.verdict,
            p_value=_two_digits(found.p_value),
            further_parents=tuple(further),
            forks=tuple(self._fork(fork, species) for fork in found.forks),
            gene_trees=_from_one(found.trees),
        )
        row = dated_hybrid(row, self._tree, self._ages) if self._ages else row
        parent_nodes = (self._node(first, species), self._node(second, species))
        return row._replace(node=self._node(species), parent_nodes=parent_nodes)

    def doubling(self, found: "_core.Doubling") -> GenomeDuplication | UnresolvedSignal:
        species, retained = self._clade(found.species), round(found.retained, 4)
        blocks = found.collinear
        if found.verdict != "doubling":
            is_of_blocks = found.verdict in ("few blocks", "no lengths")
            share = round(blocks.share, 4) if blocks and is_of_blocks else retained
            return self.signal(UnresolvedSignal(species, found.verdict, (), share))
        row = GenomeDuplication(
            species=species,
            retained=retained,
            expected=round(found.expected, 4),
            repeated=round(found.repeated, 4),
            p_value=found.p_value and _two_digits(found.p_value),
            gene_trees=_from_one(found.trees),
        )
        row = dated_doubling(row, self._tree, self._ages) if self._ages else row
        if blocks:
            shown_in = self._tree.species[blocks.species]
            row = row._replace(collinear_share=round(blocks.share, 4), collinear_in=shown_in)
        if blocks and blocks.is_doubled:
            evidence = "synteny" if row.p_value is None else "synteny and counts"
            row = row._replace(evidence=evidence, copies=blocks.copies)
        return row._replace(node=self._node(species))

    def haplotypes(self, found: "_core.GeneOrder") -> list[UnresolvedSignal]:
        return [
            self.signal(UnresolvedSignal(self._clade([species]), "haplotypes", (), round(share, 4)))
            for species, share in found.haplotypes
        ]

    def synteny(self, found: "_core.GeneOrder") -> Synteny:
        blocks = (
            Blocks(
                self._node(self._clade(some.clade)),
                self._tree.species[some.species],
                some.n_loci,
                [start for start, _ in some.sequences],
                [name for _, name in some.sequences],
                some.pairs,
            )
            for some in found.blocks
        )
        return Synteny(self._clade(found.from_files), self._clade(found.from_names), sorted(blocks))

    def duplication_ages(self, found: "_core.Ages") -> DuplicationAges:
        end, start = (float(f"{age:.4g}") for age in found.branch)
        counts = tuple(round(count, 1) for count in found.counts)
        return DuplicationAges(self._clade(found.species), end, start, counts)


def find_events(
    run: Prepared,
    plan: Plan,
    tree: SpeciesTree,
    suspects: Suspects | None,
    duplications: Duplications | None,
    ages: Ages | None,
) -> tuple[Hybrids | None, Doublings | None, list[UnresolvedSignal] | None]:
    """Each is None if the run did not look. Doublings need a rooted tree."""
    dataset, finds_doublings = run.dataset, plan.finds_doublings and tree.rooted
    if not (suspects and (plan.finds_hybrids or finds_doublings)):
        return None, None, None
    wanted = WantedEvents(
        tree.rooted, plan.finds_hybrids, finds_doublings, suspects.species, suspects.individuals
    )
    families = (dataset.families, dataset.individuals)
    cut = run.cut or run.cutter.cut(dataset.workers, *families)
    places = run.gene_order or [None] * len(tree.species)
    gene_order = (dataset.genes, places) if dataset.genes and finds_doublings else None
    found = _core.genome_events(dataset.workers, families, cut, tree.shape, wanted, gene_order)
    make = _Rows(tree, ages)
    rows = [
        *(
            make.signal(UnresolvedSignal((row.species,), "contamination", (row.near,), row.share))
            for row in suspects.rows
            if row.kind == "contaminated"
        ),
        *map(make.second_parent, found.findings),
        *map(make.doubling, found.doublings),
        *make.haplotypes(found.gene_order),
    ]
    hybrids = Hybrids(
        [row for row in rows if isinstance(row, Hybrid)],
        [row for row in rows if isinstance(row, GeneFlow)],
        found.least_share,
    )
    doublings = Doublings(
        [row for row in rows if isinstance(row, GenomeDuplication)],
        list(map(make.duplication_ages, found.ages)),
        has_duplications=bool(duplications and duplications.total),
        synteny=make.synteny(found.gene_order) if gene_order else None,
    )
    signals = [row for row in rows if isinstance(row, UnresolvedSignal)]
    explained = {signal.species for signal in signals if signal.cause == "haplotypes"}
    signals = [s for s in signals if s.species not in explained or s.cause not in _LIKE_HAPLOTYPES]
    return hybrids if wanted.hybrids else None, doublings if wanted.doublings else None, signals
