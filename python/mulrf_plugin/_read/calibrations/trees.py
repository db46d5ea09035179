"""Calibrations on a tree: MCMCTree's marks on its nodes, or the ages of a tree that is dated already."""

import re
from collections.abc import Iterator
from itertools import chain
from math import inf
from typing import NamedTuple

from ... import _core
from ..._errors import InputError, counted, quoted, some_of, warn
from ..._trees.flat import FlatTree
from ..._trees.shape import subtree_ends
from ..sources.streams import encoded
from ..sources.walk import AS_WRITTEN, read_source
from ..species_labels.species_set import SpeciesSet
from .calibration import NUMBER, Calibration, Calibrations, age_of

_SHAPE = r"[A-Za-z]\w{0,2}\s*(?:\([^()]*\)|\{[^{}]*\})"
_PIECE = rf"""'[^']*'|"[^"]*"|\[[^\]]*\]|{_SHAPE}|[^\s,;:()\[\]'"]+"""
# Names and comments, which are passed over, or all that follows a clade.
_AFTER_A_CLADE = re.compile(rf"'[^']*'|\[[^\]]*\]|\)((?:\s*(?::\s*{NUMBER}|{_PIECE}))*)")
_INTERVAL = re.compile(
    rf"""[&,:](?:95%\w*|height_95%_HPD|age_95%_HPD|CI_height)="?\{{\s*({NUMBER})\s*,\s*({NUMBER})\s*\}}""",
    re.IGNORECASE,
)
_LOOKS_LIKE_A_BOUND = re.compile(rf"\b[A-Z]\w{{0,2}}\s*[({{]|[<>@]\s*{NUMBER}")
_MOST_VALUES = {"B": 4, "L": 4, "U": 2}
# Programs round their lengths, so a dated tree's tips may differ by this share of its age.
_ROUNDING = 0.01


class _Node(NamedTuple):
    species: tuple[str, ...]
    marks: list[str]
    where: str


def _bounds(mark: str, where: str) -> tuple[float, float] | None:
    """MCMCTree's are soft, and their tails are left out here."""
    if shape := re.fullmatch(r"([A-Z]\w{0,2})\s*[({](.*)[)}]", mark):
        if shape[1] not in _MOST_VALUES:
            raise InputError(
                f"{where}: {quoted(mark)} is a distribution; give its bounds, as B(least,greatest)"
            )
        values = [age_of(value, where, -1) for value in shape[2].split(",")]
        if -1 not in values and 1 + (shape[1] == "B") <= len(values) <= _MOST_VALUES[shape[1]]:
            first, second, *_ = (*values, inf)
            return {"B": (first, second), "L": (first, inf), "U": (0, first)}[shape[1]]
    elif signs := re.fullmatch(rf"(?:>\s*({NUMBER}))?\s*(?:<\s*({NUMBER}))?", mark):
        return float(signs[1] or 0), float(signs[2] or inf)
    elif signs := re.fullmatch(rf"<\s*({NUMBER})\s*>\s*({NUMBER})", mark):
        return float(signs[2]), float(signs[1])
    elif exact := re.fullmatch(rf"[@=]\s*({NUMBER})", mark):
        return float(exact[1]), float(exact[1])
    if _LOOKS_LIKE_A_BOUND.search(mark):
        raise InputError(
            f"{where}: {quoted(mark)} is no calibration of MCMCTree's; write it like 'B(0.1,0.15)'"
        )
    return None


def _mark_of(node: _Node) -> tuple[str, str]:
    """The label that ties it to other nodes, such as #1, and the rest."""
    bare = (re.sub(r'^&!?(?:label|name)="(.*)"$', r"\1", mark) for mark in node.marks)
    tie, rest = re.findall(r"^\s*(#\d+\b)?(.*)", " ".join(bare), re.DOTALL)[0]
    return tie, rest.strip()


def _from_marks(nodes: list[_Node], name: str) -> Calibrations:
    found, tied, unread = {}, {}, []
    for at, node in enumerate(nodes):
        tie, mark = _mark_of(node)
        if bounds := _bounds(mark, node.where) if mark else None:
            as_written = mark.translate(str.maketrans("{}", "()", " "))
            found[at] = Calibration(node.species, *bounds, node.where, tie, mark=as_written)
            tied[tie] = found[at]
        elif mark:
            unread.append(mark)
    remarks = []
    for at, node in enumerate(nodes):
        if not (tie := _mark_of(node)[0]) or at in found:
            continue
        if tie in tied:
            found[at] = tied[tie]._replace(species=node.species, where=node.where)
            remarks = [
                "nodes that MCMCTree would tie to one age have the same bounds, but are not tied"
            ]
        else:
            remarks = remarks or [f"nodes that are marked like {tie} are not tied to one age"]
    if unread:
        warn(
            f"{name}: these marks on its nodes are no calibrations, and were left out: {some_of(unread)}"
        )
    return Calibrations([found[at] for at in sorted(found)], remarks)


def _ages(flat: FlatTree, name: str) -> list[float]:
    lengths = flat.lengths or [None] * len(flat.parents)
    if None in lengths[1:]:
        raise InputError(
            f"{name} holds no calibration: its tree has no mark like 'B(0.1,0.15)', and lacks the "
            "lengths of a dated tree; add one or the other"
        )
    oldest, youngest = [0.0] * len(lengths), [inf] * len(lengths)
    for node in range(len(lengths) - 1, 0, -1):
        parent, length = flat.parents[node], lengths[node] or 0
        oldest[parent] = max(oldest[parent], oldest[node] + length)
        youngest[parent] = min(
            youngest[parent], (0 if flat.is_leaf(node) else youngest[node]) + length
        )
    if oldest[0] - youngest[0] > _ROUNDING * oldest[0]:
        raise InputError(
            f"{name}: its tips lie from {youngest[0]:.4g} to {oldest[0]:.4g} from its root, so it is no "
            "dated tree of living species; give one whose lengths are times, without any fossil tips"
        )
    return [float(f"{age:.7g}") for age in oldest]


def _from_ages(
    flat: FlatTree, nodes: dict[int, _Node], name: str, known: SpeciesSet
) -> Calibrations:
    ages = _ages(flat, name)
    tips = [tip or "" for node, tip in enumerate(flat.names) if flat.is_leaf(node)]
    shared = frozenset(filter(known.keeps, tips))
    if len(shared) < 2:
        raise InputError(
            f"{name} has under two of the gene trees' species: its own are {some_of(tips, 3)}; name "
            "them as the gene trees do"
        )
    if foreign := [tip for tip in tips if not known.knows(tip)]:
        lacking = counted(len(foreign), "species", "species")
        warn(
            f"{name} has {lacking} that the gene trees lack, which were left out: {some_of(foreign)}"
        )
    # Of the nodes with the same shared species, the last is their ancestor.
    lowest = {tuple(filter(shared.__contains__, node.species)): at for at, node in nodes.items()}
    found, greatest_above = [], {-1: inf}
    for at, node in nodes.items():
        species, above = (
            tuple(filter(shared.__contains__, node.species)),
            greatest_above[flat.parents[at]],
        )
        interval = _INTERVAL.search(" ".join(node.marks))
        least, greatest = (
            sorted(map(float, interval.groups())) if interval else (ages[at], ages[at])
        )
        # A node as old as its parent is a polytomy, written as two.
        is_used = len(species) > 1 and lowest[species] == at and greatest > 0 and least < above
        greatest_above[at] = min(above, greatest) if is_used else above
        found += [Calibration(species, least, greatest, node.where, among=shared)] * is_used
    n_intervals = sum(row.least < row.greatest for row in found)
    kinds = (
        f"{counted(n_intervals, 'interval')} and {counted(len(found) - n_intervals, 'exact age')}"
    )
    labels = [m for node in nodes.values() for m in node.marks if not _INTERVAL.search(m)]
    unused = f"; its other labels, such as {quoted(labels[0])}, are not used" if labels else ""
    return Calibrations(found, [f"{name} is taken for a dated tree, with {kinds}{unused}"])


def _without_marks(text: str) -> tuple[str, list[list[str]]]:
    """MCMCTree's marks are no Newick, so each clade gets the number of its list of marks for a label."""
    marks: list[list[str]] = []

    def numbered(found: re.Match[str]) -> str:
        if found[1] is None:
            return found[0]
        pieces = re.findall(rf"(:\s*{NUMBER})|({_PIECE})", found[1])
        bare = (mark[1:-1].strip() if mark[0] in "'\"[" else mark for _, mark in pieces if mark)
        marks.append(list(filter(None, bare)))
        return f")m{len(marks) - 1}" + "".join(length for length, _ in pieces)

    return _AFTER_A_CLADE.sub(numbered, text), marks


def _the_tree(text: str, name: str) -> str:
    """Without MCMCTree's line of counts before it, and its notes after."""
    if re.match(r"(?i)\s*#nexus", text):
        return text
    tree, end, rest = re.sub(r"^\s*\d+[ \t]+\d+\s*(?=[(\[])", "", text).partition(";")
    if (rest := rest.strip()) and ("(" in rest or not rest.startswith("//")):
        warn(f"{name}: only its first tree is read, and {quoted(rest)} was left out")
    return tree + end


def _inner_nodes(flat: FlatTree, marks: list[list[str]], name: str) -> Iterator[tuple[int, _Node]]:
    tips = [tip if flat.is_leaf(node) else None for node, tip in enumerate(flat.names)]
    for node, end in enumerate(subtree_ends(flat.parents)):
        if tips[node] is None:
            species = tuple(filter(None, tips[node:end]))
            label = re.fullmatch(r"m(\d+)", flat.names[node] or "")
            where = f"{name}, the clade from {quoted(species[0])} to {quoted(species[-1])}"
            yield node, _Node(species, marks[int(label[1])] if label else [], where)


def from_tree(text: str, name: str, known: SpeciesSet, workers: _core.Workers) -> Calibrations:
    plain, marks = _without_marks(_the_tree(text, name))
    collection = read_source(encoded(plain), workers, AS_WRITTEN)
    if collection.errors:
        raise InputError(collection.errors[0].replace("<text>", name, 1))
    if len(collection.flat_trees) > 1:
        raise InputError(
            f"{name} holds {len(collection.flat_trees):,} trees; give one, or their summary"
        )
    flat = collection.flat_trees[0]
    nodes = dict(_inner_nodes(flat, marks, name))
    comments = [comment for at_node in flat.comments or () for comment in at_node]
    if not any(_LOOKS_LIKE_A_BOUND.search(mark) for mark in chain(comments, *marks)):
        return _from_ages(flat, nodes, name, known)
    if comments:
        warn(f"{name}: only clades can be calibrated, so these were left out: {some_of(comments)}")
    found = _from_marks(list(nodes.values()), name)
    tips = (tip or "" for node, tip in enumerate(flat.names) if flat.is_leaf(node))
    calibrated = {species for row in found.found for species in row.species}
    if foreign := [tip for tip in tips if tip not in calibrated and not known.knows(tip)]:
        warn(
            f"{name} has species that the gene trees lack, in no calibrated clade: {some_of(foreign)}"
        )
    return found
