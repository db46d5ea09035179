"""The families' history against the truth, and our orthogroups against curated ones.

python benchmarks/histories_of_families.py stored SETS
python benchmarks/histories_of_families.py new --simphy PROGRAM --fasttree PROGRAM --cafe PROGRAM
python benchmarks/histories_of_families.py orthobench FOLDER

FOLDER has Possvm's benchmark: refOGs.csv, species_tree.newick, and each family's .tre and groups.
An error is the sum over the branches of |estimate - truth|, in percent of the sum of the truth.
"""

import argparse
import csv
import gzip
import re
import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from statistics import mean, stdev

import dendropy
import numpy as np

import mulrf_plugin
from processes import markdown_table
from sequences import estimate_tree, hky_alignment

Totals = Mapping[tuple[frozenset[str], str], float]
KINDS = ("duplications", "losses")
# The population, and the share of their genes that a fifth of the genomes miss.
_CONDITIONS = {"plain": (4_000_000, 0), "sorting": (40_000_000, 0), "poor": (10_000_000, 0.3)}


def errors(found: Totals, truth: Totals) -> list[float]:
    def error(kind: str) -> float:
        keys = [key for key in {*found, *truth} if key[1] == kind]
        wrong = sum(abs(found.get(key, 0) - truth.get(key, 0)) for key in keys)
        return 100 * wrong / sum(truth.get(key, 0) for key in keys)

    return list(map(error, KINDS))


def stored_truth(start: Path) -> Totals:
    truth: Counter[tuple[frozenset[str], str]] = Counter()
    with gzip.open(f"{start}.events.tsv.gz", "rt") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            truth[frozenset(row["species"].split(",")), row["event"]] += int(row["count"])
    return truth


def _ours(tree: str, genes: object, **options: object) -> Totals:
    rows = mulrf_plugin.mulrf_assess(tree, genes, history=True, **options).history
    return {(frozenset(row.species), kind): getattr(row, kind) for row in rows for kind in KINDS}


def _with_error(values: list[float], digits: int = 0) -> str:
    return f"{mean(values):.{digits}f} ± {stdev(values) / len(values) ** 0.5:.{digits}f}"


def _stored(options: argparse.Namespace) -> None:
    rows = defaultdict(list)
    with open(options.folder / "history/baselines.tsv") as file:
        for usual in csv.DictReader(file, delimiter="\t"):
            start = options.folder / "history" / usual["set"]
            found = _ours(
                f"{start}.species.nwk",
                f"{start}.families.nex.gz",
                species=f"{start}.orthogroups.tsv.gz",
            )
            ours = errors(found, stored_truth(start))
            rules = (
                [float(usual[f"{rule} {k}"]) for k in KINDS]
                for rule in ("lca", "weak-edges", "counts")
            )
            best = min(rules, key=sum)
            rows[usual["set"].partition("_")[0]].append([*ours, *best, sum(ours) / sum(best)])
    table = [[name, *(f"{value:.2f}" for value in np.mean(sets, 0))] for name, sets in rows.items()]
    print(markdown_table(("", *KINDS, *(f"best rule's {k}" for k in KINDS), "Ratio"), table))


def _parsed(newick: str) -> dendropy.Tree:
    return dendropy.Tree.get(
        data=newick, schema="newick", preserve_underscores=True, suppress_leaf_node_taxa=True
    )


def _reconciled(species: dendropy.Tree, families: Iterable[str]) -> Totals:
    """By last common ancestors. The families are rooted, and their leaves start with their species."""
    for node in species.postorder_node_iter():
        node.clade = frozenset(leaf.label for leaf in node.leaf_iter())
    leaves, totals = {leaf.label: leaf for leaf in species.leaf_node_iter()}, Counter()
    for family in families:
        for node in _parsed(family).postorder_node_iter():
            lower = [child.place for child in node.child_nodes() if child.place]
            node.place = lower[0] if lower else leaves.get((node.label or "").partition("_")[0])
            if len(lower) < 2:
                continue
            while not all(place.clade <= node.place.clade for place in lower):
                node.place = node.place.parent_node
            is_duplication = node.place in lower
            totals[node.place.clade, "duplications"] += is_duplication
            for place in lower:
                while place is not node.place and (
                    is_duplication or place.parent_node is not node.place
                ):
                    totals[place.sibling_nodes()[0].clade, "losses"] += 1
                    place = place.parent_node
    return totals


def _by_cafe(program: str, dated: str, genes: list[str]) -> Totals:
    """Each family's growth on a branch counts as duplications, and its shrinking as losses."""
    with tempfile.TemporaryDirectory() as folder:
        counts = mulrf_plugin.mulrf_assess(
            dated, genes, species_field=1, gene_counts=True, cafe_filter=True
        )
        rows = counts.table("gene_counts")
        lines = ["\t".join(map(str, row)) for row in (rows[0], *(row.values() for row in rows))]
        Path(folder, "counts").write_text("\n".join(lines) + "\n")
        Path(folder, "tree").write_text(dated)
        subprocess.run(
            [program, "-i", "counts", "-t", "tree", "-c", "1", "-I", "10"],
            cwd=folder,
            check=True,
            capture_output=True,
        )
        text = re.search(r"TREE \S+ = (.*)", Path(folder, "results/Base_asr.tre").read_text())[1]
        numbered = _parsed(re.sub(r">\*?_\d+", ">", text))
        clades = {
            n.label: frozenset(leaf.label.partition("<")[0] for leaf in n.leaf_iter())
            for n in numbered
        }
        totals = Counter()
        with open(Path(folder, "results/Base_change.tab")) as file:
            for row in csv.DictReader(file, delimiter="\t"):
                for name in clades:
                    totals[clades[name], KINDS[int(row[name]) < 0]] += abs(int(row[name]))
    return totals


def _simulated(
    options: argparse.Namespace, population: int, seed: int
) -> tuple[str, list[str], list[str]]:
    """The species, locus and gene trees. The first is 100 high, since CAFE fails on a far higher one."""
    flags = (
        f"-rs 1 -rl f:{options.families} -rg 1 -sl f:20 -sb f:3e-9 -st f:1000000000 -sp "
        f"f:{population} -su f:3e-10 "
        f"-hs ln:1.5,1 -hl ln:1.55,0.7 -lb ln:-22.3,0.8 -ld f:lb -ll 4 -cs {seed} -v 0 -o out"
    )
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [options.simphy, *flags.split()], cwd=folder, check=True, capture_output=True
        )
        texts = [
            re.sub(r"(?<=[(,])(?=\d)", "s", path.read_text())
            for pattern in ("s_tree.trees", "l_trees.trees", "g_trees*")
            for path in sorted(Path(folder, "out/1").glob(pattern))
        ]
    dated = re.sub(r":([\d.]+)", lambda length: f":{float(length[1]) / 1e7:.6f}", texts[0].strip())
    return dated, texts[1].split(), texts[2:]


def _estimated(
    gene: str, poor: set[str], missed: float, fasttree: str, rng: np.random.Generator
) -> str:
    sequences = hky_alignment(re.sub(r"_\d+_\d+", "", gene.strip()), 500, rng)
    kept = {
        n: s
        for n, s in sequences.items()
        if n.partition("_")[0] not in poor or rng.random() > missed
    }
    return re.sub(r"(s\d+)", r"\1_g", estimate_tree(kept, fasttree)) if kept else ""


def _new(options: argparse.Namespace) -> None:
    table = []
    for name, (population, missed) in _CONDITIONS.items():
        found = []
        for seed in range(options.seed, options.seed + options.replicates):
            dated, loci, true_genes = _simulated(options, population, seed)
            species, rng = _parsed(dated), np.random.default_rng(seed)
            poor = set(
                rng.choice([leaf.label for leaf in species.leaf_node_iter()], 4, replace=False)
            )
            genes = [_estimated(gene, poor, missed, options.fasttree, rng) for gene in true_genes]
            genes = [gene for gene in genes if "," in gene]
            truth = _reconciled(species, loci)
            rooted = mulrf_plugin.mulrf_assess(
                dated, genes, species_field=1, rooted_genes=True
            ).rooted_genes
            estimates = (
                _ours(dated, genes, species_field=1),
                _by_cafe(options.cafe, dated, genes),
                _reconciled(species, rooted),
            )
            found.append([errors(estimate, truth) for estimate in estimates])
        ratios = [sum(ours) / min(map(sum, others)) for ours, *others in found]
        means = (", ".join(f"{value:.0f}" for value in pair) for pair in np.mean(found, 0))
        table.append([name, *means, _with_error(ratios, 2)])
    print(markdown_table(("", "Ours", "CAFE 5", "Reconciliation", "Ours over the better"), table))


def _best_group(groups: Iterable[set[str]], curated: set[str]) -> tuple[float, float, float]:
    """Precision, recall and F of the group with most of the curated genes."""
    best = max(groups, key=lambda group: (len(group & curated), -len(group)))
    both = len(best & curated)
    return both / len(best), both / len(curated), 2 * both / (len(best) + len(curated))


def _orthobench(options: argparse.Namespace) -> None:
    folder, curated, scores = options.folder, defaultdict(set), defaultdict(list)
    for family, gene in map(str.split, (folder / "refOGs.csv").read_text().splitlines()):
        curated[family].add(gene)
    trees = sorted(folder.glob("*.tre"))
    result = mulrf_plugin.mulrf_assess(
        folder / "species_tree.newick", trees, species_field=1, orthogroups=True
    )
    # The curated groups are those of the ancestor of flies and vertebrates.
    node = [row.node for row in result.history if {"Dmel", "Hsap"} <= set(row.species)][-1]
    for tree in trees:
        rows = (
            row
            for row in result.table("orthogroups")
            if row["OG"] == tree.stem and row["HOG"].startswith(f"{node}.")
        )
        groups = {
            "Ours": [
                {g for cell in list(row.values())[3:] for g in cell.split(", ")} for row in rows
            ]
        }
        by_group = defaultdict(set)
        for line in tree.with_suffix(".possom.ortholog_groups.csv").read_text().splitlines()[1:]:
            by_group[line.split("\t")[1]].add(line.split("\t")[0])
        groups["Possvm"] = list(by_group.values())
        species = {gene.partition("_")[0] for genes in curated.values() for gene in genes}
        for name, found in groups.items():
            judged = (
                {gene for gene in group if gene.partition("_")[0] in species} for group in found
            )
            scores[name].append(_best_group(filter(None, judged), curated[tree.stem]))
    table = [
        [name, *(_with_error(list(column), 3) for column in zip(*rows, strict=True))]
        for name, rows in scores.items()
    ]
    print(markdown_table(("", "Precision", "Recall", "F"), table))


def main() -> None:
    studies = {"stored": _stored, "new": _new, "orthobench": _orthobench}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("folder", nargs="?", type=Path)
    for program in ("simphy", "fasttree", "cafe"):
        parser.add_argument(f"--{program}", default=program)
    for name, default in (("seed", 1), ("replicates", 3), ("families", 250)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    studies[options.study](options)


if __name__ == "__main__":
    main()
