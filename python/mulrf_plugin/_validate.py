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


def choice(name: str, value: object, choices: Sequence[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
