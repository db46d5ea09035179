"""Biopython trees, from any of its formats."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from Bio.Phylo import BaseTree, Newick

from .. import _core
from .flat import Annotations, FlatTree, Keep, checked_weight, first, preorder
from .names import unquoted

_TAXONOMY_FIELDS = ("code", "scientific_name", "id")


def _taxonomy(leaves: list[Any], tag: str) -> list[str | None]:
    """One field for the whole tree where possible, so that no species goes by two names."""

    def values(field: str) -> list[str | None]:
        found = (first(getattr(t, field) for t in getattr(c, "taxonomies", ())) for c in leaves)
        return [getattr(value, "value", value) for value in found]

    columns = [values(field) for field in ([tag] if tag in _TAXONOMY_FIELDS else _TAXONOMY_FIELDS)]
    return next(filter(all, columns), None) or [first(row) for row in zip(*columns, strict=True)]


def _flatten_phyloxml(flat: FlatTree, clades: list[Any], tag: str) -> FlatTree:
    leaves = [index for index, clade in enumerate(clades) if not clade.clades]
    tags: list[str | None] = [None] * len(clades)
    for index, species in zip(leaves, _taxonomy([clades[i] for i in leaves], tag), strict=True):
        tags[index] = species if tag == "S" or tag in _TAXONOMY_FIELDS else None
        sequences = getattr(clades[index], "sequences", ())
        flat.names[index] = flat.names[index] or first(s.name for s in sequences) or species
    confidences = (getattr(clade, "confidences", None) for clade in clades)
    return flat._replace(tags=tags, supports=[c[0].value if c else None for c in confidences])


def flatten(tree: Any, tag: str, keep: Keep) -> FlatTree:
    whole = isinstance(tree, BaseTree.Tree)
    clades, parents = preorder(tree.root if whole else tree, attrgetter("clades"))
    # The NEXUS reader leaves quotes on names and brackets on comments.
    names = [unquoted(n) if n and n[0] == "'" else n for n in map(attrgetter("name"), clades)]
    flat = FlatTree(parents, names)
    comments = [getattr(clade, "comment", None) for clade in clades]
    if hasattr(clades[0], "confidences"):
        flat = _flatten_phyloxml(flat, clades, tag)
    elif any(comments):
        comments = [comment and comment.removeprefix("[").removesuffix("]") for comment in comments]
        flat = flat._replace(
            supports=[
                _core.comment_support(text)
                if text and clade.confidence is None
                else clade.confidence
                for clade, text in zip(clades, comments, strict=True)
            ],
            tags=[_core.comment_tag(text, tag) if text else None for text in comments],
        )
    else:
        flat = flat._replace(supports=[clade.confidence for clade in clades])
    if keep != "supports":
        flat = flat._replace(lengths=[clade.branch_length for clade in clades])
    if keep == "details":
        flat = flat._replace(comments=[[c] if c else [] for c in comments])
    weight = checked_weight(filter(None, comments[:1]), getattr(tree, "weight", None))
    # Biopython calls every Newick tree unrooted, so only its "rooted" says anything.
    rooted = True if whole and tree.rooted else None
    return flat._replace(name=tree.name if whole else None, weight=weight, rooted=rooted)


def build(flat: FlatTree, annotations: Annotations | None, namespaces: Sequence[Any]) -> Any:
    clades: list[Any] = []
    for index, (parent, name) in enumerate(zip(flat.parents, flat.names, strict=True)):
        clade = Newick.Clade(name=name, branch_length=flat.lengths[index] if flat.lengths else None)
        if flat.supports and flat.supports[index] is not None:
            clade.confidence = flat.supports[index]
            if name and "/" not in name and _core.label_support(name) is not None:
                clade.name = None
        if flat.comments and flat.comments[index]:
            clade.comment = flat.comments[index][-1]
        if parent >= 0:
            clades[parent].clades.append(clade)
        clades.append(clade)
    weight = 1.0 if flat.weight is None else flat.weight
    return Newick.Tree(root=clades[0], rooted=bool(flat.rooted), name=flat.name, weight=weight)
