"""Maps from genes to species. A file is read in whichever form explains most of the leaves."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterable
from functools import cache
from typing import Any

from ..._errors import InputError, some_of, warn
from ..._spelling import option
from ..._trees.names import name_key
from ..sources import files
from . import map_forms
from .map_forms import Pair
from .mappings import is_mapping, pairs_of


class GeneFirstMap(files.PathText):
    """A map whose columns are not to be guessed."""


class SpeciesMap:
    """Exact names, and prefixes written with a final `*`."""

    def __init__(self, pairs: Iterable[Pair]) -> None:
        self.species_of: dict[str, str] = {}
        self.rivals: dict[str, str] = {}
        self.has_extra_fields = False
        self.blank: dict[str, str] = {}
        """Genes that are listed without a species, and what stands in its place."""
        self.pairs = list(pairs)
        for gene, species in self.pairs:
            if species in map_forms.NO_SPECIES:
                self.blank[name_key(gene)] = species
            elif gene and species:
                known = self.species_of.setdefault(key := name_key(gene), species)
                if known != species and name_key(known) != name_key(species):
                    self.rivals[key] = species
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

    def explained(self, keys: set[str]) -> int:
        if self._prefix_lengths:
            return sum(self.entry(key) is not None or key in self.blank for key in keys)
        return len(keys.intersection(self.species_of)) + len(keys.intersection(self.blank))

    def refuse_conflicts(self, entries: Iterable[str | None], source: str) -> None:
        """Entries that no leaf uses do not matter, and may well be titles or comments."""
        if torn := sorted(self.rivals.keys() & entries):
            both = f"{self.species_of[torn[0]]!r} and {self.rivals[torn[0]]!r}"
            others = f" (likewise {some_of(torn[1:])})" if torn[1:] else ""
            raise InputError(
                f"{source}: the gene {torn[0]!r} is mapped to two species, {both}{others}; keep one "
                "entry for each gene, or leave the map out if the leaves are species already"
            )


def parse_map(
    text: str, leaf_keys: Collection[str], source: str, gene_first: bool = False
) -> SpeciesMap:
    # A row of OrthoFinder's table may start with empty cells, once its columns have been moved.
    by_column = map_forms.has_a_column_a_species(text)
    lines = map_forms.tidied([line for _, line in files.numbered_lines(text, keeps_tabs=by_column)])
    keys = leaf_keys if isinstance(leaf_keys, set) else set(leaf_keys)
    # Where no form explains any leaf, the plainest one gives the best near matches.
    best, best_form, most = SpeciesMap(map_forms.plainest(lines)), map_forms.plainest, 0
    for form in map_forms.forms(keys, gene_first):
        candidate = SpeciesMap(form(lines))
        explained = candidate.explained(keys)
        if explained > most or not (best.species_of or most):
            best, best_form, most = candidate, form, explained
        if most == len(keys):
            break
    if not (best.species_of or best.blank):
        found = f"it starts with {lines[0][:60]!r}" if lines else "it is empty"
        raise InputError(
            f"{source} is not a species map ({found}); write one 'gene species' or "
            "'species:gene,gene' a line, or give a wider table a header with a 'species' column; "
            "OrthoFinder's table needs its 'Orthogroup' column"
        )
    best.has_extra_fields = most > 0 and best_form in map_forms.EXTRA_FIELDS
    return best


def _warn_of_extra_fields(table: SpeciesMap, source: str) -> None:
    if table.has_extra_fields:
        gene, species = table.pairs[0]
        warn(
            f"{source} has extra fields, which were left out, so {gene!r} is {species!r}; if they are "
            "part of the species' names, write only the gene, a tab and the species on each line"
        )


class Maps:
    """Mappings, files and folders of files, as one map."""

    def __init__(
        self,
        sources: list[Any],
        leaf_keys: Callable[[], set[str]],
        read_large: Callable[[bool, str], SpeciesMap | None] | None = None,
    ) -> None:
        """`read_large` is tried first on the text of a map that is one file."""
        self._leaf_keys, self._read_large = (
            cache(leaf_keys),
            read_large if len(sources) == 1 else None,
        )
        self._texts: dict[str, str] = {}
        tables, names = [], []
        for source in sources:
            if is_mapping(source):
                tables.append(SpeciesMap(pairs_of(source, self._leaf_keys)))
            elif isinstance(source, str | os.PathLike):
                names.append(files.display_name(os.fsdecode(source)))
                for path in files.expanded(os.fsdecode(source)):
                    is_alone = path == os.fsdecode(source)
                    tables += (
                        self._from_folder(path)
                        if os.path.isdir(path)
                        else [self._from_file(path, is_alone, isinstance(source, GeneFirstMap))]
                    )
            else:
                raise InputError(
                    f"a list of species maps cannot hold a {type(source).__name__}; give paths or mappings"
                )
        self.table = (
            tables[0] if len(tables) == 1 else SpeciesMap(p for t in tables for p in t.pairs)
        )
        self.name = f"the map {names[0]}" if names else "the mapping"
        if len(sources) > 1:
            self.name = f"the maps {some_of(names, 3)}" if names else "the mappings"

    def _from_file(self, path: str, is_alone: bool, gene_first: bool) -> SpeciesMap:
        name = files.display_name(path)
        text = self._texts[name] = files.read_text(path)
        table = self._read_large(gene_first, text) if self._read_large and is_alone else None
        table = table or parse_map(text, self._leaf_keys(), name, gene_first)
        _warn_of_extra_fields(table, name)
        return table

    def _from_folder(self, folder: str) -> list[SpeciesMap]:
        """It may hold trees and alignments too. A map that is missed shows in its unmapped leaves."""
        tables = []
        for path in files.files_in(folder):
            try:
                text, name = files.read_text(path), files.display_name(path)
                if not text.lstrip().lower().startswith(("(", "[", ">", "#nexus", "<?xml")):
                    table = parse_map(text, self._leaf_keys(), name)
                    _warn_of_extra_fields(table, name)
                    if table.explained(self._leaf_keys()) and not _is_alignment(table):
                        tables.append(table)
                        self._texts[name] = text
            except InputError:
                continue
        if not tables:
            raise InputError(
                f"{files.display_name(folder)}: no file in this folder or its subfolders maps any of "
                "the genes to a species; check the path"
            )
        return tables

    def remedy(self, gene: str) -> str:
        """For a gene that has no species: what to do, given what the map says of it."""
        partial = f"or let such leaves keep their labels with {option('partial_map', True)}"
        if (key := name_key(gene)) in self.table.blank:
            blank = self.table.blank[key]
            return f"the map gives it {blank!r}, which is no species; name the species, {partial}"
        for name, text in self._texts.items():
            for number, line in files.numbered_lines(text) if gene in text else ():
                if gene in re.split(r"[\s,;:\"'<>]+", line):
                    return (
                        f"line {number} of {name} has it, but not in the form of the other lines; write the "
                        "gene, a tab and the species, or give a wider table a header with a 'species' column"
                    )
        return f"add them to it, {partial}"


def _is_alignment(table: SpeciesMap) -> bool:
    """PHYLIP has two columns too."""
    return any(len(species) > 20 and species.isupper() for species in table.species_of.values())
