"""DendroPy trees."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Any

import dendropy

from .flat import Annotations, FlatTree, Wanted, checked_weight, preorder
from .names import name_key


def _comments(item: Any) -> list[str]:
    """Its comments, with those that DendroPy turned into annotations turned back."""
    # Asking for `annotations` would add an attribute to the caller's object.
    annotations = getattr(item, "_annotations", None) or ()
    return [*item.comments, *(f'&{a.name}="{a.value}"' for a in annotations)]


def flatten(tree: Any, wanted: Wanted) -> FlatTree:
    whole = isinstance(tree, dendropy.Tree)
    nodes, parents = preorder(tree.seed_node if whole else tree, attrgetter("_child_nodes"))
    names = [node.label if node.taxon is None else node.taxon.label for node in nodes]
    for index, node in enumerate(nodes):
        # DendroPy can be told to put labels on the edges.
        if names[index] is None:
            names[index] = node._edge.label
    lengths = None if wanted.keep == "supports" else [node._edge.length for node in nodes]
    comments = [
        _comments(n) if n.comments or getattr(n, "_annotations", None) else None for n in nodes
    ]
    flat = FlatTree(parents, names, lengths=lengths).with_comments(comments, wanted)
    if not whole:
        return flat
    notes = [text.replace('"', "") for text in _comments(tree) + (comments[0] or [])]
    weight = checked_weight(notes, tree.weight)
    return flat._replace(name=tree.label, weight=weight, rooted=tree.is_rooted)


def new_namespace(names: Iterable[str]) -> Any:
    namespace = dendropy.TaxonNamespace(is_case_sensitive=True)
    for name in {name_key(name): name for name in names}.values():
        namespace.new_taxon(name)
    return namespace


def _leaf_names(flat: FlatTree) -> dict[int, str]:
    return {node: name for node, name in enumerate(flat.names) if name and flat.is_leaf(node)}


def _taxa(namespace: Any) -> dict[str, Any]:
    return {name_key(str(taxon.label)): taxon for taxon in reversed(list(namespace))}


def build(flat: FlatTree, annotations: Annotations | None, namespaces: Sequence[Any]) -> Any:
    """Uses the first namespace that has all the leaves, and never adds to one."""
    names = sorted(_leaf_names(flat).values())
    keys = set(map(name_key, names))
    namespace = next((space for space in namespaces if keys <= _taxa(space).keys()), None)
    namespace = new_namespace(names) if namespace is None else namespace
    return _assemble(flat, annotations, namespace, _taxa(namespace))


def build_list(flat_trees: Sequence[FlatTree]) -> Any:
    namespace = new_namespace(name for flat in flat_trees for name in _leaf_names(flat).values())
    taxa, trees = _taxa(namespace), dendropy.TreeList(taxon_namespace=namespace)
    for flat in flat_trees:
        trees.append(_assemble(flat, None, namespace, taxa))
    return trees


def _assemble(
    flat: FlatTree, annotations: Annotations | None, namespace: Any, taxa: dict[str, Any]
) -> Any:
    leaves = _leaf_names(flat)
    nodes: list[Any] = []
    for index, (parent, name) in enumerate(zip(flat.parents, flat.names, strict=True)):
        node = dendropy.Node(edge_length=flat.lengths[index] if flat.lengths else None)
        support = flat.supports[index] if flat.supports else None
        if index in leaves:
            node.taxon = taxa[name_key(leaves[index])]
        else:
            node.label = f"{support:g}" if name is None and support is not None else name
        node.comments += flat.comments[index] if flat.comments else []
        for key, value in ((annotations and annotations[index]) or {}).items():
            node.annotations.add_new(key, value)
        if parent >= 0:
            nodes[parent].add_child(node)
        nodes.append(node)
    tree = dendropy.Tree(seed_node=nodes[0], taxon_namespace=namespace, label=flat.name)
    tree.is_rooted, tree.weight = flat.rooted, flat.weight
    return tree
