"""The families cut into subtrees, and what weighs on their quartets."""

from __future__ import annotations

from .. import _core
from .._errors import warn
from .._read.dataset import Dataset
from .._read.sources.support_labels import SCALES, refuse_beyond_scale


def cut_families(dataset: Dataset, min_support: float | None, supports: str) -> _core.CutFamilies:
    survey = dataset.families.survey_supports()
    refuse_beyond_scale(supports, survey.lowest, survey.highest)
    scale = SCALES.get(supports) if survey.trees_with_values else None
    cut = _core.CutFamilies(
        dataset.workers, dataset.families, dataset.individuals, min_support, scale
    )
    if not cut.full_support and survey.trees_with_values:
        warn(
            f"internal labels reach {survey.lowest or survey.highest:g}, so they are not supports "
            "from 0 to 1 or 0 to 100, and the quartets ignore them; if they are supports, rescale them"
        )
    return cut


def describe_weights(dataset: Dataset, cut: _core.CutFamilies, is_scale_given: bool) -> str:
    """A line for the summary on the supports and lengths that the quartets use."""
    survey, n_trees = dataset.families.survey_supports(), len(dataset.weights)

    def among(count: int) -> str:
        return "" if count == n_trees else f" in {count:,} of {n_trees:,} trees"

    supports = "no supports"
    if cut.full_support:
        scale = f"0 to {cut.full_support:g}"
        if cut.full_support > 1 and survey.trees_of_fractions and not is_scale_given:
            scale = "0 to 1 or 0 to 100, by tree"
        kind = "aBayes-like, " if cut.supports_start_at_a_third else ""
        supports = f"supports ({kind}{scale}){among(survey.trees_with_values)}"
    with_lengths = cut.trees_with_lengths
    lengths = f"branch lengths{among(with_lengths)}" if with_lengths else "no branch lengths"
    return f"quartet weights use {supports} and {lengths}"
