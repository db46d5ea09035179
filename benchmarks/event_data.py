"""Replicates with a hybrid, an allopolyploid, a doubling or no event, and their truth."""

from __future__ import annotations

import json
import re
import zlib
from pathlib import Path
from typing import Any

import numpy as np

import mulrf_plugin
from sequences import alignment, estimate_tree
from study_data import read_text

KINDS = ("none", "hybrid", "allopolyploid", "doubling")
_N_SPECIES, _N_FAMILIES, _SITES = 20, 400, 300
_HEIGHT = 220.0
_SUBSTITUTIONS_ROOT_TO_TIP = 0.3
_SHARES = {"hybrid": (0.2, 0.5), "allopolyploid": (0.3, 0.7), "doubling": (0.3, 0.7)}
_COALESCENCE_TIMES = (3.0, 10.0)
_SPECIES_RATE_SPREAD = 0.5


def _with_species_rates(tree: str, rates: dict[str, float]) -> str:
    """A species is as fast in every family, so its errors do not average out."""
    return re.sub(r"(s\d+):([^,)]+)", lambda tip: f"{tip[1]}:{float(tip[2]) * rates[tip[1]]}", tree)


def replicate(kind: str, number: int, seed: int, fasttree: str) -> dict[str, Any]:
    own_seed = zlib.crc32(f"event {kind} {number} {seed}".encode())
    rng = np.random.default_rng(own_seed)
    event = (
        {"genome_event": kind, "event_share": rng.uniform(*_SHARES[kind])}
        if kind in _SHARES
        else {}
    )
    simulation = mulrf_plugin.simulate(
        n_species=_N_SPECIES,
        n_trees=_N_FAMILIES,
        condition="dl",
        seed=own_seed,
        height=_HEIGHT,
        lineage_sorting=rng.uniform(*_COALESCENCE_TIMES),
        **event,
    )
    rates = {f"s{n + 1}": rng.lognormal(0, _SPECIES_RATE_SPREAD) for n in range(_N_SPECIES)}
    genes = (_with_species_rates(tree, rates) for tree in simulation.gene_trees)
    alignments = (
        alignment(tree, _SITES, _SUBSTITUTIONS_ROOT_TO_TIP / _HEIGHT, rng) for tree in genes
    )
    root = mulrf_plugin.read_trees(simulation.species_tree)[0].seed_node
    sides = ([leaf.taxon.label for leaf in side.leaf_iter()] for side in root.child_nodes())
    truth = simulation.genome_event
    return {
        "kind": kind,
        "clade": list(truth.species) if truth else [],
        "parents": list(truth.parents) if truth else [],
        "outgroup": min(sides, key=len),
        "gene_trees": "".join(estimate_tree(a, fasttree) + "\n" for a in alignments),
    }


def stored_set(genes: Path) -> dict[str, Any]:
    """`NAME.truth.json` has the `kind`, the `clade` and its `parents`. The outgroup is `s0`."""
    truth = json.loads(genes.with_name(f"{genes.name.partition('.')[0]}.truth.json").read_text())
    return {
        "kind": {"allo": "allopolyploid", "auto": "doubling"}.get(truth["kind"], truth["kind"]),
        "clade": truth.get("clade", []),
        "parents": truth.get("parents", []),
        "outgroup": ["s0"],
        "gene_trees": read_text(genes),
    }
