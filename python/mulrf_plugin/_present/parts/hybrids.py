"""Hybrids, allopolyploids and gene flow."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.event_rows import AGE_COLUMNS, GeneFlow, Hybrid
from ..._assess.events import Hybrids
from ..._assess.species_tree import SpeciesTree
from ..._spelling import option
from ..network import extended_newick
from ..result_tables import Table
from .part import File, Part
from .phrases import RESAMPLED, p_is, when

# A test that would miss a second parent with this share of the genes is weak.
_SHARE_OF_A_BACKCROSS = 0.25


def _hybrid_sentence(tree: SpeciesTree, hybrid: Hybrid) -> str:
    kind = "a hybrid" if hybrid.kind == "hybrid" else "an allopolyploid"
    verb = "is" if len(hybrid.species) == 1 else "descend from"
    first, second = map(tree.called, hybrid.parents)
    further = "".join(
        f"; more of its genes lie beside {tree.called(parent)}: a third parent, or the first's true place"
        for parent in hybrid.further_parents
    )
    return (
        f"{tree.called(hybrid.species)} {verb} {kind}, with one parent beside {first} and a second, which "
        f"gave {hybrid.share:.0%} of the genes, beside {second} "
        f"({p_is(hybrid.p_value)}){when(hybrid)}{further}"
    )


def _gene_flow_sentence(tree: SpeciesTree, flow: GeneFlow) -> str:
    first, second = map(tree.called, flow.lineages)
    return (
        f"about {flow.share:.0%} of the genes passed between the lineage of {first} and that of "
        f"{second}, in a direction that the trees do not show ({p_is(flow.p_value)})"
    )


class HybridsPart(Part[Hybrids]):
    @staticmethod
    def found_in(record: Record) -> Hybrids | None:
        return record.hybrids

    @staticmethod
    def how_to_ask() -> str:
        return f"this run did not look for hybrids; run it with {option('hybrids', True)}"

    def table(self) -> Table:
        columns = [name for name in Hybrid._fields if name != "forks"]
        columns += [*(AGE_COLUMNS if self.record.ages else ()), "node", "parent_nodes"]
        return self.table_of("hybrids", columns, self.found.rows)

    def gene_flow_table(self) -> Table:
        columns = (*GeneFlow._fields, "node", "other_node")
        return self.table_of("gene_flow", columns, self.found.gene_flow or ())

    def network(self) -> str:
        return extended_newick(self.tree, self.found.rows)

    tables: ClassVar = {"hybrids": table, "gene_flow": gene_flow_table}
    files = (
        File("hybrids.tsv", "the clades with a second parent", table),
        File("gene_flow.tsv", "the near lineages that exchanged genes", gene_flow_table),
        File(
            "network.nwk",
            "the tree with its hybrids, as extended Newick",
            lambda part: part.network() + "\n",
            flag="network",
            turns_on="hybrids",
            is_in_folder=lambda part: bool(part.found.rows),
        ),
    )

    def json(self) -> dict[str, Any]:
        rows, gene_flow, least_share, _ = self.found
        return {"hybrids": rows, "detectable_share": least_share, "gene_flow": gene_flow}

    def found_lines(self) -> Iterator[str]:
        rows, gene_flow, least_share, _ = self.found
        yield from (_hybrid_sentence(self.tree, row) for row in rows)
        yield from (_gene_flow_sentence(self.tree, flow) for flow in gene_flow or ())
        if rows or gene_flow:
            return
        if not least_share:
            yield "with so few families or species the test for hybrids has no power"
        elif self.record.run.is_of_an_earlier_release:
            yield (
                f"no hybrid was found; a second parent with under {least_share:.0%} of the genes, "
                "or a near relative of the first, could be missed"
            )
        elif least_share > _SHARE_OF_A_BACKCROSS:
            yield "no hybrid was found, but these gene trees make the test weak"
        else:
            yield "no hybrid was found"

    def check_lines(self) -> Iterator[str]:
        if self.found.rows:
            exclude = option("exclude")
            yield f"a hybrid can mislead the branches between its parents; check them with {exclude}"
        if self.found.rows and not self.tree.rooted:
            yield "without a root, a parent's branch may be named by the species on its other side"

    def methods(self) -> Iterator[str]:
        if self.found.rows or self.found.gene_flow or self.found.least_share:
            yield (
                "Each clade was tested for a second parent, by an excess of orthologous quartets that "
                "place its genes toward another lineage at successive nodes, with a Bonferroni correction "
                f"for all clades and places{RESAMPLED if self.found.are_resampled else ''}."
            )
