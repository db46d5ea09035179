"""Where a tree is not the whole story: the rows for hybrids, genome duplications and suspect samples."""

from typing import Literal, NamedTuple

from .later_fields import LaterFields

Clade = tuple[str, ...]
Cause = Literal[
    "unknown direction",
    "long branches",
    "contamination",
    "misplaced",
    "too far",
    "unsteady",
    "burst",
    "unchanged copies",
    "scattered",
    "few blocks",
    "no lengths",
    "haplotypes",
]


class _UnpackedForkVotes(NamedTuple):
    toward_species: Clade
    families: float
    own: float
    second: float
    neither: float


class ForkVotes(LaterFields, _UnpackedForkVotes):
    """A node on the way to a second parent, and the shares of families with a gene on each side.

    Attributes:
        toward_species: The clade below the branch that leads on to the second parent.
        families: How many voted.
        own: The share with a gene back toward the tree's own place.
        second: The share with one toward the second parent.
        neither: The share with one in the third direction.
        node: The name of the clade's node. It is an attribute only.
    """

    node: str | None = None


class _UnpackedHybrid(NamedTuple):
    species: Clade
    parents: tuple[Clade, Clade]
    share: float
    kind: Literal["hybrid", "allopolyploid"]
    p_value: float
    further_parents: tuple[Clade, ...]
    forks: tuple[ForkVotes, ...]
    gene_trees: tuple[int, ...]


class Hybrid(LaterFields, _UnpackedHybrid):
    """A clade with a second parent. A parent is named by the species of the sister lineage there.

    It unpacks into the values up to `gene_trees`.

    Attributes:
        species: The clade that has two parents.
        parents: The species of the sister lineage at each. The first is the tree's own place, or
            the nearer parent if the tree has the clade between the two.
        share: The share of the genes that came from the second parent.
        kind: "allopolyploid" if its families keep a copy from each parent, and else "hybrid". An
            allopolyploid with one copy in each tree looks like a hybrid.
        p_value: It allows for every clade and place that was tested.
        further_parents: Other places where its genes lie: a third parent, as in bread wheat, or an
            allopolyploid's true first parent.
        forks: The `ForkVotes` at each node on the way to the second parent.
        gene_trees: The numbers, from 1, of those that lead there; the clearest first.
        age_low: On a dated tree, the latest time at which the parents can have met.
        age_high: And the earliest.
        node: The name of the clade's node.
        parent_nodes: Those of the nodes beside which its two parents lie.
    """

    age_low: float | None = None
    age_high: float | None = None
    node: str | None = None
    parent_nodes: tuple[str, str] | None = None


class _UnpackedGeneFlow(NamedTuple):
    lineages: tuple[Clade, Clade]
    share: float
    p_value: float


class GeneFlow(LaterFields, _UnpackedGeneFlow):
    """Two near lineages that exchanged genes, in a direction that the trees do not show.

    Attributes:
        lineages: The species of each. They are one node apart. The flow went both ways, or the
            branch lengths do not show which received the genes.
        share: Of the genes, if all went one way.
        p_value: It allows for every clade and place that was tested.
        node: The name of the first lineage's node. It is an attribute only, as the next is.
        other_node: That of the second.
    """

    node: str | None = None
    other_node: str | None = None


class DuplicationAges(NamedTuple):
    """The duplications on the branch to `species`, in equal bins up to twice the age of its start."""

    species: Clade
    end: float
    start: float
    counts: tuple[float, ...]


class _UnpackedDoubling(NamedTuple):
    species: Clade
    retained: float
    expected: float
    repeated: float
    p_value: float | None
    gene_trees: tuple[int, ...]


class GenomeDuplication(LaterFields, _UnpackedDoubling):
    """A doubling of the whole genome, on the branch that leads to `species`.

    It unpacks into the values up to `gene_trees`.

    Attributes:
        species: The clade. An allopolyploid has a doubling on its own branch. A branch with two is
            listed twice, the older first.
        retained: Of the gene lineages that entered the branch, the share that still has two copies
            or more.
        expected: That share at the background rate of duplication.
        repeated: Of the duplicated lineages, the share that was duplicated again on the branch.
        p_value: Against a burst of single duplications; None if only synteny, or an allopolyploid's
            two parents, show the doubling.
        gene_trees: The numbers, from 1, of those with a duplication there; the clearest first.
        age_low: On a dated tree, the latest time at which it can have happened.
        age_high: And the earliest.
        node: The name of the clade's node.
        evidence: What the call rests on: "synteny", "counts" or "synteny and counts".
        collinear_share: The share of the genes that lie within the branch's collinear blocks; None if
            no species of the clade has an order.
        collinear_in: The species that this was measured in, which is the one with the greatest share.
        copies: With synteny, how deep the blocks lie: 2, 3 for a triplication, or 4 for two rounds.
    """

    age_low: float | None = None
    age_high: float | None = None
    node: str | None = None
    evidence: Literal["synteny", "counts", "synteny and counts"] = "counts"
    collinear_share: float | None = None
    collinear_in: str | None = None
    copies: int | None = None


SYNTENY_COLUMNS = ("evidence", "collinear_share", "collinear_in", "copies")
AGE_COLUMNS = ("age_low", "age_high")


class _UnpackedUnresolvedSignal(NamedTuple):
    species: Clade
    cause: Cause
    toward_species: Clade
    share: float


class UnresolvedSignal(LaterFields, _UnpackedUnresolvedSignal):
    """What may be a second parent or a doubling, but may as well have another `cause`.

    Attributes:
        species: The clade that shows it.
        cause: "unknown direction", "long branches", "contamination", "misplaced", "too far",
            "unsteady", "burst", "unchanged copies", "scattered", "few blocks", "no lengths" or
            "haplotypes".
        toward_species: Where its genes are drawn; empty for duplications.
        share: The share of its genes that are drawn there, or of its gene lineages that were
            duplicated. For the last three causes, the share of the genome in blocks.
        node: The name of the clade's node. It is an attribute only.
    """

    node: str | None = None


class SuspectSample(NamedTuple):
    """A sample whose genes lie with another species, in the way that a laboratory's mistake gives.

    Attributes:
        species: The one that it is labelled as.
        sample: Its label, or the species' name if that has no other sample.
        kind: "mislabelled" if it lies apart from the species' other samples, family after family. Of
            only two, both are listed, and they may also be phased subgenomes. "contaminated" if some of
            its genes are identical to those of a distant species.
        near: That other species.
        share: Of the families with both, those in which it lies with that species.
    """

    species: str
    sample: str
    kind: Literal["mislabelled", "contaminated"]
    near: str
    share: float
