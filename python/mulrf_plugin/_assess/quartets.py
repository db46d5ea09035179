"""The quartet votes on each branch, and two tests of them (`docs/method.md#4-posteriors`)."""

from collections.abc import Sequence
from math import erfc, exp, sqrt
from typing import NamedTuple

from .. import _core

SURE_POSTERIOR = 0.95
# With fewer families the chi-square is far from the exact chance. ASTRAL has the same limit.
_FEWEST_FOR_POLYTOMY_TEST = 10


class Quartets(NamedTuple):
    """The votes on an internal branch. `species` has one from each part of its quadripartition."""

    species: tuple[int, ...]
    shares: tuple[float, ...]
    """With those species as a, b, c and d: for ab|cd, ac|bd and ad|bc."""
    posterior: float
    coalescent_length: float | None
    frequencies: tuple[float, ...] | None = None
    """The families behind each pairing."""
    attraction: float | None = None
    rival_posteriors: tuple[float, ...] | None = None
    p_polytomy: float | None = None
    p_uneven: float | None = None


class Votes(NamedTuple):
    by_node: list[Quartets | None]
    score: float | None
    gene_scores: list[float | None] | None
    """None unless the unweighted votes were counted."""
    are_charted: bool
    """Whether the figure shows them in place of the concordance."""
    collapsed_below: float | None
    """The posterior under which branches were collapsed, if any was."""


def six_digits(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.6g}")


def p_polytomy(frequencies: Sequence[float]) -> float | None:
    """Of the chi-square test, with two degrees of freedom, that the three are equal."""
    if not (expected := sum(frequencies) / 3):
        return None
    return six_digits(exp(-sum((found - expected) ** 2 / expected for found in frequencies) / 2))


def p_uneven(frequencies: Sequence[float]) -> float | None:
    """Of the two-sided sign test that the two alternatives are equally frequent."""
    _, second, third = frequencies
    # The counts are whole or nearly so, hence the correction for continuity.
    excess = max(abs(second - third) - 1, 0)
    return six_digits(erfc(excess / sqrt(2 * (second + third)))) if excess else 1.0


def _quartets_of(measure: "_core.Measure", terrace_share: float) -> Quartets | None:
    if not (found := measure.quartets):
        return None
    posterior, *rivals = (round(terrace_share * posterior, 4) for posterior in found.posteriors)
    frequencies = tuple(round(families, 4) for families in found.frequencies)
    has_enough = round(sum(found.frequencies)) >= _FEWEST_FOR_POLYTOMY_TEST
    return Quartets(
        species=tuple(found.species),
        shares=tuple(round(share, 8) for share in found.shares),
        posterior=posterior,
        coalescent_length=six_digits(found.coalescent_length),
        frequencies=frequencies,
        attraction=round(found.attraction, 4),
        rival_posteriors=tuple(rivals),
        p_polytomy=p_polytomy(frequencies) if has_enough else None,
        p_uneven=p_uneven(frequencies),
    )


def quartets_by_node(
    measures: "_core.Measures | None", terrace_shares: Sequence[float]
) -> list[Quartets | None]:
    """Of the tree as found. A branch is no surer than its share of the trees that fit equally."""
    return list(map(_quartets_of, measures.edges, terrace_shares)) if measures else []
