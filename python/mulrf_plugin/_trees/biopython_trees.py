"""Biopython trees, from any of its formats."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from Bio.Phylo import BaseTree, Newick

from .. import _core
from .flat import Annotations, FlatTree, Wanted, checked_weight, first, preorder, with_field
from .names import unquoted
from .phyloxml import TAXONOMY_FIELDS, Clade, flatten_clades

_NEXML_IDS = (
    "Biopython names the leaves of NeXML by their ids, such as 'otu1', and drops their labels, so one "
    "name may be different species in different files; give the files' paths instead"
)


def _as_phyloxml(clade: Any) -> Clade:
    def field(name: str) -> str | None:
        value = first(getattr(taxonomy, name) for taxonomy in getattr(clade, "taxonomies", ()))
        return None if value is None else str(getattr(value, "value", value))

    return Clade(
        name=clade.name,
        length=clade.branch_length,
        confidences=[(value.type, value.value) for value in getattr(clade, "confidences", ())],
        taxonomy=tuple(map(field, TAXONOMY_FIELDS)),
        sequence_name=first(sequence.name for sequence in getattr(clade, "sequences", ())),
    )


def _are_ids(flat: FlatTree) -> bool:
    leaves = (name for node, name in enumerate(flat.names) if flat.is_leaf(node))
    return all(any(map(str.isdigit, name or "")) for name in leaves)


def flatten(tree: Any, wanted: Wanted) -> FlatTree:
    whole = isinstance(tree, BaseTree.Tree)
    root = tree.root if whole else tree
    if root is None:
        raise ValueError("the tree has no clade")
    clades, parents = preorder(root, attrgetter("clades"))
    # Biopython calls every Newick tree unrooted, so there only its "rooted" says anything.
    rooted = True if whole and tree.rooted else None
    notes: list[str] = []
    if hasattr(root, "confidences"):
        flat = flatten_clades(parents, list(map(_as_phyloxml, clades)), wanted.tag, wanted.keep)
        flat = flat.with_comments((), wanted)
        rooted = bool(tree.rooted) if whole else None
    else:
        # The NEXUS reader leaves quotes on names and brackets on comments.
        names = [unquoted(n) if n and n[0] == "'" else n for n in map(attrgetter("name"), clades)]
        lengths = None if wanted.keep == "supports" else [clade.branch_length for clade in clades]
        flat = FlatTree(parents, names, [clade.confidence for clade in clades], lengths=lengths)
        texts = (getattr(clade, "comment", None) for clade in clades)
        comments = [
            text.removeprefix("[").removesuffix("]").split("][") if text else None for text in texts
        ]
        flat, notes = flat.with_comments(comments, wanted), comments[0] or []
    if type(root).__module__ == "Bio.Phylo.NeXML" and _are_ids(flat):
        flat = flat._replace(unread=_NEXML_IDS)
    weight = checked_weight(notes, getattr(tree, "weight", None))
    return flat._replace(name=tree.name if whole else None, weight=weight, rooted=rooted)


def build(flat: FlatTree, annotations: Annotations | None, namespaces: Sequence[Any]) -> Any:
    clades: list[Any] = []
    for index, (parent, name) in enumerate(zip(flat.parents, flat.names, strict=True)):
        clade = Newick.Clade(name=name, branch_length=flat.lengths[index] if flat.lengths else None)
        comments = list(flat.comments[index]) if flat.comments else []
        support = flat.supports[index] if flat.supports else None
        # Biopython writes a name and a confidence run together, so a clade gets only one.
        if support is not None and name and _core.label_support(name) is None:
            comments = [with_field(comments, "B", f"{support:g}")]
        elif support is not None and "/" not in (name or ""):
            clade.name, clade.confidence = None, support
        if comments:
            # A clade holds one comment, so it is the last of those that say something.
            clade.comment = max(reversed(comments), key=lambda text: text.startswith("&"))
        if parent >= 0:
            clades[parent].clades.append(clade)
        clades.append(clade)
    weight = 1.0 if flat.weight is None else flat.weight
    return Newick.Tree(root=clades[0], rooted=bool(flat.rooted), name=flat.name, weight=weight)
