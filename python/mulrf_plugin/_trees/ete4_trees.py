"""ETE 4 trees."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from ete4 import Tree

from .flat import Annotations, FlatTree, Wanted, preorder
from .plain_nodes import as_comments, assemble


def flatten(tree: Any, wanted: Wanted) -> FlatTree:
    nodes, parents = preorder(tree, attrgetter("children"))
    names, supports, lengths = (
        [*map(attrgetter(field), nodes)] for field in ("name", "support", "dist")
    )
    flat = FlatTree(parents, names, supports, lengths=lengths)
    return flat.with_comments([as_comments(node.props) for node in nodes], wanted)


def build(flat: FlatTree, annotations: Annotations | None, namespaces: Sequence[Any]) -> Any:
    def new_node(name: str | None, length: float | None, support: float | None) -> Any:
        fields = {"name": name, "dist": length, "support": support}
        return Tree({key: value for key, value in fields.items() if value is not None})

    return assemble(flat, annotations, new_node, Tree.add_child, Tree.add_prop)
