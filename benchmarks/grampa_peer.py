"""GRAMPA (Thomas, Ather and Hahn 2017), with its answer in the form of ours."""

from __future__ import annotations

import csv
import io
import itertools
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

from Bio import Phylo

from peers import rooted_binary, topology
from processes import run


def _allopolyploid(mul_tree: str) -> dict[str, Any] | None:
    """The polyploid's species end in + at their first place, and in * at their second."""
    tree = Phylo.read(io.StringIO(re.sub(r"<\d+>", "", mul_tree)), "newick")
    copies = [[leaf for leaf in tree.get_terminals() if leaf.name[-1] == mark] for mark in "+*"]
    if not copies[1]:
        return None
    parents = []
    for leaves in copies:
        *_, parent, clade = tree.root, *tree.get_path(tree.common_ancestor(leaves))
        (sister,) = (child for child in parent.clades if child is not clade)
        parents.append([leaf.name.rstrip("+*") for leaf in sister.get_terminals()])
    species = [leaf.name[:-1] for leaf in copies[1]]
    return {"species": species, "parents": parents, "kind": "allopolyploid"}


def grampa(program: Path, genes: str, species_tree: str, cap: float) -> dict[str, Any]:
    """Its full search, on midpoint-rooted gene trees."""
    numbers = itertools.count()
    trees = "\n".join(rooted_binary(genes)) + "\n"
    with tempfile.TemporaryDirectory() as scratch:
        source, species, output = (Path(scratch, name) for name in ("genes", "species", "out"))
        source.write_text(re.sub(r"s\d+", lambda leaf: f"g{next(numbers)}_{leaf[0]}", trees))
        species.write_text(topology(species_tree))
        done = run(
            [sys.executable, program.resolve(), "-s", species, "-g", source, "-o", output], cap
        )
        if done.status != "ok":
            sys.exit(f"GRAMPA {done.status}")
        lines = (output / "grampa-scores.txt").read_text().splitlines()
    rows = csv.DictReader((line for line in lines if line[:1] != "#"), delimiter="\t")
    best = _allopolyploid(min(rows, key=lambda row: float(row["score"]))["labeled.tree"])
    return {
        "hybrids": [best] if best else [],
        "genome_duplications": [],
        "cpu_seconds": done.cpu_seconds,
    }
