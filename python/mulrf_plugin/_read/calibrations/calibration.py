"""One calibration, and what all its readers share."""

import re
from math import inf
from typing import NamedTuple

from ..._errors import InputError, quoted
from ..._trees.names import unquoted

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NO_AGE = ("", "na", "n/a", "#n/a", "nan", "none", "null", "-", "–", "—", "?", ".", "inf")

Lines = list[tuple[str, str]]
"""Where each is, and its text."""


class Calibration(NamedTuple):
    """The age of the least clade with these species."""

    species: tuple[str, ...]
    least: float
    """0 if there is none."""
    greatest: float
    """Infinite if there is none."""
    where: str
    name: str = ""
    is_stem: bool = False
    """Whether the age is that of the node above, where the clade parts from its sister."""
    mark: str = ""
    """As MCMCTree had it, with its tails."""
    among: frozenset[str] = frozenset()
    """If it is from a dated tree, that tree's species. It counts only if it is a clade among them."""


class Calibrations(NamedTuple):
    found: list[Calibration]
    remarks: list[str]
    """Lines for the summary, on what was understood and has no use."""


def age_of(text: str, where: str, if_none: float) -> float:
    bare = re.sub(r"\s*(ma|mya|myr?)$", "", text.strip().lower()).replace("−", "-")
    if bare in _NO_AGE:
        return if_none
    # A comma before three digits could part thousands as well.
    if re.fullmatch(r"0,\d+|\d+,(\d{1,2}|\d{4,})", bare):
        bare = bare.replace(",", ".")
    if not re.fullmatch(NUMBER, bare) or abs(float(bare)) == inf:
        raise InputError(
            f"{where}: the age {quoted(text)} is not a number; write it like 12.5, or NA"
        )
    return float(bare)


def names_in(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (unquoted(name.strip()) for name in re.split(r"[,;|]", text))))
