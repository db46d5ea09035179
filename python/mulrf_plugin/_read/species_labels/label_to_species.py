"""Rules that take a leaf's species from its label. Each gives None where it does not apply."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable

from ..._errors import InputError
from ..._trees.names import name_key

Rule = Callable[[str], str | None]


def field_span(field: int | str, separator: str, option: str = "species_field") -> tuple[int, int]:
    """The first and last field, from 1, of a number or a range such as "1-2". For "last", 0 and 0."""
    span = re.fullmatch(r"([1-9]\d{0,5})(?:-([1-9]\d{0,5}))?|last", str(field))
    if not span or int(span[1] or 0) > int(span[2] or span[1] or 0):
        raise InputError(f"{option} must be like 1, 1-2 or last, not {field!r}")
    if not isinstance(separator, str) or not separator:
        raise InputError(f"separator must be one or more characters, not {separator!r}")
    return int(span[1] or 0), int(span[2] or span[1] or 0)


def field_rule(field: int | str, separator: str) -> Rule:
    first, last = field_span(field, separator)
    pattern = "".join(r"[_\s]" if c in "_ " else re.escape(c) for c in separator)
    split = re.compile(f"({pattern})").split
    if not first:
        return lambda label: split(label)[-1]

    def rule(label: str) -> str | None:
        parts = split(label, last)
        return "".join(parts[2 * first - 2 : 2 * last - 1]) if len(parts) >= 2 * last - 1 else None

    return rule


def species_group(pattern: re.Pattern[str]) -> int:
    """The group named `species`, or else the first group, or else the whole match."""
    return pattern.groupindex.get("species", min(pattern.groups, 1))


def regex_rule(regex: str | re.Pattern[str]) -> Rule:
    try:
        pattern = re.compile(regex)
        pattern.search("")
    except (re.error, TypeError) as error:
        raise InputError(f"species_regex {regex!r} is not a regular expression: {error}") from None
    group = species_group(pattern)
    # DendroPy turns underscores into spaces, so the label is first spelled as the pattern expects.
    expects_spaces = re.search(r" |\\[sS]", pattern.pattern) is not None

    def rule(label: str) -> str | None:
        label = unicodedata.normalize("NFC", label)
        spellings = (label.replace(" ", "_"), label, label.replace("_", " "))
        for spelling in spellings[expects_spaces:]:
            if found := pattern.search(spelling):
                return label[slice(*found.span(group))]
        return None

    return rule


def as_name(value: object) -> str | None:
    """A name given as text, a number or a DendroPy taxon. NaN is a table's empty cell."""
    value = getattr(value, "label", value)
    # pandas' NA is neither equal to itself nor unequal.
    return None if value is None or str(value == value) != "True" else str(value)


def _listed_names(text: str, known: Collection[str]) -> list[str]:
    """`A,B` is two names, unless it is the key of one."""
    if name_key(text) in known:
        return [text]
    return [name.strip() for name in text.split(",") if name.strip()]


def given_names(value: object, known: Collection[str]) -> list[str]:
    """From one name, several with commas between, or a collection of those."""
    items = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
    return [name for item in items for name in _listed_names(as_name(item) or "", known)]


def callable_rule(function: Callable[[str], object]) -> Rule:
    def attempt(label: str) -> str | None:
        try:
            return as_name(function(label))
        except (LookupError, AttributeError):
            return None
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"the species function failed on {label!r} ({cause})") from error

    def rule(label: str) -> str | None:
        # A function that splits at underscores finds none in a label from DendroPy.
        failure = None
        for spelling in dict.fromkeys((label, label.replace(" ", "_"))):
            try:
                species = attempt(spelling)
            except InputError as error:
                failure, species = error, None
            if species not in (None, spelling):
                return species
        if failure and species is None:
            raise failure
        return species and label

    return rule
