"""Named tuples to and from the types that both pickle and JSON hold."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

_ATOMS = (str, int, float, bool, NoneType)


def plain(value: Any, is_row: bool = False) -> Any:
    """A named tuple goes by its fields' names. As a row of a list it is shorter: its values, and then any
    later fields in a dictionary. So a row's class may gain fields only at its end."""
    if hasattr(value, "_asdict") and not is_row:
        return plain(value._asdict())
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        later = getattr(value, "__dict__", None)
        items = [item if type(item) in _ATOMS else plain(item, is_row=True) for item in value]
        return [*items, plain(later)] if later else items
    return value


def _named_tuple(kind: Any) -> Callable[[Any], Any]:
    hints = get_type_hints(kind)

    def restore(stored: Any) -> Any:
        later = {}
        if not isinstance(stored, dict):
            if isinstance(stored[-1], dict):
                *stored, later = stored
            stored = dict(zip(kind._fields, stored, strict=False))
        values = {name: restorer(hints[name])(item) for name, item in stored.items()}
        row = kind(**values)
        for name, item in later.items():
            setattr(row, name, restorer(hints[name])(item))
        return row

    return restore


@cache
def restorer(hint: Any) -> Callable[[Any], Any]:
    """What undoes `plain` for a value of that type. It raises TypeError or the like for any other."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        restore = restorer(arguments[0])
        return lambda stored: None if stored is None else restore(stored)
    if hasattr(hint, "_fields"):
        return _named_tuple(hint)
    if origin is dict:
        restore = restorer(arguments[1])
        return lambda stored: {name: restore(item) for name, item in stored.items()}
    if origin not in (None, Literal):
        restore, collect = restorer(arguments[0]), tuple if origin is tuple else list
        return lambda stored: collect(map(restore, stored))

    def checked(stored: Any) -> Any:
        if hint in _ATOMS and not isinstance(stored, int | float if hint is float else hint):
            raise TypeError(f"{stored!r} is no {hint.__name__}")
        return stored

    return checked
