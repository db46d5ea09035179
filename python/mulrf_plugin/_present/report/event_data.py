"""What the page's script is told of each hybrid and genome duplication."""

from collections.abc import Sequence
from typing import Any

from ..._assess.event_rows import Clade, GenomeDuplication, Hybrid
from ..._assess.record import Record
from ..event_places import Places

_MOST_FAMILIES = 200
_MOST_NAMED = 3


def _named(clade: Clade) -> str:
    more = len(clade) - _MOST_NAMED
    return ", ".join(clade[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _families(gene_trees: Sequence[int]) -> dict[str, Any]:
    return {"families": gene_trees[:_MOST_FAMILIES], "nFamilies": len(gene_trees)}


def _hybrid(hybrid: Hybrid, places: Places) -> dict[str, Any]:
    place = places.reticulation(hybrid)
    return _families(hybrid.gene_trees) | {
        "title": f"{hybrid.kind.capitalize()}: {_named(hybrid.species)}",
        "node": place.recipient,
        "donors": [place.donor, *place.further_donors],
        "facts": [
            ("First parent", f"beside {_named(hybrid.parents[0])}"),
            ("Second parent", f"beside {_named(hybrid.parents[1])}"),
            *(("More genes", f"beside {_named(parent)}") for parent in hybrid.further_parents),
            ("Second's share", f"{hybrid.share:.0%}"),
            ("p-value", f"{hybrid.p_value:.1g}, allowing for all the clades tested"),
        ],
        "forks": [(_named(fork.toward_species), *fork[1:]) for fork in hybrid.forks],
    }


def _doubling(doubling: GenomeDuplication, places: Places) -> dict[str, Any]:
    return _families(doubling.gene_trees) | {
        "title": f"Genome duplication: {_named(doubling.species)}",
        "node": places.branch(doubling.species),
        "facts": [
            ("Retained", f"{doubling.retained:.0%} of the gene lineages"),
            ("Expected", f"{doubling.expected:.0%}, at the background rate"),
            ("Duplicated again", f"{doubling.repeated:.0%} of those retained"),
            ("p-value", f"{doubling.p_value:.1g}, allowing for all the branches tested"),
        ],
    }


def event_data(record: Record) -> list[dict[str, Any]]:
    if not (events := record.events):
        return []
    places = Places(record.shape, record.species)
    return [
        *(_hybrid(hybrid, places) for hybrid in events.hybrids or ()),
        *(_doubling(doubling, places) for doubling in events.doublings or ()),
    ]
