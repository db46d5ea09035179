"""A result's record as it is pickled. What any release stored must open in every later one."""

from __future__ import annotations

from typing import Any

from .._assess.record import Quartets, Record, Support
from .._errors import InputError

FORMAT = 2


def as_built_ins(record: Record) -> dict[str, Any]:
    def plain(rows: list[Any] | None) -> list[Any] | None:
        return rows and [row and tuple(row) for row in rows]

    return record._asdict() | {
        "supports": plain(record.supports),
        "quartets": plain(record.quartets),
    }


def _from_format_1(fields: dict[str, Any]) -> dict[str, Any]:
    """Format 1 had no quartet support, lengths or root support."""
    return fields | {"remarks": (), "quartets": None, "lengths": None, "root_support": None}


def restored(fields: dict[str, Any], stored_format: int) -> Record:
    if stored_format > FORMAT:
        raise InputError("this result was stored by a newer mulrf-plugin; upgrade to open it")
    if stored_format == 1:
        fields = _from_format_1(fields)
    supports = [values and Support(*values) for values in fields["supports"]]
    quartets = fields["quartets"] and [
        values and Quartets(*values) for values in fields["quartets"]
    ]
    return Record(**fields)._replace(supports=supports, quartets=quartets)
