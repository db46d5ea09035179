"""ETE 3 trees."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from ete3 import Tree
from ete3.coretype.tree import DEFAULT_SUPPORT

from .flat import Annotations, FlatTree, Wanted, preorder
from .plain_nodes import as_comments, assemble, unless_all_one


def _supports(nodes: Sequence[Any]) -> list[float | None] | None:
    """Where the text had none, ETE has its default of 1.0: that very object, unless the tree was copied."""
    supports = [node.support if node.children else None for node in nodes]
    if nodes[-1].support is DEFAULT_SUPPORT:
        return [None if support is DEFAULT_SUPPORT else support for support in supports]
    if any(support and support > 1 for support in supports):
        return [None if support == 1 else support for support in supports]
    return unless_all_one(supports)


def flatten(tree: Any, wanted: Wanted) -> FlatTree:
    nodes, parents = preorder(tree, attrgetter("children"))
    flat = FlatTree(
        parents,
        [str(node.name) or None for node in nodes],
        _supports(nodes),
        lengths=unless_all_one([node.dist for node in nodes]),
    )
    features = ({key: getattr(node, key) for key in node.features} for node in nodes)
    return flat.with_comments(list(map(as_comments, features)), wanted)


def build(flat: FlatTree, annotations: Annotations | None, namespaces: Sequence[Any]) -> Any:
    def new_node(name: str | None, length: float | None, support: float | None) -> Any:
        return Tree(name=name, dist=length, support=support)

    root = assemble(flat, annotations, new_node, Tree.add_child, Tree.add_feature)
    root.dist = 0
    return root
