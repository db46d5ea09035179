"""The species and the samples that the user leaves out."""

import os
import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..._errors import InputError, some_of, warn
from ..._spelling import option
from ..._trees.names import name_key, near_matches
from ..sources import files
from .label_to_species import given_names

_HEADINGS = {"species", "sample", "samples", "name", "names", "label", "taxon", "exclude"}


class Exclusion(NamedTuple):
    """Each is a set of keys."""

    species: set[str]
    samples: set[str]
    paths: list[str]


def _names_in(path: str, known: Collection[str]) -> list[str]:
    """One name a line, or several with commas, semicolons or tabs between."""
    names = []
    for _, line in files.numbered_lines(files.read_text(path)):
        if name_key(line) in known:
            names.append(line)
        elif not line.startswith("#"):
            cells = re.findall(r'"([^"]*)"|([^",;\t]+)', line)
            names += filter(None, ((quoted or bare).strip() for quoted, bare in cells))
    if not names:
        warn(f"{files.display_name(path)} has no names, so it excludes nothing")
    has_heading = names and names[0].lower() in _HEADINGS and name_key(names[0]) not in known
    return names[1:] if has_heading else names


def excluded_names(exclude: object, known: Collection[str]) -> dict[str, str | None]:
    """Each name, with the file that it came from. What is a `known` name is never taken for a file."""
    is_one = isinstance(exclude, str) or not isinstance(exclude, Iterable)
    found: dict[str, str | None] = {}
    for item in [exclude] if is_one else exclude:  # type: ignore[attr-defined]
        if isinstance(item, os.PathLike) or (
            isinstance(item, str) and name_key(item) not in known and os.path.exists(item)
        ):
            path = os.fsdecode(item)
            found |= dict.fromkeys(_names_in(path, known), path)
        else:
            found |= dict.fromkeys(given_names([item], known))
    return found


def exclusion(exclude: object, species: Iterable[str], samples: Iterable[str]) -> Exclusion:
    """A name that is both a species' and a sample's stands for the species."""
    species_by_key = {name_key(name): name for name in species}
    known = {name_key(name): name for name in samples} | species_by_key
    names = excluded_names(exclude, known)
    if unknown := [name for name in names if name_key(name) not in known]:
        path = names[unknown[0]]
        source = f"{files.display_name(path)}, given to " if path else ""
        raise InputError(
            f"{source}{option('exclude')}{',' * bool(path)} names species or samples that are in no "
            f"gene tree: {some_of(unknown)}{near_matches(unknown, known.values())}; correct or remove "
            f"them{'' if path else ', or give the path of a file of names'}"
        )
    keys = set(map(name_key, names))
    paths = list(dict.fromkeys(filter(None, names.values())))
    return Exclusion(keys & species_by_key.keys(), keys - species_by_key.keys(), paths)
