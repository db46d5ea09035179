"""The trees read so far, where each came from, and what went wrong."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from ... import _core
from ..._errors import InputError
from ..._lazy import lazy
from ..._trees import libraries
from ..._trees.flat import FlatTree, Keep, Wanted, with_field
from ..._trees.libraries import Target
from ..._trees.phyloxml import with_one_field
from .tree_locations import TreeLocation, TreeLocations

if TYPE_CHECKING:
    from ..._trees.tskit_trees import Genealogies


class WhatToRead(NamedTuple):
    tag: str = "S"
    keep: Keep = "supports"
    part: int | None = None
    """The number of a compound support that counts."""
    rule: _core.SpeciesRule | None = None
    """Gives the leaves their species as they are read."""
    roster: _core.Roster | None = None
    """Keeps the leaves' own names, which may be those of individuals."""
    keeps_names: bool = False
    """Of each gene, in spite of a rule."""

    @property
    def of_objects(self) -> Wanted:
        return Wanted(self.tag, self.keep, self.part)


class TreeCollection:
    """Trees go to `forest`, or if details are kept to `flat_trees`, as written.

    Faults are collected, so that all can be reported.
    """

    def __init__(self, workers: _core.Workers, what: WhatToRead) -> None:
        self.forest = _core.Forest()
        self.flat_trees: list[FlatTree] = []
        self.locations = TreeLocations()
        self.paths: list[str] = []
        self.passed_over: list[str] = []
        self.nested: set[str] = set()
        """The sources that were found in subfolders."""
        self.errors: list[str] = []
        self.unread: list[str] = []
        """Faults that did not stop a tree from being read."""
        self.libraries: list[str] = []
        self.repeats_are_told = self.has_gene_names = False
        self.remarks: list[str] = []
        """Lines for the summary."""
        self.withheld_warnings: list[str] = []
        """On supports, which the run itself does not use."""
        self._namespaces: dict[int, Any] = {}
        self.workers, self._what, self.roster = workers, what, what.roster
        self._details, self._n_objects = what.keep == "details", 0
        self._list_of_last_object: object = None

    def parse(self, contents: list[bytes], room: int) -> list[_core.Parsed]:
        return _core.parse(self.workers, contents, self._what, room)

    @property
    def target(self) -> Target:
        library = next(filter(libraries.can_build, self.libraries), "dendropy")
        return Target(library, tuple(self._namespaces.values()))

    @lazy
    def census(self) -> "_core.Census":
        return self.forest.census()

    @lazy
    def labels(self) -> "_core.Labels":
        return self.forest.labels()

    @lazy
    def tree_names(self) -> list[str | None]:
        return self.forest.names()

    @lazy
    def genealogies(self) -> "Genealogies":
        from ..._trees.tskit_trees import Genealogies

        return Genealogies()

    def _forget_labels(self) -> None:
        for outdated in ("census", "labels"):
            vars(self).pop(outdated, None)

    def keep_gene_names(self) -> None:
        self.forest.keep_gene_names(self.workers)
        self.has_gene_names = True

    def drop_labels(self, labels: list[int]) -> None:
        self.forest.drop_labels(self.workers, labels)
        self._forget_labels()

    def drop_individuals(self, numbers: list[int]) -> None:
        self.forest.drop_individuals(self.workers, numbers)
        self._forget_labels()

    def apply(self, rule: "_core.SpeciesRule | Callable[[str], str | None]") -> None:
        """Puts its species in place of each label for which the rule gives one."""
        if isinstance(rule, _core.SpeciesRule):
            self.forest.apply(self.workers, rule)
        else:
            self.forest.apply_function(self.workers, rule)
        self._forget_labels()

    def name_groups(self, groups: _core.MapGroups, species: list[str]) -> None:
        self.forest.name_groups(self.workers, groups, species)
        self._forget_labels()

    def sample(self, step: int) -> "TreeCollection":
        """Every so many trees, with their labels and locations alone."""
        sample, locations = TreeCollection(self.workers, self._what), self.locations
        sample.forest = self.forest.sample(step)
        for source, number in map(locations.__getitem__, range(0, len(locations), step)):
            is_new = sample.locations.sources[-1:] != [source]
            sample.locations.add(source, range(number, number + 1), starts_file=is_new)
        return sample

    def annotated_trees(self) -> list[FlatTree]:
        """`flat_trees` with phyloXML taxonomy as NHX, so that trees built from them keep their species."""

        species = iter(with_one_field([tag for flat in self.flat_trees for tag in flat.tags or ()]))
        trees = []
        for flat in self.flat_trees:
            comments = flat.comments or [[] for _ in flat.parents]
            for node, name in zip(range(len(flat.tags or ())), species, strict=False):
                if name and not comments[node]:
                    comments[node] = [with_field((), "S", name)]
            trees.append(flat._replace(comments=comments))
        return trees

    def raise_errors(self) -> None:
        if self.errors:
            more = [f"and {len(self.errors) - 10:,} more"] if len(self.errors) > 10 else []
            raise InputError("\n".join(self.errors[:10] + more))

    def add_object(self, library: str, tree: object, its_list: object) -> None:
        if library not in self.libraries:
            self.libraries.append(library)
        if library == "tskit" and not self.genealogies.takes(tree):
            return
        if (namespace := getattr(tree, "taxon_namespace", None)) is not None:
            self._namespaces.setdefault(id(namespace), namespace)
        self._n_objects += 1
        flatten = partial(libraries.flatten, library, tree, self._what.of_objects)
        starts_file = its_list is not self._list_of_last_object
        self._add_tree(flatten, TreeLocation("<objects>", self._n_objects), starts_file)
        self._list_of_last_object = its_list

    def _add_tree(
        self, flatten: Callable[[], FlatTree], location: TreeLocation, starts_file: bool
    ) -> None:
        try:
            flat = flatten()
            # With details the forest only checks the tree, so it need not be kept.
            forest = _core.Forest() if self._details else self.forest
            named = flat._replace(name=str(flat.name)) if flat.name else flat
            forest.add_tree(named, self._what.part, self.roster)
        except (ValueError, TypeError) as error:
            remedy = "" if ";" in str(error) else "; correct the tree or leave it out"
            self.errors.append(f"{location}: {error}{remedy}")
            return
        self.locations.add(
            location.source, range(location.number, location.number + 1), starts_file
        )
        if flat.unread:
            self.unread.append(f"{location}: {flat.unread}")
        if self._details:
            self.flat_trees.append(flat)

    def add_parsed(self, name: str, parsed: _core.Parsed) -> bool:
        """Whether the file was one of trees."""
        if parsed.format == "xml":
            from .xml_trees import read_xml

            try:
                trees = read_xml(parsed.text, self._what.of_objects)
            except ValueError as error:
                self.errors.append(f"{name}: {error}")
                return True
            for number, flatten in enumerate(trees, 1):
                self._add_tree(flatten, TreeLocation(name, number), starts_file=number == 1)
            return bool(trees)
        if parsed.tolerated:
            self.unread.append(f"{name}, {parsed.tolerated}")
        self.locations.add(name, range(1, parsed.n_trees + 1), starts_file=True)
        if self._details:
            self.flat_trees += _detailed_trees(parsed)
        else:
            self.forest.add_parsed(parsed)
        return parsed.n_trees > 0


def _detailed_trees(parsed: _core.Parsed) -> Iterator[FlatTree]:
    forest = _core.Forest()
    forest.add_parsed(parsed)
    labels = forest.labels()
    leaf_names = labels.names
    for index, (name, weight) in enumerate(zip(forest.names(), forest.weights(), strict=True)):
        tree = forest.detailed(index)
        named = zip(tree.shape.labels, tree.names, strict=True)
        yield FlatTree(
            tree.shape.parents,
            [leaf_names[label] if label >= 0 else inner_name for label, inner_name in named],
            # The core keeps supports in single precision.
            supports=[support and float(f"{support:.7g}") for support in tree.supports],
            tags=[labels.tags[label] if label >= 0 else None for label in tree.shape.labels],
            lengths=tree.lengths,
            comments=tree.comments,
            name=name,
            weight=weight,
            rooted=tree.rooted,
        )
