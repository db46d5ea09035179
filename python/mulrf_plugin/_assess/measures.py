"""What the quartets measure on the finished tree: support, lengths and the root."""

from functools import partial
from typing import NamedTuple

from .. import _core
from .._errors import counted, warn
from .._plan import Measuring, Plan
from .._reduce.prepared import Prepared
from .._search.find import Found
from .doubts import branch_name, warn_of_circles, warn_of_far_paths, warn_of_long_branches
from .final_tree import FinalTree
from .quartets import Quartets, Votes, six_digits
from .rooting import PlacedRoot

NO_LENGTHS = "the gene trees have no branch lengths, so the species tree has none"
# Neither part of a root's branch is less than this share of it, so that both can be seen.
_LEAST_ROOT_SHARE = 0.1


class Wanted(NamedTuple):
    lengths: bool
    root: bool
    proposed_root: int | None
    trees_a_locus: float = 1.0


def measure(
    run: Prepared,
    plan: Measuring,
    weighs_root: bool,
    needs_lengths: bool,
    shape: _core.Shape,
    root: PlacedRoot | None,
) -> "_core.Measures | None":
    """The one pass over the quartets, if anything needs it."""
    dataset = run.dataset
    if not (run.cut and (plan.quartets or weighs_root or needs_lengths)):
        return None
    wanted = Wanted(
        plan.lengths or needs_lengths, weighs_root, root.node if root else None, plan.trees_a_locus
    )
    return _core.measure(dataset.workers, dataset.one_of_each, run.cut, shape, wanted)


def count_votes(
    names: list[str],
    plan: Plan,
    found: Found,
    measures: "_core.Measures",
    quartets: list[Quartets | None],
    tree: FinalTree,
) -> Votes:
    """`quartets` are those of the tree as found."""
    name_branch = partial(branch_name, found.shape, tree.root, names)
    warn_of_long_branches(measures.edges, name_branch)
    warn_of_circles(quartets, found, name_branch)
    return Votes(
        by_node=tree.carried_over(quartets),
        score=measures.quartet_score,
        gene_scores=measures.tree_scores,
        are_charted=plan.measuring.charts_votes,
        collapsed_below=plan.collapsing.below_posterior if tree.n_collapsed else None,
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
    return list(map(six_digits, lengths))


def both_lengths(measures: "_core.Measures | None") -> list[tuple[float, float]]:
    """Of each edge: in the gene trees' unit and in coalescent units, with 0 for none."""
    edges = measures.edges if measures else []
    return [(e.length or 0, (e.quartets and e.quartets.coalescent_length) or 0) for e in edges]
