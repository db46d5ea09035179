"""Tab-separated tables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .._trees.names import quoted

# A spreadsheet would run a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def format_number(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def as_text(text: str) -> str:
    return "'" + text if text.startswith(_FORMULA_STARTS) else text


def _listed(values: tuple[object, ...]) -> str:
    """Names or numbers between commas, and several such lists between semicolons."""
    if any(isinstance(value, tuple) for value in values):
        return ";".join(_listed(value) for value in values if isinstance(value, tuple))
    return ",".join(quoted(str(value)) for value in values)


def _cell(value: object) -> str:
    if value is None:
        return "NA"
    if isinstance(value, int | float):
        return format_number(value)
    text = as_text(_listed(value) if isinstance(value, tuple) else str(value))
    if any(mark in text for mark in '\t\r\n"'):
        text = '"' + text.replace('"', '""') + '"'
    return text


def to_tsv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "".join("\t".join(map(_cell, row)) + "\n" for row in (header, *rows))
