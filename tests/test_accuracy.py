"""The preset against ASTRAL-Pro3's recorded results, on the sets with which it was designed."""

import csv
from functools import cache
from statistics import mean

import pytest

from mulrf_plugin import mulrf_supertree
from scoring import missed_branches
from study_data import stored_set, stored_sets


@cache
def results(folder):
    """For each set by name: its truth, and the preset's result."""
    return {
        f"{folder.name}/{name}_{number}": (
            stored_set(genes)["species_tree"],
            mulrf_supertree(genes, preset="accurate"),
        )
        for (name, number), genes in stored_sets(folder).items()
    }


def astral(table):
    with table.open() as file:
        return {
            row["set"]: float(row["astral-pro3"]) for row in csv.DictReader(file, delimiter="\t")
        }


@pytest.mark.parametrize(("folders", "most"), [(["parsimony", "fasttree"], 0.72), (["real"], 0.93)])
def test_fewer_branches_are_missed(accuracy_sets, folders, most):
    sets = {name: found for f in folders for name, found in results(accuracy_sets / f).items()}
    ours = mean(missed_branches(result.newick(), truth) for truth, result in sets.values())
    assert ours <= most * mean(map(astral(accuracy_sets / "peers.tsv").get, sets))
