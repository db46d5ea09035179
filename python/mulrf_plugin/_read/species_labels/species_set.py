"""The species of a run."""

from typing import NamedTuple


class SpeciesSet(NamedTuple):
    names: list[str]
    """By number."""
    numbers: dict[str, int]
    """By the key of the name."""
    excluded: set[str]
    """The keys of those that the user left out."""
