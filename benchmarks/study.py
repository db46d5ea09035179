"""Runs an accuracy study, and prints the tables of docs/accuracy.md.

    python benchmarks/study.py FOLDER --simphy PROGRAM [peers]   SimPhy's conditions
    python benchmarks/study.py FOLDER --simphy PROGRAM --group G  other groups of them
    python benchmarks/study.py FOLDER --paper [peers]            those of the MulRF paper
    python benchmarks/study.py FOLDER --sets SETS [peers]        gene trees that you have

Everything slow is kept in FOLDER, so the same command resumes an interrupted run.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import peers
from processes import MULRF, Run, hardware, run
from scoring import missed_branches, species_of
from study_data import GROUPS, PAPER, remembered, replicate, stored_set, stored_sets
from study_report import (
    ACCURATE,
    DEFAULT,
    Results,
    Trial,
    best_rival_table,
    error_table,
    paired_table,
    plot,
    time_table,
)

OURS = {ACCURATE: ["--preset", "accurate"], DEFAULT: []}
PEERS = {
    "astral-pro": ("ASTRAL-Pro3", peers.astral_pro),
    "astral": ("ASTRAL-IV", peers.astral),
    "wastral": ("Weighted ASTRAL", peers.astral),
    "tree-qmc": ("TREE-QMC", peers.tree_qmc),
    "wtree-qmc": ("Weighted TREE-QMC", peers.weighted_tree_qmc),
    "astrid": ("ASTRID-DISCO", peers.astrid_disco),
    "wqfm-gdl": ("wQFM-GDL", peers.wqfm_gdl),
    "duptree": ("Only-dup", peers.only_dup),
    "duploss": ("DupLoss-2", peers.duploss),
    "spr": ("SPR supertree", peers.spr_supertree),
}
SINGLE_COPY_PEERS = ("astral", "wastral", "tree-qmc", "wtree-qmc")


def _trial(done: Run, tree: str | None) -> Trial:
    return {"status": done.status, "cpu_seconds": done.cpu_seconds, "tree": tree}


def _ours(genes: str, flags: list[str], cap: float) -> Trial:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "genes.nwk")
        path.write_text(genes)
        if "@" in genes:
            flags = [*flags, "--species-field", "1", "--separator", "@"]
        done = run([MULRF, "infer", path, "--threads", 1, *flags], cap)
    return _trial(done, done.stdout if done.status == "ok" else None)


def scored(trial: Trial, truth: str, species: frozenset[str]) -> Trial:
    """The trial with its error in percent, if it gave a tree on all the species."""
    if not trial["tree"]:
        return trial
    if species_of(trial["tree"]) != species:
        return trial | {"status": "incomplete"}
    return trial | {"error": missed_branches(trial["tree"], truth)}


def applies(peer: str, condition: str, genes: str) -> bool:
    if peer == "spr":
        return condition in PAPER and PAPER[condition].single_copy
    if peer == "wastral" and not peers.has_supports(genes):
        return False
    return peer not in SINGLE_COPY_PEERS or peers.is_single_copy(genes)


def run_replicate(options: argparse.Namespace, job: tuple[str, int]) -> dict[str, Trial]:
    name, number = job
    source = options.sets.name if options.sets else f"seed{options.seed}"
    folder = options.folder / source / f"{name}-{number}"
    if options.sets:
        data = stored_set(stored_sets(options.sets)[job])
    else:
        simulate = partial(replicate, *job, options.seed, options.fasttree, options.simphy)
        data = remembered(folder / "data.json", simulate)
    genes = data["gene_trees"]
    # Our own runs are quick, and are never kept: the code may have changed since.
    trials = {label: _ours(genes, flags, options.cap) for label, flags in OURS.items()}
    for key, (label, peer) in PEERS.items():
        program = getattr(options, key.replace("-", "_"))
        if program and applies(key, name, genes):
            start = partial(peer, *program, genes, 1, options.cap)
            trials[label] = remembered(folder / f"{key}.json", lambda start=start: _trial(*start()))
    print(f"{name} {number} done", file=sys.stderr)
    species = frozenset(re.findall(r"[(,]([^(),:]+)", peers.by_species(genes)))
    return {label: scored(trial, data["species_tree"], species) for label, trial in trials.items()}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("folder", type=Path)
    data = parser.add_mutually_exclusive_group(required=True).add_argument
    data("--simphy", type=os.path.abspath, metavar="PROGRAM")
    data("--paper", action="store_true")
    data(
        "--sets", type=Path, help="with NAME_1.genes.nwk, and NAME_1.species.nwk or NAME.agreed.nwk"
    )
    for key, (label, _) in PEERS.items():
        programs = ("DISCO_PY", "WASTRID") if key == "astrid" else ("PROGRAM",)
        add(f"--{key}", type=Path, nargs=len(programs), metavar=programs, help=f"runs {label} too")
    add("--group", choices=GROUPS, default="small", help="of conditions, with --simphy")
    add("--only", nargs="+", metavar="CONDITION", help="leave out the other conditions")
    add("--fasttree", default="fasttree", metavar="PROGRAM")
    add("--replicates", type=int, default=10)
    add("--seed", type=int, default=0)
    add("--cap", type=float, default=300, help="seconds that a program may take on one replicate")
    add("--jobs", type=int, default=2)
    add("--plot", type=Path, help="where to save the plot")
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.sets:
        jobs = list(stored_sets(options.sets))
    elif shutil.which(options.fasttree):
        conditions = PAPER if options.paper else GROUPS[options.group]
        jobs = [(name, n) for n in range(1, options.replicates + 1) for name in conditions]
    else:
        parser.error("FastTree was not found; install it, or give its path with --fasttree")
    jobs = [job for job in jobs if not options.only or job[0] in options.only]
    results: Results = {}
    with ProcessPoolExecutor(options.jobs) as pool:
        done = pool.map(partial(run_replicate, options), jobs)
        for (name, _), trials in zip(jobs, done, strict=True):
            for method, trial in trials.items():
                results.setdefault(name, {}).setdefault(method, []).append(trial)
    print(hardware())
    print(f"\nTrue branches missed (%) ± standard error\n\n{error_table(results)}")
    for method in OURS:
        print(f"{method} less each other method\n\n{paired_table(results, method)}")
    print(f"{ACCURATE} beside its best rival\n\n{best_rival_table(results)}")
    print(f"CPU seconds a replicate\n\n{time_table(results)}")
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
