"""What the families can be asked about a finished tree. Nothing is computed until it is asked for."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from .. import _core
from .._read.dataset import Dataset
from .record import Quartets, Record, tidy

if TYPE_CHECKING:
    from .rows import FamilyVotes, SpeciesRow


class Inquiry:
    """Keeps the trees but not the data set, whose threads should end with the run."""

    def __init__(
        self,
        dataset: Dataset,
        shape: _core.Shape,
        old_nodes: list[int],
        min_support: float | None,
        threads: int | None,
    ) -> None:
        """`old_nodes` has the node of the unrooted `shape` for each node of the result."""
        self._families, self._shape, self._old_nodes = dataset.families, shape, old_nodes
        self._origins, self._names = dataset.origins, dataset.tree_names
        self._min_support, self._threads = min_support, threads
        self.first_trees = (
            dataset.origins.file_starts if dataset.family_ends else range(len(self._names))
        )
        """Of each family."""

    def _workers(self) -> _core.Workers:
        return _core.Workers(self._threads)

    @cached_property
    def _pieces(self) -> _core.Pieces:
        return _core.Pieces(self._workers(), self._families, self._min_support)

    def _poll(self) -> _core.Poll:
        return _core.Poll(self._families, self._pieces, self._shape)

    def quartets(self) -> list[Quartets | None]:
        from .measures import Wanted, quartets_of

        wanted = Wanted(lengths=False, root=False, proposed_root=None)
        measures = _core.measure(self._workers(), self._families, self._pieces, self._shape, wanted)
        return [quartets_of(measures.edges[old]) for old in self._old_nodes]

    def votes(self, node: int) -> list[FamilyVotes]:
        from .rows import FamilyVotes

        pulls = self._poll().at_branch(self._workers(), self._old_nodes[node])
        cast = {pull.family: pull.votes for pull in pulls}
        return [
            FamilyVotes(*self._origins[tree], self._names[tree], *cast.get(family, [0.0] * 3))
            for family, tree in enumerate(self.first_trees)
        ]

    def strongest(self, count: int) -> list[list[list[_core.Pull]]]:
        """For each node and pairing, the families that pull hardest for it."""
        if self._shape.n_leaves < 4:
            return [[] for _ in self._old_nodes]
        found = self._poll().strongest(self._workers(), count)
        return [found[old] for old in self._old_nodes]

    def species_rows(self, record: Record) -> list[SpeciesRow]:
        from .rows import SpeciesRow

        counts, stability = self._families.occupancy(), self._poll().stability(self._workers())
        rows = []
        for species, node in sorted((s, node) for node, s in enumerate(record.labels) if s >= 0):
            families, leaves, firm = (
                counts.families[species],
                counts.leaves[species],
                stability[species],
            )
            duplicated = record.duplications[node] if record.duplications else None
            row = SpeciesRow(
                species=record.species[species],
                families=tidy(families),
                leaves=tidy(leaves),
                copies=round(leaves / families, 4) if families else None,
                stability=None if firm is None else round(firm, 3),
                length=record.length(node),
                duplications=duplicated.duplications if duplicated else None,
                duplication_share=duplicated.share if duplicated else None,
            )
            rows.append(row)
        return rows
