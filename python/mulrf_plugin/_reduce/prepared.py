"""All that the search and the assessment start from."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .. import _core
from .._plan import Counting
from .._read.dataset import Dataset
from .criterion import Criterion, choose_criterion
from .subtrees import Cutter


class Prepared(NamedTuple):
    dataset: Dataset
    outgroup: set[int] | None
    criterion: Criterion
    cutter: Cutter
    cut: _core.CutFamilies | None
    """None if the run has no use for quartets."""
    calibrations: Sequence[Any] = ()
    """Of the class `Calibration`, whose module only a dated run loads."""
    proposals: Sequence[Any] = ()
    """Of the class `Proposal`, likewise."""
    gene_order: Sequence[_core.GenePlaces | None] = ()
    """For each species, if files were given."""
    treeless: Sequence[Any] = ()
    """Of the class `TreelessFamily`."""


def prepare(
    dataset: Dataset, outgroup: set[int] | None, counting: Counting, cuts_families: bool
) -> Prepared:
    criterion = choose_criterion(dataset, counting)
    cutter, cut = Cutter(criterion.min_support, counting.supports), None
    if cuts_families:
        cut = cutter.checked(dataset.workers, dataset.families, dataset.individuals)
    return Prepared(dataset, outgroup, criterion, cutter, cut)
