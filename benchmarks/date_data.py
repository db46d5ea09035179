"""Replicates for the study of dating: a dated species tree, gene trees and calibrations."""

from __future__ import annotations

import io
import math
import zlib
from random import Random
from typing import Any

import numpy as np
from Bio import Phylo

from mulrf_plugin._api.simulation.history import History, yule_tree
from mulrf_plugin._api.simulation.simulate import duplicate_and_lose
from sequences import alignment, estimate_tree

OUTGROUP, HEIGHT, SITES = "s0", 100.0, 400
RATES = ("independent", "inherited")
_N_SPECIES, _N_FAMILIES, _OUTGROUP_AGE = 25, 100, 150.0
_DUPLICATION_AND_LOSS, _COALESCENCE_TIMES = 0.002, (0.5, 4.0)
_SUBSTITUTIONS_ROOT_TO_TIP = 0.2
# Standard deviations of the log rate: of a branch, and of a tip about the ingroup's root.
_INDEPENDENT, _INHERITED = 0.35, 0.6
_LEAST, _GREATEST = (0.7, 1.0), (1.0, 1.4)


def species_tree(rng: Random) -> History:
    ingroup, tree = yule_tree(rng, _N_SPECIES, HEIGHT), History()
    for parent, time, label in zip(ingroup.parent, ingroup.time, ingroup.label, strict=True):
        tree.add(parent + 1, time + _OUTGROUP_AGE - HEIGHT, label)
    tree.add(0, _OUTGROUP_AGE, OUTGROUP)
    return tree


def branch_rates(species: History, kind: str, rng: Random) -> list[float]:
    if kind == "independent":
        return [rng.lognormvariate(0, _INDEPENDENT) for _ in species.parent]
    at_nodes, rates = [0.0], [1.0]
    for node, parent in list(enumerate(species.parent))[1:]:
        lasts = (species.time[node] - species.time[parent]) / HEIGHT
        at_nodes.append(rng.gauss(at_nodes[parent], _INHERITED * math.sqrt(lasts)))
        rates.append(math.exp((at_nodes[parent] + at_nodes[node]) / 2))
    return rates


def with_rates(gene: str, species: History, rates: list[float]) -> str:
    """Each stretch of a gene's lineage has the rate of the species' branch that it lies in."""

    def change_since(age: float, name: str) -> float:
        node, then, change = species.label.index(name), _OUTGROUP_AGE - age, 0.0
        while species.time[node] > then:
            start = species.time[species.parent[node]] if node else then
            change += rates[node] * (species.time[node] - max(start, then))
            if not node:
                break
            node = species.parent[node]
        return change

    tree = Phylo.read(io.StringIO(gene), "newick")
    depths = tree.depths()
    height = max(depths.values())
    for clade in list(tree.find_clades())[1:]:
        age, name = height - depths[clade], clade.get_terminals()[0].name
        clade.branch_length = change_since(age + clade.branch_length, name) - change_since(
            age, name
        )
    return str(tree.format("newick"))


def clades_with_ages(species: History) -> list[tuple[list[str], float]]:
    """The ingroup's, with their ages; the whole of it comes first."""
    below = [[label] if label else [] for label in species.label]
    for node in range(len(below) - 1, 0, -1):
        below[species.parent[node]] += below[node]
    ages = (_OUTGROUP_AGE - time for time in species.time)
    return [(sorted(clade), age) for clade, age in zip(below, ages, strict=True) if clade[1:]][1:]


def replicate(kind: str, number: int, seed: int, fasttree: str) -> dict[str, Any]:
    own_seed = zlib.crc32(f"dates {kind} {number} {seed}".encode())
    rng, numbers = Random(own_seed), np.random.default_rng(own_seed)
    species = species_tree(rng)
    rates, sorting = branch_rates(species, kind, rng), rng.uniform(*_COALESCENCE_TIMES)
    genes: list[str] = []
    while len(genes) < _N_FAMILIES:
        family, *_ = duplicate_and_lose(rng, species, *[_DUPLICATION_AND_LOSS] * 2)
        if len(set(family.label) - {""}) >= 4:
            true_tree = with_rates(family.newick(rng, sorting), species, rates)
            sequences = alignment(true_tree, SITES, _SUBSTITUTIONS_ROOT_TO_TIP / HEIGHT, numbers)
            genes.append(estimate_tree(sequences, fasttree) + "\n")
    clades = clades_with_ages(species)
    fossils = [clades[0], *rng.sample([clade for clade in clades[1:] if clade[1] > HEIGHT / 5], 2)]
    loose = [
        (clade, age * rng.uniform(*_LEAST), age * rng.uniform(*_GREATEST)) for clade, age in fossils
    ]
    return {
        "species_tree": species.newick(rng, 0),
        "gene_trees": "".join(genes),
        "ages": [clade for clade in clades if clade not in fossils],
        "calibrations": {"exact": [(clade, age, age) for clade, age in fossils], "loose": loose},
    }
