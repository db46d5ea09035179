"""The families' groups of orthologs, named so that each leads back to its family."""

from __future__ import annotations

import os
import re
from collections import Counter
from itertools import groupby, pairwise

from .. import _core
from .._errors import counted
from .._read.dataset import Dataset
from .._read.sources.files import unpacked_name
from .._trees.names import quoted
from .._trees.shape import to_newick
from .rooting import PlacedRoot, rooted_for_reconciling
from .rows import OrthologGroup


def _chosen_trees(dataset: Dataset) -> list[int]:
    """Of a family's samples only the heaviest, or the last, so that no gene is in two groups."""
    if not dataset.family_ends:
        return list(range(len(dataset.weights)))
    runs = pairwise([0, *dataset.family_ends])
    return [max(reversed(range(*run)), key=dataset.weights.__getitem__) for run in runs]


def _family_names(dataset: Dataset, chosen: list[int]) -> dict[int, str]:
    """The tree's name, else its file's or folder's; or if none tells them all apart, their numbers."""
    sources = [dataset.locations.sources[tree] for tree in chosen]
    stems = [re.sub(r"\.[A-Za-z]\w*$", "", unpacked_name(source)) for source in sources]
    in_file = Counter(sources)
    candidates = (
        [dataset.tree_names[tree] or "" for tree in chosen],
        [
            stem if in_file[source] == 1 else f"{stem}_tree{dataset.locations.numbers[tree]}"
            for tree, source, stem in zip(chosen, sources, stems, strict=True)
        ],
        [os.path.basename(os.path.dirname(source)) for source in sources],
    )
    for candidate in candidates:
        # No program trips over such a label, as some do over quotes.
        names = [re.sub(r"[^\w.-]+", "_", name).strip("_") for name in candidate]
        if all(names) and len(set(names)) == len(names):
            return dict(zip(chosen, names, strict=True))
    return {tree: f"tree{tree + 1}" for tree in chosen}


def _newick(group: _core.Group, name: str) -> str:
    # ETE takes a label there for a support, and refuses it. It reads this comment as the name.
    texts, genes = [f"[&&NHX:name={name}]"], map(quoted, group.genes)
    edges = zip(group.shape.labels[1:], group.supports[1:], group.lengths[1:], strict=True)
    for label, support, length in edges:
        text = next(genes) if label >= 0 else "" if support is None else f"{support:g}"
        texts.append(text if length is None else f"{text}:{length:.7g}")
    return to_newick(group.shape.parents, texts)


def ortholog_groups(
    dataset: Dataset, shape: _core.Shape, root: PlacedRoot | None
) -> list[OrthologGroup] | None:
    if not dataset.genes:
        return None
    if shape.n_leaves < 4:
        return []
    chosen, rooted = _chosen_trees(dataset), rooted_for_reconciling(dataset, shape, root)
    families = (dataset.families, dataset.individuals)
    found = dataset.genes.ortholog_groups(dataset.workers, families, chosen, rooted)
    names, groups = _family_names(dataset, chosen), []
    for tree, own in groupby(found, key=lambda group: group.tree):
        for number, group in enumerate(own, 1):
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


def describe_groups(groups: list[OrthologGroup] | None) -> list[str]:
    if groups is None:
        return []
    genes = counted(sum(len(group.genes) for group in groups), "gene")
    return [f"{genes} fell into {counted(len(groups), 'ortholog group')} of four or more"]
