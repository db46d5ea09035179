"""ASTRAL-Pro3's arguments: those that we follow, and those without effect."""

import argparse
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..._present.astral_layouts import LENGTHS

_ANNOTATED = 2
_SEARCH = "only tunes ASTRAL-Pro3's own search"
_WITHOUT_EFFECT = {
    "moreround": f"-R (--moreround) {_SEARCH}",
    "round": f"-r (--round) {_SEARCH}",
    "subsample": f"-s (--subsample) {_SEARCH}",
    "proportion": f"--proportion {_SEARCH}",
    "genelength": "--genelength only tunes ASTRAL-Pro3's own estimate of the lengths",
    "noexit": "-E (--noexit) silences a warning on polytomies, which we take as they are",
}


class Request(NamedTuple):
    input: str
    output: str | None
    mapping: str | None
    constraint: str | None
    guide: str | None
    root: str | None
    threads: int
    seed: int
    support: int
    length: str
    trees_a_locus: float
    tagging: bool
    quiet: bool
    notes: list[str]
    """Lines for the log, on the arguments that have no effect."""
    ignored: list[str]
    """Warnings, on those that would change ASTRAL-Pro3's numbers, or that it does not define."""


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description="mulrf-plugin's accurate preset, under ASTRAL-Pro3's arguments. It is not ASTRAL-Pro3.",
        allow_abbrev=False,
        add_help=False,
    )
    add = parser.add_argument
    add("last", nargs="?", metavar="GENES", help="the gene trees, unless -i names them")
    add("-h", "-H", "--help", action="help", help="show this help")
    add("-i", "--input", metavar="FILE", help="the gene trees")
    add("-o", "--output", metavar="FILE", help="default: standard output")
    add("-a", "--mapping", metavar="FILE", help="'gene species' on each line; it may be partial")
    add("-t", "--thread", type=int, default=1, metavar="N", help="default: 1")
    add("--root", metavar="A,B", help="the outgroup; without it the root means nothing")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("-c", "--constraint", metavar="FILE", help="a tree on which to place the other species")
    add("-C", "--scoring", action="store_true", help="measure the whole tree given with -c")
    add("-g", "--guide", metavar="FILE", help="a tree to start from")
    add(
        "-u",
        "--support",
        type=int,
        default=1,
        metavar="N",
        help="0: the bare tree; 1 (default): posteriors and lengths; 2: annotations; 3: freqQuad.csv too",
    )
    add(
        "--length",
        default=LENGTHS[0],
        metavar="|".join(LENGTHS),
        help="substitutions (default), or coalescent units",
    )
    add("-w", "--downweightrepeat", type=float, default=1, metavar="N", help="trees a locus")
    add(
        "-T",
        "--tagging",
        action="store_true",
        help="write the gene trees rooted and tagged instead",
    )
    add("-e", "--exit", type=int, default=0, metavar="N", help="1 is -E, and 2 is -T")
    add("-v", "--verbose", type=int, default=2, metavar="N", help="1 drops the summary")
    add = parser.add_argument_group("accepted, without effect").add_argument
    add("-R", "--moreround", action="store_true", default=None)
    add("-E", "--noexit", action="store_true", default=None)
    add("-r", "--round", type=int, metavar="N")
    add("-s", "--subsample", type=int, metavar="N")
    add("--proportion", type=float, metavar="X")
    add("--genelength", type=float, metavar="N")
    add("-l", "--lambda", type=float, default=0.5, dest="yule_rate", metavar="X")
    add("--sulengthtype", type=int, default=1, metavar="N")
    return parser


def _refusals(given: argparse.Namespace) -> Iterator[str]:
    if given.input and given.last:
        yield f"the gene trees are given twice, as {given.input!r} and {given.last!r}; keep one"
    if not (given.input or given.last):
        yield "no gene trees were given; name their file with -i, or as the last argument"


def _length(given: argparse.Namespace) -> str:
    return next((unit for unit in LENGTHS if unit.lower() == given.length.lower()), LENGTHS[0])


def _ignored(given: argparse.Namespace) -> Iterator[str]:
    if given.yule_rate != 0.5:
        yield "-l (--lambda) is ignored: the posteriors' prior is fixed here, at 0.5"
    if given.sulengthtype != 1:
        yield "--sulengthtype is ignored: the lengths are always those of the species tree, as for 1"
    if not 1 <= given.downweightrepeat < math.inf:
        yield "-w (--downweightrepeat) is ignored: it is the number of trees a locus, which is 1 or more"
    if given.support not in range(4):
        yield f"-u (--support) goes from 0 to 3, so {given.support} is taken for {_ANNOTATED}"
    if given.exit not in range(3):
        yield f"-e (--exit) goes from 0 to 2, so {given.exit} is ignored"
    if given.length not in LENGTHS:
        yield f"--length is {' or '.join(LENGTHS)}, so {given.length!r} is taken for {_length(given)}"


def _without_effect(given: argparse.Namespace) -> Iterator[str]:
    given.noexit = given.noexit or given.exit == 1 or None
    yield from (why for name, why in _WITHOUT_EFFECT.items() if getattr(given, name) is not None)
    if given.scoring and not given.constraint:
        yield f"-C (--scoring) without -c {_SEARCH}"
    if given.guide and given.constraint:
        yield f"-g (--guide) beside -c {_SEARCH}"


def parse_request(arguments: Sequence[str]) -> Request:
    parser = build_parser()
    # A pipeline may run the bare command, to see that it is there.
    given = parser.parse_args(arguments or ["--help"])
    for refusal in _refusals(given):
        parser.error(refusal)
    return Request(
        input=given.input or given.last,
        output=None if given.output in ("", "-") else given.output,
        mapping=given.mapping,
        constraint=given.constraint,
        guide=None if given.constraint else given.guide,
        root=given.root,
        threads=given.thread,
        seed=given.seed % 2**64,
        support=given.support if given.support in range(4) else _ANNOTATED,
        length=_length(given),
        trees_a_locus=given.downweightrepeat if 1 <= given.downweightrepeat < math.inf else 1,
        tagging=given.tagging or given.exit == 2,
        quiet=given.verbose < 2,
        notes=[f"{why}, so it has no effect" for why in _without_effect(given)],
        ignored=list(_ignored(given)),
    )
