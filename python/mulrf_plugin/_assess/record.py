"""An assessed tree as plain data."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._core import Shape


class Branch(NamedTuple):
    """An internal branch of the species tree, named by the species on its smaller side."""

    species: tuple[str, ...]
    decisive: int
    concordant: int
    conflicting: int
    unresolved: int
    concordance: float | None
    margin: float | None
    bootstrap: float | None


class Support(NamedTuple):
    """What is measured of an internal branch. The first three are counts of trees."""

    concordant: int
    conflicting: int
    unresolved: int
    margin: float | None
    bootstrap: float | None

    @property
    def decisive(self) -> int:
        return self.concordant + self.conflicting + self.unresolved

    def branch(self, species: tuple[str, ...] = ()) -> Branch:
        decisive = self.decisive
        return Branch(
            species=species,
            decisive=decisive,
            concordant=self.concordant,
            conflicting=self.conflicting,
            unresolved=self.unresolved,
            concordance=round(100 * self.concordant / decisive, 2) if decisive else None,
            margin=self.margin,
            bootstrap=None if self.bootstrap is None else round(self.bootstrap, 2),
        )


class Record(NamedTuple):
    """A result as plain data. `parents`, `labels` and `supports` run over the nodes in preorder."""

    version: str
    species: list[str]
    parents: list[int]
    labels: list[int]
    supports: list[Support | None]
    rooted: bool
    score: float
    objective: float
    gene_scores: list[float]
    proven: bool
    timed_out: bool
    n_species: int
    n_leaves: int
    n_replicates: int
    n_without_margin: int
    n_collapsed: int
    support_scale: int | None
    species_from: str
    notes: list[str]
    settings: dict[str, Any]
    remarks: Sequence[str] = ()
    """Further lines for the summary."""

    @property
    def shape(self) -> Shape:
        return Shape(self.parents, self.labels)
