"""The species' display names, groups and colours, for the figure, the report and iTOL."""

from itertools import cycle
from typing import NamedTuple

from .._assess.assessment import Record
from .._assess.species_tree import SpeciesTree
from .._trees.names import name_key
from .layout import lay_out
from .species_names import Run, typeset

# From Paul Tol's muted scheme and Okabe and Ito's, both of which are safe for the colour-blind.
_PALETTE = ("#0072B2", "#D55E00", "#117733", "#AA4499", "#999933", "#332288", "#44AA99", "#882255")


class Appearance(NamedTuple):
    """Its lists run over the species."""

    names: list[str]
    groups: list[str | None]
    colours: list[str | None]
    """The species' own, or else its group's."""
    heading: str | None

    def group_runs(self, group: str) -> list[Run]:
        is_genus = (self.heading or "").casefold() in ("genus", "genera", "subgenus")
        return [Run(run.text, is_genus or run.is_italic) for run in typeset(group)]


def appearance(record: Record) -> Appearance:
    """Groups take the palette's colours in their order down the tree, so that neighbours differ."""
    tree, sheet = record.tree, record.samples
    if not sheet:
        nothing: list[str | None] = [None] * len(tree.species)
        return Appearance(tree.species, nothing, nothing, None)
    heading = next(iter(sheet.groupings), None)
    groups = list(map(sheet.groupings.get(heading or "", {}).get, tree.species))
    rows = lay_out(tree).rows
    tips = sorted(
        (node for node, label in enumerate(tree.labels) if label >= 0), key=rows.__getitem__
    )
    in_order = dict.fromkeys(filter(None, (groups[tree.labels[tip]] for tip in tips)))
    of_group: dict[str | None, str] = dict(zip(in_order, cycle(_PALETTE)))
    of_group |= {
        g: sheet.colours[s]
        for s, g in zip(tree.species, groups, strict=True)
        if g and s in sheet.colours
    }
    colours = [
        sheet.colours.get(s) or of_group.get(g) for s, g in zip(tree.species, groups, strict=True)
    ]
    return Appearance(
        [sheet.names.get(name, name) for name in tree.species], groups, colours, heading
    )


def shared_values(tree: SpeciesTree, by_species: list[str | None]) -> list[str | None]:
    """For each node, the value that all its species have, if they agree."""
    values = [by_species[label] if label >= 0 else None for label in tree.labels]
    is_set = [label >= 0 for label in tree.labels]
    for node in range(len(values) - 1, 0, -1):
        parent = tree.parents[node]
        agrees = not is_set[parent] or values[parent] == values[node]
        values[parent], is_set[parent] = values[node] if agrees else None, True
    return values


def genera(species: list[str]) -> dict[str, str]:
    """The first word of each name."""
    return {name: name_key(name).partition("_")[0] for name in species}
