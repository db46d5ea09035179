"""Faulty genes, and the gene trees without them (`docs/method.md#faulty-genes`)."""

from typing import Literal, NamedTuple

from .. import _core
from .._errors import counted, warn
from .._plan import Screening
from .._reduce.prepared import Prepared
from .measures import both_lengths


class Outlier(NamedTuple):
    """A gene that is probably faulty.

    Attributes:
        tree: The number of its tree among all those read, from 1.
        gene: The leaf's label.
        species: Its species.
        kind: "long" if its branch is far too long, "identical" if it is a near copy of a distant species'
            gene, and "misplaced" if it lies within another clade and is too young for its own species.
        near: The species of the gene that it lies beside; None for a long one.
    """

    tree: int
    gene: str
    species: str
    kind: Literal["long", "identical", "misplaced"]
    near: str | None


class Outliers(NamedTuple):
    rows: list[Outlier]
    were_asked_for: bool
    cleaned_genes: list[str] | None = None


def find_outliers(
    run: Prepared, plan: Screening, shape: _core.Shape, measures: "_core.Measures | None"
) -> Outliers | None:
    """None if the trees have no lengths, unless the user asked."""
    dataset, lengths = run.dataset, both_lengths(measures)
    if not any(length for length, _ in lengths):
        if not plan.is_asked_for:
            return None
        warn("faulty genes show only in gene trees with branch lengths, so none was listed")
    found = _core.find_outliers(
        dataset.workers, dataset.families, dataset.individuals, shape, lengths
    )
    species = [dataset.names[number] for number in found.species]
    genes = dataset.genes.names(found.trees, found.leaves) if dataset.genes else species
    near = (None if number is None else dataset.names[number] for number in found.near)
    trees = (tree + 1 for tree in found.trees)
    outliers = Outliers(
        list(map(Outlier, trees, genes, species, found.kinds, near)), plan.is_asked_for
    )
    if not (plan.cleans and dataset.genes):
        return outliers
    dropped: list[list[int]] = [[] for _ in dataset.weights]
    for tree, leaf in zip(found.trees, found.leaves, strict=True):
        dropped[tree].append(leaf)
    cleaned = dataset.genes.trees_without(dataset.workers, dataset.families, dropped)
    if emptied := cleaned.count(""):
        warn(
            f"{counted(emptied, 'gene tree has', 'gene trees have')} no gene left, and so no cleaned tree; "
            f"the first is {dataset.locations[cleaned.index('')]}"
        )
    return outliers._replace(cleaned_genes=cleaned)
