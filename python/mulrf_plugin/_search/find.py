"""Finds the best tree and the bootstrap replicates' trees."""

from typing import Any, NamedTuple

from .. import _core
from .._core import Shape
from .._errors import warn
from .._plan import Searching
from .._read.dataset import Dataset, paths_among
from .._read.other_inputs.constraints import read_constraints, refuse_contradiction
from .._read.other_inputs.outgroup import refuse_split_outgroup
from .._read.other_inputs.single_trees import SingleTree, species_numbers
from .._reduce.criterion import warn_if_undecidable
from .._reduce.prepared import Prepared
from .._trees.shape import centered, node_dividing
from .batches import Deadline, Job
from .jobs import run_jobs


class Found(NamedTuple):
    shape: Shape
    replicates: list[Shape]
    proven: bool = False
    timed_out: bool = False
    constraint: Shape | None = None
    is_settled: bool = False
    """Whether the votes rearranged the tree for as long as they could."""
    is_unlinked: bool = False
    """Whether the user has been told that some species have no link to the others."""


def _start_and_constraint(plan: Searching, dataset: Dataset) -> tuple[Shape | None, Shape | None]:
    start = constraint = None
    dataset.paths += paths_among([plan.start, plan.constraints])
    if plan.start is not None:
        tree = SingleTree(plan.start, "the start tree", dataset.workers).single_copy()
        tree.drop(dataset.excluded)
        species_numbers(tree.names, dataset.index, tree.where)
        start = tree.shape(dataset.index)
    if plan.constraints is not None:
        constraint = read_constraints(plan.constraints, dataset.species, dataset.workers)
        if start:
            refuse_contradiction(constraint, start, dataset.names, tree.where, dataset.workers)
    return start, constraint


def _warn_before_bootstrap(shape: Shape, outgroup: set[int], names: list[str]) -> None:
    """A wrong outgroup is better heard of before a long bootstrap than after it."""
    if node_dividing(shape, outgroup) is None:
        warn("the outgroup is not a clade of the tree found, so the result will be unrooted")


def search(run: Prepared, plan: Searching, executor: Any, given: Shape | None) -> Found:
    """Finds the best tree, unless one is `given`, and the bootstrap replicates' trees."""
    dataset, outgroup, criterion = run.dataset, run.outgroup, run.criterion
    start, constraint = _start_and_constraint(plan, dataset)
    if outgroup and constraint:
        refuse_split_outgroup(constraint, outgroup, dataset.names)
    is_unlinked = warn_if_undecidable(criterion.problem, dataset.names)
    task = _core.Task(
        criterion.problem,
        dataset.families,
        seed=plan.seed,
        effort=plan.effort,
        refine=run.cut if plan.refine else None,
        start=start,
        constraint=constraint,
    )
    deadline = Deadline(plan.time_limit)
    first = [] if given else [Job("search", 0)]
    outcomes = run_jobs(task, first, dataset.workers, deadline)
    if outgroup and outcomes[:1] and outcomes[0] and plan.searches == 1 and plan.bootstrap:
        _warn_before_bootstrap(outcomes[0].shape, outgroup, dataset.names)
    rest = [Job("search", number) for number in range(1, plan.searches)]
    rest += [Job("replicate", number) for number in range(plan.bootstrap)]
    outcomes += run_jobs(task, rest, dataset.workers, deadline, executor)

    n_searches = len(outcomes) - plan.bootstrap
    replicates = [
        outcome.shape for outcome in outcomes[n_searches:] if outcome and outcome.finished
    ]
    cut_short = not all(outcome and outcome.finished for outcome in outcomes[:n_searches])
    if cut_short:
        warn("the time limit ended the search early; a longer one may find a better tree")
    if len(replicates) < plan.bootstrap:
        warn(
            f"only {len(replicates):,} of {plan.bootstrap:,} bootstrap replicates finished "
            "within the time limit, and only those count"
        )
    timed_out = cut_short or len(replicates) < plan.bootstrap
    if given:
        return Found(given, replicates, timed_out=timed_out, is_unlinked=is_unlinked)
    best, *others = filter(None, outcomes[:n_searches])
    if others:
        best = min([best, *others], key=lambda found: dataset.score(found.shape, criterion.problem))
    is_settled = bool(plan.refine) and best.finished
    return Found(
        centered(best.shape),
        replicates,
        best.proven,
        timed_out,
        constraint,
        is_settled,
        is_unlinked,
    )
