"""Whether a species' different labels are individuals or gene copies, and what the user is told of it."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import _core
from .._errors import InputError, counted, listed, some_of, warn
from .._plan import Labels
from .._spelling import option
from .._trees.names import before_cogent3
from .sources.collection import TreeCollection
from .species_labels.label_to_species import field_span

_WHY_COPIES = {
    "numbered": "they grow rarer with their number",
    "apart": "they keep apart, as old copies and subgenomes do",
}


class Stray(NamedTuple):
    """A label that sits with another species."""

    individual: int
    label: str
    species: int
    near: int
    share: float


class Sampling(NamedTuple):
    individuals: _core.Individuals | None = None
    remarks: tuple[str, ...] = ()
    """Lines for the summary."""
    strays: Sequence[Stray] = ()
    unclear_species: Sequence[int] = ()
    """Their labels were taken for gene copies, but may as well be two populations or two species."""


def _reads_samples(labels: Labels) -> bool:
    return labels.individuals is not False or labels.checks_labels


def start_roster(labels: Labels) -> _core.Roster | None:
    """What keeps the leaves' own names as they are read, if they may be those of samples."""
    if not _reads_samples(labels) and labels.exclude is None:
        return None
    field = None
    if labels.individual_field is not None:
        span = field_span(labels.individual_field, labels.separator, "individual_field")
        field = (*span, labels.separator)
    needs_tag = field is None and not labels.has_rule
    return _core.Roster(field, bool(labels.individuals), needs_tag)


def take_leaf_names(
    collection: TreeCollection, labels: Labels, by_label: list[str] | None
) -> _core.LeafNames | None:
    """None if the run has no individuals, or if the names are so many that they must be genes'. A table of
    samples may give the individual of each label."""
    if by_label and _reads_samples(labels):
        return collection.forest.leaf_names_by_label(by_label)
    if not (_reads_samples(labels) and (roster := collection.roster)):
        return None
    field = labels.individual_field
    if field is not None and (tree := collection.forest.first_without_individual()) is not None:
        raise InputError(
            f"a label in {collection.locations[tree]} has no field {field} when split at "
            f"{labels.separator!r}; change {option('individual_field')} or {option('separator')}"
        )
    names = collection.forest.take_leaf_names(roster)
    if names and "cogent3" in collection.libraries:
        names.rename(before_cogent3(names.names()))
    return names


def _strays(recognition: "_core.Recognition", found: "_core.Individuals") -> list[Stray]:
    """The clearest first."""
    names, species_of = found.names, found.species_of
    strays = (
        Stray(
            stray.individual,
            names[stray.individual],
            species_of[stray.individual],
            stray.sits_with,
            round(stray.share, 4),
        )
        for stray in recognition.strays
    )
    return sorted(strays, key=lambda stray: -stray.share)


def _warn_of_strays(strays: list[Stray], species: list[str]) -> None:
    named = [
        f"{stray.label!r} is nearer to {species[stray.near]!r} than to the rest of "
        f"{species[stray.species]!r} in {stray.share:.0%} of the families"
        for stray in strays
    ]
    warn(
        f"{counted(len(strays), 'individual sits', 'individuals sit')} with another species: "
        f"{listed(named, 5)}. That is usually a mislabelled sample: leave it out with "
        f"{option('exclude')}, or give it its species in a map. But if the labels are phased "
        f"subgenomes, say {option('individuals', False)}, and an allopolyploid can then be called"
    )


def sampling(
    leaf_names: _core.LeafNames | None,
    families: _core.Families,
    species: list[str],
    n_leaves: int,
    is_told: bool | None,
    workers: _core.Workers,
) -> Sampling:
    if leaf_names is None or not (is_told or len(species) < len(leaf_names) <= n_leaves / 2):
        return Sampling()
    found = _core.Individuals(workers, families, leaf_names)
    names, species_of = found.names, found.species_of
    if is_told and len(names) == len(set(species_of)):
        warn(
            f"no species has two different labels, so {option('individuals', True)} changes "
            "nothing; give each "
            f"individual a label of its own, and its species by {option('species')} or "
            f"{option('species_field')}"
        )
    recognition = found.recognize(workers)
    pair = " and ".join(some_of([names[label]]) for label in recognition.example or ())
    are_individuals = is_told or (is_told is None and recognition.verdict == "individuals")
    # The number of a copy often follows its place in the tree.
    may_be_samples = are_individuals or recognition.verdict != "numbered"
    if strays := _strays(recognition, found) if may_be_samples else []:
        _warn_of_strays(strays, species)
    if are_individuals:
        remark = f"the labels name {counted(len(names), 'individual')} or alleles"
        if not is_told:
            remark += f", such as {pair}; {option('individuals', False)} takes them for gene copies"
        return Sampling(found, (remark,), strays)
    copies = Sampling(None, (), strays, recognition.two_lineages)
    if recognition.verdict == "unclear":
        warn(
            f"the data do not show whether labels such as {pair} are individuals or gene copies. They "
            "were taken for copies; if they are individuals or alleles, the duplications and the root "
            f"will be wrong, so say which with {option('individuals', True)} or "
            f"{option('individuals', False)}"
        )
    remarks = []
    if why := _WHY_COPIES.get(recognition.verdict):
        remark = f"labels such as {pair} are taken for gene copies, since {why}"
        remarks.append(f"{remark}; {option('individuals', True)} overrules that")
    if unclear := [species[number] for number in copies.unclear_species]:
        remarks.append(
            f"the labels of {some_of(unclear)} may be two species or two subgenomes, so no event is "
            f"called there unless you say {option('individuals', False)}"
        )
    return copies._replace(remarks=tuple(remarks))
