"""The species tree as Newick and as NEXUS."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from .._trees.flat import FlatTree
from .._trees.names import quoted
from .._trees.shape import to_newick
from .tables import format_number

NEXUS_ENDINGS = (".nex", ".nexus")
Value = str | float | tuple[float, ...]


def _length(flat: FlatTree, node: int, digits: int = 6) -> str:
    length = flat.lengths[node] if flat.lengths else None
    return "" if length is None else f":{length:.{digits}g}"


def newick(flat: FlatTree) -> str:
    def text(node: int) -> str:
        name, label = flat.names[node], flat.supports[node] if flat.supports else None
        return (quoted(name) if name else "" if label is None else f"{label:g}") + _length(
            flat, node
        )

    return to_newick(flat.parents, list(map(text, range(len(flat.parents)))))


def _word(name: str) -> str:
    """NEXUS has more punctuation than Newick, and takes a bare number for a taxon's place."""
    return (
        name
        if re.fullmatch(r"[A-Za-z][\w.]*", name, re.ASCII)
        else "'" + name.replace("'", "''") + "'"
    )


def _value(value: Value) -> str:
    if isinstance(value, tuple):
        return f"{{{','.join(map(format_number, value))}}}"
    if isinstance(value, str):
        # The readers of these comments know no escapes.
        return '"' + re.sub(r"""[][(){}"',:;=\s]""", "_", value) + '"'
    return format_number(value)


def nexus(flat: FlatTree, annotations: Sequence[Mapping[str, Value]], digits: int = 6) -> str:
    """In BEAST's manner, which FigTree and ggtree read: numbered leaves, and values in comments."""
    names = sorted(name for node, name in enumerate(flat.names) if name and flat.is_leaf(node))
    numbers = {name: str(number) for number, name in enumerate(names, 1)}

    def text(node: int) -> str:
        values = ",".join(f"{k}={_value(v)}" for k, v in annotations[node].items())
        return (
            (numbers[flat.names[node] or ""] if flat.is_leaf(node) else "")
            + (values and f"[&{values}]")
            + (_length(flat, node, digits) or (stand_in if node else ""))
        )

    # treeio finds each node's values by the colon after them, so every branch needs a length.
    stand_in, note = ":1", ["[This tree has no branch lengths, so each is written as 1.]"]
    if flat.lengths:
        lacks_some = None in flat.lengths[1:]
        stand_in, note = ":0", ["[A branch that no family measures is written as 0.]"] * lacks_some
    tree = to_newick(flat.parents, list(map(text, range(len(flat.parents)))))
    return "\n".join(
        [
            "#NEXUS",
            *note,
            "Begin taxa;",
            f"\tDimensions ntax={len(names)};",
            "\tTaxlabels",
            *(f"\t\t{_word(name)}" for name in names),
            "\t\t;",
            "End;",
            "Begin trees;",
            "\tTranslate",
            ",\n".join(f"\t\t{numbers[name]} {_word(name)}" for name in names),
            "\t\t;",
            f"tree species = [&{'R' if flat.rooted else 'U'}] {tree}",
            "End;\n",
        ]
    )
