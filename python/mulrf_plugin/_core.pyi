"""The Rust core. Private: arguments are trusted to have been checked by the package.

A class marked `type_check_only` describes the fields of a `SimpleNamespace`, or of an argument.
"""

from collections.abc import Callable, Sequence
from typing import Literal, Protocol, final, type_check_only

VERSION: str
MAX_SPECIES: int
MOST_GENES_A_FAMILY: float
MAX_EXACT_SPECIES: int
MAX_BYTES: int
MAX_COMPARISON_WORK: int
TOO_LARGE: str
"""What to say of input over `MAX_BYTES`."""

@final
class Workers:
    """A thread pool. Calls that take one release the GIL and stop at Ctrl-C."""

    def __new__(
        cls, threads: int | None, listener: Callable[[str, int, int, int], None] | None = None
    ) -> Workers:
        """`listener` is told the stage, its items done and in all, and which pass this is."""

# Trees

@final
class Shape:
    """Each node's parent and species, in preorder; -1 at the root and at internal nodes."""

    def __new__(cls, parents: list[int], labels: list[int]) -> Shape: ...
    parents: list[int]
    labels: list[int]
    n_nodes: int
    n_leaves: int
    def is_leaf(self, node: int) -> bool: ...
    def restricted(self, new_labels: list[int]) -> Shape:
        """The unrooted tree on the leaves whose new label is not negative."""
    def rerooted(self, node: int) -> Rerooted:
        """The tree rooted above `node`."""

@type_check_only
class Rerooted:
    shape: Shape
    old_nodes: list[int]
    """For each node, the old node whose edge is above it."""

# Read

@final
class Parsed:
    format: str
    """newick, nexus, emf, table or xml; alignment, empty, unknown, binary or damaged; or a kind of
    packed data: zip, tar, bzip2, xz or zstd."""
    n_trees: int
    n_bytes: int
    guessed_encoding: bool
    error: str | None
    tolerated: str | None
    text: str
    """All of an XML document, or the start of a file that holds no trees."""

@final
class SpeciesRule:
    """It answers only for names in printable ASCII."""

    @staticmethod
    def fields(first: int, last: int, separator: str) -> SpeciesRule:
        """From 1; with `first` 0, the last field."""
    @staticmethod
    def pattern(pattern: str, group: int) -> SpeciesRule | None:
        """In the syntax of Rust's regex crate."""
    @staticmethod
    def table(entries: list[tuple[str, str | None]]) -> SpeciesRule:
        """Exact names, and prefixes that end in `*`."""
    @staticmethod
    def tag() -> SpeciesRule: ...

@type_check_only
class WhatToRead(Protocol):
    @property
    def tag(self) -> str: ...
    @property
    def keep(self) -> Literal["supports", "lengths", "details"]: ...
    @property
    def part(self) -> int | None: ...
    @property
    def rule(self) -> SpeciesRule | None: ...
    @property
    def roster(self) -> Roster | None: ...
    @property
    def keeps_names(self) -> bool: ...

def parse(
    workers: Workers, contents: list[bytes], what: WhatToRead, limit: int
) -> list[Parsed]: ...

@type_check_only
class Text:
    text: str
    guessed_encoding: bool
    """It had to be taken for Windows-1252."""

def decode(bytes: bytes) -> Text:
    """Raises ValueError."""

def label_support(label: str) -> float | None: ...
def comment_support(comment: str, part: int | None) -> float | None:
    """Raises ValueError for a support that is no number."""

def comment_tag(comment: str, key: str) -> str | None: ...
def weight_text(comment: str) -> str | None: ...
def weight_value(text: str) -> float | None: ...

@type_check_only
class Labels:
    names: list[str]
    tags: list[str | None]
    are_species: list[bool]
    """Whether each is a species that has taken the place of its genes' names."""

@type_check_only
class Unread:
    """The labels whose place no species has taken."""

    names: list[str]
    """The first few."""
    n_labels: int
    n_leaves: int
    first_tree: int

@final
class MapGroups:
    """Labels that a map lists in the same words, and that are therefore of one species."""

    examples: list[str]
    """One of each group."""
    others: list[str]
    """A sample of the labels in no group."""
    excerpt: str
    """What the map says of the examples, and of the labels in no group."""

@type_check_only
class Census:
    """For each label: its leaves, the trees that have it, and the first and last of those."""

    leaves: list[int]
    trees: list[int]
    first_tree: list[int]
    last_tree: list[int]

@type_check_only
class DetailedTree:
    """A tree as written. The lists run over its nodes; `names` are those of internal ones."""

    shape: Shape
    rooted: bool | None
    names: list[str | None]
    lengths: list[float | None]
    supports: list[float | None]
    comments: list[list[str]]

@type_check_only
class CompoundLabels:
    tree: int
    """The first with the most parts."""
    n_parts: int
    may_be_concordance: bool

@type_check_only
class Repeats:
    n_families: int
    trees: list[tuple[int, int]]
    """Each tree that repeats a family, with that family's first tree."""

@final
class Forest:
    """Trees whose leaves hold numbers of labels. Beyond 100,000, one label may have several."""

    n_labels: int
    def __len__(self) -> int: ...
    def add_parsed(self, parsed: Parsed) -> None: ...
    def add_tree(self, flat: object, part: int | None, roster: Roster | None) -> None:
        """Takes a `FlatTree`. Raises ValueError for a nameless leaf or a network."""
    def take_leaf_names(self, roster: Roster) -> LeafNames | None:
        """None if they were too many to be individuals, and were not given as such."""
    def leaf_names_by_label(self, names: list[str]) -> LeafNames:
        """With a name for each label."""
    def first_without_individual(self) -> int | None:
        """The first tree with a leaf that lacks the roster's field."""
    def count_distinct_labels(self) -> int: ...
    def count_leaves(self) -> int: ...
    def labels(self) -> Labels: ...
    def lost_genes(self) -> list[tuple[int, str]]:
        """The labels that Notung gives to losses."""
    def untagged(self, most: int) -> list[str]: ...
    def unread(self, most: int) -> Unread: ...
    def sample(self, step: int) -> Forest: ...
    def keep_gene_names(self, workers: Workers) -> None:
        """For `Genes`."""
    def apply(self, workers: Workers, rule: SpeciesRule) -> None: ...
    def apply_function(self, workers: Workers, rule: Callable[[str], str | None]) -> None: ...
    def group_by_map(self, workers: Workers, text: str, is_by_column: bool) -> MapGroups:
        """With `other_genes`, the excerpt also has the entries that name no label exactly."""
    def name_groups(self, workers: Workers, groups: MapGroups, species: list[str]) -> None: ...
    def census(self) -> Census: ...
    def drop_labels(self, workers: Workers, labels: list[int]) -> None:
        """Removes their leaves, and numbers the other labels anew."""
    def drop_individuals(self, workers: Workers, numbers: list[int]) -> None:
        """By their numbers in the roster. Their labels stay, even if no leaf is left."""
    def n_with_orthofinder_nodes(self) -> int: ...
    def leaf_labels(self, trees: list[int]) -> list[list[int]]: ...
    def judge_numbers(self, starts: list[int], ends: list[int]) -> list[str | None]:
        """For each file, what the numbers on its nodes are, if they cannot be supports."""
    def drop_filler_lengths(self) -> list[int]:
        """Returns the trees that had them."""
    def drop_supports(self, start: int, end: int) -> None: ...
    def compound_labels(self) -> CompoundLabels | None: ...
    def repeats(self, unit: list[int]) -> Repeats | None:
        """`unit` has, for each tree, the first of those that already count as one with it."""
    def names(self) -> list[str | None]: ...
    def weights(self) -> list[float | None]: ...
    def detailed(self, index: int) -> DetailedTree: ...

# Reduce

@type_check_only
class Sizes:
    """Of each family."""

    leaves: list[int]
    species: list[int]

@type_check_only
class Occupancy:
    """Of each species."""

    families: list[float]
    leaves: list[float]

@type_check_only
class SupportSurvey:
    lowest: float
    highest: float
    trees_with_values: int
    trees_without: int
    trees_of_fractions: int

@final
class Families:
    @staticmethod
    def take(
        workers: Workers,
        forest: Forest,
        species_of_label: list[int],
        n_species: int,
        weights: list[float],
        family_ends: list[int] | None,
    ) -> Families:
        """Leaves the forest empty. Without `family_ends`, each tree is a family."""
    @staticmethod
    def of_shape(shape: Shape, n_species: int) -> Families:
        """One family, from an unrooted tree."""
    def sizes(self, workers: Workers) -> Sizes: ...
    def are_single_copy(self, workers: Workers) -> bool: ...
    def occupancy(self) -> Occupancy: ...
    def copies(self, trees: list[int]) -> list[list[int]]:
        """For each of the trees, the leaves of each species."""
    def has_together(self, pair: tuple[int, int]) -> bool: ...
    def survey_supports(self) -> SupportSurvey: ...
    def reduce(
        self,
        workers: Workers,
        *,
        canonical: bool = False,
        decompose: bool = False,
        min_support: float | None = None,
        full_support: float | None = None,
    ) -> Problem: ...

@final
class Roster:
    """The leaves' own names, gathered as the trees are read."""

    def __new__(
        cls, field: tuple[int, int, str] | None, is_given: bool, needs_tag: bool
    ) -> Roster: ...
    def names(self) -> list[str]:
        """By number; none if they were too many."""

@final
class LeafNames:
    def __len__(self) -> int: ...
    def names(self) -> list[str]: ...
    def rename(self, renamed: dict[str, str]) -> None: ...

@type_check_only
class Stray:
    individual: int
    sits_with: int
    share: float

@type_check_only
class Recognition:
    verdict: Literal["genes", "individuals", "numbered", "apart", "unclear"]
    example: list[int] | None
    """Two labels of one species."""
    strays: list[Stray]
    two_lineages: list[int]
    """The species whose labels are each other's nearest, and yet far apart."""

@final
class Individuals:
    def __new__(cls, workers: Workers, families: Families, leaf_names: LeafNames) -> Individuals:
        """Uses the names up."""
    names: list[str]
    species_of: list[int]
    def recognize(self, workers: Workers) -> Recognition: ...
    def adopt(self, workers: Workers, families: Families) -> Families:
        """The same families, with their canonical form taken from these individuals."""
    def one_of_each(self, workers: Workers) -> Families:
        """With one individual of each species in each tree."""

@type_check_only
class Contamination:
    sample: int
    source: int
    """Both are individuals if there are any, and else species."""
    share: float

def contaminations(
    workers: Workers, families: Families, individuals: Individuals | None
) -> list[Contamination]: ...

@final
class Problem:
    n_splits: int
    n_members: int
    hidden_share: float
    """Of the splits that single-copy trees would have, those that duplications hide."""
    def distance_worth(self, displayed: int) -> float: ...
    def linked_groups(self) -> list[int | None]: ...

@final
class CutFamilies:
    """The families cut into subtrees, as quartets read them."""

    def __new__(
        cls,
        workers: Workers,
        families: Families,
        individuals: Individuals | None,
        min_support: float | None,
        given_scale: tuple[float, bool] | None,
    ) -> CutFamilies: ...
    full_support: float | None
    """1 or 100; None if no supports are used."""
    supports_start_at_a_third: bool
    trees_with_lengths: int
    seems_error_free: bool
    has_duplications: bool

# Search

@type_check_only
class NamedJob(Protocol):
    @property
    def kind(self) -> Literal["search", "replicate"]: ...
    @property
    def number(self) -> int: ...

@type_check_only
class Outcome:
    shape: Shape
    """A replicate's is without its tied branches."""
    route: Literal["paths", "search", "exact"]
    proven: bool
    finished: bool

@final
class Task:
    def __new__(
        cls,
        problem: Problem,
        *,
        seed: int,
        effort: str,
        refine: CutFamilies | None,
        start: Shape | None,
        constraint: Shape | None,
    ) -> Task: ...
    def pack(self) -> bytes: ...
    @staticmethod
    def unpack(bytes: bytes) -> Task: ...
    def run(
        self,
        workers: Workers,
        jobs: Sequence[NamedJob],
        time_limit: float | None,
        jobs_done: Callable[[int], None] | None,
    ) -> list[Outcome | None]:
        """`jobs_done` is told how many have finished, in place of the workers' listener."""

@type_check_only
class ScoredMove:
    prune: int
    regraft: int
    gain: int
    """In displayed weight."""

@final
class Neighbors:
    def __new__(cls, shape: Shape, scored_by: Problem | None) -> Neighbors: ...
    def prune_edges(self) -> list[int]: ...
    def regrafts(self, workers: Workers, prune: int) -> list[ScoredMove]:
        """The distinct moves, by the paper's method."""
    def best(self, workers: Workers, problem: Problem) -> ScoredMove | None:
        """By the sparse method."""
    def apply(self, prune: int, regraft: int) -> Shape: ...

# Assess

@type_check_only
class Distances:
    """Each family's unweighted distance, and the greatest it could be."""

    values: list[float]
    greatest: list[int]

@type_check_only
class BranchCounts:
    concordant: int
    conflicting: int
    unresolved: int
    margin: float | None

@type_check_only
class BestRoot:
    node: int
    """The root is above it."""
    ties: int
    """How many other edges do as well."""
    exhaustive: bool

@type_check_only
class Reconciled:
    """Of each family."""

    duplications: list[int]
    losses: list[int]

@type_check_only
class Wanted(Protocol):
    @property
    def lengths(self) -> bool: ...
    @property
    def root(self) -> bool: ...
    @property
    def proposed_root(self) -> int | None: ...
    @property
    def trees_a_locus(self) -> float: ...

@type_check_only
class Quartets:
    species: list[int]
    """One from each part of the quadripartition: a, b, c and d."""
    shares: list[float]
    """Of the votes, for ab|cd, ac|bd and ad|bc."""
    posteriors: list[float]
    attraction: float
    """By how much the leading pairing's posterior was lowered for resting on long outer paths."""
    frequencies: list[float]
    """The families behind each pairing, with no weight for support or length."""
    coalescent_length: float | None

@type_check_only
class Measure:
    quartets: Quartets | None
    length: float | None
    root_probability: float
    root_share: float
    """With the root on this edge, the share of it that would lead down to the node."""

@type_check_only
class NearPair:
    species: list[int]
    tree_path: float
    gene_path: float
    """The median path between their orthologs."""
    young_path: float
    """The first decile of those paths."""
    old_path: float
    """The last decile."""

@type_check_only
class Measures:
    edges: list[Measure]
    """Of the edge above each node."""
    quartet_score: float | None
    tree_scores: list[float | None]
    near_pairs: list[NearPair]
    has_clock: bool
    """Whether the lengths said anything of the root."""
    likeliest_roots: list[int]
    """The nodes but the first, by the probability of a root above them."""

def measure(
    workers: Workers, families: Families, cut: CutFamilies, shape: Shape, wanted: Wanted
) -> Measures: ...
def distances(workers: Workers, problem: Problem, shape: Shape) -> Distances: ...
def branch_counts(workers: Workers, problem: Problem, shape: Shape) -> list[BranchCounts]:
    """Of the branch above each node."""

@type_check_only
class Terrace:
    shares: list[float]
    """For each node, of the equally good trees."""
    gaps: list[list[int]]
    """Sets of four species that no family has, and that would each decide a branch."""

def terrace(workers: Workers, families: Families, shape: Shape) -> Terrace: ...
def split_counts(workers: Workers, shape: Shape, others: list[Shape]) -> list[int]: ...
def best_root(workers: Workers, families: Families, shape: Shape, quick: bool) -> BestRoot:
    """`quick` makes it a local search, however small the data."""

def duplications_and_losses(
    workers: Workers, families: Families, shape: Shape, root: int
) -> Reconciled: ...
def mul_tree_distance(workers: Workers, a: Shape, b: Shape) -> int | None: ...

@type_check_only
class FamilyVote:
    tree: int
    """The first of the family."""
    votes: list[float]
    """In the order of `Quartets.shares`."""

@type_check_only
class Factors:
    species: list[int]
    votes: list[float]
    """The weights of the families with ab|cd, ac|bd and ad|bc."""
    n_families: int

@final
class FamilyVoting:
    """The families, voting on one unrooted species tree of four or more species."""

    def __new__(cls, families: Families, cut: CutFamilies, shape: Shape) -> FamilyVoting: ...
    def at_branch(self, workers: Workers, node: int) -> list[FamilyVote]: ...
    def strongest(self, workers: Workers, count: int) -> list[list[list[FamilyVote]]]:
        """For each node and pairing, the families that lead most for it."""
    def concordance_factors(self, workers: Workers, most: int, seed: int) -> list[Factors]:
        """Of every four species, or of `most` such sets drawn by the seed."""
    def monophyly(self, workers: Workers) -> list[float | None]:
        """Of each species."""
    def stability(self, workers: Workers) -> list[float | None]:
        """Of each species."""

@type_check_only
class Duplications:
    count: float
    families: float
    informative: float

def duplications_on(workers: Workers, families: Families, shape: Shape) -> list[Duplications]:
    """On the edge above each node of a rooted tree."""

@type_check_only
class HypothesisTest:
    p_value: float | None
    trees_for: list[int]
    trees_against: list[int]

def test_hypotheses(
    workers: Workers, families: Families, cut: CutFamilies, best: Shape, proposed: list[Shape]
) -> list[HypothesisTest]:
    """All the trees are unrooted, and `best` is binary."""

def intruders_of_clade(
    workers: Workers, families: Families, shape: Shape, is_rooted: bool, members: list[int]
) -> list[int]: ...
def intruders_of_tree(
    workers: Workers, families: Families, shape: Shape, proposed: Shape
) -> list[int]: ...

@type_check_only
class Outliers:
    """Columns, in the order of the trees and their leaves."""

    trees: list[int]
    leaves: list[int]
    """Ranks within their trees."""
    species: list[int]
    kinds: list[Literal["long", "identical", "misplaced"]]
    near: list[int | None]

def find_outliers(
    workers: Workers,
    families: Families,
    individuals: Individuals | None,
    shape: Shape,
    lengths: list[tuple[float, float]],
) -> Outliers:
    """The edge above each node has its length in the gene trees' unit, and in coalescent units."""

@type_check_only
class WantedEvents(Protocol):
    @property
    def is_rooted(self) -> bool: ...
    @property
    def hybrids(self) -> bool: ...
    @property
    def doublings(self) -> bool: ...
    @property
    def without_species(self) -> list[int]: ...
    @property
    def without_individuals(self) -> list[int]: ...

@type_check_only
class ForkVotes:
    next: list[int]
    """The species below the branch that leads on."""
    n_families: float
    shares: list[float]
    """Toward the tree's own place, toward the second parent, and in the third direction."""

@type_check_only
class Finding:
    verdict: Literal[
        "hybrid",
        "allopolyploid",
        "gene flow",
        "unknown direction",
        "long branches",
        "misplaced",
        "too far",
        "unsteady",
    ]
    species: list[int]
    parents: list[list[int]]
    """The tree's own place, the second, and any further ones."""
    share: float
    p_value: float
    forks: list[ForkVotes]
    trees: list[int]

@type_check_only
class Blocks:
    clade: list[int]
    species: int
    n_loci: int
    sequences: list[tuple[int, str]]
    pairs: str

@type_check_only
class GeneOrder:
    from_files: list[int]
    from_names: list[int]
    haplotypes: list[tuple[int, float]]
    """Species, each with the share of its genome that seems to be there twice."""
    blocks: list[Blocks]

@type_check_only
class Matches:
    """Of a sample of one species' genes."""

    tried: int
    found: list[int]
    """In each file."""
    stranger: str | None
    """One that is in none."""

@final
class GenePlaces:
    """The genes of a GFF3 or BED file. Raises ValueError with the line that cannot be read."""

    def __new__(cls, text: str) -> GenePlaces: ...
    def __len__(self) -> int: ...
    @staticmethod
    def matches(
        workers: Workers, files: list[GenePlaces], families: Families, genes: Genes
    ) -> list[Matches]: ...

@type_check_only
class Collinear:
    share: float
    copies: int
    species: int
    is_doubled: bool

@type_check_only
class Doubling:
    verdict: Literal[
        "doubling", "burst", "unchanged copies", "unsteady", "scattered", "few blocks", "no lengths"
    ]
    collinear: Collinear | None
    species: list[int]
    retained: float
    expected: float
    repeated: float
    p_value: float | None
    trees: list[int]

@type_check_only
class Ages:
    species: list[int]
    branch: list[float]
    """The ages of its end and of its start."""
    counts: list[float]

@type_check_only
class GenomeEvents:
    findings: list[Finding]
    least_share: float | None
    doublings: list[Doubling]
    gene_order: GeneOrder
    ages: list[Ages]

@type_check_only
class Dating:
    ages: list[tuple[float, float, float]]
    """For each node: its age, and the ends of a 95% interval."""
    disagreeing: list[tuple[int, float]]
    """The calibrations that disagree with the others, each with the age that those give its node."""

def date(
    workers: Workers,
    shape: Shape,
    lengths: list[float | None],
    coalescence_time: float,
    calibrations: Sequence[tuple[int, float, float]],
) -> Dating:
    """Of a rooted tree. A calibration is a node, its least age or 0, and its greatest or infinity."""

def genome_events(
    workers: Workers,
    families: tuple[Families, Individuals | None],
    cut: CutFamilies,
    shape: Shape,
    wanted: WantedEvents,
    gene_order: tuple[Genes, Sequence[GenePlaces | None]] | None,
) -> GenomeEvents:
    """`gene_order` has the genes' names, and each species' annotation."""

@type_check_only
class BranchTotals:
    """For each node."""

    events: list[list[int]]
    """Gains, duplications, transfers, losses and missed genes."""
    genes: list[int]
    are_single_copy: bool
    knows_completeness: list[bool]
    has_transfers: bool

@type_check_only
class Orthogroups:
    ranks: list[int]
    """Of the family's genes, in an order that keeps each group together."""
    leaves: list[int]
    """Their species' nodes."""
    groups: list[list[int]]
    """Each has the start and end of its genes, and the youngest and oldest node that it is a group of."""

@final
class History:
    """The `members` are some trees, and then families that are given by their genes' species.

    The `lengths` are those of the unrooted tree, as for `find_outliers`.
    """

    def __new__(
        cls,
        workers: Workers,
        families: Families,
        cut: CutFamilies,
        shape: Shape,
        members: tuple[list[int], list[list[int]]],
        lengths: tuple[Shape, list[tuple[float, float]]],
    ) -> History: ...
    def totals(self) -> BranchTotals: ...
    def events(self) -> list[str]:
        """For each family, words like D7 for a duplication on the branch to node 7, or T7<3 with a donor."""

    def orthogroups(self, family: int) -> Orthogroups: ...

@type_check_only
class Group:
    tree: int
    shape: Shape
    supports: list[float | None]
    lengths: list[float | None]
    genes: list[str]
    species: list[int]
    """These two run over the leaves."""

@type_check_only
class OnOutgroup:
    trees: list[str]
    scattered: list[int]
    """The trees in which no branch sets the outgroup apart."""
    by_next_split: list[int]
    """Those that lack the outgroup, or have nothing else."""

@final
class Genes:
    """What a forest knows of its genes, and forgets when its leaves become species."""

    def __new__(cls, forest: Forest) -> Genes: ...
    def names(self, trees: list[int], leaves: list[int]) -> list[str]:
        """Of some genes, each given by its tree and its rank among the leaves."""

    def first_names(self) -> list[str | None]:
        """Of each tree."""

    def trees_without(
        self, workers: Workers, families: Families, dropped: list[list[int]]
    ) -> list[str]:
        """As Newick, each without the leaves of some ranks. Empty for a tree with no leaf."""

    def ortholog_groups(
        self,
        workers: Workers,
        families: tuple[Families, Individuals | None],
        chosen: list[int],
        shape: Shape,
        history: History | None,
    ) -> list[Group]:
        """Of the `chosen` trees, given a rooted species tree."""

    def rooted_on_outgroup(self, workers: Workers, families: Families, shape: Shape) -> OnOutgroup:
        """`shape` is rooted on the outgroup."""

    def rooted_trees(
        self,
        workers: Workers,
        families: tuple[Families, Individuals | None],
        shape: Shape,
        species_names: list[str],
        marking: tuple[bool, History | None],
    ) -> list[str]:
        """As Newick, with duplications marked by the letter D, or else in NHX. Empty if it has no leaf."""
