"""Trees to and from the libraries, one module each. None is imported until it is needed."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NamedTuple

from .flat import Annotations, FlatTree, Keep

# For each library, its module that defines trees, and the classes that we take for one.
_TREE_CLASSES = {
    "dendropy": ("dendropy", ("Tree", "Node")),
    "biopython": ("Bio.Phylo.BaseTree", ("Tree", "Clade")),
    "cogent3": ("cogent3.core.tree", ("PhyloNode",)),
}


def library_of(value: object) -> str | None:
    """The library whose tree `value` is. One that was never imported cannot have made it."""
    for library, (module_name, classes) in _TREE_CLASSES.items():
        module = sys.modules.get(module_name)
        if module and isinstance(value, tuple(getattr(module, name) for name in classes)):
            return library
    return None


def flatten(library: str, tree: object, tag: str, keep: Keep) -> FlatTree:
    """Raises ValueError for a tree that cannot be used."""
    flat: FlatTree = import_module(f".{library}_trees", __package__).flatten(tree, tag, keep)
    return flat


class Target(NamedTuple):
    """The library in which trees are handed back, and DendroPy namespaces that may suit them."""

    library: str = "dendropy"
    namespaces: tuple[Any, ...] = ()

    def with_namespace_for(self, names: Sequence[str]) -> "Target":
        """For many trees on these species, which DendroPy can compare only in one namespace."""
        if self.library != "dendropy":
            return self
        from .dendropy_trees import new_namespace

        return self._replace(namespaces=(*self.namespaces, new_namespace(names)))

    def build(self, flat: FlatTree, annotations: Annotations | None = None) -> Any:
        module = import_module(f".{self.library}_trees", __package__)
        return module.build(flat, annotations, self.namespaces)
