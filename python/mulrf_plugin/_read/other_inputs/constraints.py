"""Constraints, as clade lists or a partly resolved tree, turned into one tree to display."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

from ... import _core
from ..._core import Shape
from ..._errors import InputError, some_of, warn
from ..._trees import libraries
from ..._trees.names import name_key, unquoted
from ..._trees.shape import count_below, internal_edges, leaves_of, subtree_ends
from ..._trees.splits import Splits
from ..sources import files
from ..sources.streams import encoded
from ..species_labels.label_to_species import as_name
from ..species_labels.species_set import SpeciesSet
from .single_trees import SingleTree, species_numbers

_STARTS_AS_TREE = re.compile(
    r"\s*(\d+(\s+\d+)?\s*[\r\n]\s*|# [^\r\n]*[\r\n]\s*|\[[^\]]*\]\s*)*(\(|<|#nexus)", re.IGNORECASE
)
_TOKEN = re.compile(r"\[[^\]]*\]|'(?:[^']|'')*'|[;\r\n]|[^\s,;\[][^,;\[\t\r\n]*")


def clade_statements(text: str) -> list[list[str]]:
    """A clade ends at a semicolon or a line end. With semicolons, a comma continues the line."""
    joined = "\n".join(line for _, line in files.numbered_lines(text) if not line.startswith("# "))
    if ";" in joined:
        joined = re.sub(r"\s*,\s*", ",", joined)
    clades: list[list[str]] = [[]]
    for token in _TOKEN.findall(joined):
        if token in ";\r\n":
            clades.append([])
        elif token[0] != "[" and (name := unquoted(token.strip().strip('"').strip())):
            clades[-1].append(name)
    return [clade for clade in clades if clade]


def _tree_of_clades(clades: list[list[str]], known: SpeciesSet, where: str) -> Shape:
    index = known.numbers
    clades = [[name for name in clade if name_key(name) not in known.excluded] for clade in clades]
    species_numbers([name for clade in clades for name in clade], index, where, can_exclude=True)
    everyone = frozenset(index.values())
    sides: dict[frozenset[int], list[str]] = {}
    for clade in clades:
        members = frozenset(index[name_key(name)] for name in clade)
        if 1 < len(members) < len(everyone) - 1:
            sides[everyone - members if 0 in members else members] = clade
        else:
            warn(f"{where}: the clade {some_of(clade)} is in every unrooted tree")
    # Seen from species 0, compatible splits nest; each goes under the smallest that holds it.
    ordered = [everyone, *sorted(sides, key=len, reverse=True)]
    innermost = dict.fromkeys(everyone, 0)
    children: list[list[int]] = [[] for _ in ordered]
    for number, side in enumerate(ordered[1:], 1):
        holders = {innermost[species] for species in side}
        if len(holders) > 1:
            rival = next(ordered[holder] for holder in holders if not side <= ordered[holder])
            raise InputError(
                f"{where}: the clades ({some_of(sides[rival], 8)}) and ({some_of(sides[side], 8)}) "
                "contradict each other, since they overlap and neither contains the other; "
                "change or remove one"
            )
        children[holders.pop()].append(number)
        innermost.update(dict.fromkeys(side, number))
    for species, holder in innermost.items():
        children[holder].append(~species)
    parents: list[int] = []
    labels: list[int] = []
    pending = [(0, -1)]
    while pending:
        item, parent = pending.pop()
        pending += [(child, len(parents)) for child in (children[item] if item >= 0 else ())]
        parents.append(parent)
        labels.append(~item if item < 0 else -1)
    return Shape(parents, labels)


class Constraints:
    """As they were written: lists of names, or a tree."""

    def __init__(self, source: object, workers: _core.Workers) -> None:
        self._where = "the constraint"
        self._clades: list[list[str]] | None = None
        if isinstance(source, str | os.PathLike):
            text = path = os.fsdecode(source)
            if not files.is_inline(source, r"[(,;]"):
                text = files.read_text(path)
                self._where = f"the constraint file {files.display_name(path)}"
            self._clades = None if _STARTS_AS_TREE.match(text) else clade_statements(text)
            if self._clades == []:
                raise InputError(
                    f"{self._where} is empty; write one clade a line, like: goose, duck;"
                )
            source = encoded(text)
        elif not libraries.library_of(source):
            self._clades = _listed_clades(source)
        if self._clades is None:
            self._tree = SingleTree(source, self._where, workers).single_copy()

    @property
    def keys(self) -> list[str]:
        if self._clades is None:
            return self._tree.keys
        return [name_key(name) for clade in self._clades for name in clade]

    def shape(self, known: SpeciesSet) -> Shape:
        if self._clades is not None:
            return _tree_of_clades(self._clades, known, self._where)
        tree = self._tree.drop(known.excluded)
        species_numbers(tree.names, known.numbers, self._where, can_exclude=True)
        shape = tree.shape(known.numbers)
        if not internal_edges(shape):
            warn(
                f"{self._where}: this tree has no internal branch, so it constrains nothing; to make "
                "species a clade among all others, list them without parentheses: goose, duck;"
            )
        return shape


def _listed_clades(source: object) -> list[list[str]]:
    listed = list(source) if isinstance(source, Iterable) else [None]
    if not all(isinstance(c, Iterable) and not isinstance(c, str) for c in listed):
        raise InputError(
            "constraints must be a path, text, a tree, or clades like [['goose', 'duck']]"
        )
    return [[as_name(name) or "" for name in clade or ()] for clade in listed]


def only_clade(clade: set[int], n_species: int) -> Shape:
    """The constraint that keeps these species together, and nothing else."""
    others = [species for species in range(n_species) if species not in clade]
    return Shape([-1, 0, *[1] * len(clade), *[0] * len(others)], [-1, -1, *sorted(clade), *others])


def refuse_contradiction(
    constraint: Shape, tree: Shape, names: list[str], where: str, workers: _core.Workers
) -> None:
    """Refuses a tree that has a split against the constraint, on the species they share."""
    shared = sorted(set(leaves_of(constraint.labels)) & set(leaves_of(tree.labels)))
    if len(shared) < 4:
        return
    numbers = [-1] * len(names)
    for number, species in enumerate(shared):
        numbers[species] = number
    wanted = constraint.restricted(numbers)
    problem = _core.Families.of_shape(tree.restricted(numbers), len(shared)).reduce(workers)
    sizes, ends = count_below(wanted), subtree_ends(wanted.parents)
    for node, counts in enumerate(_core.branch_counts(workers, problem, wanted)):
        if counts.conflicting:
            inside = set(leaves_of(wanted.labels[node : ends[node]]))
            small = 2 * sizes[node] <= len(shared)
            clade = [names[s] for k, s in enumerate(shared) if (k in inside) == small]
            raise InputError(
                f"{where} contradicts the constraints: it does not keep {some_of(clade, 8)} "
                "together; change one of the two"
            )


def displaying_branches(constraint: Shape, tree: Shape) -> list[list[int]]:
    """For each split of the constraint, the nodes of `tree` whose edges display it."""
    sides = Splits(leaves_of(constraint.labels)).by_node
    labelled = zip(sides(constraint)[1:], constraint.labels[1:], strict=True)
    nodes: dict[int, list[int]] = {side: [] for side, label in labelled if label < 0}
    for node, side in enumerate(sides(tree)):
        nodes.get(side, []).append(node)
    return list(nodes.values())
