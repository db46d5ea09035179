"""The families of OrthoFinder's tables that have no tree (`docs/history.md#families-without-a-tree`)."""

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from .._errors import counted, warn
from .._trees.names import name_key
from .dataset import Dataset
from .sources.files import display_name, numbered_lines, read_text
from .species_labels.map_forms import as_in_orthofinder, orthogroup_rows, tidied


class TreelessFamily(NamedTuple):
    name: str
    genes: list[str]
    species: list[int]


def _tables(maps: list[str]) -> list[str]:
    """OrthoFinder writes its unassigned genes beside its families."""
    beside = (
        re.sub(r"Orthogroups(?=\.tsv(\.\w+)?$)", "Orthogroups_UnassignedGenes", path)
        for path in maps
    )
    files = filter(os.path.isfile, [*maps, *beside])
    return list({os.path.realpath(path): path for path in files}.values())


def _plain(name: str) -> str:
    return name_key(as_in_orthofinder(name)).replace(".", "_")


def _families(path: str, dataset: Dataset, leaves: set[str]) -> Iterator[TreelessFamily]:
    """`leaves` has one of each tree."""
    lines = tidied([line for _, line in numbered_lines(read_text(path), keeps_tabs=True)])
    rows, strangers = orthogroup_rows(lines), set()
    headings = next(rows, [])
    if "orthogroup" not in (lower := [heading.lower() for heading in headings]):
        return
    at = lower.index("orthogroup")
    numbers = [dataset.index.get(name_key(heading)) for heading in headings]
    prefixes = [_plain(f"{heading}_") for heading in headings]
    for row in (row for row in rows if len(row) > at):
        family, has_tree = TreelessFamily(row[at].strip(), [], []), False
        for column, cell in enumerate(row[: len(headings)]):
            if column == at or not cell.strip():
                continue
            keys = _plain(cell.strip().replace(", ", "\0")).split("\0")
            if has_tree := any(key in leaves or prefixes[column] + key in leaves for key in keys):
                break
            if (species := numbers[column]) is not None:
                family.genes.extend(cell.strip().split(", "))
                family.species.extend([species] * len(keys))
            elif name_key(headings[column]) not in dataset.excluded:
                strangers.add(headings[column])
        if family.genes and not has_tree:
            yield family
    if strangers:
        warn(
            f"{display_name(path)} has genes of {counted(len(strangers), 'species', 'species')} that no "
            f"gene tree has, such as {min(strangers)!r}; they are not counted"
        )


def treeless_families(dataset: Dataset) -> list[TreelessFamily]:
    if not dataset.genes or dataset.individuals:
        return []
    leaves = {_plain(name) for name in dataset.genes.first_names() if name}
    tables = _tables(dataset.map_paths)
    dataset.paths += tables
    return [family for path in tables for family in _families(path, dataset, leaves)]
