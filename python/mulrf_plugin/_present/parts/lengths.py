"""The lengths of the branches."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.species_tree import SpeciesTree
from .part import Part


def terminal_lengths(tree: SpeciesTree) -> dict[str, float | None]:
    leaves = sorted((label, node) for node, label in enumerate(tree.labels) if label >= 0)
    return {tree.species[label]: tree.length(node) for label, node in leaves}


class LengthsPart(Part[SpeciesTree]):
    works: ClassVar = {
        "Tabatabaee et al. 2025": "Species tree branch length estimation despite incomplete lineage "
        "sorting, duplication, and loss. Genome Biology and Evolution 17:evaf200.",
    }

    @staticmethod
    def found_in(record: Record) -> SpeciesTree | None:
        return record.tree if record.tree.wants_lengths or record.ages else None

    def json(self) -> dict[str, Any]:
        return {"terminal_lengths": terminal_lengths(self.tree)} if self.tree.wants_lengths else {}

    def methods(self) -> Iterator[str]:
        if any(self.tree.lengths or ()) or self.record.ages:
            yield (
                "Branch lengths were estimated from the gene trees' own, corrected for each family's "
                "rate and for any incomplete lineage sorting (adapted from CASTLES-Pro: Tabatabaee et "
                "al. 2025)."
            )
