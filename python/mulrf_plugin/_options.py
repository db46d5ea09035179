"""The options of the public functions, grouped by the stage that uses them."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeVar

Effort = Literal["quick", "default", "thorough", "exact"]
EFFORTS = ("quick", "default", "thorough", "exact")
Condition = Literal["none", "dl", "lgt", "both"]
CONDITIONS = ("none", "dl", "lgt", "both")


class Reading(NamedTuple):
    species: object = None
    species_field: int | str | None = None
    separator: str = "_"
    species_regex: str | None = None
    species_tag: str | None = None
    weights: object = None
    threads: int | None = None


class Counting(NamedTuple):
    decompose: bool = False
    min_support: float | None = None
    support_weighting: bool = False


class Searching(NamedTuple):
    seed: int = 0
    effort: str = "default"
    searches: int = 1
    refine: bool = False
    time_limit: float | None = None
    start: object = None
    constraints: object = None
    bootstrap: int = 0
    executor: object = None
    scheduler: str | None = None


class Presenting(NamedTuple):
    outgroup: object = None
    root: str | None = None
    collapse: bool = False


Group = TypeVar("Group", Reading, Counting, Searching, Presenting)


def pick(group: type[Group], options: Mapping[str, Any]) -> Group:
    return group(**{name: options[name] for name in group._fields if name in options})
