"""True gene trees under each kind of event that the study tries."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from random import Random
from typing import NamedTuple

from mulrf_plugin._api.simulation.genome_event import PlacedEvent, draw_event
from mulrf_plugin._api.simulation.history import History, yule_tree
from mulrf_plugin._api.simulation.simulate import duplicate_and_lose

N_SPECIES, HEIGHT = 20, 220.0
_DUPLICATION_AND_LOSS, _MOST_MISSING = 0.002, 5
_COALESCENCE_TIMES = (3.0, 10.0)
_SECOND_PARENTS_SHARE, _KEPT_BOTH, _BURST_DUPLICATIONS = (0.2, 0.5), (0.3, 0.7), (0.3, 1.2)


class Story(NamedTuple):
    """`history` gives the species tree as one family went through it."""

    history: Callable[[Random], History]
    clade: tuple[str, ...] = ()
    parents: tuple[tuple[str, ...], ...] = ()


def _story(event: PlacedEvent) -> Story:
    return Story(event.history_of_a_family, event.record.species, event.record.parents)


def _drawn(kind: str, shares: tuple[float, float], species: History, rng: Random) -> Story:
    return _story(draw_event(rng, species, kind, rng.uniform(*shares)))


def _names(species: History, clade: int) -> tuple[str, ...]:
    below = {clade}
    below.update(node for node, parent in enumerate(species.parent) if parent in below)
    return tuple(sorted(filter(None, (species.label[node] for node in below))))


def _small_clades(species: History) -> list[int]:
    nodes = range(1, len(species.parent))
    return [n for n in nodes if species.parent[n] and 4 * len(_names(species, n)) <= N_SPECIES]


def _midway(species: History, node: int) -> float:
    return (species.time[species.parent[node]] + species.time[node]) / 2


def _second_parent(species: History, rng: Random, places: list[tuple[int, int, float]]) -> Story:
    return _story(
        PlacedEvent(species, "hybrid", rng.uniform(*_SECOND_PARENTS_SHARE), *rng.choice(places))
    )


def _near_parent(species: History, rng: Random) -> Story:
    """From the sister's sister, across one node."""
    parent = species.parent
    places = [
        (clade, donor, _midway(species, clade))
        for clade in _small_clades(species)
        for donor in range(1, len(parent))
        if parent[donor] == parent[parent[clade]] != 0
        and species.time[donor] > _midway(species, clade)
    ]
    return _second_parent(species, rng, places)


def _ghost_parent(species: History, rng: Random) -> Story:
    """An unsampled lineage, which left an older branch at least two nodes from the first parent."""
    parent = species.parent
    places = [
        (clade, donor, _midway(species, donor))
        for clade in _small_clades(species)
        for donor in range(1, len(parent))
        if species.time[donor] < species.time[parent[clade]]
        and parent[donor]
        and parent[parent[clade]] not in (0, donor, parent[donor])
    ]
    return _second_parent(species, rng, places)


def _copied(species: History, clade: int, next_split: Callable[[float], float]) -> History:
    """Each lineage on the clade's branch splits at `next_split` of the time that it began."""
    history = History()
    pending = [(node, 0) for node, parent in enumerate(species.parent) if parent == 0]
    while pending:
        node, above = pending.pop()
        if node == clade and (when := next_split(history.time[above])) < species.time[node]:
            pending += [(node, history.add(above, when))] * 2
        else:
            added = history.add(above, species.time[node], species.label[node])
            pending += [(n, added) for n, parent in enumerate(species.parent) if parent == node]
    return history


def _burst(species: History, rng: Random) -> Story:
    clade = rng.choice(_small_clades(species))
    span = species.time[clade] - species.time[species.parent[clade]]
    rate = rng.uniform(*_BURST_DUPLICATIONS) / span
    return Story(
        lambda rng: _copied(species, clade, lambda now: now + rng.expovariate(rate)),
        _names(species, clade),
    )


def _two_doublings(species: History, rng: Random) -> Story:
    """At a quarter and three quarters of a branch that lasts a fifth of the tree's height or more."""
    time, parent = species.time, species.parent
    clade = rng.choice(
        [n for n in _small_clades(species) if time[n] - time[parent[n]] > HEIGHT / 5]
    )
    start, span = time[parent[clade]], time[clade] - time[parent[clade]]
    doublings = [(start + part * span, rng.uniform(*_KEPT_BOTH)) for part in (0.25, 0.75)]

    def next_split(rng: Random, now: float) -> float:
        return next(
            (when for when, kept in doublings if when > now and rng.random() < kept), HEIGHT
        )

    return Story(
        lambda rng: _copied(species, clade, partial(next_split, rng)), _names(species, clade)
    )


def _no_event(species: History, _: Random) -> Story:
    return Story(lambda _: species)


_hybrid = partial(_drawn, "hybrid", _SECOND_PARENTS_SHARE)
# Each with the individuals of a species.
KINDS: dict[str, tuple[Callable[[History, Random], Story], int]] = {
    "none": (_no_event, 1),
    "none-individuals": (_no_event, 2),
    "burst": (_burst, 1),
    "hybrid": (_hybrid, 1),
    "hybrid-individuals": (_hybrid, 2),
    "ghost-parent": (_ghost_parent, 1),
    "near-parent": (_near_parent, 1),
    "allopolyploid": (partial(_drawn, "allopolyploid", _KEPT_BOTH), 1),
    "doubling": (partial(_drawn, "doubling", _KEPT_BOTH), 1),
    "two-doublings": (_two_doublings, 1),
}


def _sampled(family: History, missing: list[str], n_individuals: int) -> History:
    for tip, name in enumerate(list(family.label)):
        if name in missing or n_individuals > 1:
            family.label[tip] = ""
        if name and name not in missing and n_individuals > 1:
            for individual in range(n_individuals):
                family.add(tip, family.time[tip] + 1e-6, f"{name}@{individual}")
    return family


def true_families(kind: str, n_families: int, rng: Random) -> tuple[list[str], Story, list[str]]:
    """The gene trees, what happened, and the outgroup."""
    tell, n_individuals = KINDS[kind]
    species = yule_tree(rng, N_SPECIES, HEIGHT)
    story, sorting = tell(species, rng), rng.uniform(*_COALESCENCE_TIMES)
    names, trees = list(filter(None, species.label)), []
    while len(trees) < n_families:
        family, *_ = duplicate_and_lose(rng, story.history(rng), *[_DUPLICATION_AND_LOSS] * 2)
        missing = rng.sample(names, rng.randint(0, _MOST_MISSING))
        if len(set(family.label) - {"", *missing}) >= 4:
            trees.append(_sampled(family, missing, n_individuals).newick(rng, sorting))
    return trees, story, list(min(_names(species, 1), _names(species, 2), key=len))
