"""Advice names an option as its reader would type it: a flag for the command, a keyword in Python."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_in_flags = ContextVar("in_flags", default=False)


@contextmanager
def spelling(in_flags: bool) -> Iterator[None]:
    token = _in_flags.set(in_flags)
    try:
        yield
    finally:
        _in_flags.reset(token)


def spells_flags() -> bool:
    return _in_flags.get()


def flag_of(name: str) -> str:
    return "--map" if name == "species" else "--" + name.replace("_", "-")


def either(for_command: str, for_python: str) -> str:
    return for_command if spells_flags() else for_python


def option(name: str, value: object = None) -> str:
    """With its value, if one is given."""
    if not spells_flags():
        return f"{name}=" + ("" if value is None else repr(value))
    flag = flag_of(name)
    if value is None or isinstance(value, bool):
        return f"--no-{flag[2:]}" if value is False else flag
    is_plain = all(mark.isalnum() or mark in "-." for mark in str(value)) and value not in (
        "-",
        ".",
    )
    return f"{flag} {value}" if is_plain else f"{flag} '{value}'"
