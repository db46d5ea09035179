"""The preset against ASTRAL-Pro3's recorded results, on the sets with which it was designed."""

import csv
from functools import cache
from statistics import mean

import pytest

from mulrf_plugin import mulrf_assess, mulrf_supertree
from published import rooted_clades
from scoring import length_error, missed_branches, posteriors, root_sides
from study_data import stored_set, stored_sets
from study_report import mean_and_error


@cache
def results(folder):
    """For each set by name: its truth, and the preset's result."""
    return {
        f"{folder.name}/{name}_{number}": (
            stored_set(genes)["species_tree"],
            mulrf_supertree(genes, preset="accurate", root="auto"),
        )
        for (name, number), genes in stored_sets(folder).items()
    }


def astral(table):
    with table.open() as file:
        return {
            row["set"]: float(row["astral-pro3"]) for row in csv.DictReader(file, delimiter="\t")
        }


@pytest.mark.parametrize(("folders", "most"), [(["parsimony", "fasttree"], 0.70), (["real"], 0.90)])
def test_fewer_branches_are_missed(accuracy_sets, folders, most):
    sets = {name: found for f in folders for name, found in results(accuracy_sets / f).items()}
    ours = mean(missed_branches(result.newick(), truth) for truth, result in sets.values())
    assert ours <= most * mean(map(astral(accuracy_sets / "peers.tsv").get, sets))


def test_lengths_are_closer_to_the_truth(accuracy_sets):
    def error(genes, truth):
        return length_error(mulrf_assess(truth, genes, preset="accurate").newick(), truth)

    sets = stored_sets(accuracy_sets / "fasttree").values()
    ours = mean(error(genes, stored_set(genes)["species_tree"]) for genes in sets)
    assert ours <= 0.8 * mean(astral(accuracy_sets / "length-peers.tsv").values())
    real = accuracy_sets / "real"
    assert error(real / "fungi16.all.nwk.gz", (real / "fungi16.mrbayes.nwk").read_text()) <= 0.11


def test_posteriors_are_calibrated(accuracy_sets):
    found = results(accuracy_sets / "parsimony").values()
    branches = [pair for truth, result in found for pair in posteriors(result.newick(), truth)]
    sure = [right for posterior, right in branches if posterior >= 0.95]
    assert len(sure) >= 0.72 * len(branches)
    assert mean(sure) >= 0.99
    assert abs(mean(p - right for p, right in branches if 0.5 <= p < 0.95)) <= 0.05


def test_roots_are_mostly_right_and_seldom_wrong_in_silence(accuracy_sets):
    sets = [pair for f in ("parsimony", "fasttree") for pair in results(accuracy_sets / f).values()]
    roots = [
        (root_sides(r.newick())[0] in root_sides(truth), r.root_support >= 0.9) for truth, r in sets
    ]
    assert sum(right for right, _ in roots) >= 0.7 * len(roots)
    assert roots.count((False, True)) <= 0.05 * len(roots)
    assert roots.count((True, False)) <= roots.count((True, True))


def test_published_roots_are_mostly_right_and_never_wrong_in_silence(accuracy_sets):
    roots = rooted_clades(accuracy_sets)
    assert sum(right for right, _ in roots) >= 16
    assert max((support for right, support in roots if not right), default=0) < 0.9


def test_thousands_of_families_are_seldom_sure_of_a_wrong_branch(accuracy_sets):
    branches = [
        pair
        for genes in stored_sets(accuracy_sets / "genomes").values()
        for pair in posteriors(
            mulrf_supertree(genes, preset="accurate").newick(), stored_set(genes)["species_tree"]
        )
    ]
    wrong = [posterior for posterior, right in branches if not right]
    assert len(wrong) <= 23 and sum(posterior >= 0.99 for posterior in wrong) <= 2
    assert mean(posterior >= 0.95 for posterior, _ in branches) >= 0.85


def test_no_design_is_surely_worse_than_its_best_peer(accuracy_sets):
    folder = accuracy_sets / "designs"
    with (folder / "peers.tsv").open() as file:
        peers = {row.pop("set"): row for row in csv.DictReader(file, delimiter="\t")}
    errors, branches = {}, []
    for (condition, number), genes in stored_sets(folder).items():
        truth = stored_set(genes)["species_tree"]
        tree = mulrf_supertree(genes, preset="accurate", species_field=1, separator="@").newick()
        by_program = errors.setdefault(condition, {})
        by_program.setdefault("ours", []).append(missed_branches(tree, truth))
        for peer, error in peers[f"{condition}_{number}"].items():
            if error != "NA" and peer != "ac86beb":
                by_program.setdefault(peer, []).append(float(error))
        branches += posteriors(tree, truth)
    ratios = []
    for by_program in errors.values():
        ours, best = by_program.pop("ours"), min(by_program.values(), key=mean)
        behind, error = mean_and_error([a - b for a, b in zip(ours, best, strict=True)])
        assert behind <= 2 * error
        ratios.append(mean(ours) / mean(best))
    assert len(ratios) == 6 and mean(ratios) <= 0.87
    assert mean(right for posterior, right in branches if posterior >= 0.95) >= 0.99
    assert abs(mean(p - right for p, right in branches if 0.5 <= p < 0.95)) <= 0.05
