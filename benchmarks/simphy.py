"""True species trees and gene families from SimPhy (Mallo and others 2016)."""

from __future__ import annotations

import math
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import mulrf_plugin


class Clade(NamedTuple):
    """SimPhy's options for the species tree, and for the rate of substitution."""

    shape: str
    substitutions: str


# The first two have the rates of the ASTRAL-Pro and DISCO studies.
OLD = Clade("-sb f:5e-9 -st ln:21.25,0.2 -so f:1", "-su ln:-21.9,0.1")
WITHOUT_OUTGROUP = Clade("-sb f:1.8e-9 -st f:1800000337.5", "-su f:4e-10")
OF_ASTRAL_III = Clade("-sb f:1e-7 -st ln:14.70055,0.25 -so f:1", "-su ln:-17.27461,0.6931472")
_SPECIES_RATES = "-hh f:1 -hs ln:1.5,1"
_GENE_RATES = "-hl ln:1.551533,0.6931472 -hg ln:1.5,1"
_EVEN_GENE_RATES = "-hl ln:15,0.001 -hg ln:15,0.001"
_BURST_FACTORS = (0.125, 0.25, 0.5, 1, 2, 4)


def young(generations: int) -> Clade:
    return Clade(f"-sb f:1e-6 -st f:{generations} -so f:1", "-su f:2e-8")


class Model(NamedTuple):
    """Rates are in 1e-10 a generation."""

    n_species: int
    n_families: int
    population: int
    duplication: float = 0
    loss: float = 0
    transfer: float = 0
    clade: Clade = OLD
    patchy: bool = False
    bursts: bool = False
    """Whether the rates of duplication and loss differ between branches."""
    individuals: int = 1
    """Of each species. With several, the leaves are named `species@individual`."""
    missed: float = 0
    """The chance that a gene is not found."""
    most_leaves: int = 400
    """Larger families would take most of the study's time."""


def _run(program: str, options: str, species_tree: str = "") -> tuple[str, list[str]]:
    """The species tree in generations, and the gene trees."""
    with tempfile.TemporaryDirectory() as scratch:
        if species_tree:
            nexus = f"#NEXUS\nbegin trees;\ntree 1 = {species_tree}\nend;\n"
            Path(scratch, "species.nex").write_text(nexus)
            options += " -sr species.nex"
        subprocess.run([program, *options.split()], cwd=scratch, capture_output=True, check=True)
        texts = [path.read_text() for path in sorted(Path(scratch).glob("out/1/g_trees*"))]
        dated = Path(scratch, "out/1/s_tree.trees").read_text().strip()
    leaf = r"s\1@\2" if "-si" in options.split() else r"s\1"
    return dated, [re.sub(r"(\d+)_\d+_(\d+)", leaf, text.strip()) for text in texts]


def _with_bursts(dated: str, population: int, seed: int) -> str:
    """SimPhy has one rate of events a generation, so a branch gets more by having more generations.

    Its time, substitutions and coalescent units stay as they were.
    """
    rng = np.random.default_rng(seed)

    def stretched(length: re.Match[str]) -> str:
        factor = rng.choice(_BURST_FACTORS)
        return (
            f":{float(length[1]) * factor:.10f}[&pop_size={math.ceil(population * factor)},"
            f"u_mult={1 / factor},g_mult={1 / factor}]"
        )

    return re.sub(r":([\d.]+)", stretched, dated)


def _gene_trees(program: str, model: Model, seed: int, gene_rates: str) -> list[str]:
    shape, substitutions = model.clade
    shape += f" -sl f:{model.n_species}"
    rates = zip(("lb", "ld", "lt"), (model.duplication, model.loss, model.transfer), strict=True)
    events = " ".join(f"-{flag} f:{rate}e-10" for flag, rate in rates if rate)
    shared = f"-rs 1 -rg 1 -sp f:{model.population} {substitutions} -cs {seed} -v 0 -o out"
    families = f"{shared} -rl f:{model.n_families} {_SPECIES_RATES} {gene_rates} {events} -ll 4"
    if model.individuals > 1:
        families += f" -si f:{model.individuals}"
    if not model.bursts:
        return _run(program, f"{families} {shape}")[1]
    dated, _ = _run(program, f"{shared} -rl f:1 {shape}")
    return _run(program, families, _with_bursts(dated, model.population, seed))[1]


def _with_genes_missed(genes: list[str], model: Model, rng: np.random.Generator) -> list[str]:
    """In a patchy study each species has its own chance that a gene is found, a half on average."""
    trees = mulrf_plugin.read_trees(genes)
    found = {
        taxon: rng.beta(2, 2) if model.patchy else 1 - model.missed
        for taxon in trees.taxon_namespace
    }
    kept = []
    for tree in trees:
        leaves = {leaf for leaf in tree.leaf_node_iter() if rng.random() < found[leaf.taxon]}
        if len(leaves) >= 4:
            tree.filter_leaf_nodes(leaves.__contains__)
            tree.seed_node.edge.length = None
            kept.append(tree.as_string("newick").strip())
    return kept


def history(program: str, model: Model, seed: int) -> tuple[str, list[str]]:
    """The rooted species tree and the families, both in substitutions a site."""
    seed = seed % 2**31 + 1
    # With no events, no sorting and even rates, a gene tree is the species tree in substitutions.
    clean = Model(model.n_species, 1, population=2, clade=model.clade, bursts=model.bursts)
    (species_tree,) = _gene_trees(program, clean, seed, _EVEN_GENE_RATES)
    drawn = _gene_trees(program, model._replace(n_families=2 * model.n_families), seed, _GENE_RATES)
    if model.patchy or model.missed:
        drawn = _with_genes_missed(drawn, model, np.random.default_rng(seed))
    usable = [
        tree
        for tree in drawn
        if tree.count(",") < model.most_leaves and len(set(re.findall(r"s\d+", tree))) >= 4
    ]
    return species_tree, usable[: model.n_families]
