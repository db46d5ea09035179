"""Where the root goes: on the outgroup, by fewest duplications and losses, or where it was."""

from __future__ import annotations

from .. import _core
from .._core import Shape
from .._errors import InputError, warn
from .._options import Options
from .._read.dataset import Dataset
from .._read.outgroup import outgroup_node
from .._read.single_trees import SingleTree
from .._trees.shape import is_binary, node_dividing


def _dup_loss_node(shape: Shape, dataset: Dataset) -> int:
    if not is_binary(shape):
        raise InputError(
            "rooting by duplications and losses needs a binary species tree; resolve it"
        )
    best = _core.best_root(dataset.workers, dataset.families, shape)
    if best.ties:
        warn(
            f"the duplications and losses do not decide the root: {best.ties + 1:,} branches "
            "do equally well; use an outgroup if you can"
        )
    if not best.exhaustive:
        warn("the data are too large to try every root, so it is the best found by a local search")
    return best.node


def root_node(
    shape: Shape,
    dataset: Dataset,
    options: Options,
    outgroup: set[int] | None,
    given: SingleTree | None = None,
) -> int | None:
    """The node below the root, or None if the tree stays unrooted."""
    if len(dataset.names) <= 2:
        return None
    if outgroup:
        return outgroup_node(shape, outgroup, dataset.names)
    if options.root:
        return _dup_loss_node(shape, dataset)
    side = given and given.root_side()
    return node_dividing(shape, {dataset.index[key] for key in side}) if side else None
