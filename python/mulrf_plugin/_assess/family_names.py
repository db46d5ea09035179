"""One tree and one plain name for each family."""

import os
import re
from collections import Counter
from itertools import pairwise

from .._read.dataset import Dataset
from .._read.sources.files import unpacked_name


def chosen_trees(dataset: Dataset) -> list[int]:
    """Of a family's samples only the heaviest, or the last, so that no gene is in two groups."""
    if not dataset.family_ends:
        return list(range(len(dataset.weights)))
    runs = pairwise([0, *dataset.family_ends])
    return [max(reversed(range(*run)), key=dataset.weights.__getitem__) for run in runs]


def family_names(dataset: Dataset, chosen: list[int]) -> dict[int, str]:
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
