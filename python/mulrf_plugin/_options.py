"""Every option of a run: its type, its default, its check, and its flag on the command line.

A new option is a field here, and a keyword of the public functions that take it. A command has the
flags of its function's keywords, and the JSON settings are the same keywords.
"""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import WRAPPER_ASSIGNMENTS, wraps
from typing import (
    Annotated,
    Any,
    Literal,
    NamedTuple,
    ParamSpec,
    Protocol,
    TypeVar,
    get_args,
)

from ._errors import InputError
from ._spelling import either, flag_of, option
from ._validate import choice, real_number, truth_value, whole_number

Path = str | os.PathLike[str]


class _Table(Protocol):
    """A Series or a data frame."""

    @property
    def shape(self) -> tuple[int, ...]: ...


class Executor(Protocol):
    """Of `concurrent.futures`, or a Dask client."""

    @property
    def submit(self) -> Callable[..., Any]: ...


Species = (
    Mapping[Any, Any]
    | _Table
    | Callable[[str], object]
    | re.Pattern[str]
    | Path
    | Sequence[Path | Mapping[Any, Any] | _Table]
    | None
)
Names = str | Iterable[str] | None
Excluded = Path | Iterable[Path] | None
Samples = Path | _Table | Mapping[Any, Any] | None
GeneOrder = Path | Iterable[Path] | None
Weights = Iterable[float] | Path | None
Calibrations = Mapping[Any, Any] | Path | None
Effort = Literal["quick", "default", "thorough", "exact"]
RootMethod = Literal["auto", "dup-loss"]
GeneRooting = Literal["reconciliation", "outgroup"]
Label = Literal["concordance", "bootstrap", "posterior", "node", "none"]
Supports = Literal[
    "auto",
    "none",
    "0-1",
    "0-100",
    "abayes",
    "part-1",
    "part-2",
    "part-3",
    "part-4",
    "part-5",
    "part-6",
]
Preset = Literal["paper", "accurate"]

PRESETS: dict[str, dict[str, object]] = {
    "paper": {},
    "accurate": {
        "decompose": True,
        "refine": True,
        "lengths": True,
        "label": "posterior",
        "quartets": True,
        "hybrids": True,
        "doublings": True,
        "find_individuals": True,
    },
}


def _as_flags(values: Mapping[str, object]) -> str:
    flags = (f"{flag_of(name)} {value}" for name, value in values.items())
    return " ".join(flag.removesuffix(" True") for flag in flags)


_MOST_JOBS = 1_000_000
_MOST_THREADS = 1024


class Flag:
    """How an option is typed, and which values it takes. Without a `value` it is a switch."""

    def __init__(
        self,
        section: str,
        help: str,
        value: str | None = None,
        *,
        whole: tuple[int, float] | None = None,
        real: tuple[float, float] | None = None,
        choices: Sequence[str] | None = None,
        adds_up: bool = False,
        negatable: bool = False,
    ) -> None:
        self.section, self.help, self.value = section, help, value
        self.whole, self.real, self.choices, self.adds_up = whole, real, choices, adds_up
        self.negatable = negatable

    def check(self, name: str, value: object) -> None:
        if self.whole:
            whole_number(name, value, *self.whole)
        elif self.real:
            real_number(name, value, *self.real)
        elif self.choices:
            choice(name, value, self.choices)
        elif not self.value:
            truth_value(name, value)


_METHOD = "method (options given beside a preset win)"
_SPECIES = "leaf to species (by default, the label or its S= tag)"
_QUESTIONS = "groups and hypotheses"
_COUNTS, _SEARCH, _SUPPORT, _MACHINE = (
    "what counts",
    "search",
    "support, lengths and rooting",
    "where to run",
)


class Options(NamedTuple):
    preset: Annotated[
        Preset,
        Flag(
            _METHOD,
            f"paper (default): the MulRF optimum; accurate: {_as_flags(PRESETS['accurate'])}",
            choices=get_args(Preset),
        ),
    ] = "paper"
    species: Annotated[
        Species,
        Flag(
            _SPECIES,
            "a map such as 'gene species' or 'species:g1,g2', or a folder of maps",
            "FILE",
            adds_up=True,
        ),
    ] = None
    samples: Annotated[
        Samples,
        Flag(
            _SPECIES,
            "a table with a row for each sample: its species, name, colour, exclude, and groups to test",
            "FILE",
        ),
    ] = None
    partial_map: Annotated[bool, Flag(_SPECIES, "leaves that the map lacks keep their labels")] = (
        False
    )
    drop_unassigned: Annotated[bool, Flag(_SPECIES, "drop the leaves that get no species")] = False
    species_field: Annotated[
        int | str | None, Flag(_SPECIES, "a field of the label: 1, 1-2 or last", "FIELD")
    ] = None
    separator: Annotated[str, Flag(_SPECIES, "what separates the fields (default: _)", "TEXT")] = (
        "_"
    )
    species_regex: Annotated[
        str | None, Flag(_SPECIES, "a pattern whose first group is the species", "RE")
    ] = None
    species_tag: Annotated[str | None, Flag(_SPECIES, "an NHX tag, such as S or T", "TAG")] = None
    individuals: Annotated[
        bool | None,
        Flag(
            _SPECIES,
            "a species' different labels are individuals or alleles; only a repeated one is a gene copy",
            negatable=True,
        ),
    ] = None
    find_individuals: Annotated[
        bool, Flag(_SPECIES, "unless told, decide from the data whether they are")
    ] = False
    individual_field: Annotated[
        int | str | None,
        Flag(_SPECIES, "where labels also name the gene: the field for the individual", "FIELD"),
    ] = None
    exclude: Annotated[
        Excluded,
        Flag(
            _SPECIES, "drop these species or samples first, or those in a file", "A,B", adds_up=True
        ),
    ] = None
    weights: Annotated[
        Weights, Flag(_COUNTS, "one weight a line, in the order of the trees", "FILE")
    ] = None
    family_per_file: Annotated[
        bool, Flag(_COUNTS, "each file's trees are samples of one family, and share its weight")
    ] = False
    decompose: Annotated[
        bool, Flag(_COUNTS, "cut families at duplications into single-copy subtrees")
    ] = False
    min_support: Annotated[
        float | None,
        Flag(_COUNTS, "collapse gene-tree branches with less support", "X", real=(0, 100)),
    ] = None
    support_weighting: Annotated[bool, Flag(_COUNTS, "weight each split by its support")] = False
    supports: Annotated[
        Supports,
        Flag(
            _COUNTS,
            "what the numbers on the nodes are: auto (default), none, a scale (0-1, 0-100, abayes), "
            "or part-N of labels like 94.3/99",
            "KIND",
            choices=get_args(Supports),
        ),
    ] = "auto"
    seed: Annotated[
        int, Flag(_SEARCH, "one seed gives one result (default: 0)", "N", whole=(0, 2**64 - 1))
    ] = 0
    effort: Annotated[
        Effort,
        Flag(_SEARCH, "exact proves the optimum, for up to 16 species", choices=get_args(Effort)),
    ] = "default"
    searches: Annotated[
        int, Flag(_SEARCH, "keep the best of N independent searches", "N", whole=(1, _MOST_JOBS))
    ] = 1
    refine: Annotated[bool, Flag(_SEARCH, "then let weighted quartets vote on every branch")] = (
        False
    )
    time_limit: Annotated[
        float | None,
        Flag(_SEARCH, "for searches and bootstrap together", "SECONDS", real=(0, float("inf"))),
    ] = None
    start: Annotated[object, Flag(_SEARCH, "a tree to start from; it may be partial", "FILE")] = (
        None
    )
    constraints: Annotated[
        object, Flag(_SEARCH, "clades like 'goose, duck;', or a partial tree", "FILE")
    ] = None
    bootstrap: Annotated[
        int,
        Flag(
            _SUPPORT, "label the tree by N resamplings of the families", "N", whole=(0, _MOST_JOBS)
        ),
    ] = 0
    outgroup: Annotated[Names, Flag(_SUPPORT, "root on these species", "A,B", adds_up=True)] = None
    root: Annotated[
        RootMethod | None,
        Flag(
            _SUPPORT,
            "auto: by all the evidence; dup-loss: by fewest events",
            choices=get_args(RootMethod),
        ),
    ] = None
    collapse: Annotated[bool, Flag(_SUPPORT, "turn branches with no margin into polytomies")] = (
        False
    )
    collapse_below: Annotated[
        float | None,
        Flag(_SUPPORT, "turn branches of lower posterior into polytomies", "P", real=(0, 1)),
    ] = None
    lengths: Annotated[bool, Flag(_SUPPORT, "branch lengths, in the gene trees' unit")] = False
    quartets: Annotated[
        bool, Flag(_SUPPORT, "count and draw the quartet votes, whatever labels the branches")
    ] = False
    label: Annotated[
        Label | None,
        Flag(
            _SUPPORT,
            "default: bootstrap if there is one, else concordance; node gives their names",
            choices=get_args(Label),
        ),
    ] = None
    duplications: Annotated[
        bool, Flag(_SUPPORT, "count and draw them on the branches; roots the tree if need be")
    ] = False
    hybrids: Annotated[bool, Flag(_SUPPORT, "find hybrids and allopolyploids")] = False
    doublings: Annotated[
        bool | None,
        Flag(
            _SUPPORT,
            "find genome duplications, if the tree is rooted (default: with --hybrids or --duplications)",
        ),
    ] = None
    calibrations: Annotated[
        Calibrations,
        Flag(
            _SUPPORT,
            "date the tree by these ages of clades: a table, or treePL's, LSD2's or MCMCTree's",
            "FILE",
        ),
    ] = None
    hypotheses: Annotated[
        object, Flag(_QUESTIONS, "test clades like 'fowl: goose, duck;', or trees", "FILE")
    ] = None
    group_by: Annotated[
        str | None,
        Flag(_QUESTIONS, "the column of --samples with the groups (default: all)", "COLUMN"),
    ] = None
    outliers: bool = False
    cleaned_genes: bool = False
    gene_order: Annotated[
        GeneOrder,
        Flag(
            _SUPPORT,
            "GFF3 or BED files, or their folder, for synteny (default: the genes' names)",
            "PATH",
            adds_up=True,
        ),
    ] = None
    history: bool = False
    orthogroups: bool = False
    cafe_filter: Annotated[
        bool, Flag(_SUPPORT, "for --gene-counts: leave out the families on which CAFE fails")
    ] = False
    dated: bool = False
    gene_counts: bool = False
    orthologs: bool = False
    rooted_genes: bool = False
    gene_rooting: Annotated[
        GeneRooting,
        Flag(
            _SUPPORT,
            "for --rooted-genes; reconciliation (default) marks duplications, outgroup gives plain Newick",
            choices=get_args(GeneRooting),
        ),
    ] = "reconciliation"
    out_dir: Path | None = None
    threads: Annotated[
        int | None, Flag(_MACHINE, "default: all cores", "N", whole=(1, _MOST_THREADS))
    ] = None
    executor: object = None
    scheduler: Annotated[
        str | None, Flag(_MACHINE, "run replicates and further searches on Dask", "ADDRESS")
    ] = None
    trees_a_locus: float = 1.0
    marks_duplications_by_letter: bool = False

    def check(self) -> None:
        """Refuses what is wrong whatever the trees."""
        for name, flag in FLAGS.items():
            value = getattr(self, name)
            if value is not self._field_defaults[name]:
                flag.check(name, value)
        for name in ASKED_BY_A_FILE:
            truth_value(name, getattr(self, name))
        if not isinstance(self.out_dir, str | os.PathLike | None):
            raise InputError(f"out_dir must be the path of a folder, not {self.out_dir!r}")
        if self.group_by is not None and self.samples is None:
            raise InputError(
                f"{option('group_by')} names a column of {option('samples')}; give that table"
            )
        if self.gene_order is not None and not (self.doublings is None or self.doublings):
            raise InputError(
                f"{option('gene_order')} and {option('doublings', False)} contradict; give only one"
            )
        if self.root is not None and self.outgroup is not None:
            raise InputError("outgroup and root each place the root; give only one")
        if self.individual_field is not None and not (self.individuals is None or self.individuals):
            raise InputError(
                f"{option('individual_field')} and {option('individuals', False)} contradict; give only one"
            )
        if self.gene_rooting == "outgroup" and not (
            self.rooted_genes and self.outgroup is not None
        ):
            needed = (
                f"{either('--rooted-genes FILE', 'rooted_genes=True')} and {option('outgroup')}"
            )
            raise InputError(f"{option('gene_rooting', 'outgroup')} needs both {needed}")
        if self.label == "bootstrap" and not self.bootstrap:
            raise InputError(
                f"the label 'bootstrap' needs replicates; add {option('bootstrap', 100)}"
            )

    def settings(self, names: Iterable[str]) -> dict[str, Any]:
        """The named options, as JSON can hold them."""
        return {name: _described(getattr(self, name)) for name in names}


FLAGS: dict[str, Flag] = {
    name: get_args(hint)[1]
    for name, hint in Options.__annotations__.items()
    if hasattr(hint, "__metadata__")
}
ASKED_BY_A_FILE = (
    "dated",
    "gene_counts",
    "orthologs",
    "rooted_genes",
    "outliers",
    "cleaned_genes",
    "history",
    "orthogroups",
)
"""Switches in Python, whose flags name the file to write."""
SEARCH_ONLY = ("searches", "refine", "start", "constraints")
"""What has no meaning when the species tree is given."""
ASTRAL_PRO_ONLY = ("trees_a_locus", "marks_duplications_by_letter")
"""What only `mulrf-astral-pro` sets."""


Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


def preset_values(given: Mapping[str, object], function: Callable[..., object]) -> dict[str, Any]:
    """What the preset among the `given` options adds to them, of the keywords of `function`."""
    values, keywords = PRESETS.get(str(given.get("preset")), {}), function.__kwdefaults__ or {}
    return {name: values[name] for name in values if name in keywords and name not in given}


def takes_preset(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Fills in the preset's keywords that a call leaves out, which the function itself cannot tell."""

    @wraps(function, (*WRAPPER_ASSIGNMENTS, "__kwdefaults__"))
    def with_preset(*arguments: Parameters.args, **given: Parameters.kwargs) -> Returned:
        given.update(preset_values(given, function))
        return function(*arguments, **given)

    return with_preset


def _described(value: object) -> object:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if value is None or isinstance(value, bool | int | float):
        return value
    if isinstance(value, list | tuple) and len(value) <= 1000:
        return [_described(item) for item in value]
    if isinstance(value, dict) and len(value) <= 1000 and all(type(key) is str for key in value):
        return {key: _described(item) for key, item in value.items()}
    if hasattr(value, "item") and getattr(value, "ndim", None) == 0:
        return value.item()
    return getattr(value, "pattern", f"<{type(value).__name__}>")
