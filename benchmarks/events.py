"""How often hybrids, allopolyploids and genome duplications are found, for docs/event-tests.md.

    python benchmarks/events.py FOLDER [--grampa GRAMPA_PY]               new simulations
    python benchmarks/events.py FOLDER --sets SETS [--grampa GRAMPA_PY]   NAME.genes.nwk, NAME.truth.json

Everything slow is kept in FOLDER, so the same command resumes an interrupted run.
"""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from event_data import replicate, stored_set
from event_histories import KINDS
from grampa_peer import grampa
from processes import MULRF, hardware, markdown_table, run
from study_data import remembered, stored_sets
from study_report import mean_and_error

Data = dict[str, Any]
Trial = dict[str, Any]
"""The `hybrids` and `genome_duplications` as `--json` writes them, and the `cpu_seconds`."""

_SECOND_PARENTS = ("hybrid", "hybrid-individuals", "ghost-parent", "near-parent", "allopolyploid")
_DOUBLINGS = {"allopolyploid": 1, "doubling": 1, "two-doublings": 2}


def ours(data: Data, cap: float) -> Trial:
    with tempfile.TemporaryDirectory() as scratch:
        genes, report = Path(scratch, "genes.nwk"), Path(scratch, "run.json")
        genes.write_text(data["gene_trees"])
        flags = ["--preset", "accurate", "--threads", 1, "--json", report]
        if "@" in data["gene_trees"]:
            flags += ["--species-field", 1, "--separator", "@"]
        done = run([MULRF, "infer", genes, *flags, "--outgroup", ",".join(data["outgroup"])], cap)
        if done.status != "ok":
            # The inferred tree lacks the outgroup's branch.
            done = run([MULRF, "infer", genes, *flags, "--root", "auto"], cap)
        return json.loads(report.read_text()) | {"cpu_seconds": done.cpu_seconds}


def _right(data: Data, trial: Trial) -> Trial | None:
    events = trial["hybrids" if data["kind"] in _SECOND_PARENTS else "genome_duplications"]
    return next((event for event in events if set(event["species"]) == set(data["clade"])), None)


def _has_parents(data: Data, event: Trial | None) -> bool:
    def places(parents: Sequence[Sequence[str]]) -> set[frozenset[str]]:
        return {frozenset(parent) - set(data["clade"]) for parent in parents}

    return event is not None and places(event["parents"]) == places(data["parents"])


def _has_gene_flow(data: Data, trial: Trial) -> bool:
    """Gene flow names the recipient as one of its two lineages."""
    lineages = (set(lineage) for flow in trial.get("gene_flow", ()) for lineage in flow["lineages"])
    return data["kind"] in _SECOND_PARENTS and set(data["clade"]) in lineages


def _true_calls(data: Data, trial: Trial, key: str) -> int:
    """An allopolyploid's genome did double, so that call is true as well."""
    most = data["kind"] in _SECOND_PARENTS if key == "hybrids" else _DOUBLINGS.get(data["kind"], 0)
    return min(most, sum(set(event["species"]) == set(data["clade"]) for event in trial[key]))


def false_calls(data: Data, trial: Trial) -> int:
    keys = ("hybrids", "genome_duplications")
    events = sum(len(trial[key]) - _true_calls(data, trial, key) for key in keys)
    return events + len(trial.get("gene_flow", ())) - _has_gene_flow(data, trial)


def _is_whole(data: Data, trial: Trial) -> bool:
    """Both parents and the kind, or every doubling."""
    if data["kind"] not in _SECOND_PARENTS:
        return _true_calls(data, trial, "genome_duplications") == _DOUBLINGS[data["kind"]]
    event = _right(data, trial)
    is_allopolyploid = event is not None and event["kind"] == "allopolyploid"
    return _has_parents(data, event) and is_allopolyploid == (data["kind"] == "allopolyploid")


def _row(name: str, pairs: list[tuple[Data, Trial]]) -> list[object]:
    def count(holds: Callable[[Data, Trial], object]) -> int | str:
        has_event = pairs[0][0]["kind"] in (*_SECOND_PARENTS, *_DOUBLINGS)
        return sum(bool(holds(*pair)) for pair in pairs) if has_event else ""

    return [
        name,
        len(pairs),
        count(_right),
        count(_is_whole),
        count(_has_gene_flow),
        sum(false_calls(*pair) for pair in pairs),
        f"{median(trial['cpu_seconds'] for _, trial in pairs):.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("folder", type=Path)
    add("--sets", type=Path)
    add("--grampa", type=Path, metavar="GRAMPA_PY", help="compares with it, on allopolyploids")
    add("--families", type=int, help="takes only the first of each set, since GRAMPA is slow")
    add("--fasttree", default="fasttree", metavar="PROGRAM")
    add("--replicates", type=int, default=10)
    add("--seed", type=int, default=1)
    add("--cap", type=float, default=1800, help="seconds that a program may take on one replicate")
    options = parser.parse_args()
    sets: dict[Path, Data] = {}
    if options.sets:
        for (name, number), path in stored_sets(options.sets).items():
            sets[options.folder / options.sets.name / f"{name}-{number}"] = stored_set(path)
    for number in range(1, 1 if options.sets else options.replicates + 1):
        for kind in ["allopolyploid"] if options.grampa else KINDS:
            folder = options.folder / f"events{options.seed}" / f"{kind}-{number}"
            simulate = partial(replicate, kind, number, options.seed, options.fasttree)
            sets[folder] = remembered(folder / "data.json", simulate)

    results: dict[str, list[tuple[Data, Trial]]] = {}
    leads = []
    for folder, whole in sets.items():
        if options.grampa and whole["kind"] != "allopolyploid":
            continue
        families = whole["gene_trees"].splitlines(keepends=True)[: options.families]
        data = whole | {"gene_trees": "".join(families)}
        results.setdefault(data["kind"], []).append((data, trial := ours(data, options.cap)))
        if options.grampa:
            given = (data["gene_trees"], trial["newick"], data["clade"], options.cap)
            kept = folder / f"grampa{len(families)}.json"
            theirs = remembered(kept, partial(grampa, options.grampa, *given))
            if "status" in theirs:
                print(
                    f"{folder.name} is left out: GRAMPA's run ended as {theirs['status']!r}",
                    file=sys.stderr,
                )
                continue
            results.setdefault("allopolyploid, by GRAMPA", []).append((data, theirs))
            ours_found, theirs_found = (
                _has_parents(data, _right(data, t)) for t in (trial, theirs)
            )
            leads.append(100 * (ours_found - theirs_found))
        print(f"{folder.name} done", file=sys.stderr)
    header = ("Truth", "Sets", "Right clade", "All of it", "As gene flow", "False calls", "CPU, s")
    print(hardware(), markdown_table(header, [_row(*item) for item in results.items()]), sep="\n\n")
    if leads:
        print(
            "Both parents right, less GRAMPA's: {:.0f} ± {:.0f} points".format(
                *mean_and_error(leads)
            )
        )


if __name__ == "__main__":
    main()
