"""Noticing that labels name genes, not species, and finding the option that would read them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._errors import InputError, some_of
from .._trees.names import name_key
from .rules import field_rule

if TYPE_CHECKING:
    from .._core import Census

_DIGIT = re.compile(r"\d")
_COPY_NUMBER = re.compile(r"(.+?)(?:_\d+)+")
_SAMPLE = 20_000


def _groups(labels: Sequence[str], field: str, separator: str) -> int | None:
    """How many species the rule finds, if they are plausible: three or more, most with several
    labels, and the part left out looks like an identifier."""
    rule = field_rule(field, separator)
    species = [rule(label) for label in labels]
    numbered = sum(
        bool(name and _DIGIT.search(label.replace(name, "", 1)))
        for label, name in zip(labels, species, strict=True)
    )
    count = len(set(species))
    plausible = all(species) and numbered >= 0.9 * len(labels) and 3 <= count <= 0.8 * len(labels)
    return count if plausible else None


def _suggestion(labels: Sequence[str]) -> str | None:
    sample = labels[:: len(labels) // _SAMPLE + 1]
    for separator in "|@#_.-":
        if not all(separator in name_key(label) for label in sample):
            continue
        first, both, last = (_groups(sample, f, separator) for f in ("1", "1-2", "last"))
        second, final = field_rule(2, separator), field_rule("last", separator)
        # Genus and species: the second field is a word, and adds few groups to the first.
        binomial = both and all((second(label) or "").isalpha() for label in sample)
        numbered = any((final(label) or "").isdigit() for label in sample)
        field = "1-2" if binomial else "1" if first else "last" if last and not numbered else None
        if field:
            flag = "" if separator == "_" else f" --separator '{separator}'"
            keyword = "" if separator == "_" else f", separator={separator!r}"
            example = field_rule(field, separator)(labels[0])
            return (
                f"--species-field {field}{flag} (species_field={field!r}{keyword} in Python), "
                f"which reads {labels[0]!r} as {example!r}"
            )
    return None


def _numbered_copies(labels: Sequence[str]) -> bool:
    """Like `7_1`, `7_2`, `8_1`: simulators number each species' copies anew in every tree."""
    stems = [found[1] for label in labels if (found := _COPY_NUMBER.fullmatch(name_key(label)))]
    return len(stems) == len(labels) and 4 <= len(set(stems)) < len(stems)


def hardly_recur(n_names: int, n_leaves: int, n_trees: int) -> bool:
    return n_trees >= 3 and n_leaves >= 20 and n_names >= 0.95 * n_leaves


def refuse_gene_names(labels: Sequence[str], census: Census, n_trees: int, source: str) -> None:
    """For labels taken as species because no rule was given."""
    n_leaves = sum(census.leaves)
    unique = len(labels) >= 0.9 * n_leaves
    copies = census.leaves == census.trees and _numbered_copies(labels)
    suggestion = _suggestion(labels) if unique or copies else None
    if suggestion or copies or hardly_recur(len(labels), n_leaves, n_trees):
        raise InputError(
            f"{source}: the labels look like gene names, not species ({len(labels):,} different "
            f"labels on {n_leaves:,} leaves: {some_of(labels, 3)}). Say which species each belongs "
            f"to with {suggestion + ', or with ' if suggestion else ''}--map FILE or "
            "--species-regex (species= in Python). If they are species, pass --species-regex '.+'"
        )
