"""A result in the layouts that ASTRAL-Pro3 writes, for the programs that read those."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._assess.assessment import Record
from .._assess.quartets import Quartets
from .._assess.species_tree import SpeciesTree
from .._core import Shape
from .._read.species_labels.label_to_species import given_names
from .._trees.names import name_key, quoted
from .._trees.shape import count_below, leaves_of, subtree_ends, to_newick

LENGTHS = ("SULength", "CULength")
_BARE, _SIMPLE = 0, 1
_NO_VOTES = Quartets((), (1 / 3,) * 3, 1 / 3, 0.0, (0.0,) * 3, 0.0, (1 / 3,) * 2)


def _hung_from(tree: SpeciesTree, top: int) -> tuple[Shape, list[int]]:
    """The tree with the clade of `top` as the last child of its root, and the old node of each edge."""
    neighbours: list[list[tuple[int, int]]] = [[] for _ in tree.parents]
    for node, parent in enumerate(tree.parents[1:], 1):
        neighbours[parent].append((node, node))
        neighbours[node].append((parent, node))
    parents, labels, old_edges = [-1], [-1], [0]
    above = tree.parents[top]
    pending = [(top, top, above, 0), (above, top, top, 0)]
    while pending:
        node, edge, source, parent = pending.pop()
        onward = [way for way in neighbours[node] if way[0] != source]
        # An old root leads straight on.
        if len(onward) != 1:
            parents.append(parent)
            labels.append(tree.labels[node])
            old_edges.append(edge)
            parent = len(parents) - 1
        pending += [(*way, node, parent) for way in reversed(onward)]
    return Shape(parents, labels), old_edges


class AstralTree:
    """As there, the tree is always rooted: on the outgroup, or else on the first species."""

    def __init__(self, record: Record, outgroup: str | None) -> None:
        tree, self._quartets = record.tree, record.votes.by_node if record.votes else []
        numbers = {name_key(name): number for number, name in enumerate(tree.species)}
        side = {numbers[name_key(name)] for name in given_names(outgroup or (), numbers)} or {0}
        shape, self._old_edges = tree.shape, [0]
        if len(numbers) > 1:
            counts = zip(count_below(shape), count_below(shape, side), strict=True)
            top = list(counts).index((len(side), len(side)))
            shape, self._old_edges = _hung_from(tree, top)
        self._tree, self._parents, self._labels = tree, shape.parents, shape.labels
        self._ends, self._names = subtree_ends(self._parents), list(map(quoted, tree.species))

    def _is_internal_branch(self, node: int) -> bool:
        return self._labels[node] < 0 and self._parents[node] > 0

    def _around(self, node: int) -> tuple[int, int, int]:
        """The left child, the right child and the sibling."""
        parent = self._parents[node]
        return (
            node + 1,
            self._ends[node + 1],
            self._ends[node] if node == parent + 1 else parent + 1,
        )

    def _below(self, node: int) -> list[int]:
        return leaves_of(self._labels[node : self._ends[node]])

    def _quartet_values(self, node: int) -> dict[str, float]:
        """Pairing 2 joins the left child with the sibling, and pairing 3 the right child."""
        found = self._quartets[self._old_edges[node]] or _NO_VOTES
        order = [0, 1, 2]
        if found.species:
            left, _, sibling = (set(self._below(part)) for part in self._around(node))
            a, _, c, _ = found.species
            if len({a, c} & (left | sibling)) == 1:
                order = [0, 2, 1]
        families = [(found.frequencies or ())[k] for k in order]
        posteriors = [(found.posterior, *(found.rival_posteriors or ()))[k] for k in order]
        shares = [count / sum(families) if any(families) else 1 / 3 for count in families]
        values = {"CULength": found.coalescent_length or 0.0, "localPP": found.posterior}
        for prefix, three in (("f", families), ("pp", posteriors), ("q", shares)):
            values |= {f"{prefix}{number}": value for number, value in enumerate(three, 1)}
        return values

    def _values(self, node: int) -> dict[str, float]:
        values = {"SULength": self._tree.length(self._old_edges[node]) or 0.0}
        return values | (self._quartet_values(node) if self._is_internal_branch(node) else {})

    def _text(self, node: int, detail: int, length: str) -> str:
        name = self._names[self._labels[node]] if self._labels[node] >= 0 else ""
        if detail == _BARE or node == 0:
            return name
        values = self._values(node)
        if detail == _SIMPLE:
            label = f"{values['localPP']:g}" if "localPP" in values else ""
        else:
            label = "'[" + ";".join(f"{key}={values[key]:g}" for key in sorted(values)) + "]'"
        part = 0.5 if self._parents[node] == 0 else 1
        return (name or label) + (f":{part * values[length]:g}" if length in values else "")

    def newick(self, detail: int, length: str) -> str:
        """`detail` is ASTRAL-Pro3's `-u`, and `length` one of `LENGTHS`."""
        nodes = range(len(self._parents))
        return to_newick(self._parents, [self._text(node, detail, length) for node in nodes])

    def _listed(self, species: Sequence[int]) -> str:
        return "{" + ",".join(self._names[number] for number in species).replace("\t", " ") + "}"

    def _outside(self, node: int) -> Iterator[int]:
        """The species beyond a node's parent, from the root down."""
        siblings = []
        while (node := self._parents[node]) > 0:
            siblings.append(self._around(node)[2])
        return (species for sibling in reversed(siblings) for species in self._below(sibling))

    def quartet_rows(self) -> str:
        """The text of `freqQuad.csv`, which has tabs between its columns, and no header."""
        branches = filter(self._is_internal_branch, range(len(self._parents)))
        lines = []
        children_first = sorted(branches, key=lambda node: (self._ends[node], -node))
        for number, node in enumerate(children_first, 1):
            left, right, sibling = (self._listed(self._below(part)) for part in self._around(node))
            outside, values = self._listed(list(self._outside(node))), self._quartet_values(node)
            total = values["f1"] + values["f2"] + values["f3"]
            pairings = (
                f"{left}|{right}#{sibling}|{outside}",
                f"{outside}|{right}#{sibling}|{left}",
                f"{left}|{outside}#{sibling}|{right}",
            )
            for k, pairing in enumerate(pairings, 1):
                numbers = (f"{value:g}" for value in (values[f"pp{k}"], values[f"f{k}"], total))
                lines.append("\t".join((f"N{number}", f"t{k}", pairing, *numbers)) + "\n")
        return "".join(lines)
