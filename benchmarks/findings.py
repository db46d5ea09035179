"""How far the findings can be trusted, for docs/accuracy.md and docs/event-tests.md.

    python benchmarks/findings.py SETS accepted          undisputed clades, in SETS/accepted
    python benchmarks/findings.py SETS rewritten         the same data, written another way
    python benchmarks/findings.py SETS thinned           a tenth of the families left out
    python benchmarks/findings.py SETS faults --plant P  a mislabelled or a contaminated sample

P is a program: `P KIND SEED` reads gene trees and writes them with a fault of that kind. Its standard
error has a row for each change, with the faulty sample in the second column.
"""

from __future__ import annotations

import argparse
import csv
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random

from collections_of_trees import Collection, collection, files_in
from mulrf_plugin import Result
from processes import markdown_table
from rewriting import rewritten
from scoring import edges, internal_edges, root_sides, species_of

Event = tuple[str, frozenset[str]]
Table = tuple[tuple[str, ...], list[list[object]]]

_REAL = ("events", "published", "accepted")
_SURE = 0.95


def events_of(result: Result, name: Callable[[str], str] = str) -> set[Event]:
    found = [(row.kind, row.species) for row in result.hybrids or ()]
    found += [("gene flow", sum(row.lineages, ())) for row in result.gene_flow or ()]
    found += [("doubling", row.species) for row in result.genome_duplications or ()]
    return {(kind, frozenset(map(name, species))) for kind, species in found}


def differences(first: Result, second: Result, new_names: dict[str, str]) -> Iterator[str]:
    """Between the results from some gene trees and from their rewriting."""
    name, species = new_names.__getitem__, frozenset(second.species)

    def renamed(side: frozenset[str]) -> frozenset[str]:
        new = frozenset(map(name, side))
        return species - new if min(species) in new else new

    old = {renamed(side): edge for side, edge in edges(first.newick(), {*first.species}).items()}
    new = edges(second.newick(), species)
    if old.keys() != new.keys():
        yield "tree"
    pairs = [(old[side], new[side]) for side in old.keys() & new.keys()]
    if any(abs((a.label or 0) - (b.label or 0)) > 0.02 for a, b in pairs):
        yield "posteriors"
    if any(abs((a.length or 0) - (b.length or 0)) > 0.05 * (a.length or 0) for a, b in pairs):
        yield "lengths"
    sides = {frozenset(map(name, side)) for side in root_sides(first.newick())}
    if first.rooted and sides != set(root_sides(second.newick())):
        yield "root"
    if events_of(first, name) != events_of(second):
        yield "events"


def _collections(sets: Path, *folders: str) -> Iterator[tuple[str, Collection]]:
    for name in (name for folder in folders for name in files_in(sets, folder)):
        yield name, collection(sets, name)


def _rewritten(options: argparse.Namespace) -> Table:
    kinds, changed = ("tree", "posteriors", "lengths", "root", "events"), []
    for name, genes in _collections(options.sets, "designs", *_REAL):
        result = genes.run()
        for seed in range(options.replicates):
            trees, names = rewritten(genes.trees, Random(options.seed + seed))
            outgroup = genes.outgroup and [names[name] for name in genes.outgroup]
            changed.append(list(differences(result, Collection(trees, outgroup).run(), names)))
            if changed[-1]:
                print(name, *changed[-1], file=sys.stderr)
    counts = [sum(kind in changes for changes in changed) for kind in kinds]
    return ("Rewritings", *kinds), [[len(changed), *counts]]


def _thinned(options: argparse.Namespace) -> Table:
    rows = []
    for kind, folders in (("Real", _REAL), ("Simulated", ("designs", "reticulate"))):
        n_events = n_lost = n_gained = 0
        for name, genes in _collections(options.sets, *folders):
            events = events_of(genes.run())
            for seed in range(options.replicates):
                kept = Random(options.seed + seed).sample(
                    genes.trees, round(0.9 * len(genes.trees))
                )
                others = events_of(genes._replace(trees=kept).run())
                n_events, n_lost = n_events + len(events), n_lost + len(events - others)
                n_gained += len(others - events)
                for event in events ^ others:
                    change = "-" if event in events else "+"
                    print(name, change, event[0], *sorted(event[1])[:3], file=sys.stderr)
        rows.append([kind, n_events, n_lost, n_gained])
    return ("", "Events", "Lost", "Gained"), rows


def _fault(genes: Collection, events: set[Event], command: list[str]) -> tuple[bool, bool] | None:
    """Whether the fault gives an event that the clean trees do not, and whether the sample is named."""
    done = subprocess.run(command, input="\n".join(genes.trees), capture_output=True, text=True)
    if done.returncode or not done.stderr.strip():
        return None
    _, sample, other = done.stderr.splitlines()[0].split("\t")
    faulty = genes._replace(trees=done.stdout.split())
    # Two species have become one, so an event is the same if it is on the other species.
    changed = {sample, other} if command[-2] == "mixed" else set()
    result = faulty._replace(
        outgroup=None if changed & {*(genes.outgroup or ())} else genes.outgroup
    ).run()
    known = {(kind, species - changed) for kind, species in events if species - changed}
    is_false = any((kind, species - changed) not in known for kind, species in events_of(result))
    return is_false, sample.partition("@")[0] in {
        row.species for row in result.suspect_samples or ()
    }


def _faults(options: argparse.Namespace) -> Table:
    simulated = [name for name in files_in(options.sets, "reticulate") if "none" in name]
    simulated += list(files_in(options.sets, "fasttree"))
    real = [name for folder in _REAL for name in files_in(options.sets, folder)]
    rows = []
    for origin, names in (("Real", real), ("Simulated", simulated)):
        n_suspected, found = 0, {"mixed": [], "contaminated": []}
        for number, name in enumerate(names, options.seed):
            genes = collection(options.sets, name)
            clean = genes.run()
            n_suspected += bool(clean.suspect_samples)
            # A fault is planted by moving leaves, which takes lengths and a few species.
            if not any(clean.terminal_lengths.values()) or len(clean.species) < 8:
                continue
            for kind, outcomes in found.items():
                outcome = _fault(genes, events_of(clean), [options.plant, kind, str(number)])
                outcomes += [outcome] if outcome else []
                if outcome != (False, True):
                    print(name, kind, number, outcome or "could not be planted", file=sys.stderr)
        rows.append([f"{origin}, clean", len(names), "", n_suspected])
        for kind, outcomes in found.items():
            rows.append(
                [f"{origin}, {kind}", len(outcomes), *map(sum, zip(*outcomes, strict=True))]
            )
    return ("", "Sets", "With a false event", "Sample named"), rows


def _accepted(options: argparse.Namespace) -> Table:
    """ASTRAL-Pro3's figures come with the sets."""
    rows = []
    with (options.sets / "accepted/sets.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            result = collection(options.sets, f"accepted/{row['set']}").run()
            text = (options.sets / f"accepted/{row['set']}.accepted.nwk").read_text()
            species = species_of(text) & {*result.species}
            accepted, found = (internal_edges(tree, species) for tree in (text, result.newick()))
            sure = [side for side, edge in found.items() if (edge.label or 0) >= _SURE]
            n_wrong = sum(any(a & b and a - b and b - a for b in accepted) for a in sure)
            ours = (len(accepted), len(accepted.keys() - found.keys()), n_wrong)
            theirs = (int(row[f"{kind}_astral_pro3"]) for kind in ("missed", "sure_wrong"))
            rows.append([row["set"], *ours, *theirs, len(result.hybrids or ())])
    rows.append(["All", *map(sum, list(zip(*rows, strict=True))[1:])])
    header = (
        "Clades",
        "Missed",
        "Sure and wrong",
        "ASTRAL-Pro3: missed",
        "Sure and wrong",
        "Hybrids",
    )
    return ("", *header), rows


def main() -> None:
    studies = {study.__name__[1:]: study for study in (_accepted, _rewritten, _thinned, _faults)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sets", type=Path)
    parser.add_argument("study", choices=studies)
    parser.add_argument("--plant", metavar="PROGRAM")
    parser.add_argument("--replicates", type=int, default=3)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.study == "faults" and not options.plant:
        parser.error("the study of faults needs --plant")
    print(markdown_table(*studies[options.study](options)))


if __name__ == "__main__":
    main()
