"""The gene trees, rooted."""

from ..._assess.assessment import Record
from ..._spelling import option
from .part import File, Part


class RootedGenesPart(Part[list[str]]):
    @staticmethod
    def found_in(record: Record) -> list[str] | None:
        return record.rooted_genes

    @staticmethod
    def how_to_ask() -> str:
        return (
            f"this run has no rooted gene trees; they need {option('rooted_genes', True)}, and any "
            "outgroup must be a clade"
        )

    def trees(self) -> str:
        return "".join(tree + "\n" for tree in self.found if tree)

    files = (
        File(
            "rooted_genes.nwk",
            "the gene trees rooted, with duplications in NHX",
            trees,
            flag="rooted_genes",
            turns_on="rooted_genes",
        ),
    )
