"""The form in which a tree passes between the core and any library."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeVar

from .. import _core

Node = TypeVar("Node")
Keep = Literal["supports", "lengths", "details"]
"""How much is kept of a tree. Each has what the one before has; comments are details."""
Annotations = Sequence[Mapping[str, float] | None]


class Wanted(NamedTuple):
    """What is read of a tree object."""

    tag: str
    keep: Keep
    part: int | None
    """The number of a compound support that counts, from 0."""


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

    def with_comments(self, comments: Sequence[list[str] | None], wanted: Wanted) -> "FlatTree":
        """With the supports and tags that the nodes' comments give. A support that it has already
        stays, unless a later part of a compound label is wanted."""
        tag, part = wanted.tag, wanted.part
        kept = [texts or [] for texts in comments] if wanted.keep == "details" else None
        flat = self._replace(
            comments=kept or self.comments, supports=None if part else self.supports
        )
        if not any(comments):
            return flat
        supports, unread = list(flat.supports or [None] * len(comments)), self.unread
        names = list(self.names)
        for node, texts in enumerate(comments):
            if not texts or self.is_leaf(node):
                continue
            if part is not None and "/" not in str(names[node]) and any(map(_is_compound, texts)):
                # A library's one number for the node is only the last part.
                names[node] = supports[node] = None
            if supports[node] is None:
                try:
                    supports[node] = first(_core.comment_support(text, part) for text in texts)
                except ValueError as error:
                    unread = str(error)
        tags = [
            first(_core.comment_tag(text, tag) for text in texts) if texts else None
            for texts in comments
        ]
        return flat._replace(names=names, supports=supports, tags=tags, unread=unread)


def _is_compound(comment: str) -> bool:
    try:
        return _core.comment_support(comment, 1) is not None
    except ValueError:
        return False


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
    comment = next(
        (text for text in reversed(comments) if text.startswith("&") and "=" in text), "&&NHX"
    )
    if _core.comment_tag(comment, key) is not None:
        return comment
    return f"{comment}{':' if comment.startswith('&&NHX') else ','}{key}={value}"
