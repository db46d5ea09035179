"""One weight for each gene tree."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Set
from itertools import pairwise
from math import fsum

from ... import _core
from ..._errors import InputError, counted, warn
from ..._validate import real_number
from ..sources import files

# Far above any use, and low enough that no total overflows.
_HEAVIEST = 1e100


def _is_heading(line: str, surplus: bool) -> bool:
    looks_like_value = re.match(r"""["']?[-+.\d]|(nan|inf|na)\b""", line, re.IGNORECASE)
    return not looks_like_value and (surplus or "weight" in line.lower())


def _from_file(path: str, n_trees: int) -> list[float]:
    lines = [(n, line.strip(",;\t ")) for n, line in files.numbered_lines(files.read_text(path))]
    lines = [(n, line) for n, line in lines if line and not line.startswith("#")]
    if len(lines) == 1 and n_trees > 1:
        lines = [(lines[0][0], cell) for cell in re.split(r"[\s,;]+", lines[0][1])]
    while lines and _is_heading(lines[0][1], surplus=len(lines) > n_trees):
        del lines[0]
    weights = []
    for number, text in lines:
        weight = _core.weight_value(text.strip('"'))
        if weight is None:
            raise InputError(
                f"{files.display_name(path)}, line {number}: the weight {text[:40]!r} is not a "
                "finite number of at least 0; write one a line, like 2, 0.5 or 1/4"
            )
        weights.append(weight)
    return weights


def _shared(weights: list[float], family_ends: list[int], totals: list[float]) -> list[float]:
    """Each family's total, divided among its trees in proportion to `weights`."""
    shares = []
    for (start, end), total in zip(pairwise([0, *family_ends]), totals, strict=True):
        in_family = fsum(weights[start:end]) or 1
        shares += [total * weight / in_family for weight in weights[start:end]]
    return shares


def weights_of_trees(
    given: object, written: list[float | None], family_ends: list[int] | None
) -> list[float]:
    """With `family_ends`, `given` is for the families, and the `written` weights divide those."""
    if family_ends is None:
        return _resolved(given, written, "gene tree", "tree")
    totals = _resolved(given, [None] * len(family_ends), "file", "file")
    return _shared(_resolved(None, written, "gene tree", "tree"), family_ends, totals)


def _resolved(given: object, written: list[float | None], kind: str, one: str) -> list[float]:
    """`given` replaces the weights `written` in the trees themselves."""
    source = "weights"
    values: Iterable[object]
    if given is None:
        if written.count(None) == len(written):
            return [1.0] * len(written)
        values = [1.0 if weight is None else weight for weight in written]
    elif isinstance(given, str | os.PathLike):
        source = files.display_name(os.fsdecode(given))
        values = _from_file(os.fsdecode(given), len(written))
    elif isinstance(given, Iterable) and not isinstance(given, Mapping | Set | bytes):
        values = given
    else:
        raise InputError(f"weights must be a list of numbers or a path, not {type(given).__name__}")
    weights = [real_number(f"the weight of {one} {n}", v, 0) for n, v in enumerate(values, 1)]
    if len(weights) != len(written):
        raise InputError(
            f"{source}: {counted(len(weights), 'weight')} for {counted(len(written), kind)}; "
            f"give one for each {one}, in the order of the {one}s"
        )
    if max(weights) > _HEAVIEST:
        raise InputError(
            f"{source}: {max(weights):g} is over {_HEAVIEST:g}; scale the weights down"
        )
    if given is not None and any(weight is not None for weight in written):
        warn("the weights given replace those written in the gene trees")
    return weights
