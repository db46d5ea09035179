"""The forms in which a file can map genes to species. Each gives what it can make of the lines."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Collection, Iterator
from functools import partial

from ..._trees.names import name_key, unquoted

Pair = tuple[str, str]
Form = Callable[[list[str]], Iterator[Pair]]

_SPECIES_HEADING = re.compile(
    r"(species|tax(on|a)|organism|(specific.?)?epithet)\D*", re.IGNORECASE
)
_SPECIES_ID = re.compile(r"(\d+): (.+)\.(?:fa|faa|fas|fasta|fna|pep)(?:\.gz)?", re.IGNORECASE)
_COMMENT = re.compile(r"\s#(\s.*|\D[^\"']*)?$")
_ROW_NUMBER = re.compile(r'"\d*"[ \t,;]')
_NOT_SPECIES = ("orthogroup", "hog", "og", "gene tree parent clade")
_MOST_TITLE_LINES = 10
# What R, pandas and spreadsheets write in an empty cell.
NO_SPECIES = frozenset(
    ("NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "None", "NULL", "null", "-", "?")
)
# OrthoFinder puts underscores for these characters in the labels that it writes.
as_in_orthofinder = partial(re.compile(r"[:,()\[\];=]").sub, "_")


def tidied(lines: list[str]) -> list[str]:
    """Without comments at the ends of lines, and without the row numbers that R writes."""
    bare = (_COMMENT.sub("", line).rstrip() if "#" in line else line for line in lines)
    lines = list(filter(None, bare))
    numbered = len(lines) > 1 and all(map(_ROW_NUMBER.match, lines[1:]))
    if numbered and (lines[0].startswith('""') or lines[0].count('"') < lines[1].count('"')):
        rows = (
            line[found.end() :] if (found := _ROW_NUMBER.match(line)) else line for line in lines
        )
        return list(filter(str.strip, rows))
    return lines


def _clean(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else unquoted(cell)


def _species_ids(lines: list[str]) -> Iterator[Pair]:
    for found in filter(None, map(_SPECIES_ID.fullmatch, lines)):
        number, species = found.groups()
        yield f"{number}_*", species
        yield from _orthofinder_prefixes(species)


def _orthofinder_prefixes(species: str) -> Iterator[Pair]:
    for prefix in (species, written := as_in_orthofinder(species), written.replace(".", "_")):
        yield f"{prefix}_*", species


def _orthogroups_header(lines: list[str]) -> tuple[int, str] | None:
    """Its line and its delimiter. A title may come first, and the columns may be in any order."""
    for number, line in enumerate(lines[:_MOST_TITLE_LINES]):
        for delimiter in "\t;,":
            cells = [cell.lower() for cell in cells_of(line, delimiter)]
            names_a_column = any(map(_SPECIES_HEADING.fullmatch, cells)) and len(cells) < 4
            if len(cells) > 1 and {"orthogroup", "hog"} & set(cells) and not names_a_column:
                return number, delimiter
    return None


def has_a_column_a_species(text: str) -> bool:
    """Whether it is OrthoFinder's table, with tabs between the columns."""
    header = _orthogroups_header([line for line in text[:100_000].splitlines() if line.strip()])
    return header is not None and header[1] == "\t"


def orthogroup_rows(lines: list[str]) -> Iterator[list[str]]:
    """Of OrthoFinder's table, with a column of genes for each species. The header comes first."""
    if header := _orthogroups_header(lines):
        start, mark = header
        # One cell can hold more genes than the csv module takes.
        rows = (cells_of(line, mark) if '"' in line else line.split(mark) for line in lines[start:])
        yield list(map(_clean, next(rows)))
        yield from rows


def _orthogroups(lines: list[str]) -> Iterator[Pair]:
    rows = orthogroup_rows(lines)
    headings = ["" if cell.lower() in _NOT_SPECIES else cell for cell in next(rows, ())]
    for species in filter(None, headings):
        yield from _orthofinder_prefixes(species)
    for row in rows:
        for species, genes in zip(headings, row, strict=False):
            for gene in genes.split(", ") if species else ():
                yield as_in_orthofinder(_clean(gene)), species


def _phylonet(lines: list[str]) -> Iterator[Pair]:
    """`<a:a1,a2; b:b1>`, over any number of lines."""
    if found := lines and lines[0].startswith("<") and re.fullmatch(r"<(.*)>;?", " ".join(lines)):
        yield from _lists(found[1].split(";"))


def _counted_lists(lines: list[str]) -> Iterator[Pair]:
    for species, *rest in map(str.split, lines):
        if len(rest) > 1 and rest[0] == str(len(rest) - 1):
            yield from ((_clean(gene), _clean(species)) for gene in rest[1:])


def _lists(lines: list[str]) -> Iterator[Pair]:
    for line in lines:
        species, _, genes = _clean(line).partition(":")
        yield from ((_clean(gene), _clean(species)) for gene in re.split("[,;\t]", genes))


def _spaced_lists(lines: list[str]) -> Iterator[Pair]:
    for line in lines:
        species, _, genes = line.partition(":")
        yield from ((_clean(gene), _clean(species)) for gene in re.split(r"[,;\s]+", genes))


def cells_of(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [_clean(cell) for cell in cells]


def binomial(genus: str, species: str) -> str:
    """A table's two cells as one name, unless the second has the genus already."""
    is_whole = re.match(r"[A-Z]\w*\.?[ _]", species) or species.lower().startswith(
        f"{genus.lower()}_"
    )
    return (
        f"{genus}_{species}"
        if genus and species not in NO_SPECIES and species and not is_whole
        else species
    )


def genus_column(header: list[str]) -> int | None:
    return next(
        (at for at, cell in enumerate(header) if re.fullmatch(r"(?i)genus([ _.]?name)?", cell)),
        None,
    )


def _table(delimiter: str, leaf_keys: Collection[str]) -> Form:
    """A table whose header names the column of species; a gene may be in any other."""

    def pairs(lines: list[str]) -> Iterator[Pair]:
        for start, line in enumerate(lines[:_MOST_TITLE_LINES], 1):
            header = cells_of(line, delimiter)
            named = [i for i, cell in enumerate(header) if _SPECIES_HEADING.fullmatch(cell)]
            if (
                len(header) > 1
                and named
                and not any(name_key(cell) in leaf_keys or cell.endswith("*") for cell in header)
            ):
                at = next((i for i in named if header[i].lower() == "species"), named[0])
                genus = genus_column(header)
                for row in (cells_of(line, delimiter) for line in lines[start:]):
                    # Split at spaces, a longer row has a name with a space in it.
                    if len(row) > at and (delimiter != " " or len(row) == len(header)):
                        has_genus = genus is not None and genus < len(row)
                        species = binomial(row[genus or 0], row[at]) if has_genus else row[at]
                        yield from ((gene, species) for gene in row[:at] + row[at + 1 :])
                return

    return pairs


def _columns(split: Callable[[str], list[str]], swapped: bool) -> Form:
    def pairs(lines: list[str]) -> Iterator[Pair]:
        for line in lines:
            if len(cells := [cell for cell in split(line) if cell]) == 2:
                yield (cells[1], cells[0]) if swapped else (cells[0], cells[1])

    return pairs


def _delimited(line: str) -> list[str]:
    delimiter = next((mark for mark in "\t;," if mark in line), None)
    if delimiter and ('"' in line or "'" in line):
        return max((cells_of(line, mark) for mark in "\t;,"), key=lambda cells: len(cells) == 2)
    return [cell.strip() for cell in line.split(delimiter)]


def _at_space(split: Callable[[str, None, int], list[str]]) -> Callable[[str], list[str]]:
    """Names may hold spaces themselves; a line with a delimiter is not read this way."""
    return lambda line: [] if re.search("[\t;,]", line) else list(map(_clean, split(line, None, 1)))


def _without_extra_fields(species: list[list[str]]) -> list[list[str]]:
    """Drops last fields that are all numbers, or codes that several species share, such as a family's."""
    while species and all(
        len(fields) > 1 and any(map(str.isdigit, fields[-1])) for fields in species
    ):
        distinct = set(map(tuple, species))
        numbers = all(re.fullmatch(r"[-+.\deE%]+", fields[-1]) for fields in distinct)
        shared = len({fields[-1] for fields in distinct}) < len(distinct)
        if not (numbers or shared) or len({fields[:-1] for fields in distinct}) < 3:
            break
        species = [fields[:-1] for fields in species]
    return species


def _with_extra_fields(gene_first: bool) -> Form:
    """A gene at one end of each line, and more fields than its species' name."""

    def pairs(lines: list[str]) -> Iterator[Pair]:
        rows = [row for line in lines if len(row := _delimited(line)) > 2 and line[0] != "#"]
        has_delimiters = bool(rows) and any(mark in lines[-1] for mark in "\t;,")
        rest = [row[1:] if gene_first else row[:-1] for row in rows]
        kept = _without_extra_fields(rest)
        if kept is not rest and (len(kept[0]) == 1 or not has_delimiters):
            for row, fields in zip(rows, kept, strict=True):
                yield row[0 if gene_first else -1], " ".join(fields)

    return pairs


EXTRA_FIELDS = [_with_extra_fields(gene_first) for gene_first in (True, False)]


def forms(leaf_keys: Collection[str], gene_first: bool) -> list[Form]:
    """Where two forms explain equally many leaves, the earlier one wins."""
    spaced = (_at_space(str.split), _at_space(str.rsplit))
    return [
        _species_ids,
        _orthogroups,
        _phylonet,
        _counted_lists,
        _lists,
        *(_table(delimiter, leaf_keys) for delimiter in "\t;, "),
        plainest,
        *EXTRA_FIELDS[: 1 if gene_first else 2],
        *(_columns(split, swapped=False) for split in spaced),
        *(_columns(split, swapped=True) for split in (_delimited, *spaced) if not gene_first),
        _spaced_lists,
    ]


plainest = _columns(_delimited, swapped=False)
