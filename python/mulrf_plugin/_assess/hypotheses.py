"""Whether the tree has each hypothesis, and whether the data reject it (`docs/method.md#hypotheses`)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from .. import _core
from .._reduce.prepared import Prepared
from .._trees.shape import leaves_of, node_of_clade
from .._trees.splits import Splits, conflict
from .species_tree import SpeciesTree

if TYPE_CHECKING:
    from .._read.other_inputs.hypotheses import Proposal

REJECTED_BELOW = 0.05


class Hypothesis(NamedTuple):
    """A group of the table of samples, or a clade or tree of `hypotheses`.

    Attributes:
        name: As it was given.
        holds: Whether the tree has it. On an unrooted tree, a group holds if a branch sets it apart.
        p_value: The chance of so many votes against it, if it were true. It is 1 if the best tree has it,
            and None if there is nothing to test, no family bears on it, or only the root is against it.
        families_for: The families that favour it where it differs from the best tree, or else at its own
            branches.
        families_against: Those that favour something else there.
        intruders: The fewest species without which the tree would not contradict it: strangers within the
            group, and members that lie elsewhere.
        strays: Those among them that are members.
        rejected: Whether `p_value` is below 0.05.
        grouping: The column of the table of samples that it is from; None for one of `hypotheses`.
        kind: "clade" or "tree".
        species: Those that it names.
        nodes: The name of its node if it is a clade that holds; else those whose branches contradict it.
    """

    name: str
    holds: bool
    p_value: float | None
    families_for: int
    families_against: int
    intruders: tuple[str, ...]
    strays: tuple[str, ...]
    rejected: bool
    grouping: str | None
    kind: str
    species: tuple[str, ...]
    nodes: tuple[str, ...]


class Hypotheses(NamedTuple):
    rows: list[Hypothesis]
    trees_for: list[list[int]]
    trees_against: list[list[int]]
    """For each row, the families' numbers from 1, the clearest first."""


def held_groups(
    proposals: Sequence["Proposal"], shape: _core.Shape, is_rooted: bool
) -> dict[int, "Proposal"]:
    """By their nodes. Of two groups with the same species, that of the finer grouping is taken."""
    groups = (group for group in reversed(proposals) if group.source and (group.members or [])[1:])
    nodes = {node_of_clade(shape, set(group.members or ()), is_rooted): group for group in groups}
    return {
        node: group for node, group in nodes.items() if node is not None and not shape.is_leaf(node)
    }


def _conflicts(proposal: "Proposal", shape: _core.Shape) -> tuple[bool, list[int]]:
    """Whether the tree has all its splits, and the nodes whose branches contradict one."""
    splits = Splits(leaves_of(proposal.shape.labels))
    proposed, found = set(splits.internal(proposal.shape).values()), splits.internal(shape)
    lacking = proposed.difference(found.values())
    others = ((node, side) for node, side in found.items() if side not in proposed)
    return not lacking, [node for node, side in others if any(conflict(side, s) for s in lacking)]


def _row(
    run: Prepared,
    proposal: "Proposal",
    tree: SpeciesTree,
    shape: _core.Shape,
    test: "_core.HypothesisTest",
) -> Hypothesis:
    data, members = (run.dataset.workers, run.dataset.families), proposal.members
    node = None if members is None else node_of_clade(shape, set(members), tree.rooted)
    has_splits, nodes = (True, [node]) if node is not None else _conflicts(proposal, shape)
    holds, intruders = has_splits if members is None else node is not None, []
    if not holds and members is None:
        intruders = _core.intruders_of_tree(*data, shape, proposal.shape)
    elif not holds and members:
        intruders = _core.intruders_of_clade(*data, shape, tree.rooted, members)
    p_value = test.p_value and float(f"{test.p_value:.2g}")
    is_rejected = p_value is not None and p_value < REJECTED_BELOW
    return Hypothesis(
        name=proposal.name,
        holds=holds,
        p_value=None if has_splits and not holds and not is_rejected else p_value,
        families_for=len(test.trees_for),
        families_against=len(test.trees_against),
        intruders=tuple(tree.species[species] for species in intruders),
        strays=tuple(tree.species[species] for species in intruders if species in (members or ())),
        rejected=is_rejected,
        grouping=proposal.source or None,
        kind="tree" if members is None else "clade",
        species=tuple(tree.species[s] for s in members or sorted(leaves_of(proposal.shape.labels))),
        nodes=tuple(tree.node_names[at] for at in nodes if at is not None),
    )


def check_hypotheses(
    run: Prepared, cut: _core.CutFamilies, best: _core.Shape, tree: SpeciesTree
) -> Hypotheses:
    """`best` is the tree that the votes favour, which the reported `tree` need not be."""
    shapes, shape = [proposal.shape for proposal in run.proposals], tree.shape
    tests = _core.test_hypotheses(run.dataset.workers, run.dataset.families, cut, best, shapes)
    return Hypotheses(
        [_row(run, p, tree, shape, test) for p, test in zip(run.proposals, tests, strict=True)],
        [[number + 1 for number in test.trees_for] for test in tests],
        [[number + 1 for number in test.trees_against] for test in tests],
    )
