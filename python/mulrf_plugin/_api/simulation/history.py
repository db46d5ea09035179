"""Dated trees, of species or of genes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from random import Random


class History:
    """A dated tree. Time runs forward from 0 at the root; only living tips have a label."""

    def __init__(self) -> None:
        self.parent: list[int] = [-1]
        self.time: list[float] = [0.0]
        self.label: list[str] = [""]

    def add(self, parent: int, time: float, label: str = "") -> int:
        self.parent.append(parent)
        self.time.append(time)
        self.label.append(label)
        return len(self.parent) - 1

    def youngest_first(self) -> list[int]:
        return sorted(range(len(self.time)), key=self.time.__getitem__, reverse=True)

    def living_branches(self) -> list[int]:
        alive = [bool(label) for label in self.label]
        for node in self.youngest_first():
            if alive[node] and node:
                alive[self.parent[node]] = True
        return [node for node in range(1, len(alive)) if alive[node]]

    def newick(self, rng: Random, lineage_sorting: float) -> str:
        """The genealogy of the living tips; without sorting, lineages join where they meet."""
        arriving: list[list[tuple[str, float]]] = [[] for _ in self.parent]
        for node in self.youngest_first():
            now, lineages = self.time[node], arriving[node]
            if self.label[node]:
                lineages.append((self.label[node], now))
            top = self.time[self.parent[node]] if node else -math.inf
            while (count := len(lineages)) > 1:
                if lineage_sorting:
                    now -= rng.expovariate(count * (count - 1) / 2 / lineage_sorting)
                    if now < top:
                        break
                    rng.shuffle(lineages)
                (a, a_time), (b, b_time) = lineages.pop(), lineages.pop()
                lineages.append((f"({a}:{a_time - now:.6g},{b}:{b_time - now:.6g})", now))
            if node:
                arriving[self.parent[node]] += lineages
                lineages.clear()
        return arriving[0][0][0] + ";"


def yule_tree(rng: Random, n_species: int, height: float) -> History:
    tree = History()
    tips = [tree.add(0, 0.0), tree.add(0, 0.0)]
    now = rng.expovariate(2)
    while len(tips) < n_species:
        index = rng.randrange(len(tips))
        splitting = tips[index]
        tree.time[splitting] = now
        tips[index] = tree.add(splitting, now)
        tips.append(tree.add(splitting, now))
        now += rng.expovariate(len(tips))
    tree.time = [time * height / now for time in tree.time]
    rng.shuffle(tips)
    for number, tip in enumerate(tips, 1):
        tree.time[tip], tree.label[tip] = height, f"s{number}"
    return tree
