"""The `mulrf-astral-pro` command: the accurate preset under ASTRAL-Pro3's arguments."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial

from ... import _core
from ..._api import pipeline
from ..._errors import warn
from ..._lasting import run_to_the_end
from ..._options import PRESETS, Options
from ..._present import astral_layouts
from ..._present.files import check_writable, write_all
from ..._present.parts.rooted_genes import RootedGenesPart
from ..._read.sources.files import PathText
from ..process import exit_status
from ..terminal import Terminal, write_output
from . import inputs
from .arguments import Request, parse_request

_QUARTET_FILE = "freqQuad.csv"
_BANNER = f"""\
mulrf-astral-pro {_core.VERSION}: this is NOT ASTRAL-Pro3. It is mulrf-plugin's accurate preset, under
ASTRAL-Pro3's arguments and in its layouts. Do not report its tree as ASTRAL-Pro's.
Please cite mulrf-plugin {_core.VERSION}, and for the MulRF criterion Chaudhary, Burleigh and Fernandez-Baca
(2013), Algorithms for Molecular Biology 8:28."""
_OTHER_OPTIONS = "Options named above are those of `mulrf infer`, which finds this tree too."


def _options(request: Request) -> Options:
    preset = Options(preset="accurate", **PRESETS["accurate"])  # type: ignore[arg-type]
    return preset._replace(
        species=inputs.species_map(request.mapping),
        partial_map=True,
        # To ASTRAL-Pro, all the leaves of a species are copies of the gene.
        individuals=False,
        seed=request.seed,
        threads=request.threads,
        outgroup=[request.root] if request.root else None,
        constraints=PathText(request.constraint) if request.constraint else None,
        start=inputs.first_guide(request.guide) if request.guide else None,
        trees_a_locus=request.trees_a_locus,
        # The tests for events would count each sampled tree as a locus.
        hybrids=request.trees_a_locus == 1,
        rooted_genes=request.tagging,
        marks_duplications_by_letter=True,
    )


def _run(request: Request, terminal: Terminal) -> None:
    terminal.show_summary("\n".join(request.notes))
    for text in request.ignored:
        warn(text)
    wants_quartets = request.support == 3 and not request.tagging
    for path in filter(None, [request.output, _QUARTET_FILE if wants_quartets else None]):
        check_writable(
            path, filter(None, (request.input, request.mapping, request.constraint, request.guide))
        )
    result = pipeline.infer_tree(inputs.gene_trees(request.input), _options(request))
    terminal.show_summary(f"{result.summary()}\n{_OTHER_OPTIONS}")
    tree = astral_layouts.AstralTree(result._record, request.root)
    text = (
        RootedGenesPart.of(result._record).trees()
        if request.tagging
        else tree.newick(request.support, request.length) + "\n"
    )
    files = {request.output: text} if request.output else {}
    write_all(files | ({_QUARTET_FILE: tree.quartet_rows()} if wants_quartets else {}))
    if not request.output:
        write_output(text)


def main(argv: Sequence[str] | None = None) -> int:
    request = parse_request(sys.argv[1:] if argv is None else argv)
    terminal = Terminal(quiet=request.quiet)
    terminal.say(_BANNER)
    return exit_status(partial(_run, request, terminal), terminal)


def run_process() -> int:
    return run_to_the_end(main)
