"""Where each node of the species tree goes on a page."""

from typing import NamedTuple

from .._assess.species_tree import SpeciesTree
from .._trees.shape import count_below

# A branch that no family measures is drawn at this share of the mean length.
_UNMEASURED = 0.5


class Layout(NamedTuple):
    """Lists over the nodes."""

    children: list[list[int]]
    """The smaller first."""
    rows: list[float]
    gaps: list[int]
    """The row above the gap that parts a node's children: the most central, if there are several."""
    steps: list[float]
    """From the root, such that the tips line up."""
    depths: list[float]
    """From the root, in lengths if `to_scale`, and else in steps."""
    to_scale: bool


def lay_out(tree: SpeciesTree) -> Layout:
    sizes = count_below(tree.shape)
    children: list[list[int]] = [[] for _ in sizes]
    for node in sorted(range(1, len(sizes)), key=sizes.__getitem__):
        children[tree.parents[node]].append(node)
    top = [0] * len(sizes)
    for node, below in enumerate(children):
        row = top[node]
        for child in below:
            top[child], row = row, row + sizes[child]
    gaps = [0] * len(sizes)
    steps, rows = [0] * len(sizes), [float(row) for row in top]
    for node in reversed(range(len(sizes))):
        if below := children[node]:
            steps[node] = 1 + max(steps[child] for child in below)
            rows[node] = (rows[below[0]] + rows[below[-1]]) / 2
            gaps[node] = min((abs(top[c] - 0.5 - rows[node]), top[c] - 1) for c in below[1:])[1]
    level = [float(steps[0] - height) for height in steps]
    measured = [length for length in tree.lengths or () if length is not None]
    if not (tree.lengths and any(measured)):
        return Layout(children, rows, gaps, level, level, to_scale=False)
    nominal, depths = _UNMEASURED * sum(measured) / len(measured), [0.0]
    for parent, length in zip(tree.parents[1:], tree.lengths[1:], strict=True):
        depths.append(depths[parent] + (nominal if length is None else max(length, 0)))
    return Layout(children, rows, gaps, level, depths, to_scale=True)
