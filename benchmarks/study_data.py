"""The study's model conditions, and its replicates, each kept in a folder so a run can resume."""

from __future__ import annotations

import gzip
import json
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import mulrf_plugin
from sequences import alignment, estimate_tree, hky_alignment
from simphy import OF_ASTRAL_III, WITHOUT_OUTGROUP, Model, history, young

_SIMPHY_SITES = 150
_GENOME_SITES = 300
_DESIGN_SITES = 400
_HEIGHT = 220.0
_SUBSTITUTIONS_ROOT_TO_TIP = 0.3


class Condition(NamedTuple):
    sites: int
    model: dict[str, Any]

    @property
    def single_copy(self) -> bool:
        return self.model.get("condition") in ("none", "lgt")


PAPER = {
    "none": Condition(500, {"condition": "none"}),
    "lgt": Condition(500, {"condition": "lgt"}),
    "dl": Condition(500, {"condition": "dl"}),
    "both": Condition(500, {"condition": "both"}),
    # Harder than the paper's: short alignments, and many more transfers.
    "much-lgt": Condition(
        150, {"n_species": 30, "n_trees": 100, "loss_rate": 0.004, "max_transfers": 25}
    ),
}
SIMPHY = {
    "sorting": Model(25, 200, 470_000_000, duplication=4.9, loss=4.9),
    "duplication": Model(25, 60, 190_000_000, duplication=9, loss=4.5),
    "wide": Model(100, 50, 50_000_000, duplication=5, loss=5, clade=WITHOUT_OUTGROUP),
    "transfer": Model(40, 80, 20_000_000, duplication=4.9, loss=4.9, transfer=4.9),
    "single": Model(50, 100, 200_000_000),
    "patchy": Model(50, 200, 100_000_000, duplication=4.9, loss=4.9, patchy=True),
    "bursts": Model(25, 100, 190_000_000, duplication=4.9, loss=4.9, bursts=True),
}
GENOMES = {
    f"{name}-genome": model._replace(n_species=25, n_families=2000)
    for name, model in SIMPHY.items()
    if name not in ("wide", "duplication")  # FastTree would take hours over their large families.
}
DESIGNS = {
    "individuals": Model(30, 150, 400_000, clade=young(1_000_000), individuals=4, missed=0.1),
    "alleles": Model(30, 150, 400_000, 2000, 2000, clade=young(2_000_000), individuals=2),
    "radiation": Model(200, 200, 400_000, clade=young(500_000)),
    "prokaryote": Model(60, 150, 1_000_000, duplication=4, loss=4, transfer=30, missed=0.3),
    "sparse": Model(100, 400, 100_000_000, missed=0.85),
    "errorfree": Model(100, 50, 400_000, clade=OF_ASTRAL_III),
}
MANY_SPECIES = {
    f"{n}-species": Model(n, 50, 50_000_000, 5, 5, clade=WITHOUT_OUTGROUP, most_leaves=3 * n)
    for n in (200, 500)
}
GROUPS = {"small": SIMPHY, "genomes": GENOMES, "designs": DESIGNS, "many-species": MANY_SPECIES}
_MODELS = SIMPHY | GENOMES | DESIGNS | MANY_SPECIES


def remembered(path: Path, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """The record at `path`, computed first if need be; an interruption leaves no part of it."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        partial.write_text(json.dumps(compute()))
        partial.replace(path)
    record: dict[str, Any] = json.loads(path.read_text())
    return record


def _sites(name: str) -> int:
    if name in GENOMES or name == "prokaryote":
        return _GENOME_SITES
    return _DESIGN_SITES if name in DESIGNS else _SIMPHY_SITES


def replicate(name: str, number: int, seed: int, fasttree: str, simphy: str) -> dict[str, Any]:
    """A true species tree, and gene trees estimated from sequences that evolved within it."""
    own_seed = zlib.crc32(f"{name} {number} {seed}".encode())
    rng = np.random.default_rng(own_seed)
    if name not in PAPER:
        species_tree, genes = history(simphy, _MODELS[name], own_seed)
        alignments = (hky_alignment(tree, _sites(name), rng) for tree in genes)
    else:
        sites, model = PAPER[name]
        species_tree, genes, _ = mulrf_plugin.simulate(seed=own_seed, height=_HEIGHT, **model)
        rate = _SUBSTITUTIONS_ROOT_TO_TIP / _HEIGHT
        alignments = (alignment(tree, sites, rate, rng) for tree in genes)
    estimated = genes if name == "errorfree" else (estimate_tree(a, fasttree) for a in alignments)
    return {
        "species_tree": species_tree,
        "true_trees": "".join(tree + "\n" for tree in genes),
        "gene_trees": "".join(tree + "\n" for tree in estimated),
    }


def read_text(path: Path) -> str:
    unpack = {".gz": gzip.decompress, ".xz": lzma.decompress}.get(path.suffix, bytes)
    return unpack(path.read_bytes()).decode()


def stored_sets(folder: Path) -> dict[tuple[str, int], Path]:
    """The files `CONDITION_NUMBER.genes.nwk[.gz]`, or `.samples.nwk[.gz]`, by condition and number."""
    named = (
        (path.name.partition(".")[0].rpartition("_"), path)
        for kind in ("genes", "samples")
        for path in folder.glob(f"*_*.{kind}.nwk*")
    )
    return dict(sorted(((name, int(number)), path) for (name, _, number), path in named))


def stored_set(genes: Path) -> dict[str, Any]:
    """The truth is `CONDITION_NUMBER.species.nwk`, or else `CONDITION.agreed.nwk`."""
    stem = genes.name.partition(".")[0]
    truth = genes.with_name(f"{stem}.species.nwk")
    if not truth.exists():
        truth = genes.with_name(f"{stem.rpartition('_')[0]}.agreed.nwk")
    return {"species_tree": truth.read_text(), "gene_trees": read_text(genes)}
