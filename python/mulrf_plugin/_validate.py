"""Checks of single option values, worded alike for the function and the command."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import SupportsFloat, SupportsIndex

from ._errors import InputError


def _span(least: float, most: float) -> str:
    return f"of at least {least:,}" if most == math.inf else f"from {least:,} to {most:,}"


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    if not isinstance(value, bool) and isinstance(value, SupportsIndex):
        number = value.__index__()
        if least <= number <= most:
            return number
    raise InputError(f"{name} must be a whole number {_span(least, most)}, not {value!r}")


def real_number(name: str, value: object, least: float, most: float = math.inf) -> float:
    if not isinstance(value, bool) and isinstance(value, SupportsFloat):
        with suppress(OverflowError, TypeError, ValueError):
            if math.isfinite(number := float(value)) and least <= number <= most:
                return number
    raise InputError(f"{name} must be a finite number {_span(least, most)}, not {value!r}")


def truth_value(name: str, value: object) -> bool:
    """NumPy's count too, as do 0, 1 and None. Text does not: "False" would be true."""
    plain = value.item() if hasattr(value, "item") and getattr(value, "ndim", None) == 0 else value
    if plain is None or (isinstance(plain, int | float) and plain in (0, 1)):
        return bool(plain)
    raise InputError(f"{name} must be True or False, not {value!r}")


def choice(name: str, value: object, choices: Sequence[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
