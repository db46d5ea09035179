"""Genomes whose genes lie in an order, with a doubling or one of the things that mimic it."""

import random
from itertools import count

#        out, (far, (near, (a, b))), by the clade and the length of each branch
BRANCHES = {
    "root": (("out", 0.5), ("far-b", 0.1)),
    "far-b": (("far", 0.4), ("near-b", 0.1)),
    "near-b": (("near", 0.3), ("ab", 0.2)),
    "ab": (("a", 0.1), ("b", 0.1)),
}
PER_CHROMOSOME = 300


class Gene:
    """A lineage in its family's tree."""

    def __init__(self):
        self.length, self.children, self.name = 0.0, [], None

    def split(self, n=2):
        self.children = [Gene() for _ in range(n)]
        return self.children

    def newick(self, rng, extra=0.0):
        length = extra + self.length * rng.uniform(0.7, 1.3)
        if self.name:
            return f"{self.name}:{length:.4f}"
        alive = [child for child in self.children if child.is_alive()]
        if len(alive) == 1:
            return alive[0].newick(rng, length)
        return f"({','.join(child.newick(rng) for child in alive)}):{length:.4f}"

    def is_alive(self):
        return bool(self.name) or any(child.is_alive() for child in self.children)


def multiplied(times, kept=0.55):
    """Each gene keeps one copy, and some keep more."""

    def event(genes, rng):
        copies = [gene.split(times) for gene in genes]
        sure = [rng.randrange(times) for _ in genes]
        return [
            of[at]
            for at in range(times)
            for of, one in zip(copies, sure, strict=True)
            if at == one or rng.random() < kept
        ]

    return event


def burst(place):
    """`place` gives a copy's position from that of its gene."""

    def event(genes, rng):
        placed = []
        for at, gene in enumerate(genes):
            if rng.random() < 0.5:
                gene, copy = gene.split()
                placed.append((place(at, len(genes), rng), copy))
            placed.append((at, gene))
        return [gene for _, gene in sorted(placed, key=lambda entry: entry[0])]

    return event


def repeated(share, kept=1.0, run=30):
    """Runs of genes are there again, after all the chromosomes."""

    def event(genes, rng):
        genes, more = list(genes), []
        for start in range(0, len(genes) - run, run):
            for at in range(start, start + run) if rng.random() < share else ():
                if rng.random() < kept:
                    genes[at], copy = genes[at].split()
                    more.append(copy)
        return genes + more

    return event


def in_scaffolds(size):
    def event(genes, rng):
        pieces = [genes[at : at + size] for at in range(0, len(genes), size)]
        rng.shuffle(pieces)
        return [gene for piece in pieces for gene in piece]

    return event


DOUBLING = multiplied(2)
SCATTERED = burst(lambda at, size, rng: rng.uniform(0, size))
TANDEM = burst(lambda at, size, rng: at + rng.uniform(0, 4))
NEXT_DOOR = burst(lambda at, size, rng: at + 0.5)


def simulate(seed, events, n_families=900):
    """`events` has for a branch a list of (time, event), with 0 for its start and 1 for its end.

    Returns the gene trees, and each species' gene names in order."""
    rng, genomes = random.Random(seed), {}
    families = [Gene() for _ in range(n_families)]

    def evolve(name, genes, length):
        now = 0.0
        for _ in range(3):
            start = rng.randrange(len(genes) - 80)
            genes[start : start + 80] = genes[start : start + 80][::-1]
        for time, event in [*events.get(name, ()), (1, None)]:
            for gene in genes:
                gene.length += (time - now) * length
            genes, now = event(genes, rng) if event else genes, time
        genes = [gene for gene in genes if rng.random() > 0.03]
        if name not in BRANCHES:
            for at, gene in zip(count(), genes):
                gene.name = f"{name}_C{at // PER_CHROMOSOME + 1}G{10 * (at % PER_CHROMOSOME + 1)}"
            genomes[name] = [gene.name for gene in genes]
            return
        sides = zip(*(gene.split() for gene in genes), strict=True)
        for (child, time), side in zip(BRANCHES[name], sides, strict=True):
            evolve(child, list(side), time)

    evolve("root", list(families), 0)
    trees = [family.newick(rng) for family in families if family.is_alive()]
    return [tree + ";" for tree in trees if tree.count(",") > 1], genomes
