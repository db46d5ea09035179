"""The ages of a dated tree."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.ages import Ages
from ..._assess.assessment import Record
from ..._assess.rows import Age
from ..._errors import counted
from ..._spelling import either, option
from ..._trees.shape import count_below, subtree_ends
from .. import dated_trees
from ..result_tables import Table
from .part import File, Part


class AgesPart(Part[Ages]):
    works: ClassVar = {
        "Mai and Mirarab 2021": "Log transformation improves dating of phylogenies. Molecular Biology "
        "and Evolution 38:1151-1167.",
        "Thorne et al. 1998": "Estimating the rate of evolution of the rate of molecular evolution. "
        "Molecular Biology and Evolution 15:1647-1657.",
    }

    @staticmethod
    def found_in(record: Record) -> Ages | None:
        return record.ages

    @staticmethod
    def how_to_ask() -> str:
        return (
            f"this tree was not dated; that needs a root, and {option('calibrations')} "
            f"or {either('--dated', 'dated=True')}"
        )

    def rows(self) -> list[Age]:
        tree, ends = self.tree, subtree_ends(self.tree.parents)
        return [
            Age(tree.clade(node, ends), *ages)._replace(node=tree.node_names[node])
            for node, ages in enumerate(self.found.by_node)
            if tree.labels[node] < 0
        ]

    def table(self) -> Table:
        return self.table_of("ages", (*Age._fields, "node"), self.rows())

    def newick(self) -> str:
        return dated_trees.newick(self.tree, self.found)

    def nexus(self) -> str:
        return dated_trees.nexus(self.record, self.found)

    def mcmctree(self) -> str:
        return dated_trees.mcmctree(self.tree, self.found)

    tables: ClassVar = {"ages": table}
    files = (
        File(
            "dated.nwk",
            "the tree in time; .nex adds the intervals",
            lambda part: part.newick() + "\n",
            flag="dated",
            turns_on="dated",
            as_nexus=nexus,
        ),
        File("ages.tsv", "each node's age, with its interval", table),
        File(
            "mcmctree.tre",
            "the topology with its calibrations, for MCMCTree",
            mcmctree,
            flag="mcmctree",
            turns_on="dated",
            is_in_folder=lambda part: dated_trees.suits_mcmctree(part.tree, part.found),
        ),
    )

    def json(self) -> dict[str, Any]:
        return {"ages": self.table()}

    def found_lines(self) -> Iterator[str]:
        (age, low, high), calibrations = self.found.by_node[0], self.found.calibrations
        if not calibrations:
            yield "with no calibration, ages are shares of the root's"
            return
        sizes = count_below(self.tree.shape)
        spans = ", ".join([f"{sizes[bounds.node]:,}" for bounds in calibrations[:10]])
        clades = counted(len(calibrations), "calibration spans a clade", "calibrations span clades")
        yield f"the root's age is {age:.4g} (95%: {low:.4g} to {high:.4g}), in the calibrations' unit"
        yield f"the {clades} of {spans}{', ...' if calibrations[10:] else ''} species"

    def methods(self) -> Iterator[str]:
        bounds = "with no calibration, so they are shares of the root's age"
        if n_calibrations := len(self.found.calibrations):
            bounds = f"with {counted(n_calibrations, 'calibration')} as hard bounds"
        yield (
            "Ages were fitted to the branch lengths under a relaxed clock with independent and inherited "
            "variation of the log rates (adapted from Mai and Mirarab 2021, and Thorne et al. 1998), "
            f"{bounds}."
        )
