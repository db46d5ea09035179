"""scikit-bio's trees."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from skbio import TreeNode

from .flat import Annotations, FlatTree, Wanted, preorder
from .plain_nodes import assemble


def flatten(tree: Any, wanted: Wanted) -> FlatTree:
    nodes, parents = preorder(tree, attrgetter("children"))
    names, supports, lengths = (
        [*map(attrgetter(field), nodes)] for field in ("name", "support", "length")
    )
    return FlatTree(parents, names, supports, lengths=lengths).with_comments((), wanted)


def build(flat: FlatTree, annotations: Annotations | None, namespaces: Sequence[Any]) -> Any:
    return assemble(flat, annotations, TreeNode, TreeNode.append, setattr)
