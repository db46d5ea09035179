"""Files that map genes to species, in whichever form explains most of the leaves."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from .._errors import InputError, some_of
from .._trees.names import name_key, unquoted
from .files import numbered_lines

Pair = tuple[str, str]
Form = Callable[[list[str]], Iterator[Pair]]

_SPECIES_HEADING = re.compile(r"species|tax(on|a)|organism", re.IGNORECASE)
_SPECIES_ID = re.compile(r"(\d+): (.+)\.(?:fa|faa|fas|fasta|fna|pep)(?:\.gz)?", re.IGNORECASE)


class SpeciesMap:
    """Exact names, and prefixes written with a final `*`."""

    def __init__(self, pairs: Iterable[Pair]) -> None:
        self.species_of: dict[str, str] = {}
        self._rivals: dict[str, str] = {}
        for gene, species in pairs:
            if gene and species:
                known = self.species_of.setdefault(key := name_key(gene), species)
                if known != species and name_key(known) != name_key(species):
                    self._rivals[key] = species
        lengths = {len(key) - 1 for key in self.species_of if key[-1] == "*"}
        self._prefix_lengths = sorted(lengths, reverse=True)

    def entry(self, key: str) -> str | None:
        """An exact name wins, and then the longest prefix."""
        if key in self.species_of:
            return key
        for length in self._prefix_lengths:
            if (prefix := key[:length] + "*") in self.species_of:
                return prefix
        return None

    def refuse_conflicts(self, entries: Iterable[str | None], source: str) -> None:
        """Entries that no leaf uses do not matter, and may well be titles or comments."""
        if torn := sorted(self._rivals.keys() & entries):
            both = f"{self.species_of[torn[0]]!r} and {self._rivals[torn[0]]!r}"
            others = f" (likewise {some_of(torn[1:])})" if torn[1:] else ""
            raise InputError(
                f"{source}: the gene {torn[0]!r} is mapped to two species, {both}{others}; keep one "
                "entry for each gene, or leave the map out if the leaves are species already"
            )


def _clean(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else unquoted(cell)


def _species_ids(lines: list[str]) -> Iterator[Pair]:
    for found in filter(None, map(_SPECIES_ID.fullmatch, lines)):
        number, species = found.groups()
        # OrthoFinder puts underscores for these characters in the labels that it writes.
        for prefix in (number, species, re.sub(r"[.:,()]", "_", species)):
            yield f"{prefix}_*", species


def _counted_lists(lines: list[str]) -> Iterator[Pair]:
    for species, *rest in map(str.split, lines):
        if len(rest) > 1 and rest[0] == str(len(rest) - 1):
            yield from ((_clean(gene), _clean(species)) for gene in rest[1:])


def _lists(lines: list[str]) -> Iterator[Pair]:
    for line in lines:
        species, _, genes = _clean(line).partition(":")
        yield from ((_clean(gene), _clean(species)) for gene in re.split("[,;\t]", genes))


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [_clean(cell) for cell in cells]


def _table(delimiter: str) -> Form:
    """A table whose header names the column of species; a gene may be in any other."""

    def pairs(lines: list[str]) -> Iterator[Pair]:
        for start, line in enumerate(lines[:10], 1):
            header = _cells(line, delimiter)
            named = [i for i, cell in enumerate(header) if _SPECIES_HEADING.match(cell)]
            if len(header) > 1 and named and not any(map(str.isdigit, line)):
                at = next((i for i in named if header[i].lower() == "species"), named[0])
                for row in (_cells(line, delimiter) for line in lines[start:]):
                    if len(row) > at:
                        yield from ((gene, row[at]) for gene in row[:at] + row[at + 1 :])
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
        return max((_cells(line, mark) for mark in "\t;,"), key=lambda cells: len(cells) == 2)
    return [cell.strip() for cell in line.split(delimiter)]


def _at_space(split: Callable[[str, None, int], list[str]]) -> Callable[[str], list[str]]:
    """Names may hold spaces themselves; a line with a delimiter is not read this way."""
    return lambda line: [] if re.search("[\t;,]", line) else list(map(_clean, split(line, None, 1)))


# Where two forms explain equally many leaves, the earlier one wins.
_FORMS: list[Form] = [
    _species_ids,
    _counted_lists,
    _lists,
    *map(_table, "\t;,"),
    *(
        _columns(split, swapped)
        for swapped in (False, True)
        for split in (_delimited, _at_space(str.split), _at_space(str.rsplit))
    ),
]


def parse_map(text: str, leaf_keys: Sequence[str], source: str) -> SpeciesMap:
    lines = [line for _, line in numbered_lines(text)]
    # Where no form explains any leaf, the plainest one gives the best near matches.
    best, most = SpeciesMap(_columns(_delimited, False)(lines)), 0
    for form in _FORMS:
        candidate = SpeciesMap(form(lines))
        explained = sum(candidate.entry(key) is not None for key in leaf_keys)
        if explained > most or not (best.species_of or most):
            best, most = candidate, explained
        if most == len(leaf_keys):
            break
    if not best.species_of:
        found = f"it starts with {lines[0][:60]!r}" if lines else "it is empty"
        raise InputError(
            f"{source} is not a species map ({found}); write one 'gene species' or "
            "'species:gene,gene' a line, or give a wider table a header with a 'species' column"
        )
    return best
