"""What the families can be asked about a finished tree. Nothing is computed until it is asked for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache
from math import comb

from .. import _core
from .._errors import NotKeptError, warn
from .._lazy import lazy
from .._reduce.prepared import Prepared
from .._spelling import option
from .duplications import Duplications
from .gene_table import GeneRow
from .measures import Wanted
from .outliers import Outliers
from .quartets import Quartets, quartets_by_node
from .rows import FamilyVotes, SpeciesRow, tidy
from .species_tree import SpeciesTree

# All the quartets of 40 species, which is about as many as SNaQ can take.
_MOST_QUARTETS = 100_000


class Evidence:
    """Keeps the trees but not the data set, whose threads should end with the run."""

    def __init__(
        self,
        run: Prepared,
        shape: _core.Shape,
        old_nodes: list[int],
        terrace_shares: list[float],
        seed: int,
        threads: int | None,
    ) -> None:
        """`old_nodes` has the node of the unrooted `shape` for each node of the result."""
        dataset = run.dataset
        self._families, self._shape, self._old_nodes = dataset.families, shape, old_nodes
        self._locations, self._names = dataset.locations, dataset.tree_names
        self._individuals, self._one_of_each = dataset.individuals, dataset.one_of_each
        self._terrace_shares = terrace_shares
        self._seed, self._threads = seed, threads
        self._cut = run.cutter.cut if run.cut else run.cutter.checked
        self._withheld_warnings = dataset.withheld_warnings
        self._first_trees = (
            dataset.locations.file_starts if dataset.family_ends else range(len(self._names))
        )
        """Of each family."""

    def _workers(self) -> _core.Workers:
        return _core.Workers(self._threads)

    @lazy
    def _cut_families(self) -> _core.CutFamilies:
        for text in self._withheld_warnings:
            warn(text)
        return self._cut(self._workers(), self._families, self._individuals)

    def _voting(self) -> _core.FamilyVoting:
        return _core.FamilyVoting(self._families, self._cut_families, self._shape)

    def quartets(self) -> list[Quartets | None]:
        wanted = Wanted(lengths=False, root=False, proposed_root=None)
        measures = _core.measure(
            self._workers(), self._families, self._cut_families, self._shape, wanted
        )
        by_node = quartets_by_node(measures, self._terrace_shares)
        return [by_node[old] for old in self._old_nodes]

    def votes(self, node: int) -> list[FamilyVotes]:
        found = self._voting().at_branch(self._workers(), self._old_nodes[node])
        cast = {vote.tree: vote.votes for vote in found}
        return [
            FamilyVotes(*self._locations[tree], self._names[tree], *cast.get(tree, [0.0] * 3))
            for tree in self._first_trees
        ]

    def strongest(self, count: int) -> list[list[list[_core.FamilyVote]]]:
        """For each node and pairing, the families that vote most strongly for it."""
        if self._shape.n_leaves < 4:
            return [[] for _ in self._old_nodes]
        found = self._voting().strongest(self._workers(), count)
        return [found[old] for old in self._old_nodes]

    def concordance_factors(self) -> list[_core.Factors]:
        """Of the sets of four species that some family resolves."""
        if (n_quartets := comb(self._shape.n_leaves, 4)) > _MOST_QUARTETS:
            warn(
                f"the quartet table has a sample of {_MOST_QUARTETS:,} of the {n_quartets:,} sets of "
                f"four species, drawn by the seed; use {option('exclude')} to get all those of fewer species"
            )
        rows = self._voting().concordance_factors(self._workers(), _MOST_QUARTETS, self._seed)
        return [row for row in rows if any(row.votes)]

    def species_rows(
        self, tree: SpeciesTree, duplications: Duplications | None, outliers: Outliers | None
    ) -> list[SpeciesRow]:
        counts, stability = self._families.occupancy(), self._voting().stability(self._workers())
        copies, rows = self._one_of_each.occupancy().leaves, []
        for species, node in sorted((s, node) for node, s in enumerate(tree.labels) if s >= 0):
            families, leaves, firm = (
                counts.families[species],
                counts.leaves[species],
                stability[species],
            )
            duplicated = duplications.by_node[node] if duplications else None
            row = SpeciesRow(
                species=tree.species[species],
                families=tidy(families),
                leaves=tidy(leaves),
                copies=round(copies[species] / families, 4) if families else None,
                stability=None if firm is None else round(firm, 3),
                length=tree.length(node),
                duplications=duplicated.duplications if duplicated else None,
                duplication_share=duplicated.share if duplicated else None,
            )
            rows.append(row)
        if outliers:
            n_faulty = Counter(outlier.species for outlier in outliers.rows)
            for row in rows:
                row.outliers = n_faulty[row.species]
        if self._individuals:
            n_individuals = Counter(self._individuals.species_of)
            for species, share in enumerate(self._voting().monophyly(self._workers())):
                rows[species].individuals = n_individuals[species]
                rows[species].monophyly = None if share is None else round(share, 4)
        return rows


class Families:
    """The rows of the gene trees and the species, made when asked for. A stored result has only those."""

    def __init__(
        self,
        gene_rows: Callable[[], list[GeneRow]],
        species_rows: Callable[[], list[SpeciesRow]],
        evidence: Evidence | None,
    ) -> None:
        self.gene_rows, self.species_rows = cache(gene_rows), cache(species_rows)
        self.evidence = evidence

    def asked_for(self, what: str) -> Evidence:
        if self.evidence is None:
            raise NotKeptError(
                f"{what} cannot be had from this stored result; run the gene trees again"
            )
        return self.evidence
