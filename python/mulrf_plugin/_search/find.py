"""Finds the best tree and the bootstrap replicates' trees."""

from typing import Any, Literal, NamedTuple

from .. import _core
from .._core import Shape
from .._errors import warn
from .._plan import Searching
from .._read.other_inputs.constraints import only_clade
from .._read.other_inputs.outgroup import refuse_split_outgroup
from .._reduce.criterion import warn_if_undecidable
from .._reduce.prepared import Prepared
from .._trees.shape import centered, node_dividing
from .batches import Deadline, Job
from .guides import Guides
from .jobs import run_jobs

Route = Literal["given", "paths", "search", "exact", "unknown"]
"""Where a tree came from, before any votes: the user, neighbour joining, or a search by the score."""


class Found(NamedTuple):
    shape: Shape
    replicates: list[Shape]
    route: Route = "given"
    n_searches: int = 0
    proven: bool = False
    timed_out: bool = False
    constraint: Shape | None = None
    is_settled: bool = False
    """Whether the votes rearranged the tree for as long as they could."""
    is_unlinked: bool = False
    """Whether the user has been told that some species have no link to the others."""


def _task(
    run: Prepared, plan: Searching, start: Shape | None, constraint: Shape | None
) -> _core.Task:
    return _core.Task(
        run.criterion.problem,
        seed=plan.seed,
        effort=plan.effort,
        refine=run.cut if plan.refine else None,
        start=start,
        constraint=constraint,
    )


def _with_whole_outgroup(run: Prepared, plan: Searching, found: Found, deadline: Deadline) -> Found:
    """Of trees that fit equally, one in which the outgroup is a clade is the one that the user needs."""
    dataset, problem, outgroup = run.dataset, run.criterion.problem, run.outgroup
    if not outgroup or found.constraint or node_dividing(found.shape, outgroup) is not None:
        return found
    task = _task(run, plan, None, only_clade(outgroup, len(dataset.names)))
    (other,) = run_jobs(task, [Job("search", 0)], dataset.workers, deadline)
    if not other or dataset.score(other.shape, problem) > dataset.score(found.shape, problem):
        return found
    warn(
        "the gene trees fit no worse with the outgroup together than with it divided, so it was kept together"
    )
    return found._replace(shape=centered(other.shape), route=other.route, n_searches=1)


def _warn_before_bootstrap(shape: Shape, outgroup: set[int], names: list[str]) -> None:
    """A wrong outgroup is better heard of before a long bootstrap than after it."""
    if node_dividing(shape, outgroup) is None:
        warn(
            "the outgroup is not a clade of the tree found, so the result will probably be unrooted"
        )


def best_by_votes(run: Prepared, cut: _core.CutFamilies, seed: int, found: Found) -> Shape:
    """The tree that the votes favour, without constraints."""
    if found.is_settled and not found.constraint:
        return found.shape
    problem = run.criterion.problem
    if not run.dataset.is_canonical:
        problem = run.dataset.one_of_each.reduce(
            run.dataset.workers, canonical=True, decompose=True
        )
    task = _core.Task(problem, seed=seed, effort="default", refine=cut, start=None, constraint=None)
    (best,) = run_jobs(task, [Job("search", 0)], run.dataset.workers, Deadline(None))
    return best.shape if best else found.shape


def search(
    run: Prepared, plan: Searching, guides: Guides, executor: Any, given: Shape | None
) -> Found:
    """Finds the best tree, unless one is `given`, and the bootstrap replicates' trees."""
    dataset, outgroup, criterion = run.dataset, run.outgroup, run.criterion
    start, constraint = guides.shapes(dataset)
    if outgroup and constraint:
        refuse_split_outgroup(constraint, outgroup, dataset.names)
    is_unlinked = warn_if_undecidable(criterion.problem, dataset.names)
    task = _task(run, plan, start, constraint)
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
    found = Found(
        centered(best.shape),
        replicates,
        best.route,
        1 + len(others),
        best.proven,
        timed_out,
        constraint,
        is_settled,
        is_unlinked,
    )
    return _with_whole_outgroup(run, plan, found, deadline)
