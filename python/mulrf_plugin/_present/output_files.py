"""Every file that can be made of a record: those of its parts, and those of the whole run."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

from .._assess.assessment import Record
from .._errors import InputError
from . import json_text, methods
from .parts import PARTS
from .parts.part import File, Part
from .result_tables import Table
from .summary import summarize
from .tree_text import NEXUS_ENDINGS

Content = str | bytes | Iterator[str]


class Extras(NamedTuple):
    """What the files of the whole run need besides its record."""

    warnings: Sequence[str] = ()
    """Of a command, which adds to them while it writes."""
    cladogram: bool = False
    time_axis: bool = True
    asked: Collection[str] = ()
    """The flags of files that the folder is to have in any case."""


class Output(NamedTuple):
    name: str
    """In the folder of `--out-dir`."""
    purpose: str
    make: Callable[[Record, str, Extras], Content]
    """The second argument is the path, whose ending may choose the format."""
    flag: str | None = None
    turns_on: str | None = None
    is_in_folder: Callable[[Record], bool] = bool


def _of_part(kind: type[Part[Any]], file: File, record: Record, path: str, _: Extras) -> str:
    as_nexus = path.lower().endswith(NEXUS_ENDINGS) and file.as_nexus
    made = (as_nexus or file.make)(kind.of(record))
    if isinstance(made, Table):
        return made.csv() if file.name.endswith(".csv") else made.tsv()
    return made


def _is_in_folder(kind: type[Part[Any]], file: File, record: Record) -> bool:
    return (part := kind.if_in(record)) is not None and file.is_in_folder(part)


def _outputs_of_parts() -> Iterator[Output]:
    for kind in PARTS:
        for file in kind.files:
            make, is_in_folder = partial(_of_part, kind, file), partial(_is_in_folder, kind, file)
            yield Output(file.name, file.purpose, make, file.flag, file.turns_on, is_in_folder)
            if file.as_nexus:
                name = file.name.removesuffix(".nwk") + ".nex"
                yield Output(name, "the same, as NEXUS", make, is_in_folder=is_in_folder)


def _figure(record: Record, path: str, extras: Extras) -> bytes:
    from . import figure

    return figure.file_content(
        path, record, None, figure.Choices(extras.cladogram, extras.time_axis)
    )


def _report(record: Record, _: str, extras: Extras) -> str:
    from .report import page

    return page(record, extras.warnings)


def _json(record: Record, _: str, extras: Extras) -> Iterator[str]:
    from . import storage

    state = storage.stored_in_json(record)
    warnings = list(extras.warnings or record.run.warnings)
    return json_text.pieces(json_text.fields(record) | {"warnings": warnings}, {"stored": state})


def _summary(record: Record, *_: object) -> str:
    return "".join(f"warning: {text}\n" for text in record.run.warnings) + summarize(record) + "\n"


# JSON comes last, since it holds the warnings of the others.
OUTPUTS = (
    *_outputs_of_parts(),
    Output("summary.txt", "the warnings and the summary", _summary),
    Output(
        "methods.txt",
        "a paragraph for a paper, and the works that it cites",
        lambda record, *_: methods.with_references(record) + "\n",
    ),
    Output(
        "figure.pdf",
        "a figure: .png, .svg or .pdf",
        _figure,
        flag="plot",
        is_in_folder=lambda _: find_spec("matplotlib") is not None,
    ),
    Output("report.html", "an interactive page that works offline", _report, flag="report"),
    Output("result.json", "the result and all settings", _json, flag="json"),
)
BY_FLAG = {output.flag: output for output in OUTPUTS if output.flag}


def describe_fault(error: Exception, path: str) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"cannot make {path} ({type(error).__name__}: {error}); run again without it, or report this"
