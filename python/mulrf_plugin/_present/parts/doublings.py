"""Genome duplications."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.event_rows import AGE_COLUMNS, GenomeDuplication
from ..._assess.events import Doublings
from ..._assess.species_tree import SpeciesTree
from ..._spelling import option
from ..result_tables import Table
from .part import File, Part
from .phrases import RESAMPLED, when

# With fewer, only a doubling that most genes kept can stand out.
_FAMILIES_FOR_DOUBLINGS = 100


def _sentence(tree: SpeciesTree, doubling: GenomeDuplication, is_second: bool) -> str:
    verb = "doubled again, later," if is_second else "doubled"
    return (
        f"the genome {verb} on the branch to {tree.called(doubling.species)}{when(doubling)}: "
        f"{doubling.retained:.0%} of "
        f"the gene lineages kept two copies, where {doubling.expected:.0%} were expected"
    )


class DoublingsPart(Part[Doublings]):
    @staticmethod
    def found_in(record: Record) -> Doublings | None:
        return record.doublings

    @staticmethod
    def how_to_ask() -> str:
        return f"this run has no genome_duplications; run it with {option('doublings', True)} and a root"

    def table(self) -> Table:
        columns = (*GenomeDuplication._fields, *(AGE_COLUMNS if self.record.ages else ()), "node")
        return self.table_of("genome_duplications", columns, self.found.rows)

    tables: ClassVar = {"genome_duplications": table}
    files = (File("genome_duplications.tsv", "the branches on which a genome doubled", table),)

    def json(self) -> dict[str, Any]:
        return {"genome_duplications": self.found.rows}

    def found_lines(self) -> Iterator[str]:
        doubled = [doubling.species for doubling in self.found.rows]
        for at, doubling in enumerate(self.found.rows):
            yield _sentence(self.tree, doubling, is_second=doubling.species in doubled[:at])
        if doubled:
            return
        if not self.found.has_duplications:
            yield "single-copy families cannot show a genome duplication"
        elif self.record.gene_trees.n_trees < _FAMILIES_FOR_DOUBLINGS:
            yield "with so few families the test for genome duplications has little power"
        else:
            yield "no genome duplication was found"

    def methods(self) -> Iterator[str]:
        if self.found.has_duplications:
            yield (
                "Each branch was tested for a genome duplication: more of its gene lineages were "
                "duplicated than its duration predicts, and too few of them twice or recently for single "
                f"duplications{RESAMPLED if self.found.are_resampled else ''}."
            )
