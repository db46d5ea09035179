"""Where the root goes: on the outgroup, where the data put it, or where it was."""

from typing import Literal, NamedTuple

from .. import _core
from .._core import Shape
from .._errors import InputError, some_of, warn
from .._options import RootMethod
from .._read.dataset import Dataset
from .._read.other_inputs.outgroup import why_no_clade
from .._read.other_inputs.single_trees import SingleTree
from .._reduce.prepared import Prepared
from .._spelling import option
from .._trees.shape import is_binary, node_dividing, smaller_side

SURE_ROOT = 0.9


class PlacedRoot(NamedTuple):
    node: int
    """The root is on the edge above it."""
    support: float | None = None
    ties: int = 0
    """Other edges that need just as few duplications and losses."""
    inherited: bool = False
    """It is only where the user's tree happened to have it."""


class Root(NamedTuple):
    placed_by: Literal["outgroup", "auto", "dup-loss", "given"]
    support: float | None
    outgroup: list[str]
    uses_clock: bool
    uses_duplications: bool
    """These two are the evidence that "auto" had."""


def describe_root(
    run: Prepared, method: RootMethod | None, root: PlacedRoot, measures: "_core.Measures | None"
) -> Root:
    return Root(
        placed_by="outgroup" if run.outgroup else method or "given",
        support=root.support,
        outgroup=sorted(run.dataset.names[species] for species in run.outgroup or ()),
        uses_clock=bool(measures and measures.has_clock),
        uses_duplications=bool(run.cut and run.cut.has_duplications),
    )


def _dup_loss_root(shape: Shape, dataset: Dataset) -> PlacedRoot:
    if not is_binary(shape):
        raise InputError(
            "rooting by duplications and losses needs a binary species tree; resolve it, or use "
            f"{option('root', 'auto')}"
        )
    best = _core.best_root(dataset.workers, dataset.one_of_each, shape, quick=False)
    if not best.exhaustive:
        warn("the data are too large to try every root, so it is the best found by a local search")
    return PlacedRoot(best.node, ties=best.ties)


def proposed_root(
    run: Prepared, method: RootMethod | None, shape: Shape, given: SingleTree | None
) -> PlacedRoot | None:
    """None if the tree stays unrooted, or if the root is left to `weighed_root`."""
    dataset, outgroup = run.dataset, run.outgroup
    if len(dataset.names) <= 2 or method == "auto":
        return None
    if outgroup:
        if (node := node_dividing(shape, outgroup)) is None:
            raise InputError(why_no_clade(shape, outgroup, dataset.names))
        return PlacedRoot(node)
    if method:
        return _dup_loss_root(shape, dataset)
    side = given and given.root_side()
    node = node_dividing(shape, {dataset.index[key] for key in side}) if side else None
    return None if node is None else PlacedRoot(node, inherited=True)


def weighed_root(
    names: list[str],
    shape: Shape,
    measured: "_core.Measures | None",
    proposed: PlacedRoot | None,
    terrace_shares: list[float],
) -> PlacedRoot | None:
    """The proposed root, or else the likeliest, with its support. Warns if that is low."""
    if not measured or len(names) <= 2:
        return proposed
    measures = measured.edges
    ranked = measured.likeliest_roots
    root = proposed or PlacedRoot(ranked[0])
    # A root is no surer than the branches that meet its own, which the families may leave open.
    ends = (root.node, shape.parents[root.node])
    meeting = (node for node, parent in enumerate(shape.parents) if node in ends or parent in ends)
    certainty = min(terrace_shares[node] for node in meeting)
    support = certainty * measures[root.node].root_probability
    if root.ties:
        warn(
            f"the duplications and losses do not decide the root: {root.ties + 1:,} branches "
            "do equally well; use an outgroup if you can"
        )
    elif certainty < SURE_ROOT:
        warn(
            "the data do not settle the root, since they leave a branch beside it open; "
            f"give an outgroup ({option('outgroup')}) if you can"
        )
    elif support < SURE_ROOT:

        def described(node: int) -> str:
            side = some_of([names[species] for species in smaller_side(shape, node)], 3)
            return f"{measures[node].root_probability:.2f} on the branch to {side}"

        rival = next(node for node in ranked if node != root.node)
        warn(
            f"the data do not settle the root: its support is {described(root.node)}, against "
            f"{described(rival)}; give an outgroup ({option('outgroup')}) if you can"
        )
    return root._replace(support=round(support, 4))


def rooted_for_reconciling(dataset: Dataset, shape: Shape, root: PlacedRoot | None) -> Shape:
    """A tree without a `root` is rooted by fewest duplications and losses."""
    if shape.n_leaves < 3:
        return shape
    if root is None and is_binary(shape):
        root = PlacedRoot(
            _core.best_root(dataset.workers, dataset.one_of_each, shape, quick=True).node
        )
    return shape.rerooted(root.node if root else 1).shape
