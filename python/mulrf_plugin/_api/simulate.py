"""Species trees and gene families, simulated by the protocol of the MulRF paper."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

from .._errors import InputError
from .._validate import choice, real_number, whole_number

if TYPE_CHECKING:
    from random import Random

Condition = Literal["none", "dl", "lgt", "both"]
CONDITIONS = get_args(Condition)

_PAPER_RATE = 0.002
_PAPER_TRANSFERS = 2
_PAPER_HEIGHT_PER_SPECIES = 4.4
_FEWEST_SPECIES = 4
_MOST_NODES = 2_000_000
_MOST_ATTEMPTS = 1000


class FamilyEvents(NamedTuple):
    """What truly happened in one family, whether or not it left a trace in the tree."""

    duplications: int
    losses: int
    transfers: int
    deleted_species: int


class Simulation(NamedTuple):
    """Rooted Newick trees with branch lengths in time, and each family's events."""

    species_tree: str
    gene_trees: list[str]
    events: list[FamilyEvents]


class _History:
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


def _yule_tree(rng: Random, n_species: int, height: float) -> _History:
    tree = _History()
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


def _duplicate_and_lose(
    rng: Random, species: _History, duplication_rate: float, loss_rate: float
) -> tuple[_History, int, int]:
    family, duplications, losses = _History(), 0, 0
    rate = duplication_rate + loss_rate
    copies_at: list[list[int]] = [[0]]
    for branch in range(1, len(species.parent)):
        entering, end = list(copies_at[species.parent[branch]]), species.time[branch]
        copies_at.append([])
        while entering:
            gene = entering.pop()
            when = family.time[gene] + rng.expovariate(rate) if rate else end
            if when >= end:
                copies_at[branch].append(family.add(gene, end, species.label[branch]))
            elif rng.random() * rate < duplication_rate:
                duplications += 1
                entering += [family.add(gene, when)] * 2
            else:
                losses += 1
            if len(family.parent) > _MOST_NODES:
                raise InputError(
                    f"a simulated family grew past {_MOST_NODES:,} nodes; "
                    "lower the duplication rate or the height"
                )
    return family, duplications, losses


def _transfer(rng: Random, family: _History) -> bool:
    """Move a random subtree onto another lineage of the same moment, if there is one."""
    time, parent = family.time, family.parent
    branches = family.living_branches()
    lengths = [time[node] - time[parent[node]] for node in branches]
    if not any(lengths):
        return False
    (moved,) = rng.choices(branches, lengths)
    when = rng.uniform(time[parent[moved]], time[moved])
    others = [n for n in branches if n != moved and time[parent[n]] < when < time[n]]
    if not others:
        return False
    donor = rng.choice(others)
    parent[moved] = parent[donor] = family.add(parent[donor], when)
    return True


def simulate(
    *,
    n_species: int = 50,
    n_trees: int = 150,
    condition: Condition = "both",
    seed: int = 0,
    height: float | None = None,
    duplication_rate: float | None = None,
    loss_rate: float | None = None,
    max_transfers: int | None = None,
    max_missing: float = 0.25,
    lineage_sorting: float = 0.0,
) -> Simulation:
    """Draw a Yule species tree and evolve gene families on it.

    Args:
        n_species: Species in the species tree, named s1, s2, ...
        n_trees: Gene families. One left with fewer than four species is drawn again.
        condition: The paper's model condition, which sets the rates not given:
            "dl" has duplication and loss, "lgt" has transfer, "both" has all three.
        seed: The same seed gives the same trees.
        height: Time from root to tips; by default the paper's: 220 for up to 50 species,
            rising to 440 for 100 or more.
        duplication_rate: Per gene and unit of time; the paper's is 0.002.
        loss_rate: Likewise.
        max_transfers: Each family has from 0 to this many transfers; the paper's is 2.
        max_missing: Each family loses from 0 to this share of the species.
        lineage_sorting: Mean time for two lineages to coalesce; 0 means no sorting.
    """
    from random import Random

    whole_number("n_species", n_species, _FEWEST_SPECIES, _MOST_NODES // 4)
    whole_number("n_trees", n_trees, 1)
    rng = Random(whole_number("seed", seed, 0))
    choice("condition", condition, CONDITIONS)
    paper_rate = _PAPER_RATE if condition in ("dl", "both") else 0.0
    if height is None:
        height = _PAPER_HEIGHT_PER_SPECIES * min(max(n_species, 50), 100)
    if max_transfers is None:
        max_transfers = _PAPER_TRANSFERS if condition in ("lgt", "both") else 0
    rates = [
        real_number(name, paper_rate if rate is None else rate, 0)
        for name, rate in (("duplication_rate", duplication_rate), ("loss_rate", loss_rate))
    ]
    real_number("height", height, 1e-9)
    whole_number("max_transfers", max_transfers, 0)
    real_number("max_missing", max_missing, 0, 1)
    real_number("lineage_sorting", lineage_sorting, 0)

    species = _yule_tree(rng, n_species, height)
    names = [label for label in species.label if label]

    def draw_family() -> tuple[str, FamilyEvents]:
        for _ in range(_MOST_ATTEMPTS):
            family, duplications, losses = _duplicate_and_lose(rng, species, *rates)
            transfers = sum(_transfer(rng, family) for _ in range(rng.randint(0, max_transfers)))
            deleted = set(rng.sample(names, rng.randint(0, int(max_missing * n_species))))
            family.label = ["" if label in deleted else label for label in family.label]
            if len(set(family.label) - {""}) >= _FEWEST_SPECIES:
                events = FamilyEvents(duplications, losses, transfers, len(deleted))
                return family.newick(rng, lineage_sorting), events
        raise InputError(
            f"{_MOST_ATTEMPTS} families in a row kept fewer than four species; "
            "lower the loss rate or the share of missing species"
        )

    families = [draw_family() for _ in range(n_trees)]
    return Simulation(
        species.newick(rng, 0.0), [tree for tree, _ in families], [e for _, e in families]
    )
