"""Other dating programs, and ASTRAL-Pro3's lengths. Trees are Newick, rooted, with no outgroup."""

from __future__ import annotations

import io
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from Bio import Phylo

from date_data import OUTGROUP, SITES
from peers import topology
from processes import run

Calibrations = Sequence[tuple[Sequence[str], float, float]]

_CAP = 120
# The lengths rest on all the families, so they are as sure as those of a long alignment.
_SITES_IN_ALL = 100 * SITES


def ingroup(newick: str) -> str:
    """Without labels on its branches."""
    tree = Phylo.read(io.StringIO(re.sub(r"(?<=\))[^(),;:]+", "", newick)), "newick")
    tree.root_with_outgroup(OUTGROUP)
    clade = tree.common_ancestor([tip for tip in tree.get_terminals() if tip.name != OUTGROUP])

    def text(clade: Phylo.Newick.Clade) -> str:
        children = [f"{text(child)}:{child.branch_length:.9f}" for child in clade.clades]
        return f"({','.join(children)})" if children else str(clade.name)

    return text(clade) + ";"


def _output(command: list[object], inputs: dict[str, str], output: str) -> str | None:
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in inputs.items():
            Path(scratch, name).write_text(text + "\n")
        run(command, _CAP, folder=Path(scratch))
        written = Path(scratch, output).read_text() if Path(scratch, output).exists() else ""
    found = re.search(r"\(.*;", re.sub(r"\[[^\]]*\]", "", written))
    return found[0] if found else None


def astral_lengths(program: Path, species_tree: str, genes: str) -> str | None:
    flags = [
        "-C",
        "-c",
        "tree",
        "--root",
        OUTGROUP,
        "--genelength",
        SITES,
        "-i",
        "genes",
        "-o",
        "out",
    ]
    found = _output(
        [program.resolve(), *flags], {"tree": topology(species_tree), "genes": genes}, "out"
    )
    return found and ingroup(found)


def lsd2(program: Path, tree: str, calibrations: Calibrations) -> str | None:
    """No branch is collapsed, so that each node gets an age."""
    dates = [f"{tip} 0" for tip in re.findall(r"s\d+", tree)]
    for species, least, greatest in calibrations:
        date = -least if least == greatest else f"b({-greatest},{-least})"
        dates.append(f"mrca({','.join(species)}) {date}")
    inputs = {"tree": tree, "dates": "\n".join([str(len(dates)), *dates])}
    flags = ["-i", "tree", "-d", "dates", "-s", _SITES_IN_ALL, "-l", -1, "-o", "out"]
    return _output([program.resolve(), *flags], inputs, "out.date.nexus")


def treepl(program: Path, tree: str, calibrations: Calibrations, smoothing: float) -> str | None:
    lines = ["treefile = tree", "outfile = out", f"numsites = {_SITES_IN_ALL}", "nthreads = 1"]
    lines += [f"smooth = {smoothing}", "seed = 1", "thorough"]
    for at, (species, least, greatest) in enumerate(calibrations):
        lines += [
            f"mrca = c{at} {' '.join(species)}",
            f"min = c{at} {least}",
            f"max = c{at} {greatest}",
        ]
    return _output([program.resolve(), "config"], {"tree": tree, "config": "\n".join(lines)}, "out")
