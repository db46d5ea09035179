"""The copies of each family in each species."""

from .._read.dataset import Dataset
from .family_names import chosen_trees, family_names


def count_genes(dataset: Dataset) -> dict[str, list[int]]:
    """By the family's name. Of a species with individuals, one is counted."""
    chosen = chosen_trees(dataset)
    names = family_names(dataset, chosen)
    return dict(zip(names.values(), dataset.one_of_each.copies(chosen), strict=True))
