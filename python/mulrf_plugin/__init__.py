"""Species trees from multi-copy gene trees, by least Robinson-Foulds distance (MulRF)."""

from typing import TYPE_CHECKING

from ._core import VERSION as _VERSION

__version__ = _VERSION

if TYPE_CHECKING:
    from ._public import *  # noqa: F403
else:
    # The command needs few of the public names, and starts sooner without (`benchmarks/start_up.py`).
    def __getattr__(name):
        if name == "__all__" or not name.startswith("_"):
            from . import _public

            globals().update({key: getattr(_public, key) for key in ("__all__", *_public.__all__)})
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__():
        return sorted({*__getattr__("__all__"), *globals()})
