"""The clades and trees to be tested: those that the user wrote, and the groups of the table of samples."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from ... import _core
from ..._core import Shape
from ..._errors import InputError, counted, quoted, some_of, warn
from ..._spelling import option
from ..._trees import libraries
from ..._trees.flat import FlatTree
from ..._trees.names import name_key, near_matches, unquoted
from ..._trees.shape import internal_edges, leaves_of
from ..samples.sheet import SampleSheet
from ..sources import files
from ..sources.streams import encoded
from ..sources.walk import AS_WRITTEN, read_source
from ..species_labels.label_to_species import as_name
from ..species_labels.species_set import SpeciesSet
from .constraints import clade_statements, only_clade

_PIECE = re.compile(r"'(?:[^'\n]|'')*'|\[[^\]]*\]|[;\n()]|[^;\n()'\[]+|.")
_NAME = re.compile(
    r"""\s*('[^']*'|"[^"]*"|[^(\[:'"][^:]*?)\s*(?::(?![-+.\deE]+\s*[,)\[])|=(?=\s*\())"""
)


class Proposal(NamedTuple):
    name: str
    source: str
    shape: Shape
    """Unrooted. That of a clade has the other species too."""
    members: list[int] | None
    """None for a tree."""


class _Written(NamedTuple):
    name: str | None
    where: str
    content: list[str] | FlatTree


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each with its line. One ends at a semicolon, or with a line that leaves nothing open."""
    lines = dict(files.numbered_lines(text))
    lines = {number: line for number, line in lines.items() if not line.startswith("#")}
    joined = "\n".join(lines.get(number, "") for number in range(1, max(lines, default=0) + 1))
    statement, depth, line, first = "", 0, 1, 1
    for found in _PIECE.finditer(joined + "\n;"):
        piece, first = found[0], first if statement.strip() else line
        depth, line = depth + (piece == "(") - (piece == ")"), line + piece.count("\n")
        goes_on = piece == "\n" and (
            depth > 0
            or joined.startswith(",", found.end())
            or statement.rstrip().endswith(":")
            or (statement.rstrip().endswith(",") and ";" in joined)
        )
        if piece not in ";\n" or goes_on:
            statement += piece
        elif statement.strip():
            yield first, statement.strip()
            statement, depth = "", 0


def _trees(source: object, name: str | None, where: str, workers: _core.Workers) -> list[_Written]:
    collection = read_source(source, workers, AS_WRITTEN)
    try:
        collection.raise_errors()
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return [_Written(name or flat.name, where, flat) for flat in collection.flat_trees]


def _from_text(text: str, source: str, workers: _core.Workers) -> Iterator[_Written]:
    if re.match(r"(?i)[\s\ufeff]*(<|#nexus)", text):
        yield from _trees(encoded(text), None, source, workers)
        return
    for line, statement in _statements(text):
        where, named = f"{source}, line {line}", _NAME.match(statement)
        name, body = (
            (unquoted(named[1].strip('"')), statement[named.end() :])
            if named
            else (None, statement)
        )
        if re.match(r"\s*(\[[^\]]*\]\s*)*\(", body):
            yield from _trees(encoded(body + ";"), name, where, workers)
        else:
            yield _Written(
                name, where, [n for names in clade_statements(body + ";") for n in names]
            )


def _is_names(source: object) -> bool:
    items = list(source) if isinstance(source, Iterable) else [()]
    is_name = (
        isinstance(as_name(i), str) and not re.search(r"[(,;]", str(as_name(i))) for i in items
    )
    are_nested = (isinstance(i, Iterable | os.PathLike) and not isinstance(i, str) for i in items)
    return not any(are_nested) and not any(map(libraries.library_of, items)) and all(is_name)


def _written(source: object, name: str | None, workers: _core.Workers) -> Iterator[_Written]:
    where = "the hypotheses" if name is None else f"the hypothesis {quoted(name)}"
    source = list(source) if isinstance(source, Iterator) else source
    if isinstance(source, str | os.PathLike):
        text = os.fsdecode(source)
        if not files.is_inline(source, r"[(,;]"):
            text, where = files.read_text(text), files.display_name(text)
        yield from (row._replace(name=name or row.name) for row in _from_text(text, where, workers))
    elif libraries.library_of(source):
        yield from _trees(source, name, where, workers)
    elif isinstance(source, Mapping):
        for key, value in source.items():
            yield from _written(value, str(key), workers)
    elif not isinstance(source, Iterable) or isinstance(source, bytes):
        raise InputError(
            "hypotheses must be a path, text, trees, or a mapping like {'fowl': ['goose', 'duck']}"
        )
    elif _is_names(source) and (name or not all(os.path.exists(str(item)) for item in source)):
        yield _Written(name, where, [as_name(item) or "" for item in source])
    else:
        for item in source:
            yield from _written(item, name, workers)


class _Naming:
    """A name stands for a species, for a sample's species, or for a group."""

    def __init__(self, known: SpeciesSet, groups: Mapping[str, list[int]]) -> None:
        self.known, self._groups = known, groups

    def species(self, name: str) -> list[int] | None:
        """Empty for an excluded species, and None for an unknown name."""
        key = name_key(self.known.species_of(name))
        if self.known.knows(name):
            return [self.known.numbers[key]] if key in self.known.numbers else []
        return self._groups.get(name_key(name))

    def refusal(self, where: str, unknown: list[str]) -> InputError:
        near = near_matches(unknown, [*self.known.names, *self._groups])
        return InputError(
            f"{where} names species that are in no gene tree: {some_of(unknown)}{near}; correct or remove "
            "them. A clade is written like: fowl: goose, duck;"
        )

    def clade(self, names: list[str], where: str) -> list[int]:
        if not names:
            raise InputError(f"{where} has no species; write a clade like: fowl: goose, duck;")
        words = [[name] if self.species(name) is not None else name.split() for name in names]
        if unknown := [
            n for n, w in zip(names, words, strict=True) if None in map(self.species, w)
        ]:
            raise self.refusal(where, unknown)
        return sorted({s for name in words for word in name for s in self.species(word) or ()})

    def tree(self, flat: FlatTree, where: str, outgroup: set[int]) -> Shape:
        tips = {
            node: flat.names[node] or "" for node in range(len(flat.parents)) if flat.is_leaf(node)
        }
        if unknown := [name for name in tips.values() if self.species(name) is None]:
            if len(tips) - len(unknown) < 4 or (2 * len(unknown) > len(tips) and len(tips) < 8):
                raise self.refusal(where, unknown)
            warn(
                f"{where}: left out {counted(len(unknown), 'name')} that no gene tree has: "
                f"{some_of(unknown)}{near_matches(unknown, self.known.names)}"
            )
        parents, labels, image = list[int](), list[int](), {-1: -1}
        for node, parent in enumerate(flat.parents):
            image[node], species = (
                len(parents),
                (self.species(tips[node]) or []) if node in tips else [],
            )
            parents += [image[parent], *[len(parents)] * len(species)]
            labels += [-1, *species]
        in_order = Counter(species for species, _ in groupby(leaves_of(labels)))
        if apart := [self.known.names[species] for species, n in in_order.items() if n > 1]:
            raise InputError(
                f"{where} has {some_of(apart)} in several places; keep one leaf of each"
            )
        # Three species have a branch between them only once the outgroup is added.
        if len(in_order) == 3 and outgroup.isdisjoint(in_order):
            parents, labels = parents + [0] * len(outgroup), labels + sorted(outgroup)
        last = {species: node for node, species in enumerate(labels)}
        leaves = [node if species >= 0 else -1 for node, species in enumerate(labels)]
        shape = Shape(parents, leaves).restricted(
            [s if last[s] == n else -1 for n, s in enumerate(labels)]
        )
        if shape.n_leaves < 4 or not internal_edges(shape):
            raise InputError(
                f"{where}: this tree has no internal branch to test; add a species from outside, or give "
                f"{option('outgroup')}"
            )
        return shape


def _of_groups(sheet: SampleSheet, known: SpeciesSet) -> list[Proposal]:
    groups = [
        (heading, *group) for heading in sheet.groupings for group in sheet.groups(heading).items()
    ]
    times, proposals = Counter(name for _, name, _ in groups), []
    for heading, name, species in groups:
        members = sorted(known.numbers[name_key(one)] for one in species)
        unique = name if times[name] == 1 else f"{name} ({heading})"
        proposals.append(Proposal(unique, heading, _as_split(members, known), members))
    return proposals


def _as_split(members: list[int], known: SpeciesSet) -> Shape:
    n_species = len(known.names)
    return only_clade(set(members), n_species).restricted(list(range(n_species)))


def read_hypotheses(
    source: object,
    sheet: SampleSheet | None,
    known: SpeciesSet,
    outgroup: set[int],
    workers: _core.Workers,
) -> list[Proposal]:
    """The written ones come first."""
    groups, proposals = _of_groups(sheet, known) if sheet else [], list[Proposal]()
    naming = _Naming(known, {name_key(group.name): group.members or [] for group in groups})
    rows = [] if source is None else list(_written(source, None, workers))
    if source is not None and not rows:
        raise InputError(
            f"{option('hypotheses')} has none; write one a line, like: fowl: goose, duck;"
        )
    for number, (name, where, content) in enumerate(rows, 1):
        if isinstance(content, FlatTree) and not any(content.parents[1:]):
            content = [tip or "" for tip in content.names[1:]]
        if isinstance(content, FlatTree):
            shape = naming.tree(content, where, outgroup)
            proposals.append(Proposal(name or f"tree {number}", "", shape, None))
        elif members := naming.clade(content, where):
            proposals.append(
                Proposal(name or ", ".join(content), "", _as_split(members, known), members)
            )
        else:
            warn(f"{where} has only excluded species, so it was not tested")
    times = Counter(proposal.name for proposal in proposals)
    if twice := [name for name, n in times.items() if n > 1]:
        raise InputError(
            f"several hypotheses are called {some_of(twice)}; give each a name of its own"
        )
    return proposals + [
        g._replace(name=f"{g.name} ({g.source})") if g.name in times else g for g in groups
    ]
