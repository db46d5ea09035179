"""The gene duplications on each branch."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.duplications import Duplications
from ..._assess.rows import CladeDuplications
from ..._spelling import option
from ..._trees.shape import subtree_ends
from ..result_tables import Table
from .part import File, Part


class DuplicationsPart(Part[Duplications]):
    @staticmethod
    def found_in(record: Record) -> Duplications | None:
        return record.duplications

    @staticmethod
    def how_to_ask() -> str:
        return f"this run has no duplications; run it with {option('duplications', True)}"

    def rows(self) -> Iterator[CladeDuplications]:
        tree, ends = self.tree, subtree_ends(self.tree.parents)
        return (
            CladeDuplications(tree.clade(node, ends), *edge, edge.share)._replace(
                node=tree.node_names[node]
            )
            for node, edge in enumerate(self.found.by_node)
        )

    def table(self) -> Table:
        return self.table_of("duplications", (*CladeDuplications._fields, "node"), self.rows())

    tables: ClassVar = {"duplications": table}
    files = (File("duplications.tsv", "the gene duplications on each branch", table),)

    def json(self) -> dict[str, Any]:
        return {"duplications": self.table()}

    def found_lines(self) -> Iterator[str]:
        edges, total = self.found.by_node, self.found.total
        if self.record.history or not self.found.are_shown:
            return
        if not total:
            yield "no family has a duplication"
            return
        node = max(range(len(edges)), key=lambda node: edges[node].families)
        place = (
            f"on the branch to {self.tree.called(self.tree.clade(node))}"
            if node
            else "before the root"
        )
        share = f"{edges[node].share or 0:.0%} of the families that could show one"
        yield f"{total:,.0f} duplications; they are commonest {place}, in {share}"

    def methods(self) -> Iterator[str]:
        if self.found.total:
            yield (
                "Duplications whose copies share a species were mapped to the least clade that has all "
                "their species."
            )
