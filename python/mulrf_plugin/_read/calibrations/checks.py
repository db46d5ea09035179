"""The calibrations on the run's species, and what can be found wrong with them before there is a tree."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import inf

from ... import _core
from ..._errors import InputError, listed, quoted, some_of, warn
from ..._spelling import option
from ..._trees.names import name_key
from ..other_inputs.single_trees import species_numbers
from ..species_labels.species_set import SpeciesSet
from .calibration import Calibration, Calibrations
from .sources import CalibrationSource

# Far beyond any use in either direction, and far from overflow.
_YOUNGEST, _OLDEST = 1e-30, 1e30


def _refuse_senseless(row: Calibration) -> None:
    if (row.least, row.greatest) == (0, inf):
        raise InputError(f"{row.where} has no age; give a least age, a greatest age or both")
    if not all(_YOUNGEST <= age <= _OLDEST for age in (row.least or 1, row.greatest) if age != inf):
        raise InputError(f"{row.where}: an age must be above 0; give the time before the present")
    if row.least > row.greatest:
        raise InputError(
            f"{row.where}: the least age, {row.least:g}, is above the greatest, {row.greatest:g}; swap them"
        )


def _refuse_unbounded(rows: list[Calibration]) -> None:
    if rows and all(row.greatest == inf for row in rows):
        raise InputError(
            f"{rows[0].where}: least ages alone do not bound the root, which could then be of any "
            "age; give a greatest age for the root, or for another clade"
        )


def refuse_contradiction(
    inner: Calibration, outer: Calibration, is_same: bool, remedy: str
) -> None:
    """`inner`'s clade lies within `outer`'s, or is the same."""
    if inner.least > outer.greatest or (inner.least == outer.greatest and not is_same):
        raise InputError(
            f"{inner.where} makes {some_of(inner.species, 3)} at least {inner.least:g} old, but "
            f"{outer.where} makes {'the same clade' if is_same else 'a clade that holds them'} at most "
            f"{outer.greatest:g}; {remedy}"
        )


def _refuse_plain_contradictions(rows: list[Calibration]) -> None:
    """Only the tree will show whether more species make another node, and where a stem lies."""
    crowns = [(row, frozenset(row.species)) for row in rows if not (row.is_stem or row.among)]
    for inner, its_species in crowns:
        for outer, species in crowns:
            if inner.least > outer.greatest and its_species <= species:
                refuse_contradiction(inner, outer, its_species == species, "change one of the two")


def _names_in(names: Iterable[str], known: SpeciesSet) -> Iterator[str]:
    """Spaces part names too, unless the whole is one."""
    for name in names:
        is_list = name_key(name) not in known.numbers and all(map(known.knows, name.split()))
        yield from name.split() if is_list and name.strip() else [name]


def _on_species(row: Calibration, known: SpeciesSet) -> Calibration | None:
    """With the run's own names, and without those that are excluded."""
    names = list(map(known.species_of, _names_in(row.species, known)))
    kept = [name for name in names if name_key(name) not in known.excluded]
    numbers = dict.fromkeys(species_numbers(kept, known.numbers, row.where, can_exclude=True))
    if len(numbers) < (1 if row.is_stem else 2):
        if row.among:
            return None
        cause = f"is left by {option('exclude')} with" if kept != names else "names"
        raise InputError(
            f"{row.where} {cause} under two species; name two whose last common ancestor has that age"
        )
    if kept != names and not row.among:
        warn(f"{row.where} has excluded species, so check that the rest still span the same node")
    return row._replace(species=tuple(known.names[number] for number in numbers))


def read_calibrations(
    source: CalibrationSource, known: SpeciesSet, workers: _core.Workers
) -> Calibrations:
    given, remarks = source.read(known, workers)
    for row in given:
        _refuse_senseless(row)
    _refuse_unbounded(given)
    if given and given[0].among:
        kept = frozenset(map(known.spelling, given[0].among))
        given = [row._replace(among=kept) for row in given]
    rows = list(filter(None, (_on_species(row, known) for row in given)))
    _refuse_plain_contradictions(rows)
    if rows and not any(row.least for row in rows):
        warn(
            "the calibrations have no least age, so every age could be far younger; add one if you can"
        )
    names = dict.fromkeys(name for row in given for name in _names_in(row.species, known))
    if labels := [name for name in names if known.species_of(name) != name]:
        pairs = [f"{quoted(label)} for {quoted(known.species_of(label))}" for label in labels]
        remarks = [
            *remarks,
            f"the calibrations name leaves, which stand for their species: {listed(pairs)}",
        ]
    return Calibrations(rows, remarks)
