"""What the functions take for trees, as types. The libraries are optional, so each goes by a member."""

import os
from collections.abc import Iterable, Mapping
from typing import IO, Any, Protocol

from .flat import FlatTree


class HasTree:
    """Whatever of ours can stand for a tree."""

    def _flat(self) -> FlatTree:
        raise NotImplementedError


class _DendroPyTree(Protocol):
    def leaf_nodes(self) -> Any: ...


class _BiopythonTree(Protocol):
    def get_terminals(self) -> Any: ...


class _Node(Protocol):
    """Of ETE, scikit-bio, cogent3, toytree or tskit."""

    @property
    def children(self) -> Any: ...


class _ToyTree(Protocol):
    def get_tip_labels(self) -> Any: ...


class _TreeSequence(Protocol):
    def trees(self) -> Any: ...


Tree = (
    str
    | bytes
    | os.PathLike[str]
    | IO[Any]
    | HasTree
    | _DendroPyTree
    | _BiopythonTree
    | _Node
    | _ToyTree
)
"""A path, Newick text, an open file, a `Result`, or a library's tree."""
Trees = Tree | _TreeSequence | Iterable["Trees"]
Constraints = Tree | Iterable[Iterable[Any]]
"""Or clades, each a list of names."""
Hypotheses = Tree | Mapping[Any, Any] | Iterable[Any]
"""Or several of those, with or without names."""
