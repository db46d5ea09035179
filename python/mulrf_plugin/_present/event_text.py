"""Hybrids and genome duplications in sentences, for the summary and the report."""

from collections.abc import Iterator

from .._assess.event_rows import (
    Clade,
    GeneFlow,
    GenomeDuplication,
    Hybrid,
    SuspectSample,
    UnresolvedSignal,
)
from .._assess.record import Record
from .._errors import counted, some_of
from .._spelling import either, option

_MOST_SIGNALS = 3
# A user can do nothing about these, so only the report has them.
_FOR_THE_REPORT = ("unknown direction", "long branches", "too far")
# With fewer, only a doubling that most genes kept can stand out.
_FAMILIES_FOR_DOUBLINGS = 100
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
}


def _named(clade: Clade) -> str:
    return some_of(clade, 3)


def _p(p_value: float) -> str:
    return "p < 1e-10" if p_value < 1e-10 else f"p = {p_value:.1g}"


def when(event: Hybrid | GenomeDuplication) -> str:
    """Empty unless the tree was dated."""
    return (
        ""
        if event.age_high is None
        else f", at an age of {event.age_low:.3g} to {event.age_high:.3g}"
    )


def hybrid_sentence(hybrid: Hybrid) -> str:
    kind = "a hybrid" if hybrid.kind == "hybrid" else "an allopolyploid"
    verb = "is" if len(hybrid.species) == 1 else "descend from"
    own, second = map(_named, hybrid.parents)
    further = "".join(
        f"; more of its genes lie beside {_named(parent)}: a third parent, or the first's true place"
        for parent in hybrid.further_parents
    )
    return (
        f"{_named(hybrid.species)} {verb} {kind}, with one parent beside {own} and a second, which "
        f"gave {hybrid.share:.0%} of the genes, beside {second} ({_p(hybrid.p_value)}){when(hybrid)}{further}"
    )


def gene_flow_sentence(flow: GeneFlow) -> str:
    first, second = map(_named, flow.lineages)
    return (
        f"about {flow.share:.0%} of the genes passed between the lineage of {first} and that of "
        f"{second}, in a direction that the trees do not show ({_p(flow.p_value)})"
    )


def doubling_sentence(doubling: GenomeDuplication, is_second: bool) -> str:
    verb = "doubled again, later," if is_second else "doubled"
    return (
        f"the genome {verb} on the branch to {_named(doubling.species)}{when(doubling)}: "
        f"{doubling.retained:.0%} of "
        f"the gene lineages kept two copies, where {doubling.expected:.0%} were expected"
    )


def signal_sentence(signal: UnresolvedSignal) -> str:
    clade, other = _named(signal.species), _named(signal.toward_species)
    event = f"genes from beside {other}" if signal.toward_species else "had a genome duplication"
    return _SIGNALS[signal.cause].format(clade=clade, other=other, share=signal.share, event=event)


def suspect_sentence(suspect: SuspectSample) -> str:
    sample, near = some_of([suspect.sample]), some_of([suspect.near])
    if suspect.kind == "contaminated":
        return (
            f"{suspect.share:.0%} of the genes of {sample} are identical to those of {near}, so the "
            "sample may be contaminated"
        )
    return (
        f"{sample} lies with {near} in {suspect.share:.0%} of the families, apart from the rest of "
        f"{some_of([suspect.species])}: a mislabelled sample, or a phased subgenome"
    )


def suspects_to_check(record: Record) -> Iterator[str]:
    if not (suspects := record.suspects):
        return
    yield from map(suspect_sentence, suspects[:_MOST_SIGNALS])
    if (more := len(suspects) - _MOST_SIGNALS) > 0:
        yield f"{either('--json', 'suspect_samples')} lists {counted(more, 'more suspect sample')}"
    tests = (
        "the tests for events left those out, but the tree has them"
        if record.events
        else "the tree has those"
    )
    advice = f"{tests}; drop them with {option('exclude')}"
    if any(own.kind == "mislabelled" for own in suspects):
        advice += f", or say {option('individuals', False)} if they are subgenomes"
    yield advice


def _no_doubling(record: Record) -> str:
    if not any(edge.duplications for edge in record.duplications or ()):
        return "single-copy families cannot show a genome duplication"
    if len(record.gene_scores) < _FAMILIES_FOR_DOUBLINGS:
        return "with so few families the test for genome duplications has little power"
    return "no genome duplication was found"


def events_found(record: Record) -> Iterator[str]:
    if not (events := record.events):
        return
    yield from map(hybrid_sentence, events.hybrids or ())
    yield from map(gene_flow_sentence, events.gene_flow or ())
    if events.hybrids == [] and not events.gene_flow:
        yield (
            f"no hybrid was found; a second parent with under {events.least_share:.0%} of the genes, "
            "or a near relative of the first, could be missed"
            if events.least_share
            else "with so few families or species the test for hybrids has no power"
        )
    doubled = [doubling.species for doubling in events.doublings or ()]
    for at, doubling in enumerate(events.doublings or ()):
        yield doubling_sentence(doubling, is_second=doubling.species in doubled[:at])
    if events.doublings == []:
        yield _no_doubling(record)


def events_to_check(record: Record) -> Iterator[str]:
    if not (events := record.events):
        return
    told = (*_FOR_THE_REPORT, *(["contamination"] if record.suspects else []))
    signals = [signal for signal in events.unresolved if signal.cause not in told]
    yield from map(signal_sentence, signals[:_MOST_SIGNALS])
    if (more := len(signals) - _MOST_SIGNALS) > 0:
        yield f"{either('--json', 'unresolved_signals')} lists {counted(more, 'more such signal')}"
    if events.hybrids:
        yield f"a hybrid can mislead the branches between its parents; check them with {option('exclude')}"
    if events.hybrids and not record.rooted:
        yield "without a root, a parent's branch may be named by the species on its other side"
