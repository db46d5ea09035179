"""The tests of the user's groups, clades and trees."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.hypotheses import Hypotheses, Hypothesis
from ..._errors import counted, quoted, some_of
from ..._spelling import either, option
from ..result_tables import Table
from .part import File, Part
from .phrases import p_is

_MOST_SENTENCES = 5


def verdict(row: Hypothesis) -> str:
    if row.holds:
        return "holds in this tree, but is rejected" if row.rejected else "holds"
    if row.rejected:
        return "is rejected"
    if row.p_value is None:
        return "does not hold, and cannot be tested"
    return "does not hold, but is not rejected"


def _sentence(row: Hypothesis) -> str:
    strangers = [name for name in row.intruders if name not in row.strays]
    tested = [] if row.p_value is None or row.p_value == 1 == row.holds else [p_is(row.p_value)]
    counts = (
        f"{counted(row.families_for, 'family', 'families')} for, {row.families_against:,} against"
    )
    details = [
        f"{quoted(row.name)} {verdict(row)} ({'; '.join([*tested, counts])})",
        strangers
        and f"{'within it' if row.kind == 'clade' else 'out of place'}: {some_of(strangers, 3)}",
        row.strays and f"elsewhere: {some_of(row.strays, 3)}",
    ]
    return "; ".join(map(str, filter(None, details)))


def _overview(rows: list[Hypothesis]) -> str:
    several = [row for row in rows if row.species[1:]]
    held = f"{sum(row.holds for row in several):,} of {len(several):,}"
    parts = [
        f"{held} groups by {quoted(by)} {'are clades' if several[1:] else 'is a clade'}"
        if (by := rows[0].grouping)
        else f"{held} hypotheses hold"
    ]
    if n_single := len(rows) - len(several):
        parts[0] += f", and {n_single:,} more {'has' if n_single == 1 else 'have'} one species"
    if rejected := [row.name for row in rows if row.rejected]:
        parts.append(f"the data reject {some_of(rejected)}")
    if doubtful := [row.name for row in rows if not (row.holds or row.rejected)]:
        parts.append(f"they do not rule out {some_of(doubtful)}")
    return "; ".join(
        parts if rejected else [part.replace("they do", "the data do", 1) for part in parts]
    )


class HypothesesPart(Part[Hypotheses]):
    @staticmethod
    def found_in(record: Record) -> Hypotheses | None:
        return record.hypotheses

    @staticmethod
    def how_to_ask() -> str:
        return (
            f"this run tested no hypotheses; give {option('hypotheses')}, or {option('samples')} with "
            "groups"
        )

    def table(self) -> Table:
        return self.table_of("hypotheses", Hypothesis._fields, self.found.rows)

    def family_table(self) -> Table:
        rows = (
            (row.name, tree, side)
            for row, *lists in zip(*self.found, strict=True)
            for side, trees in zip(("for", "against"), lists, strict=True)
            for tree in trees
        )
        return Table(("name", "tree", "vote"), rows)

    tables: ClassVar = {"hypotheses": table, "hypothesis_families": family_table}
    files = (
        File("hypotheses.tsv", "each group's or hypothesis' test", table, flag="hypothesis_table"),
        File("hypothesis_families.tsv", "the families for and against each", family_table),
    )

    def json(self) -> dict[str, Any]:
        return {"hypotheses": self.found.rows}

    def found_lines(self) -> Iterator[str]:
        for grouping, of_grouping in groupby(self.found.rows, key=lambda row: row.grouping):
            rows = list(of_grouping)
            yield from (
                [_overview(rows)] if grouping or rows[_MOST_SENTENCES:] else map(_sentence, rows)
            )

    def hint_lines(self) -> Iterator[str]:
        rows = self.found.rows
        if any(not row.holds and (row.grouping or rows[_MOST_SENTENCES:]) for row in rows):
            table = either("hypotheses.tsv of --out-dir", "table('hypotheses')")
            yield f"{table} has each test, with the species that intrude or stray"

    def methods(self) -> Iterator[str]:
        if any(row.p_value is not None for row in self.found.rows):
            yield (
                "Proposed clades and trees were tested against the best tree, family by family, "
                "on the quartets "
                "that they must resolve otherwise, allowing for error that the gene trees share and with a "
                "Bonferroni correction for the choice of that tree."
            )
