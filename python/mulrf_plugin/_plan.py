"""What a run will do: its options, resolved once into each step's own inputs.

No later module sees the options. Each step is given its part of the plan, and no more.
"""

from typing import Any, Literal, NamedTuple

from ._options import (
    ASTRAL_PRO_ONLY,
    SEARCH_ONLY,
    Calibrations,
    Effort,
    Excluded,
    Label,
    Names,
    Options,
    RootMethod,
    Samples,
    Species,
    Weights,
)

GeneStyle = Literal["nhx", "letter", "outgroup"]
"""Gene trees rooted by reconciliation, with duplications marked in one of two ways, or on the outgroup."""


class Labels(NamedTuple):
    """How the leaves get their species."""

    species: Species
    samples: Samples
    group_by: str | None
    partial_map: bool
    drop_unassigned: bool
    species_field: int | str | None
    separator: str
    species_regex: str | None
    species_tag: str | None
    individuals: bool | None
    """None if the data are to decide."""
    checks_labels: bool
    """Whether to look for mislabelled samples, whatever the labels are taken for."""
    individual_field: int | str | None
    exclude: Excluded

    @property
    def has_rule(self) -> bool:
        """Otherwise a leaf's species is its label, or its tag."""
        rules = (self.species, self.samples, self.species_field, self.species_regex)
        return any(rule is not None for rule in rules)


class Reading(NamedTuple):
    labels: Labels
    weights: Weights
    family_per_file: bool
    supports: str
    keeps_supports_and_lengths: bool
    tells_of_supports: bool
    """Otherwise doubts about them are withheld, until a result is asked something that uses them."""
    drops_filler_lengths: bool
    """Lengths that are all 1 weigh no quartet over another, so they matter only for lengths and ages."""
    keeps_gene_names: bool
    may_name_genes: bool
    """If so, their names are kept unless they are those of the species."""
    searches_canonically: bool
    """Otherwise the search for the paper's optimum takes the trees and the species as they came."""


class Counting(NamedTuple):
    decompose: bool
    min_support: float | None
    support_weighting: bool
    supports: str


class Searching(NamedTuple):
    seed: int
    effort: Effort
    searches: int
    refine: bool
    time_limit: float | None
    start: object
    constraints: object
    bootstrap: int


class Machine(NamedTuple):
    threads: int | None
    executor: object
    scheduler: str | None


class Rooting(NamedTuple):
    outgroup: Names
    method: RootMethod | None
    is_needed: bool
    """If neither is given, and the user's tree has no root, the data are to place one."""


class Measuring(NamedTuple):
    quartets: bool
    lengths: bool
    warns_without_lengths: bool
    charts_votes: bool
    trees_a_locus: float


class Collapsing(NamedTuple):
    without_margin: bool
    below_posterior: float | None


class Screening(NamedTuple):
    """For faulty genes."""

    is_asked_for: bool
    cleans: bool


class Plan(NamedTuple):
    machine: Machine
    reading: Reading
    counting: Counting
    searching: Searching
    rooting: Rooting
    measuring: Measuring
    collapsing: Collapsing
    label: Label | None
    counts_duplications: bool
    shows_duplications: bool
    doubts_a_given_root: bool
    checks_samples: bool
    screening: Screening | None
    hypotheses: object
    finds_hybrids: bool
    finds_doublings: bool
    gene_order: object
    is_dated: bool
    calibrations: Calibrations
    counts_genes: bool
    filters_for_cafe: bool
    tells_history: bool
    lists_orthogroups: bool
    lists_orthologs: bool
    roots_genes: GeneStyle | None
    settings: dict[str, Any]
    """The options as given, for the record."""
    named_settings: str

    @property
    def cuts_families(self) -> bool:
        """Whether any step counts quartets."""
        steps = (
            self.searching.refine,
            self.rooting.method,
            self.finds_hybrids,
            self.is_dated,
            self.traces_families,
        )
        return self.measuring.quartets or self.screening is not None or any(steps)

    @property
    def traces_families(self) -> bool:
        """One history serves all of these."""
        return self.tells_history or self.lists_orthologs or self.roots_genes == "nhx"

    def with_root_from_data(self) -> "Plan":
        rooting = self.rooting._replace(method="auto")
        return self._replace(rooting=rooting, settings=self.settings | {"root": "auto"})


def _screening(options: Options, checks_samples: bool) -> Screening | None:
    is_asked_for = bool(options.outliers or options.cleaned_genes)
    if is_asked_for or (checks_samples and options.lengths):
        return Screening(is_asked_for, bool(options.cleaned_genes))
    return None


def _reading(
    options: Options,
    uses_supports_and_lengths: bool,
    has_result: bool,
    checks_samples: bool,
    finds_doublings: bool,
) -> Reading:
    given: dict[str, Any] = options._asdict() | {"checks_labels": checks_samples}
    labels = Labels(*(given[name] for name in Labels._fields))
    if options.individual_field is not None or options.individuals is not None:
        are_individuals = options.individuals is None or bool(options.individuals)
        labels = labels._replace(individuals=are_individuals, checks_labels=are_individuals)
    elif not options.find_individuals:
        labels = labels._replace(individuals=False)
    uses_lengths = bool(options.lengths or options.dated) or options.calibrations is not None
    return Reading(
        labels,
        options.weights,
        bool(options.family_per_file),
        options.supports,
        # Any result can be asked for its votes later, and those must not depend on the other outputs.
        keeps_supports_and_lengths=uses_supports_and_lengths or has_result,
        tells_of_supports=uses_supports_and_lengths,
        drops_filler_lengths=uses_lengths and not options.marks_duplications_by_letter,
        keeps_gene_names=bool(
            options.orthologs
            or options.rooted_genes
            or options.cleaned_genes
            or options.orthogroups
        ),
        may_name_genes=_screening(options, checks_samples) is not None
        or finds_doublings
        or bool(options.history or options.gene_counts),
        searches_canonically=bool(options.decompose or options.refine),
    )


def _measuring(options: Options) -> Measuring:
    wanted = (options.lengths, options.label == "posterior", options.collapse_below is not None)
    return Measuring(
        quartets=bool(options.quartets) or any(wanted),
        lengths=bool(options.lengths),
        # A run that was asked for the quartets too only says so in its summary.
        warns_without_lengths=not options.quartets,
        charts_votes=bool(options.quartets) or options.label == "posterior",
        trees_a_locus=options.trees_a_locus,
    )


def plan_run(options: Options, task: Literal["infer", "assess", "score", "check"]) -> Plan:
    """Checks the options too. A preset has already put its values among them."""
    options.check()
    measuring, doublings = _measuring(options), options.doublings
    if doublings is None:
        doublings = options.hybrids or options.duplications or options.gene_order is not None
    is_dated = bool(options.dated) or options.calibrations is not None
    checks_samples = bool(options.hybrids or doublings or options.find_individuals)
    tells_history = bool(options.history or options.orthogroups)
    need_edges = (
        is_dated,
        tells_history,
        *(options.decompose, options.min_support is not None, options.support_weighting),
        *(options.refine, options.root, measuring.quartets, task == "check"),
        *(options.outliers, options.cleaned_genes, options.hypotheses is not None),
        *(
            options.duplications,
            options.hybrids,
            doublings,
            options.orthologs,
            options.rooted_genes,
        ),
    )
    style: GeneStyle = "letter" if options.marks_duplications_by_letter else "nhx"
    if options.gene_rooting == "outgroup":
        style = "outgroup"
    left_out = (*ASTRAL_PRO_ONLY, *(SEARCH_ONLY if task == "assess" else ()))
    return Plan(
        machine=Machine(options.threads, options.executor, options.scheduler),
        reading=_reading(
            options, any(need_edges), task in ("infer", "assess"), checks_samples, bool(doublings)
        ),
        counting=Counting(*(getattr(options, name) for name in Counting._fields)),
        searching=Searching(*(getattr(options, name) for name in Searching._fields)),
        rooting=Rooting(
            options.outgroup,
            options.root,
            is_needed=bool(
                options.duplications or is_dated or tells_history or options.gene_order is not None
            )
            and (options.outgroup is options.root is None),
        ),
        measuring=measuring,
        collapsing=Collapsing(bool(options.collapse), options.collapse_below),
        label=options.label,
        counts_duplications=bool(options.duplications or doublings),
        shows_duplications=bool(options.duplications),
        doubts_a_given_root=bool(options.duplications or is_dated or tells_history),
        checks_samples=checks_samples,
        screening=_screening(options, checks_samples),
        hypotheses=options.hypotheses,
        finds_hybrids=bool(options.hybrids),
        finds_doublings=bool(doublings),
        gene_order=options.gene_order,
        is_dated=is_dated,
        calibrations=options.calibrations,
        counts_genes=bool(options.gene_counts),
        filters_for_cafe=bool(options.cafe_filter),
        tells_history=tells_history,
        lists_orthogroups=bool(options.orthogroups),
        lists_orthologs=bool(options.orthologs),
        roots_genes=style if options.rooted_genes else None,
        settings=options.settings(name for name in Options._fields if name not in left_out),
        named_settings=f"preset {options.preset}, seed {options.seed}",
    )
