"""How good the lengths, posteriors and roots are, on the replicates that `study.py` has kept.

    python benchmarks/measures.py FOLDER [--genomes] [--plot FILE]

FOLDER is that of a SimPhy study in which ASTRAL-Pro3 ran.
"""

from __future__ import annotations

import argparse
import json
import warnings
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from statistics import mean
from typing import Any

import mulrf_plugin
from processes import markdown_table
from scoring import length_error, posteriors, root_sides
from study_data import GENOMES, SIMPHY
from study_report import ACCURATE, mean_and_error

Branches = list[tuple[float, bool]]
ASTRAL = "ASTRAL-Pro3"
_BINS = (0, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1.01)
_SURE_ROOT = 0.9


def examine(folder: Path) -> dict[str, Any]:
    data = json.loads((folder / "data.json").read_text())
    results = {
        root: mulrf_plugin.mulrf_supertree(data["gene_trees"], preset="accurate", root=root)
        for root in ("auto", "dup-loss")
    }
    truth = data["species_tree"]
    roots = {
        root: (root_sides(result.newick())[0] in root_sides(truth), result.root_support)
        for root, result in results.items()
    }
    theirs = json.loads((folder / "astral-pro.json").read_text())["tree"]
    trees = {ACCURATE: results["auto"].newick(), ASTRAL: theirs}
    if folder.name.rpartition("-")[0] in GENOMES:
        error_free = mulrf_plugin.mulrf_supertree(data["true_trees"], preset="accurate")
        trees["The preset, from error-free gene trees"] = error_free.newick()
    return {"truth": truth, "roots": roots, "trees": trees}


def length_table(replicates: Sequence[dict[str, Any]]) -> str:
    """Each tree is scored on the true branches that it has."""
    errors = {
        method: [length_error(one["trees"][method], one["truth"]) for one in replicates]
        for method in (ACCURATE, ASTRAL)
    }
    errors["Difference"] = [ours - theirs for ours, theirs in zip(*errors.values(), strict=True)]
    cells = ["{:.3f} ± {:.3f}".format(*mean_and_error(values)) for values in errors.values()]
    return markdown_table(("", *errors), [("Mean absolute log10 error", *cells)])


def posterior_table(branches: dict[str, Branches]) -> str:
    rows = []
    for method, found in branches.items():
        sure = [right for posterior, right in found if posterior >= 0.95]
        between = [pair for pair in found if 0.5 <= pair[0] < 0.95]
        claimed, right = map(mean, zip(*between, strict=True))
        wrong = [sum(p >= least and not ok for p, ok in found) for least in (0, 0.95, 0.99)]
        counts = (len(found), f"{len(sure) / len(found):.1%}", *wrong)
        rows.append((method, *counts, f"{claimed:.2f}", f"{right:.2f}"))
    header = ("", "Branches", "0.95 or more", "Wrong", "Wrong at 0.95", "Wrong at 0.99")
    return markdown_table((*header, "0.5 to 0.95: mean", "Of those, right"), rows)


def root_table(replicates: Sequence[dict[str, Any]]) -> str:
    kinds = [(True, True), (True, False), (False, False), (False, True)]
    rows = []
    for root in ("auto", "dup-loss"):
        found = [one["roots"][root] for one in replicates]
        verdicts = [(right, support >= _SURE_ROOT) for right, support in found]
        rows.append((f"`--root {root}`", *map(verdicts.count, kinds)))
    return markdown_table(("", "Right", "Right, doubted", "Wrong, doubted", "Wrong, silent"), rows)


def plot(branches: dict[str, Branches], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.4), layout="constrained")
    panels = figure.subplots(1, len(branches), sharey=True)
    for axes, (method, found) in zip(panels, branches.items(), strict=True):
        bins = [[pair for pair in found if low <= pair[0] < high] for low, high in pairwise(_BINS)]
        bins = [pairs for pairs in bins if len(pairs) > 1]
        claimed = [mean(posterior for posterior, _ in pairs) for pairs in bins]
        right, errors = zip(
            *(mean_and_error([ok for _, ok in pairs]) for pairs in bins), strict=True
        )
        axes.plot([0.3, 1], [0.3, 1], ":", color="grey")
        axes.errorbar(claimed, right, errors, fmt="o", color="#0072B2")
        axes.set(title=method.strip("`"), xlabel="mean posterior")
    panels[0].set_ylabel("share right, ± standard error")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--genomes", action="store_true", help="the replicates of 2,000 families")
    parser.add_argument("--plot", type=Path, help="where to save the calibration plot")
    options = parser.parse_args()
    warnings.simplefilter("ignore", mulrf_plugin.InputWarning)
    kept = sorted(options.folder.glob(f"seed{options.seed}/*/astral-pro.json"))
    conditions = GENOMES if options.genomes else SIMPHY
    replicates = [examine(p.parent) for p in kept if p.parent.name.rpartition("-")[0] in conditions]
    branches = {
        method: [
            pair for one in replicates for pair in posteriors(one["trees"][method], one["truth"])
        ]
        for method in replicates[0]["trees"]
    }
    print(length_table(replicates), posterior_table(branches), root_table(replicates), sep="\n")
    if options.plot:
        plot(branches, options.plot)


if __name__ == "__main__":
    main()
