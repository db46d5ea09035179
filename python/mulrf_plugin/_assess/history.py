"""The history of the gene families (`docs/history.md#the-method`)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .. import _core
from .._reduce.prepared import Prepared
from .ages import Ages
from .event_rows import Clade
from .family_names import chosen_trees, family_names
from .measures import both_lengths
from .species_tree import SpeciesTree


class BranchHistory(NamedTuple):
    """What happened to the gene families on the branch to a clade, which may be one species or all.

    The books balance: `genes` are those of the parent, with the gains, duplications and transfers,
    less the losses.

    Attributes:
        species: Those of the clade.
        node: The name of its node.
        gains: The families that first appear here. The root's are older than all the species.
        duplications: The new copies that arose from a gene of the same genome.
        losses: The genes that were lost.
        transfers: Those that arrived from another lineage.
        genes: At the branch's end. Those of a species include the `missed`.
        missed: The genes that a species probably has, and its data lack.
        completeness: The share of a species' genes that were not missed; None for a clade, or if
            too few families can show it.
    """

    species: Clade
    node: str
    gains: int
    duplications: int
    losses: int
    transfers: int
    genes: int
    missed: int
    completeness: float | None


class FamilyHistory(NamedTuple):
    """What happened to one family on one branch.

    Attributes:
        family: The name of its tree, its file or its orthogroup.
        tree: The number of its tree among all those read, from 1; None if it has none.
        species: Those of the branch's clade.
        node: The name of its node.
        gains: 1 if the family first appears here.
        duplications: Its new copies on the branch.
        losses: Its genes that were lost there.
        transfers: Those that arrived from another lineage.
        genes: Its copies at the branch's end, with the `missed`.
        missed: Those that the species may have, though its data lack them.
        donors: The nodes whose branches gave its transfers, where the gene tree shows them.
    """

    family: str
    tree: int | None
    species: Clade
    node: str
    gains: int
    duplications: int
    losses: int
    transfers: int
    genes: int
    missed: int
    donors: tuple[str, ...]


class FamilyGroups(NamedTuple):
    """One family's hierarchical orthogroups, as `_core.Orthogroups` has them."""

    genes: list[str]
    leaves: list[int]
    groups: list[list[int]]


class History(NamedTuple):
    by_node: list[list[int]]
    """Gains, duplications, transfers, losses, missed genes, and the genes at the node."""
    families: list[str]
    trees: list[int]
    """Of the first families. The others have none."""
    events: list[str]
    """For each family, as `_core.History.events` gives them."""
    has_transfers: bool
    """Otherwise the trees show too little transfer for any to be believed."""
    are_single_copy: bool
    knows_completeness: list[bool]
    orthogroups: list[FamilyGroups] | None = None

    def branches(self, tree: SpeciesTree, clades: Sequence[Clade]) -> Iterator[BranchHistory]:
        for node, (gains, doubled, received, losses, missed, genes) in enumerate(self.by_node):
            is_known = self.knows_completeness[node] and genes
            completeness = round(1 - missed / genes, 4) if is_known else None
            counts = (gains, doubled, losses, received, genes, missed, completeness)
            yield BranchHistory(clades[node], tree.node_names[node], *counts)

    def by_family(self, tree: SpeciesTree, clades: Sequence[Clade]) -> Iterator[FamilyHistory]:
        names, parents = tree.node_names, tree.parents
        for family, words in enumerate(self.events):
            counts: dict[int, Counter[str]] = defaultdict(Counter)
            donors, genes = defaultdict(list), {-1: 0}
            for word in words.split():
                place, _, donor = word[1:].partition("<")
                counts[int(place)][word[0]] += 1
                if donor:
                    donors[int(place)].append(names[int(donor)])
            start = (
                self.families[family],
                self.trees[family] if family < len(self.trees) else None,
            )
            for node, count in counts.items():
                above = parents[node]
                while above not in genes:
                    above = parents[above]
                gains, doubled, losses, received, missed = map(count.__getitem__, "GDLTM")
                genes[node] = genes[above] + gains + doubled + received - losses
                numbers = (gains, doubled, losses, received, genes[node], missed)
                yield FamilyHistory(
                    *start, clades[node], names[node], *numbers, tuple(donors[node])
                )


def trace_families(
    run: Prepared, rooted: _core.Shape, shape: _core.Shape, measures: "_core.Measures | None"
) -> _core.History:
    """The `measures` are those of the unrooted `shape`."""
    dataset = run.dataset
    cut = run.cut or run.cutter.cut(dataset.workers, dataset.families, dataset.individuals)
    members = (chosen_trees(dataset), [family.species for family in run.treeless])
    lengths = (shape, both_lengths(measures))
    return _core.History(dataset.workers, dataset.one_of_each, cut, rooted, members, lengths)


def _with_possible_donors(words: str, tree: SpeciesTree, ages: Ages) -> str:
    """The donor's branch had to begin before the recipient's ended."""

    def checked(word: str) -> str:
        event, _, donor = word.partition("<")
        start = ages.by_node[max(tree.parents[int(donor or 0)], 0)].high
        return word if start > ages.by_node[int(event[1:])].low else event

    return " ".join(map(checked, words.split())) if "<" in words else words


def _orthogroups(run: Prepared, traced: _core.History, chosen: list[int]) -> Iterator[FamilyGroups]:
    for family in range(len(chosen) + len(run.treeless)) if (genes := run.dataset.genes) else ():
        found = traced.orthogroups(family)
        if genes and family < len(chosen):
            names = genes.names([chosen[family]] * len(found.ranks), found.ranks)
        else:
            names = [run.treeless[family - len(chosen)].genes[rank] for rank in found.ranks]
        yield FamilyGroups(names, found.leaves, found.groups)


def describe_history(
    run: Prepared, traced: _core.History, tree: SpeciesTree, ages: Ages | None, lists_groups: bool
) -> History:
    totals, chosen, events = traced.totals(), chosen_trees(run.dataset), traced.events()
    return History(
        by_node=[[*row, genes] for row, genes in zip(totals.events, totals.genes, strict=True)],
        families=[*family_names(run.dataset, chosen).values(), *(f.name for f in run.treeless)],
        trees=[tree + 1 for tree in chosen],
        events=[_with_possible_donors(words, tree, ages) for words in events] if ages else events,
        has_transfers=totals.has_transfers,
        are_single_copy=totals.are_single_copy,
        knows_completeness=totals.knows_completeness,
        orthogroups=list(_orthogroups(run, traced, chosen)) if lists_groups else None,
    )
