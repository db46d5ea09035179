"""Another look for a finished result: with a new table of samples, or in iTOL."""

import os
from collections.abc import Iterable

from .._assess.assessment import Record
from .._errors import InputError, some_of
from .._options import Samples
from .._read.samples.cells import Row
from .._read.samples.sheet import SampleSheet, sample_sheet
from .._read.samples.table import SampleTable
from .._spelling import option
from .._trees.names import name_key
from . import itol
from .appearance import genera
from .files import check_writable, write_all
from .folder import make_folder


def _read_sheet(record: Record, samples: Samples, group_by: str | None) -> SampleSheet:
    """A row may name a species, or a sample that the run's own table gave to it."""
    table, known = SampleTable(samples), record.samples.species_of if record.samples else {}
    leaves = [[sample, sample, species] for sample, species in known.items()]
    leaves += [[species] * 3 for species in set(record.tree.species).difference(known.values())]
    table.find_key(leaves)
    table.report(leaves)
    rows: dict[str, list[Row]] = {}
    names = {}
    for leaf in leaves:
        of_species = rows.setdefault(leaf[2], [])
        of_species += [row for row in table.rows_of(leaf) if row not in of_species]
        if (
            (match := table.match(leaf))
            and match.species
            and name_key(match.species) != name_key(leaf[2])
        ):
            names[leaf[2]] = match.species
    sheet = sample_sheet(table, rows, known, group_by)
    return sheet._replace(names=names | sheet.names)


def with_samples(record: Record, samples: Samples, group_by: str | None) -> Record:
    if samples is not None:
        return record._replace(samples=_read_sheet(record, samples, group_by))
    if group_by is None:
        return record
    sheet, wanted = record.samples or SampleSheet("", {}, {}, {}, {}, []), str(group_by).casefold()
    groupings = {"genus": genera(record.tree.species)} | sheet.groupings
    if not (found := [heading for heading in groupings if heading.casefold() == wanted]):
        raise InputError(
            f"this result can be grouped by {some_of(list(groupings), 10)}, and not by {group_by!r}; "
            f"give that column in {option('samples')}"
        )
    return record._replace(samples=sheet._replace(groupings={found[-1]: groupings[found[-1]]}))


def write_itol(record: Record, folder: str, inputs: Iterable[str]) -> None:
    made = {os.path.join(folder, name): text for name, text in itol.files(record).items()}
    make_folder(folder)
    for path in made:
        check_writable(path, inputs)
    write_all(made)
