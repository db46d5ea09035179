"""The part of the tree that is shown: one clade or all, with some clades as triangles."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate
from math import log2
from typing import Any, NamedTuple

from ..._assess.assessment import Record
from ..._errors import InputError, quoted
from ..._spelling import option
from ..._trees.names import name_key, near_matches
from ..._trees.shape import count_below, subtree_ends
from ..appearance import Appearance, appearance, shared_values
from ..layout import lay_out
from ..species_names import Run, typeset
from .choices import Choices

EACH_GROUP = "groups"
# Two pies may touch within this share of the tree's depth.
_NEAR = 0.035


class Tip(NamedTuple):
    node: int
    name: list[Run]
    group: str | None
    rows: float
    reach: float
    """The depth of its species, or of the furthest one in its triangle."""


class Scene(NamedTuple):
    """Nodes keep their numbers in the whole tree."""

    nodes: list[int]
    """In preorder."""
    tips: list[Tip]
    """From the top."""
    rows: dict[int, float]
    depths: dict[int, float]
    colours: list[str | None]
    n_rows: float
    to_scale: bool
    appearance: Appearance
    stand_ins: dict[int, int]
    """For each node that is shown, itself, and for each one within a triangle, that."""


class _Clades:
    def __init__(self, record: Record, looks: Appearance) -> None:
        self._tree, self._looks = record.tree, looks
        self.ends = subtree_ends(record.tree.parents)

    def _members(self, name: str) -> list[int]:
        tree, key = self._tree, name_key(name.strip())
        tips = [(node, label) for node, label in enumerate(tree.labels) if label >= 0]
        for names in (self._looks.groups, tree.species, self._looks.names):
            if found := [node for node, label in tips if name_key(names[label] or "") == key]:
                return found
        return [node for node, known in enumerate(tree.node_names) if name_key(known) == key]

    def named(self, given: Any, flag: str) -> int:
        """By a group, a node, or the species that span it."""
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        names = list(map(str, given)) if is_list else [str(given)]
        names = names if is_list or self._members(names[0]) else names[0].split(",")
        members: list[int] = []
        for name in names or [""]:
            if not (found := self._members(name) if name.strip() else []):
                known = [*self._tree.node_names, *filter(None, self._looks.groups)]
                raise InputError(
                    f"{option(flag)}: {quoted(name)} is no species, group or node of this tree"
                    f"{near_matches([name], known)}; name a group, or two species that span the clade"
                )
            members += found
        node = min(members)
        while self.ends[node] <= max(members):
            node = self._tree.parents[node]
        return node


def _ingroup(record: Record, sizes: list[int]) -> int:
    tree = record.tree
    if not tree.rooted or len(sizes) < 3:
        raise InputError(
            f"{option('hide_outgroup', True)} needs a rooted tree; run it again with {option('outgroup')}"
        )
    outgroup = set(map(name_key, record.root.outgroup if record.root else ()))
    sides = [node for node, parent in enumerate(tree.parents) if parent == 0]
    return max(
        sides, key=lambda side: (outgroup.isdisjoint(map(name_key, tree.clade(side))), sizes[side])
    )


def _triangles(given: Any, clades: _Clades, groups: list[str | None]) -> set[int]:
    if given is None:
        return set()
    names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    nodes = {clades.named(name, "collapse") for name in names if name != EACH_GROUP}
    if EACH_GROUP in names and not any(groups):
        raise InputError(
            f"there are no groups to collapse; give {option('samples')}, or {option('group_by', 'genus')}"
        )
    return nodes | {node for node, group in enumerate(groups) if group and EACH_GROUP in names}


def _rows(
    nodes: list[int], children: dict[int, list[int]], tips: list[Tip], depths: dict[int, float]
) -> dict[int, float]:
    """A node lies midway between its children. If that is on a lower node, it goes between their clades."""
    ends = dict(zip((tip.node for tip in tips), accumulate(tip.rows for tip in tips), strict=True))
    rows, near = (
        {tip.node: ends[tip.node] - tip.rows / 2 for tip in tips},
        _NEAR * max(depths.values()),
    )
    by_row: dict[int, list[int]] = defaultdict(list)
    for node in (node for node in reversed(nodes) if children[node]):
        first, last = children[node][0], children[node][-1]
        middle, ends[node] = (rows[first] + rows[last]) / 2, ends[last]
        others = (other for step in (-1, 0, 1) for other in by_row[int(middle) + step])
        is_taken = any(
            abs(rows[o] - middle) < 0.7 and abs(depths[o] - depths[node]) < near for o in others
        )
        rows[node] = ends[first] if is_taken else middle
        by_row[int(rows[node])].append(node)
    return rows


def set_scene(record: Record, choices: Choices) -> Scene:
    tree, looks, layout = record.tree, appearance(record), lay_out(record.tree)
    sizes, clades = count_below(tree.shape), _Clades(record, looks)
    is_tip = [label >= 0 for label in tree.labels]
    groups, colours = shared_values(tree, looks.groups), shared_values(tree, looks.colours)
    top = _ingroup(record, sizes) if choices.hide_outgroup else 0
    top = top if choices.clade is None else clades.named(choices.clade, "clade")
    triangles, stand_ins = _triangles(choices.collapse, clades, groups) - {top}, {top: top}
    for node in range(top + 1, clades.ends[top]):
        above = stand_ins[tree.parents[node]]
        stand_ins[node] = above if above in triangles else node
    nodes = [node for node in stand_ins if stand_ins[node] == node]
    children = {node: [] if node in triangles else layout.children[node] for node in nodes}
    ends = sorted((node for node in nodes if not children[node]), key=layout.rows.__getitem__)

    to_scale = layout.to_scale and not choices.cladogram
    depths = {node: layout.depths[node] - layout.depths[top] for node in stand_ins}
    if not (to_scale := to_scale and any(depths.values())):
        steps = dict.fromkeys(stand_ins, 0)
        for node in reversed(nodes):
            steps[node] = max(
                (steps[child] + 1 for child in children[node]), default=int(not is_tip[node])
            )
        depths = {node: float(steps[top] - steps[node]) for node in stand_ins}

    n_members = Counter(looks.groups)

    def tip(node: int) -> Tip:
        reach = max(depths[lower] for lower in range(node, clades.ends[node]))
        if is_tip[node]:
            shown, group = looks.names[tree.labels[node]], groups[node]
            # A genus of one species is named already.
            is_told = group and shown.startswith(group) and n_members[group] == 1
            return Tip(node, typeset(shown), None if is_told else group, 1, reach)
        group = groups[node]
        name = looks.group_runs(group) if group else typeset(tree.node_names[node])
        size = Run(f"({sizes[node]:,})", is_italic=False)
        return Tip(node, [*name, size], None, 1 + log2(sizes[node]) / 3, reach)

    tips = list(map(tip, ends))
    rows = _rows(nodes, children, tips, depths)
    if choices.collapse is not None and any(groups[node] for node in triangles):
        # A lone species among the triangles has its group in its colour, and needs no bar.
        named = {groups[node] for node in triangles}
        are_all = all(
            tip.group in named or not tip.group or n_members[tip.group] == 1 for tip in tips
        )
        tips = [tip._replace(group=None) for tip in tips] if are_all else tips
    n_rows = sum(tip.rows for tip in tips)
    return Scene(nodes, tips, rows, depths, colours, n_rows, to_scale, looks, stand_ins)
