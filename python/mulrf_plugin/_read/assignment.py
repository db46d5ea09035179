"""Gives every leaf its species, or says which leaves have none."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import compress, zip_longest
from typing import TYPE_CHECKING, Any, TypeVar

from .. import _core
from .._errors import InputError, counted, some_of, warn
from .._plan import Labels
from .._spelling import option
from .._trees.names import COGENT3_COPY, cogent3_copies, name_key, near_matches
from .._trees.phyloxml import with_one_field
from .samples.sheet import SampleSheet, sample_sheet
from .sources.collection import TreeCollection
from .species_labels import label_to_species
from .species_labels.branch_marks import unmarked, without_branch_marks
from .species_labels.core_rules import MANY_LABELS, core_rule
from .species_labels.diagnosis import Diagnosis, hardly_recur
from .species_labels.exclusion import excluded_names, exclusion
from .species_labels.mappings import is_mapping

if TYPE_CHECKING:
    from .samples.leaves import SampledLeaves
    from .species_labels.maps import SpeciesMap

Name = TypeVar("Name", bound=str | None)


# So many labels cannot be few enough species, whatever their spellings and marks.
_FAR_TOO_MANY = 2 * _core.MAX_SPECIES


def refuse_too_many_species(n_species: int) -> None:
    if n_species > _core.MAX_SPECIES:
        raise InputError(
            f"there are {n_species:,} species, and the limit is {_core.MAX_SPECIES:,}; "
            f"if the leaves are genes, give their species with {option('species')} or "
            f"{option('species_field')}"
        )


def _change_the_rule() -> str:
    return f"change it, or use {option('species')}"


def _no_species(n_leaves: int, method: str, names: str, first: object, remedy: str) -> InputError:
    return InputError(
        f"{counted(n_leaves, 'leaf has', 'leaves have')} no species by {method}: {names}. "
        f"The first is in {first}; {remedy}"
    )


def _sampled_leaves(given: Labels) -> SampledLeaves | None:
    if given.samples is None:
        return None
    from .samples.leaves import SampledLeaves

    return SampledLeaves(given)


class Assignment:
    """`species[k]` is the species of the forest's label k; `method` says how it was found.

    Where the labels are many, the core first puts their species in the place of all that it can read.
    """

    def __init__(
        self,
        collection: TreeCollection,
        given: Labels,
        known: Collection[str],
        guides: Collection[str] = (),
    ) -> None:
        """`known` are the keys of a species tree's names, which need no further vouching. Those and the
        names of a start tree or constraints, the `guides`, may be excluded though no gene tree has them."""
        self._excludable = [*known, *guides]
        self._collection, self._known, exclude = collection, known, given.exclude
        self._exclude = list(exclude) if isinstance(exclude, Iterator) else exclude
        self._from_cogent3 = "cogent3" in collection.libraries
        self.excluded: set[str] = set()
        self.excluded_samples: set[str] = set()
        """The keys of the species, and of the single samples, that were dropped."""
        self.excludes_by_file = False
        self._drops_unassigned = given.drop_unassigned
        self.rule: label_to_species.Rule = lambda _: None
        """The species of a label, for names that the user gives elsewhere."""
        self.samples, self._given = _sampled_leaves(given), given
        self.species, self.method = self._assign(given, known)
        if self.samples:
            self._adopt(self.samples, given._replace(samples=None).has_rule)
        self.n_leaves = sum(collection.census.leaves)
        self.has_replaced_names = any(collection.labels.are_species)

    @property
    def labels(self) -> list[str]:
        return self._collection.labels.names

    def _tags(self) -> list[str | None]:
        tags = self._collection.labels.tags
        return with_one_field(tags) if any(tags) else tags

    def _has_many_labels(self) -> bool:
        """The labels are kept if a table of samples may name them, or a field of them."""
        if self.samples and self._given.individual_field is not None:
            return False
        n_rows = len(self.samples.table.rows) if self.samples else 0
        return self._collection.forest.n_labels > max(MANY_LABELS, 2 * n_rows)

    def _adopt(self, samples: SampledLeaves, has_rule: bool) -> None:
        table, rule = samples.table, self.rule

        def species_of(label: str) -> str | None:
            names = (name_key(name) for name in (label, rule(label)) if name)
            return next(filter(None, map(samples.renamed.get, names)), rule(label))

        self.rule = species_of
        self._collection.remarks += table.remarks
        if table.gives_species:
            self.method = f"{table.name}, after {self.method}" if has_rule else table.name

    def _by_table(self, samples: SampledLeaves, found: list[Any]) -> list[Any]:
        species = samples.species(self.labels, found)
        stays = [label not in samples.excluded for label in self.labels]
        if not any(stays):
            raise InputError(f"{samples.table.name} excludes every sample; keep some")
        keys = [name_key(name or label) for name, label in zip(species, self.labels, strict=True)]
        self.excluded = set(keys).difference(compress(keys, stays))
        gone = zip(keys, self.labels, stays, strict=True)
        self.excluded_samples = {
            name_key(samples.sample_of[label])
            for key, label, kept in gone
            if not kept and key not in self.excluded
        }
        self._excludable += self.excluded
        self._collection.drop_labels([label for label, kept in enumerate(stays) if not kept])
        return list(compress(species, stays))

    def individuals(self) -> list[str] | None:
        return self.samples.individuals(self.labels) if self.samples else None

    def sample_sheet(self, index: Mapping[str, int], names: list[str]) -> SampleSheet | None:
        """For the run's species, which `index` numbers."""
        if not (samples := self.samples):
            return None
        rows = {names[index[key]]: samples.rows[key] for key in index if key in samples.rows}
        return sample_sheet(samples.table, rows, samples.renamed, self._given.group_by)

    def _refuse_far_too_many(self, are_labels: bool) -> None:
        """At once, from a sample."""
        forest = self._collection.forest
        if (
            forest.n_labels <= _FAR_TOO_MANY
            or (n_labels := forest.count_distinct_labels()) < _FAR_TOO_MANY
        ):
            return
        if are_labels:
            Diagnosis.of_sample(self._collection, n_labels).report()
        refuse_too_many_species(n_labels)

    def _without_excluded(self, found: list[Name]) -> list[Name]:
        """Drops their leaves from the trees too. A leaf that has no species goes by its label."""
        found = self._by_table(self.samples, found) if self.samples else found
        if self._exclude is None:
            return found

        names = [str(name or label) for name, label in zip(found, self.labels, strict=True)]
        collection = self._collection
        samples = collection.roster.names() if collection.roster else []
        gone, gone_samples, paths = exclusion(self._exclude, [*self._excludable, *names], samples)
        self.excluded |= gone
        self.excluded_samples |= gone_samples
        collection.paths += paths
        self.excludes_by_file = bool(paths)
        stays = [name_key(name) not in self.excluded for name in names]
        if self.excluded_samples:
            numbered = enumerate(map(name_key, samples))
            collection.drop_individuals([n for n, key in numbered if key in self.excluded_samples])
            stays = [
                kept and n > 0 for kept, n in zip(stays, collection.census.leaves, strict=True)
            ]
            # A species goes with its last sample.
            self.excluded |= {*map(name_key, names)} - {*map(name_key, compress(names, stays))}
        if not any(stays):
            raise InputError(f"{option('exclude')} leaves no species; keep some")
        self._collection.drop_labels([label for label, kept in enumerate(stays) if not kept])
        return list(compress(found, stays))

    def first_use(self, label: int) -> str:
        return str(self._collection.locations[self._collection.census.first_tree[label]])

    def _assign(self, given: Labels, known: Collection[str]) -> tuple[list[str], str]:
        species: Any = given.species
        rules = {
            "species": species,
            "species_field": given.species_field,
            "species_regex": given.species_regex,
            "species_tag": given.species_tag,
        }
        chosen = [option(name) for name, value in rules.items() if value is not None]
        if len(chosen) > 1:
            raise InputError(f"{' and '.join(chosen)} each say what the species are; give only one")
        is_map = isinstance(species, str | os.PathLike | list | tuple) or is_mapping(species)
        if given.partial_map and not (is_map or self.samples):
            raise InputError(
                f"{option('partial_map', True)} needs {option('species')} to give the species of some leaves"
            )
        if given.partial_map and given.drop_unassigned:
            raise InputError(
                f"{option('partial_map', True)} keeps the leaves that {option('drop_unassigned', True)} "
                "drops; give only one"
            )
        if given.separator != "_" and (given.species_field, given.individual_field) == (
            None,
            None,
        ):
            raise InputError(
                f"{option('separator')} needs {option('species_field')} to say which field is the species"
            )
        if given.species_tag is not None or (not chosen and self._all_tagged()):
            tag = given.species_tag
            method = f"the {tag}= tag" if tag else "the NHX S= tag or phyloXML taxonomy"
            remedy = f"add the tag, or use {option('species')}"
            if self._has_many_labels():
                self._collection.apply(_core.SpeciesRule.tag())
                self._refuse_many_unread(lambda _: None, method, remedy)
            tags = dict(zip(map(name_key, self.labels), self._tags(), strict=True))
            self.rule = lambda label: tags.get(name_key(label))
            return self._complete(
                self._without_excluded(self._tags()), method, lambda _: remedy
            ), method
        if not chosen:
            return self._from_labels(known), "the leaf labels"
        if given.species_field is not None:
            rule = label_to_species.field_rule(given.species_field, given.separator)
            method = f"field {given.species_field} of the labels, split at {given.separator!r}"
        elif given.species_regex is not None or isinstance(species, re.Pattern):
            regex = species if given.species_regex is None else given.species_regex
            rule = label_to_species.regex_rule(regex)
            method = f"the pattern {getattr(regex, 'pattern', regex)!r}"
        elif is_map:
            sources = list(species) if isinstance(species, list | tuple) else [species]
            return self._from_maps(sources, given.partial_map)
        elif callable(species):
            rule, method = label_to_species.callable_rule(species), "the species function"
        else:
            raise InputError(
                f"species cannot be a {type(species).__name__}; give a mapping, a frame, a function, "
                "a map file's path or a compiled regular expression"
            )
        self.rule = rule
        self._apply_to_many(core_rule(given), rule, method)
        return self._by_rule(rule, method), method

    def _refuse_many_unread(self, rule: label_to_species.Rule, method: str, remedy: str) -> None:
        """If the core could not read many labels, and the `rule` reads none of the first."""
        if self._collection.forest.n_labels <= _FAR_TOO_MANY or self._drops_unassigned:
            return
        unread = self._collection.forest.unread(MANY_LABELS)
        found = (rule(name) or rule(unmarked(name)) for name in unread.names)
        if unread.n_labels > _core.MAX_SPECIES and not any(found):
            names = some_of(unread.names, count=unread.n_labels)
            first = self._collection.locations[unread.first_tree]
            raise _no_species(unread.n_leaves, method, names, first, remedy)

    def _apply_to_many(
        self, in_core: _core.SpeciesRule | None, rule: label_to_species.Rule, method: str
    ) -> None:
        if in_core and self._has_many_labels():
            self._collection.apply(in_core)
        if self._has_many_labels():
            self._refuse_many_unread(rule, method, _change_the_rule())
            self._collection.apply(rule)
            if not self._drops_unassigned:
                self._refuse_far_too_many(are_labels=False)

    def _all_tagged(self) -> bool:
        """A stray leaf without a tag does not count if it is excluded."""
        forest = self._collection.forest
        untagged = set(map(name_key, first := forest.untagged(MANY_LABELS)))
        if len(first) in (forest.n_labels, MANY_LABELS):
            return False
        excluded = (
            excluded_names(self._exclude, untagged) if first and self._exclude is not None else ()
        )
        return self._drops_unassigned or untagged <= set(map(name_key, excluded))

    def _from_labels(self, known: Collection[str]) -> list[str]:
        self._refuse_far_too_many(are_labels=True)
        labels = self._without_excluded(self._without_additions(self.labels))
        if self.samples and self.samples.table.gives_species and self._drops_unassigned:
            has_row = map(self.samples.sample_of.__contains__, self.labels)
            found = [name if has else None for name, has in zip(labels, has_row, strict=True)]
            labels = self._complete(found, self.samples.table.name, lambda _: "add their rows")
        if any(tags := self._tags()):
            bare = [label for label, tag in zip(labels, tags, strict=True) if not tag]
            warn(f"species tags were not used, because some leaves have none: {some_of(bare)}")
        if not known or not all(name_key(label) in known for label in labels):
            self._diagnosis(labels).report()
        return labels

    def _diagnosis(self, names: list[str]) -> Diagnosis:
        return Diagnosis(names, self._collection)

    def _by_rule(self, rule: label_to_species.Rule, method: str) -> list[str]:
        are_species = self._collection.labels.are_species
        found = [
            name if done else rule(name)
            for name, done in zip(self.labels, are_species, strict=True)
        ]
        for index, label in enumerate(self.labels if self._from_cogent3 else ()):
            if not found[index] and (copy := re.fullmatch(COGENT3_COPY, label)):
                found[index] = rule(copy[1])
        found = [
            name or rule(unmarked(label)) for name, label in zip(found, self.labels, strict=True)
        ]
        # A rule that keeps every label whole is the way to say that they are species.
        is_whole = found == self.labels and not any(are_species)
        bare = self._without_cogent3_suffixes if is_whole else self._without_additions
        found = self._without_excluded(bare(found))
        species = self._complete(found, method, lambda _: _change_the_rule())
        n_leaves, n_trees = sum(self._collection.census.leaves), len(self._collection.locations)
        if hardly_recur(len(set(species)), n_leaves, n_trees):
            warn(f"by {method}, nearly every leaf is a species of its own ({some_of(species, 3)})")
        elif species != self.labels or any(self._collection.labels.are_species):
            self._diagnosis(species).report_near_names()
        return species

    def _entry(self, table: SpeciesMap, key: str) -> str | None:
        entry = table.entry(key) or table.entry(unmarked(key))
        if entry is None and self._from_cogent3 and (copy := re.fullmatch(COGENT3_COPY, key)):
            return table.entry(copy[1])
        if entry is None and "tskit" in self._collection.libraries:
            # A sample's number, as `ts.samples()` gives it.
            return table.entry(key.removeprefix("n"))
        return entry

    def _from_maps(self, sources: list[Any], is_partial: bool) -> tuple[list[str], str]:
        from .species_labels.large_maps import apply_large_map
        from .species_labels.maps import Maps

        read_large = partial(apply_large_map, self._collection) if self._has_many_labels() else None
        maps = Maps(sources, lambda: set(map(name_key, self.labels)), read_large)
        table = maps.table
        self.rule = lambda label: table.species_of.get(table.entry(name_key(label)) or "")
        labelled = list(zip(self.labels, self._collection.labels.are_species, strict=True))
        entries = [
            None if done else self._entry(maps.table, name_key(label)) for label, done in labelled
        ]
        maps.table.refuse_conflicts(entries, maps.name)
        found = self._without_excluded(
            [
                label if done else entry and maps.table.species_of[entry]
                for (label, done), entry in zip(labelled, entries, strict=True)
            ]
        )
        if not is_partial or all(found):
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
            leaves = sum(self._collection.census.leaves[index] for index in missing)
            shown = some_of(names) + near_matches(names, known)
            if len(missing) == len(found):
                raise _no_species(leaves, method, shown, self.first_use(0), remedy(names[0]))
            if not self._drops_unassigned:
                drop = f"; or drop those leaves with {option('drop_unassigned', True)}"
                first = self.first_use(missing[0])
                raise _no_species(leaves, method, shown, first, remedy(names[0]) + drop)
            total = sum(self._collection.census.leaves)
            warn(
                f"dropped {leaves:,} of {total:,} leaves, which have no species by {method}: {shown}"
            )
            self._collection.drop_labels(missing)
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
