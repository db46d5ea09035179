"""The form in which a tree passes between the core and any library."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeVar

from .. import _core

Node = TypeVar("Node")
Keep = Literal["supports", "lengths", "details"]
"""How much is kept of a tree. Each has what the one before has; comments are details."""
Annotations = Sequence[Mapping[str, float] | None]


class FlatTree(NamedTuple):
    """Lists over the nodes in preorder. One that would hold nothing may be None."""

    parents: list[int]
    names: list[str | None]
    supports: list[float | None] | None = None
    tags: list[str | None] | None = None
    lengths: list[float | None] | None = None
    comments: list[list[str]] | None = None
    name: str | None = None
    weight: float | None = None
    rooted: bool | None = None

    def is_leaf(self, node: int) -> bool:
        return node + 1 == len(self.parents) or self.parents[node + 1] != node

    def with_tags_as_comments(self) -> "FlatTree":
        """phyloXML taxonomy as NHX, so that a tree built from this one keeps its species."""
        if not (self.tags and self.comments):
            return self
        comments = [
            old or ([f"&&NHX:S={tag}"] if tag else [])
            for old, tag in zip(self.comments, self.tags, strict=True)
        ]
        return self._replace(comments=comments)


def preorder(
    root: Node, children: Callable[[Node], Sequence[Node]]
) -> tuple[list[Node], list[int]]:
    """The nodes and their parents. The libraries' own traversals overflow on deep trees."""
    nodes: list[Node] = []
    parents: list[int] = []
    pending, above = [root], [-1]
    while pending:
        node = pending.pop()
        parents.append(above.pop())
        if below := children(node):
            pending += below[::-1]
            above += [len(nodes)] * len(below)
        nodes.append(node)
    return nodes, parents


def first(values: Iterable[Any]) -> Any:
    return next((value for value in values if value is not None), None)


def checked_weight(comments: Iterable[str], attribute: object) -> float | None:
    """The libraries leave `[&W 0.5]` in a comment and the attribute at 1, unless told otherwise."""
    text = first(map(_core.weight_text, comments))
    if attribute is not None and attribute != 1:
        text = str(attribute)
    if text is None:
        return None
    weight = _core.weight_value(text)
    if weight is None:
        raise ValueError(f"the tree weight {text!r} is not a finite number of at least 0")
    return weight
