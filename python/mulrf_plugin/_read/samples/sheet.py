"""What the table of samples says of each species: its display name, its colour and its groups."""

import re
import unicodedata
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from ..._errors import InputError, counted, quoted, some_of, warn
from ..._spelling import option

if TYPE_CHECKING:
    from .cells import Row
    from .table import SampleTable

    RowsBySpecies = Mapping[str, list[Row]]

_NOTES = r"(?i)(notes?|comments?|remarks?|references?)"
_NUMBER = r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?|\d{3,}"


class SampleSheet(NamedTuple):
    """Its mappings are by species, and lack those that have no value."""

    source: str
    names: dict[str, str]
    colours: dict[str, str]
    groupings: dict[str, dict[str, str]]
    """By their headings, the one with most groups first."""
    species_of: dict[str, str]
    """By the key of each sample."""
    unused: list[str]
    """The headings of the columns that are no groupings."""

    def groups(self, heading: str) -> dict[str, list[str]]:
        """The species of each."""
        members: dict[str, list[str]] = {}
        for species, group in self.groupings[heading].items():
            members.setdefault(group, []).append(species)
        return dict(sorted(members.items()))


def _values(table: "SampleTable", rows: "RowsBySpecies", column: int) -> dict[str, set[str]]:
    cells = {name: {table.cell(row, column) for row in rows[name]} - {""} for name in rows}
    return {name: values for name, values in cells.items() if values}


def _agreed(table: "SampleTable", rows: "RowsBySpecies", column: int | None) -> dict[str, str]:
    if column is None:
        return {}
    values = _values(table, rows, column)
    if torn := [name for name in values if len(values[name]) > 1]:
        warn(
            f"{table.name}: the samples of {counted(len(torn), 'species', 'species')} differ under "
            f"{quoted(table.headings[column])}, so that was left empty for {some_of(torn)}"
        )
    return {name: min(cells) for name, cells in values.items() if len(cells) == 1}


def _colours(table: "SampleTable", rows: "RowsBySpecies") -> dict[str, str]:
    cells = _agreed(table, rows, table.column("colour"))
    tidy = {
        name: re.sub(r"^(?=[0-9a-f]{6}$)", "#", cell.lower().replace(" ", ""))
        for name, cell in cells.items()
    }
    colours = {
        n: c for n, c in tidy.items() if re.fullmatch(r"#([0-9a-f]{3}){1,2}|#[0-9a-f]{8}|[a-z]+", c)
    }
    if odd := sorted({cells[name] for name in cells.keys() - colours.keys()}):
        warn(
            f"{table.name}: {some_of(odd)} under 'colour' is no colour; write it like #0072B2 or teal"
        )
    return colours


def _groups_species(table: "SampleTable", rows: "RowsBySpecies", column: int) -> bool:
    """Not if it has notes or measurements, tells a species' samples apart, or joins no two species."""
    values = list(_values(table, rows, column).values())
    single = [min(cells) for cells in values if len(cells) == 1]
    n_sampled_twice = sum(len(of_species) > 1 for of_species in rows.values())
    return (
        bool(table.headings[column])
        and not re.fullmatch(_NOTES, table.headings[column])
        and not all(re.fullmatch(_NUMBER, cell) for cell in single[:1] + single[-1:])
        and len(values) - len(single) <= max(n_sampled_twice // 2, 1)
        and len(set(single)) < len(single)
    )


def _picked(table: "SampleTable", group_by: object) -> int:
    folded = [heading.casefold() for heading in table.headings]
    if str(group_by).strip().casefold() not in filter(None, folded):
        raise InputError(
            f"{table.name} has no column {quoted(str(group_by))} for {option('group_by')}; its columns are "
            f"{some_of(list(filter(None, table.headings)), 20)}"
        )
    return folded.index(str(group_by).strip().casefold())


def _warn_of_twins(source: str, heading: str, groups: Mapping[str, str]) -> None:
    spellings: dict[str, set[str]] = {}
    for group in groups.values():
        letters = re.sub(r"[\s_.]", "", unicodedata.normalize("NFKC", group).casefold())
        spellings.setdefault(letters, set()).add(group)
    for twins in (sorted(same) for same in spellings.values() if len(same) > 1):
        warn(
            f"{source}: {some_of(twins)} under {quoted(heading)} count as different groups; spell them alike"
        )


def sample_sheet(
    table: "SampleTable", rows: "RowsBySpecies", species_of: dict[str, str], group_by: object
) -> SampleSheet:
    others = [at for at in table.other_columns() if table.headings[at]]
    used = [at for at in others if _groups_species(table, rows, at)]
    if group_by is not None:
        used = others = [_picked(table, group_by)]
    headings = [table.headings[at] for at in used]
    if len(set(headings)) < len(headings):
        raise InputError(
            f"{table.name} has two columns of one heading, among {some_of(headings)}; rename one"
        )
    groupings = {table.headings[at]: _agreed(table, rows, at) for at in used}
    for heading, groups in groupings.items():
        _warn_of_twins(table.name, heading, groups)
    return SampleSheet(
        source=table.name,
        names=_agreed(table, rows, table.column("name")),
        colours=_colours(table, rows),
        groupings=dict(
            sorted(groupings.items(), key=lambda item: (-len({*item[1].values()}), item[0]))
        ),
        species_of={key: name for key, name in species_of.items() if name in rows},
        unused=[table.headings[at] for at in others if at not in used],
    )
