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
    tree = Phylo.read(io.StringIO(re.sub(r"<\d+>|x", "", mul_tree)), "newick")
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


def grampa(
    program: Path, genes: str, species_tree: str, polyploid: list[str], cap: float
) -> dict[str, Any]:
    """It is told the polyploid, since its full search is too slow. Gene trees get midpoint roots."""

    def marked(text: str) -> str:
        """Its parser fails if one name begins with another."""
        return re.sub(r"s\d+", r"\g<0>x", text)

    numbers, trees = itertools.count(), "\n".join(rooted_binary(genes)) + "\n"
    with tempfile.TemporaryDirectory() as scratch:
        source, species, output = (Path(scratch, name) for name in ("genes", "species", "out"))
        source.write_text(re.sub(r"s\d+x", lambda s: f"g{next(numbers)}_{s[0]}", marked(trees)))
        species.write_text(marked(topology(species_tree)))
        flags = ["-s", species, "-g", source, "-o", output, "-h1", marked(",".join(polyploid))]
        done = run([sys.executable, program.resolve(), *flags], cap)
        if done.status != "ok":
            return {"status": done.status}
        lines = (output / "grampa-scores.txt").read_text().splitlines()
    rows = csv.DictReader((line for line in lines if line[:1] != "#"), delimiter="\t")
    best = _allopolyploid(min(rows, key=lambda row: float(row["score"]))["labeled.tree"])
    return {
        "hybrids": [best] if best else [],
        "genome_duplications": [],
        "cpu_seconds": done.cpu_seconds,
    }
