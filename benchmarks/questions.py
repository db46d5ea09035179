"""How well hypotheses are tested and faulty genes found, for docs/questions.md and docs/faulty-genes.md.

    python benchmarks/questions.py SETS clades             true and false clades
    python benchmarks/questions.py SETS genes --plant P    planted faults, and clean sets
    python benchmarks/questions.py SETS time               what each adds to a run

P is a Python program: `P KIND SEED` reads gene trees and writes them with faults of that kind. Its standard
error has a row for each, with the tree's number and the leaf. `--treeshrink` is TreeShrink's script.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from statistics import median

from collections_of_trees import Collection, collection, files_in
from mulrf_plugin import Result, _core, mulrf_supertree
from processes import markdown_table
from scoring import internal_edges, species_of

Table = tuple[tuple[str, ...], list[list[object]]]
Genes = Counter[tuple[int, str]]

_SIMULATED = ("designs", "parsimony", "fasttree", "genomes")
_SURE = 0.95
_FALSE_CLADES = 10


def _simulated(options: argparse.Namespace) -> Iterator[tuple[str, str]]:
    """Each set with its condition."""
    seen: Counter[str] = Counter()
    for name in (name for folder in _SIMULATED for name in files_in(options.sets, folder)):
        seen[condition := name.rpartition("_")[0]] += 1
        if seen[condition] > options.skip and seen[condition] <= options.skip + options.replicates:
            yield name, condition


def _exchanged(result: Result, true_clades: list[frozenset[str]], rng: Random) -> list[set[str]]:
    """Sure and true clades, each with one species exchanged for a foreign one."""
    species = frozenset(result.species)
    true = {min(side, species - side, key=len) for side in true_clades}
    sure = [set(b.species) for b in result.branches if (b.posterior or 0) >= _SURE]
    sure = [clade for clade in sure if clade in true]
    return [
        clade ^ {rng.choice(sorted(clade)), rng.choice(sorted(species - clade))}
        for clade in rng.sample(sure, min(len(sure), _FALSE_CLADES))
    ]


def _clades(options: argparse.Namespace) -> Table:
    sets = [(name, name.partition("/")[0], "species") for name, _ in _simulated(options)]
    sets += [(name, "accepted", "accepted") for name in files_in(options.sets, "accepted")]
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for name, folder, truth in sets:
        genes, text = (
            collection(options.sets, name),
            (options.sets / f"{name}.{truth}.nwk").read_text(),
        )
        run = partial(mulrf_supertree, "\n".join(genes.trees), preset="accurate", hybrids=False)
        run = partial(run, species_field=1, separator="@") if "@" in genes.trees[0] else run
        result = run()
        true = list(internal_edges(text, species_of(text) & {*result.species}))
        # A tree of undisputed clades may lack some species, so each clade is a tree on those that it has.
        known = species_of(text) & {*result.species}
        trees = {
            f"true {at}": f"(({','.join(c)}),{','.join(known - c)});" for at, c in enumerate(true)
        }
        false = dict(enumerate(_exchanged(result, true, Random(f"{options.seed} {name}"))))
        for row in run(
            hypotheses=trees | {f"false {k}": v for k, v in false.items()} | {"tree": text}
        ).hypotheses:
            kind = row.name.split()[0]
            counts[folder].update(
                {kind: 1, f"{kind} lacking": not row.holds, f"{kind} rejected": row.rejected}
            )
            if row.rejected and kind != "false":
                print(name, row.name, row.p_value, file=sys.stderr)
    keys = (
        "true",
        "true lacking",
        "true rejected",
        "tree",
        "tree rejected",
        "false",
        "false rejected",
    )
    header = (
        "",
        "True clades",
        "Not in the tree",
        "Rejected",
        "True trees",
        "Rejected",
        "False clades",
        "Rejected",
    )
    return header, [[folder, *(found[key] for key in keys)] for folder, found in counts.items()]


def _ours(genes: Collection) -> Genes:
    return Counter((row.tree, row.gene) for row in genes.run(hybrids=False).outliers or ())


def _treeshrink(script: str, genes: Collection) -> Genes:
    """It refuses a repeated label, so each copy after the first gets a number."""

    def numbered(tree: str) -> str:
        seen: Counter[str] = Counter()
        return re.sub(
            r"(?<=[(,])[^(),:]+", lambda m: seen.update([m[0]]) or f"{m[0]}__{seen[m[0]]}", tree
        )

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "genes.nwk").write_text("".join(numbered(tree) + "\n" for tree in genes.trees))
        command = [sys.executable, script, "-t", "genes.nwk", "-o", "out"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        lines = Path(folder, "out/output.txt").read_text().splitlines()
    return Counter(
        (n, gene.rpartition("__")[0]) for n, line in enumerate(lines, 1) for gene in line.split()
    )


def _planted(options: argparse.Namespace, genes: Collection, kind: str) -> tuple[Collection, Genes]:
    command = [sys.executable, options.plant, kind, str(options.seed)]
    done = subprocess.run(
        command, input="\n".join(genes.trees), capture_output=True, text=True, check=True
    )
    rows = (line.split("\t") for line in done.stderr.splitlines() if line)
    return genes._replace(trees=done.stdout.split()), Counter((int(row[0]), row[1]) for row in rows)


def _has_lengths(tree: str) -> bool:
    """On every edge, as TreeShrink needs."""
    return not re.search(r"[(,)][^(),:]*[,)]", tree)


def _genes(options: argparse.Namespace) -> Table:
    programs: dict[str, Callable[[Collection], Genes]] = {"Ours": _ours}
    programs |= (
        {"TreeShrink": partial(_treeshrink, options.treeshrink)} if options.treeshrink else {}
    )
    real = (collection(options.sets, name) for name in files_in(options.sets, "accepted"))
    real = (genes._replace(trees=list(filter(_has_lengths, genes.trees))) for genes in real)
    real = [genes._replace(trees=genes.trees[: options.trees]) for genes in real if genes.trees]
    rows = []
    for kind in ("long", "identical", "swapped"):
        faulty = [_planted(options, genes, kind) for genes in real]
        total = sum(planted.total() for _, planted in faulty)
        found = (
            sum((find(g) & planted).total() for g, planted in faulty) for find in programs.values()
        )
        rows.append([f"Planted, {kind}", total, *(f"{n / total:.0%}" for n in found)])
    clean = [collection(options.sets, name) for name, _ in _simulated(options)]
    clean = [genes._replace(trees=genes.trees[: options.trees]) for genes in clean]
    for name, sets in (("Clean, simulated", clean), ("Real, as they are", real)):
        sizes = [sum(tree.count(",") + 1 for tree in genes.trees) for genes in sets]
        found = [[find(genes).total() for genes in sets] for find in programs.values()]
        rows.append([name, sum(sizes), *(f"{sum(n) / sum(sizes):.2%}" for n in found)])
        worst = (max(n / size for n, size in zip(ns, sizes, strict=True)) for ns in found)
        rows.append(["  the worst set", "", *(f"{share:.2%}" for share in worst)])
    return ("", "Leaves", *programs), rows


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _time(options: argparse.Namespace) -> Table:
    """Of 30 groups that are no clades, which cost most. The preset always looks for faulty genes."""
    rows, find = [], _core.find_outliers
    for name in ("frogs", "paullinieae", "plants24", "aeonium"):
        genes, spent = collection(options.sets, f"published/{name}"), []
        species, rng = genes.run().species, Random(options.seed)
        groups = {f"group {number}": rng.sample(species, 6) for number in range(30)}
        _core.find_outliers = lambda *given, spent=spent: (
            spent.append(_seconds(lambda: find(*given))) or find(*given)
        )
        genes.run()
        _core.find_outliers = find
        times = [
            (_seconds(genes.run), _seconds(partial(genes.run, hypotheses=groups))) for _ in range(5)
        ]
        plain, tested = map(median, zip(*times, strict=True))
        rows.append(
            [
                name,
                f"{plain:.2f} s",
                f"{tested / plain:.2f}",
                f"{spent[0] / (plain - spent[0]):.0%}",
            ]
        )
    return ("", "The preset", "With 30 groups, over that", "Faulty genes add"), rows


def main() -> None:
    studies = {study.__name__[1:]: study for study in (_clades, _genes, _time)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sets", type=Path)
    parser.add_argument("study", choices=studies)
    parser.add_argument("--plant", metavar="PROGRAM")
    parser.add_argument("--treeshrink", metavar="SCRIPT")
    parser.add_argument("--replicates", type=int, default=3, help="of each simulated condition")
    parser.add_argument("--skip", type=int, default=0, help="of its first replicates")
    parser.add_argument("--trees", type=int, help="the most of one set, in the study of genes")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.study == "genes" and not options.plant:
        parser.error("the study of genes needs --plant")
    print(markdown_table(*studies[options.study](options)))


if __name__ == "__main__":
    main()
