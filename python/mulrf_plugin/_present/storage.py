"""A result's record as it is pickled. What any release stored must open in every later one."""

from __future__ import annotations

from typing import Any

from .._assess.event_rows import (
    DuplicationAges,
    Events,
    ForkVotes,
    GeneFlow,
    GenomeDuplication,
    Hybrid,
    SuspectSample,
    UnresolvedSignal,
)
from .._assess.record import Ages, Duplicated, Quartets, Record, Support
from .._errors import InputError
from .._plan import presentation

FORMAT = 5
_ROWS = {
    "supports": Support,
    "quartets": Quartets,
    "duplications": Duplicated,
    "suspects": SuspectSample,
}


def as_built_ins(record: Record) -> dict[str, Any]:
    fields = record._asdict()
    for name in _ROWS:
        fields[name] = fields[name] and [row and tuple(row) for row in fields[name]]
    return fields | {"events": _plain(record.events), "ages": _plain(record.ages)}


def _plain(value: object) -> object:
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(_plain, value))
    return value


def _restored_events(stored: tuple[Any, ...]) -> Events:
    def hybrid(values: tuple[Any, ...]) -> Hybrid:
        row = Hybrid(*values)
        return row._replace(forks=tuple(ForkVotes(*fork) for fork in row.forks))

    hybrids, doublings, unresolved, least_share, gene_flow, ages = Events(*stored)
    return Events(
        hybrids and list(map(hybrid, hybrids)),
        doublings and [GenomeDuplication(*values) for values in doublings],
        [UnresolvedSignal(*values) for values in unresolved],
        least_share,
        gene_flow and [GeneFlow(*values) for values in gene_flow],
        ages and [DuplicationAges(*values) for values in ages],
    )


def _from_format_1(state: dict[str, Any]) -> dict[str, Any]:
    """Format 1 had only the tree, its concordance, its scores and the gene table."""
    lacking = dict.fromkeys(("quartets", "lengths", "root_support", "duplications"))
    record = state["record"] | lacking | {"remarks": (), "warnings": ()}
    return state | {"format": 2, "record": record, "species_table": [], "orthologs": None}


def _from_format_2(state: dict[str, Any]) -> dict[str, Any]:
    """Format 2 had no unweighted votes. Its rows of quartets are shorter, and take the defaults."""
    lacking = dict.fromkeys(("quartet_score", "gene_quartet_scores"))
    return state | {"format": 3, "record": state["record"] | lacking | {"has_plain_summary": True}}


def _from_format_3(state: dict[str, Any]) -> dict[str, Any]:
    """Format 3 knew of no individuals. The record's other new fields take their defaults."""
    record = state["record"] | presentation(state["record"]["settings"])
    attributes: list[dict[str, Any]] = [{} for _ in state["species_table"]]
    return state | {"format": 4, "record": record, "species_attributes": attributes}


def _from_format_4(state: dict[str, Any]) -> dict[str, Any]:
    """Format 4 checked no samples."""
    return state | {"format": 5, "record": state["record"] | {"suspects": None}}


def migrated(state: dict[str, Any]) -> dict[str, Any]:
    if state["format"] > FORMAT:
        raise InputError("this result was stored by a newer mulrf-plugin; upgrade to open it")
    migrations = (_from_format_1, _from_format_2, _from_format_3, _from_format_4)
    for migrate in migrations[state["format"] - 1 :]:
        state = migrate(state)
    return state


def restored(fields: dict[str, Any]) -> Record:
    rows: dict[str, Any] = {
        name: fields[name] and [values and row(*values) for values in fields[name]]
        for name, row in _ROWS.items()
    }
    if fields.get("events"):
        rows["events"] = _restored_events(fields["events"])
    if fields.get("ages"):
        rows["ages"] = Ages(*fields["ages"])
    return Record(**fields | rows)
