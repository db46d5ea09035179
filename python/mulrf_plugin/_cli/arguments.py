"""The command's options. Those not given are left out, so the functions' defaults apply."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Collection, Sequence
from typing import Any

from .. import _core
from .._api.functions import mulrf_assess, mulrf_score, mulrf_supertree
from .._options import FLAGS, PRESETS
from .._present.output_files import BY_FLAG
from .._spelling import flag_of
from .outputs import IN_FOLDER

_GENES = "files, folders or archives of gene trees (Newick, NEXUS, phyloXML, NeXML, EMF); - is standard input"


def _refuse_conflict(action: argparse.Action, namespace: argparse.Namespace, value: object) -> None:
    if (earlier := getattr(namespace, action.dest, value)) != value:
        raise argparse.ArgumentError(action, f"given twice, as {earlier!r} and {value!r}; keep one")


class _Once(argparse.Action):
    """argparse would keep the last value, and drop the others in silence."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        _refuse_conflict(self, namespace, values)
        setattr(namespace, self.dest, values)


class _Switch(argparse.BooleanOptionalAction):
    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        _refuse_conflict(self, namespace, not option_string.startswith("--no-"))
        super().__call__(parser, namespace, values, option_string)


class _AddUp(argparse.Action):
    """One value stays as it is, and several make a list."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        earlier = getattr(namespace, self.dest, [])
        every = [*([earlier] if isinstance(earlier, str) else earlier), values]
        setattr(namespace, self.dest, every if len(every) > 1 else values)


def _keywords(function: Callable[..., object]) -> list[str]:
    return list(function.__kwdefaults__ or ())


# `--help` leads with these.
_USUAL = (
    *("preset", "out_dir", "output", "species", "species_field", "samples", "exclude"),
    *("outgroup", "root", "calibrations"),
)


class _Sections:
    """Adds each option to its section of the help."""

    def __init__(self, parser: argparse.ArgumentParser, leads_with_usual: bool) -> None:
        self._parser, self._groups = parser, dict[str, Any]()
        self._usual = parser.add_argument_group("what most runs need") if leads_with_usual else None

    def add(self, section: str, name: str, *flags: str, **settings: Any) -> None:
        group = self._usual if name in _USUAL else None
        if not group and section not in self._groups:
            self._groups[section] = self._parser.add_argument_group(section)
        (group or self._groups[section]).add_argument(*flags, dest=name, **settings)


def _run_options(sections: _Sections, names: Collection[str]) -> None:
    for name, flag in FLAGS.items():
        if name not in names:
            continue
        # What a preset turns on needs a way to be turned off.
        negatable = flag.negatable or name in PRESETS["accurate"]
        takes: dict[str, Any] = {"action": _Switch if negatable else "store_true"}
        if flag.value or flag.choices:
            kind = int if flag.whole else float if flag.real else str
            takes = {"type": kind, "metavar": flag.value, "choices": flag.choices}
            takes["action"] = _AddUp if flag.adds_up else _Once
        sections.add(flag.section, name, flag_of(name), help=flag.help, **takes)


def _outputs(sections: _Sections, flags: Collection[str] = BY_FLAG) -> None:
    def add(name: str, *short: str, **settings: Any) -> None:
        sections.add("output (- is standard output)", name, *short, flag_of(name), **settings)

    if "output" in flags:
        add(
            "out_dir",
            metavar="FOLDER",
            help="all that the run has: trees, tables, figure and report",
        )
    for flag, output in BY_FLAG.items():
        short = ("-o",) if flag == "output" else ()
        if (output.turns_on or flag == "quartet_table") and flag in flags:
            # Beside --out-dir, the flag alone asks for the analysis.
            add(flag, metavar="FILE", nargs="?", const=IN_FOLDER, help=output.purpose)
        elif flag in flags:
            add(flag, *short, metavar="FILE", help=output.purpose)
    if "plot" in flags:
        add("cladogram", action="store_true", help="draw the figure without branch lengths")
        add("no_time_axis", action="store_true", help="draw a dated tree by its branch lengths")


def _run(
    parser: argparse.ArgumentParser, names: Collection[str], outputs: Collection[str] = BY_FLAG
) -> None:
    parser.add_argument("genes", metavar="GENES", nargs="+", help=_GENES)
    # With all its options, the usage would fill the screen.
    parser.usage = "%(prog)s GENES [GENES ...] [options]"
    parser.add_argument("-q", "--quiet", action="store_true", help="no summary or progress")
    sections = _Sections(parser, leads_with_usual="output" in outputs)
    _run_options(sections, names)
    _outputs(sections, outputs)


def _infer(parser: argparse.ArgumentParser) -> None:
    _run(parser, _keywords(mulrf_supertree))


def _score(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("species_tree", metavar="SPECIES", help="a file with one species tree")
    _run(parser, _keywords(mulrf_assess))
    parser.usage = "%(prog)s SPECIES GENES [GENES ...] [options]"
    parser.add_argument(
        "--per-tree", action="store_true", help="print a table instead of the total"
    )


def _check(parser: argparse.ArgumentParser) -> None:
    counting = ("decompose", "min_support", "support_weighting", "supports")
    _run(parser, [*_keywords(mulrf_score), *counting, "individuals", "individual_field"], ["json"])


def _compare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trees", metavar="TREE", nargs=2, help="a file with one tree")
    parser.add_argument("--json", metavar="FILE", help="both distances, and the clades that differ")
    parser.add_argument("-q", "--quiet", action="store_true", help="no list of those clades")


def _draw(parser: argparse.ArgumentParser) -> None:
    from .._present.figure.choices import LAYOUTS, MARKS

    add = parser.add_argument
    add("result", metavar="RESULT", help="the JSON that infer or score wrote, or its --out-dir")
    add("-o", "--output", metavar="FILE", help="the figure: .pdf, .svg or .png")
    add("--size", metavar="WxH", help="the page to fit, in mm, such as 180x240")
    add("--layout", choices=LAYOUTS, help="default: rectangular")
    add(
        "--samples",
        metavar="FILE",
        help="a table of names, groups and colours (default: the run's)",
    )
    add("--group-by", metavar="COLUMN", help="its column with the groups; genus needs no table")
    add(
        "--clade",
        metavar="CLADE",
        help="draw only this: a group, a node, or two species with a comma",
    )
    add("--hide-outgroup", action="store_true", help="draw only the ingroup")
    add(
        "--collapse",
        metavar="CLADE",
        action=_AddUp,
        help="draw it as a triangle; 'groups' for each group",
    )
    add("--max-age", metavar="AGE", type=float, help="start the time axis here")
    add(
        "--marks",
        metavar="LIST",
        action=_AddUp,
        help=f"of {', '.join(MARKS)}; +periods adds one, --marks=-pies drops one",
    )
    add("--cladogram", action="store_true", help="without branch lengths")
    add("--no-time-axis", action="store_true", help="draw a dated tree by its branch lengths")
    add("--itol", metavar="FOLDER", help="the tree and its data sets, for iTOL")
    add("-q", "--quiet", action="store_true", help="no summary")


def _simulate(parser: argparse.ArgumentParser) -> None:
    from .._api.simulation.genome_event import KINDS
    from .._api.simulation.simulate import CONDITIONS

    add = parser.add_argument
    add(
        "-o",
        "--output",
        metavar="FOLDER",
        required=True,
        help="for species.nwk, genes.nwk and events.tsv",
    )
    add("--n-species", type=int, metavar="N", help="default: 50")
    add("--n-trees", type=int, metavar="N", help="default: 150")
    add("--condition", choices=CONDITIONS, help="duplication and loss, transfer, or both (default)")
    add("--seed", type=int, metavar="N", help="default: 0")
    add("--height", type=float, metavar="TIME", help="root to tips (default: 220 to 440)")
    add("--duplication-rate", type=float, metavar="RATE", help="per gene and unit of time (0.002)")
    add("--loss-rate", type=float, metavar="RATE", help="per gene and unit of time (0.002)")
    add("--max-transfers", type=int, metavar="N", help="each family has 0 to N transfers (2)")
    add(
        "--max-missing", type=float, metavar="SHARE", help="of species deleted from a family (0.25)"
    )
    add(
        "--lineage-sorting",
        type=float,
        metavar="TIME",
        help="mean time for two lineages to coalesce",
    )
    add("--genome-event", choices=KINDS, help="add one, and record it in genome_event.json")
    add(
        "--event-share",
        type=float,
        metavar="SHARE",
        help="of families that follow a hybrid's second parent (0.3), or keep both copies (0.5)",
    )
    add("-q", "--quiet", action="store_true", help="no summary")


_COMMANDS: dict[str, tuple[Callable[[argparse.ArgumentParser], None], str, str]] = {
    "infer": (
        _infer,
        "find the species tree",
        "Gene_Trees --species-field 1-2 --preset accurate --root auto --out-dir results",
    ),
    "score": (
        _score,
        "score and assess your own species tree",
        "species.nwk genes.nwk --plot tree.svg",
    ),
    "draw": (
        _draw,
        "draw the figure of a stored result",
        "run/result.json -o tree.pdf --size 180x240",
    ),
    "check": (
        _check,
        "report what is read and any problems, without searching",
        "genes.nwk --map map.tsv",
    ),
    "compare": (
        _compare,
        "the Robinson-Foulds distance between two trees, and the clades that differ",
        "found.nwk true.nwk",
    ),
    "simulate": (_simulate, "simulate a species tree and gene families", "--n-species 20 -o study"),
}


def _formatter(prog: str) -> argparse.HelpFormatter:
    """Left to find the terminal's width, argparse imports three compression libraries."""
    try:
        width = os.get_terminal_size(1).columns
    except OSError:  # Asking isatty would not do: Windows calls its null device a terminal.
        width = 0
    return argparse.HelpFormatter(prog, width=min(width or 100, 120) - 2)


def build_parser(with_options: Collection[str] = _COMMANDS) -> argparse.ArgumentParser:
    """Only the commands named get their options."""
    # Abbreviations are off: each one that worked would have to keep working.
    parser = argparse.ArgumentParser(
        prog="mulrf",
        description="Species trees from multi-copy gene trees, by least Robinson-Foulds distance.",
        epilog="Exit status: 0 on success, 2 for bad input or usage, 130 when interrupted.",
        allow_abbrev=False,
        formatter_class=_formatter,
    )
    parser.add_argument("--version", action="version", version=f"mulrf {_core.VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (add_options, purpose, example) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=purpose,
            description=purpose[0].upper() + purpose[1:] + ".",
            epilog=f"Example: mulrf {name} {example}",
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
            formatter_class=_formatter,
        )
        if name in with_options:
            command.register("action", None, _Once)
            add_options(command)
    return parser


def parse_arguments(arguments: Sequence[str]) -> dict[str, Any]:
    # Building every command's options would take a tenth of a small run.
    return vars(build_parser(arguments[:1]).parse_args(arguments))
