"""How far the ages are from the truth, and how often their intervals hold it, for docs/age-accuracy.md.

    python benchmarks/dates.py FOLDER --astral-pro PROGRAM --lsd2 PROGRAM --treepl PROGRAM

Everything slow is kept in FOLDER, so the same command resumes an interrupted run.
"""

from __future__ import annotations

import argparse
import io
import sys
import warnings
from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any

from Bio import Phylo

from date_data import HEIGHT, RATES, replicate
from dating_peers import Calibrations, astral_lengths, ingroup, lsd2, treepl
from mulrf_plugin import mulrf_assess
from processes import markdown_table
from study_data import remembered
from study_report import mean_and_error

Data = dict[str, Any]

_SMOOTHINGS = (0.1, 10, 1000)


def ages_in(newick: str) -> dict[frozenset[str], float]:
    tree = Phylo.read(io.StringIO(newick), "newick")
    depths = tree.depths()
    height = max(depths.values())
    return {
        frozenset(tip.name for tip in clade.get_terminals()): height - depths[clade]
        for clade in tree.get_nonterminals()
    }


def error(data: Data, ages: Mapping[frozenset[str], float]) -> float:
    """Of the uncalibrated nodes, in percent of the ingroup's age."""
    return (
        100 * mean(abs(ages[frozenset(clade)] - float(age)) for clade, age in data["ages"]) / HEIGHT
    )


def _peers(
    options: argparse.Namespace, data: Data, our_lengths: str, calibrations: Calibrations
) -> dict[str, str | None]:
    theirs = astral_lengths(options.astral_pro, data["species_tree"], data["gene_trees"])
    dated = {}
    for source, tree in (("our", our_lengths), ("ASTRAL-Pro3's", theirs)):
        dated[f"LSD2, on {source} lengths"] = tree and lsd2(options.lsd2, tree, calibrations)
        for smoothing in _SMOOTHINGS:
            name = f"treePL, on {source} lengths; {smoothing}"
            dated[name] = tree and treepl(options.treepl, tree, calibrations, smoothing)
    return dated


def _trial(options: argparse.Namespace, folder: Path, data: Data, bounds: str) -> dict[str, float]:
    calibrations = data["calibrations"][bounds]
    given = {tuple(clade): (least, greatest) for clade, least, greatest in calibrations}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = mulrf_assess(
            data["species_tree"], data["gene_trees"], lengths=True, calibrations=given
        )
    ours = {frozenset(row.species): row for row in result.ages}
    held = (
        ours[frozenset(clade)].low <= age <= ours[frozenset(clade)].high
        for clade, age in data["ages"]
    )
    compute = partial(_peers, options, data, ingroup(result.newick()), calibrations)
    peers = remembered(folder / f"peers-{bounds}.json", compute)
    if failed := [name for name, tree in peers.items() if not tree]:
        sys.exit(f"{folder.name}: no tree from {failed[0]}")
    return {
        "Ours": error(data, {clade: row.age for clade, row in ours.items()}),
        **{name: error(data, ages_in(tree)) for name, tree in peers.items()},
        "Ages within our intervals, %": 100 * mean(held),
        "Calibrations said to disagree, %": 100
        * sum("disagrees" in str(warning.message) for warning in caught)
        / len(given),
    }


def _column(trials: list[dict[str, float]]) -> dict[str, str]:
    """treePL gets whichever smoothing proved best, which a user could not know."""
    values: dict[str, list[list[float]]] = defaultdict(list)
    for name in trials[0]:
        values[name.partition(";")[0]].append([trial[name] for trial in trials])
    cells = {}
    for name, tried in values.items():
        best = min(tried, key=mean)
        cells[name] = "{:.1f} ± {:.1f}".format(*mean_and_error(best))
        if "lengths" in name:
            more = [theirs - ours for theirs, ours in zip(best, values["Ours"][0], strict=True)]
            cells[name] = "{:.1f} ({:+.1f} ± {:.1f})".format(mean(best), *mean_and_error(more))
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("folder", type=Path)
    for peer in ("--astral-pro", "--lsd2", "--treepl"):
        add(peer, type=Path, metavar="PROGRAM", required=True)
    add("--fasttree", default="fasttree", metavar="PROGRAM")
    add("--replicates", type=int, default=15)
    add("--seed", type=int, default=1)
    options = parser.parse_args()
    trials = defaultdict(list)
    for number in range(1, options.replicates + 1):
        for rates in RATES:
            folder = options.folder / f"dates{options.seed}" / f"{rates}-{number}"
            simulate = partial(replicate, rates, number, options.seed, options.fasttree)
            data = remembered(folder / "data.json", simulate)
            for bounds in data["calibrations"]:
                trials[f"{rates}, {bounds}"].append(_trial(options, folder, data, bounds))
            print(f"{folder.name} done", file=sys.stderr)
    columns = list(map(_column, trials.values()))
    print(
        markdown_table(
            ["", *trials], [[name, *(column[name] for column in columns)] for name in columns[0]]
        )
    )


if __name__ == "__main__":
    main()
