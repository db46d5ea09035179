"""Rows that gained fields after their release. Those are attributes, so that rows unpack as before."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from typing_extensions import Self

# These follow from how a tree is rooted and written, so they make no two rows differ.
_NAMES = ("node", "other_node", "parent_nodes", "clade")


class LaterFields:
    """Goes before a named tuple among the bases. The class's annotations are its later fields."""

    def _later(self) -> dict[str, Any]:
        names = (
            name
            for base in type(self).__mro__
            if issubclass(base, LaterFields)
            for name in base.__annotations__
        )
        return {name: getattr(self, name) for name in names}

    def _replace(self, /, **changes: Any) -> Self:
        later = {name: changes.pop(name) for name in self._later() if name in changes}
        copy: Self = super()._replace(**changes)  # type: ignore[misc]
        vars(copy).update(vars(self), **later)
        return copy

    def __repr__(self) -> str:
        later = "".join(f", {name}={value!r}" for name, value in self._later().items())
        return f"{super().__repr__()[:-1]}{later})"

    def __eq__(self, other: object) -> bool:
        """A later field counts if both rows were given it, so a row still equals its unpacked values."""
        theirs = vars(other) if isinstance(other, LaterFields) else {}
        values = (item for item in vars(self).items() if item[0] not in _NAMES)
        if any(theirs.get(name, value) != value for name, value in values):
            return False
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()
