"""The rules that the core can apply itself, so that millions of genes' names never reach Python.

Each gives what its like in `label_to_species` gives, or no answer.
"""

from __future__ import annotations

import re
from contextlib import suppress

from ... import _core
from ..._errors import InputError
from ..._plan import Labels
from .label_to_species import field_span, species_group

MANY_LABELS = 2000
"""Fewer are as quickly read one by one."""

# The part of Python's syntax that means the same to Rust's regex crate, on printable ASCII.
_LITERAL = r"""[\w !"#%&',/:;<=>@`~-]|\\[^\w<>\s]"""
_IN_CLASS = r"""[A-Za-z0-9]-[A-Za-z0-9]|[\w !"#$%'()*+,./:;<=>?@|]|\\[^\w<>\s]|\\[dswDSW]"""
_ATOM = rf"{_LITERAL}|\\[dswDSW]|\.|\[\^?-?(?:{_IN_CLASS})*(?<![\[^-])-?\]"
_REPEAT = r"(?:[*+?]|\{\d{1,2}(?:,\d{0,2})?\})\??"
_PIECE = rf"(?:{_ATOM})(?:{_REPEAT})?"
# The two differ on a repeated group that can be empty.
_REPEATED_GROUP = rf"\(\?:(?:{_LITERAL})(?:{_PIECE})*\){_REPEAT}"
_SHARED_SYNTAX = rf"(?:{_REPEATED_GROUP}|{_PIECE}|\((?:\?:|\?P<[A-Za-z]\w*>)?|\)\??|[|^$])*"


def _by_pattern(regex: str | re.Pattern[str]) -> _core.SpeciesRule | None:
    pattern = re.compile(regex)
    if pattern.flags != re.UNICODE or not re.fullmatch(_SHARED_SYNTAX, pattern.pattern, re.ASCII):
        return None
    return _core.SpeciesRule.pattern(pattern.pattern, species_group(pattern))


def core_rule(given: Labels) -> _core.SpeciesRule | None:
    """None too for options that are wrong, which are refused once the trees have been read."""
    regex = given.species if isinstance(given.species, re.Pattern) else given.species_regex
    with suppress(InputError, re.error, TypeError):
        if given.species_field is not None:
            first, last = field_span(given.species_field, given.separator)
            is_plain = given.separator.isascii()
            return _core.SpeciesRule.fields(first, last, given.separator) if is_plain else None
        if regex is not None:
            return _by_pattern(regex)
    return None
