"""Gives every leaf its species, or says which leaves have none."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import compress, zip_longest
from typing import Any, TypeVar

from ..._errors import InputError, counted, some_of, warn
from ..._options import Options
from ..._trees.names import COGENT3_COPY, cogent3_copies, name_key, near_matches
from ..._trees.phyloxml import with_one_field
from ..sources.collection import TreeCollection
from . import label_to_species
from .branch_marks import unmarked, without_branch_marks
from .diagnosis import Diagnosis, hardly_recur
from .exclusion import excluded_keys
from .maps import Maps

Name = TypeVar("Name", bound=str | None)


class Assignment:
    """`species[k]` is the species of the forest's label k; `method` says how it was found."""

    def __init__(
        self, collection: TreeCollection, options: Options, known: Collection[str]
    ) -> None:
        """`known` are the keys of a species tree's names, which need no further vouching."""
        self._collection, self._known, exclude = collection, known, options.exclude
        self._exclude = list(exclude) if isinstance(exclude, Iterator) else exclude
        self._from_cogent3 = "cogent3" in collection.libraries
        self.excluded: set[str] = set()
        """The keys of the species that were dropped."""
        self._read_labels()
        self.species, self.method = self._assign(options, known)

    def _read_labels(self) -> None:
        labels = self._collection.labels
        self.labels, self._tags = labels.names, labels.tags
        if any(self._tags):
            self._tags = with_one_field(self._tags)
        self._census = self._collection.census
        self.n_leaves = sum(self._census.leaves)

    def _without_excluded(self, found: list[Name]) -> list[Name]:
        """Drops their leaves from the trees too. A leaf that has no species goes by its label."""
        if self._exclude is None:
            return found

        names = [str(name or label) for name, label in zip(found, self.labels, strict=True)]
        self.excluded = excluded_keys(self._exclude, names, self._known)
        stays = [name_key(name) not in self.excluded for name in names]
        if not any(stays):
            raise InputError("--exclude leaves no species; keep some")
        self._collection.drop_labels([label for label, kept in enumerate(stays) if not kept])
        self._read_labels()
        return list(compress(found, stays))

    def first_use(self, label: int) -> str:
        return str(self._collection.locations[self._census.first_tree[label]])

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
        if options.species_tag is not None or (not chosen and self._all_tagged()):
            tag = options.species_tag
            method = f"the {tag}= tag" if tag else "the NHX S= tag or phyloXML taxonomy"
            tags = self._without_excluded(self._tags)
            return self._complete(tags, method, lambda _: "add the tag, or use --map"), method
        if not chosen:
            return self._from_labels(known), "the leaf labels"
        if options.species_field is not None:
            rule = label_to_species.field_rule(options.species_field, options.separator)
            method = f"field {options.species_field} of the labels, split at {options.separator!r}"
        elif options.species_regex is not None or isinstance(species, re.Pattern):
            regex = species if options.species_regex is None else options.species_regex
            rule = label_to_species.regex_rule(regex)
            method = f"the pattern {getattr(regex, 'pattern', regex)!r}"
        elif is_map:
            sources = list(species) if isinstance(species, list | tuple) else [species]
            return self._from_maps(sources, options.partial_map)
        elif callable(species):
            rule, method = label_to_species.callable_rule(species), "the species function"
        else:
            raise InputError(
                f"species cannot be a {type(species).__name__}; give a mapping, a function, "
                "a map file's path or a compiled regular expression"
            )
        return self._by_rule(rule, method), method

    def _all_tagged(self) -> bool:
        """A stray leaf without a tag does not count if it is excluded."""
        if self._exclude is None or not any(self._tags):
            return all(self._tags)
        strays = set(map(name_key, label_to_species.given_names(self._exclude, ())))
        return all(
            tag or name_key(label) in strays
            for label, tag in zip(self.labels, self._tags, strict=True)
        )

    def _from_labels(self, known: Collection[str]) -> list[str]:
        labels = self._without_excluded(self._without_additions(self.labels))
        if any(self._tags):
            bare = [label for label, tag in zip(labels, self._tags, strict=True) if not tag]
            warn(f"species tags were not used, because some leaves have none: {some_of(bare)}")
        if not known or not all(name_key(label) in known for label in labels):
            self._diagnosis(labels).report()
        return labels

    def _diagnosis(self, names: list[str]) -> Diagnosis:
        return Diagnosis(names, self._collection)

    def _by_rule(self, rule: label_to_species.Rule, method: str) -> list[str]:
        found = list(map(rule, self.labels))
        for index, label in enumerate(self.labels if self._from_cogent3 else ()):
            if not found[index] and (copy := re.fullmatch(COGENT3_COPY, label)):
                found[index] = rule(copy[1])
        found = [
            name or rule(unmarked(label)) for name, label in zip(found, self.labels, strict=True)
        ]
        # A rule that keeps every label whole is the way to say that they are species.
        bare = self._without_cogent3_suffixes if found == self.labels else self._without_additions
        found = self._without_excluded(bare(found))
        species = self._complete(found, method, lambda _: "change it, or use --map")
        if hardly_recur(len(set(species)), self.n_leaves, len(self._collection.locations)):
            warn(f"by {method}, nearly every leaf is a species of its own ({some_of(species, 3)})")
        elif species != self.labels:
            self._diagnosis(species).report_near_names()
        return species

    def _from_maps(self, sources: list[Any], partial: bool) -> tuple[list[str], str]:

        keys = [name_key(label) for label in self.labels]
        maps = Maps(sources, set(keys))
        entries = [maps.table.entry(key) or maps.table.entry(unmarked(key)) for key in keys]
        for index, key in enumerate(keys if self._from_cogent3 else ()):
            if entries[index] is None and (copy := re.fullmatch(COGENT3_COPY, key)):
                entries[index] = maps.table.entry(copy[1])
        maps.table.refuse_conflicts(entries, maps.name)
        found = self._without_excluded(
            [entry and maps.table.species_of[entry] for entry in entries]
        )
        if not partial or all(found):
            species = self._complete(found, maps.name, maps.remedy, maps.table.species_of)
            self._diagnosis(species).report_near_names()
            return species, maps.name
        labels = self._without_additions(self.labels, found)
        species = [name or label for name, label in zip(found, labels, strict=True)]
        self._diagnosis(species).report(refuse=False)
        if not maps.table.pairs:
            return species, "the leaf labels"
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
            names = [self.labels[index] for index in missing]
            leaves = sum(self._census.leaves[index] for index in missing)
            raise InputError(
                f"{counted(leaves, 'leaf has', 'leaves have')} no species by {method}: "
                f"{some_of(names)}{near_matches(names, known)}. "
                f"The first is in {self.first_use(missing[0])}; {remedy(names[0])}"
            )
        return [species for species in found if species]

    def _without_additions(self, names: list[Name], mapped: Sequence[object] = ()) -> list[Name]:
        """Without what other programs add to a name. One that is `mapped` needs no such care."""
        unmapped = [
            str(name) for name, species in zip_longest(names, mapped) if name and not species
        ]
        bare: dict[Any, Any] = without_branch_marks(unmapped, self._known)
        return self._without_cogent3_suffixes([bare.get(n, n) for n in names] if bare else names)

    def _without_cogent3_suffixes(self, names: list[Name]) -> list[Name]:
        original: dict[Any, Any] = cogent3_copies(filter(None, names)) if self._from_cogent3 else {}
        return [original.get(name, name) for name in names] if original else names
