"""The few lines that say how a run went."""

from __future__ import annotations

from .._assess.record import SURE_POSTERIOR, Record
from .._errors import counted, some_of
from .tables import format_number


def _score(record: Record) -> str:
    score = f"MulRF score {format_number(record.score)}"
    if record.notes or record.n_collapsed:
        score += f"; objective {format_number(record.objective)}"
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
    if record.root_support is not None:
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


def summarize(record: Record) -> str:
    data = (
        f"{counted(len(record.gene_scores), 'gene tree')}, {record.n_species:,} species, "
        f"{counted(record.n_leaves, 'leaf', 'leaves')}; species from {record.species_from}"
    )
    lines = [data, *record.notes, *record.remarks, _score(record), _branches(record), _tree(record)]
    if record.settings.get("duplications"):
        lines.append(_duplications(record))
    return "\n".join(lines)
