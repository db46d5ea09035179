"""Published gene trees, repeated up to the size of a download."""

from __future__ import annotations

import io
from collections.abc import Iterator
from itertools import cycle
from random import Random

from Bio import Phylo
from Bio.Phylo.Newick import Clade

# Identical trees are merged, which would flatter us. So each repeat lacks some leaves, drawn anew.
_LEFT_OUT = 0.05


def _shuffled(clade: Clade, rng: Random) -> tuple[str, float] | None:
    """The text of what is left, and the length above it."""
    length = clade.branch_length or 0.0
    if not clade.clades:
        return None if rng.random() < _LEFT_OUT else (clade.name, length)
    children = [kept for child in clade.clades if (kept := _shuffled(child, rng))]
    if len(children) < 2:
        return (children[0][0], children[0][1] + length) if children else None
    rng.shuffle(children)
    support = clade.name or ("" if clade.confidence is None else f"{clade.confidence:g}")
    return f"({','.join(f'{text}:{above:.6g}' for text, above in children)}){support}", length


def repeated(genes: str, size: int) -> Iterator[str]:
    """Until there are `size` characters, each time with the leaves in another order."""
    rng = Random(0)
    for tree in cycle(list(Phylo.parse(io.StringIO(genes), "newick"))):
        if (left := _shuffled(tree.root, rng)) and left[0].count(",") >= 3:
            yield (line := left[0] + ";\n")
            if (size := size - len(line)) <= 0:
                return
