"""An attribute that is computed when first read."""

import sys

if sys.version_info >= (3, 12):
    from functools import cached_property as lazy
else:
    from contextlib import nullcontext
    from functools import cached_property
    from typing import Any, TypeVar

    Value = TypeVar("Value")

    class lazy(cached_property[Value]):
        """Without the lock that all instances share before Python 3.12, which a fork can inherit held."""

        def __set_name__(self, owner: type[Any], name: str) -> None:
            super().__set_name__(owner, name)
            self.lock = nullcontext()


__all__ = ["lazy"]
