"""Trees to and from the libraries, one module each. None is imported until it is needed."""

import sys
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any, NamedTuple

from .._errors import InputError
from .flat import Annotations, FlatTree, Wanted
from .kinds import HasTree

# For each library, its module that defines trees, and the classes that we take for one.
_TREE_CLASSES = {
    "dendropy": ("dendropy", ("Tree", "Node")),
    "biopython": ("Bio.Phylo.BaseTree", ("Tree", "Clade")),
    "cogent3": ("cogent3.core.tree", ("PhyloNode",)),
    "ete3": ("ete3", ("TreeNode",)),
    "ete4": ("ete4", ("Tree",)),
    "toytree": ("toytree", ("ToyTree", "Node")),
    "skbio": ("skbio.tree", ("TreeNode",)),
    "tskit": ("tskit", ("Tree",)),
}
_OURS = "result"
_ONLY_READ = ("tskit", _OURS)


def _is_of(value: object, module_name: str, classes: Sequence[str]) -> bool:
    """A library that was never imported cannot have made it."""
    module = sys.modules.get(module_name)
    # Another version of it may lack a class, and one that is still being imported may lack all.
    return any(isinstance(value, getattr(module, name, ())) for name in classes)


def library_of(value: object) -> str | None:
    """The library whose tree `value` is."""
    if isinstance(value, HasTree):
        return _OURS
    return next((name for name, found in _TREE_CLASSES.items() if _is_of(value, *found)), None)


def can_build(library: str) -> bool:
    return library not in _ONLY_READ


def trees_along(value: object) -> Iterator[object] | None:
    """If it is a tskit tree sequence. Each tree is valid only until the next is asked for."""
    sequence: Any = value
    return iter(sequence.trees()) if _is_of(value, "tskit", ("TreeSequence",)) else None


def flatten(library: str, tree: object, wanted: Wanted) -> FlatTree:
    """Raises ValueError for a tree that cannot be used."""
    if isinstance(tree, HasTree):
        return tree._flat().with_comments((), wanted)
    try:
        module = import_module(f".{library}_trees", __package__)
    except ImportError as error:
        raise InputError(
            f"this version of {library} cannot be used ({error}); upgrade it, or give the trees as Newick"
        ) from None
    flat: FlatTree = module.flatten(tree, wanted)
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
