"""Calibrations as people keep them: in a table, or in the files of treePL, LSD2 or MCMCTree."""

import re
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from ... import _core
from ..._errors import InputError
from ..._trees.names import unquoted
from ..._trees.shape import subtree_ends
from ..sources.streams import encoded
from ..sources.walk import AS_WRITTEN, read_source
from ..species_labels.map_forms import cells_of

Lines = list[tuple[int, str]]

_NO_AGE = ("", "na", "n/a", "nan", "none", "null", "-", "?", ".", "inf")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_HEADINGS = {
    "least": r"min|least|low|young",
    "greatest": r"max|greatest|upper|high|old",
    "both": r"(age|date|time)\b",
    "species": r"species|tax[oa]|tip|mrca|descendant|lea[fv]|sp\.?\s*\d",
    "clade": r"clade|node",
}
_TABLE = "write species, least age and greatest age on each line, like: ash,birch <tab> 10 <tab> 15"


class Calibration(NamedTuple):
    """The age of the least clade with these species."""

    species: tuple[str, ...]
    least: float
    """0 if there is none."""
    greatest: float
    """Infinite if there is none."""
    where: str


def _age(text: str, where: str, if_none: float) -> float:
    bare = re.sub(r"\s*(ma|mya|myr?)$", "", text.strip().lower())
    if bare in _NO_AGE:
        return if_none
    # A comma before three digits could part thousands as well.
    if re.fullmatch(r"0,\d+|\d+,(\d{1,2}|\d{4,})", bare):
        bare = bare.replace(",", ".")
    if not re.fullmatch(_NUMBER, bare):
        raise InputError(
            f"{where}: the age {text[:40]!r} is not a number; write it like 12.5, or NA"
        )
    return float(bare)


def _names(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (unquoted(name.strip()) for name in re.split(r"[,;|]", text))))


def _columns(cells: list[str]) -> dict[str, list[int]] | None:
    """If the cells are a header."""
    found: dict[str, list[int]] = {}
    for at, cell in enumerate(cells):
        word = re.sub(r"^(age|the)[\s_.]*(?=min|max)", "", cell.lower().lstrip("# "))
        kind = next((kind for kind, words in _HEADINGS.items() if re.match(words, word)), "")
        found.setdefault(kind, []).append(at)
    has_number = any(re.fullmatch(_NUMBER, cell) for cell in cells)
    return found if found.keys() & {"least", "greatest", "both"} and not has_number else None


def _row(
    cells: list[str], header: list[str], columns: dict[str, list[int]], where: str
) -> Calibration:
    named = columns.get("species") or columns.get("clade") or columns.get("") or [0]
    last, surplus = named[-1], len(cells) - len(header)
    # An unquoted list of species spills over into further cells. Stray commas add empty ones.
    if surplus > 0 and not re.fullmatch(f"{_NUMBER}|NA|", cells[last + 1]):
        end = last + surplus + 1
        cells = [*cells[:last], ",".join(cells[last:end]), *cells[end:]]
    cells = cells + [""] * len(header)
    both = None if columns.keys() & {"least", "greatest"} else columns["both"]
    least, greatest = (
        _age(cells[at[0]], where, if_none) if (at := columns.get(kind, both)) else if_none
        for kind, if_none in (("least", 0), ("greatest", inf))
    )
    return Calibration(_names(",".join(cells[at] for at in named)), least, greatest, where)


def _from_table(lines: Lines, name: str) -> Iterator[Calibration]:
    mark = next((mark for mark in "\t;" if any(mark in line for _, line in lines[-1:])), None)
    if mark != "\t" and all(re.search(rf"[^,;] +({_NUMBER}|NA)$", line) for _, line in lines[-1:]):
        mark = " "
    elif mark == ";" and lines[-1][1].count(",") >= 2 > lines[-1][1].count(";"):
        mark = None
    rows = [(n, cells) for n, line in lines if any(cells := cells_of(line, mark or ","))]
    start = next(
        (at + 1 for at, (_, cells) in enumerate(rows[:10]) if len(cells) > 1 and _columns(cells)), 0
    )
    header = rows[start - 1][1] if start else ["species", "min", "max"]
    columns = _columns(header) or {}
    for number, cells in (row for row in rows[start:] if not row[1][0].startswith("#")):
        where = f"{name}, line {number}"
        if not start and len(cells) < 3:
            raise InputError(f"{where} has no least and greatest age; {_TABLE}")
        yield _row(cells, header, columns, where)


def _from_treepl(lines: Lines, name: str) -> Iterator[Calibration]:
    clades: dict[str, Calibration] = {}
    bounds = []
    for number, line in lines:
        key, _, value = (part.strip() for part in line.partition("#")[0].partition("="))
        label, *words = value.split() or [""]
        if key == "mrca":
            clades[label] = Calibration(tuple(words), 0, inf, f"{name}, line {number}")
        elif key in ("min", "max"):
            bounds.append((key, label, " ".join(words), f"{name}, line {number}"))
    for key, label, age, where in bounds:
        if label not in clades:
            raise InputError(
                f"{where}: no line 'mrca = {label} ...' says which clade that is; add one"
            )
        clade = clades[label]
        is_least = key == "min"
        found = _age(age, where, 0 if is_least else inf)
        clades[label] = clade._replace(least=found) if is_least else clade._replace(greatest=found)
    # treePL lets a clade be named and never used.
    return (clade for clade in clades.values() if (clade.least, clade.greatest) != (0, inf))


def _from_lsd2(lines: Lines, name: str) -> Iterator[Calibration]:
    """Its dates run forward, so an age is a negative date. IQ-TREE writes them as `a,b -15:-10`."""
    for number, line in lines:
        where, text = f"{name}, line {number}", line.partition("#")[0].strip()
        if not text or text.isdigit():
            continue
        found = re.fullmatch(r"(?:mrca\((.*?)\)|(\S+))\s+(?:([blu])\((.*)\)|(\S+))", text)
        if not found:
            raise InputError(
                f"{where} is no date of LSD2's; write it like mrca(ash,birch) b(-15,-10)"
            )
        species, dates = _names(found[1] or found[2]), re.split("[,:]", found[4] or found[5] or "")
        dates = {"l": [dates[0], ""], "u": ["", dates[0]]}.get(found[3], dates)
        earliest, latest = _age(dates[0], where, -inf), _age(dates[-1], where, 0)
        if len(species) == 1 and earliest == latest == 0:
            continue
        if max(earliest, latest) > 0:
            raise InputError(
                f"{where}: LSD2's dates run forward to the tips, which must be at 0; write an age of "
                "10 as -10"
            )
        yield Calibration(species, abs(latest), -earliest, where)


def _mcmctree_bounds(label: str, where: str) -> tuple[float, float] | None:
    """Its bounds are soft, and their tails are left out here."""
    if shape := re.fullmatch(r"\s*([A-Z]+\d?[A-Z]?)\s*[({](.*)[)}]\s*", label):
        first, second, *_ = (*(_age(part, where, 0) for part in shape[2].split(",")), inf)
        if bounds := {"B": (first, second), "L": (first, inf), "U": (0, first)}.get(shape[1]):
            return bounds
        raise InputError(
            f"{where}: {label!r} is a distribution; give its bounds, as B(least,greatest)"
        )
    marks = {mark: float(age) for mark, age in re.findall(rf"([<>@=])\s*({_NUMBER})", label)}
    exact = marks.get("@", marks.get("="))
    if marks.keys() & {"<", ">"}:
        return marks.get(">", 0), marks.get("<", inf)
    return None if exact is None else (exact, exact)


def _from_mcmctree(text: str, name: str, workers: _core.Workers) -> Iterator[Calibration]:
    text = re.sub(
        r'\)\s*(?:"([^"]*)"|([A-Z]+\d?[A-Z]?\([^()]*\)))',
        lambda match: f")'{match[1] or match[2]}'",
        text,
    )
    collection = read_source(encoded(text.partition(";")[0] + ";"), workers, AS_WRITTEN)
    if collection.errors:
        raise InputError(collection.errors[0].replace("<text>", name, 1))
    flat = collection.flat_trees[0]
    for node, end in enumerate(subtree_ends(flat.parents)):
        label, where = flat.names[node] or "", f"{name}, the node {flat.names[node]!r}"
        if not flat.is_leaf(node) and (bounds := _mcmctree_bounds(label, where)):
            species = tuple(
                flat.names[leaf] or "" for leaf in range(node, end) if flat.is_leaf(leaf)
            )
            yield Calibration(species, *bounds, where)


def parse_calibrations(text: str, name: str, workers: _core.Workers) -> list[Calibration]:
    numbered = enumerate(re.split(r"\r\n|[\r\n]", text.replace("\ufeff", "")), 1)
    lines = [(number, line.strip(" ")) for number, line in numbered if line.strip(" \t,;")]
    while lines and lines[-1][1].startswith("#"):
        lines.pop()

    def any_line(pattern: str) -> bool:
        return any(re.match(pattern, line) for _, line in lines)

    if any_line(r"\s*mrca\s*="):
        found = _from_treepl(lines, name)
    elif any_line(rf"\s*mrca\(|[^\s,]+(,[^\s,]+)+\s+(NA:)?-{_NUMBER}(:\S+)?\s*$"):
        found = _from_lsd2(lines, name)
    elif any_line(r"\s*\(") and ";" in text:
        found = _from_mcmctree(text, name, workers)
    else:
        found = _from_table(lines, name) if lines else iter(())
    if not (calibrations := list(found)):
        raise InputError(f"{name} holds no calibration; {_TABLE}")
    return calibrations
