"""Terminal lengths where disagreement comes from error, and the run's check on its own paths."""

import re
import warnings
from random import Random

import pytest

from mulrf_plugin import InputWarning, mulrf_assess, mulrf_supertree, simulate
from published import sister_paths

TREE = "((((a,b),c),(d,e)),(f,g),h);"
WRONG = "((((a,c),b),(d,f)),(e,g),h);"


def with_lengths(tree, length):
    return re.sub(r"(?=[,)])", lambda _: f":{length()}", tree)


def test_a_few_wrong_trees_do_not_shorten_the_tips():
    genes = [with_lengths(tree, lambda: 0.05) for tree in [TREE] * 97 + [WRONG] * 3]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        tips = mulrf_supertree(genes, preset="accurate").terminal_lengths
    assert tips == pytest.approx(dict.fromkeys("abcdefgh", 0.05), rel=0.05)


@pytest.mark.parametrize("excluded", [None, "c", "d,e", "f,g,h"])
def test_noisy_lengths_and_wrong_trees_leave_the_path_between_sisters(excluded):
    rng = Random(1)
    trees = [TREE] * 400 + [WRONG] * 100
    genes = [with_lengths(tree, lambda: 0.1 * rng.lognormvariate(0, 0.5)) for tree in trees]
    tips = mulrf_supertree(genes, preset="accurate", exclude=excluded).terminal_lengths
    assert tips["a"] + tips["b"] == pytest.approx(0.2, rel=0.15)


def test_a_path_far_from_the_gene_trees_is_named():
    truth = simulate(n_species=8, n_trees=300, condition="none", lineage_sorting=300, seed=1)
    with pytest.warns(InputWarning, match=r"far from the gene trees' median: 's\d' and 's\d' \("):
        mulrf_assess(truth.species_tree, truth.gene_trees, lengths=True)


@pytest.mark.parametrize("name", ["mammals15", "plants24", "wheat", "bacteria72"])
def test_published_sisters_are_about_as_far_apart_as_their_genes(accuracy_sets, name):
    genes = accuracy_sets / f"published/{name}.genes.nwk.gz"
    ratios = sister_paths(mulrf_supertree(genes, preset="accurate").newick(), genes)
    assert len(ratios) >= 2
    assert {pair: ratio for pair, ratio in ratios.items() if not 0.65 <= ratio <= 1.4} == {}
