"""The few lines that say how a run went."""

from __future__ import annotations

from collections.abc import Iterator

from .._assess.record import NO_LENGTHS, SURE_POSTERIOR, Record
from .._errors import counted, some_of
from .._spelling import either, option, spelling
from .._trees.shape import count_below, smaller_side
from .event_text import events_found, events_to_check, suspects_to_check
from .tables import format_number


def _score(record: Record) -> str:
    score = f"MulRF score {format_number(record.score)}"
    if record.notes or record.n_collapsed:
        meaning = "" if record.has_plain_summary else ", the score as the search counted it"
        score += f"; objective {format_number(record.objective)}{meaning}"
    if len(record.species) < 4 and not record.has_plain_summary:
        return score
    if record.proven:
        return score + " (proven optimal)"
    if record.settings.get("refine"):
        return score + " (weak branches settled by quartets, so a lower score may exist)"
    return score + (" (best found; not proven optimal)" if "searches" in record.settings else "")


def _branches(record: Record) -> str:
    nodes = record.branch_nodes()
    every = counted(len(nodes) + record.n_collapsed, "branch", "branches")
    line = f"{record.n_without_margin:,} of {every} with no margin (not chosen by the data)"
    if record.quartets is not None:
        found = filter(None, map(record.quartets.__getitem__, nodes))
        sure = sum(quartets.posterior >= SURE_POSTERIOR for quartets in found)
        line = f"{sure:,} of {every} with a posterior of {SURE_POSTERIOR} or more"
    return line + (f"; {record.n_collapsed:,} collapsed" if record.n_collapsed else "")


def _tree(record: Record) -> str:
    rooting = "rooted" if record.rooted else "unrooted"
    if record.has_plain_summary and record.root_support is not None:
        rooting += f", with a root support of {record.root_support:.2f}"
    labels = {
        "concordance": "labels are gene concordance percentages",
        "bootstrap": f"labels are bootstrap percentages of {counted(record.n_replicates, 'replicate')}",
        "posterior": "labels are local posterior probabilities",
        "none": "it has no labels",
    }
    lengths = "; lengths are in the gene trees' unit" if record.lengths else ""
    return f"the tree is {rooting}; {labels[record.label]}{lengths}"


def _duplications(record: Record) -> str:
    found = record.duplications or []
    if not (total := sum(edge.duplications for edge in found)):
        return (
            "no family has a duplication"
            if found
            else "an unrooted tree has no duplications counted"
        )
    node = max(range(len(found)), key=lambda node: found[node].families)
    place = f"on the branch to {some_of(record.clade(node), 3)}" if node else "before the root"
    share = f"{found[node].share or 0:.0%} of the families that could show one"
    return f"{total:,.0f} duplications; they are commonest {place}, in {share}"


def _data(record: Record) -> str:
    return (
        f"{counted(len(record.gene_scores), 'gene tree')}, {record.n_species:,} species, "
        f"{counted(record.n_leaves, 'leaf', 'leaves')}; species from {record.species_from}"
    )


def _ages(record: Record) -> Iterator[str]:
    if not record.ages:
        return
    (age, low, high), calibrations = record.ages.by_node[0], record.ages.calibrations
    if not calibrations:
        yield "with no calibration, ages are shares of the root's"
        return
    sizes = count_below(record.shape)
    spans = ", ".join([f"{sizes[node]:,}" for node, *_ in calibrations[:10]])
    clades = counted(len(calibrations), "calibration spans a clade", "calibrations span clades")
    yield f"the root's age is {age:.4g} (95%: {low:.4g} to {high:.4g}), in the calibrations' unit"
    yield f"the {clades} of {spans}{', ...' if calibrations[10:] else ''} species"


def _found(record: Record) -> Iterator[str]:
    yield _tree(record)
    if record.settings.get("lengths") and not record.lengths:
        yield NO_LENGTHS
    yield _score(record)
    if record.settings.get("duplications"):
        yield _duplications(record)
    yield from _ages(record)
    yield from events_found(record)
    yield from record.findings


def _support(record: Record) -> Iterator[str]:
    if len(record.species) < 4:
        yield "under four species have only one unrooted tree, so there is no branch to support"
    else:
        yield _branches(record)
    if record.quartet_score is not None:
        yield f"{record.quartet_score:.0%} of the families' quartets around the branches agree with the tree"
    if record.root_support is not None:
        yield f"the root has a support of {record.root_support:.2f}"


def _weakest_branch(record: Record) -> Iterator[str]:
    measure = "concordance" if record.quartets is None else "posterior"
    values = {node: getattr(record.branch(node), measure) for node in record.branch_nodes()}

    def side(node: int) -> str:
        return some_of([record.species[s] for s in smaller_side(record.shape, node)], 3)

    if uninformed := [node for node, value in values.items() if value is None]:
        others = f", or {counted(len(uninformed) - 1, 'other')}" if uninformed[1:] else ""
        yield f"no family informs the branch to {side(uninformed[0])}{others}, so treat that as unresolved"
    value, node = min(((own, n) for n, own in values.items() if own is not None), default=(1, 0))
    if node and value < (100 if measure == "concordance" else 1):
        yield (
            f"the weakest {'informed ' if uninformed else ''}branch leads to {side(node)} "
            f"({measure} {value:g})"
        )
        yield (
            f"{either('--report FILE.html', 'write_report(path)')} shows the families for and "
            "against each branch"
        )


def _next(record: Record) -> Iterator[str]:
    if record.warnings:
        yield (
            f"read the {len(record.warnings):,} warnings"
            if record.warnings[1:]
            else "read the warning"
        )
    yield from record.advice
    yield from suspects_to_check(record)
    yield from events_to_check(record)
    yield from _weakest_branch(record)
    if not record.rooted:
        doublings = ", and lets genome duplications be found" if record.events else ""
        yield (
            f"{either('--outgroup NAME', 'outgroup=')} or {option('root', 'auto')} roots the "
            f"tree{doublings}"
        )


def _plain_lines(record: Record) -> list[str]:
    lines = [_data(record), *record.notes, *record.remarks, _score(record), _branches(record)]
    lines.append(_tree(record))
    return lines + ([_duplications(record)] if record.settings.get("duplications") else [])


def sections(record: Record) -> dict[str, list[str]]:
    """What was read, what was found, how sure it is, and what to look at next."""
    with spelling(record.advises_flags):
        advice = list(_next(record))
    return {
        "Read": [_data(record), *record.notes, *record.remarks],
        "Found": list(_found(record)),
        "Support": list(_support(record)),
        "Next": advice,
    }


def summarize(record: Record) -> str:
    if record.has_plain_summary:
        return "\n".join(_plain_lines(record))
    return "\n".join(
        f"{'' if number else heading:<9}{line}"
        for heading, lines in sections(record).items()
        for number, line in enumerate(lines)
    )
