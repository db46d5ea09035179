"""The families as quartets read them, and what weighs on their votes."""

from __future__ import annotations

from .. import _core
from .._errors import warn
from .._read.dataset import Dataset


def cut_into_pieces(dataset: Dataset, min_support: float | None) -> tuple[_core.Pieces, str]:
    """The pieces, and a line for the summary on which supports and lengths they carry."""
    pieces = _core.Pieces(dataset.workers, dataset.families, min_support)
    survey, n_trees = dataset.families.survey_supports(), len(dataset.weights)

    def among(count: int) -> str:
        return "" if count == n_trees else f" in {count:,} of {n_trees:,} trees"

    supports = "no supports"
    if pieces.full_support:
        scale = f"0 to {pieces.full_support:g}"
        if pieces.full_support > 1 and survey.trees_of_fractions:
            scale = "0 to 1 or 0 to 100, by tree"
        kind = "aBayes-like, " if pieces.supports_start_at_a_third else ""
        supports = f"supports ({kind}{scale}){among(survey.trees_with_values)}"
    elif survey.trees_with_values:
        warn(
            f"internal labels reach {survey.lowest or survey.highest:g}, so they are not supports "
            "from 0 to 1 or 0 to 100, and the quartets ignore them; if they are supports, rescale them"
        )
    with_lengths = pieces.trees_with_lengths
    lengths = f"branch lengths{among(with_lengths)}" if with_lengths else "no branch lengths"
    return pieces, f"quartet weights use {supports} and {lengths}"
