"""Small trees, and the MulRF distance from its definition on nested tuples."""

import io
import sys
from pathlib import Path

import dendropy
from Bio import Phylo
from hypothesis import strategies as st

ROOT = Path(__file__).parents[1]
MULRF = [sys.executable, "-m", "mulrf_plugin"]

# Two genes agree with the species tree, one has a duplication and one a misplaced species.
SPECIES_TREE = "((a,b),c,(d,e));"
GENES = "((a,b),c,(d,e));\n(((a,a),b),(c,(d,e)));\n((a,c),b,(d,e));\n((a,b),(c,d));\n"
GENE_SCORES = [0, 0, 2, 0]


def newick(tree):
    def text(node):
        return node if isinstance(node, str) else "(" + ",".join(map(text, node)) + ")"

    return text(tree) + ";"


def leaves(tree):
    return [tree] if isinstance(tree, str) else [leaf for child in tree for leaf in leaves(child)]


def splits(tree, leaves_for):
    """`leaves_for(label)` gives the gene leaves that the next leaf stands for."""
    clusters = []

    def below(node):
        found = leaves_for(node) if isinstance(node, str) else set().union(*map(below, node))
        clusters.append(frozenset(found))
        return found

    everything = frozenset(below(tree))
    return {frozenset((c, everything - c)) for c in clusters if 1 < len(c) < len(everything) - 1}


def distance(species_tree, gene):
    labels = leaves(gene)
    numbers = iter(range(len(labels)))
    extended = splits(species_tree, lambda s: {n for n, label in enumerate(labels) if label == s})
    return len(splits(gene, lambda _: {next(numbers)}) ^ extended)


@st.composite
def tree_on(draw, labels, widest=3):
    nodes = list(draw(st.permutations(labels)))
    while len(nodes) > 1:
        size = draw(st.integers(2, widest))
        joined, nodes = tuple(nodes[:size]), nodes[size:]
        nodes.insert(draw(st.integers(0, len(nodes))), joined)
    return nodes[0]


def families(species):
    family = st.lists(st.sampled_from(species), min_size=1, max_size=12).flatmap(tree_on)
    return st.lists(family, min_size=1, max_size=5)


def as_dendropy(text, **options):
    return dendropy.TreeList.get(
        data=text, schema="newick", suppress_leaf_node_taxa=True, **options
    )


def as_biopython(text):
    return list(Phylo.parse(io.StringIO(text), "newick"))


def sides(result):
    """The result's branches, each by the side without the first species."""
    everyone, first = frozenset(result.species), result.species[0]
    return {
        everyone - set(b.species) if first in b.species else frozenset(b.species): b
        for b in result.branches
    }
