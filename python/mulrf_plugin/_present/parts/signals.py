"""What may be a second parent or a doubling, but may as well have another cause."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.event_rows import UnresolvedSignal
from ..._assess.species_tree import SpeciesTree
from ..._errors import counted
from ..._spelling import either, option
from ..result_tables import Table
from .part import File, Part
from .phrases import MOST_LISTED

# A user can do nothing about these, so only the report has them.
_FOR_THE_REPORT = ("unknown direction", "long branches", "too far", "scattered")
_SIGNALS = {
    "unknown direction": "genes of {clade} are drawn toward {other}, but the data cannot tell the "
    "donor from the recipient, or gene flow from a bias in the gene trees",
    "long branches": "genes of {clade} are drawn toward {other}, but the data cannot tell that from "
    "long-branch attraction",
    "contamination": "{share:.0%} of the genes of {clade} are identical to those of {other}: that is "
    "contamination or a very young hybrid, so check the sample",
    "misplaced": "more families put {clade} in the direction of {other} than where the tree has it, so "
    "the tree may be wrong there; infer it with the accurate preset, without constraints on that clade",
    "too far": "{share:.0%} of the genes of {clade} are drawn toward {other}, but lineages that far apart "
    "do not cross: that is a bias in the gene trees, or transfer",
    "unsteady": "{clade} may have {event}, but that does not hold in resamples of the families; more "
    "families could settle it",
    "burst": "{share:.0%} of the gene lineages were duplicated on the branch to {clade}, but the data "
    "cannot tell a doubling from a burst of single duplications; synteny can",
    "unchanged copies": "{share:.0%} of the genes of {clade} have a second copy, often an unchanged "
    "one: those are isoforms, alleles or a very young doubling",
    "scattered": "{share:.0%} of the gene lineages were duplicated on the branch to {clade}, but the "
    "copies are tandem or scattered: that is a burst of single duplications",
    "few blocks": "collinear blocks from the branch to {clade} cover {share:.0%} of a genome: too little "
    "to tell an old doubling from large segmental duplications",
    "no lengths": "collinear blocks cover {share:.0%} of the genome of {clade}, but only gene trees with "
    "lengths in substitutions can tell a doubling from isoforms or haplotypes",
    "haplotypes": "{share:.0%} of the genome of {clade} is there twice, in one order and hardly changed: "
    "those are uncollapsed haplotypes or isoforms, unless it doubled very lately; check the assembly",
}


def signal_sentence(tree: SpeciesTree, signal: UnresolvedSignal) -> str:
    clade, other = tree.called(signal.species), tree.called(signal.toward_species)
    event = f"genes from beside {other}" if signal.toward_species else "had a genome duplication"
    return _SIGNALS[signal.cause].format(clade=clade, other=other, share=signal.share, event=event)


class SignalsPart(Part[list[UnresolvedSignal]]):
    @staticmethod
    def found_in(record: Record) -> list[UnresolvedSignal] | None:
        return record.signals

    @staticmethod
    def how_to_ask() -> str:
        return f"this run has no unresolved_signals; run it with {option('hybrids', True)}"

    def table(self) -> Table:
        return self.table_of("unresolved_signals", (*UnresolvedSignal._fields, "node"), self.found)

    tables: ClassVar = {"unresolved_signals": table}
    files = (File("unresolved_signals.tsv", "what may be an event, but is no finding", table),)

    def json(self) -> dict[str, Any]:
        return {"unresolved_signals": self.found}

    def untold(self) -> list[UnresolvedSignal]:
        """Without those that are told as suspect samples."""
        return [s for s in self.found if s.cause != "contamination" or not self.record.suspects]

    def check_lines(self) -> Iterator[str]:
        signals = [signal for signal in self.untold() if signal.cause not in _FOR_THE_REPORT]
        twice = [signal for signal in signals if signal.cause == "haplotypes"]
        if twice[1:]:
            signals = [signal for signal in signals if signal not in twice]
            worst = signal_sentence(self.tree, max(twice, key=lambda signal: signal.share))
            yield f"{worst}. So too in {counted(len(twice) - 1, 'more species', 'more species')}"
        yield from (signal_sentence(self.tree, signal) for signal in signals[:MOST_LISTED])
        if (more := len(signals) - MOST_LISTED) > 0:
            yield f"{either('--json', 'unresolved_signals')} lists {counted(more, 'more such signal')}"
