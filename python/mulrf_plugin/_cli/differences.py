"""The lines in which `mulrf compare` lists the clades that only one tree has."""

from __future__ import annotations

from collections.abc import Sequence

from .._api.clade_differences import DifferingClade
from .._errors import counted, some_of

_MOST_LISTED = 20


def _line(clade: DifferingClade) -> str:
    notes = [] if clade.support is None else [f"support {clade.support:g}"]
    if not clade.contradicted:
        notes.append("the other is unresolved there")
    elif clade.rival_support is not None:
        notes.append(f"against it {clade.rival_support:g}")
    return f"  {some_of(clade.species, 6)}" + (f" ({'; '.join(notes)})" if notes else "")


def describe_differences(clades: Sequence[DifferingClade]) -> str:
    lines = []
    for number, name in enumerate(("first", "second"), 1):
        if lone := [clade for clade in clades if clade.tree == number]:
            lines.append(f"{counted(len(lone), 'clade')} only in the {name} tree:")
            lines += map(_line, lone[:_MOST_LISTED])
            lines += ["  --json FILE lists the rest"] if lone[_MOST_LISTED:] else []
    return "\n".join(lines)
