"""Rare names that are nearly common ones: typing errors, and marks that programs add."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

# Shorter names differ by one letter too often.
_SHORTEST = 5
_MOST_EXAMINED = 2000
_ADDED = r"^_R_|^[\W_]+|[\W_]+$|\.(?:fa|fas|fasta|faa|fna|pep)$|[_.-](?:R|rev|rc|\d)$"


def _bare(name: str) -> str:
    """Without punctuation, except between digits."""
    return re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", name)


def _slips(name: str) -> Iterator[str]:
    """Two names that share one of these differ by a letter added, changed or moved."""
    if len(name) >= _SHORTEST:
        yield name
        yield from (
            name[:at] + name[at + 1 :] for at, letter in enumerate(name) if letter.islower()
        )


def near_names(trees_with: Mapping[str, int], n_trees: int) -> dict[str, str]:
    """For each rare name that is nearly a common one, that one."""
    few = max(1, n_trees // 10)
    rare = [name for name, count in trees_with.items() if count <= few][:_MOST_EXAMINED]
    common = [name for name, count in trees_with.items() if count >= max(3 * few, 3)]
    if not (rare and common):
        return {}
    by_letters = {_bare(name): name for name in common}
    by_slip: dict[str, set[str]] = {}
    for name in (*common, *rare):
        for slip in _slips(name):
            by_slip.setdefault(slip, set()).add(name)
    found, is_common = {}, set(common)
    for name in rare:
        twins = {twin for slip in _slips(name) for twin in by_slip[slip]} - {name}
        # Names of a series, like `taxon_a` and `taxon_b`, are one letter from many others.
        misspelt = twins & is_common if len(twins) == 1 else ()
        unmarked = re.sub(_ADDED, "", name)
        if (
            twin := (unmarked in is_common and unmarked)
            or by_letters.get(_bare(name))
            or min(misspelt, default=None)
        ):
            found[name] = twin
    return found
