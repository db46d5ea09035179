"""The study's model conditions, and its replicates, each kept in a folder so a run can resume."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import mulrf_plugin
from sequences import alignment, estimate_tree

_HEIGHT = 220.0
_SUBSTITUTIONS_ROOT_TO_TIP = 0.3


class Condition(NamedTuple):
    sites: int
    model: dict[str, Any]

    @property
    def single_copy(self) -> bool:
        return self.model.get("condition") in ("none", "lgt")


_SMALL = {"n_species": 30, "n_trees": 100}
CONDITIONS = {
    "none": Condition(500, {"condition": "none"}),
    "lgt": Condition(500, {"condition": "lgt"}),
    "dl": Condition(500, {"condition": "dl"}),
    "both": Condition(500, {"condition": "both"}),
    # Harder than the paper's: short alignments, and much more of one source of conflict.
    "short": Condition(100, {"n_trees": 60}),
    "sorting": Condition(150, {**_SMALL, "max_transfers": 0, "lineage_sorting": 30.0}),
    "duplication": Condition(150, {**_SMALL, "duplication_rate": 0.007, "max_transfers": 0}),
    "transfer": Condition(150, {**_SMALL, "loss_rate": 0.004, "max_transfers": 25}),
}


def remembered(path: Path, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """The record at `path`, computed first if need be; an interruption leaves no part of it."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        partial.write_text(json.dumps(compute()))
        partial.replace(path)
    record: dict[str, Any] = json.loads(path.read_text())
    return record


def replicate(name: str, number: int, seed: int, fasttree: str) -> dict[str, Any]:
    """A true species tree, and gene trees estimated from sequences that evolved within it."""
    condition = CONDITIONS[name]
    own_seed = zlib.crc32(f"{name} {number} {seed}".encode())
    truth = mulrf_plugin.simulate(seed=own_seed, height=_HEIGHT, **condition.model)
    rng, rate = np.random.default_rng(own_seed), _SUBSTITUTIONS_ROOT_TO_TIP / _HEIGHT
    alignments = (alignment(tree, condition.sites, rate, rng) for tree in truth.gene_trees)
    return {
        "species_tree": truth.species_tree,
        "gene_trees": "".join(estimate_tree(a, fasttree) + "\n" for a in alignments),
    }
