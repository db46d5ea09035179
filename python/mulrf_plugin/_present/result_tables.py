"""A result's tables, each as columns and rows, for files and for data frames."""

from __future__ import annotations

import io
from collections.abc import Iterable, Sequence
from math import nan
from operator import attrgetter
from typing import Any

from .tables import as_text, format_number, to_tsv

# polars takes each column's type from this many rows.
_ROWS_FOR_TYPES = 100


def _of_one_type(column: Sequence[Any]) -> list[Any]:
    """polars would cut the fractions off a column that starts with whole numbers, and refuse one that
    starts with a long gap."""
    types, values = set(map(type, column)), list(column)
    if values[:_ROWS_FOR_TYPES] == [None] * _ROWS_FOR_TYPES and len(types) > 1:
        values[0] = "" if str in types else nan
        types.add(type(values[0]))
    return [float(v) if type(v) is int else v for v in values] if float in types else values


class Table:
    def __init__(self, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        self.columns, self.rows = columns, rows

    @classmethod
    def of_attributes(cls, columns: Sequence[str], rows: Iterable[object] | None) -> Table:
        return cls(columns, map(attrgetter(*columns), rows or ()))

    def tsv(self) -> str:
        return to_tsv(self.columns, self.rows)

    def csv(self) -> str:
        import csv

        text = io.StringIO()
        cells = (
            [as_text(v) if isinstance(v, str) else format_number(v) for v in row]
            for row in self.rows
        )
        csv.writer(text, lineterminator="\n").writerows([self.columns, *cells])
        return text.getvalue()

    def records(self) -> list[dict[str, Any]]:
        columns = map(_of_one_type, zip(*self.rows, strict=True))
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*columns, strict=True)]
