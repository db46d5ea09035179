"""Samples that seem mislabelled or contaminated."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.event_rows import SuspectSample
from ..._errors import counted, quoted
from ..._spelling import either, option
from ..result_tables import Table
from .part import File, Part
from .phrases import MOST_LISTED


def suspect_sentence(suspect: SuspectSample) -> str:
    sample, near = quoted(suspect.sample), quoted(suspect.near)
    if suspect.kind == "contaminated":
        return (
            f"{suspect.share:.0%} of the genes of {sample} are identical to those of {near}, so the "
            "sample may be contaminated"
        )
    return (
        f"{sample} lies with {near} in {suspect.share:.0%} of the families, apart from the rest of "
        f"{quoted(suspect.species)}: a mislabelled sample, or a phased subgenome"
    )


class SuspectsPart(Part[list[SuspectSample]]):
    @staticmethod
    def found_in(record: Record) -> list[SuspectSample] | None:
        return record.suspects

    @staticmethod
    def how_to_ask() -> str:
        return f"this run has no suspect_samples; run it with {option('hybrids', True)}"

    def table(self) -> Table:
        return self.table_of("suspect_samples", SuspectSample._fields, self.found)

    tables: ClassVar = {"suspect_samples": table}
    files = (File("suspect_samples.tsv", "samples that seem mislabelled or contaminated", table),)

    def json(self) -> dict[str, Any]:
        return {"suspect_samples": self.found}

    def check_lines(self) -> Iterator[str]:
        if not (suspects := self.found):
            return
        yield from map(suspect_sentence, suspects[:MOST_LISTED])
        if (more := len(suspects) - MOST_LISTED) > 0:
            yield f"{either('--json', 'suspect_samples')} lists {counted(more, 'more suspect sample')}"
        tests = "the tests for events left those out, but the tree has them"
        advice = "the tree has those" if self.record.signals is None else tests
        advice += f"; drop them with {option('exclude')}"
        if any(suspect.kind == "mislabelled" for suspect in suspects):
            advice += f", or say {option('individuals', False)} if they are subgenomes"
        yield advice

    def methods(self) -> Iterator[str]:
        if self.found and self.record.signals is not None:
            yield (
                "Samples that seemed mislabelled or contaminated were left out of the tests below: "
                f"{', '.join(suspect.sample for suspect in self.found)}."
            )
