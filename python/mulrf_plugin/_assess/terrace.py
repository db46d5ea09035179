"""Branches that the families overlap too little to decide."""

from itertools import combinations, islice

from .. import _core
from .._errors import counted, some_of, warn
from .._read.dataset import Dataset
from .._search.find import Found
from .supports import Support

_MOST_NAMED = 3


def _never_together(dataset: Dataset, gaps: list[list[int]]) -> str:
    pairs = dict.fromkeys(pair for four in gaps for pair in combinations(sorted(four), 2))
    apart = (pair for pair in pairs if not dataset.families.has_together(pair))
    named = [
        " and ".join(repr(dataset.names[s]) for s in pair) for pair in islice(apart, _MOST_NAMED)
    ]
    return f". These never meet in one family: {'; '.join(named)}" if named else ""


def terrace_shares(
    dataset: Dataset, found: Found, supports: list[Support | None], has_posteriors: bool
) -> list[float]:
    """For each node, the share of the equally good trees that have its branch. Warns if there are any."""
    if all(support.decisive for support in filter(None, supports)):
        return [1.0] * len(supports)
    terrace = _core.terrace(dataset.workers, dataset.families, found.shape)
    shares, gaps = terrace.shares, terrace.gaps
    if gaps and not found.is_unlinked:
        n_open = sum(share < 1 for share in shares)
        wanted = dict.fromkeys(some_of([dataset.names[s] for s in sorted(four)]) for four in gaps)
        warn(
            "the families overlap too little, so other trees fit them just as well (a terrace): "
            f"{counted(n_open, 'branch is', 'branches are')} not in all of those"
            f"{', and the posteriors allow for that' if has_posteriors else ''}. "
            "To join the blocks, add families that have these species together: "
            + "; or ".join(list(wanted)[:_MOST_NAMED])
            + _never_together(dataset, gaps[:_MOST_NAMED])
        )
    return shares
