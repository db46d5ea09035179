"""HyPhy's `{FG}` and PAML's `#1`, which mark a tip's branch and are no part of its name."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from ..._errors import some_of, warn
from ..._spelling import option
from ..._trees.names import name_key

_MARK = re.compile(r"(.+?)(?:[ _]*\{\w+\}|[ _]+[#$]\d+(?:\.\d+)?|(#\d))", re.DOTALL)


def unmarked(label: str) -> str:
    found = _MARK.fullmatch(label)
    return found[1] if found else label


def without_branch_marks(names: Sequence[str], known: Collection[str]) -> dict[str, str]:
    """For each marked name, the name itself. `known` are the keys of names to keep as they are."""
    marked = (name for name in set(names) if name[-1:] == "}" or "#" in name or "$" in name)
    found = [m for name in marked if name_key(name) not in known and (m := _MARK.fullmatch(name))]
    # Without a space, `#1` may belong to the name. It is a mark only if the name also occurs bare.
    present = set(names) if found else set()
    bare = {match[0]: match[1] for match in found if not match[2] or match[1] in present}
    if bare:
        warn(
            f"left out the branch marks, as HyPhy and PAML write them, of {some_of(sorted(bare), 3)}; "
            f"to keep them in the names, pass {option('species_regex', '.+')}"
        )
    return bare
