"""Other species-tree programs: the input each needs, and where it leaves its tree."""

from __future__ import annotations

import io
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from Bio import Phylo
from Bio.Phylo.Newick import Clade

from processes import Run, run

Peer = Callable[[Path, str, int, float], tuple[Run, str | None]]


def topology(newick: str) -> str:
    """Without comments, branch lengths or internal labels, which some peers misread."""
    return re.sub(r"(?<=\))[^(),;]+", "", re.sub(r"\[[^\]]*\]|:[^(),;\[]*", "", newick))


def by_species(genes: str) -> str:
    """Leaves named `species@individual` lose their individual."""
    return re.sub(r"@[^(),:;]*", "", genes)


def is_single_copy(genes: str) -> bool:
    """Whether no tree repeats a label."""
    trees = (re.findall(r"[(,]([^(),:;]+)", tree) for tree in genes.splitlines())
    return all(len(set(labels)) == len(labels) for labels in trees)


def has_supports(genes: str) -> bool:
    return re.search(r"\)\d", genes) is not None


def rooted_binary(genes: str) -> list[str]:
    """Each tree rooted at its midpoint, as in the paper, with polytomies resolved arbitrarily."""
    trees = []
    for tree in Phylo.parse(io.StringIO(genes), "newick"):
        tree.root_at_midpoint()
        for clade in tree.get_nonterminals():
            while len(clade.clades) == 1:
                clade.name, clade.clades = clade.clades[0].name, clade.clades[0].clades
            while len(clade.clades) > 2:
                clade.clades = [Clade(clades=clade.clades[:2]), *clade.clades[2:]]
        trees.append(topology(tree.format("newick")).strip())
    return trees


def _run(
    program: Path,
    arguments: list[object],
    genes: str,
    cap: float,
    marker: str = "",
    annotated: bool = False,
) -> tuple[Run, str | None]:
    """With a marker, the program is a filter whose tree follows the marker on its output."""
    with tempfile.TemporaryDirectory() as scratch:
        source, output = Path(scratch, "genes.nwk"), Path(scratch, "species.nwk")
        source.write_text(genes)
        files = [] if marker else ["-i", source, "-o", output]
        done = run([program.resolve(), *files, *arguments], cap, source)
        written = output.read_text() if output.exists() else ""
    text = done.stdout.partition(marker)[2] if marker else written
    return _with_tree(done, text if annotated else topology(text))


def _with_tree(done: Run, text: str) -> tuple[Run, str | None]:
    if done.status != "ok":
        return done, None
    found = re.search(r"\(.*\)", text)
    return (done, found[0] + ";") if found else (done._replace(status="empty"), None)


def astral_pro(program: Path, genes: str, threads: int, cap: float) -> tuple[Run, str | None]:
    return _run(program, ["-t", threads], by_species(genes), cap, annotated=True)


def _with_mapping(
    program: Path, arguments: list[object], genes: str, cap: float
) -> tuple[Run, str | None]:
    """Runs a program that `-a` tells the species of each individual."""
    labels = sorted(set(re.findall(r"[(,]([^(),:;]+)", genes)))
    with tempfile.TemporaryDirectory() as scratch:
        mapping = Path(scratch, "map.txt")
        mapping.write_text("".join(f"{label} {by_species(label)}\n" for label in labels))
        return _run(program, [*arguments, "-a", mapping], genes, cap, annotated=True)


def astral(program: Path, genes: str, threads: int, cap: float) -> tuple[Run, str | None]:
    """ASTRAL-IV or weighted ASTRAL."""
    return _with_mapping(program, ["-t", threads], genes, cap)


def tree_qmc(program: Path, genes: str, threads: int, cap: float) -> tuple[Run, str | None]:
    return _with_mapping(program, ["--fast"], genes, cap)


def weighted_tree_qmc(
    program: Path, genes: str, threads: int, cap: float
) -> tuple[Run, str | None]:
    """Weighted by lengths, and by supports from 0 to 1 if there are any."""
    if has_supports(genes):
        return _with_mapping(program, ["--hybrid", "--lrt"], genes, cap)
    return _with_mapping(program, ["--weight", "l"], genes, cap)


def astrid(program: Path, genes: str, threads: int, cap: float) -> tuple[Run, str | None]:
    """The `wastrid` program as plain ASTRID, which is its fastest. It takes single copies only."""
    return _run(program, ["--preset", "vanilla", "-t", threads], genes, cap)


def astrid_disco(
    disco: Path, program: Path, genes: str, threads: int, cap: float
) -> tuple[Run, str | None]:
    """DISCO's `disco.py`, then ASTRID. Their times add up."""
    with tempfile.TemporaryDirectory() as scratch:
        source, pieces = Path(scratch, "genes.nwk"), Path(scratch, "pieces.nwk")
        source.write_text(topology(by_species(genes)))
        first = run([sys.executable, disco.resolve(), "-i", source, "-o", pieces], cap)
        if first.status != "ok":
            return first, None
        done, tree = astrid(program, pieces.read_text(), threads, cap)
    seconds, cpu_seconds = first.seconds + done.seconds, first.cpu_seconds + done.cpu_seconds
    peak_mib = max(first.peak_mib, done.peak_mib)
    return done._replace(seconds=seconds, cpu_seconds=cpu_seconds, peak_mib=peak_mib), tree


def wqfm_gdl(program: Path, genes: str, threads: int, cap: float) -> tuple[Run, str | None]:
    """`wQFM-GDL.sh` in its tree mode. It finds its helpers only from its own folder."""
    with tempfile.TemporaryDirectory() as scratch:
        source, output = Path(scratch, "genes.nwk"), Path(scratch, "species.nwk")
        source.write_text(topology(by_species(genes)))
        script = program.resolve()
        done = run([script, "-i", source, "-o", output, "-t"], cap, folder=script.parent)
        return _with_tree(done, topology(output.read_text()) if output.exists() else "")


def only_dup(program: Path, genes: str, threads: int, cap: float) -> tuple[Run, str | None]:
    """DupTree, on midpoint-rooted trees as in the paper."""
    rooted = "\n".join(rooted_binary(genes)) + "\n"
    return _run(program, ["--quiet", "--nogenetree", "--seed", 1], rooted, cap)


def duploss(program: Path, genes: str, threads: int, cap: float) -> tuple[Run, str | None]:
    unrooted = "".join(f"[&U]{tree}\n" for tree in rooted_binary(genes))
    return _run(program, ["--quiet", "--seed", 1], unrooted, cap)


def spr_supertree(program: Path, genes: str, threads: int, cap: float) -> tuple[Run, str | None]:
    rooted = "\n".join(rooted_binary(genes)) + "\n"
    return _run(program, ["-approx", "-i", 2], rooted, cap, marker="Final Supertree:")


def mulrf_1_2(program: Path, genes: str, threads: int, cap: float) -> tuple[Run, str | None]:
    return _run(program, ["--seed", 1], topology(genes), cap)
