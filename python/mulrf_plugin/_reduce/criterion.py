"""What counts: the paper's criterion, or a variant by supports or decomposition."""

from typing import NamedTuple

from .. import _core
from .._errors import InputError, counted, some_of, warn
from .._plan import Counting
from .._read.dataset import Dataset
from .._read.sources.support_labels import SCALES, refuse_beyond_scale
from .._spelling import option

# Memory follows the leaves, except on a species tree like a ladder, where a search can hold two and a
# half bytes for each species and tree.
_MOST_SPECIES_TIMES_TREES = 10_000_000_000


class Criterion(NamedTuple):
    problem: _core.Problem
    support_scale: int | None = None
    notes: tuple[str, ...] = ()
    """How the problem differs from the paper's."""
    min_support: float | None = None
    """On the trees' own scale."""
    cuts_families: bool = False


def _support_scale(dataset: Dataset, supports: str) -> int | None:
    """1 or 100, for the data set as a whole; None if it has no supports."""
    survey = dataset.families.survey_supports()
    lowest, highest = survey.lowest, survey.highest
    if not survey.trees_with_values:
        warn("no gene tree has support values, so the support options change nothing")
        return None
    refuse_beyond_scale(supports, lowest, highest)
    if lowest < 0 or highest > 100:
        raise InputError(
            f"internal labels reach {highest if highest > 100 else lowest:g}, so they are not "
            "supports from 0 to 1 or 0 to 100; rescale them, or leave out the support options"
        )
    if lacking := survey.trees_without:
        warn(
            f"{counted(lacking, 'gene tree has', 'gene trees have')} no supports; those count in full"
        )
    if supports in SCALES:
        return int(SCALES[supports][0])
    if highest > 1 and (fractions := survey.trees_of_fractions):
        warn(
            f"supports are read on a scale of 0 to 100, but in {counted(fractions, 'gene tree')} "
            "none is above 1; if those are on a scale of 0 to 1, rescale them"
        )
    return 100 if highest > 1 else 1


def choose_criterion(dataset: Dataset, counting: Counting) -> Criterion:
    criterion = _reduce(dataset, counting)
    n_species, n_trees = len(dataset.names), criterion.problem.n_members
    if n_species * n_trees > _MOST_SPECIES_TIMES_TREES:
        raise InputError(
            f"{n_species:,} species times {n_trees:,} trees is over the limit of "
            f"{_MOST_SPECIES_TIMES_TREES:,}; leave out the smallest gene trees"
        )
    return criterion


def _reduce(dataset: Dataset, counting: Counting) -> Criterion:
    decompose, least, weighting = (
        counting.decompose,
        counting.min_support,
        counting.support_weighting,
    )
    least = None if least is None else float(least)
    scale = _support_scale(dataset, counting.supports) if least is not None or weighting else None
    if not (decompose or scale or dataset.individuals):
        return Criterion(dataset.plain)
    notes = [f"supports are on a scale of 0 to {scale}"] if scale else []
    if least is not None and scale:
        # 0.7 and 70 mean the same, whichever scale the trees use.
        least = least * scale if least < 1 else least * scale / 100 if least > 1 else least
        notes.append(f"gene-tree branches with support below {least:g} are collapsed")
    cuts = bool(decompose) and not dataset.one_of_each.are_single_copy(dataset.workers)
    if not (scale or dataset.individuals or cuts):
        problem = dataset.plain
    else:
        problem = dataset.one_of_each.reduce(
            dataset.workers,
            canonical=dataset.is_canonical,
            decompose=bool(decompose),
            min_support=least if scale else None,
            full_support=scale if weighting else None,
        )
    if dataset.individuals:
        notes.append("concordance counts one individual of each species, drawn for each family")
    return Criterion(problem, scale, tuple(notes), least if scale else None, cuts)


def advice_on_duplications(dataset: Dataset, decompose: bool) -> list[str]:
    """Copies of a species on both sides of an edge hide its split from the paper's criterion."""
    if decompose or dataset.individuals or (hidden := dataset.plain.hidden_share) <= 0.5:
        return []
    return [
        f"duplications hide {hidden:.0%} of the gene trees' splits from this criterion; "
        f"{option('preset', 'accurate')} uses them"
    ]


def warn_if_undecidable(problem: _core.Problem, names: list[str]) -> bool:
    """Returns whether it warned. Under four species there is only one tree, and nothing to decide."""
    if len(names) < 4:
        return False
    if not problem.n_splits:
        warn(
            "the gene trees have no informative split (one with two or more species on each side "
            "and none on both), so every species tree scores the same and the result is arbitrary"
        )
        return True
    groups: dict[int | None, list[str]] = {}
    for name, group in zip(names, problem.linked_groups(), strict=True):
        groups.setdefault(group, []).append(name)
    if loose := groups.pop(None, None):
        warn(
            f"{counted(len(loose), 'species is', 'species are')} in no informative gene tree, "
            f"so the data do not say where they belong: {some_of(loose)}"
        )
    if len(groups) > 1:
        shown = "; ".join(some_of(group, 3) for group in list(groups.values())[:4])
        warn(
            f"the species fall into {len(groups):,} groups that no gene tree links, so the data "
            f"do not say how the groups are related: {shown}"
        )
    return bool(loose) or len(groups) > 1
