"""The dated tree, for CAFE, FigTree and MCMCTree."""

from __future__ import annotations

from collections.abc import Iterator
from math import ceil, floor, inf, log10

from .._assess.ages import Ages, Bounds
from .._assess.assessment import Record
from .._assess.species_tree import SpeciesTree
from .._errors import InputError, some_of, warn
from .._spelling import option
from .._trees.names import plain_names
from .._trees.shape import to_newick
from . import branches, tree_text

_DIGITS = 7
_BRIEFEST_FOR_CAFE = 0.001
# MCMCTree takes no exact age, so one gets bounds this share of it to either side.
_EXACT_WITHIN = 0.001


def _durations(tree: SpeciesTree, ages: Ages) -> list[str]:
    """Of the branch above each node but the root. They are whole units, and at least one, so they add up."""
    from decimal import Decimal

    unit = Decimal(10) ** (floor(log10(ages.by_node[0].age)) + 1 - _DIGITS)
    whole = [round(node.age / float(unit)) for node in ages.by_node]
    for node in range(len(whole) - 1, 0, -1):
        whole[tree.parents[node]] = max(whole[tree.parents[node]], whole[node] + 1)
    units = (whole[parent] - whole[node] for node, parent in enumerate(tree.parents) if node)
    return [f"{(count * unit).normalize():f}" for count in units]


def in_time(tree: SpeciesTree, ages: Ages) -> SpeciesTree:
    """With durations for its lengths."""
    return tree._replace(lengths=[None, *map(float, _durations(tree, ages))])


def _names(tree: SpeciesTree, of_nodes: bool) -> list[str]:
    shown = [node for node, label in enumerate(tree.labels) if label >= 0 or of_nodes]
    shown.sort(key=lambda node: (tree.labels[node] < 0, tree.labels[node]))
    plain = dict(
        zip(
            shown,
            plain_names([tree.node_names[node] for node in shown], beside_a_table=True),
            strict=True,
        )
    )
    return [plain.get(node, "") for node in range(len(tree.labels))]


def newick(tree: SpeciesTree, ages: Ages) -> str:
    """With no supports on its branches, which CAFE would take for names."""
    lengths = ["", *(f":{duration}" for duration in _durations(tree, ages))]
    names = _names(tree, of_nodes=tree.labelled_with == "node")
    return to_newick(tree.parents, list(map(str.__add__, names, lengths)))


def warn_if_too_brief_for_cafe(tree: SpeciesTree, ages: Ages) -> None:
    if (briefest := min(map(float, _durations(tree, ages)))) < _BRIEFEST_FOR_CAFE:
        factor = 10 ** ceil(log10(_BRIEFEST_FOR_CAFE / briefest))
        warn(
            f"CAFE cuts lengths to three decimals, and fails on this tree's branch of {briefest:.2g}; for "
            f"CAFE, give calibrations in a unit that makes the ages {factor:,} times as large"
        )


def nexus(record: Record, ages: Ages) -> str:
    """The ages have the names that BEAST gives them, which are those that people look for."""
    annotations: list[dict[str, tree_text.Value]] = [
        {
            **{key: values[key] for key in values if key not in ("length", *branches.AGE_COLUMNS)},
            "height": age,
            **({"height_95%_HPD": (low, high)} if age else {}),
        }
        for values, (age, low, high) in zip(
            branches.named_annotations(record), ages.by_node, strict=True
        )
    ]
    flat = branches.flat_tree(record)._replace(lengths=in_time(record.tree, ages).lengths)
    return tree_text.nexus(flat, annotations, _DIGITS + 2)


def _fossil(least: float, greatest: float) -> str:
    if least == greatest:
        least, greatest = least * (1 - _EXACT_WITHIN), greatest * (1 + _EXACT_WITHIN)
    if greatest == inf:
        return f"'L({least:.9g})'"
    return f"'B({least:.9g},{greatest:.9g})'" if least else f"'U({greatest:.9g})'"


def _marks(ages: Ages) -> dict[int, str]:
    """One that came from MCMCTree goes back as it came, with its tails."""
    by_node: dict[int, list[Bounds]] = {}
    for bounds in ages.calibrations or [Bounds(0, 1, 1)]:
        by_node.setdefault(bounds.node, []).append(bounds)
    marks = {}
    for node, (first, *others) in by_node.items():
        least = max(bounds.least or 0 for bounds in (first, *others))
        greatest = min(bounds.greatest or inf for bounds in (first, *others))
        marks[node] = f"'{first.mark}'" if first.mark and not others else _fossil(least, greatest)
    return marks


def _doubts_of_mcmctree(tree: SpeciesTree, ages: Ages) -> Iterator[str]:
    if ages.calibrations and not any(b.node == 0 and b.greatest for b in ages.calibrations):
        yield "MCMCTree needs a greatest age for the root; give it as RootAge in the control file"
    if not all(bounds.mark for bounds in ages.calibrations):
        yield (
            "MCMCTree will take the bounds as soft, with 2.5% beyond each, though they were hard here; "
            "for hard ones, write them like B(8,12,1e-300,1e-300)"
        )
    if numbers := [name for name in tree.species if name.isdigit()]:
        yield (
            f"MCMCTree takes names like {some_of(numbers, 3)} for the places of sequences in the alignment; "
            f"give those species names with a letter, by {option('species')} and in the alignment"
        )


def mcmctree(tree: SpeciesTree, ages: Ages) -> str:
    if len(tree.parents) != 2 * len(tree.species) - 1:
        raise InputError(
            "MCMCTree needs a binary tree; resolve this one, or leave out "
            f"{option('collapse')} and {option('collapse_below')}"
        )
    for doubt in _doubts_of_mcmctree(tree, ages):
        warn(doubt)
    marks = _marks(ages)
    texts = [marks.get(node, name) for node, name in enumerate(_names(tree, of_nodes=False))]
    return f"{len(tree.species)} 1\n{to_newick(tree.parents, texts)}\n"
