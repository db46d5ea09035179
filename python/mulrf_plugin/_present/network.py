"""The tree with its hybrids, as extended Newick."""

from __future__ import annotations

from collections.abc import Sequence

from .. import _core
from .._assess.event_rows import Hybrid
from .._assess.places import Places
from .._assess.species_tree import SpeciesTree
from .._trees.names import plain_names
from .._trees.shape import count_below, subtree_ends


def _rooted_at_centre(shape: _core.Shape) -> _core.Shape:
    """As for the search, so that each hybrid is a clade."""
    sizes = count_below(shape)
    centre = min(range(1, len(sizes)), key=lambda node: abs(2 * sizes[node] - sizes[0]))
    return shape.rerooted(centre).shape


def extended_newick(tree: SpeciesTree, hybrids: Sequence[Hybrid]) -> str:
    """Each hybrid's two edges have their shares in the third field after a colon.

    There are no lengths, since network programs would take them for coalescent units.
    """
    shape = _rooted_at_centre(tree.shape) if hybrids and not tree.rooted else tree.shape
    places, ends = Places(shape, tree.species), subtree_ends(shape.parents)
    # What is written before and after each node's subtree.
    before = ["" if label >= 0 else "(" for label in shape.labels]
    names = plain_names(tree.species)
    after = [names[label] if label >= 0 else ")" for label in shape.labels]
    numbered = [(n, places.reticulation(h), round(h.share, 3)) for n, h in enumerate(hybrids, 1)]
    for number, place, share in numbered:
        before[place.donor] = "(" + before[place.donor]
        after[place.donor] += f",#H{number}:::{share:g})"
    for number, place, share in numbered:
        before[place.recipient] = "(" + before[place.recipient]
        after[place.recipient] += f")#H{number}:::{1 - share:g}"
    parts: list[str] = []
    open_nodes: list[int] = []
    for node, parent in enumerate(shape.parents):
        parts.append(("" if parent == node - 1 else ",") + before[node])
        open_nodes.append(node)
        while open_nodes and ends[open_nodes[-1]] == node + 1:
            parts.append(after[open_nodes.pop()])
    return "".join(parts) + ";"
