"""Where a tree is not the whole story: the rows for hybrids and genome duplications."""

from typing import Literal, NamedTuple

from .later_fields import LaterFields

Clade = tuple[str, ...]
Cause = Literal[
    "unknown direction", "long branches", "contamination", "misplaced", "burst", "unchanged copies"
]


class ForkVotes(NamedTuple):
    """A node on the way to a second parent, and the shares of families with a gene on each side."""

    toward_species: Clade
    families: float
    own: float
    second: float
    neither: float


class _UnpackedHybrid(NamedTuple):
    species: Clade
    parents: tuple[Clade, Clade]
    """First the one at the tree's own place, or nearest to it."""
    share: float
    """Of the second parent."""
    kind: Literal["hybrid", "allopolyploid"]
    p_value: float
    further_parents: tuple[Clade, ...]
    forks: tuple[ForkVotes, ...]
    gene_trees: tuple[int, ...]
    """The numbers, from 1, of those that lead to the second parent; the clearest first."""


class Hybrid(LaterFields, _UnpackedHybrid):
    """A clade with a second parent. A parent is named by the species of the sister lineage there.

    If the tree was dated, the attributes `age_low` and `age_high` say when the parents met.
    """

    age_low: float | None = None
    age_high: float | None = None


class GeneFlow(NamedTuple):
    """Two near lineages that exchanged genes, in a direction that the trees do not show."""

    lineages: tuple[Clade, Clade]
    share: float
    """Of the genes, if all went one way."""
    p_value: float


class DuplicationAges(NamedTuple):
    """The duplications on the branch to `species`, in equal bins up to twice the age of its start."""

    species: Clade
    end: float
    start: float
    counts: tuple[float, ...]


class _UnpackedDoubling(NamedTuple):
    species: Clade
    retained: float
    """The share of the gene lineages that have two copies or more from that branch."""
    expected: float
    """That share at the background rate."""
    repeated: float
    """The share of those that were duplicated again on the branch."""
    p_value: float | None
    """None if only an allopolyploid shows the doubling."""
    gene_trees: tuple[int, ...]
    """The numbers, from 1, of those with a duplication there; the clearest first."""


class GenomeDuplication(LaterFields, _UnpackedDoubling):
    """A doubling of the whole genome, on the branch that leads to `species`.

    If the tree was dated, the attributes `age_low` and `age_high` say when it happened.
    """

    age_low: float | None = None
    age_high: float | None = None


AGE_COLUMNS = ("age_low", "age_high")


class UnresolvedSignal(NamedTuple):
    """What may be a second parent or a doubling, but may as well have another `cause`."""

    species: Clade
    cause: Cause
    toward_species: Clade
    """Where its genes are drawn; empty for duplications."""
    share: float


class Events(NamedTuple):
    """Each list is None if the run did not look."""

    hybrids: list[Hybrid] | None
    doublings: list[GenomeDuplication] | None
    unresolved: list[UnresolvedSignal]
    least_share: float | None
    """That a second parent would need, to be found; None if the test has no power."""
    gene_flow: list[GeneFlow] | None = None
    ages: list[DuplicationAges] | None = None
