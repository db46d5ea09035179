"""What the libraries share whose nodes have children, a name, a length, a support and other features."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .flat import Annotations, FlatTree

_OWN_FIELDS = ("name", "dist", "length", "support")


def as_comments(features: Mapping[str, object]) -> list[str] | None:
    """As an NHX comment would give them, so that tags and supports are found alike."""
    others = (key for key in features if key not in _OWN_FIELDS and not key.startswith("_"))
    return [f'&{key}="{features[key]}"' for key in others] or None


def unless_all_one(values: Sequence[float | None]) -> list[float | None] | None:
    """ETE 3 and toytree put 1 where the text had no number. The root's does not count."""
    return None if set(values[1:]) <= {1, None} else list(values)


def assemble(
    flat: FlatTree,
    annotations: Annotations | None,
    new_node: Callable[[str | None, float | None, float | None], Any],
    add_child: Callable[[Any, Any], object],
    add_feature: Callable[[Any, str, float], object],
) -> Any:
    """The root. `new_node` takes a name, a length and a support."""
    nodes: list[Any] = []
    for index, (parent, name) in enumerate(zip(flat.parents, flat.names, strict=True)):
        length = flat.lengths[index] if flat.lengths else None
        nodes.append(new_node(name, length, flat.supports[index] if flat.supports else None))
        for key, value in ((annotations and annotations[index]) or {}).items():
            if key not in _OWN_FIELDS:
                add_feature(nodes[-1], key, value)
        if parent >= 0:
            add_child(nodes[parent], nodes[-1])
    return nodes[0]
