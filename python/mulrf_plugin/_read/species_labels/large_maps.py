"""A map for many genes. The core groups them by what it says of each, and only an excerpt is read here."""

from __future__ import annotations

from ... import _core
from ..._errors import InputError
from ..._trees.names import name_key
from ..sources.collection import TreeCollection
from .map_forms import has_a_column_a_species
from .maps import SpeciesMap, parse_map


def _as_core_rule(table: SpeciesMap) -> _core.SpeciesRule:
    entries = table.species_of.items()
    return _core.SpeciesRule.table(
        [(gene, None if gene in table.rivals else s) for gene, s in entries]
    )


def apply_large_map(collection: TreeCollection, gene_first: bool, text: str) -> SpeciesMap | None:
    """Gives the labels their species, and returns the entries for those that are left.

    None if the excerpt does not serve, and the whole map must be read.
    """
    groups = collection.forest.group_by_map(collection.workers, text, has_a_column_a_species(text))
    examples, others = (list(map(name_key, names)) for names in (groups.examples, groups.others))
    try:
        table = parse_map(groups.excerpt, {*examples, *others}, "", gene_first)
    except InputError:
        return None
    if not all(key in table.species_of and key not in table.rivals for key in examples):
        return None
    collection.name_groups(groups, [table.species_of[key] for key in examples])
    collection.apply(_as_core_rule(table))
    return table
