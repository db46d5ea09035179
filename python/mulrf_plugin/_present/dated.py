"""The dated tree, for CAFE, FigTree and MCMCTree, and the ages of its events."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from math import floor, inf, log10

from .._assess.event_rows import Events, GenomeDuplication, Hybrid
from .._assess.record import Ages, Record
from .._errors import InputError, warn
from .._spelling import option
from .._trees.flat import FlatTree
from .._trees.names import plain_names
from .._trees.shape import to_newick
from . import tree_text
from .event_places import Places

_DIGITS = 7
# MCMCTree takes no exact age, so one gets bounds this share of it to either side.
_EXACT_WITHIN = 0.001


def _whole_ages(record: Record, ages: Ages) -> tuple[list[int], Decimal]:
    """In whole units, so that the lengths add up exactly. Every branch has at least one."""
    unit = Decimal(10) ** (floor(log10(ages.by_node[0][0])) + 1 - _DIGITS)
    whole = [round(own[0] / float(unit)) for own in ages.by_node]
    for node in range(len(whole) - 1, 0, -1):
        whole[record.parents[node]] = max(whole[record.parents[node]], whole[node] + 1)
    return whole, unit


def _durations(record: Record, ages: Ages) -> list[Decimal]:
    """Of the branch above each node but the root."""
    whole, unit = _whole_ages(record, ages)
    return [
        (whole[parent] - whole[node]) * unit for node, parent in enumerate(record.parents) if node
    ]


def in_time(record: Record, ages: Ages) -> Record:
    """With durations for its lengths."""
    return record._replace(lengths=[None, *map(float, _durations(record, ages))])


def _names(record: Record) -> list[str]:
    plain = plain_names(record.species)
    return [plain[label] if label >= 0 else "" for label in record.labels]


def newick(record: Record, ages: Ages) -> str:
    """With no labels on its branches, which CAFE would take for names."""
    lengths = ["", *(f":{duration.normalize():f}" for duration in _durations(record, ages))]
    return to_newick(
        record.parents, [name + own for name, own in zip(_names(record), lengths, strict=True)]
    )


def nexus(
    record: Record, ages: Ages, flat: FlatTree, annotations: Sequence[Mapping[str, float]]
) -> str:
    """The intervals have the name that BEAST gives them, which is the one that people look for."""
    with_ages: list[dict[str, tree_text.Value]] = [
        {**own, "height": age, **({"height_95%_HPD": (low, high)} if age else {})}
        for own, (age, low, high) in zip(annotations, ages.by_node, strict=True)
    ]
    for own in with_ages:
        own.pop("length", None)
    return tree_text.nexus(
        flat._replace(lengths=in_time(record, ages).lengths), with_ages, _DIGITS + 2
    )


def _fossil(least: float, greatest: float) -> str:
    if least == greatest:
        least, greatest = least * (1 - _EXACT_WITHIN), greatest * (1 + _EXACT_WITHIN)
    if greatest == inf:
        return f"'L({least:.9g})'"
    return f"'B({least:.9g},{greatest:.9g})'" if least else f"'U({greatest:.9g})'"


def mcmctree(record: Record, ages: Ages) -> str:
    if len(record.parents) != 2 * len(record.species) - 1:
        raise InputError(
            "MCMCTree needs a binary tree; resolve this one, or leave out "
            f"{option('collapse')} and {option('collapse_below')}"
        )
    bounds: dict[int, tuple[float, float]] = {}
    for node, least, greatest in ages.calibrations or [(0, 1, 1)]:
        before = bounds.get(node, (0, inf))
        bounds[node] = max(least, before[0]), min(greatest, before[1])
    if bounds.get(0, (0, inf))[1] == inf:
        warn("MCMCTree needs a greatest age for the root; give it as RootAge in the control file")
    texts = [
        _fossil(*bounds[node]) if node in bounds else name
        for node, name in enumerate(_names(record))
    ]
    return f"{len(record.species)} 1\n{to_newick(record.parents, texts)}\n"


def dated_events(record: Record, ages: Ages, events: Events) -> Events:
    """An event lies between the oldest start and the youngest end that its branch may have."""
    places = Places(record.shape, record.species)

    def start(node: int) -> float:
        return ages.by_node[max(record.parents[node], 0)][2]

    def hybrid(row: Hybrid) -> Hybrid:
        node, donor, _ = places.reticulation(row)
        # The second parent had to exist too. Its lineage may have left the tree long before.
        low, high = ages.by_node[node][1], min(start(node), start(donor))
        return row._replace(age_low=low, age_high=high if high > low else start(node))

    def doubling(row: GenomeDuplication) -> GenomeDuplication:
        node = places.branch(row.species)
        return row._replace(age_low=ages.by_node[node][1], age_high=start(node))

    return events._replace(
        hybrids=events.hybrids and list(map(hybrid, events.hybrids)),
        doublings=events.doublings and list(map(doubling, events.doublings)),
    )
