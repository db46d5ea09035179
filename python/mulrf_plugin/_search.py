"""Finds the best tree and the bootstrap replicates' trees."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _core
from ._criterion import Criterion, warn_if_undecidable
from ._errors import warn
from ._input.dataset import Dataset, paths_among
from ._input.single_trees import SingleTree, species_numbers
from ._jobs import run_jobs
from ._options import EFFORTS, Searching
from ._rooting import outgroup_node
from ._shape import centered
from ._validate import choice, real_number, whole_number

if TYPE_CHECKING:
    from ._core import Job, Shape

_MOST_JOBS = 1_000_000


class Found(NamedTuple):
    shape: Shape
    replicates: list[Shape]
    proven: bool = False
    timed_out: bool = False
    constraint: Shape | None = None


def check_search_options(searching: Searching) -> None:
    whole_number("seed", searching.seed, 0, 2**64 - 1)
    choice("effort", searching.effort, EFFORTS)
    whole_number("searches", searching.searches, 1, _MOST_JOBS)
    whole_number("bootstrap", searching.bootstrap, 0, _MOST_JOBS)
    if searching.time_limit is not None:
        real_number("time_limit", searching.time_limit, 0)


def _start_and_constraint(
    searching: Searching, dataset: Dataset
) -> tuple[Shape | None, Shape | None]:
    start = constraint = None
    dataset.paths += paths_among([searching.start, searching.constraints])
    if searching.start is not None:
        tree = SingleTree(searching.start, "the start tree", dataset.workers).single_copy()
        species_numbers(tree.names, dataset.index, tree.where)
        start = tree.shape(dataset.index)
    if searching.constraints is not None:
        from ._input.constraints import read_constraints, refuse_contradiction

        constraint = read_constraints(searching.constraints, dataset.index, dataset.workers)
        if start:
            refuse_contradiction(constraint, start, dataset.names, tree.where, dataset.workers)
    return start, constraint


def search(
    dataset: Dataset,
    criterion: Criterion,
    searching: Searching,
    outgroup: set[int] | None,
    executor: Any,
    given: Shape | None,
) -> Found:
    """Finds the best tree, unless one is `given`, and the bootstrap replicates' trees."""
    start, constraint = _start_and_constraint(searching, dataset)
    warn_if_undecidable(criterion.problem, dataset.names)
    task = _core.Task(
        criterion.problem,
        searching.seed,
        searching.effort,
        bool(searching.refine),
        start,
        constraint,
    )
    deadline = None if searching.time_limit is None else time.time() + searching.time_limit
    first: list[Job] = [] if given else [("search", 0)]
    outcomes = run_jobs(task, first, dataset.workers, deadline)
    if outgroup and searching.searches == 1:
        # A wrong outgroup is better heard of before a long bootstrap than after it.
        outgroup_node(given or next(filter(None, outcomes))[0], outgroup, dataset.names)
    rest: list[Job] = [("search", number) for number in range(1, searching.searches)]
    rest += [("replicate", number) for number in range(searching.bootstrap)]
    outcomes += run_jobs(task, rest, dataset.workers, deadline, executor)

    n_searches = len(outcomes) - searching.bootstrap
    replicates = [outcome[0] for outcome in outcomes[n_searches:] if outcome and outcome[3]]
    cut_short = not all(outcome and outcome[3] for outcome in outcomes[:n_searches])
    if cut_short:
        warn("the time limit ended the search early; a longer one may find a better tree")
    if len(replicates) < searching.bootstrap:
        warn(
            f"only {len(replicates):,} of {searching.bootstrap:,} bootstrap replicates finished "
            "within the time limit, and only those count"
        )
    timed_out = cut_short or len(replicates) < searching.bootstrap
    if given:
        return Found(given, replicates, False, timed_out)
    shape, _, proven, _ = max(filter(None, outcomes[:n_searches]), key=lambda outcome: outcome[1])
    return Found(centered(shape), replicates, proven, timed_out, constraint)
