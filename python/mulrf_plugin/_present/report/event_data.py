"""What the page's script is told of each hybrid and genome duplication."""

from collections.abc import Sequence
from typing import Any

from ..._assess.event_rows import Clade, GeneFlow, GenomeDuplication, Hybrid
from ..._assess.record import Record
from ..event_places import Places
from ..event_text import signal_sentence, suspect_sentence

_MOST_FAMILIES = 200
_MOST_NAMED = 3


def _named(clade: Clade) -> str:
    more = len(clade) - _MOST_NAMED
    return ", ".join(clade[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _families(gene_trees: Sequence[int]) -> dict[str, Any]:
    return {"families": gene_trees[:_MOST_FAMILIES], "nFamilies": len(gene_trees)}


def _age(event: Hybrid | GenomeDuplication) -> list[tuple[str, str]]:
    return (
        [] if event.age_high is None else [("Age", f"{event.age_low:.3g} to {event.age_high:.3g}")]
    )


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
            *_age(hybrid),
        ],
        "forks": [(_named(fork.toward_species), *fork[1:]) for fork in hybrid.forks],
    }


def _gene_flow(flow: GeneFlow, places: Places) -> dict[str, Any]:
    (node, other), (first, second) = places.exchange(flow), map(_named, flow.lineages)
    return _families(()) | {
        "title": f"Gene flow: {first}",
        "node": node,
        "donors": [other],
        "isUndirected": True,
        "facts": [
            ("With", f"the lineage of {second}; the direction is unknown"),
            ("Share", f"about {flow.share:.0%} of the genes"),
            ("p-value", f"{flow.p_value:.1g}, allowing for all the clades tested"),
        ],
    }


def _doubling(doubling: GenomeDuplication, places: Places) -> dict[str, Any]:
    p_value = "none; the call follows from the allopolyploid"
    if doubling.p_value is not None:
        p_value = f"{doubling.p_value:.1g}, allowing for all the branches tested"
    return _families(doubling.gene_trees) | {
        "title": f"Genome duplication: {_named(doubling.species)}",
        "node": places.branch(doubling.species),
        "facts": [
            ("Retained", f"{doubling.retained:.0%} of the gene lineages"),
            ("Expected", f"{doubling.expected:.0%}, at the background rate"),
            ("Duplicated again", f"{doubling.repeated:.0%} of those retained"),
            ("p-value", p_value),
            *_age(doubling),
        ],
    }


def event_data(record: Record) -> list[dict[str, Any]]:
    if not (events := record.events):
        return []
    places = Places(record.shape, record.species)
    return [
        *(_hybrid(hybrid, places) for hybrid in events.hybrids or ()),
        *(_gene_flow(flow, places) for flow in events.gene_flow or ()),
        *(_doubling(doubling, places) for doubling in events.doublings or ()),
    ]


def branch_notes(record: Record) -> dict[str, dict[int, Any]]:
    """By node: the ages of its branch's duplications, and the signals there that are no findings."""
    ages: dict[int, Any] = {}
    signals: dict[int, list[str]] = {}
    places, events = Places(record.shape, record.species), record.events
    for suspect in record.suspects or ():
        signals.setdefault(places.branch((suspect.species,)), []).append(suspect_sentence(suspect))
    if events:
        ages = {places.branch(own.species): own[1:] for own in events.ages or ()}
        for signal in events.unresolved:
            if signal.cause != "contamination" or not record.suspects:
                signals.setdefault(places.branch(signal.species), []).append(
                    signal_sentence(signal)
                )
    return {"ages": ages, "signals": signals}
