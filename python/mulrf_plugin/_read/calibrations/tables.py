"""A table of calibrations. Its headings say which columns are ages, and its cells which are species."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from math import inf
from typing import NamedTuple

from ..._errors import InputError, quoted, some_of, warn
from .calibration import NUMBER, Calibration, Calibrations, age_of, names_in

ADVICE = "write species, least age and greatest age on each line, like: ash,birch <tab> 10 <tab> 15"
_DELIMITERS = ("\t", ";", ",", "|", "  ", " ")
_MOST_TITLE_LINES = 10
# The first that fits a word of the heading gives the column its role.
_ROLES = {
    "note": r"ref\w*|source\w*|citation\w*|doi|notes?|comments?|remarks?|justif\w*|author\w*",
    "": r"prob\w*|tail|sd|sigma|error",
    "least": r"min(imum|age)?|least|low(er|est)?|young(er|est)?",
    "greatest": r"max(imum|age)?|greatest|upper|high(er|est)?|old(er|est)?",
    "exact": r"ages?|dates?|times?|ma|mya",
    "stem": r"stem|crown",
    "species": r"species|spp?|tax(a|on)|tips?|mrca|descendants?|lea(f|ves)",
    "name": r"names?|label|id|no|number|clade|node|fossil|calibration|group",
}
_AGES = ("least", "greatest", "exact")
_PLACES = {"stem": True, "total": True, "pan": True, "crown": False, "node": False}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "t", "x", "1"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "f", "0"), False)


class _Row(NamedTuple):
    where: str
    cells: list[str]


def _rows(text: str, name: str, delimiter: str) -> Iterator[_Row]:
    lines = (re.sub(r'([ \t]+# | +#(?=[a-z]))[^"\t]*$', "", line) for line in text.split("\n"))
    if delimiter == "  ":
        lines, delimiter = (re.sub(" {2,}", "\t", line.strip()) for line in lines), "\t"
    elif delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        if any(cell.strip(" \t-:=") for cell in cells):
            yield _Row(f"{name}, line {reader.line_num}", [cell.strip() for cell in cells])


def _words(text: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)]


def _role(heading: str) -> str:
    words = _words(heading)
    fitting = (r for r, pattern in _ROLES.items() if any(re.fullmatch(pattern, w) for w in words))
    return next(fitting, "")


def _has_number(row: _Row) -> bool:
    return any(re.fullmatch(rf"{NUMBER}(,\d+)?\s*\w{{0,3}}", cell) for cell in row.cells)


def _is_header(row: _Row) -> bool:
    roles = list(map(_role, row.cells))
    return len(roles) > 1 and any(role in _AGES for role in roles) and not _has_number(row)


def _range_of(text: str, where: str) -> tuple[float, float]:
    """One age, or a range like 10-15 or >10."""
    if span := re.fullmatch(r"([\d.,]+)\s*(?:[-–—]|to)\s*([\d.,]+.*)", text):
        least, greatest = sorted(age_of(age, where, 0) for age in span.groups())
        return least, greatest
    least = 0 if text.startswith("<") else age_of(text.removeprefix(">"), where, 0)
    return least, inf if text.startswith(">") else age_of(text.removeprefix("<"), where, inf)


class _Table:
    """The text, as one delimiter would have it."""

    def __init__(
        self, text: str, name: str, delimiter: str, is_species: Callable[[str], bool]
    ) -> None:
        self._name, self._delimiter, self._is_species = name, delimiter, is_species
        rows = list(_rows(text, name, delimiter))
        # A title can have a word for an age too.
        first = rows[:_MOST_TITLE_LINES]
        headers = [at for at, row in enumerate(first) if _is_header(row)]
        start = max(headers, key=lambda at: (len(first[at].cells), -at), default=-1) + 1
        self.has_header = start > 0
        self._headings = rows[start - 1].cells if start else ["species", "min", "max"]
        self._roles = list(map(_role, self._headings))
        used = [
            (at, row)
            for at, row in enumerate(rows, 1)
            if not row.cells[0].startswith("#") and row.cells != self._headings
        ]
        self._titles = [row for at, row in used if at < start]
        self.rows = [self._aligned(row) for at, row in used if at > start]
        self._settle_roles()

    def _has_species(self, cell: str) -> bool:
        return any(map(self._is_species, [*names_in(cell), *cell.replace(",", " ").split()]))

    def _aligned(self, row: _Row) -> _Row:
        """An unquoted list of species, or a last remark, spills over into further cells."""
        cells, roles = list(row.cells), self._roles
        if self.has_header and len(cells) == len(roles) + 1 and self._delimiter != ",":
            # R gives its row numbers no heading.
            cells = cells[1:] if cells[0].isdigit() and not self._has_species(cells[0]) else cells
        listed = [at for at, role in enumerate(roles) if role == "species"]
        at = listed[-1] if listed else 0
        while len(cells) > len(roles) and (
            self._has_species(cells[at + 1])
            or (roles[at + 1 :][:1] != ["note"] and re.match(r"[^\W\d]\w{2}", cells[at + 1]))
        ):
            cells[at : at + 2] = [",".join(cells[at : at + 2])]
        if roles[-1] == "note" and cells[len(roles) :] and self._delimiter == " ":
            cells[len(roles) - 1 :] = [" ".join(cells[len(roles) - 1 :])]
        return row._replace(cells=cells)

    def _column(self, at: int) -> list[str]:
        return [cell for row in self.rows for cell in row.cells[at : at + 1] if cell]

    def _holds_species(self, at: int) -> bool:
        cells = self._column(at)
        return 2 * sum(map(self._has_species, cells)) >= len(cells) > 0

    def _settle_roles(self) -> None:
        roles = self._roles
        free = [at for at, role in enumerate(roles) if role not in _AGES]
        holding = list(filter(self._holds_species, free))
        headed = [at for at in free if roles[at] == "species"]
        chosen = [at for at in headed if at in holding] or holding or headed or free[:1]
        for at in free:
            cells = self._column(at)
            if at in chosen:
                roles[at] = "species"
            elif cells and all(_PLACES.keys() & _words(c) and len(_words(c)) < 3 for c in cells):
                roles[at] = "stem"
            elif at in headed or (at in holding and roles[at] not in ("name", "note")):
                roles[at] = ""
            elif not self._headings[at] and all(map(str.isdigit, cells)):
                roles[at] = "note"
        if "exact" in roles and {"least", "greatest"} <= {*roles}:
            # Such as the age of the fossil, or a mean.
            self._roles = ["" if role == "exact" else role for role in roles]

    def _is_stem(self, cell: str, heading: str, where: str) -> bool:
        places = [_PLACES[word] for word in _words(cell) if word in _PLACES]
        asked = {_PLACES[word] for word in _words(heading) if word in _PLACES}
        if len(asked) == 1 and cell.lower() in _ANSWERS:
            return _ANSWERS[cell.lower()] == asked.pop()
        if len(set(places)) != 1 and cell not in ("", "NA", "-"):
            raise InputError(
                f"{where}: {quoted(cell)} under {quoted(heading)} is unclear; write stem or crown"
            )
        return any(places)

    def calibration(self, row: _Row) -> Calibration:
        where, n_columns = row.where, len(self._roles)
        is_short = len(row.cells) < n_columns and (
            self._delimiter.isspace() and self._delimiter != "\t"
        )
        if is_short or (len(row.cells) < n_columns and not self.has_header):
            raise InputError(f"{where} has no least and greatest age, or NA for one; {ADVICE}")
        if surplus := list(filter(None, row.cells[n_columns:])):
            raise InputError(
                f"{where} has more cells than columns, from {quoted(surplus[0])}; give each column a "
                "heading, and put quotes around a cell that holds the delimiter"
            )
        cells: dict[str, list[str]] = {role: [] for role in _ROLES}
        least, greatest, is_stem = 0.0, inf, False
        for role, heading, cell in zip(self._roles, self._headings, row.cells, strict=False):
            cells[role] += [cell] if cell else []
            if role == "least":
                least = age_of(cell.removeprefix(">"), where, 0)
            elif role == "greatest":
                greatest = age_of(cell.removeprefix("<"), where, inf)
            elif role == "stem":
                is_stem = is_stem or self._is_stem(cell, heading, where)
        for cell in cells["exact"]:
            if (least, greatest) != (0, inf) and _range_of(cell, where) != (0, inf):
                raise InputError(
                    f"{where} has both an age and a bound; head the columns min and max"
                )
            least, greatest = (
                _range_of(cell, where) if (least, greatest) == (0, inf) else (least, greatest)
            )
        name = "; ".join(cells["name"] + cells["note"])
        return Calibration(
            names_in(",".join(cells["species"])), least, greatest, where, name, is_stem
        )

    def fit(self) -> tuple[int, int, bool]:
        """How many rows it reads with all their species, and how many at all."""
        found = []
        for row in self.rows:
            with suppress(InputError):
                found.append(self.calibration(row))
        dated = [row for row in found if (row.least, row.greatest) != (0, inf)]
        n_known = sum(
            bool(row.species) and all(map(self._has_species, row.species)) for row in dated
        )
        return n_known, len(dated), any(len(row.cells) >= len(self._roles) > 1 for row in self.rows)

    def read(self) -> list[Calibration]:
        by_role = list(zip(self._roles, self._headings, strict=True))
        for kind in _AGES:
            if len(rivals := [heading for role, heading in by_role if role == kind]) > 1:
                raise InputError(
                    f"{self._name}: {some_of(rivals)} could each be the {kind} age; keep one such column"
                )
        found = list(map(self.calibration, self.rows))
        for row in self._titles:
            text = quoted(" ".join(filter(None, row.cells)))
            warn(
                f"{row.where} is above the header, so it was taken for a title and left out: {text}"
            )
        if unused := [
            h or f"column {at + 1}"
            for at, (r, h) in enumerate(by_role)
            if not r and self._column(at)
        ]:
            warn(
                f"{self._name}: these columns were not used: {some_of(unused, 20)}; the headings that "
                "count are species, min, max, age, stem and name"
            )
        for calibration in found if "stem" not in self._roles else ():
            if "stem" in _words(calibration.name):
                warn(
                    f"{calibration.where} speaks of a stem, but is put on the crown; to move it, "
                    "add a column 'stem'"
                )
        return found


def from_table(text: str, name: str, is_species: Callable[[str], bool]) -> Calibrations:
    tables = []
    for delimiter in _DELIMITERS:
        with suppress(csv.Error):
            tables.append(_Table(text, name, delimiter, is_species))
    return Calibrations(max(tables, key=_Table.fit).read() if tables else [], [])
