"""Walks over a tree given as parents and labels in preorder."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from .._core import Shape


def subtree_ends(parents: Sequence[int]) -> list[int]:
    """For each node, one past the last node below it."""
    ends = list(range(1, len(parents) + 1))
    for node in range(len(parents) - 1, 0, -1):
        if ends[node] > ends[parents[node]]:
            ends[parents[node]] = ends[node]
    return ends


def leaves_of(labels: Sequence[int]) -> list[int]:
    return [label for label in labels if label >= 0]


def count_below(shape: Shape, species: Collection[int] | None = None) -> list[int]:
    """For each node, its leaves, or those among `species`."""
    parents, labels = shape.parents, shape.labels
    counts = [int(label >= 0 if species is None else label in species) for label in labels]
    for node in range(len(parents) - 1, 0, -1):
        counts[parents[node]] += counts[node]
    return counts


def smaller_side(shape: Shape, node: int, ends: Sequence[int] | None = None) -> list[int]:
    """The species on the smaller side of the edge above `node`, in order."""
    end, labels = (ends or subtree_ends(shape.parents))[node], shape.labels
    below = leaves_of(labels[node:end])
    if 2 * len(below) > shape.n_leaves:
        return sorted(leaves_of(labels[:node] + labels[end:]))
    return sorted(below)


def node_dividing(shape: Shape, species: Collection[int]) -> int | None:
    """The node whose edge separates exactly `species` from the rest."""
    sizes, inside = count_below(shape), count_below(shape, species)
    wanted = ((len(species), len(species)), (sizes[0] - len(species), 0))
    return next((n for n in range(1, len(sizes)) if (sizes[n], inside[n]) in wanted), None)


def node_of_clade(shape: Shape, species: Collection[int], is_rooted: bool) -> int | None:
    """The node that has exactly `species` below it. Without a root they may lie above it instead."""
    sizes, inside = count_below(shape), count_below(shape, species)
    below = (n for n, size in enumerate(sizes) if size == inside[n] == len(species))
    return next(below, None if is_rooted else node_dividing(shape, species))


def internal_edges(shape: Shape) -> int:
    return shape.labels.count(-1) - (not shape.is_leaf(0))


def is_binary(shape: Shape) -> bool:
    """For a tree without nodes of degree two."""
    return internal_edges(shape) >= len(leaves_of(shape.labels)) - 3


def contracted(shape: Shape, nodes: Collection[int]) -> tuple[Shape, list[int]]:
    """The tree without the edges above `nodes`, and the old number of each remaining node."""
    parents, labels = shape.parents, shape.labels
    image = {-1: -1}
    kept: list[int] = []
    for node, parent in enumerate(parents):
        image[node] = image[parent] if node in nodes else len(kept)
        if node not in nodes:
            kept.append(node)
    return Shape([image[parents[node]] for node in kept], [labels[node] for node in kept]), kept


def centered(shape: Shape) -> Shape:
    """The same unrooted tree, hung from its most central node, which draws and reads best."""
    sizes = count_below(shape)
    center = max(node for node, size in enumerate(sizes) if 2 * size > sizes[0])
    if center:
        shape, _ = contracted(shape.rerooted(center).shape, {1})
    return shape


def to_newick(parents: Sequence[int], texts: Sequence[str]) -> str:
    """`texts` are all that is written for each node, already quoted."""
    parts: list[str] = []
    open_nodes = [-1]

    def close_down_to(parent: int) -> None:
        while open_nodes[-1] != parent:
            parts.append(")" + texts[open_nodes.pop()])

    for node, parent in enumerate(parents):
        close_down_to(parent)
        if parent != node - 1:
            parts.append(",")
        if node + 1 < len(parents) and parents[node + 1] == node:
            parts.append("(")
            open_nodes.append(node)
        else:
            parts.append(texts[node])
    close_down_to(-1)
    return "".join(parts) + ";"
