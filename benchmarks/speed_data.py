"""Large inputs of the shapes that users have, simulated quickly under the coalescent."""

from __future__ import annotations

import math
import random
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import count, pairwise

Lineage = tuple[str, float]  # Its Newick text, and the height of its top node.

# In the species tree's unit, in which a species lives for 1 before it splits.
_COALESCENCE = 0.25


class Simulator:
    """The species are numbered along the tree, so a clade is a run of numbers."""

    def __init__(self, n_species: int, seed: int = 0, coalescence: float = _COALESCENCE) -> None:
        self.rng, self.n_species, self._coalescence = random.Random(seed), n_species, coalescence
        # Where each species parts from the next: the heights of a Yule tree, in any order.
        self._gaps = [self.rng.expovariate(1) for _ in range(n_species - 1)]
        self._rate = 1.0

    def _joined(self, a: Lineage, b: Lineage, height: float) -> Lineage:
        def edge(text: str, top: float) -> str:
            span = (height - top) * self.rng.uniform(0.5, 1.5)
            support = round(100 * (1 - math.exp(-8 * span))) if text[0] == "(" else ""
            return f"{text}{support}:{span * self._rate:.6f}"

        return f"({edge(*a)},{edge(*b)})", height

    def _coalesced(self, lineages: list[Lineage], now: float, until: float) -> list[Lineage]:
        while (size := len(lineages)) > 1:
            now += self.rng.expovariate(size * (size - 1) / 2 / self._coalescence)
            if now > until:
                break
            a, b = (lineages.pop(self.rng.randrange(len(lineages))) for _ in range(2))
            lineages.append(self._joined(a, b, now))
        return lineages

    def _locus(self, species: Sequence[int]) -> Lineage:
        ordered = sorted(set(species))
        heights = [max(self._gaps[a:b]) for a, b in pairwise(ordered)]
        waiting: list[tuple[list[Lineage], float]] = []
        for number, height in zip(ordered, [*heights, math.inf], strict=True):
            lineages, now = [(f"s{number}", 0.0)], 0.0
            while waiting and waiting[-1][1] < height:
                earlier, split = waiting.pop()
                lineages, now = earlier + self._coalesced(lineages, now, split), split
            waiting.append((self._coalesced(lineages, now, height), height))
        return waiting[0][0][0]

    def family(self, copies: Sequence[Sequence[int]]) -> str:
        """Each copy has the species given, and arose by a duplication before them all."""
        self._rate = 0.05 * self.rng.lognormvariate(0, 0.5)
        loci = [self._locus(species) for species in copies]
        return self._coalesced(loci, max(top for _, top in loci), math.inf)[0][0] + ";\n"

    def neighbours(self, size: int, among: int) -> list[int]:
        """`size` species from a stretch of the tree that has `among`."""
        among = min(among, self.n_species)
        first = self.rng.randrange(-among // 2, self.n_species - among // 2)
        first = min(max(first, 0), self.n_species - among)
        return self.rng.sample(range(first, first + among), size)


def dense(n_species: int, n_families: int) -> Iterator[str]:
    """Each family has most of the species, and a second copy in a fifth of them."""
    simulator = Simulator(n_species)
    for _ in range(n_families):
        sizes = (4 * n_species // 5, n_species // 5)
        yield simulator.family([simulator.neighbours(size, n_species) for size in sizes])


def uneven(n_species: int = 200, n_families: int = 20_000) -> Iterator[str]:
    """Like orthogroups: mostly small, and a few with thousands of genes."""
    simulator = Simulator(n_species)
    for _ in range(n_families):
        size = min(4 + int(simulator.rng.lognormvariate(3, 1.4)), 5000)
        n_copies = 1 + size // n_species + simulator.rng.randrange(1 + size // 20) % 3
        each = size // n_copies
        among = int(each / simulator.rng.uniform(0.3, 1))
        yield simulator.family(
            [simulator.neighbours(each, among)]
            + [simulator.neighbours(each, n_species) for _ in range(n_copies - 1)]
        )


def sparse(n_species: int) -> Iterator[str]:
    """Like a supertree's sources: as many as species, each small and mostly of close relatives."""
    simulator = Simulator(n_species)
    for _ in range(n_species):
        size = simulator.rng.randint(8, 40)
        strangers = simulator.neighbours(size // 8, n_species)
        yield simulator.family([simulator.neighbours(size - size // 8, 3 * size) + strangers])


def gene_names(n_families: int = 172) -> Iterator[str]:
    """Families of 29 species in which most leaves have kept a name of their own."""
    simulator, numbers = Simulator(29), count()

    def renamed(species: re.Match[str]) -> str:
        return species[0] if simulator.rng.random() < 0.1 else f"g{next(numbers)}"

    for _ in range(n_families):
        copies = [simulator.neighbours(23, 29) for _ in range(simulator.rng.randint(2, 14))]
        yield re.sub(r"s\d+", renamed, simulator.family(copies))


def plant_genomes(n_families: int = 20_000) -> Iterator[str]:
    """Like the orthogroups of 58 flowering plants: old copies, and many young ones in one species."""
    simulator = Simulator(58)
    rng = simulator.rng

    def with_young_copies(tip: re.Match[str]) -> str:
        text, length = tip[1], float(tip[2])
        while rng.random() < 0.25:
            age = length * rng.random()
            text, length = (
                f"({text}:{age:.6f},{tip[1]}:{age:.6f}){rng.randint(50, 100)}",
                length - age,
            )
        return f"{text}:{length:.6f}"

    for _ in range(n_families):
        size = min(4 + int(rng.lognormvariate(3.6, 1.1)), 2000)
        n_copies = 1 + size // 45
        copies = [simulator.neighbours(size // n_copies, 58) for _ in range(n_copies)]
        yield re.sub(r"(s\d+):([\d.]+)", with_young_copies, simulator.family(copies))


def radiation(n_loci: int = 35_100) -> Iterator[str]:
    """Like loci of 333 young species: one copy each, many missing, and heavy lineage sorting."""
    simulator = Simulator(333, coalescence=1.0)
    for _ in range(n_loci):
        yield simulator.family([simulator.neighbours(simulator.rng.randint(20, 313), 333)])


def _species_name(number: int) -> str:
    """Like Phytozome's `Athaliana`."""
    rng = random.Random(number)
    syllables = (rng.choice("bcdlmnprstv") + rng.choice("aeiou") for _ in range(4))
    return chr(ord("A") + number % 26) + "".join(syllables)


def with_names(trees: Iterable[str], genes: bool) -> Iterator[str]:
    """Leaves named for their species, or for their genes in the manner of several databases."""
    rng, numbers = random.Random(0), count(100_000)
    styles = (
        "XP_{0:09}.1",
        "{1}{2:02}G{0:07}.{3}",
        "evm.model.scaffold{2}.{0}",
        "TRINITY_DN{0}_c0_g{3}_i1",
    )
    name_of = cache(_species_name)

    def renamed(leaf: re.Match[str]) -> str:
        name = name_of(species := int(leaf[1]))
        if not genes:
            return name
        parts = (next(numbers), name[:3], rng.randint(1, 20), rng.randint(1, 3))
        return f"{name}_{styles[species % len(styles)].format(*parts)}"

    return (re.sub(r"s(\d+)", renamed, tree) for tree in trees)


def map_of(trees: Iterable[str]) -> Iterator[str]:
    """For trees `with_names` of genes, in the order of the species, as proteomes are listed."""
    lines: dict[str, list[str]] = {}
    for tree in trees:
        for gene, species in re.findall(r"[(,](([A-Za-z]+)_[^:]+)", tree):
            lines.setdefault(species, []).append(f"{gene}\t{species}\n")
    yield from map("".join, lines.values())
