"""One HTML page on a result, which works offline: the data, a script and a style, all inline."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from string import Template

from ..._assess.assessment import Record
from ..._errors import counted, noting_warnings
from ..methods import methods, references
from ..parts.tree import TreePart
from ..summary import sections
from .data import as_json, page_data

# Each may use what the earlier ones define.
_SCRIPTS = (
    "common.js",
    "marks.js",
    "tree.js",
    "time.js",
    "panel.js",
    "dot_plot.js",
    "events.js",
    "history.js",
    "hypotheses.js",
    "tables.js",
    "main.js",
)


def _source(name: str) -> str:
    from importlib.resources import files  # Slow to load, as hashlib and html are.

    return files(__package__).joinpath(name).read_text("utf-8")


def _allowed(inline: str) -> str:
    from hashlib import sha256

    return f"'sha256-{b64encode(sha256(inline.encode()).digest()).decode()}'"


def _escape(text: str) -> str:
    from html import escape

    return escape(text)


def _items(lines: Sequence[str]) -> str:
    return "".join(f"<li>{_escape(line)}</li>" for line in lines)


def page(record: Record, more_warnings: Sequence[str]) -> str:
    """A stored result lacks the families' own votes."""
    with noting_warnings() as later:
        data = page_data(record) | {"newick": TreePart.of(record).newick()}
    warnings = list(dict.fromkeys([*record.run.warnings, *more_warnings, *later]))
    record = record._replace(run=record.run._replace(warnings=warnings))
    script, style = "\n".join(map(_source, _SCRIPTS)), _source("style.css")
    settings = (f"{name} = {value}" for name, value in record.run.settings.items())
    trees = counted(record.gene_trees.n_trees, "gene tree")
    return Template(_source("page.html")).substitute(
        # The browser then refuses any other script, and any request.
        policy=f"default-src 'none'; img-src data:; script-src {_allowed(script)}; "
        f"style-src {_allowed(style)}",
        title=f"{len(record.tree.species):,} species from {trees}",
        summary="".join(
            f"<h3>{heading}</h3><ul>{_items(lines)}</ul>"
            for heading, lines in sections(record).items()
            if lines
        ),
        warnings=_items(warnings) or "<li>None.</li>",
        n_warnings=len(warnings),
        methods=_escape(methods(record)),
        references=_items(references(record)),
        settings=_items(list(settings)),
        data=as_json(data).replace("<", "\\u003c"),
        script=script,
        style=style,
    )
