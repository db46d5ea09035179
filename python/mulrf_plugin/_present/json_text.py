"""A result as JSON holds it. A key is there only if the run asked for it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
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
_ATOMS = frozenset((str, int, float, bool, type(None)))


def _are_atoms(values: Iterable[object]) -> bool:
    return _ATOMS.issuperset(map(type, values))


def copied(value: Any) -> Any:
    """In new lists and dictionaries, with each row's fields by name."""
    if isinstance(value, Table):
        return list(map(copied, _objects(value)))
    if hasattr(value, "_asdict"):
        value = value._asdict() | getattr(value, "__dict__", {})
    if isinstance(value, dict):
        return {name: copied(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return list(value if _are_atoms(value) else map(copied, value))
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

    def text(value: Any, depth: int) -> str:
        """As `indent=2` gives it, which is ten times as slow on a long list of species."""
        if not (value and isinstance(value, dict | list)):
            return json.dumps(value, ensure_ascii=False)
        outer, inner = "\n" + "  " * depth, "\n" + "  " * (depth + 1)
        if isinstance(value, dict):
            items = (f"{text(str(key), 0)}: {text(item, depth + 1)}" for key, item in value.items())
            return "{" + inner + f",{inner}".join(items) + outer + "}"
        if _are_atoms(value):
            body = json.dumps(value, ensure_ascii=False, separators=(f",{inner}", ": "))[1:-1]
        else:
            body = f",{inner}".join(text(item, depth + 1) for item in value)
        return f"[{inner}{body}{outer}]"

    for number, (key, value) in enumerate(data.items()):
        yield f'{"," if number else "{"}\n  "{key}": '
        if isinstance(value, Table):
            before = "["
            for row in _objects(value):
                yield f"{before}\n    {text(copied(row), 2)}"
                before = ","
            yield "[]" if before == "[" else "\n  ]"
        else:
            yield text(copied(value), 1)
    for key, value in (dense or {}).items():
        yield f',\n  "{key}": {json.dumps(value, ensure_ascii=False, separators=(",", ":"))}'
    yield "\n}\n"
