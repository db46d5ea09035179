"""An assessed tree as plain data."""

from collections.abc import Sequence
from math import erfc, exp, sqrt
from typing import Any, NamedTuple

from .._core import Shape
from .._trees.names import quoted
from .._trees.shape import leaves_of, subtree_ends
from .branch import DUPLICATION_COLUMNS, FREQUENCY_COLUMNS, QUARTET_COLUMNS, Branch
from .event_rows import Events, SuspectSample

SURE_POSTERIOR = 0.95
SURE_ROOT = 0.9
NO_LENGTHS = "the gene trees have no branch lengths, so the species tree has none"


def tidy(count: float) -> float:
    """A count in which samples may have shares: an int if it is whole."""
    rounded = round(count, 4)
    return int(rounded) if rounded == int(rounded) else rounded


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

    @property
    def concordance(self) -> float | None:
        return round(100 * self.concordant / self.decisive, 2) if self.decisive else None


class Quartets(NamedTuple):
    """The votes on an internal branch. `species` has one from each part of its quadripartition."""

    species: tuple[int, ...]
    shares: tuple[float, ...]
    """With those species as a, b, c and d: for ab|cd, ac|bd and ad|bc."""
    posterior: float
    coalescent_length: float | None
    frequencies: tuple[float, ...] | None = None
    """The families behind each pairing. This and the rest are None in a result of format 2."""
    attraction: float | None = None
    rival_posteriors: tuple[float, ...] | None = None
    has_polytomy_test: bool = True
    """False where the families are too few for the chi-square. Results up to format 4 always have it."""

    @property
    def p_polytomy(self) -> float | None:
        """Of the chi-square test, with two degrees of freedom, that the frequencies are equal."""
        expected = sum(self.frequencies or ()) / 3
        if not (self.frequencies and expected and self.has_polytomy_test):
            return None
        chi_square = sum((found - expected) ** 2 / expected for found in self.frequencies)
        return float(f"{exp(-chi_square / 2):.6g}")

    @property
    def p_uneven(self) -> float | None:
        """Of the two-sided sign test that the two alternatives are equally frequent."""
        if not self.frequencies:
            return None
        _, second, third = self.frequencies
        # The counts are whole or nearly so, hence the correction for continuity.
        excess = max(abs(second - third) - 1, 0)
        return float(f"{erfc(excess / sqrt(2 * (second + third))):.6g}") if excess else 1.0


class Duplicated(NamedTuple):
    """The duplications on one edge: their number, the families with one, and those that could show one."""

    duplications: float
    families: float
    informative: float

    @property
    def share(self) -> float | None:
        return round(self.families / self.informative, 4) if self.informative else None


class Ages(NamedTuple):
    by_node: list[tuple[float, ...]]
    """The age, and the ends of its 95% interval."""
    calibrations: list[tuple[int, float, float]]
    """Each has its node, its least age or 0, and its greatest or infinity."""


class Record(NamedTuple):
    """A result as plain data. Its lists of shape and measures run over the nodes in preorder."""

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
    """Lines for the summary, on what was read."""
    quartets: list[Quartets | None] | None = None
    lengths: list[float | None] | None = None
    """Of the edge above each node, so a root's branch is in two parts."""
    root_support: float | None = None
    duplications: list[Duplicated] | None = None
    """On the edge above each node; the root's came before all the species."""
    warnings: Sequence[str] = ()
    quartet_score: float | None = None
    gene_quartet_scores: list[float | None] | None = None
    """None unless the unweighted votes were counted."""
    findings: Sequence[str] = ()
    advice: Sequence[str] = ()
    """Lines for the summary, on what was found and on what to do next."""
    events: Events | None = None
    has_plain_summary: bool = False
    """A result stored in format 1 or 2 keeps the summary that it had."""
    individuals: bool | None = None
    """None in a result stored before format 4."""
    test_columns: Sequence[str] = ()
    """Those that follow the frequencies in the branch table. A stored result keeps its own."""
    charts_votes: bool = False
    """Whether the figure's charts show the quartet votes, if there are any."""
    named_settings: str = ""
    """Those that a paper's methods give."""
    advises_flags: bool = True
    """Otherwise the run was made from Python, and its summary names keywords."""
    ages: Ages | None = None
    gene_counts: dict[str, list[int]] | None = None
    """For each family, its copies in each species."""
    suspects: list[SuspectSample] | None = None
    """None unless the samples were checked."""

    @property
    def shape(self) -> Shape:
        return Shape(self.parents, self.labels)

    @property
    def label(self) -> str:
        """What the branches are labelled with."""
        return self.settings.get("label") or ("bootstrap" if self.n_replicates else "concordance")

    @property
    def columns(self) -> tuple[str, ...]:
        """The attributes of a branch that were asked for."""
        if self.quartets is not None:
            later = () if self.gene_quartet_scores is None else FREQUENCY_COLUMNS
            return Branch._fields + QUARTET_COLUMNS + later + tuple(self.test_columns)
        return Branch._fields + (() if self.duplications is None else DUPLICATION_COLUMNS)

    def branch_nodes(self) -> list[int]:
        """One node below each internal branch. Both children of a root lie on one."""
        return [
            node
            for node, support in enumerate(self.supports)
            if support and not (self.rooted and self.parents[node] == 0 and node > 1)
        ]

    def clade(self, node: int, ends: Sequence[int] | None = None) -> tuple[str, ...]:
        """The species below a node, in order."""
        below = self.labels[node : (ends or subtree_ends(self.parents))[node]]
        return tuple(self.species[species] for species in sorted(leaves_of(below)))

    def edges_of(self, node: int) -> list[int]:
        """The nodes below the edges of one branch: two at a root, and else one."""
        at_root = self.rooted and self.parents[node] == 0
        return [1, self.parents.index(0, 2)] if at_root else [node]

    def length(self, node: int) -> float | None:
        """Of the whole branch on which the edge above `node` lies."""
        if not self.lengths or self.lengths[node] is None:
            return None
        return float(f"{sum(self.lengths[edge] or 0 for edge in self.edges_of(node)):.6g}")

    def branch(self, node: int, species: tuple[str, ...] = ()) -> Branch | None:
        if not (support := self.supports[node]):
            return None
        branch = Branch(
            species=species,
            decisive=support.decisive,
            concordant=support.concordant,
            conflicting=support.conflicting,
            unresolved=support.unresolved,
            concordance=support.concordance,
            margin=support.margin,
            bootstrap=None if support.bootstrap is None else round(support.bootstrap, 2),
        )
        if self.lengths:
            branch.length = self.length(node)
        if self.duplications:
            parts = [self.duplications[edge] for edge in self.edges_of(node)]
            branch.duplications = tidy(sum(part.duplications for part in parts))
            branch.duplication_share = max(parts, key=lambda part: part.share or 0).share
        if self.quartets and (quartets := self.quartets[node]):
            branch.q1, branch.q2, branch.q3 = quartets.shares
            branch.posterior = quartets.posterior
            branch.coalescent_length = quartets.coalescent_length
            branch.f1, branch.f2, branch.f3 = quartets.frequencies or (None, None, None)
            branch.attraction = quartets.attraction
            branch.p_polytomy, branch.p_uneven = quartets.p_polytomy, quartets.p_uneven
            a, b, c, d = (quoted(self.species[s], also="|") for s in quartets.species)
            branch.q1_pairing = f"{a},{b}|{c},{d}"
            branch.q2_pairing = f"{a},{c}|{b},{d}"
            branch.q3_pairing = f"{a},{d}|{b},{c}"
        return branch
