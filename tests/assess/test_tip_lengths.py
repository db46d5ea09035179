"""Terminal lengths where disagreement comes from error, and the run's check on its own paths."""

import lzma
import re
import warnings
from random import Random
from statistics import median
from types import SimpleNamespace

import pytest

from histories import YOUNG_GROUP, sampled_gene
from mulrf_plugin import InputWarning, mulrf_assess, mulrf_supertree, read_trees, simulate
from mulrf_plugin._assess.doubts import warn_of_far_paths
from published import sister_paths
from study_data import stored_set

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


@pytest.mark.parametrize("tree_path", [0.04, 0.9])
def test_a_path_far_from_the_gene_trees_is_named(tree_path):
    genes = {"young_path": 0.2, "gene_path": 0.4, "old_path": 0.7}
    pair = SimpleNamespace(species=(0, 1), tree_path=tree_path, **genes)
    with pytest.warns(InputWarning, match=rf"'ash' and 'oak' \({tree_path} against 0.4\)"):
        warn_of_far_paths([pair], ["ash", "oak"])


@pytest.mark.filterwarnings("error")
def test_genes_much_older_than_their_species_raise_no_doubt_about_lengths():
    truth = simulate(n_species=8, n_trees=300, condition="none", lineage_sorting=300, seed=1)
    assert mulrf_assess(truth.species_tree, truth.gene_trees, lengths=True).terminal_lengths


@pytest.mark.parametrize("name", ["mammals15", "plants24", "wheat", "bacteria72"])
def test_published_sisters_are_about_as_far_apart_as_their_genes(accuracy_sets, name):
    genes = accuracy_sets / f"published/{name}.genes.nwk.gz"
    ratios = sister_paths(mulrf_supertree(genes, preset="accurate").newick(), genes)
    assert len(ratios) >= 2
    assert {pair: ratio for pair, ratio in ratios.items() if not 0.65 <= ratio <= 1.4} == {}


def test_tips_are_right_from_true_gene_trees_under_heavy_lineage_sorting():
    truth = {"ash": 1, "birch": 1, "cedar": 1.5, "elm": 0.8, "fir": 0.8, "oak": 1.2, "yew": 1.2}
    for seed in range(10):
        rng = Random(seed)
        genes = [sampled_gene(YOUNG_GROUP, lambda name: [name], rng) for _ in range(600)]
        result = mulrf_supertree(genes, preset="accurate")
        assert result.terminal_lengths == pytest.approx(truth, rel=0.3)


@pytest.mark.parametrize("name", ["", "young"])
def test_the_cases_of_long_tips(field_cases, name):
    folder = field_cases / "tips-too-long"
    (truth,) = read_trees(folder / f"{name}_true_species.nwk".lstrip("_"))
    tips = mulrf_supertree(folder / f"{name or 'genes'}.nwk.gz", preset="accurate").terminal_lengths
    assert tips == pytest.approx(
        {v.taxon.label: v.edge.length for v in truth.leaf_nodes()}, rel=0.33
    )


def test_the_median_tip_is_right_on_the_error_free_sets(accuracy_sets):
    ratios = []
    for genes in accuracy_sets.glob("designs/errorfree_*.gz"):
        truth = stored_set(genes)["species_tree"]
        tips = mulrf_assess(truth, genes, preset="accurate").terminal_lengths
        leaves = read_trees(truth)[0].leaf_nodes()
        ratios += [tips[leaf.taxon.label] / leaf.edge.length for leaf in leaves]
    assert 0.85 <= median(ratios) <= 1.15


@pytest.mark.parametrize("seed", range(5))
def test_a_gene_that_is_fast_in_one_clade_is_no_lineage_sorting(seed):
    """As in mouse and rat: the sisters' genes spread in age as widely as coalescence would spread them."""
    rng = Random(seed)

    def gene():
        rates = [rng.expovariate(1) for _ in range(4)]
        noisy = lambda length: length * rng.lognormvariate(0, 0.2)  # noqa: E731
        names = rng.sample("abcdefgh", 8) if rng.random() < 0.15 else "abcdefgh"
        pairs = [
            f"({a}:{noisy(0.03 * rate)},{b}:{noisy(0.03 * rate)}):{noisy(0.2 * rate)}"
            for a, b, rate in zip(names[::2], names[1::2], rates, strict=True)
        ]
        return "(({},{}):0.2,({},{}):0.2);".format(*pairs)

    genes = [gene() for _ in range(500)]
    assert min(sister_ratios(mulrf_supertree(genes, preset="accurate"), genes)) > 0.7


def sister_ratios(result, genes):
    paths = [re.search(r"\(a:([^,]+),b:([^)]+)\)", gene) for gene in genes]
    gene_path = median(float(path[1]) + float(path[2]) for path in paths if path)
    return [
        (result.terminal_lengths[a] + result.terminal_lengths[b]) / gene_path
        for a, b in ("ab", "gh")
    ]


def test_mouse_and_rat_are_as_far_apart_as_their_genes(accuracy_sets):
    genes = accuracy_sets / "accepted/orthobench17.nwk.xz"
    tips = mulrf_supertree(genes, preset="accurate").terminal_lengths
    text = lzma.decompress(genes.read_bytes()).decode()
    for a, b in (("Mus_musculus", "Rattus_norvegicus"), ("Homo_sapiens", "Pan_troglodytes")):
        cherries = re.finditer(rf"\(({a}|{b}):([^,()]+),({a}|{b}):([^,()]+)\)", text)
        gene_path = median(float(two[2]) + float(two[4]) for two in cherries if two[1] != two[3])
        assert 0.8 <= (tips[a] + tips[b]) / gene_path <= 1.25
