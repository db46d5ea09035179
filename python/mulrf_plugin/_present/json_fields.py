"""A result as JSON holds it. A key is there only if the run asked for it."""

from collections.abc import Sequence
from typing import Any

from .._assess.branch import Branch
from .._assess.event_rows import Events
from .._assess.record import Record
from .._assess.rows import Age, CladeDuplications

_INTERNAL = ("parents", "labels", "supports", "notes", *Record._field_defaults)


def _copied(value: Any) -> Any:
    """In new lists and dictionaries, with each row's fields by name."""
    if hasattr(value, "_asdict"):
        value = value._asdict() | getattr(value, "__dict__", {})
    if isinstance(value, dict):
        return {name: _copied(item) for name, item in value.items()}
    return list(map(_copied, value)) if isinstance(value, list | tuple) else value


def _event_fields(events: Events) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if events.hybrids is not None:
        fields |= {"hybrids": events.hybrids, "detectable_share": events.least_share}
    if events.gene_flow is not None:
        fields["gene_flow"] = events.gene_flow
    if events.doublings is not None:
        fields["genome_duplications"] = events.doublings
    return fields | {"unresolved_signals": events.unresolved}


def to_dict(
    record: Record,
    newick: str,
    branches: Sequence[Branch],
    terminal_lengths: dict[str, float | None],
    duplications: Sequence[CladeDuplications] | None,
    ages: Sequence[Age] | None,
) -> dict[str, Any]:
    fields = {"newick": newick, "n_trees": len(record.gene_scores)}
    fields |= {name: value for name, value in record._asdict().items() if name not in _INTERNAL}
    if record.individuals is not None:
        fields["individuals"] = record.individuals
    if record.root_support is not None:
        fields["root_support"] = record.root_support
    if record.gene_quartet_scores is not None:
        fields["quartet_score"] = record.quartet_score
    if record.settings.get("lengths"):
        fields["terminal_lengths"] = terminal_lengths
    if duplications:
        fields["duplications"] = duplications
    if ages:
        fields["ages"] = ages
    if record.suspects is not None:
        fields["suspect_samples"] = record.suspects
    if record.events:
        fields |= _event_fields(record.events)
    fields["branches"] = [{name: getattr(b, name) for name in record.columns} for b in branches]
    return {name: _copied(value) for name, value in fields.items()}
