"""The support of the branches, and their table."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.quartets import SURE_POSTERIOR
from ..._assess.supports import Supports
from ..._errors import counted
from ..._spelling import either
from .. import branches
from ..result_tables import Table
from .part import File, Part


class SupportsPart(Part[Supports]):
    @staticmethod
    def found_in(record: Record) -> Supports:
        return record.supports

    def table(self) -> Table:
        return Table.of_attributes(branches.columns(self.record), branches.rows(self.record))

    tables: ClassVar = {"branches": table}
    files = (File("branches.tsv", "each branch's support", table, flag="branch_table"),)

    def json(self) -> dict[str, Any]:
        keys = ("n_replicates", "n_without_margin", "n_collapsed")
        return {key: getattr(self.found, key) for key in keys} | {"branches": self.table()}

    def count_line(self) -> str:
        nodes, supports, votes = self.tree.branch_nodes(), self.found, self.record.votes
        every = counted(len(nodes) + supports.n_collapsed, "branch", "branches")
        line = f"{supports.n_without_margin:,} of {every} with no margin (not chosen by the data)"
        if votes:
            voted = filter(None, map(votes.by_node.__getitem__, nodes))
            sure = sum(quartets.posterior >= SURE_POSTERIOR for quartets in voted)
            line = f"{sure:,} of {every} with a posterior of {SURE_POSTERIOR} or more"
        return line + (f"; {supports.n_collapsed:,} collapsed" if supports.n_collapsed else "")

    def support_lines(self) -> Iterator[str]:
        if len(self.tree.species) < 4:
            yield "under four species have only one unrooted tree, so there is no branch to support"
        else:
            yield self.count_line()

    def hint_lines(self) -> Iterator[str]:
        measure, full = ("posterior", 1) if self.record.votes else ("concordance", 100)
        nodes = self.tree.branch_nodes()
        values = {node: getattr(branches.branch(self.record, node), measure) for node in nodes}
        if uninformed := [node for node, value in values.items() if value is None]:
            others = f", or {counted(len(uninformed) - 1, 'other')}" if uninformed[1:] else ""
            yield (
                f"no family informs the branch to {self.tree.called(self.tree.leads_to(uninformed[0]))}"
                f"{others}, so treat that as unresolved"
            )
        informed = ((value, node) for node, value in values.items() if value is not None)
        least, weakest = min(informed, default=(full, 0))
        if least < full:
            yield (
                f"the weakest {'informed ' if uninformed else ''}branch leads to "
                f"{self.tree.called(self.tree.leads_to(weakest))} ({measure} {least:g})"
            )
            yield (
                f"{either('--report FILE.html', 'write_report(path)')} shows the families for and "
                "against each branch"
            )

    def methods(self) -> Iterator[str]:
        if self.found.n_replicates:
            resamplings = counted(self.found.n_replicates, "resampling")
            yield f"Bootstrap support comes from {resamplings} of the families."
        if self.found.collapses_without_margin:
            yield "Branches that the score does not choose were collapsed."
