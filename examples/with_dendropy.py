"""DendroPy trees in, a DendroPy tree out."""

from pathlib import Path

import dendropy

from mulrf_plugin import mulrf_supertree

# DendroPy refuses repeated labels unless they are kept out of its taxon namespace.
path = Path(__file__).with_name("genes.nwk")
genes = dendropy.TreeList.get(path=path, schema="newick", suppress_leaf_node_taxa=True)
result = mulrf_supertree(genes)
print(result.tree.as_ascii_plot(width=60))
print("score", result.score)
