"""The species that the user leaves out."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ..._errors import InputError, some_of
from ..._spelling import option
from ..._trees.names import name_key, near_matches
from .label_to_species import given_names


def excluded_keys(exclude: object, present: Iterable[str], in_tree: Collection[str]) -> set[str]:
    """Each name must be among those `present` in the gene trees, or a key of the species tree."""
    known = {name_key(name): name for name in (*in_tree, *present)}
    names = given_names(exclude, known)
    if unknown := [name for name in names if name_key(name) not in known]:
        raise InputError(
            f"{option('exclude')} names species that are in no gene tree: {some_of(unknown)}"
            f"{near_matches(unknown, known.values())}; correct or remove them"
        )
    return set(map(name_key, names))
