"""The Rust core. Private: arguments are trusted to have been checked by the package."""

from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias, final

Shape: TypeAlias = tuple[list[int], list[int]]
"""Each node's parent and species, in preorder; -1 at the root and at internal nodes."""
Job: TypeAlias = tuple[Literal["search", "replicate"], int]
Outcome: TypeAlias = tuple[Shape, int, bool, bool]
"""The tree (a replicate's without its ties), its displayed weight, and if it is proven and finished."""

VERSION: str
MAX_SPECIES: int
MAX_EXACT_SPECIES: int
MAX_BYTES: int
MAX_COMPARISON_WORK: int

@final
class Workers:
    """A thread pool. Calls that take one release the GIL and stop at Ctrl-C."""

    def __new__(cls, threads: int | None) -> Workers: ...

@final
class Parsed:
    format: Literal["newick", "nexus", "xml", "alignment", "empty", "unknown", "binary", "damaged"]
    n_trees: int
    n_bytes: int
    guessed_encoding: bool
    error: str | None
    tolerated: str | None
    text: str
    """All of an XML document, or the start of a file that holds no trees."""

def parse(
    workers: Workers, contents: list[bytes], tag: str, keep_details: bool, limit: int
) -> list[Parsed]: ...
def decode(bytes: bytes) -> tuple[str, bool]:
    """The text, and whether it had to be taken for Windows-1252. Raises ValueError."""

def label_support(label: str) -> float | None: ...
def comment_support(comment: str) -> float | None: ...
def comment_tag(comment: str, key: str) -> str | None: ...
def weight_text(comment: str) -> str | None: ...
def weight_value(text: str) -> float | None: ...

@final
class Forest:
    """Trees whose leaves hold numbers of distinct (name, tag) labels."""

    def __len__(self) -> int: ...
    def add_parsed(self, parsed: Parsed) -> None: ...
    def add_tree(
        self,
        parents: list[int],
        names: list[str | None],
        supports: list[float | None] | None,
        tags: list[str | None] | None,
        notes: tuple[str | None, float | None],
    ) -> None:
        """`notes` are the tree's name and weight. Raises ValueError for a nameless leaf."""
    def labels(self) -> tuple[list[str], list[str | None]]: ...
    def census(self) -> tuple[list[int], list[int], list[int]]:
        """For each label: its leaves, the trees that have it, and the first of those."""
    def names(self) -> list[str | None]: ...
    def weights(self) -> list[float | None]: ...
    def detailed(
        self, index: int
    ) -> tuple[Shape, bool | None, list[tuple[str | None, float | None, float | None, list[str]]]]:
        """A tree, whether it is rooted, and each node's name, length, support and comments."""
    def take_families(
        self, workers: Workers, species_of_label: list[int], n_species: int, weights: list[float]
    ) -> Families:
        """Leaves the forest empty."""

@final
class Families:
    @staticmethod
    def of_shape(shape: Shape, n_species: int) -> Families:
        """One family, from an unrooted tree."""
    def sizes(self, workers: Workers) -> list[tuple[int, int]]:
        """Each family's leaves and species."""
    def survey_supports(self) -> tuple[float, float, int, int, int]:
        """Lowest and highest value; trees with values, without, and with fractions only."""
    def reduce(
        self,
        workers: Workers,
        *,
        decompose: bool = False,
        min_support: float | None = None,
        full_support: float | None = None,
    ) -> Problem: ...
    def best_root(self, workers: Workers, shape: Shape) -> tuple[int, int, bool]:
        """The node below the root, how many other edges tie, and whether all were tried."""
    def events(self, workers: Workers, shape: Shape, root: int) -> list[tuple[int, int]]:
        """Each family's duplications and losses."""

@final
class Problem:
    n_splits: int
    n_members: int
    def distance_worth(self, displayed: int) -> float: ...
    def linked_groups(self) -> list[int | None]: ...
    def distances(self, workers: Workers, shape: Shape) -> tuple[list[float], list[int]]:
        """Each family's unweighted distance, and the greatest it could be."""
    def branches(self, workers: Workers, shape: Shape) -> list[tuple[int, int, int, float | None]]:
        """Above each node: concordant, conflicting and unresolved trees, and the margin."""

@final
class Task:
    def __new__(
        cls,
        problem: Problem,
        seed: int,
        effort: str,
        refine: bool,
        start: Shape | None,
        constraint: Shape | None,
    ) -> Task: ...
    def pack(self) -> bytes: ...
    @staticmethod
    def unpack(bytes: bytes) -> Task: ...
    def run(
        self,
        workers: Workers,
        jobs: Sequence[Job],
        time_limit: float | None,
        progress: Callable[[int, int], None] | None,
    ) -> list[Outcome | None]:
        """`progress` is told the jobs finished and the rounds run."""

@final
class Neighbors:
    def __new__(cls, shape: Shape, scored_by: Problem | None) -> Neighbors: ...
    def prune_edges(self) -> list[int]: ...
    def regrafts(self, workers: Workers, prune: int) -> list[tuple[int, int]]:
        """Distinct regrafts and their gains in displayed weight, by the paper's method."""
    def best(self, workers: Workers, problem: Problem) -> tuple[int, int, int] | None:
        """The best prune, regraft and gain, by the sparse method."""
    def apply(self, prune: int, regraft: int) -> Shape: ...

def restricted(shape: Shape, new_labels: list[int]) -> Shape:
    """The unrooted tree on the leaves whose new label is not negative."""

def rerooted(shape: Shape, node: int) -> tuple[Shape, list[int]]:
    """The tree rooted above `node`, and for each new node the old node whose edge is above it."""

def split_counts(workers: Workers, shape: Shape, others: list[Shape]) -> list[int]: ...
def mul_tree_distance(workers: Workers, a: Shape, b: Shape) -> int | None: ...
