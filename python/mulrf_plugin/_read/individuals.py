"""Whether a species' different labels are individuals or gene copies, and what the user is told of it."""

from typing import NamedTuple

from .. import _core
from .._errors import InputError, counted, some_of, warn
from .._plan import Labels
from .._spelling import option
from .._trees.names import before_cogent3
from .sources.collection import TreeCollection
from .species_labels.label_to_species import field_span

_MOST_NAMED = 5
_WHY_COPIES = {
    "numbered": "they grow rarer with their number",
    "apart": "they keep apart, as old copies and subgenomes do",
}


class Sampling(NamedTuple):
    individuals: "_core.Individuals | None" = None
    remarks: tuple[str, ...] = ()
    """Lines for the summary."""


def start_roster(labels: Labels) -> "_core.Roster | None":
    """What keeps the leaves' own names as they are read, if the run may have individuals."""
    if labels.individuals is False:
        return None
    field = None
    if labels.individual_field is not None:
        span = field_span(labels.individual_field, labels.separator, "individual_field")
        field = (*span, labels.separator)
    rules = (labels.species, labels.species_field, labels.species_regex)
    needs_tag = field is None and all(rule is None for rule in rules)
    return _core.Roster(field, bool(labels.individuals), needs_tag)


def take_leaf_names(collection: TreeCollection, labels: Labels) -> "_core.LeafNames | None":
    """None if the run has no individuals, or if the names are so many that they must be genes'."""
    if not (roster := collection.roster):
        return None
    field = labels.individual_field
    if field is not None and (tree := roster.first_unnamed(collection.forest)) is not None:
        raise InputError(
            f"a label in {collection.locations[tree]} has no field {field} when split at "
            f"{labels.separator!r}; change {option('individual_field')} or {option('separator')}"
        )
    names = roster.take(collection.forest)
    if names and "cogent3" in collection.libraries:
        names.rename(before_cogent3(names.names()))
    return names


def _warn_of_strays(
    strays: "list[_core.Stray]", found: "_core.Individuals", species: list[str]
) -> None:
    names, species_of = found.names, found.species_of

    def described(stray: "_core.Stray") -> str:
        own, other = species[species_of[stray.individual]], species[stray.sits_with]
        return (
            f"{names[stray.individual]!r} is nearer to {other!r} than to the rest of {own!r} "
            f"in {stray.share:.0%} of the families"
        )

    strays = sorted(strays, key=lambda stray: -stray.share)
    more = f"; and {len(strays) - _MOST_NAMED:,} more" if len(strays) > _MOST_NAMED else ""
    warn(
        f"{counted(len(strays), 'individual sits', 'individuals sit')} with another species: "
        f"{'; '.join(map(described, strays[:_MOST_NAMED]))}{more}. That is usually a mislabelled "
        "sample, which a map can move to its species, or else a hybrid"
    )


def sampling(
    leaf_names: "_core.LeafNames | None",
    families: _core.Families,
    species: list[str],
    n_leaves: int,
    is_told: bool | None,
    workers: _core.Workers,
) -> Sampling:
    if leaf_names is None or not (is_told or len(species) < len(leaf_names) <= n_leaves / 2):
        return Sampling()
    found = leaf_names.individuals(workers, families)
    names, species_of = found.names, found.species_of
    if is_told and len(names) == len(set(species_of)):
        warn(
            f"no species has two different labels, so {option('individuals', True)} changes "
            "nothing; give each "
            f"individual a label of its own, and its species by {option('species')} or "
            f"{option('species_field')}"
        )
    recognition = found.recognize(workers, families)
    pair = " and ".join(some_of([names[label]]) for label in recognition.example or ())
    if is_told or recognition.verdict == "individuals":
        if recognition.strays:
            _warn_of_strays(recognition.strays, found, species)
        remark = f"the labels name {counted(len(names), 'individual')} or alleles"
        if not is_told:
            remark += f", such as {pair}; {option('individuals', False)} takes them for gene copies"
        return Sampling(found, (remark,))
    if recognition.verdict == "unclear":
        warn(
            f"the data do not show whether labels such as {pair} are individuals or gene copies. They "
            "were taken for copies; if they are individuals or alleles, the duplications and the root "
            f"will be wrong, so say which with {option('individuals', True)} or "
            f"{option('individuals', False)}"
        )
    if why := _WHY_COPIES.get(recognition.verdict):
        remark = f"labels such as {pair} are taken for gene copies, since {why}"
        return Sampling(None, (f"{remark}; {option('individuals', True)} overrules that",))
    return Sampling()
