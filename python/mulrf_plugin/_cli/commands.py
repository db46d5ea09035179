"""One function for each subcommand. The options that remain in `options` are the API's."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import Any

from .. import _core
from .._api import functions, pipeline
from .._errors import InputError, counted
from .._options import Options, preset_values
from .._present.files import check_writable, write_all
from .._present.folder import make_folder
from .._present.json_text import pieces
from .._present.result import Result
from .._present.tables import format_number, to_tsv
from .._read.sources.files import PathText
from .outputs import Outputs
from .terminal import Terminal


def _genes(options: dict[str, Any]) -> list[PathText]:
    return list(map(PathText, options.pop("genes")))


def _report(
    result: Result, standard: str, outputs: Outputs, terminal: Terminal, faults: Sequence[str]
) -> None:
    terminal.show_summary(result.summary())
    outputs.write_result(result._record, standard, faults, terminal.warnings)


def _despite_faults(run: Callable[[], Result]) -> tuple[Result, list[str]]:
    try:
        return run(), []
    except InputError as error:
        if error.result is None:
            raise
        return error.result, [
            f"{error}. The tree was left {'undated' if error.result.rooted else 'unrooted'}"
        ]


def infer(options: dict[str, Any], terminal: Terminal) -> None:
    options |= preset_values(options, functions.mulrf_supertree)
    outputs, genes = Outputs(options), _genes(options)
    result, faults = _despite_faults(
        lambda: pipeline.infer_tree(genes, Options(**options), outputs.check_species)
    )
    has_file = outputs.folder or "output" in outputs.paths
    _report(result, "" if has_file else result.newick() + "\n", outputs, terminal, faults)


def score(options: dict[str, Any], terminal: Terminal) -> None:
    options |= preset_values(options, functions.mulrf_assess)
    outputs, per_tree = Outputs(options), options.pop("per_tree", False)
    tree, genes = PathText(options.pop("species_tree")), _genes(options)
    result, faults = _despite_faults(
        lambda: pipeline.assess_tree(tree, genes, Options(**options), outputs.check_species)
    )
    standard = format_number(result.score) + "\n"
    if per_tree:
        standard = to_tsv(("tree", "score"), enumerate(result.gene_scores, 1))
    _report(result, standard, outputs, terminal, faults)


def draw(options: dict[str, Any], terminal: Terminal) -> None:
    from .._present import figure
    from .._present.restyle import with_samples, write_itol

    source, path, folder = (
        options.pop("result"),
        options.pop("output", None),
        options.pop("itol", None),
    )
    if path is None and folder is None:
        raise InputError("say what to write: -o FILE for the figure, or --itol FOLDER")
    source = os.path.join(source, "result.json") if os.path.isdir(source) else source
    samples = options.pop("samples", None)
    inputs = list(filter(None, (source, samples)))
    if path is not None:
        figure.format_of(path)
        check_writable(path, inputs)
    record = with_samples(Result.from_json(source)._record, samples, options.pop("group_by", None))
    choices = figure.Choices(time_axis=not options.pop("no_time_axis", False), **options)
    if path is not None:
        write_all({path: figure.file_content(path, record, None, choices)})
    if folder is not None:
        write_itol(figure.as_drawn(record, choices), folder, inputs)
    terminal.show_summary(f"wrote {' and '.join(filter(None, (path, folder)))}")


def check(options: dict[str, Any], terminal: Terminal) -> None:
    from .._api.check import describe, examine

    outputs = Outputs(options)
    report = examine(_genes(options), Options(**options))
    outputs.write(describe(report), json=lambda: pieces(report | {"warnings": terminal.warnings}))
    if report["errors"]:
        raise InputError("\n".join(report["errors"]))


def compare(options: dict[str, Any], terminal: Terminal) -> None:
    from .._api import compare as comparing
    from .._api.clade_differences import differences
    from .differences import describe_differences

    outputs = Outputs(options)
    trees = comparing.read_pair(*map(PathText, options["trees"]))
    distance, normalized = comparing.compare(trees)
    values = {"rf": distance, "normalized_rf": normalized}
    are_single_copy = all(len(set(tree.keys)) == len(tree.keys) for tree in trees)
    clades = list(differences(trees)) if are_single_copy else None
    more = {"clades": clades, "version": _core.VERSION, "warnings": terminal.warnings}
    outputs.write(
        "".join(f"{name}\t{format_number(value)}\n" for name, value in values.items()),
        json=lambda: pieces(values | more),
    )
    terminal.show_summary(describe_differences(clades or []))


def simulate(options: dict[str, Any], terminal: Terminal) -> None:
    from .._api.simulation import simulate as simulating

    folder = options.pop("output")
    make_folder(folder)
    names = ["species.nwk", "genes.nwk", "events.tsv"]
    names += ["genome_event.json"] if "genome_event" in options else []
    paths = [os.path.join(folder, name) for name in names]
    for path in paths:
        check_writable(path, ())
    species, genes, events = truth = simulating.simulate(**options)
    rows = [(number, *family) for number, family in enumerate(events, 1)]
    table = to_tsv(("tree", *simulating.FamilyEvents._fields), rows)
    texts = [species + "\n", "\n".join(genes) + "\n", table]
    texts += ["".join(pieces(truth.genome_event._asdict()))] if truth.genome_event else []
    write_all(dict(zip(paths, texts, strict=True)))
    terminal.show_summary(
        f"wrote a species tree and {counted(len(genes), 'gene tree')} to {folder}"
    )
