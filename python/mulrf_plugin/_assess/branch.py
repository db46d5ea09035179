"""One internal branch, as the user sees it."""

from typing import NamedTuple

from .later_fields import LaterFields


class _Unpacked(NamedTuple):
    species: tuple[str, ...]
    decisive: int
    concordant: int
    conflicting: int
    unresolved: int
    concordance: float | None
    margin: float | None
    bootstrap: float | None


class Branch(LaterFields, _Unpacked):
    """An internal branch of the species tree. On a rooted tree, `clade` says where it leads.

    It unpacks into the eight values from `species` to `bootstrap`. The rest are attributes only, and
    are None unless they were asked for and some family measures them.

    These are also the columns of `--branch-table`.

    Attributes:
        species: Those on the smaller side of the branch.
        decisive: Gene trees with a species in each of the four parts around the branch.
        concordant: Decisive trees that have the branch as a clean edge: one with no species on both
            sides.
        conflicting: Decisive trees with a clean edge that contradicts it.
        unresolved: The other decisive trees: polytomies, or duplications that hide the branch.
        concordance: Concordant over decisive, in percent. On binary single-copy trees this is IQ-
            TREE's gCF.
        margin: How much the score rises under the better of the branch's two interchanges.
        bootstrap: The percentage of replicates whose tree has the branch, not counting those in
            which it ties with an interchange.
        q1: The share of the weighted quartet votes for the branch.
        q2: That for its first alternative.
        q3: That for its second.
        posterior: The local posterior probability that the branch is right, if the four parts
            around it are.
        length: In the gene trees' unit.
        coalescent_length: In coalescent units: -ln(1.5 * (1 - f1's share)). Error in the gene trees
            shortens it.
        duplications: The gene duplications on the branch.
        duplication_share: The families with one there, over those that could show one.
        q1_pairing: The branch as `a,b|c,d`, with one species standing for each part.
        q2_pairing: Its first alternative, likewise.
        q3_pairing: Its second.
        f1: The families behind the branch, with no weight for support or length. Tree weights do
            count.
        f2: Those behind its first alternative.
        f3: Those behind its second.
        attraction: How much the posterior was lowered because long branches may be attracting;
            usually 0.
        p_polytomy: The chance of f1, f2 and f3 being this unequal if the branch had no length
            (Sayyari and Mirarab 2018). A large value can also mean too few families, and with under
            ten it is None.
        p_uneven: The chance of f2 and f3 being this unequal under lineage sorting alone (a sign
            test). Gene flow gives a small value, but so can a bias in the gene trees, and one
            branch in twenty is under 0.05 by chance.
        node: The name of the node below it, such as N3. It is the same in all the outputs of a run.
        clade: On a rooted tree, the species below it. The root's branch leads to two clades, and
            has the first.
        age: On a dated tree, that of its node.
        age_low: The young end of that age's 95% interval.
        age_high: The old end.
    """

    q1: float | None = None
    q2: float | None = None
    q3: float | None = None
    posterior: float | None = None
    length: float | None = None
    coalescent_length: float | None = None
    duplications: float | None = None
    duplication_share: float | None = None
    q1_pairing: str | None = None
    q2_pairing: str | None = None
    q3_pairing: str | None = None
    f1: float | None = None
    f2: float | None = None
    f3: float | None = None
    attraction: float | None = None
    p_polytomy: float | None = None
    p_uneven: float | None = None
    node: str | None = None
    clade: tuple[str, ...] | None = None
    age: float | None = None
    age_low: float | None = None
    age_high: float | None = None
