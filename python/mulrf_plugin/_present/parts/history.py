"""The history of the gene families, by branch and by family, and their orthogroups."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.event_rows import Clade
from ..._assess.history import BranchHistory, FamilyHistory, History
from ..._errors import NotKeptError, counted, quoted
from ..._spelling import option
from ..._trees.shape import subtree_ends
from ..result_tables import Table
from .part import File, Part
from .phrases import MOST_LISTED

# A branch stands out with this many times the median branch's share of events, and this many.
_TIMES_USUAL, _FEWEST_TO_TELL = 3, 20
_POOR = 0.9


class HistoryPart(Part[History]):
    @staticmethod
    def found_in(record: Record) -> History | None:
        return record.history

    @staticmethod
    def how_to_ask() -> str:
        return f"this run has no history; run it with {option('history', True)}, on three species or more"

    def _clades(self) -> list[Clade]:
        ends = subtree_ends(self.tree.parents)
        return [self.tree.clade(node, ends) for node in range(len(ends))]

    def rows(self) -> list[BranchHistory]:
        return list(self.found.branches(self.tree, self._clades()))

    def family_rows(self) -> Iterator[FamilyHistory]:
        return self.found.by_family(self.tree, self._clades())

    def table(self) -> Table:
        return Table(BranchHistory._fields, self.rows())

    def family_table(self) -> Table:
        return Table(FamilyHistory._fields, self.family_rows())

    def _orthogroup_rows(self) -> Iterator[tuple[str, ...]]:
        tree, by_node = self.tree, defaultdict(list)
        for name, family in zip(self.found.families, self.found.orthogroups or (), strict=False):
            for start, end, node, oldest in family.groups:
                columns = defaultdict(list)
                for gene, leaf in zip(
                    family.genes[start:end], family.leaves[start:end], strict=True
                ):
                    columns[tree.labels[leaf]].append(gene)
                cells = {species: ", ".join(sorted(genes)) for species, genes in columns.items()}
                while node >= oldest:
                    by_node[node].append((name, cells))
                    node = tree.parents[node]
        for node in (node for node in sorted(by_node) if tree.labels[node] < 0):
            for number, (name, cells) in enumerate(by_node[node]):
                genes = (cells.get(species, "") for species in range(len(tree.species)))
                yield (f"{tree.node_names[node]}.HOG{number:07}", name, "-", *genes)

    def orthogroup_table(self) -> Table:
        if self.found.orthogroups is None:
            raise NotKeptError(
                f"this run has no orthogroups; run it with {option('orthogroups', True)}"
            )
        columns = ("HOG", "OG", "Gene Tree Parent Clade", *self.tree.species)
        return Table(columns, self._orthogroup_rows())

    tables: ClassVar = {
        "history": table,
        "family_history": family_table,
        "orthogroups": orthogroup_table,
    }
    files = (
        File(
            "history.tsv",
            "gains, duplications, losses and transfers on each branch",
            table,
            flag="history",
            turns_on="history",
        ),
        File(
            "family_history.tsv",
            "the same for each family",
            family_table,
            flag="family_history",
            turns_on="history",
        ),
        File(
            "orthogroups.tsv",
            "each node's orthogroups, laid out as OrthoFinder's N0.tsv",
            orthogroup_table,
            flag="orthogroups",
            turns_on="orthogroups",
            is_in_folder=lambda part: part.found.orthogroups is not None,
        ),
    )

    def json(self) -> dict[str, Any]:
        return {"history": self.table()}

    def read_lines(self) -> Iterator[str]:
        if n_treeless := len(self.found.families) - len(self.found.trees):
            yield f"the history also counts {counted(n_treeless, 'family', 'families')} without a tree"

    def _standing_out(self, rows: list[BranchHistory], kind: str) -> Iterator[str]:
        from statistics import median

        parents = self.tree.parents
        counts = [getattr(row, kind) for row in rows]
        shares = {n: counts[n] / max(rows[parents[n]].genes, 1) for n in range(1, len(rows))}
        least = _TIMES_USUAL * median(shares.values() or [0])
        unusual = [n for n in shares if shares[n] > least and counts[n] >= _FEWEST_TO_TELL]
        unusual.sort(key=lambda node: (-counts[node], rows[node].species))
        named = [f"{self.tree.called(rows[n].species)} ({counts[n]:,})" for n in unusual[:2]]
        if named:
            is_terminal = kind == "duplications" and any(
                not rows[n].species[1:] for n in unusual[:2]
            )
            doubt = "; in one species they may be isoforms" if is_terminal else ""
            yield f"{kind} stand out on the branch to {', and to '.join(named)}{doubt}"

    def found_lines(self) -> Iterator[str]:
        if self.found.are_single_copy:
            yield "the families are single-copy, so an absent gene counts as missing data, and as no loss"
            return
        rows = self.rows()
        kinds = ("gains", "duplications", "losses", "transfers")[: 3 + self.found.has_transfers]
        totals = (f"{sum(getattr(row, kind) for row in rows[1:]):,} {kind}" for kind in kinds)
        yield (
            f"the root had {counted(rows[0].genes, 'gene')} in "
            f"{counted(rows[0].gains, 'family', 'families')}; since then {', '.join(totals)}"
        )
        for kind in kinds[1:]:
            yield from self._standing_out(rows, kind)

    def check_lines(self) -> Iterator[str]:
        if self.found.are_single_copy:
            return
        shares = ((row.completeness or 1, row.species[0]) for row in self.rows())
        if poor := sorted(entry for entry in shares if entry[0] < _POOR):
            named = ", ".join(f"{quoted(name)} {share:.0%}" for share, name in poor[:MOST_LISTED])
            more = f" and {len(poor) - MOST_LISTED:,} more" if poor[MOST_LISTED:] else ""
            yield f"incomplete genomes, whose missed genes are not counted as losses: {named}{more}"

    def methods(self) -> Iterator[str]:
        if self.found.are_single_copy:
            return
        transfers = ", transfers" if self.found.has_transfers else ""
        yield (
            f"Gains, duplications{transfers} and losses were placed by parsimony, "
            "after each gene tree had been collapsed but for the well-supported edges at clear "
            "duplications. Each genome's completeness was estimated from the families that the "
            "others have in one copy, and that share of its absent genes was not counted as lost."
        )
