"""All that the search and the assessment start from."""

from typing import NamedTuple

from .. import _core
from .._options import Options
from .._read.dataset import Dataset
from .criterion import Criterion, choose_criterion
from .subtrees import cut_families


class Prepared(NamedTuple):
    dataset: Dataset
    options: Options
    outgroup: set[int] | None
    criterion: Criterion
    cut: _core.CutFamilies | None
    """None if the run has no use for quartets."""


def prepare(dataset: Dataset, options: Options, outgroup: set[int] | None) -> Prepared:
    criterion = choose_criterion(dataset, options)
    cut = (
        cut_families(dataset, criterion.min_support, options.supports)
        if options.uses_quartets
        else None
    )
    return Prepared(dataset, options, outgroup, criterion, cut)
