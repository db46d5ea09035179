"""Repeats the simulation study of the MulRF paper, and prints the tables of docs/accuracy.md.

    python benchmarks/study.py FOLDER [--astral-pro PROGRAM] [--duploss PROGRAM] [--spr PROGRAM]

Everything slow is kept in FOLDER, so the same command resumes an interrupted run.
"""

from __future__ import annotations

import argparse
import math
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean, stdev
from typing import Any

import mulrf_plugin
import peers
from processes import MULRF, Run, hardware, markdown_table, run
from study_data import CONDITIONS, remembered, replicate

OURS = {
    "MulRF": [],
    "`--support-weighting`": ["--support-weighting"],
    "`--decompose`": ["--decompose"],
    "`--decompose --refine`": ["--decompose", "--refine"],
}
PEERS = {
    "astral-pro": ("ASTRAL-Pro3", peers.astral_pro),
    "duploss": ("DupLoss-2", peers.duploss),
    "spr": ("SPR supertree", peers.spr_supertree),
}
# Okabe and Ito's colour-blind-safe palette.
COLOURS = ("#56B4E9", "#999999", "#009E73", "#0072B2", "#D55E00", "#E69F00", "#CC79A7")

Trial = dict[str, Any]
Results = dict[str, dict[str, list[Trial]]]  # by condition, then method


def _trial(done: Run, tree: str | None) -> Trial:
    return {"status": done.status, "cpu_seconds": done.cpu_seconds, "tree": tree}


def _ours(genes: str, flags: list[str], cap: float) -> Trial:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "genes.nwk")
        path.write_text(genes)
        done = run([MULRF, "infer", path, "--threads", 1, *flags], cap)
    return _trial(done, done.stdout if done.status == "ok" else None)


def scored(trial: Trial, truth: str) -> Trial:
    """The trial with its error in percent, if it gave a tree on all the species."""
    if not trial["tree"]:
        return trial
    leaves = [
        mulrf_plugin.read_trees(tree).taxon_namespace.labels() for tree in (trial["tree"], truth)
    ]
    if sorted(leaves[0]) != sorted(leaves[1]):
        return trial | {"status": "incomplete"}
    return trial | {"error": 100 * mulrf_plugin.rf_distance(trial["tree"], truth, normalize=True)}


def run_replicate(options: argparse.Namespace, job: tuple[str, int]) -> dict[str, Trial]:
    name, number = job
    folder = options.folder / f"seed{options.seed}" / f"{name}-{number}"
    data = remembered(
        folder / "data.json", partial(replicate, *job, options.seed, options.fasttree)
    )
    genes = data["gene_trees"]
    # Our own runs are quick, and are never kept: the code may have changed since.
    trials = {label: _ours(genes, flags, options.cap) for label, flags in OURS.items()}
    for key, (label, peer) in PEERS.items():
        program = getattr(options, key.replace("-", "_"))
        if program and (key != "spr" or CONDITIONS[name].single_copy):
            start = partial(peer, program, genes, 1, options.cap)
            trials[label] = remembered(folder / f"{key}.json", lambda start=start: _trial(*start()))
    print(f"{name} {number} done", file=sys.stderr)
    return {label: scored(trial, data["species_tree"]) for label, trial in trials.items()}


def errors_of(trials: Sequence[Trial]) -> list[float]:
    return [trial["error"] for trial in trials if "error" in trial]


def mean_and_error(values: Sequence[float]) -> tuple[float, float]:
    return mean(values), stdev(values) / math.sqrt(len(values)) if len(values) > 1 else math.nan


def error_cell(trials: Sequence[Trial]) -> str:
    unscored = Counter(trial["status"] for trial in trials if "error" not in trial)
    parts = (
        ["{:.1f} ± {:.1f}".format(*mean_and_error(errors_of(trials)))] if errors_of(trials) else []
    )
    return ", ".join(parts + [f"{count} {status}" for status, count in unscored.items()])


def time_cell(trials: Sequence[Trial]) -> str:
    over = "over " if any(trial["status"] == "timed out" for trial in trials) else ""
    return f"{over}{mean(trial['cpu_seconds'] for trial in trials):.2f}"


def methods_of(results: Results) -> list[str]:
    return list(dict.fromkeys(method for by_method in results.values() for method in by_method))


def table(results: Results, cell: Callable[[Sequence[Trial]], str]) -> str:
    rows = [
        (method, *(cell(found[method]) if method in found else "" for found in results.values()))
        for method in methods_of(results)
    ]
    return markdown_table(("", *results), rows)


def paired_table(results: Results) -> str:
    """Differences on the same replicates, which are far less noisy than the errors themselves."""
    rows = []
    others = [method for method in methods_of(results) if method not in OURS]
    for method in OURS:
        cells = []
        for other in others:
            differences = [
                ours["error"] - theirs["error"]
                for found in results.values()
                for ours, theirs in zip(found[method], found.get(other, ()), strict=False)
                if "error" in ours and "error" in theirs
            ]
            cells.append(
                "{:+.1f} ± {:.1f}".format(*mean_and_error(differences)) if differences else ""
            )
        rows.append((method, *cells))
    return markdown_table(("", *others), rows)


def plot(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4), layout="constrained")
    axes, methods = figure.subplots(), methods_of(results)
    for index, (method, colour) in enumerate(zip(methods, COLOURS, strict=False)):
        errors = [errors_of(found.get(method, ())) for found in results.values()]
        offset = (index - (len(methods) - 1) / 2) * 0.12
        if points := [(x + offset, *mean_and_error(e)) for x, e in enumerate(errors) if e]:
            marker = "o" if method in OURS else "s"
            axes.errorbar(
                *zip(*points, strict=True), fmt=marker, color=colour, label=method.strip("`")
            )
    for x in range(1, len(results)):
        axes.axvline(x - 0.5, color="#DDDDDD", linewidth=0.8)
    axes.set_xticks(range(len(results)), list(results))
    axes.set(ylabel="average topological error (%)", ylim=(-0.5, None))
    axes.legend(ncols=2, loc="upper left")
    figure.savefig(path, dpi=110)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("folder", type=Path)
    for key, (label, _) in PEERS.items():
        add(f"--{key}", type=Path, metavar="PROGRAM", help=f"runs {label} too")
    add("--fasttree", default="fasttree", metavar="PROGRAM")
    add("--conditions", nargs="+", choices=CONDITIONS, default=list(CONDITIONS))
    add("--replicates", type=int, default=8)
    add("--seed", type=int, default=0)
    add("--cap", type=float, default=300, help="seconds that a program may take on one replicate")
    add("--jobs", type=int, default=2)
    add("--plot", type=Path, help="where to save the plot")
    options = parser.parse_args(arguments)
    if not shutil.which(options.fasttree):
        parser.error("FastTree was not found; install it, or give its path with --fasttree")

    jobs = [(name, n) for n in range(1, options.replicates + 1) for name in options.conditions]
    results: Results = {name: {} for name in options.conditions}
    with ProcessPoolExecutor(options.jobs) as pool:
        for (name, _), trials in zip(
            jobs, pool.map(partial(run_replicate, options), jobs), strict=True
        ):
            for method, trial in trials.items():
                results[name].setdefault(method, []).append(trial)
    print(hardware())
    print(f"\nAverage topological error (%) ± standard error\n\n{table(results, error_cell)}")
    print(f"Our error less the other program's, over all conditions\n\n{paired_table(results)}")
    print(f"CPU seconds a replicate\n\n{table(results, time_cell)}")
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
