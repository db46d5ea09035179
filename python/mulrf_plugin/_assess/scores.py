"""How the tree was found, and its distance to the gene trees."""

from typing import NamedTuple

from .. import _core
from .._plan import Plan
from .._reduce.criterion import advice_on_duplications
from .._reduce.prepared import Prepared
from .._search.find import Found, Route
from .final_tree import FinalTree


class Search(NamedTuple):
    score: float
    gene_scores: list[float]
    objective: float
    """What the search minimised, on the tree before any branch was collapsed."""
    objective_differs: bool
    """Whether it counts anything else than `score` does."""
    proven: bool
    timed_out: bool
    route: Route
    n_searches: int
    from_start: bool
    is_constrained: bool
    is_refined: bool
    cuts_families: bool
    weighs_splits: bool
    advice: list[str]


def describe_search(
    run: Prepared, plan: Plan, found: Found, tree: FinalTree, distances: "_core.Distances"
) -> Search:
    dataset, criterion = run.dataset, run.criterion
    score, gene_scores = dataset.weighted(distances.values)
    objective = score
    if tree.n_collapsed or criterion.problem is not dataset.plain:
        objective = dataset.score(found.shape, criterion.problem)
    return Search(
        score=score,
        gene_scores=gene_scores,
        objective=objective,
        objective_differs=bool(criterion.notes or plan.counting.decompose or tree.n_collapsed),
        proven=found.proven,
        timed_out=found.timed_out,
        route=found.route,
        n_searches=found.n_searches,
        from_start=plan.searching.start is not None,
        is_constrained=found.constraint is not None,
        is_refined=bool(plan.searching.refine),
        cuts_families=criterion.cuts_families,
        weighs_splits=bool(plan.counting.support_weighting and criterion.support_scale),
        advice=advice_on_duplications(dataset, plan.counting.decompose),
    )
