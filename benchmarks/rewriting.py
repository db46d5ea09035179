"""The same gene trees written another way: other orders, other roots and other names."""

from __future__ import annotations

import re
from collections.abc import Callable
from random import Random
from typing import NamedTuple


class _Edge(NamedTuple):
    support: str
    length: float | None

    def __str__(self) -> str:
        return self.support + ("" if self.length is None else f":{self.length!r}")


Neighbors = list[dict[int, _Edge]]


def _parsed(newick: str) -> tuple[Neighbors, dict[int, str]]:
    """Plain Newick, as each node's edges and the leaves' labels."""
    parents, labels, lengths, node = [-1], [""], {}, 0
    for token in re.findall(r"[(),]|:?[^(),:;\s]+", newick):
        if token in "(,":
            parents.append(node if token == "(" else parents[node])
            labels.append("")
            node = len(parents) - 1
        elif token == ")":
            node = parents[node]
        elif token[0] == ":":
            lengths[node] = float(token[1:])
        else:
            labels[node] = token
    inner, neighbors = set(parents), [{} for _ in parents]
    for node, parent in enumerate(parents[1:], 1):
        edge = _Edge(labels[node] if node in inner else "", lengths.get(node))
        neighbors[node][parent] = neighbors[parent][node] = edge
    return neighbors, {node: label for node, label in enumerate(labels) if node not in inner}


def _root_on_an_edge(neighbors: Neighbors, rng: Random) -> int:
    end = rng.randrange(len(neighbors))
    other_end, root = rng.choice(list(neighbors[end])), len(neighbors)
    whole, share = neighbors[end].pop(other_end), rng.random()
    del neighbors[other_end][end]
    neighbors.append({})
    for node, part in ((end, share), (other_end, 1 - share)):
        half = whole._replace(length=whole.length and part * whole.length)
        neighbors[root][node] = neighbors[node][root] = half
    return root


def _rewritten_tree(newick: str, new_label: Callable[[str], str], rng: Random) -> str:
    neighbors, labels = _parsed(newick)
    forks = [node for node, edges in enumerate(neighbors) if len(edges) > 2]
    root = 0
    if forks:
        root = rng.choice(forks) if rng.random() < 0.5 else _root_on_an_edge(neighbors, rng)
    order, texts = [(root, -1)], {}
    for node, parent in order:
        order += [(child, node) for child in neighbors[node] if child != parent]
    for node, parent in reversed(order):
        children = [texts.pop(child) for child in neighbors[node] if child != parent]
        rng.shuffle(children)
        edge = neighbors[node].get(parent, _Edge("", None))
        if node in labels:
            texts[node] = f"{new_label(labels[node])}{edge._replace(support='')}"
        else:
            texts[node] = f"({','.join(children)}){edge}"
    return texts[root] + ";"


def rewritten(trees: list[str], rng: Random) -> tuple[list[str], dict[str, str]]:
    """The trees, and the new name of each species and of each label like `species@sample`."""
    names: dict[str, str] = {}

    def new_label(label: str) -> str:
        species, at, _ = label.partition("@")
        if species not in names:
            names[species] = f"n{rng.getrandbits(48):x}"
        if at and label not in names:
            names[label] = f"{names[species]}@{rng.getrandbits(48):x}"
        return names[label]

    shuffled = rng.sample(trees, len(trees))
    return [_rewritten_tree(tree, new_label, rng) for tree in shuffled], names
