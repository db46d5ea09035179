"""Costs that must grow no faster than a run's input and output. Prints a table of docs/performance.md.

python benchmarks/growth.py
"""

from __future__ import annotations

import random
import re
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import mulrf_plugin
from processes import MULRF, markdown_table, medians_in_turn, run
from speed_data import Simulator, dense

_LEAVES = 1_000_000
_ROOTED = ("--preset", "accurate", "--root", "auto")


def ladder(n_species: int, n_trees: int = 20) -> Iterator[str]:
    """Each branch's row names all the species below it, so a ladder has the longest rows."""
    steps = "".join(f",s{number}:{number}):1" for number in range(1, n_species))
    return iter(["(" * (n_species - 1) + "s0:1" + steps + ";\n"] * n_trees)


def individuals(n_individuals: int, n_species: int = 100) -> Iterator[str]:
    """Every tree has all the individuals, and the trees together have a million leaves."""
    simulator, each = Simulator(n_species), n_individuals // n_species
    rng = simulator.rng

    def sampled(tip: re.Match[str]) -> str:
        clades = [f"{tip[1]}@{number}" for number in range(each)]
        while len(clades) > 1:
            a, b = (clades.pop(rng.randrange(len(clades))) for _ in range(2))
            clades.append(f"({a}:{rng.expovariate(1e3):.6f},{b}:{rng.expovariate(1e3):.6f})")
        return clades[0]

    for _ in range(_LEAVES // n_individuals):
        yield re.sub(r"(s\d+)", sampled, simulator.family([range(n_species)]))


def calibrations(genes: Path, count: int) -> Iterator[str]:
    """Bounds a tenth to either side of the relative ages of nodes that are drawn by lot."""
    tree = mulrf_plugin.mulrf_supertree(genes, preset="accurate", root="auto").tree
    for node in random.Random(0).sample(tree.internal_nodes(), count):
        pair = ",".join(next(child.leaf_iter()).taxon.label for child in node.child_nodes())
        age = 100 * node.distance_from_tip() / tree.seed_node.distance_from_tip()
        yield f"{pair} {0.9 * age:.6f} {1.1 * age:.6f}\n"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:

        def written(name: str, lines: Iterator[str]) -> Path:
            (path := Path(scratch, name)).write_text("".join(lines))
            return path

        commands: dict[str, list[object]] = {}
        for n in (2500, 5000):
            plain = commands[f"A ladder of {n:,} species"] = [written(f"ladder{n}", ladder(n))]
            commands[f"The same {n:,}, with `--json`"] = [
                *plain,
                "--json",
                Path(scratch, f"{n}.json"),
            ]
        for n in (5000, 20_000):
            genes = written(f"individuals{n}", individuals(n))
            commands[f"{n:,} individuals"] = [genes, "--species-regex", "^[^@]+"]
        genes = written("dated", dense(500, 100))
        commands["500 species, undated"] = [genes]
        for n in (100, 450):
            fossils = written(f"fossils{n}", calibrations(genes, n))
            commands[f"{n} calibrations"] = [genes, "--calibrations", fossils]
        timed = {
            name: partial(run, [MULRF, "infer", *arguments, *_ROOTED, "--threads", 2], 600)
            for name, arguments in commands.items()
        }
        rows = []
        for name, done in medians_in_turn(timed, 3).items():
            if done.status != "ok":
                sys.exit(f"failed: {name}")
            sizes = (path.stat().st_size for path in commands[name] if isinstance(path, Path))
            rows.append(
                (name, f"{sum(sizes) / 1e6:.1f}", f"{done.seconds:.2f}", f"{done.peak_mib:.0f}")
            )
        print(markdown_table(("Run", "MB read and written", "Seconds", "MiB"), rows))


if __name__ == "__main__":
    main()
