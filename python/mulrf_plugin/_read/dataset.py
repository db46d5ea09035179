"""Gene trees with species and weights, checked and loaded into the core."""

import os
from collections.abc import Collection, Iterable
from math import fsum
from operator import mul
from typing import NamedTuple

from .. import _core
from .._core import Shape
from .._errors import InputError, counted, listed, some_of, warn
from .._lazy import lazy
from .._plan import Machine, Reading
from .._progress import progress_listener
from .._spelling import option
from .._trees.flat import Keep
from .._trees.libraries import Target
from .._trees.names import name_key, near_matches, warn_if_misread_elsewhere
from .assignment import Assignment, refuse_too_many_species
from .individuals import sampling, start_roster, take_leaf_names
from .other_inputs.single_trees import SingleTree
from .other_inputs.weights import weights_of_trees
from .sources.collection import TreeCollection, WhatToRead
from .sources.files import expanded
from .sources.rearranged import warn_of_rearranged_trees
from .sources.repeated_genes import warn_of_repeated_families, warn_of_repeats
from .sources.support_labels import chosen_part, settle_supports
from .sources.walk import read_source
from .species_labels.core_rules import core_rule
from .species_labels.species_set import SpeciesSet


def start_workers(machine: Machine) -> _core.Workers:
    return _core.Workers(machine.threads, progress_listener.get())


def read_gene_trees(source: object, reading: Reading, workers: _core.Workers) -> TreeCollection:
    labels, tag = reading.labels, reading.labels.species_tag
    if tag is not None and not (isinstance(tag, str) and tag):
        raise InputError(f"species_tag must be the name of a tag, such as 'S', not {tag!r}")
    keep: Keep = "lengths" if reading.keeps_supports_and_lengths else "supports"
    # A table of samples may name the labels that a rule would replace.
    rule = core_rule(labels) if labels.samples is None else None
    keeps_names = reading.keeps_gene_names or (reading.may_name_genes and labels.has_rule)
    tag, part = (tag or "S").removesuffix("="), chosen_part(reading.supports)
    collection = read_source(
        source, workers, WhatToRead(tag, keep, part, rule, start_roster(labels), keeps_names)
    )
    if collection.locations:
        collection.repeats_are_told = warn_of_repeats(
            collection.locations, collection.tree_names, collection.nested, reading.family_per_file
        )
        if reading.keeps_supports_and_lengths:
            settle_supports(collection, reading.supports, reading.tells_of_supports)
        if reading.drops_filler_lengths:
            _drop_filler_lengths(collection)
        _drop_lost_genes(collection)
        warn_of_rearranged_trees(collection)
    if keeps_names or (reading.may_name_genes and not collection.forest.untagged(1)):
        collection.keep_gene_names()
    return collection


def _drop_filler_lengths(collection: TreeCollection) -> None:
    if trees := collection.forest.drop_filler_lengths():
        warn(
            f"in {counted(len(trees), 'gene tree')} the lengths are 1, as ETE and toytree write where there "
            f"are none, so they were ignored; the first is {collection.locations[trees[0]]}. For lengths "
            "and ages, give the trees as they were estimated"
        )


def _drop_lost_genes(collection: TreeCollection) -> None:
    """Notung draws each loss that it infers as a leaf."""
    forest = collection.forest
    if 0 < len(lost := dict(forest.lost_genes())) < forest.n_labels:
        n_leaves = forest.count_leaves()
        collection.drop_labels(list(lost))
        leaves = counted(n_leaves - forest.count_leaves(), "leaf", "leaves")
        examples = some_of(list(lost.values()), 3)
        warn(f"left out {leaves} that mark lost genes, as Notung writes them: {examples}")


def family_ends(collection: TreeCollection, family_per_file: bool) -> list[int] | None:
    if not family_per_file:
        return None
    ends = collection.locations.file_ends()
    if len(ends) == 1 < len(collection.locations):
        warn(
            f"{option('family_per_file', True)} makes all the trees one family, for they "
            "are in one file; give a file for each"
        )
    return ends


def paths_among(values: Iterable[object]) -> list[str]:
    paths = [os.fsdecode(value) for value in values if isinstance(value, str | os.PathLike)]
    return [found for path in paths for found in expanded(path) if os.path.exists(found)]


class Scores(NamedTuple):
    total: float
    by_family: list[float]


class Dataset:
    """Species are numbered by sorted name. The core numbers them anew, by content, where ties matter."""

    def __init__(
        self,
        collection: TreeCollection,
        assignment: Assignment,
        weights: list[float],
        ends: list[int] | None,
        reading: Reading,
        species_tree: SingleTree | None = None,
    ) -> None:
        workers, keys = collection.workers, [name_key(name) for name in assignment.species]
        spelling = dict(zip(keys[::-1], assignment.species[::-1], strict=True))
        self.n_species = len(spelling)
        self.excluded, self.excluded_samples = assignment.excluded, assignment.excluded_samples
        self.excludes_by_file, self._species_rule = assignment.excludes_by_file, assignment.rule
        if species_tree:
            species_tree.drop(self.excluded)
            _refuse_missing_species(species_tree, keys, assignment)
            as_given = dict(zip(species_tree.keys, species_tree.names, strict=True))
            spelling = as_given | spelling if assignment.samples else as_given
        refuse_too_many_species(len(spelling))
        self.index = {key: number for number, key in enumerate(sorted(spelling))}
        self.names = [spelling[key] for key in self.index]
        _warn_of_case_twins(self.names)
        warn_if_misread_elsewhere(self.names)

        # Only labels that outnumber the species can be the names of genes.
        may_be_genes = assignment.has_replaced_names or len(keys) >= 2 * self.n_species
        if may_be_genes and not collection.repeats_are_told:
            warn_of_repeated_families(collection, ends is not None)

        self.workers, self.weights, self.family_ends = workers, weights, ends
        self.n_leaves, self.species_method = assignment.n_leaves, assignment.method
        self.locations, self.tree_names = collection.locations, collection.tree_names
        self.paths, self.target = collection.paths, collection.target
        self.map_paths: list[str] = []
        numbers = [self.index[key] for key in keys]
        self.genes = _core.Genes(collection.forest) if collection.has_gene_names else None
        self.samples = assignment.sample_sheet(self.index, self.names)
        leaf_names = take_leaf_names(collection, reading.labels, assignment.individuals())
        self.families = _core.Families.take(
            workers, collection.forest, numbers, len(self.names), weights, ends
        )
        self.sampling = sampling(
            leaf_names,
            self.families,
            self.names,
            self.n_leaves,
            reading.labels.individuals,
            workers,
        )
        self.individuals = self.sampling.individuals
        if self.individuals:
            self.families = self.individuals.adopt(workers, self.families)
        self.is_canonical = reading.searches_canonically or self.individuals is not None
        self.remarks = [*collection.remarks, *self.sampling.remarks]
        self.withheld_warnings = collection.withheld_warnings

    @classmethod
    def load(
        cls,
        source: object,
        reading: Reading,
        workers: _core.Workers,
        tree: SingleTree | None = None,
        guides: Collection[str] = (),
    ) -> "Dataset":
        collection = read_gene_trees(source, reading, workers)
        collection.raise_errors()
        assignment = Assignment(collection, reading.labels, set(tree.keys) if tree else (), guides)
        ends = family_ends(collection, reading.family_per_file)
        weights = weights_of_trees(reading.weights, collection.forest.weights(), ends)
        dataset = cls(collection, assignment, weights, ends, reading, tree)
        species = reading.labels.species
        maps = species if isinstance(species, list | tuple) else [species]
        dataset.map_paths = paths_among(maps)
        dataset.paths += paths_among([*maps, reading.weights, reading.labels.samples])
        dataset.paths += tree.paths if tree else []
        dataset.target = _target(collection.target, species, tree)
        return dataset

    @property
    def species(self) -> SpeciesSet:
        return SpeciesSet(self.names, self.index, self.excluded, self._species_rule)

    @lazy
    def one_of_each(self) -> _core.Families:
        """The families with one individual of each species, so that a repeated species is a gene copy."""
        if not self.individuals:
            return self.families
        return self.individuals.one_of_each(self.workers)

    @lazy
    def plain(self) -> _core.Problem:
        """The problem under the paper's criterion."""
        return self.families.reduce(self.workers, canonical=self.is_canonical)

    @lazy
    def _whole_weights(self) -> bool:
        return all(weight.is_integer() and weight < 2**31 for weight in set(self.weights))

    def number(self, value: float) -> float:
        """An int where whole weights make the value whole, and free of rounding noise otherwise."""
        return int(value) if self._whole_weights and value.is_integer() else float(f"{value:.15g}")

    def score(self, shape: Shape, problem: _core.Problem | None = None) -> float:
        distances = _core.distances(self.workers, problem or self.plain, shape)
        return self.number(fsum(map(mul, distances.values, self.weights)))

    def weighted(self, distances: list[float]) -> Scores:
        shares = list(map(mul, distances, self.weights))
        # Few of the shares differ, and `number` is slow next to a small run.
        tidy = {share: self.number(share) for share in set(shares)}
        return Scores(self.number(fsum(shares)), list(map(tidy.__getitem__, shares)))


def _target(genes: Target, species: object, tree: SingleTree | None) -> Target:
    """A species tree object decides first, then a taxon mapping, then the gene trees."""
    mapped = getattr(species, "range_taxon_namespace", None)
    namespaces = genes.namespaces if mapped is None else (mapped, *genes.namespaces)
    if tree and tree.is_object:
        return Target(tree.target.library, tree.target.namespaces + namespaces)
    return Target(genes.library, namespaces)


def _refuse_missing_species(tree: SingleTree, keys: list[str], assignment: Assignment) -> None:
    known = set(tree.keys)
    if lacking := [label for label, key in enumerate(keys) if key not in known]:
        names = list(dict.fromkeys(assignment.species[label] for label in lacking))
        raise InputError(
            f"{tree.where} lacks {counted(len(names), 'species', 'species')} of the gene trees: "
            f"{some_of(names)}{near_matches(names, tree.names)}. The first is in "
            f"{assignment.first_use(lacking[0])}; add them to the species tree, or drop them with "
            f"{option('exclude')}; or if these are "
            f"genes, give their species with {option('species')} or {option('species_field')}"
        )


def _warn_of_case_twins(names: list[str]) -> None:
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(name_key(name).casefold(), []).append(name)
    twins = [" and ".join(map(repr, group)) for group in spellings.values() if len(group) > 1]
    if twins:
        warn(
            f"{listed(twins, 5)} differ only in letter case and count as different "
            "species; if they are one, spell them alike"
        )
