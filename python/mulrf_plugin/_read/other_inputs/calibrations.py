"""The calibrations, and what can be found wrong with them before there is a tree."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import permutations
from math import inf

from ... import _core
from ..._errors import InputError, some_of, warn
from ..._spelling import option
from ..._trees.names import name_key
from ..._validate import real_number
from ..sources import files
from ..species_labels.label_to_species import given_names
from ..species_labels.species_set import SpeciesSet
from .calibration_files import Calibration, parse_calibrations
from .single_trees import species_numbers

# Far beyond any use in either direction, and far from overflow.
_YOUNGEST, _OLDEST = 1e-30, 1e30


def _from_mapping(mapping: Mapping[object, object]) -> Iterator[Calibration]:
    for clade, ages in mapping.items():
        species = tuple(given_names(clade, ()))
        where = f"the calibration of {some_of(species, 3)}"
        if isinstance(ages, Mapping) and ages.keys() <= {"min", "max"}:
            ages = (ages.get("min"), ages.get("max"))
        pair = (
            list(ages) if isinstance(ages, Iterable) and not isinstance(ages, str) else [ages] * 2
        )
        if len(pair) != 2:
            raise InputError(f"{where} must be an age or a pair (least, greatest), not {ages!r}")
        least, greatest = (
            if_none
            if age is None or age != age or age == inf
            else real_number(f"{where}: an age", age, 0)
            for age, if_none in zip(pair, (0, inf), strict=True)
        )
        yield Calibration(species, least, greatest, where)


def _refuse_senseless(calibration: Calibration) -> None:
    if (calibration.least, calibration.greatest) == (0, inf):
        raise InputError(
            f"{calibration.where} has no age; give a least age, a greatest age or both"
        )
    if not all(
        _YOUNGEST <= age <= _OLDEST
        for age in (calibration.least or 1, calibration.greatest)
        if age != inf
    ):
        raise InputError(
            f"{calibration.where}: an age must be above 0; give the time before the present"
        )
    if calibration.least > calibration.greatest:
        raise InputError(
            f"{calibration.where}: the least age, {calibration.least:g}, is above the greatest, "
            f"{calibration.greatest:g}; swap them"
        )


def read_calibrations(source: object, workers: _core.Workers) -> list[Calibration]:
    if isinstance(source, Mapping):
        found = list(_from_mapping(source))
    elif isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        found = parse_calibrations(files.read_text(path), files.display_name(path), workers)
    else:
        raise InputError(
            "calibrations must be a path, or a mapping like {('ash', 'birch'): (10, 15)}, not a "
            + type(source).__name__
        )
    for calibration in found:
        _refuse_senseless(calibration)
    if found and all(calibration.greatest == inf for calibration in found):
        raise InputError(
            f"{found[0].where}: least ages alone do not bound the root, which could then be of any "
            "age; give a greatest age for the root, or for another clade"
        )
    return found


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


def _names_in(listed: Iterable[str], known: SpeciesSet) -> Iterator[str]:
    """Spaces part names too, unless the whole is one."""
    for name in listed:
        words = name.split()
        are_names = all(
            name_key(word) in known.numbers or name_key(word) in known.excluded for word in words
        )
        yield from words if are_names and name_key(name) not in known.numbers else [name]


def on_species(calibrations: list[Calibration], known: SpeciesSet) -> dict[Calibration, set[int]]:
    """Each with the numbers of its species that are not excluded."""
    found = {}
    for calibration in calibrations:
        names = list(_names_in(calibration.species, known))
        kept = [name for name in names if name_key(name) not in known.excluded]
        species = set(species_numbers(kept, known.numbers, calibration.where, can_exclude=True))
        if len(species) < 2:
            cause = f"is left by {option('exclude')} with" if kept != names else "names"
            raise InputError(
                f"{calibration.where} {cause} under two species; name two whose last common "
                "ancestor has that age"
            )
        if kept != names:
            warn(
                f"{calibration.where} has excluded species, so check that the rest still span the "
                "same node"
            )
        found[calibration._replace(species=tuple(kept))] = species
    for inner, outer in permutations(found, 2):
        if found[inner] <= found[outer]:
            # Only the tree will show whether more species make another node.
            refuse_contradiction(
                inner,
                outer,
                is_same=inner.least == outer.greatest or found[inner] == found[outer],
                remedy="change one of the two",
            )
    if found and not any(calibration.least for calibration in found):
        warn(
            "the calibrations have no least age, so every age could be far younger; add one if you can"
        )
    return found
