"""A table's headings and rows, from a text file, a workbook or a data frame."""

import csv
import io
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import zip_longest
from typing import Any, NamedTuple

from ..._errors import InputError, quoted, warn
from ..sources import files
from ..species_labels.label_to_species import as_name

_MOST_TITLE_ROWS = 10
_USUAL_HEADING = re.compile(
    r"#? ?(samples?|species|genus|family|names?|labels?|taxon|tip|id|group|colou?r|exclude)"
    r"([ _.-]?(id|name))?",
    re.IGNORECASE,
)


class Row(NamedTuple):
    number: int
    cells: list[str]


class Cells(NamedTuple):
    name: str
    headings: list[str]
    rows: list[Row]
    """Each has a cell for every heading."""


def _text(value: object) -> str:
    """A column of whole numbers with a gap in it comes as floats."""
    is_whole = isinstance(value, float) and value.is_integer()
    text = as_name(int(value) if is_whole else value)  # type: ignore[call-overload]
    return " ".join(unicodedata.normalize("NFC", text or "").split())


def _rows(values: Iterable[tuple[int, Iterable[object]]]) -> list[Row]:
    rows = (Row(number, list(map(_text, cells))) for number, cells in values)
    return [row for row in rows if any(row.cells)]


def _split(text: str, delimiter: str) -> list[Row]:
    lines = (line for line in re.split(r"\r\n?|\n", text.replace("\ufeff", "")))
    tidy = (" ".join(line.split()) if delimiter == " " else line for line in lines)
    ended = ("\n" if re.fullmatch(r"sep=.|\s*# [^\t]*", line) else line + "\n" for line in tidy)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    return _rows((reader.line_num, cells) for cells in reader)


def _evenness(rows: list[Row]) -> tuple[int, int]:
    """How many rows have the commonest number of cells, and that number."""
    widths = Counter(len(row.cells) for row in rows if row.cells[1:])
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _from_text(text: str, name: str) -> list[Row]:
    readings = []
    for delimiter in "\t;,":
        with suppress(csv.Error):
            readings.append(_split(text, delimiter))
    rows = max(readings, key=_evenness, default=[])
    if 2 * _evenness(rows)[0] > len(rows):
        return rows
    with suppress(csv.Error):
        rows = _split(text, " ")
        if rows and _evenness(rows)[0] >= max(len(rows) - 1, 1):
            return rows
    raise InputError(
        f"{name} is no table of two columns or more, or a quotation mark in it is not closed; save it with "
        "tabs or commas between the cells"
    )


def _from_workbook(path: str, name: str) -> list[Row]:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise InputError(
            f'{name} is a workbook; save it as CSV, or run pip install ".[excel]" in the project'
        ) from None
    content = io.BytesIO(files.read_bytes(path))
    try:
        sheets = load_workbook(content, data_only=True).worksheets
    except Exception as error:  # The library has no exception of its own for a damaged file.
        raise InputError(f"cannot read {name} ({error}); save it anew, or as CSV") from None
    filled = [(sheet.title, _rows(enumerate(sheet.values, 1))) for sheet in sheets]
    filled = [(title, rows) for title, rows in filled if rows] or [("", [])]
    if filled[1:]:
        warn(f"{name} has several sheets, and only the first, {quoted(filled[0][0])}, was read")
    return filled[0][1]


def _n_filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _under_headings(rows: list[Row], name: str) -> Cells:
    if not rows[1:]:
        raise InputError(f"{name} has no samples; give a row of headings, and one for each sample")
    first = rows[:_MOST_TITLE_ROWS]
    full = [row for row in first if _n_filled(row) >= max(2, max(map(_n_filled, first)) - 1)]
    usual = [
        row for row in first if _n_filled(row) > 1 and any(map(_USUAL_HEADING.fullmatch, row.cells))
    ]
    header = ([row for row in usual if row in full] or usual or full or first)[0]
    for row in rows[: rows.index(header)]:
        title = quoted(" ".join(filter(None, row.cells)))
        warn(
            f"{name}, row {row.number} is above the headings, so it was taken for a title: {title}"
        )
    headings = header.cells
    body = [row for row in rows if row.number > header.number and row.cells != headings]
    if body and all(len(row.cells) == len(headings) + 1 and row.cells[-1] for row in body):
        headings = ["", *headings]  # R gives its row names no heading.
    for row in body:
        if surplus := list(filter(None, row.cells[len(headings) :])):
            raise InputError(
                f"{name}, row {row.number} has more cells than there are headings, from "
                f"{quoted(surplus[0])}; head each column, and put quotes around a cell that holds "
                "the delimiter"
            )
        row.cells[:] = (row.cells + [""] * len(headings))[: len(headings)]
    return Cells(name, headings, body)


def _from_columns(source: Any) -> Cells:
    names = list(source if isinstance(source, Mapping) else source.columns)
    if len(set(names)) < len(names):
        raise InputError("the table of samples has two columns of one name; rename one")
    columns = [list(source[name]) for name in names]
    index = getattr(source, "index", None)
    if index is not None and type(index).__name__ != "RangeIndex":
        names, columns = [getattr(index, "name", None), *names], [list(index), *columns]
    rows = _rows(enumerate(zip_longest(*columns), 1))
    return Cells("the table of samples", list(map(_text, names)), rows)


def read_cells(source: object) -> Cells:
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        name = files.display_name(path)
        if path.lower().endswith((".xlsx", ".xlsm")):
            return _under_headings(_from_workbook(path, name), name)
        return _under_headings(_from_text(files.read_text(path), name), name)
    has_lists = isinstance(source, Mapping) and not any(
        isinstance(column, str | Mapping) or not isinstance(column, Iterable)
        for column in source.values()
    )
    if has_lists or hasattr(type(source), "columns"):
        return _from_columns(source)
    raise InputError(
        f"samples cannot be this {type(source).__name__}; give a path, a data frame, or a mapping from "
        "headings to columns"
    )
