"""Species trees from multi-copy gene trees, by least Robinson-Foulds distance (MulRF)."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._api.functions import mulrf_assess, mulrf_score, mulrf_supertree, read_trees
from ._assess.branch import Branch
from ._assess.gene_table import GeneRow
from ._core import VERSION as _VERSION
from ._errors import InputError, InputWarning
from ._present.result import Result

if TYPE_CHECKING:
    from ._api.compare import rf_distance
    from ._api.neighbors import Neighbor, best_spr_neighbor, spr_neighbors
    from ._api.simulate import FamilyEvents, Simulation, simulate
    from ._assess.rows import CladeDuplications, FamilyVotes, OrthologGroup, SpeciesRow

__version__ = _VERSION
__all__ = [
    "Branch",
    "CladeDuplications",
    "FamilyEvents",
    "FamilyVotes",
    "GeneRow",
    "InputError",
    "InputWarning",
    "Neighbor",
    "OrthologGroup",
    "Result",
    "Simulation",
    "SpeciesRow",
    "best_spr_neighbor",
    "mulrf_assess",
    "mulrf_score",
    "mulrf_supertree",
    "read_trees",
    "rf_distance",
    "simulate",
    "spr_neighbors",
]

# Inferring a tree needs none of these, so each module loads when one of its names is asked for.
_LAZY = {
    "._api.compare": ("rf_distance",),
    "._api.neighbors": ("Neighbor", "best_spr_neighbor", "spr_neighbors"),
    "._api.simulate": ("FamilyEvents", "Simulation", "simulate"),
    "._assess.rows": ("CladeDuplications", "FamilyVotes", "OrthologGroup", "SpeciesRow"),
}


def _adopt_public_names() -> None:
    """Pickles name a class by its module, and must survive any change to the private layout."""
    for name in globals().keys() & __all__:
        globals()[name].__module__ = __name__


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for path, names in _LAZY.items():
            if name in names:
                module = import_module(path, __name__)
                globals().update({public: getattr(module, public) for public in names})
                _adopt_public_names()
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


_adopt_public_names()
