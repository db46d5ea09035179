"""The ages of a dated tree."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.ages import Ages
from ..._assess.assessment import Record
from ..._assess.rows import Age, CalibrationRow
from ..._errors import counted, some_of
from ..._spelling import either, option
from ..._trees.shape import count_below, subtree_ends
from .. import dated_trees
from ..result_tables import Table
from .part import File, Part

_MOST_LISTED = 5


def _calibration_line(row: CalibrationRow) -> str:
    bounds = f"at least {row.min:g}" if row.max is None else f"at most {row.max:g}"
    if row.min and row.max:
        bounds = f"{row.min:g}" if row.min == row.max else f"{row.min:g} to {row.max:g}"
    stem = ", as a stem" if row.stem else ""
    return f"  {row.node}, of {some_of(row.species, 2)}: given {bounds}{stem}; found {row.age:.4g}"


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

    def rows(self) -> Iterator[Age]:
        tree, ends = self.tree, subtree_ends(self.tree.parents)
        return (
            Age(tree.clade(node, ends), *ages)._replace(node=tree.node_names[node])
            for node, ages in enumerate(self.found.by_node)
            if tree.labels[node] < 0
        )

    def table(self) -> Table:
        return self.table_of("ages", (*Age._fields, "node"), self.rows())

    def calibration_rows(self) -> Iterator[CalibrationRow]:
        tree, ends = self.tree, subtree_ends(self.tree.parents)
        for node, least, greatest, where, name, is_stem, _ in self.found.calibrations:
            place = (tree.node_names[node], tree.clade(node, ends), is_stem)
            yield CalibrationRow(where, name, *place, least, greatest, *self.found.by_node[node])

    def calibration_table(self) -> Table:
        return self.table_of("calibrations", CalibrationRow._fields, self.calibration_rows())

    def newick(self) -> str:
        if self.record.gene_counts is not None:
            dated_trees.warn_if_too_brief_for_cafe(self.tree, self.found)
        return dated_trees.newick(self.tree, self.found)

    def nexus(self) -> str:
        return dated_trees.nexus(self.record, self.found)

    def mcmctree(self) -> str:
        return dated_trees.mcmctree(self.tree, self.found)

    tables: ClassVar = {"ages": table, "calibrations": calibration_table}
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
            "calibrations.tsv",
            "each calibration as it was understood, with the age found",
            calibration_table,
            is_in_folder=lambda part: bool(part.found.calibrations),
        ),
        File(
            "mcmctree.tre",
            "the topology with its calibrations, for MCMCTree",
            mcmctree,
            flag="mcmctree",
            turns_on="dated",
            is_in_folder=lambda part: False,
        ),
    )

    def json(self) -> dict[str, Any]:
        return {"ages": self.table(), "calibrations": self.calibration_table()}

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
        if "calibrations" in self.record.run.lacks:
            return
        if calibrations[_MOST_LISTED:]:
            table = either("calibrations.tsv of --out-dir", "table('calibrations')")
            yield f"{table} has each as it was understood, with the age found"
        else:
            yield from map(_calibration_line, self.calibration_rows())

    def methods(self) -> Iterator[str]:
        bounds = "with no calibration, so they are shares of the root's age"
        if n_calibrations := len(self.found.calibrations):
            bounds = f"with {counted(n_calibrations, 'calibration')} as hard bounds"
        yield (
            "Ages were fitted to the branch lengths under a relaxed clock with independent and inherited "
            "variation of the log rates (adapted from Mai and Mirarab 2021, and Thorne et al. 1998), "
            f"{bounds}."
        )
