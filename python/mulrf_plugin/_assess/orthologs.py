"""The families' groups of orthologs, named so that each leads back to its family."""

from __future__ import annotations

from itertools import groupby

from .. import _core
from .._read.dataset import Dataset
from .._trees.names import quoted
from .._trees.shape import to_newick
from .family_names import chosen_trees, family_names
from .rooting import PlacedRoot, rooted_for_reconciling
from .rows import OrthologGroup


def _newick(group: _core.Group, name: str) -> str:
    # ETE takes a label there for a support, and refuses it. It reads this comment as the name.
    texts, genes = [f"[&&NHX:name={name}]"], map(quoted, group.genes)
    edges = zip(group.shape.labels[1:], group.supports[1:], group.lengths[1:], strict=True)
    for label, support, length in edges:
        text = next(genes) if label >= 0 else "" if support is None else f"{support:g}"
        texts.append(text if length is None else f"{text}:{length:.7g}")
    return to_newick(group.shape.parents, texts)


def ortholog_groups(
    dataset: Dataset, shape: _core.Shape, root: PlacedRoot | None, history: _core.History | None
) -> list[OrthologGroup] | None:
    if not dataset.genes:
        return None
    if shape.n_leaves < 4:
        return []
    chosen, rooted = chosen_trees(dataset), rooted_for_reconciling(dataset, shape, root)
    families = (dataset.families, dataset.individuals)
    found = dataset.genes.ortholog_groups(dataset.workers, families, chosen, rooted, history)
    names, groups = family_names(dataset, chosen), []
    for tree, of_tree in groupby(found, key=lambda group: group.tree):
        for number, group in enumerate(of_tree, 1):
            name = f"{names[tree]}_group{number}"
            species = tuple(dataset.names[species] for species in group.species)
            groups.append(
                OrthologGroup(
                    name,
                    *dataset.locations[tree],
                    tuple(group.genes),
                    species,
                    _newick(group, name),
                )
            )
    return groups
