"""When two names are the same, and how a name is written in Newick."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

from .._errors import some_of, warn

COGENT3_COPY = r"(.+?)(?:\.(?:[2-9]|[1-9]\d+))+"
# Newick's punctuation, and what DendroPy's reader also splits on.
_NEEDS_QUOTES = re.compile(r"""[\s()\[\]{}':;,="\\\x00-\x1f\ufeff]|^(//|[#<>])""")


def name_key(name: str) -> str:
    """Spaces count as underscores, and all Unicode spellings of a letter as one."""
    if name.isascii() and name.isprintable():
        return name.replace(" ", "_")
    return re.sub(r"\s", "_", unicodedata.normalize("NFC", name))


def quoted(name: str, also: str | None = None) -> str:
    """As in Newick. `also` is a further mark that needs quotes."""
    needed = _NEEDS_QUOTES.search(name) or (also and also in name)
    return "'" + name.replace("'", "''") + "'" if needed else name


def unquoted(name: str) -> str:
    if len(name) > 2 and name[0] == name[-1] == "'":
        return name[1:-1].replace("''", "'")
    return name


def warn_if_misread_elsewhere(names: Iterable[str]) -> None:
    """DendroPy takes a lone mark for punctuation even in quotes; Biopython fails on the rest."""
    misread = re.compile(r"^[(),:;]$|^'|\\'|\\$|[\r\n]").search
    if found := list(filter(misread, names)):
        warn(
            f"{some_of(found)} will be written as standard Newick, which DendroPy or Biopython "
            "misreads for such names; rename them, or use the result's tree object"
        )


def before_cogent3(names: Iterable[str]) -> dict[str, str]:
    """cogent3 renames the second tip `A` of a tree to `A.2`. Gives the original of each such name."""
    present = dict.fromkeys(names)
    original = {}
    for name in present:
        stem = name
        while re.fullmatch(COGENT3_COPY, stem):
            stem = stem.rpartition(".")[0]
            if stem in present:
                original[name] = stem
    return original


def cogent3_copies(names: Iterable[str]) -> dict[str, str]:
    """The same, with a warning, since species too can be named so."""
    if original := before_cogent3(names):
        warn(
            f"cogent3 renames repeated tips, so {some_of(list(original))} were taken as copies of "
            f"{some_of(list(dict.fromkeys(original.values())))}; if they are species of their own, "
            "say so with a mapping in species=, or pass the trees as Newick text"
        )
    return original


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


_MARKS = r"[()\[\]:;,#'\x00-\x1f]"
# A table would put quotes round these, or an apostrophe before, and so name other species than its tree.
_MARKS_BESIDE_A_TABLE = _MARKS + r'|"|^[-+=@]'


def plain_names(names: Sequence[str], beside_a_table: bool = False) -> list[str]:
    """For PhyloNetworks, CAFE and MCMCTree, which have no quoting: each mark is an underscore."""
    keys = list(map(name_key, names))
    taken, plain, changed = set(keys), [], []
    for name, key in zip(names, keys, strict=True):
        spelled = re.sub(_MARKS_BESIDE_A_TABLE if beside_a_table else _MARKS, "_", key)
        if spelled != key:
            while spelled in taken:
                spelled += "_"
            taken.add(spelled)
            changed.append(name)
        plain.append(spelled)
    if changed:
        warn(
            "the programs that read this take no punctuation in names, so it became "
            f"underscores in {some_of(changed)}"
        )
    return plain
