"""Times whole processes side by side, and prints the tables of docs/performance.md.

    python benchmarks/speed.py --data DIR [--astral-pro PROGRAM] [--astrid DISCO_PY WASTRID]

DIR is searched for files named SET[.genes|.samples].nwk[.gz|.xz]. Without it, only simulated sets are used.
"""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from itertools import product
from pathlib import Path

import in_process
import peers
import real_sizes
import speed_data
from processes import MEASURES, MULRF, Run, hardware, markdown_table, medians_in_turn, run
from study_data import read_text

SETS = ("paper100", "onekp", "fungi16.all", "plants", "mid200", "big1000", "uneven")
DESIGNS = ("radiation_7", "individuals_9")
ACCURATE = ("--preset", "accurate")
ROOTED = (*ACCURATE, "--root", "auto")
OUR_RUNS = {
    "preset": ACCURATE,
    "rooted": ROOTED,
    "default": (),
    # Without a root, since a rooted run looks for doublings either way.
    "no hybrids": (*ACCURATE, "--no-hybrids"),
}
VARIANTS = {"uneven": ("--threads", 1), "paper100": ("--bootstrap", 100)}
REAL, REAL_MB = ("aeonium", "plants24", "cynipoids", "onekp", "paullinieae", "frogs"), 30
SPECIES_SERIES = [(n, 200) for n in (100, 300, 1000, 3000, 10_000)]
TREE_SERIES = [(100, k) for k in (200, 1000, 3000, 10_000)]
DOWNLOADS = {
    "plant-genomes": (speed_data.plant_genomes, 20_000),
    "radiation": (speed_data.radiation, 35_100),
}
SECTIONS = (
    "real",
    "processes",
    "downloads",
    "hybrids",
    "peers",
    "fastest",
    "earlier",
    "variants",
    "dating",
    "sparse",
    "neighborhood",
    "objects",
    "scaling",
)
PEER_HEADER = ("Set", "Program", "Its cost", "× the preset's time", "× the rooted preset's")
BIOPYTHON_PARSE = """
import sys
from Bio import Phylo
with open(sys.argv[1]) as file:
    for tree in Phylo.parse(file, "newick"):
        pass
"""


def cost(done: Run) -> str:
    return f"{done.seconds:.2f} s, {done.peak_mib:.0f} MiB"


def parsing(genes: Path) -> list[object]:
    return [sys.executable, "-c", BIOPYTHON_PARSE, genes]


def peer_rows(name: str, runs: Mapping[str, Run], labels: Iterable[str]) -> list[Sequence[str]]:
    rows: list[Sequence[str]] = []
    for label in filter(runs.__contains__, labels):
        done = runs[label]
        if done.status not in ("ok", "timed out"):
            rows.append((name, label, done.status, "", ""))
            continue
        over = "over " if done.status == "timed out" else ""
        ratios = (f"{over}{done.seconds / runs[ours].seconds:.3g}" for ours in ("preset", "rooted"))
        rows.append((name, label, over + cost(done), *ratios))
    return rows


class Benchmark:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        found = sorted(options.data.resolve().rglob("*.nwk*")) if options.data else []
        paths = {
            re.sub(r"(\.genes|\.samples)?\.nwk(\.[gx]z)?$", "", path.name): path for path in found
        }
        paths["uneven"] = self.cached("uneven", speed_data.uneven())
        self.paths = paths
        self.sets = self.found(*SETS, *DESIGNS, *options.peer_sets)

    def found(self, *names: str) -> dict[str, Path]:
        return {name: self.paths[name] for name in names if name in self.paths}

    def cached(self, name: str, trees: Iterable[str], ending: str = "nwk") -> Path:
        path = self.options.cache.resolve() / f"{name}.{ending}"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("".join(trees))
        return path

    def in_turn(
        self,
        commands: Mapping[str, Sequence[object]],
        others: Mapping[str, Callable[[], Run]],
        repeats: int = 0,
    ) -> dict[str, Run]:
        """The commands must succeed. The others, which are peers, need not."""
        timed = {name: partial(run, command, 3600) for name, command in commands.items()}
        runs = medians_in_turn({**timed, **others}, repeats or self.options.repeats)
        for name, command in commands.items():
            if runs[name].status != "ok":
                sys.exit(f"failed: {' '.join(map(str, command))}")
        return runs

    def side_by_side(self, *commands: Sequence[object], repeats: int = 0) -> list[Run]:
        numbered = {str(number): command for number, command in enumerate(commands)}
        return list(self.in_turn(numbered, {}, repeats).values())

    def infer(self, genes: Path, *more: object) -> list[object]:
        threads = () if "--threads" in more else ("--threads", self.options.threads)
        rule = ("--species-regex", "^[^@]+") if ".samples." in genes.name else ()
        return [MULRF, "infer", genes, "--quiet", *threads, *rule, *more]

    def preferring(self, *names: str) -> dict[str, Path]:
        return self.found(*names) or self.sets

    def repeated(self, name: str, megabytes: int) -> Path:
        trees = real_sizes.repeated(read_text(self.paths[name]), megabytes * 10**6)
        return self.cached(f"{name}-{megabytes}MB", trees)

    def dense(self, n_species: int, n_trees: int) -> Path:
        return self.cached(f"{n_species}x{n_trees}", speed_data.dense(n_species, n_trees))

    def peers_on(self, name: str, path: Path) -> dict[str, Callable[[], Run]]:
        """Those that were given, and whose table was asked for."""
        options, genes = self.options, path.read_text()
        found = {}
        if "peers" in options.only and name in options.peer_sets:
            if options.astral_pro:
                found["ASTRAL-Pro3"] = partial(peers.astral_pro, *options.astral_pro, genes)
            if options.mulrf_1_2:
                found["MulRF 1.2"] = partial(peers.mulrf_1_2, *options.mulrf_1_2, genes)
        if "fastest" in options.only and options.astrid:
            if peers.is_single_copy(genes := peers.by_species(genes)):
                found["ASTRID"] = partial(peers.astrid, options.astrid[1], genes)
            else:
                found["ASTRID-DISCO"] = partial(peers.astrid_disco, *options.astrid, genes)
        return {
            label: lambda peer=peer: peer(options.threads, options.cap)[0]
            for label, peer in found.items()
        }

    @cached_property
    def on_sets(self) -> dict[str, dict[str, Run]]:
        """All of a set's runs take turns, so that every table has the same time for each."""
        measured = {}
        for name, packed in self.sets.items():
            # A peer needs plain text, so we get it too.
            path = self.cached(packed.name.partition(".nwk")[0], [read_text(packed)])
            commands = {label: self.infer(path, *flags) for label, flags in OUR_RUNS.items()}
            commands["parse"] = parsing(path)
            if name in VARIANTS:
                commands["variant"] = self.infer(path, *ACCURATE, *VARIANTS[name])
            measured[name] = self.in_turn(commands, self.peers_on(name, path))
        return measured

    @cached_property
    def on_repeated_sets(self) -> dict[str, dict[str, Run]]:
        measured = {}
        for name in self.found(*REAL):
            path = self.repeated(name, REAL_MB)
            commands = {
                "preset": self.infer(path, *ACCURATE),
                "rooted": self.infer(path, *ROOTED),
                "default": self.infer(path),
                "parse": parsing(path),
                "one thread": self.infer(path, *ROOTED, "--threads", 1),
                "a tenth": self.infer(self.repeated(name, REAL_MB // 10), *ROOTED),
            }
            measured[name] = self.in_turn(commands, self.peers_on(path.stem, path))
        return measured

    def real(self) -> str:
        rows = []
        for name, runs in self.on_repeated_sets.items():
            ours, tenth = runs["rooted"], runs["a tenth"]
            ratios = (
                *(
                    f"{runs[of].seconds / runs['parse'].seconds:.2f}"
                    for of in ("rooted", "default")
                ),
                f"{runs['one thread'].seconds / ours.seconds:.1f}",
                f"{ours.seconds / tenth.seconds:.1f}, {ours.peak_mib / tenth.peak_mib:.1f}",
            )
            n_trees = self.repeated(name, REAL_MB).read_text().count(";")
            rows.append((name, f"{n_trees:,}", cost(ours), *ratios))
        header = ("Set", "Trees", "Rooted preset", "÷ Biopython's parse", "The default ÷ that")
        return markdown_table(
            (*header, "Gain of a second thread", "Time and memory ÷ a tenth's"), rows
        )

    def processes(self) -> str:
        rows = []
        for name, runs in self.on_sets.items():
            costs = (cost(runs[ours]) for ours in ("preset", "rooted", "default"))
            parse = runs["parse"].seconds
            shares = (f"{runs[ours].seconds / parse:.2f}" for ours in ("rooted", "default"))
            rows.append((name, *costs, f"{parse:.2f}", *shares))
        header = ("Set", "Preset", "Rooted preset", "Default", "Biopython, s")
        return markdown_table((*header, "Rooted ÷ that", "Default ÷ that"), rows)

    def downloaded(self, shape: str, n_trees: int, genes: bool) -> Path:
        trees = speed_data.with_names(DOWNLOADS[shape][0](n_trees), genes)
        return self.cached(f"{shape}{n_trees}-{'genes' if genes else 'species'}", trees)

    def downloads(self) -> str:
        rows, by_rule = [], (*ACCURATE, "--species-field", 1)
        for shape, (_, n_trees) in DOWNLOADS.items():
            genes = self.downloaded(shape, n_trees, genes=True)
            with genes.open() as trees:
                table = self.cached(f"{shape}{n_trees}-map", speed_data.map_of(trees), "tsv")
            commands = {
                "Species names": self.infer(self.downloaded(shape, n_trees, False), *ACCURATE),
                "Gene names, by rule": self.infer(genes, *by_rule),
                "Gene names, by map": self.infer(genes, *ACCURATE, "--map", table),
                "By rule, one thread": self.infer(genes, *by_rule, "--threads", 1),
                "By rule, a tenth of the trees": self.infer(
                    self.downloaded(shape, n_trees // 10, True), *by_rule
                ),
            }
            runs = self.side_by_side(*commands.values(), repeats=3)
            parse = run(parsing(genes), 3600)
            for name, done in zip((*commands, "Biopython's parse"), (*runs, parse), strict=True):
                ratios = (
                    getattr(done, of) / getattr(runs[1], of) for of in ("seconds", "peak_mib")
                )
                rows.append((shape, name, cost(done), *(f"{ratio:.2f}" for ratio in ratios)))
        return markdown_table(("Set", "Run", "Cost", "Time ÷ by rule", "Memory ÷ by rule"), rows)

    def hybrids(self) -> str:
        rows = []
        for name, runs in self.on_sets.items():
            without = runs["no hybrids"]
            rows.append((name, cost(without), f"{runs['preset'].seconds / without.seconds:.2f}"))
        return markdown_table(("Set", "With `--no-hybrids`", "The preset's time ÷ that"), rows)

    def peers(self) -> str:
        labels = ("ASTRAL-Pro3", "MulRF 1.2")
        rows = [row for name, runs in self.on_sets.items() for row in peer_rows(name, runs, labels)]
        return markdown_table(PEER_HEADER, rows)

    def fastest(self) -> str:
        """ASTRID, after DISCO if a tree repeats a species."""
        if not self.options.astrid:
            return markdown_table(PEER_HEADER, [])
        repeated = {f"{name}, {REAL_MB} MB": runs for name, runs in self.on_repeated_sets.items()}
        sets, labels = self.on_sets | repeated, ("ASTRID", "ASTRID-DISCO")
        rows = [row for name, runs in sets.items() for row in peer_rows(name, runs, labels)]
        return markdown_table(PEER_HEADER, rows)

    def earlier(self) -> str:
        rows = []
        for (name, path), flags in product(
            self.sets.items() if self.options.earlier else (), ((), ACCURATE)
        ):
            command = self.infer(path, *flags)
            now, then = self.side_by_side(command, [self.options.earlier.resolve(), *command[1:]])
            ratio = f"{now.seconds / then.seconds:.2f}"
            rows.append((name, "Preset" if flags else "Default", cost(now), cost(then), ratio))
        return markdown_table(("Set", "Run", "Now", "Earlier", "Ratio"), rows)

    def variants(self) -> str:
        rows = []
        for name, option in VARIANTS.items():
            if runs := self.on_sets.get(name):
                done, flag = runs["variant"], f"`{' '.join(map(str, option))}`"
                rows.append(
                    (name, flag, cost(done), f"{done.seconds / runs['preset'].seconds:.2f}")
                )
        return markdown_table(("Set", "Beside the preset", "Cost", "× the preset alone"), rows)

    def dating(self) -> str:
        rows = []
        for n, k in ((100, 1000), (self.options.most_species, 200)):
            fossils = (
                f"s0,s{n - 1} 90 110\n",
                f"s0,s{n // 4} 1 NA\n",
                f"s{n // 2},s{n - 1} 1 NA\n",
            )
            calibrations = self.cached(f"fossils{n}", fossils, "txt")
            command = self.infer(self.dense(n, k), *ROOTED)
            rooted, dated = self.side_by_side(command, [*command, "--calibrations", calibrations])
            ratios = (getattr(dated, of) / getattr(rooted, of) for of in ("seconds", "peak_mib"))
            rows.append((n, k, *(f"{ratio:.2f}" for ratio in ratios)))
        return markdown_table(("Species", "Gene trees", "× time", "× memory"), rows)

    def sparse(self) -> str:
        rows, methods = [], {"Preset": ACCURATE, "Default": ()}
        paths = [self.cached(f"sparse{n}", speed_data.sparse(n)) for n in (500, 5000)]
        for method, flags in methods.items():
            small, large = self.side_by_side(*(self.infer(path, *flags) for path in paths))
            ratios = (f"{getattr(large, of) / getattr(small, of):.1f}" for of in MEASURES)
            rows.append((method, cost(small), cost(large), *ratios))
        header = ("", "500 species", "5,000 species", "× time", "× CPU time", "× memory")
        names = self.infer(self.cached("names", speed_data.gene_names()), "--species-regex", ".+")
        runs = self.side_by_side(*([*names, *flags] for flags in methods.values()))
        named = markdown_table(("", *methods), [("Gene names", *map(cost, runs))])
        return f"{markdown_table(header, rows)}\n{named}"

    def neighborhood(self) -> str:
        return in_process.neighborhood(self.preferring("paper100", "mid200"))

    def objects(self) -> str:
        sets = self.preferring("paper100", "onekp", "fungi16.all", "mid200")
        return in_process.conversion({name: read_text(path) for name, path in sets.items()})

    def scaling(self) -> str:
        sizes = [
            s
            for s in dict.fromkeys(SPECIES_SERIES + TREE_SERIES)
            if s[0] <= self.options.most_species
        ]
        paths = (self.dense(n, k) for n, k in sizes)
        runs = self.side_by_side(*(self.infer(path, *ACCURATE) for path in paths), repeats=3)
        if self.options.plot:
            plot_scaling(dict(zip(sizes, runs, strict=True)), self.options.plot)
        rows = [(*size, cost(done)) for size, done in zip(sizes, runs, strict=True)]
        return markdown_table(("Species", "Gene trees", "Preset"), rows)


def plot_scaling(measured: dict[tuple[int, int], Run], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    series = (
        (SPECIES_SERIES, "species (200 gene trees)"),
        (TREE_SERIES, "gene trees (100 species)"),
    )
    for varied, axes in enumerate(figure.subplots(1, 2, sharey=True)):
        sizes = [size for size in series[varied][0] if size in measured]
        x, y = [size[varied] for size in sizes], [measured[size].seconds for size in sizes]
        axes.loglog(x, y, "o-", color="#0072B2", label="--preset accurate")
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
    add("--astral-pro", type=Path, nargs=1, help="the ASTRAL-Pro3 program")
    add(
        "--mulrf-1.2",
        dest="mulrf_1_2",
        type=Path,
        nargs=1,
        help="MulRF 1.2's MulRFSupertree program",
    )
    add("--astrid", type=Path, nargs=2, metavar=("DISCO_PY", "WASTRID"))
    add("--earlier", type=Path, help="the mulrf command of another version, to compare with")
    add(
        "--peer-sets",
        nargs="+",
        default=SETS,
        help="the sets on which ASTRAL-Pro3 and MulRF 1.2 are run",
    )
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
