"""What the quartets measure on the finished tree: support, lengths and the root."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import _core
from .._errors import counted, warn
from .._options import Options
from .._read.dataset import Dataset
from .record import Quartets
from .rooting import Root

# Neither part of a root's branch is less than this share of it, so that both can be seen.
_LEAST_ROOT_SHARE = 0.1


class Wanted(NamedTuple):
    lengths: bool
    root: bool
    proposed_root: int | None


def measure(
    shape: _core.Shape, dataset: Dataset, pieces: _core.Pieces, options: Options, root: Root | None
) -> "_core.Measures":
    wanted = Wanted(bool(options.lengths), bool(options.root), root.node if root else None)
    return _core.measure(dataset.workers, dataset.families, pieces, shape, wanted)


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.6g}")


def quartets_of(measure: "_core.Measure") -> Quartets | None:
    if not (found := measure.quartets):
        return None
    shares = tuple(round(share, 8) for share in found.shares)
    posterior, *rivals = (round(posterior, 4) for posterior in found.posteriors)
    return Quartets(
        species=tuple(found.species),
        shares=shares,
        posterior=posterior,
        coalescent_length=_rounded(found.coalescent_length),
        frequencies=tuple(round(families, 4) for families in found.frequencies),
        attraction=round(found.attraction, 4),
        rival_posteriors=tuple(rivals),
    )


def rounded_score(score: float | None) -> float | None:
    return None if score is None else round(score, 4)


def edge_lengths(
    measures: "Sequence[_core.Measure]", old_nodes: list[int], root: Root | None
) -> list[float | None]:
    """`old_nodes` has the measured node for each of the final tree, where the root's comes twice."""
    lengths = [None, *(measures[old].length for old in old_nodes[1:])]
    if root and (whole := lengths[1]) is not None:
        share = min(max(measures[root.node].root_share, _LEAST_ROOT_SHARE), 1 - _LEAST_ROOT_SHARE)
        lengths[1], lengths[old_nodes.index(root.node, 2)] = share * whole, (1 - share) * whole
    return list(map(_rounded, lengths))


def remarks_on_lengths(
    measures: "Sequence[_core.Measure]", pieces: _core.Pieces, options: Options
) -> list[str]:
    """Lines for the summary. What was asked for by name and cannot be had is a warning instead."""
    if not pieces.trees_with_lengths:
        lacking = "the gene trees have no branch lengths, so the species tree has none"
        if options.preset == "accurate":
            return [lacking]
        warn(f"{lacking}; give the gene trees with their lengths")
    elif unmeasured := sum(measure.length is None for measure in measures[1:]):
        warn(
            f"{counted(unmeasured, 'branch has', 'branches have')} no length, because no gene tree "
            "with lengths has species on all the sides needed to measure one"
        )
    return []
