"""What is written after each node: a species' name or a support, and then the branch's shares."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ..._assess.assessment import Record
from .. import branches
from ..species_names import typeset
from . import looks

LEAST_DUPLICATION_SHARE = 0.05
# Renderers differ a little in how wide they set a text.
_SLACK = 1.03


class Words(NamedTuple):
    text: str
    style: dict[str, Any]
    width: float
    """In points, with the space that follows."""


class Symbol(NamedTuple):
    style: dict[str, Any]
    width: float


Caption = list[Words | Symbol]


def width_of(caption: Caption) -> float:
    return sum(part.width for part in caption)


def words(text: str, size: float, colour: str = looks.INK, *, italic: bool = False) -> Words:
    font = FontProperties(size=size, style="italic" if italic else "normal")
    width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
    return Words(text, {"fontproperties": font, "color": colour}, _SLACK * width + 0.3 * size)


def star(node: int) -> Symbol:
    return Symbol(looks.STAR | {"gid": f"doubling-{node}"}, looks.STAR["markersize"] + 1)


def _duplications(share: float, size: float) -> Caption:
    """The diamond's area is in proportion to the share."""
    if share < LEAST_DUPLICATION_SHARE:
        return []
    side = looks.DIAMOND["markersize"] * share**0.5
    diamond = Symbol(looks.DIAMOND | {"markersize": side}, 1.42 * side + 2)
    return [diamond, words(f"{share:.0%}", size, looks.DUPLICATED_INK)]


def duplication_shares(record: Record) -> list[float]:
    """For each node; empty unless the user asked for them."""
    counts = record.duplications
    return [edge.share or 0 for edge in counts.by_node] if counts and counts.are_shown else []


def write_captions(
    record: Record,
    hybrids: Iterable[tuple[int, float]],
    sizes: looks.Sizes,
) -> list[Caption]:
    """`hybrids` has each one's node, and the share of its second parent."""
    digits = 2 if record.tree.labelled_with == "posterior" else 0
    labels = branches.supports(record)
    captions: list[Caption] = [[] for _ in labels]
    for node, (caption, label) in enumerate(zip(captions, labels, strict=True)):
        if record.tree.labels[node] >= 0:
            runs = typeset(record.tree.species[record.tree.labels[node]])
            caption += [words(run.text, sizes.name, "black", italic=run.is_italic) for run in runs]
        elif record.tree.labelled_with == "node":
            caption.append(words(record.tree.node_names[node], sizes.number))
        elif label is not None:
            caption.append(words(f"{label:.{digits}f}", sizes.number))
    for node, share in enumerate(duplication_shares(record)):
        captions[node] += _duplications(share, sizes.number)
    for node, share in hybrids:
        captions[node].append(words(f"{share:.0%}", sizes.number, looks.SECOND_PARENT))
    return captions
