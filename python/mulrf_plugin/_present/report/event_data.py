"""What the page's script is told of each hybrid, genome duplication and hypothesis."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..._assess.assessment import Record
from ..._assess.event_rows import Clade, GeneFlow, GenomeDuplication, Hybrid
from ..._assess.places import Places
from ..._assess.species_tree import SpeciesTree
from ..._assess.synteny import Blocks, Synteny
from ..parts.hypotheses import verdict
from ..parts.signals import SignalsPart, signal_sentence
from ..parts.suspects import suspect_sentence

_MOST_FAMILIES, _MOST_VOTERS = 200, 50
_MOST_NAMED = 3
_MOST_DOTS = 4000
_DEPTHS = {2: "two copies", 3: "three copies: a triplication", 4: "four copies or more: two rounds"}


class _Places(Places):
    def __init__(self, tree: SpeciesTree) -> None:
        super().__init__(tree.shape, tree.species)
        self._tree = tree

    def named(self, clade: Clade) -> str:
        more = len(clade) - _MOST_NAMED
        listed = ", ".join(clade[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
        return self._tree.group_of(clade) or listed


def _families(gene_trees: Sequence[int]) -> dict[str, Any]:
    return {"families": gene_trees[:_MOST_FAMILIES], "nFamilies": len(gene_trees)}


def _age(event: Hybrid | GenomeDuplication) -> list[tuple[str, str]]:
    return (
        [] if event.age_high is None else [("Age", f"{event.age_low:.3g} to {event.age_high:.3g}")]
    )


def _hybrid(hybrid: Hybrid, places: _Places) -> dict[str, Any]:
    place = places.reticulation(hybrid)
    return _families(hybrid.gene_trees) | {
        "title": f"{hybrid.kind.capitalize()}: {places.named(hybrid.species)}",
        "node": place.recipient,
        "donors": [place.donor, *place.further_donors],
        "facts": [
            ("First parent", f"beside {places.named(hybrid.parents[0])}"),
            ("Second parent", f"beside {places.named(hybrid.parents[1])}"),
            *(
                ("More genes", f"beside {places.named(parent)}")
                for parent in hybrid.further_parents
            ),
            ("Second's share", f"{hybrid.share:.0%}"),
            ("p-value", f"{hybrid.p_value:.1g}, allowing for all the clades tested"),
            *_age(hybrid),
        ],
        "forks": [(places.named(fork.toward_species), *fork[1:]) for fork in hybrid.forks],
    }


def _gene_flow(flow: GeneFlow, places: _Places) -> dict[str, Any]:
    (node, other), (first, second) = places.exchange(flow), map(places.named, flow.lineages)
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


def _dot_plot(blocks: Blocks) -> dict[str, Any]:
    pairs = list(blocks.ohnologs())
    drawn = pairs[:: -(-len(pairs) // _MOST_DOTS)]
    return {
        "species": blocks.species,
        "nLoci": blocks.n_loci,
        "nPairs": len(pairs),
        "nBlocks": pairs[-1].block,
        "sequences": list(zip(blocks.sequence_starts, blocks.sequence_names, strict=True)),
        "dots": [(pair.rank, pair.partner_rank, pair.block) for pair in drawn],
    }


def _synteny_facts(doubling: GenomeDuplication) -> Iterator[tuple[str, str]]:
    yield "Evidence", doubling.evidence
    if doubling.collinear_share is not None:
        yield "In blocks", f"{doubling.collinear_share:.0%} of the genes of {doubling.collinear_in}"
    if doubling.copies:
        yield "Depth", _DEPTHS[doubling.copies]


def _doubling(
    doubling: GenomeDuplication, places: _Places, synteny: Synteny | None
) -> dict[str, Any]:
    reason = "the blocks" if doubling.evidence == "synteny" else "the allopolyploid"
    p_value = f"none; the call follows from {reason}"
    if doubling.p_value is not None:
        p_value = f"{doubling.p_value:.1g}, allowing for all the branches tested"
    shown = (doubling.node, doubling.collinear_in)
    plots = (
        _dot_plot(b) for b in (synteny.blocks if synteny else ()) if (b.node, b.species) == shown
    )
    return _families(doubling.gene_trees) | {
        "dotPlot": next(plots, None),
        "title": f"Genome duplication: {places.named(doubling.species)}",
        "node": places.branch(doubling.species),
        "facts": [
            ("Retained", f"{doubling.retained:.0%} of the gene lineages"),
            ("Expected", f"{doubling.expected:.0%}, at the background rate"),
            ("Duplicated again", f"{doubling.repeated:.0%} of those retained"),
            ("p-value", p_value),
            *_age(doubling),
            *_synteny_facts(doubling),
        ],
    }


def event_data(record: Record) -> list[dict[str, Any]]:
    places, found = _Places(record.tree), []
    if record.hybrids:
        found += [_hybrid(hybrid, places) for hybrid in record.hybrids.rows]
        found += [_gene_flow(flow, places) for flow in record.hybrids.gene_flow or ()]
    if record.doublings:
        found += [
            _doubling(doubling, places, record.doublings.synteny)
            for doubling in record.doublings.rows
        ]
    return found


def hypothesis_data(record: Record) -> list[dict[str, Any]]:
    """Without the groups of one species."""
    numbers = {name: number for number, name in enumerate(record.tree.species)}
    nodes = {name: node for node, name in enumerate(record.tree.node_names)}
    return [
        {
            "row": (
                row.name,
                row.grouping,
                verdict(row),
                row.p_value,
                len(pro),
                len(contra),
                len(row.species),
            ),
            "members": [numbers[name] for name in row.species] if row.kind == "clade" else [],
            "intruders": [numbers[name] for name in row.intruders if name not in row.strays],
            "strays": [numbers[name] for name in row.strays],
            "holds": row.holds,
            "nodes": [nodes[name] for name in row.nodes],
            "for": pro[:_MOST_VOTERS],
            "against": contra[:_MOST_VOTERS],
        }
        for row, pro, contra in zip(*(record.hypotheses or ()), strict=True)
        if row.species[1:]
    ]


def branch_notes(record: Record) -> dict[str, dict[int, Any]]:
    """By node: the ages of its branch's duplications, and the signals there that are no findings."""
    places = Places(record.tree.shape, record.tree.species)
    signals: dict[int, list[str]] = {}
    for suspect in record.suspects or ():
        signals.setdefault(places.branch((suspect.species,)), []).append(suspect_sentence(suspect))
    for signal in part.untold() if (part := SignalsPart.if_in(record)) else ():
        signals.setdefault(places.branch(signal.species), []).append(
            signal_sentence(record.tree, signal)
        )
    humps = record.doublings.duplication_ages if record.doublings else ()
    return {"ages": {places.branch(hump.species): hump[1:] for hump in humps}, "signals": signals}
