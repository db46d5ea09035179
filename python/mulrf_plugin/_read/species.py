"""Gives every leaf its species, or says which leaves have none."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from .._errors import InputError, counted, some_of, warn
from .._options import Options
from .._trees.names import COGENT3_COPY, cogent3_copies, name_key, near_matches
from . import rules
from .diagnosis import Diagnosis, hardly_recur
from .sources import Gathered


class Assignment:
    """`species[k]` is the species of the forest's label k; `method` says how it was found."""

    def __init__(self, gathered: Gathered, options: Options, known: Collection[str]) -> None:
        """`known` are the keys of a species tree's names, which need no further vouching."""
        self._gathered = gathered
        labels = gathered.forest.labels()
        self._labels, self._tags = labels.names, labels.tags
        if any(self._tags):
            from .._trees.phyloxml import with_one_field

            self._tags = with_one_field(self._tags)
        self._census = gathered.census
        self._from_cogent3 = "cogent3" in gathered.libraries
        self.n_leaves = sum(self._census.leaves)
        self.species, self.method = self._assign(options, known)

    def first_use(self, label: int) -> str:
        return str(self._gathered.origins[self._census.first_tree[label]])

    def _assign(self, options: Options, known: Collection[str]) -> tuple[list[str], str]:
        species: Any = options.species
        given = {
            "--map (species=)": species,
            "--species-field": options.species_field,
            "--species-regex": options.species_regex,
            "--species-tag": options.species_tag,
        }
        chosen = [name for name, value in given.items() if value is not None]
        if len(chosen) > 1:
            raise InputError(f"{' and '.join(chosen)} each say what the species are; give only one")
        is_map = isinstance(species, str | os.PathLike | Mapping | list | tuple) or hasattr(
            species, "forward"
        )
        if options.partial_map and not is_map:
            raise InputError("--partial-map needs --map to give the species of some leaves")
        if options.separator != "_" and options.species_field is None:
            raise InputError("--separator needs --species-field to say which field is the species")
        if options.species_tag is not None or (not chosen and all(self._tags)):
            tag = options.species_tag
            method = f"the {tag}= tag" if tag else "the NHX S= tag or phyloXML taxonomy"
            return self._complete(self._tags, method, lambda _: "add the tag, or use --map"), method
        if not chosen:
            return self._from_labels(known), "the leaf labels"
        if options.species_field is not None:
            rule = rules.field_rule(options.species_field, options.separator)
            method = f"field {options.species_field} of the labels, split at {options.separator!r}"
        elif options.species_regex is not None or isinstance(species, re.Pattern):
            regex = species if options.species_regex is None else options.species_regex
            rule = rules.regex_rule(regex)
            method = f"the pattern {getattr(regex, 'pattern', regex)!r}"
        elif is_map:
            sources = list(species) if isinstance(species, list | tuple) else [species]
            return self._from_maps(sources, options.partial_map)
        elif callable(species):
            rule, method = rules.callable_rule(species), "the species function"
        else:
            raise InputError(
                f"species cannot be a {type(species).__name__}; give a mapping, a function, "
                "a map file's path or a compiled regular expression"
            )
        return self._by_rule(rule, method), method

    def _from_labels(self, known: Collection[str]) -> list[str]:
        labels = self._without_cogent3_suffixes(self._labels)
        if any(self._tags):
            bare = [label for label, tag in zip(labels, self._tags, strict=True) if not tag]
            warn(f"species tags were not used, because some leaves have none: {some_of(bare)}")
        if not known or not all(name_key(label) in known for label in labels):
            self._diagnosis(labels).report()
        return labels

    def _diagnosis(self, names: list[str]) -> Diagnosis:
        return Diagnosis(names, self._census, self._gathered.origins)

    def _by_rule(self, rule: rules.Rule, method: str) -> list[str]:
        found = list(map(rule, self._labels))
        for index, label in enumerate(self._labels if self._from_cogent3 else ()):
            if not found[index] and (copy := re.fullmatch(COGENT3_COPY, label)):
                found[index] = rule(copy[1])
        species = self._complete(found, method, lambda _: "change it, or use --map")
        species = self._without_cogent3_suffixes(species)
        if hardly_recur(len(set(species)), self.n_leaves, len(self._gathered.origins)):
            warn(f"by {method}, nearly every leaf is a species of its own ({some_of(species, 3)})")
        elif species != self._labels:
            self._diagnosis(species).report_near_names()
        return species

    def _from_maps(self, sources: list[Any], partial: bool) -> tuple[list[str], str]:
        from .maps import Maps

        keys = [name_key(label) for label in self._labels]
        maps = Maps(sources, set(keys))
        entries = [maps.table.entry(key) for key in keys]
        for index, key in enumerate(keys if self._from_cogent3 else ()):
            if entries[index] is None and (copy := re.fullmatch(COGENT3_COPY, key)):
                entries[index] = maps.table.entry(copy[1])
        maps.table.refuse_conflicts(entries, maps.name)
        found = [entry and maps.table.species_of[entry] for entry in entries]
        if not partial or all(found):
            species = self._complete(found, maps.name, maps.remedy, maps.table.species_of)
            self._diagnosis(species).report_near_names()
            return species, maps.name
        labels = self._without_cogent3_suffixes(self._labels)
        species = [name or label for name, label in zip(found, labels, strict=True)]
        self._diagnosis(species).report(refuse=False)
        return (
            species,
            f"{maps.name}, and for {counted(found.count(None), 'label')} that it lacks, the label",
        )

    def _complete(
        self,
        found: list[str | None],
        method: str,
        remedy: Callable[[str], str],
        known: Collection[str] = (),
    ) -> list[str]:
        missing = [index for index, species in enumerate(found) if not species]
        if missing:
            names = [self._labels[index] for index in missing]
            leaves = sum(self._census.leaves[index] for index in missing)
            raise InputError(
                f"{counted(leaves, 'leaf has', 'leaves have')} no species by {method}: "
                f"{some_of(names)}{near_matches(names, known)}. "
                f"The first is in {self.first_use(missing[0])}; {remedy(names[0])}"
            )
        return [species for species in found if species]

    def _without_cogent3_suffixes(self, names: list[str]) -> list[str]:
        original = cogent3_copies(names) if self._from_cogent3 else {}
        return [original.get(name, name) for name in names] if original else names
