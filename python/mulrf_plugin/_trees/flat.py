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
    unread: str | None = None
    """Why a support that the tree has could not be read."""

    def is_leaf(self, node: int) -> bool:
        return node + 1 == len(self.parents) or self.parents[node + 1] != node

    def with_comments(
        self, comments: Sequence[list[str] | None], tag: str, keep: Keep
    ) -> "FlatTree":
        """With the supports and tags that the nodes' comments give. A support it has already stays."""
        kept = [own or [] for own in comments] if keep == "details" else None
        if not any(comments):
            return self._replace(comments=kept)
        supports, unread = list(self.supports or [None] * len(comments)), self.unread
        for node, own in enumerate(comments):
            if own and supports[node] is None and not self.is_leaf(node):
                try:
                    supports[node] = first(map(_core.comment_support, own))
                except ValueError as error:
                    unread = str(error)
        tags = [
            first(_core.comment_tag(text, tag) for text in own) if own else None for own in comments
        ]
        return self._replace(supports=supports, tags=tags, comments=kept, unread=unread)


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


def with_field(comments: Sequence[str], key: str, value: str) -> str:
    """One comment with the fields of the last that has any, and with `key` if that lacks it."""
    own = next(
        (text for text in reversed(comments) if text.startswith("&") and "=" in text), "&&NHX"
    )
    if _core.comment_tag(own, key) is not None:
        return own
    return f"{own}{':' if own.startswith('&&NHX') else ','}{key}={value}"
