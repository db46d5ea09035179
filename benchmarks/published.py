"""The preset beside ASTRAL-Pro3 on published gene trees: branches, sister paths and roots.

    python benchmarks/published.py SETS [--astral-pro PROGRAM]

SETS has `published/NAME.genes.nwk.gz`, `published/roots.tsv` and `real/fungi16.all.nwk.gz`.
"""

from __future__ import annotations

import argparse
import csv
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import mulrf_plugin
import peers
from processes import markdown_table
from scoring import internal_edges, root_sides, species_of
from study_data import read_text

# Closer sisters than this, in substitutions a site, may truly be far younger than their genes.
_LONG_SEPARATED = 0.02
_SURE_ROOT, _SURE_BRANCH = 0.9, 0.95


def gene_files(sets: Path) -> dict[str, Path]:
    named = {p.name.partition(".")[0]: p for p in sorted(sets.glob("published/*.genes.nwk.gz"))}
    return named | {"fungi16": sets / "real/fungi16.all.nwk.gz"}


def _path(first: Any, second: Any) -> float:
    def heights(leaf: Any) -> Iterator[tuple[Any, float]]:
        height = 0.0
        for node in leaf.ancestor_iter(inclusive=True):
            yield node, height
            height += node.edge.length or 0

    above = dict(heights(first))
    return next(height + above[node] for node, height in heights(second) if node in above)


def sister_paths(newick: str, genes: Path) -> dict[tuple[str, str], float]:
    """For long-separated sisters, the tree's path over the median of each family's shortest path."""
    (tree,) = mulrf_plugin.read_trees(newick)
    leaves = ([c for c in node.child_nodes() if c.is_leaf()] for node in tree.internal_nodes())
    in_tree = {
        (a.taxon.label, b.taxon.label): _path(a, b) for a, b in (x for x in leaves if len(x) == 2)
    }
    found: dict[tuple[str, str], list[float]] = {pair: [] for pair in in_tree}
    for gene in mulrf_plugin.read_trees(genes):
        copies: dict[str, list[Any]] = {}
        for leaf in gene.leaf_node_iter():
            copies.setdefault(leaf.taxon.label, []).append(leaf)
        for a, b in in_tree:
            if a in copies and b in copies:
                found[a, b].append(min(_path(x, y) for x in copies[a] for y in copies[b]))
    medians = {pair: median(paths) for pair, paths in found.items() if len(paths) >= 10}
    return {pair: in_tree[pair] / path for pair, path in medians.items() if path > _LONG_SEPARATED}


def rooted_clades(sets: Path) -> list[tuple[bool, float]]:
    """For each clade whose root an outgroup gives: whether `auto` finds it, and the support."""
    with (sets / "published/roots.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    roots = []
    for row in rows:
        genes = gene_files(sets)[row["set"]]
        one, other = (set(row[side].split(",")) for side in ("one_side", "other_side"))
        rest = set(mulrf_plugin.mulrf_supertree(genes, effort="quick").species) - one - other
        result = mulrf_plugin.mulrf_supertree(genes, preset="accurate", root="auto", exclude=rest)
        roots.append((one in root_sides(result.newick()), result.root_support or 0))
    return roots


def _compared(genes: Path, astral_pro: Path) -> list[object]:
    ours = mulrf_plugin.mulrf_supertree(genes, preset="accurate").newick()
    trees = (ours, peers.astral_pro(astral_pro, read_text(genes), 1, 3600)[1] or "")
    mine, theirs = (internal_edges(tree, species_of(ours)) for tree in trees)
    disputed = [edge.label or 0 for side, edge in mine.items() if side not in theirs]
    ratios = [sister_paths(tree, genes).values() for tree in trees]
    return [
        f"{len(mine) - len(disputed)} of {len(mine)}",
        sum(posterior >= _SURE_BRANCH for posterior in disputed),
        *(f"{min(found):.2f} to {max(found):.2f}" if found else "" for found in ratios),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path)
    parser.add_argument("--astral-pro", type=Path, metavar="PROGRAM")
    options = parser.parse_args()
    warnings.simplefilter("ignore", mulrf_plugin.InputWarning)
    if options.astral_pro:
        files = gene_files(options.sets).items()
        rows = [(name, *_compared(genes, options.astral_pro)) for name, genes in files]
        header = ("", "Branches shared", "Others at 0.95", "Sister paths", "ASTRAL-Pro3's")
        print(markdown_table(header, rows))
    verdicts = [(right, support >= _SURE_ROOT) for right, support in rooted_clades(options.sets)]
    kinds = [(True, True), (True, False), (False, False), (False, True)]
    header = ("Right", "Right, doubted", "Wrong, doubted", "Wrong, silent")
    print(markdown_table(header, [list(map(verdicts.count, kinds))]))


if __name__ == "__main__":
    main()
