"""One internal branch, as the user sees it."""

from typing import NamedTuple

from .later_fields import LaterFields


class _Unpacked(NamedTuple):
    species: tuple[str, ...]
    decisive: int
    concordant: int
    conflicting: int
    unresolved: int
    concordance: float | None
    margin: float | None
    bootstrap: float | None


class Branch(LaterFields, _Unpacked):
    """An internal branch of the species tree, named by the species on its smaller side.

    It unpacks into the eight values from `species` to `bootstrap`. The rest are attributes only, and
    are None unless they were asked for and some family measures them.
    """

    q1: float | None = None
    q2: float | None = None
    q3: float | None = None
    posterior: float | None = None
    length: float | None = None
    coalescent_length: float | None = None
    duplications: float | None = None
    duplication_share: float | None = None
    q1_pairing: str | None = None
    q2_pairing: str | None = None
    q3_pairing: str | None = None
    f1: float | None = None
    f2: float | None = None
    f3: float | None = None
    attraction: float | None = None
    p_polytomy: float | None = None
    p_uneven: float | None = None


DUPLICATION_COLUMNS = ("duplications", "duplication_share")
QUARTET_COLUMNS = (
    "q1",
    "q2",
    "q3",
    "posterior",
    "length",
    "coalescent_length",
    *DUPLICATION_COLUMNS,
    "q1_pairing",
    "q2_pairing",
    "q3_pairing",
)
FREQUENCY_COLUMNS = ("f1", "f2", "f3", "attraction")
TEST_COLUMNS = ("p_polytomy", "p_uneven")
