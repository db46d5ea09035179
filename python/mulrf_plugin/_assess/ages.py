"""The ages of a dated tree."""

from typing import NamedTuple


class NodeAge(NamedTuple):
    """With the ends of its 95% interval."""

    age: float
    low: float
    high: float


class Bounds(NamedTuple):
    """A calibration, at its node."""

    node: int
    least: float | None
    greatest: float | None
    where: str = ""
    name: str = ""
    is_stem: bool = False
    mark: str = ""
    """As MCMCTree had it."""


class Ages(NamedTuple):
    by_node: list[NodeAge]
    calibrations: list[Bounds]
