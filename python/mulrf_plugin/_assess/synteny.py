"""What the order of the genes showed (`docs/event-tests.md#synteny`)."""

from collections.abc import Iterator
from typing import NamedTuple

from .event_rows import Clade


class Ohnologs(NamedTuple):
    """Two genes that a genome duplication made of one, and that still lie in collinear blocks.

    Attributes:
        node: The name of the node at the end of the doubling's branch.
        species: The one that has both genes.
        block: The number of their block among those of that node and species, from 1.
        gene: One gene's label.
        partner: The other's.
        tree: The number of their tree among all those read, from 1.
        rank: The place of `gene` along the genome, among the genes that are in a tree.
        partner_rank: That of `partner`.
    """

    node: str
    species: str
    block: int
    gene: str
    partner: str
    tree: int
    rank: int
    partner_rank: int


class Blocks(NamedTuple):
    """Those of one doubling in one species."""

    node: str
    species: str
    n_loci: int
    sequence_starts: list[int]
    sequence_names: list[str]
    """A run of short scaffolds has no name."""
    pairs: str
    """A line for each, since there may be a million: block, tree, two loci and two genes."""

    def ohnologs(self) -> Iterator[Ohnologs]:
        for line in self.pairs.split("\n")[:-1]:
            block, tree, x, y, gene, partner = line.split("\t")
            ranks = int(x) + 1, int(y) + 1
            yield Ohnologs(self.node, self.species, int(block), gene, partner, int(tree), *ranks)


class Synteny(NamedTuple):
    from_files: Clade
    from_names: Clade
    """The species whose genes had an order."""
    blocks: list[Blocks]
