"""Faulty genes, and the gene trees without them."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.outliers import Outlier, Outliers
from ..._errors import NotKeptError, counted, quoted
from ..._spelling import either, option
from ..result_tables import Table
from .part import File, Part

# Clean simulated trees seldom have this share of their leaves listed, or of their number.
_MANY_LEAVES, _MANY_FOR_TREES = 0.003, 0.25
_FEWEST_TO_TELL = 10
_KINDS = {
    "long": "far too long",
    "identical": "copies of a distant species'",
    "misplaced": "out of place",
}


class OutliersPart(Part[Outliers]):
    @staticmethod
    def found_in(record: Record) -> Outliers | None:
        return record.outliers

    @staticmethod
    def how_to_ask() -> str:
        return f"this run did not look for faulty genes; run it with {option('outliers', True)}"

    def table(self) -> Table:
        return self.table_of("outliers", Outlier._fields, self.found.rows)

    def cleaned_genes(self) -> list[str]:
        if self.found.cleaned_genes is None:
            raise NotKeptError(
                f"this run has no cleaned trees; run it with {option('cleaned_genes', True)}"
            )
        return self.found.cleaned_genes

    tables: ClassVar = {"outliers": table}
    files = (
        File(
            "outliers.tsv",
            "the genes that seem faulty",
            table,
            flag="outliers",
            turns_on="outliers",
        ),
        File(
            "cleaned_genes.nwk",
            "the gene trees without those",
            lambda part: "".join(tree + "\n" for tree in part.cleaned_genes() if tree),
            flag="cleaned_genes",
            turns_on="cleaned_genes",
            is_in_folder=lambda part: part.found.cleaned_genes is not None,
        ),
    )

    def json(self) -> dict[str, Any]:
        return {"outliers": self.found.rows}

    def _count(self) -> str:
        rows = self.found.rows
        kinds = Counter(row.kind for row in rows)
        ((species, most),) = Counter(sorted(row.species for row in rows)).most_common(1)
        trees = counted(len({row.tree for row in rows}), "tree")
        each = ", ".join(f"{kinds[kind]:,} {_KINDS[kind]}" for kind in _KINDS if kind in kinds)  # type: ignore[index]
        worst = f", {most:,} of them in {quoted(species)}" if 1 < most > len(rows) / 4 else ""
        verb = "seem" if rows[1:] else "seems"
        return f"{counted(len(rows), 'gene')} in {trees} {verb} faulty{worst} ({each})"

    def found_lines(self) -> Iterator[str]:
        if self.found.were_asked_for:
            yield self._count() if self.found.rows else "no gene seems faulty"

    def check_lines(self) -> Iterator[str]:
        read, rows = self.record.gene_trees, self.found.rows
        are_many = len(rows) > _MANY_LEAVES * read.n_leaves or (
            len({row.tree for row in rows}) > _MANY_FOR_TREES * read.n_trees
        )
        if not self.found.were_asked_for and are_many and len(rows) >= _FEWEST_TO_TELL:
            yield f"{self._count()}; {either('--outliers FILE', 'result.outliers')} lists them"

    def methods(self) -> Iterator[str]:
        if self.found.were_asked_for:
            yield (
                "Genes were listed as faulty if their branches were far too long for their "
                "species and family, "
                "or if they lay nearer to a distant species' gene than the species tree allows; the tree was "
                "not changed by that."
            )
