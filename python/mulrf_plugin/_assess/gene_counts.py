"""The copies of each family in each species."""

from .._reduce.prepared import Prepared
from .family_names import chosen_trees, family_names

# CAFE's tutorial leaves such families out, since their likelihood cannot be computed.
_TOO_MANY_FOR_CAFE = 100


def _suits_cafe(copies: list[int]) -> bool:
    return max(copies) < _TOO_MANY_FOR_CAFE and len(copies) - copies.count(0) > 1


def count_genes(run: Prepared, filters_for_cafe: bool) -> dict[str, list[int]]:
    """By the family's name. Of a species with individuals, one is counted."""
    dataset, chosen = run.dataset, chosen_trees(run.dataset)
    names = family_names(dataset, chosen)
    counts = dict(zip(names.values(), dataset.one_of_each.copies(chosen), strict=True))
    for family in run.treeless:
        name = family.name
        while name in counts:
            name += "_"
        counts[name] = list(map(family.species.count, range(len(dataset.names))))
    return {name: row for name, row in counts.items() if not filters_for_cafe or _suits_cafe(row)}
