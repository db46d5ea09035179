"""Biopython trees in, a Biopython tree out."""

from pathlib import Path

from Bio import Phylo

from mulrf_plugin import mulrf_supertree

result = mulrf_supertree(Phylo.parse(Path(__file__).with_name("genes.nwk"), "newick"))
Phylo.draw_ascii(result.tree)
print("score", result.score)
