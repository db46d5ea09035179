"""Benchmarks of parts that no command runs alone."""

from __future__ import annotations

import io
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import dendropy
from Bio import Phylo

import mulrf_plugin
from mulrf_plugin import _core
from mulrf_plugin._options import Options
from mulrf_plugin._plan import plan_run
from mulrf_plugin._read.dataset import Dataset
from mulrf_plugin._read.other_inputs.single_trees import SingleTree
from mulrf_plugin._read.sources.collection import WhatToRead
from mulrf_plugin._read.sources.walk import read_source
from processes import markdown_table


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time, and the last result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return median(seconds), result


def _best_gain(moves: _core.Neighbors, workers: _core.Workers) -> int:
    return max(
        move.gain for prune in moves.prune_edges() for move in moves.regrafts(workers, prune)
    )


def neighborhood(sets: dict[str, Path]) -> str:
    """The best SPR neighbour of the inferred tree by both methods, on one thread."""
    workers, rows = _core.Workers(1), []
    for name, path in sets.items():
        tree = SingleTree(mulrf_plugin.mulrf_supertree(path).newick(), "the tree", workers)
        dataset = Dataset.load(path, plan_run(Options(), "score").reading, workers, tree)
        moves = _core.Neighbors(tree.shape(dataset.index), dataset.plain)
        sparse, best = timed(partial(moves.best, workers, dataset.plain), repeats=9)
        paper, expected = timed(partial(_best_gain, moves, workers))
        if best.gain != expected:
            raise AssertionError(f"on {name} the methods disagree: {best.gain} and {expected}")
        rows.append((name, f"{paper * 1e3:,.0f}", f"{sparse * 1e3:.2f}", f"{paper / sparse:,.0f}"))
    return markdown_table(("Set", "Paper's method, ms", "Sparse, ms", "Ratio"), rows)


def conversion(texts: dict[str, str]) -> str:
    """Objects into the core, against the library's own parse of them."""
    parsers: dict[str, Callable[[str], Any]] = {
        "Biopython": lambda text: list(Phylo.parse(io.StringIO(text), "newick")),
        "DendroPy": lambda text: dendropy.TreeList.get(
            data=text, schema="newick", suppress_leaf_node_taxa=True
        ),
    }
    workers, rows = _core.Workers(1), []
    for name, text in texts.items():
        for library, parser in parsers.items():
            parse, trees = timed(partial(parser, text))
            convert, _ = timed(partial(read_source, trees, workers, WhatToRead()), repeats=3)
            del trees
            rows.append((name, library, f"{parse:.2f}", f"{convert:.3f}", f"{convert / parse:.2f}"))
    return markdown_table(("Set", "Library", "Its parse, s", "Our conversion, s", "Ratio"), rows)
