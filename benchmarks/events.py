"""How often hybrids, allopolyploids and genome duplications are found, for docs/hybrids.md.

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

from event_data import KINDS, replicate, stored_set
from grampa_peer import grampa
from processes import MULRF, hardware, markdown_table, run
from study_data import remembered, stored_sets
from study_report import mean_and_error

Data = dict[str, Any]
Trial = dict[str, Any]
"""The `hybrids` and `genome_duplications` as `--json` writes them, and the `cpu_seconds`."""


def ours(data: Data, cap: float) -> Trial:
    with tempfile.TemporaryDirectory() as scratch:
        genes, report = Path(scratch, "genes.nwk"), Path(scratch, "run.json")
        genes.write_text(data["gene_trees"])
        flags = ["--preset", "accurate", "--threads", 1, "--json", report]
        done = run([MULRF, "infer", genes, *flags, "--outgroup", ",".join(data["outgroup"])], cap)
        if done.status != "ok":
            # The inferred tree lacks the outgroup's branch.
            done = run([MULRF, "infer", genes, *flags, "--root", "auto"], cap)
        return json.loads(report.read_text()) | {"cpu_seconds": done.cpu_seconds}


def _right(data: Data, trial: Trial) -> Trial | None:
    events = trial["genome_duplications" if data["kind"] == "doubling" else "hybrids"]
    return next((event for event in events if set(event["species"]) == set(data["clade"])), None)


def _has_parents(data: Data, event: Trial | None) -> bool:
    def places(parents: Sequence[Sequence[str]]) -> set[frozenset[str]]:
        return {frozenset(parent) - set(data["clade"]) for parent in parents}

    return event is not None and places(event["parents"]) == places(data["parents"])


def false_calls(data: Data, trial: Trial) -> int:
    """An allopolyploid's genome did double, so that call is true as well."""
    true = {"hybrids": KINDS[1:3], "genome_duplications": KINDS[2:]}
    return sum(
        data["kind"] not in kinds or set(event["species"]) != set(data["clade"])
        for key, kinds in true.items()
        for event in trial[key]
    )


def _row(name: str, pairs: list[tuple[Data, Trial]]) -> list[object]:
    found = [(data, event) for data, trial in pairs if (event := _right(data, trial))]
    kind = pairs[0][0]["kind"]

    def count(holds: Callable[[Data, Trial], bool]) -> int | str:
        return sum(holds(*pair) for pair in found) if kind in KINDS[1:3] else ""

    return [
        name,
        len(pairs),
        "" if kind == "none" else len(found),
        count(_has_parents),
        count(lambda data, event: event["kind"] == data["kind"]),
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
    add("--seed", type=int, default=0)
    add("--cap", type=float, default=1800, help="seconds that a program may take on one replicate")
    options = parser.parse_args()
    sets: dict[Path, Data] = {}
    if options.sets:
        for (name, number), path in stored_sets(options.sets).items():
            sets[options.folder / options.sets.name / f"{name}-{number}"] = stored_set(path)
    for number in range(1, 1 if options.sets else options.replicates + 1):
        for kind in KINDS:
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
        results.setdefault(data["kind"], []).append((data, own := ours(data, options.cap)))
        if options.grampa:
            given = (data["gene_trees"], own["newick"], data["clade"], options.cap)
            kept = folder / f"grampa{len(families)}.json"
            theirs = remembered(kept, partial(grampa, options.grampa, *given))
            results.setdefault("allopolyploid, by GRAMPA", []).append((data, theirs))
            ours_found, theirs_found = (_has_parents(data, _right(data, t)) for t in (own, theirs))
            leads.append(100 * (ours_found - theirs_found))
        print(f"{folder.name} done", file=sys.stderr)
    header = ("Truth", "Sets", "Right clade", "Both parents", "Right kind", "False calls", "CPU, s")
    print(hardware(), markdown_table(header, [_row(*item) for item in results.items()]), sep="\n\n")
    if leads:
        print(
            "Both parents right, less GRAMPA's: {:.0f} ± {:.0f} points".format(
                *mean_and_error(leads)
            )
        )


if __name__ == "__main__":
    main()
