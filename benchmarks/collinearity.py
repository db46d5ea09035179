"""Our ohnologs beside the collinear pairs of MCScanX, for the species of one annotation.

python benchmarks/collinearity.py TREES GENES.gff MCScanX --species-field 1-2 --outgroup NAME

GENES.gff is in MCScanX's own form. It is given each species' pairs of genes that share a family.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import mulrf_plugin
from processes import markdown_table

_HIT = "{}\t{}\t90\t100\t0\t0\t1\t100\t1\t100\t1e-50\t200\n"
Pairs = set[frozenset[str]]


def _mcscanx(options: argparse.Namespace, families: list[set[str]]) -> Pairs:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(options.genes, f"{folder}/x.gff")
        pairs = (pair for genes in families for pair in combinations(sorted(genes), 2))
        Path(folder, "x.blast").write_text("".join(_HIT.format(*pair) for pair in pairs))
        subprocess.run([options.mcscanx, f"{folder}/x"], check=True, capture_output=True)
        lines = Path(folder, "x.collinearity").read_text().splitlines()
    return {frozenset(line.split("\t")[1:3]) for line in lines if not line.startswith("#")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("trees", "genes", "mcscanx", "--species-field", "--outgroup"):
        parser.add_argument(name)
    options = parser.parse_args()
    known = {line.split()[1] for line in Path(options.genes).read_text().splitlines()}

    def gene(label: str) -> str:
        return next((word for word in re.split(r"[\W_]", label) if word in known), "")

    result = mulrf_plugin.mulrf_supertree(
        options.trees,
        preset="accurate",
        species_field=options.species_field,
        outgroup=options.outgroup,
        gene_order=options.genes,
    )
    ours: dict[str, Pairs] = defaultdict(set)
    for row in result.ohnologs:
        if all(pair := frozenset(map(gene, (row.gene, row.partner)))):
            ours[row.species].add(pair)
    trees, rows = Path(options.trees).read_text().splitlines(), []
    for species, pairs in ours.items():
        families = [set(map(gene, re.findall(f"{species}[^,:)]*", tree))) - {""} for tree in trees]
        theirs = _mcscanx(options, families)
        both = len(pairs & theirs)
        shares = (f"{both / len(found):.0%}" for found in (pairs, theirs))
        rows.append([species, len(pairs), len(theirs), *shares])
    print(
        markdown_table(
            ("Genome", "Our pairs", "MCScanX's", "Ours in theirs", "Theirs in ours"), rows
        )
    )


if __name__ == "__main__":
    main()
