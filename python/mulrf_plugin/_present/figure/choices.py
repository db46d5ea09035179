"""How the user wants the figure."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..._assess.assessment import Record
from ..._errors import InputError
from ..._spelling import option
from ..._validate import choice, real_number, truth_value

LAYOUTS = ("rectangular", "circular")
MARKS = (
    "names",
    "groups",
    "pies",
    "support",
    "weak",
    "intervals",
    "calibrations",
    "periods",
    "events",
    "history",
    "duplications",
)
POINTS_A_MM = 72 / 25.4
# Beyond these many rows, a mark at every node would hide the tree.
_MOST_WITH_NUMBERS, _MOST_WITH_INTERVALS = 100, 150
_CROWDING_IN_A_CIRCLE = 3
_SIDE_IN_MM = (30, 5000)


def _words(given: str | Iterable[str]) -> list[str]:
    parts = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return [word.strip() for part in parts for word in str(part).split(",") if word.strip()]


def _points(size: Any) -> tuple[float, float]:
    is_text = isinstance(size, str)
    sides = re.split(r"[xX*,\u00d7]", size.lower().replace("mm", "")) if is_text else size
    try:
        width, height = map(float, sides)
    except (TypeError, ValueError):
        raise InputError(
            f"{option('size')} is the width and the height in mm, like 180x240, not {size!r}"
        ) from None
    for side in (width, height):
        real_number("each side of the size, in mm,", side, *_SIDE_IN_MM)
    return width * POINTS_A_MM, height * POINTS_A_MM


class Choices(NamedTuple):
    """The keywords of `Result.plot`."""

    cladogram: bool = False
    time_axis: bool = True
    layout: str = "rectangular"
    size: Any = None
    clade: Any = None
    hide_outgroup: bool = False
    collapse: Any = None
    max_age: float | None = None
    marks: str | Iterable[str] | None = None

    def check(self) -> None:
        for name in ("cladogram", "time_axis", "hide_outgroup"):
            truth_value(name, getattr(self, name))
        choice("layout", self.layout, LAYOUTS)
        if self.max_age is not None:
            real_number("max_age", self.max_age, 1e-12, 1e15)

    @property
    def page(self) -> tuple[float, float] | None:
        """In points."""
        return None if self.size is None else _points(self.size)

    def chosen_marks(self, record: Record, n_rows: int, is_in_time: bool) -> set[str]:
        """Names with + or - change the usual marks, and others replace them."""
        ages = record.ages if is_in_time else None
        needs = {
            "intervals": (ages, "a dated tree, drawn in time"),
            "calibrations": (ages and ages.calibrations, "a calibrated tree, drawn in time"),
            "periods": (ages and ages.calibrations, "a tree dated in millions of years"),
            "history": (record.history, f"a run with {option('history', True)}"),
            "duplications": (record.duplications, f"a run with {option('duplications', True)}"),
        }
        crowding = _CROWDING_IN_A_CIRCLE if self.layout == "circular" else 1
        marks, words = _usual_marks(record, n_rows * crowding), _words(self.marks or ())
        if self.marks is not None and not (words and all(word[0] in "+-" for word in words)):
            marks &= {"names", "groups"}
        for word in (word for word in words if word != "none"):
            name = choice("a mark", word.lstrip("+-"), MARKS)
            if word[0] == "-":
                marks.discard(name)
            elif name in needs and not needs[name][0]:
                raise InputError(f"the mark {name!r} needs {needs[name][1]}; leave it out")
            else:
                marks.add(name)
        return {name for name in marks if name not in needs or needs[name][0]}


def _usual_marks(record: Record, n_rows: int) -> set[str]:
    marks = {"names", "groups", "events", "calibrations"}
    if n_rows <= _MOST_WITH_INTERVALS:
        marks.add("intervals")
    if n_rows > _MOST_WITH_NUMBERS:
        return marks | {"support" if record.tree.labelled_with == "node" else "weak"}
    if record.history and not record.history.are_single_copy:
        marks.add("history")
    elif record.duplications and record.duplications.are_shown:
        marks.add("duplications")
    return marks | {"pies", "support"}
