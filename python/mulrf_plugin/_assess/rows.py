"""The rows in which a result tells why its tree is as it is."""

from typing import NamedTuple

from .later_fields import LaterFields


class _UnpackedSpecies(NamedTuple):
    species: str
    families: float
    leaves: float
    copies: float | None
    stability: float | None
    length: float | None
    duplications: float | None
    duplication_share: float | None


class SpeciesRow(LaterFields, _UnpackedSpecies):
    """A species: how well the families cover it, how firmly it is placed, and its own branch.

    It unpacks into the eight values from `species` to `duplication_share`. The rest are attributes
    only, and are None unless the run has individuals.
    """

    individuals: int | None = None
    monophyly: float | None = None


INDIVIDUAL_COLUMNS = ("individuals", "monophyly")


class CladeDuplications(NamedTuple):
    """The duplications on the branch that leads to a clade, which may be one species or all."""

    species: tuple[str, ...]
    duplications: float
    families: float
    informative: float
    share: float | None


class Age(NamedTuple):
    """When the last common ancestor of a clade lived, with a 95% interval."""

    species: tuple[str, ...]
    age: float
    low: float
    high: float


class FamilyVotes(NamedTuple):
    """A family's votes for the three pairings of a branch. Samples go by their first tree."""

    source: str
    tree: int
    name: str | None
    q1: float
    q2: float
    q3: float


class OrthologGroup(NamedTuple):
    """Genes of one family, at most one for each species or individual, and their tree."""

    name: str
    source: str
    tree: int
    genes: tuple[str, ...]
    species: tuple[str, ...]
    newick: str
