"""The families cut into subtrees, and what weighs on their quartets."""

from __future__ import annotations

from .. import _core
from .._errors import warn
from .._read.dataset import Dataset
from .._read.sources.support_labels import SCALES, refuse_beyond_scale


class Cutter:
    """Knows what the gene trees' supports mean."""

    def __init__(self, min_support: float | None, supports: str) -> None:
        self._min_support, self._supports = min_support, supports
        self.is_scale_given = supports in SCALES

    def cut(
        self,
        workers: _core.Workers,
        families: _core.Families,
        individuals: _core.Individuals | None,
    ) -> _core.CutFamilies:
        has_scale = self.is_scale_given and families.survey_supports().trees_with_values
        scale = SCALES[self._supports] if has_scale else None
        return _core.CutFamilies(workers, families, individuals, self._min_support, scale)

    def checked(
        self,
        workers: _core.Workers,
        families: _core.Families,
        individuals: _core.Individuals | None,
    ) -> _core.CutFamilies:
        """A run's first cut, which refuses or warns of labels that are beyond any scale."""
        survey = families.survey_supports()
        refuse_beyond_scale(self._supports, survey.lowest, survey.highest)
        cut = self.cut(workers, families, individuals)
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

    used = []
    if cut.full_support:
        scale = f"0 to {cut.full_support:g}"
        if cut.full_support > 1 and survey.trees_of_fractions and not is_scale_given:
            scale = "0 to 1 or 0 to 100, by tree"
        kind = "aBayes-like, " if cut.supports_start_at_a_third else ""
        used.append(f"supports ({kind}{scale}){among(survey.trees_with_values)}")
    if cut.trees_with_lengths:
        used.append(f"branch lengths{among(cut.trees_with_lengths)}")
    if not used:
        return "all quartets weigh the same, since no supports or branch lengths are used"
    return f"quartets are weighted {'by' if used[1:] else 'only by'} the gene trees' {' and '.join(used)}"
