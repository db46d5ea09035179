"""toytree's trees."""

from __future__ import annotations

from collections.abc import Sequence
from math import isnan, nan
from operator import attrgetter
from typing import Any

from toytree import Node, ToyTree

from .flat import Annotations, FlatTree, Wanted, preorder
from .plain_nodes import as_comments, assemble, unless_all_one


def flatten(tree: Any, wanted: Wanted) -> FlatTree:
    nodes, parents = preorder(getattr(tree, "treenode", tree), attrgetter("children"))
    flat = FlatTree(
        parents,
        [node.name or None for node in nodes],
        [None if node.support is None or isnan(node.support) else node.support for node in nodes],
        lengths=unless_all_one([node.dist for node in nodes]),
    )
    return flat.with_comments([as_comments(vars(node)) for node in nodes], wanted)


def build(flat: FlatTree, annotations: Annotations | None, namespaces: Sequence[Any]) -> Any:
    def new_node(name: str | None, length: float | None, support: float | None) -> Any:
        return Node(
            name or "", 1 if length is None else length, nan if support is None else support
        )

    # The underscore only warns against editing a finished tree. toytree's manual builds trees so.
    root = assemble(flat, annotations, new_node, Node._add_child, setattr)
    root._dist = 0.0
    return ToyTree(root)
