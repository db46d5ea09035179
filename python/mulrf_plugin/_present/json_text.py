"""A result as JSON holds it. A key is there only if the run asked for it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from .._assess.assessment import Record
from .parts import parts_in
from .result_tables import Table

# The keys that come first, in their order. The others follow in that of the parts, and the branches last.
_FIRST = (
    *("newick", "n_trees", "version", "species", "rooted", "score", "objective", "gene_scores"),
    *("proven", "timed_out", "n_species", "n_leaves", "n_replicates", "n_without_margin"),
    *("n_collapsed", "support_scale", "species_from", "settings", "individuals", "root_support"),
    *("quartet_score", "terminal_lengths", "duplications", "ages", "suspect_samples", "hybrids"),
    *("detectable_share", "gene_flow", "genome_duplications"),
)
_ATOMS = (str, int, float, bool, type(None))


def copied(value: Any) -> Any:
    """In new lists and dictionaries, with each row's fields by name."""
    if isinstance(value, Table):
        return list(map(copied, _objects(value)))
    if hasattr(value, "_asdict"):
        value = value._asdict() | getattr(value, "__dict__", {})
    if isinstance(value, dict):
        return {name: copied(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [item if type(item) in _ATOMS else copied(item) for item in value]
    return value


def _objects(table: Table) -> Iterator[dict[str, Any]]:
    return (dict(zip(table.columns, row, strict=True)) for row in table.rows)


def fields(record: Record) -> dict[str, Any]:
    found: dict[str, Any] = {"version": record.run.version, "settings": record.run.settings}
    for part in parts_in(record):
        found |= part.json()
    order = dict.fromkeys([*_FIRST, *sorted(found, key="branches".__eq__)])
    return {key: found[key] for key in order if key in found and key not in record.run.lacks}


def pieces(data: Mapping[str, object], dense: Mapping[str, object] | None = None) -> Iterator[str]:
    """The text, a table's rows one at a time, since those of a deep tree can fill the memory. The `dense`
    values come last, each on one line."""
    import json

    def text(value: object, depth: int) -> str:
        indented = json.dumps(copied(value), indent=2, ensure_ascii=False)
        return indented.replace("\n", "\n" + "  " * depth)

    for number, (key, value) in enumerate(data.items()):
        yield f'{"," if number else "{"}\n  "{key}": '
        if isinstance(value, Table):
            before = "["
            for row in _objects(value):
                yield f"{before}\n    {text(row, 2)}"
                before = ","
            yield "[]" if before == "[" else "\n  ]"
        else:
            yield text(value, 1)
    for key, value in (dense or {}).items():
        yield f',\n  "{key}": {json.dumps(value, ensure_ascii=False, separators=(",", ":"))}'
    yield "\n}\n"
