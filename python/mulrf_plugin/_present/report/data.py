"""What the page's script is given, cut down so that the page can be mailed."""

from __future__ import annotations

import os
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from ..._assess.assessment import Record
from ..._assess.gene_table import GeneRow
from ..._assess.quartets import Quartets
from ..._assess.rows import INDIVIDUAL_COLUMNS
from .. import branches
from ..appearance import appearance, shared_values
from ..layout import lay_out
from ..species_names import typeset
from .event_data import branch_notes, event_data, hypothesis_data
from .history_data import history_data

_STRONGEST = 5
_LONGEST_NAME = 60
_BYTES_FOR_FAMILIES = 3_000_000


def as_json(value: object) -> str:
    import json

    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _short(value: float | None) -> float | None:
    return value and float(f"{value:.4g}")


def _family_names(genes: Sequence[GeneRow]) -> list[str]:
    """The tree's name and place, without the folder that all the files share."""
    sources = {gene.source for gene in genes}
    folders = zip(*(source.split(os.sep)[:-1] for source in sources), strict=False)
    shared = sum(
        len(same[0]) + 1 for same in takewhile(lambda names: len(set(names)) == 1, folders)
    )
    several = {gene.source for gene in genes if gene.tree > 1}

    def name(gene: GeneRow) -> str:
        parts = (
            gene.source[shared:] if len(sources) > 1 else None,
            f"tree {gene.tree}" if gene.source in several or len(sources) == 1 else None,
            gene.name,
        )
        text = ", ".join(filter(None, parts))
        return text if len(text) <= _LONGEST_NAME else "…" + text[1 - _LONGEST_NAME :]

    return list(map(name, genes))


def _family_rows(genes: Sequence[GeneRow], cited: set[int]) -> list[list[Any]]:
    """As many as fit: first those that a branch names, and then those that fit the tree worst."""
    names, rows, room = _family_names(genes), {}, _BYTES_FOR_FAMILIES
    for index in sorted(
        range(len(genes)), key=lambda i: (i not in cited, -genes[i].normalized_distance)
    ):
        gene = genes[index]
        sizes = (gene.leaves, gene.species, _short(gene.weight), gene.distance)
        rows[index] = [
            index + 1,
            names[index],
            *sizes,
            round(gene.normalized_distance, 3),
            gene.duplications,
            gene.losses,
        ]
        room -= len(as_json(rows[index]).encode(errors="replace")) + 5 * names[index].count("<") + 1
        if room < 0:
            break
    return [rows[index] for index in sorted(rows)]


def _branch(record: Record, node: int, quartets: Quartets | None) -> dict[str, Any] | None:
    if not (branch := branches.branch(record, node)):
        return None
    names = ("decisive", "concordant", "conflicting", "bootstrap")
    values: dict[str, Any] = {name: getattr(branch, name) for name in names}
    if quartets:
        values |= {"posterior": quartets.posterior, "coalescent_length": quartets.coalescent_length}
        values |= {"four": quartets.species, "shares": list(map(_short, quartets.shares))}
        values |= {"frequencies": quartets.frequencies, "attraction": quartets.attraction or None}
        values |= {"p_polytomy": _short(quartets.p_polytomy), "p_uneven": _short(quartets.p_uneven)}
    return {name: value for name, value in values.items() if value is not None}


def page_data(record: Record) -> dict[str, Any]:
    """The lists before `names` run over the nodes. Families go by their numbers, from 1."""
    tree, evidence, ages = record.tree, record.families.evidence, record.ages
    genes, species = record.families.gene_rows(), record.families.species_rows()
    layout, nodes = lay_out(tree), range(len(tree.parents))
    quartets, strongest = record.votes.by_node if record.votes else None, None
    if evidence:
        quartets = quartets or evidence.quartets()
        strongest = [
            [[[p.tree + 1, *map(_short, p.votes)] for p in leading] for leading in lists]
            for lists in evidence.strongest(_STRONGEST)
        ]
    cited = {int(v[0] or 0) - 1 for lists in strongest or () for leading in lists for v in leading}
    events = event_data(record)
    cited |= {family - 1 for event in events for family in event["families"]}
    hypotheses = hypothesis_data(record)
    cited |= {family - 1 for test in hypotheses for family in test["for"] + test["against"]}
    looks = appearance(record)
    later = (*INDIVIDUAL_COLUMNS, "outliers")
    return {
        "parents": tree.parents,
        "leaves": tree.labels,
        "nodeNames": [
            name if tree.labels[n] < 0 else None for n, name in enumerate(tree.node_names)
        ],
        "rows": layout.rows,
        "gaps": layout.gaps,
        "depths": list(map(_short, layout.depths)),
        "lengths": [tree.length(node) for node in nodes],
        "labels": branches.supports(record),
        "branches": [_branch(record, node, quartets[node] if quartets else None) for node in nodes],
        "duplications": record.duplications and record.duplications.by_node,
        "strongest": strongest,
        "names": tree.species,
        "typesetNames": [
            runs if runs[0].is_italic or shown != name else None
            for name, shown, runs in zip(
                tree.species, looks.names, map(typeset, looks.names), strict=True
            )
        ],
        "speciesGroups": looks.groups if any(looks.groups) else None,
        "colours": shared_values(tree, looks.colours) if any(looks.colours) else None,
        "history": history_data(record),
        "groups": list(tree.groups or ()),
        "events": events,
        "hypotheses": hypotheses,
        **branch_notes(record),
        "dates": ages and [list(map(_short, node)) for node in ages.by_node],
        "calibrations": [(b.node, b.least or 0, b.greatest) for b in ages.calibrations]
        if ages
        else [],
        "steps": layout.steps,
        "toScale": layout.to_scale,
        "rooted": tree.rooted,
        "label": tree.labelled_with,
        "species": [(*row[1:], *(getattr(row, name) for name in later)) for row in species],
        "families": _family_rows(genes, cited),
        "nFamilies": len(genes),
    }
