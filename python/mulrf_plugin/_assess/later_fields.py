"""Rows that gained fields after their release. Those are attributes, so that rows unpack as before."""

from __future__ import annotations

from typing import Any, TypeVar

Row = TypeVar("Row")


def replaced(row: Row, changes: dict[str, Any]) -> Row:
    """A named tuple's `_replace`, which also keeps and changes the attributes."""
    later = {name: changes.pop(name) for name in type(row).__annotations__ if name in changes}
    unpacked: Any = type(row).__base__
    copy: Row = unpacked._replace(row, **changes)
    vars(copy).update(vars(row), **later)
    return copy
