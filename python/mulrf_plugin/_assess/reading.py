"""What was read, and how it was made to count."""

from collections.abc import Iterator
from typing import NamedTuple

from .._errors import some_of
from .._plan import Plan
from .._reduce.prepared import Prepared
from .._reduce.subtrees import describe_weights


class GeneTrees(NamedTuple):
    n_trees: int
    n_species: int
    n_leaves: int
    species_from: str
    support_scale: int | None
    individuals: bool
    remarks: list[str]
    """Lines for the summary."""
    excluded: list[str]
    are_samples: bool
    """Whether the trees of a file count as one family."""
    are_weighted: bool
    min_support: float | None
    quartets_weighted_by: list[str]
    """Of "supports" and "branch lengths", those that weighed on the run's votes."""


def _remarks(run: Prepared, excluded: list[str], uses_votes: bool) -> Iterator[str]:
    dataset = run.dataset
    yield from run.criterion.notes
    if excluded:
        yield f"excluded: {some_of(excluded)}"
    if dataset.family_ends:
        yield f"the trees of each file count as one family: {len(dataset.family_ends):,} in all"
    yield from dataset.remarks
    if run.cut and uses_votes:
        yield describe_weights(dataset, run.cut, run.cutter.is_scale_given)
        if run.cut.seems_error_free:
            yield (
                "they have no supports and hardly a branch of length zero, so short branches count in "
                "full, as suits simulated trees; give estimated trees their supports"
            )


def describe_gene_trees(run: Prepared, plan: Plan) -> GeneTrees:
    dataset, cut = run.dataset, run.cut
    excluded = sorted(dataset.excluded | dataset.excluded_samples)
    uses_votes = plan.measuring.quartets or plan.searching.refine
    weighing = (
        {"supports": cut.full_support, "branch lengths": cut.trees_with_lengths} if cut else {}
    )
    # Samples share their family's weight, which is no weighting of the user's.
    has_weights = plan.reading.weights is not None or not dataset.family_ends
    return GeneTrees(
        n_trees=len(dataset.weights),
        n_species=dataset.n_species,
        n_leaves=dataset.n_leaves,
        species_from=dataset.species_method,
        support_scale=run.criterion.support_scale,
        individuals=dataset.individuals is not None,
        remarks=list(_remarks(run, excluded, uses_votes)),
        excluded=excluded,
        are_samples=bool(dataset.family_ends),
        are_weighted=has_weights and len(set(dataset.weights)) > 1,
        min_support=run.criterion.min_support,
        quartets_weighted_by=[name for name, is_used in weighing.items() if is_used],
    )
