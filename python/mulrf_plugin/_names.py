"""When two names are the same, and how a name is written in Newick."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

_SPACE = re.compile(r"\s")
# Newick's punctuation, and what DendroPy's reader also splits on.
_NEEDS_QUOTES = re.compile(r"""[\s()\[\]{}':;,="\\\x00-\x1f\ufeff]|^(//|[#<>])""")


def name_key(name: str) -> str:
    """Spaces count as underscores, and all Unicode spellings of a letter as one."""
    if name.isascii() and name.isprintable():
        return name.replace(" ", "_")
    return _SPACE.sub("_", unicodedata.normalize("NFC", name))


def quoted(name: str) -> str:
    return "'" + name.replace("'", "''") + "'" if _NEEDS_QUOTES.search(name) else name


def unquoted(name: str) -> str:
    if len(name) > 2 and name[0] == name[-1] == "'":
        return name[1:-1].replace("''", "'")
    return name


def _common_length(a: str, b: str) -> int:
    differing = (at for at, (x, y) in enumerate(zip(a, b, strict=False)) if x != y)
    return next(differing, min(len(a), len(b)))


def near_matches(names: Iterable[str], known: Iterable[str]) -> str:
    """A sentence that pairs some of the names with similar known ones; empty if there are none."""
    from difflib import get_close_matches
    from heapq import nlargest

    folded = {name_key(name).casefold(): name for name in known}
    pairs = []
    for name in list(names)[:3]:
        key = name_key(name).casefold()
        # difflib is too slow for a map of a million genes.
        shared = {other: _common_length(key, other) for other in folded}
        likely = nlargest(2000, shared, key=shared.__getitem__)
        prefixes = [p for p in likely if p.endswith("*") and shared[p] == len(p) - 1]
        if close := prefixes or get_close_matches(key, likely, 1, 0.7):
            pairs.append(f"{name!r} is close to {folded[close[0]]!r}")
    return f" ({'; '.join(pairs)})" if pairs else ""
