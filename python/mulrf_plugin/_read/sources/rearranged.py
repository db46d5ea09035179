"""Gene trees that a program has already rearranged toward a species tree."""

from ..._errors import counted, warn
from .collection import TreeCollection

_FOLDER = "Resolved_Gene_Trees"


def warn_of_rearranged_trees(collection: TreeCollection) -> None:
    """OrthoFinder's show by their folder or file, or by the names that it gives their inner nodes."""
    sources = collection.locations.sources
    if any(_FOLDER in source for source in set(sources)):
        count, sign = sum(_FOLDER in source for source in sources), "path"
    else:
        count, sign = collection.forest.n_with_orthofinder_nodes(), "nodes n1, n2 and so on"
    if count:
        warn(
            f"{counted(count, 'gene tree seems', 'gene trees seem')}, by the {sign}, to be from "
            f"OrthoFinder's {_FOLDER}. Those were rearranged toward its own species tree, whose errors "
            "can come back here at full support; use its Gene_Trees instead"
        )
