"""The preset's error on ever more true gene trees, under heavy lineage sorting, duplication and loss.

python benchmarks/consistency.py SIMPHY [--replicates N]
"""

from __future__ import annotations

import argparse
import os

import mulrf_plugin
from processes import markdown_table
from scoring import missed_branches
from simphy import history
from study_data import SIMPHY
from study_report import error_cell

FAMILIES = (100, 1000, 10_000)


def errors(program: str, seed: int) -> list[float]:
    truth, genes = history(program, SIMPHY["sorting"]._replace(n_families=FAMILIES[-1]), seed)
    results = (mulrf_plugin.mulrf_supertree(genes[:count], preset="accurate") for count in FAMILIES)
    return [missed_branches(result.newick(), truth) for result in results]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("simphy", type=os.path.abspath)
    parser.add_argument("--replicates", type=int, default=10)
    options = parser.parse_args()
    columns = zip(
        *(errors(options.simphy, seed) for seed in range(options.replicates)), strict=True
    )
    cells = [error_cell([{"error": error} for error in column]) for column in columns]
    header = ("Families", *(f"{count:,}" for count in FAMILIES))
    print(markdown_table(header, [("True branches missed (%)", *cells)]))


if __name__ == "__main__":
    main()
