"""The study's tables and figure."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import mean, stdev
from typing import Any

from processes import markdown_table

Trial = dict[str, Any]
Results = dict[str, dict[str, list[Trial]]]  # by condition, then method

ACCURATE, DEFAULT = "`--preset accurate`", "Default (MulRF)"
# Okabe and Ito's colour-blind-safe palette.
_COLOURS = ("#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00", "#999999", "#0072B2")
_MARKERS = "os^Dv<>"


def errors_of(trials: Sequence[Trial]) -> list[float]:
    return [trial["error"] for trial in trials if "error" in trial]


def mean_and_error(values: Sequence[float]) -> tuple[float, float]:
    return mean(values), stdev(values) / math.sqrt(len(values)) if len(values) > 1 else math.nan


def error_cell(trials: Sequence[Trial]) -> str:
    unscored = Counter(trial["status"] for trial in trials if "error" not in trial)
    parts = (
        ["{:.1f} ± {:.1f}".format(*mean_and_error(errors_of(trials)))] if errors_of(trials) else []
    )
    return ", ".join(parts + [f"{count} {status}" for status, count in unscored.items()])


def time_cell(trials: Sequence[Trial]) -> str:
    over = "over " if any(trial["status"] == "timed out" for trial in trials) else ""
    return f"{over}{mean(trial['cpu_seconds'] for trial in trials):.2f}"


def methods_of(results: Results) -> list[str]:
    return list(dict.fromkeys(method for by_method in results.values() for method in by_method))


def _by_condition(
    results: Results, method: str, values: Callable[[dict[str, list[Trial]]], list[Any]]
) -> list[list[Any]]:
    """The values in each condition in which the method ran, and then all of them together."""
    columns = [values(found) if method in found else [] for found in results.values()]
    return [*columns, [value for column in columns for value in column]]


def _table(results: Results, cell: Callable[[Sequence[Trial]], str]) -> str:
    rows = []
    for method in methods_of(results):
        columns = _by_condition(results, method, lambda found, method=method: found[method])
        rows.append((method, *(cell(trials) if trials else "" for trials in columns)))
    return markdown_table(("", *results, "all"), rows)


def error_table(results: Results) -> str:
    return _table(results, error_cell)


def time_table(results: Results) -> str:
    return _table(results, time_cell)


def _pairs(found: dict[str, list[Trial]], ours: str, other: str) -> list[tuple[float, float]]:
    pairs = zip(found[ours], found[other], strict=True)
    return [(a["error"], b["error"]) for a, b in pairs if "error" in a and "error" in b]


def _differences(results: Results, ours: str, other: str) -> list[list[float]]:
    """On the same replicates, which makes them far less noisy than the errors themselves."""
    return _by_condition(
        results, other, lambda found: [a - b for a, b in _pairs(found, ours, other)]
    )


def paired_table(results: Results, ours: str) -> str:
    def cell(values: list[float]) -> str:
        return "{:+.1f} ± {:.1f}".format(*mean_and_error(values)) if values else ""

    others = [method for method in methods_of(results) if method != ours]
    rows = [(other, *map(cell, _differences(results, ours, other))) for other in others]
    return markdown_table(("", *results, "all"), rows)


def best_rival_table(results: Results) -> str:
    """Each rival is judged on the replicates that it finished, and so is the preset beside it."""
    rows = []
    for condition, found in results.items():
        rivals = {
            rival: pairs
            for rival in found
            if rival not in (ACCURATE, DEFAULT) and (pairs := _pairs(found, ACCURATE, rival))
        }
        if rivals:
            best = max(rivals, key=lambda rival: mean(a - b for a, b in rivals[rival]))
            ours, theirs = map(mean, zip(*rivals[best], strict=True))
            lead = "{:+.1f} ± {:.1f}".format(*mean_and_error([a - b for a, b in rivals[best]]))
            ratio = f"{ours / theirs:.2f}" if theirs else ""
            rows.append((condition, best, f"{ours:.1f}", f"{theirs:.1f}", lead, ratio))
    return markdown_table(("", "Rival", "Our error", "Its error", "Difference", "Ratio"), rows)


def plot(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    # The default is so far behind that it would flatten the rest.
    axes, others = (
        figure.subplots(),
        [m for m in methods_of(results) if m not in (ACCURATE, DEFAULT)],
    )
    for index, (other, colour, marker) in enumerate(zip(others, _COLOURS, _MARKERS, strict=False)):
        offset = (index - (len(others) - 1) / 2) * 0.16
        columns = enumerate(_differences(results, ACCURATE, other))
        points = [(x + offset, *mean_and_error(values)) for x, values in columns if values]
        places, leads, errors = zip(*points, strict=True)
        bars = [2 * error for error in errors]
        axes.errorbar(
            places, [-lead for lead in leads], bars, fmt=marker, color=colour, label=other
        )
    for x in range(len(results)):
        axes.axvline(x + 0.5, color="#DDDDDD", linewidth=0.8)
    axes.axhline(0, color="black", linewidth=1)
    axes.set_xticks(range(len(results) + 1), [*results, "all"])
    axes.set_ylabel("error above that of --preset accurate\n(points, ± 2 standard errors)")
    figure.legend(loc="outside upper center", ncols=len(others), frameon=False)
    figure.savefig(path, dpi=110)
