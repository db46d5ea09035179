"""Replicates of each kind of event, with estimated gene trees and their truth."""

from __future__ import annotations

import json
import re
import zlib
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

from event_histories import HEIGHT, N_SPECIES, true_families
from sequences import alignment, estimate_tree
from study_data import read_text

_N_FAMILIES, _SITES = 400, 300
_SUBSTITUTIONS_ROOT_TO_TIP = 0.3
_SPECIES_RATE_SPREAD = 0.5


def _with_species_rates(tree: str, rates: dict[str, float]) -> str:
    """A species is as fast in every family, so its errors do not average out."""
    tips = r"((s\d+)(?:@\d+)?):([^,)]+)"
    return re.sub(tips, lambda tip: f"{tip[1]}:{float(tip[3]) * rates[tip[2]]}", tree)


def replicate(kind: str, number: int, seed: int, fasttree: str) -> dict[str, Any]:
    own_seed = zlib.crc32(f"event {kind} {number} {seed}".encode())
    trees, story, outgroup = true_families(kind, _N_FAMILIES, Random(own_seed))
    rng = np.random.default_rng(own_seed)
    rates = {f"s{n + 1}": rng.lognormal(0, _SPECIES_RATE_SPREAD) for n in range(N_SPECIES)}
    genes = (_with_species_rates(tree, rates) for tree in trees)
    alignments = (
        alignment(tree, _SITES, _SUBSTITUTIONS_ROOT_TO_TIP / HEIGHT, rng) for tree in genes
    )
    return {
        "kind": kind,
        "clade": list(story.clade),
        "parents": list(story.parents),
        "outgroup": outgroup,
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
