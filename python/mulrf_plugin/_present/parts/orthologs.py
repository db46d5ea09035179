"""The families' single-copy groups."""

from collections.abc import Iterator
from typing import ClassVar

from ..._assess.assessment import Record
from ..._assess.rows import OrthologGroup
from ..._errors import counted
from ..._spelling import option
from ..result_tables import Table
from .part import File, Part


class OrthologsPart(Part[list[OrthologGroup]]):
    @staticmethod
    def found_in(record: Record) -> list[OrthologGroup] | None:
        return record.orthologs

    @staticmethod
    def how_to_ask() -> str:
        return f"this run did not keep the genes' names; run it with {option('orthologs', True)}"

    def table(self) -> Table:
        return self.table_of("orthologs", OrthologGroup._fields, self.found)

    def trees(self) -> str:
        return "".join(group.newick + "\n" for group in self.found)

    tables: ClassVar = {"orthologs": table}
    files = (
        File(
            "orthologs.nwk", "the single-copy groups", trees, flag="orthologs", turns_on="orthologs"
        ),
    )

    def found_lines(self) -> Iterator[str]:
        genes = counted(sum(len(group.genes) for group in self.found), "gene")
        yield f"{genes} fell into {counted(len(self.found), 'ortholog group')} of four or more"
