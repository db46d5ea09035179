"""The species tree itself."""

from collections.abc import Iterator
from typing import Any

from ..._assess.assessment import Record
from ..._assess.measures import NO_LENGTHS
from ..._assess.species_tree import SpeciesTree
from ..._errors import counted
from .. import branches, tree_text
from .part import File, Part


class TreePart(Part[SpeciesTree]):
    @staticmethod
    def found_in(record: Record) -> SpeciesTree:
        return record.tree

    def newick(self) -> str:
        return tree_text.newick(branches.flat_tree(self.record))

    def nexus(self) -> str:
        record = self.record
        return tree_text.nexus(branches.flat_tree(record), branches.named_annotations(record))

    files = (
        File(
            "species.nwk",
            "the species tree; .nex gives NEXUS, with every number of each branch",
            lambda part: part.newick() + "\n",
            flag="output",
            as_nexus=nexus,
        ),
    )

    def json(self) -> dict[str, Any]:
        return {"newick": self.newick(), "species": self.tree.species, "rooted": self.tree.rooted}

    def units(self) -> str:
        replicates = counted(self.record.supports.n_replicates, "replicate")
        labels = {
            "concordance": "labels are gene concordance percentages",
            "bootstrap": f"labels are bootstrap percentages of {replicates}",
            "posterior": "labels are local posterior probabilities",
            "node": "labels are the nodes' names",
            "none": "it has no labels",
        }
        lengths = "; lengths are in the gene trees' unit" if self.tree.lengths else ""
        return labels[self.tree.labelled_with] + lengths

    def found_lines(self) -> Iterator[str]:
        yield f"the tree is {'rooted' if self.tree.rooted else 'unrooted'}; {self.units()}"
        if self.tree.wants_lengths and not self.tree.lengths:
            yield NO_LENGTHS

    def methods(self) -> Iterator[str]:
        run, read = self.record.run, self.record.gene_trees
        program = f"mulrf-plugin {run.version} ({run.named_settings})"
        trees = f"{counted(read.n_trees, 'gene tree')} of {read.n_species:,} species"
        if self.record.search.route == "given":
            yield f"A given species tree was assessed against {trees} with {program}."
        else:
            yield f"The species tree was inferred from {trees} with {program}."
