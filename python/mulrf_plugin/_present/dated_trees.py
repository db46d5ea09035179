"""The dated tree, for CAFE, FigTree and MCMCTree."""

from __future__ import annotations

from math import floor, inf, log10

from .._assess.ages import Ages, Bounds
from .._assess.assessment import Record
from .._assess.species_tree import SpeciesTree
from .._errors import InputError, warn
from .._spelling import option
from .._trees.names import plain_names
from .._trees.shape import to_newick
from . import branches, tree_text

_DIGITS = 7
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
    plain = plain_names(tree.species)
    return [
        plain[label] if label >= 0 else name if of_nodes else ""
        for label, name in zip(tree.labels, tree.node_names, strict=True)
    ]


def newick(tree: SpeciesTree, ages: Ages) -> str:
    """With no supports on its branches, which CAFE would take for names."""
    lengths = ["", *(f":{duration}" for duration in _durations(tree, ages))]
    names = _names(tree, of_nodes=tree.labelled_with == "node")
    return to_newick(tree.parents, list(map(str.__add__, names, lengths)))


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


def _is_binary(tree: SpeciesTree) -> bool:
    return len(tree.parents) == 2 * len(tree.species) - 1


def suits_mcmctree(tree: SpeciesTree, ages: Ages) -> bool:
    return _is_binary(tree) and any(b.node == 0 and b.greatest for b in ages.calibrations)


def mcmctree(tree: SpeciesTree, ages: Ages) -> str:
    if not _is_binary(tree):
        raise InputError(
            "MCMCTree needs a binary tree; resolve this one, or leave out "
            f"{option('collapse')} and {option('collapse_below')}"
        )
    bounds: dict[int, tuple[float, float]] = {}
    for node, least, greatest in ages.calibrations or [Bounds(0, 1, 1)]:
        before = bounds.get(node, (0, inf))
        bounds[node] = max(least or 0, before[0]), min(greatest or inf, before[1])
    if bounds.get(0, (0, inf))[1] == inf:
        warn("MCMCTree needs a greatest age for the root; give it as RootAge in the control file")
    texts = [
        _fossil(*bounds[node]) if node in bounds else name
        for node, name in enumerate(_names(tree, of_nodes=False))
    ]
    return f"{len(tree.species)} 1\n{to_newick(tree.parents, texts)}\n"
