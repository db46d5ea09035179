"""The rows in which a result tells why its tree is as it is."""

from typing import NamedTuple

from .later_fields import LaterFields


def tidy(count: float) -> float:
    """A count in which samples may have shares: an int if it is whole."""
    rounded = round(count, 4)
    return int(rounded) if rounded == int(rounded) else rounded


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
    only, and are None unless the run has individuals, or looked for faulty genes.

    These are also the columns of `--species-table`.

    Attributes:
        species: Its name.
        families: The families that have it.
        leaves: Its leaves in them.
        copies: Its gene copies in the mean such family.
        stability: The share of its quartets that agree with the tree, each counted once for every
            branch that it rests on. It comes from a random sample, and is good to about 0.01.
        length: Of its own branch, if the run has lengths.
        duplications: On its own branch, if the run counted them.
        duplication_share: The share of its families with one there.
        individuals: How many it has.
        monophyly: The share of the families in which they form a clade, of those that have two or
            more.
        outliers: Its genes that seem faulty.
    """

    individuals: int | None = None
    monophyly: float | None = None
    outliers: int | None = None


INDIVIDUAL_COLUMNS = ("individuals", "monophyly")


class _UnpackedCladeDuplications(NamedTuple):
    species: tuple[str, ...]
    duplications: float
    families: float
    informative: float
    share: float | None


class CladeDuplications(LaterFields, _UnpackedCladeDuplications):
    """The duplications on the branch that leads to a clade, which may be one species or all.

    Attributes:
        species: Those of the clade.
        duplications: How many there are.
        families: The families with at least one.
        informative: The families that could show one: those with species on both sides of the
            clade's first split, or with the one species of a terminal branch.
        share: `families` over `informative`.
        node: The name of the clade's node. It is an attribute only.
    """

    node: str | None = None


class _UnpackedAge(NamedTuple):
    species: tuple[str, ...]
    age: float
    low: float
    high: float


class Age(LaterFields, _UnpackedAge):
    """When the last common ancestor of a clade lived, with a 95% interval.

    Attributes:
        species: Those of the clade.
        age: In the calibrations' unit; without any, the root's age is 1.
        low: The young end of the interval.
        high: The old end.
        node: The name of the clade's node. It is an attribute only.
    """

    node: str | None = None


class CalibrationRow(NamedTuple):
    """A calibration as it was understood, and the age that its node got.

    Attributes:
        source: The file and the line, or the clade, that it came from.
        name: What the file says of it, such as its label, fossil or reference.
        node: The name of the node whose age it bounds.
        species: All those below that node.
        stem: Whether it was given for a stem, and so lies on the node above the clade that it names.
        min: Its least age, if any.
        max: Its greatest.
        age: The age found.
        low: The young end of that age's 95% interval.
        high: The old end.
    """

    source: str
    name: str
    node: str
    species: tuple[str, ...]
    stem: bool
    min: float | None
    max: float | None
    age: float
    low: float
    high: float


class FamilyVotes(NamedTuple):
    """A family's votes for the three pairings of a branch. Samples go by their first tree.

    Attributes:
        source: The file.
        tree: The tree's number in it, from 1.
        name: Its name, if it has one.
        q1: Its weighted votes for the branch. They are not shares, but their sums give the
            branch's.
        q2: Those for the branch's first alternative.
        q3: Those for its second.
    """

    source: str
    tree: int
    name: str | None
    q1: float
    q2: float
    q3: float


class OrthologGroup(NamedTuple):
    """Genes of one family, at most one for each species or individual, and their tree.

    Attributes:
        name: Its family's name, and its number within the family.
        source: The family's file.
        tree: The family's number in that file, from 1.
        genes: Their names.
        species: Those that the genes belong to.
        newick: Their unrooted tree, with its lengths and supports.
    """

    name: str
    source: str
    tree: int
    genes: tuple[str, ...]
    species: tuple[str, ...]
    newick: str
