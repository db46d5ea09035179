"""phyloXML and NeXML. The libraries' readers recurse, so a deep tree would overflow the stack."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ... import _core
from ..._trees.flat import FlatTree, Wanted, checked_weight, first, preorder
from ..._trees.phyloxml import TAXONOMY_FIELDS, Clade, flatten_clades

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

# The ontology's term for a support, which Biopython writes.
_CDAO_SUPPORT = ("CDAO_0000214", "has_Support_Value")


def _text(element: Element, path: str) -> str | None:
    texts = (" ".join((found.text or "").split()) for found in element.iterfind(path))
    return next(filter(None, texts), None)


def _length(text: str | None) -> float | None:
    if text in (None, "", "None"):
        return None
    try:
        return float(str(text))
    except ValueError:
        raise ValueError(f"the branch length {text!r} is not a number") from None


def _phylogeny(phylogeny: Element, wanted: Wanted) -> FlatTree:
    tops = phylogeny.findall("clade")
    if len(tops) != 1:
        raise ValueError(
            f"the phylogeny has {len(tops) or 'no'} clades at its top, and must have one"
        )
    elements, parents = preorder(tops[0], lambda clade: clade.findall("clade"))
    clades = [
        Clade(
            name=_text(clade, "name"),
            length=_length(_text(clade, "branch_length") or clade.get("branch_length")),
            confidences=[(value.get("type"), value.text) for value in clade.findall("confidence")],
            taxonomy=tuple(_text(clade, f"taxonomy/{field}") for field in TAXONOMY_FIELDS),
            sequence_name=first(
                _text(clade, f"sequence/{field}") for field in ("name", "accession", "symbol")
            ),
        )
        for clade in elements
    ]
    rooted = {"true": True, "1": True, "false": False, "0": False}.get(phylogeny.get("rooted", ""))
    flat = flatten_clades(parents, clades, wanted.tag, wanted.keep).with_comments((), wanted)
    return flat._replace(name=_text(phylogeny, "name"), rooted=rooted)


def _metadata(element: Element) -> list[str]:
    """As Newick's comments would have it."""
    comments = []
    for meta in (element, *element.findall("meta")):
        key, value = meta.get("property", "").rpartition(":")[2], meta.get("content", meta.text)
        if key and value:
            comments.append(f'&{"support" if key in _CDAO_SUPPORT else key}="{value.strip()}"')
    return comments


def _nexml_tree(tree: Element, otus: dict[str | None, str | None], wanted: Wanted) -> FlatTree:
    nodes = {node.get("id"): node for node in tree.findall("node")}
    edges = tree.findall("edge")
    above = {edge.get("target"): edge for edge in edges}
    if len(above) < len(edges):
        raise ValueError("a node has two parents, so this is a network and not a tree")
    below: dict[str | None, list[str | None]] = {name: [] for name in nodes}
    for target, edge in above.items():
        if target not in nodes or edge.get("source") not in nodes:
            raise ValueError(f"the edge {edge.get('id')!r} joins nodes that the tree does not have")
        below[edge.get("source")].append(target)
    tops = [name for name in nodes if name not in above]
    order, parents = preorder(tops[0], below.__getitem__) if tops else ([], [])
    if not order or len(order) < len(nodes):
        raise ValueError("its nodes and edges do not form one tree")

    def name_of(node: Element) -> str | None:
        otu, label = node.get("otu"), node.get("label")
        # Biopython puts the name in `otu`, and repeats the node's id as its label.
        return otus.get(otu) or (label if label != node.get("id") or not otu else None) or otu

    no_edge = tree.makeelement("edge", {})
    stems = [above.get(name, no_edge) for name in order]
    names = [name_of(nodes[name]) for name in order]
    for node, stem in enumerate(stems):
        if below[order[node]] and _core.label_support(stem.get("label", "")) is not None:
            names[node] = stem.get("label")
    lengths = None if wanted.keep == "supports" else [_length(stem.get("length")) for stem in stems]
    comments = [
        _metadata(nodes[name]) + _metadata(stem) for name, stem in zip(order, stems, strict=True)
    ]
    rooted = nodes[order[0]].get("root") in ("true", "1")
    weight = checked_weight(_metadata(tree) + comments[0], None)
    flat = FlatTree(
        parents, names, lengths=lengths, name=tree.get("label"), weight=weight, rooted=rooted
    )
    return flat.with_comments(comments, wanted)


def read_xml(text: str, wanted: Wanted) -> list[Callable[[], FlatTree]]:
    """A function that reads each tree, and none for other XML. All raise ValueError for a fault."""
    kind = re.search(r"<(?:\w+:)?(phyloxml|nexml)[\s>]", text)
    if not kind:
        return []
    if kind[1] == "nexml":
        # DendroPy writes letters beyond ASCII as JSON escapes.
        text = re.sub(r"\\u(?!00[0-7]|d[89a-f])([0-9a-f]{4})", r"&#x\1;", text)
    from xml.etree.ElementTree import ParseError, fromstring  # Slow to load.

    try:
        root = fromstring(text.lstrip())
    except ParseError as error:
        raise ValueError(f"malformed {kind[1]} ({error}); export it again, or as Newick") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if kind[1] == "phyloxml":
        return [partial(_phylogeny, phylogeny, wanted) for phylogeny in root.iter("phylogeny")]
    otus = {otu.get("id"): otu.get("label") for otu in root.iter("otu")}
    trees = (
        tree for block in root.iter("trees") for tree in block if tree.tag in ("tree", "network")
    )
    return [partial(_nexml_tree, tree, otus, wanted) for tree in trees]
