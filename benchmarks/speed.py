"""Times whole processes side by side, and prints the tables of docs/performance.md.

    python benchmarks/speed.py --data DIR [--astral-pro PROGRAM] [--mulrf-1.2 PROGRAM]

DIR is searched for files named SET.genes.nwk[.gz]. Without it, simulated sets are used.
"""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median

import in_process
import mulrf_plugin
import peers
from processes import MULRF, Run, hardware, markdown_table, run
from study_data import read_text

SETS = ("paper100", "onekp", "fungi16", "plants", "mid200", "big1000")
SPECIES_SERIES = [(n, 1000) for n in (100, 300, 1000, 3000, 10_000)]
TREE_SERIES = [(100, k) for k in (1000, 3000, 10_000, 30_000)]
SECTIONS = ("processes", "threads", "bootstrap", "decompose", "neighborhood", "objects", "scaling")
BIOPYTHON_PARSE = """
import gzip, sys
from Bio import Phylo
with (gzip.open if sys.argv[1].endswith(".gz") else open)(sys.argv[1], "rt") as file:
    for tree in Phylo.parse(file, "newick"):
        pass
"""


class Benchmark:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        found = sorted(options.data.resolve().rglob("*.genes.nwk*")) if options.data else []
        paths = {path.name.partition(".")[0]: path for path in found}
        self.sets = {name: paths[name] for name in SETS if name in paths} or paths
        if not self.sets:
            self.sets = {f"simulated{n}": self.simulated(n, 300)[1] for n in (100, 1000)}

    def simulated(self, n_species: int, n_trees: int) -> tuple[Path, Path]:
        """The paper's condition `both`, with lineage sorting for noise; topologies only."""
        stem = self.options.cache.resolve() / f"{n_species}x{n_trees}"
        species, genes = stem.with_suffix(".species"), stem.with_suffix(".genes")
        if not species.exists():
            stem.parent.mkdir(parents=True, exist_ok=True)
            truth = mulrf_plugin.simulate(n_species=n_species, n_trees=n_trees, lineage_sorting=10)
            with genes.open("w") as file:
                file.writelines(re.sub(r":[^,)]+", "", tree) + "\n" for tree in truth.gene_trees)
            species.write_text(truth.species_tree)
        return species, genes

    def side_by_side(self, *commands: Sequence[object], repeats: int = 0) -> list[Run]:
        """Medians, with the commands taking turns so that a slow spell hits all alike."""
        rounds = [[run(c, 3600) for c in commands] for _ in range(repeats or self.options.repeats)]
        medians = []
        for command, runs in zip(commands, zip(*rounds, strict=True), strict=True):
            if any(done.status != "ok" for done in runs):
                sys.exit(f"failed: {' '.join(map(str, command))}")
            seconds, peak = median(r.seconds for r in runs), median(r.peak_mib for r in runs)
            medians.append(runs[0]._replace(seconds=seconds, peak_mib=peak))
        return medians

    def infer(self, genes: Path, *more: object) -> list[object]:
        threads = () if "--threads" in more else ("--threads", self.options.threads)
        return [MULRF, "infer", genes, "--quiet", *threads, *more]

    def preferring(self, *names: str) -> dict[str, Path]:
        return {name: self.sets[name] for name in names if name in self.sets} or self.sets

    def processes(self) -> str:
        options, rows = self.options, []
        others = [
            ("ASTRAL-Pro3", peers.astral_pro, options.astral_pro),
            ("MulRF 1.2", peers.mulrf_1_2, options.mulrf_1_2),
        ]
        for name, path in self.sets.items():
            parse = [sys.executable, "-c", BIOPYTHON_PARSE, path]
            ours, baseline = self.side_by_side(self.infer(path), parse)
            runs = [("mulrf infer", ours, ours.stdout), ("Biopython, parsing only", baseline, None)]
            for label, peer, program in others:
                if program and name in options.peer_sets:
                    runs.append(
                        (label, *peer(program, read_text(path), options.threads, options.cap))
                    )
            for label, done, tree in runs:
                over = "over " if done.status == "timed out" else ""
                score = mulrf_plugin.mulrf_score(tree, path) if tree else ""
                ratio = f"{over}{done.seconds / ours.seconds:,.1f}"
                cells = (f"{over}{done.seconds:.3f}", ratio, f"{done.peak_mib:.0f}")
                rows.append((name, label, *cells, score if done.status == "ok" else done.status))
        return markdown_table(("Set", "Program", "Seconds", "× ours", "Peak MiB", "Score"), rows)

    def against_default(self, sets: dict[str, Path], *variants: Sequence[object]) -> str:
        rows = []
        for name, path in sets.items():
            default, *runs = self.side_by_side(*(self.infer(path, *v) for v in ((), *variants)))
            for variant, done in zip(variants, runs, strict=True):
                option = f"`{' '.join(map(str, variant))}`"
                times = (f"{done.seconds:.3f}", f"{default.seconds:.3f}")
                ratio = f"{done.seconds / default.seconds:.2f}"
                rows.append((name, option, *times, ratio, f"{done.peak_mib:.0f}"))
        return markdown_table(("Set", "Option", "Seconds", "Default", "Ratio", "Peak MiB"), rows)

    def threads(self) -> str:
        return self.against_default(self.preferring("big1000"), ("--threads", 1))

    def bootstrap(self) -> str:
        return self.against_default(self.preferring("paper100"), ("--bootstrap", 100))

    def decompose(self) -> str:
        variants = (("--decompose",), ("--decompose", "--refine"))
        return self.against_default(self.preferring("plants", "big1000"), *variants)

    def neighborhood(self) -> str:
        return in_process.neighborhood(self.preferring("paper100", "big1000"))

    def objects(self) -> str:
        sets = self.preferring("paper100", "onekp", "fungi16", "mid200")
        return in_process.conversion({name: read_text(path) for name, path in sets.items()})

    def scaling(self) -> str:
        measured, rows = {}, []
        sizes = dict.fromkeys(SPECIES_SERIES + TREE_SERIES)
        files = {
            size: self.simulated(*size) for size in sizes if size[0] <= self.options.most_species
        }
        runs = self.side_by_side(*(self.infer(genes) for _, genes in files.values()), repeats=3)
        for (size, (truth, genes)), done in zip(files.items(), runs, strict=True):
            measured[size] = done
            scores = [mulrf_plugin.mulrf_score(tree, genes) for tree in (done.stdout, truth)]
            rows.append((*size, f"{done.seconds:.2f}", f"{done.peak_mib:.0f}", *scores))
        if self.options.plot:
            plot_scaling(measured, self.options.plot)
        header = ("Species", "Gene trees", "Seconds", "Peak MiB", "Score", "True tree's score")
        return markdown_table(header, rows)


def plot_scaling(measured: dict[tuple[int, int], Run], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    series = (
        (SPECIES_SERIES, "species (1,000 gene trees)"),
        (TREE_SERIES, "gene trees (100 species)"),
    )
    for varied, axes in enumerate(figure.subplots(1, 2, sharey=True)):
        sizes = [size for size in series[varied][0] if size in measured]
        x, y = [size[varied] for size in sizes], [measured[size].seconds for size in sizes]
        axes.loglog(x, y, "o-", color="#0072B2", label="mulrf infer")
        axes.loglog(x, [y[0] * n / x[0] for n in x], ":", color="grey", label="linear growth")
        axes.set(xlabel=series[varied][1], ylabel="" if varied else "seconds")
        axes.set_xticks(x, [f"{n:,}" for n in x])
        axes.set_xticks([], minor=True)
        axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("--data", type=Path, help="a folder of data sets")
    add("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    add("--astral-pro", type=Path, help="the ASTRAL-Pro3 program")
    add("--mulrf-1.2", dest="mulrf_1_2", type=Path, help="MulRF 1.2's MulRFSupertree program")
    add("--peer-sets", nargs="+", default=SETS, help="the sets on which those are run, once each")
    add("--cap", type=float, default=200, help="seconds that each of them may take")
    add("--threads", type=int, default=2)
    add("--repeats", type=int, default=5)
    add("--most-species", type=int, default=10_000, help="in the scaling series")
    add("--cache", type=Path, default=Path(tempfile.gettempdir(), "mulrf-speed"))
    add("--plot", type=Path, help="where to save the scaling plot")
    options = parser.parse_args()
    benchmark = Benchmark(options)
    print(hardware())
    for section in options.only:
        print(f"\n## {section}\n\n{getattr(benchmark, section)()}", end="", flush=True)


if __name__ == "__main__":
    main()
