"""cogent3 trees. Its renaming of repeated tips is undone where leaves get their species."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from cogent3.core.tree import PhyloNode

from .flat import Annotations, FlatTree, Wanted, checked_weight, preorder
from .names import before_cogent3, cogent3_copies


def _comments(node: Any) -> list[str] | None:
    """cogent3 splits a comment at its commas."""
    comments: list[str] = []
    for part in node.params.get("other") or ():
        if comments and comments[-1].startswith("&") and not str(part).startswith("&"):
            comments[-1] += f",{part}"
        else:
            comments.append(str(part))
    return comments or None


def _compound_labels(nodes: Sequence[Any]) -> list[str | None]:
    """cogent3 takes `94.3/99` for a name and a support."""
    firsts = [
        n.name if n.children and n.name_loaded and n.support is not None else None for n in nodes
    ]
    original = before_cogent3(filter(None, firsts))
    return [
        first and f"{original.get(first, first)}/{node.support:g}"
        for first, node in zip(firsts, nodes, strict=True)
    ]


def flatten(tree: Any, wanted: Wanted) -> FlatTree:
    nodes, parents = preorder(tree, attrgetter("children"))
    # Internal names are made unique too, so a second "95" would read as 95.2.
    names = [None if node.children else node.name for node in nodes]
    if wanted.part is not None:
        names = [name or label for name, label in zip(names, _compound_labels(nodes), strict=True)]
    if wanted.keep == "details":
        # These trees go to no species rule, so the renaming is undone here.
        original = cogent3_copies(filter(None, names))
        names = [name and original.get(name, name) for name in names]
    lengths = None if wanted.keep == "supports" else [node.length for node in nodes]
    comments = list(map(_comments, nodes))
    weight = checked_weight(comments[0] or (), None)
    flat = FlatTree(
        parents, names, [node.support for node in nodes], lengths=lengths, weight=weight
    )
    return flat.with_comments(comments, wanted)


def build(flat: FlatTree, annotations: Annotations | None, namespaces: Sequence[Any]) -> Any:
    nodes: list[PhyloNode] = []
    for index, (parent, name) in enumerate(zip(flat.parents, flat.names, strict=True)):
        values = (annotations and annotations[index]) or {}
        node = PhyloNode(
            name or (f"edge.{index}" if index else "root"),
            length=flat.lengths[index] if flat.lengths else None,
            name_loaded=name is not None,
            support=flat.supports[index] if flat.supports else None,
            params={key: values[key] for key in values if key not in ("length", "support")},
        )
        if parent >= 0:
            nodes[parent].append(node)
        nodes.append(node)
    return nodes[0]
