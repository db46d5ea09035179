"""What the quartets measure on the finished tree: support, lengths and the root."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import _core
from .._errors import counted, warn
from .._plan import Measuring
from .._reduce.prepared import Prepared
from .._search.find import Found
from .doubts import warn_of_circles, warn_of_far_paths, warn_of_long_branches
from .final_tree import FinalTree
from .record import NO_LENGTHS, Quartets
from .rooting import PlacedRoot

# Neither part of a root's branch is less than this share of it, so that both can be seen.
_LEAST_ROOT_SHARE = 0.1


class Wanted(NamedTuple):
    lengths: bool
    root: bool
    proposed_root: int | None
    trees_a_locus: float = 1.0


class QuartetSupport(NamedTuple):
    by_node: list[Quartets | None] | None = None
    score: float | None = None
    gene_scores: list[float | None] | None = None


def measure(
    run: Prepared,
    plan: Measuring,
    weighs_root: bool,
    is_dated: bool,
    shape: _core.Shape,
    root: PlacedRoot | None,
) -> "_core.Measures | None":
    """The one pass over the quartets, if anything needs it."""
    dataset = run.dataset
    if not (run.cut and (plan.quartets or weighs_root or is_dated)):
        return None
    wanted = Wanted(
        plan.lengths or is_dated, weighs_root, root.node if root else None, plan.trees_a_locus
    )
    return _core.measure(dataset.workers, dataset.one_of_each, run.cut, shape, wanted)


# With fewer families the chi-square is far from the exact chance. ASTRAL has the same limit.
_FEWEST_FOR_POLYTOMY_TEST = 10


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.6g}")


def _quartets_of(measure: "_core.Measure", terrace_share: float) -> Quartets | None:
    if not (found := measure.quartets):
        return None
    shares = tuple(round(share, 8) for share in found.shares)
    posterior, *rivals = (round(terrace_share * posterior, 4) for posterior in found.posteriors)
    return Quartets(
        species=tuple(found.species),
        shares=shares,
        posterior=posterior,
        coalescent_length=_rounded(found.coalescent_length),
        frequencies=tuple(round(families, 4) for families in found.frequencies),
        attraction=round(found.attraction, 4),
        rival_posteriors=tuple(rivals),
        has_polytomy_test=round(sum(found.frequencies)) >= _FEWEST_FOR_POLYTOMY_TEST,
    )


def quartets_by_node(
    measures: "_core.Measures | None", terrace_shares: Sequence[float]
) -> list[Quartets | None]:
    """Of the tree as found. A branch is no surer than its share of the trees that fit equally."""
    return list(map(_quartets_of, measures.edges, terrace_shares)) if measures else []


def quartet_support(
    names: list[str],
    found: Found,
    measures: "_core.Measures | None",
    quartets: list[Quartets | None],
    tree: FinalTree,
) -> QuartetSupport:
    if not measures:
        return QuartetSupport()
    warn_of_long_branches(measures.edges, found.shape, names)
    warn_of_circles(quartets, found, names)
    return QuartetSupport(
        tree.carried_over(quartets),
        measures.quartet_score,
        measures.tree_scores,
    )


def branch_lengths(
    run: Prepared, warns_of_none: bool, measures: "_core.Measures | None", tree: FinalTree
) -> list[float | None] | None:
    """Of the edge above each node, if the gene trees have any."""
    if not (measures and run.cut):
        return None
    if not run.cut.trees_with_lengths:
        if warns_of_none:
            warn(f"{NO_LENGTHS}; give the gene trees with their lengths")
        return None
    warn_of_far_paths(measures.near_pairs, run.dataset.names)
    if unmeasured := sum(edge.length is None for edge in measures.edges[1:]):
        warn(
            f"{counted(unmeasured, 'branch has', 'branches have')} no length, because no gene tree "
            "with lengths has species on all the sides needed to measure one"
        )
    lengths = [None, *(edge.length for edge in tree.carried_over(measures.edges)[1:])]
    if tree.root and (whole := lengths[1]) is not None:
        share = measures.edges[tree.root.node].root_share
        share = min(max(share, _LEAST_ROOT_SHARE), 1 - _LEAST_ROOT_SHARE)
        other_half = tree.old_nodes.index(tree.root.node, 2)
        lengths[1], lengths[other_half] = share * whole, (1 - share) * whole
    return list(map(_rounded, lengths))
