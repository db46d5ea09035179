"""Quartet support, posteriors and branch lengths, and the outputs that carry them."""

import csv
import json
import math
import pickle
import re
import sys
import warnings
from statistics import mean

import dendropy
import pytest

from cases import GENES, ROOT, SPECIES_TREE
from mulrf_plugin import InputError, InputWarning, mulrf_assess, mulrf_supertree, simulate
from scoring import edges

DATED = "((a:1,b:2):0.5,c:3,(d:0.25,e:4):1.5);"
MIXED = ["((a,b),(c,d));"] * 60 + ["((a,c),(b,d));"] * 30 + ["((a,d),(b,c));"] * 10
NEW_COLUMNS = ["q1", "q2", "q3", "posterior", "length", "coalescent_length"]


def lengths_of(newick):
    species = frozenset(re.findall(r"[(,](\w+)", newick))
    return {side: edge.length for side, edge in edges(newick, species).items()}


@pytest.mark.parametrize("tree", ["((a,b),(c,d));", "((d,c),(b,a));", "(b,(a,(d,c)));"])
def test_the_shares_go_with_their_pairings_however_the_tree_is_written(tree):
    (branch,) = mulrf_assess(tree, MIXED, label="posterior").branches
    assert (branch.q1, branch.q2, branch.q3) == pytest.approx((0.6, 0.3, 0.1))
    pairings = (branch.q1_pairing, branch.q2_pairing, branch.q3_pairing)
    assert pairings == ("a,b|c,d", "a,c|b,d", "a,d|b,c")
    assert branch.coalescent_length == pytest.approx(-math.log(1.5 * 0.4), rel=1e-5)
    assert branch.length is None


def test_the_posteriors_of_the_three_pairings_add_up_and_grow_with_the_data():
    def posterior(tree, genes):
        return mulrf_assess(tree, genes, label="posterior").branches[0].posterior

    few = [posterior(tree, MIXED[::10]) for tree in dict.fromkeys(MIXED)]
    assert sum(few) == pytest.approx(1, abs=1e-3)
    assert 1 / 3 < few[0] < 0.9 < 0.99 < posterior(MIXED[0], MIXED)
    even = list(dict.fromkeys(MIXED)) * 500
    assert posterior(MIXED[0], even) == pytest.approx(1 / 3, abs=1e-3)


def test_arbitrary_resolutions_earn_no_support_however_often_they_recur():
    genes = ["((a:1,b:1):1e-6,c:1,d:1);"] * 2000
    (branch,) = mulrf_supertree(genes, preset="accurate").branches
    assert (branch.q1, branch.posterior) == (None, None)


def test_unanimous_genes_give_finite_values():
    (branch,) = mulrf_supertree(MIXED[:60], label="posterior").branches
    assert (branch.q1, branch.posterior) == (1, 1)
    assert branch.coalescent_length == pytest.approx(-math.log(1.5 / 61), rel=1e-5)


def test_nothing_is_measured_or_shown_unless_asked(mulrf, write):
    result = mulrf_supertree(DATED, refine=True)
    assert [getattr(result.branches[0], name) for name in NEW_COLUMNS] == [None] * 6
    assert ":" not in result.newick()
    assert not {"q1", "root_support", "terminal_lengths"} & {
        *result.to_dict(),
        *result.to_dict()["branches"][0],
    }


def test_lengths_reach_every_output(mulrf, write):
    result, expected = mulrf_supertree([DATED] * 3, lengths=True), lengths_of(DATED)
    assert lengths_of(result.newick()) == expected
    assert lengths_of(result.to_dendropy().as_string("newick", suppress_rooting=True)) == expected
    assert result.to_biopython().distance("a", "e") == 7
    assert result.terminal_lengths == {"a": 1, "b": 2, "c": 3, "d": 0.25, "e": 4}
    assert ":" not in result.newick(lengths=False)
    command = ("infer", write("genes.nwk", DATED), "--preset", "accurate")
    rows = list(
        csv.DictReader(mulrf(*command, "--branch-table", "-")[1].splitlines(), delimiter="\t")
    )
    assert list(rows[0])[8:14] == NEW_COLUMNS
    assert {row["species"]: row["length"] for row in rows} == {"a,b": "0.5", "d,e": "1.5"}
    report = json.loads(mulrf(*command, "--json", "-")[1])
    assert list(report["branches"][0]) == list(rows[0])
    assert report["terminal_lengths"] == result.terminal_lengths


@pytest.mark.skipif(sys.version_info < (3, 11), reason="cogent3 needs Python 3.11")
def test_lengths_reach_a_cogent3_tree():
    from cogent3 import get_app, make_tree

    tree = get_app("mulrf_supertree", preset="accurate")([make_tree(DATED)] * 2)
    assert {tip.name: tip.length for tip in tree.tips()} == {
        "a": 1,
        "b": 2,
        "c": 3,
        "d": 0.25,
        "e": 4,
    }


def test_lineage_sorting_is_taken_off_the_lengths():
    truth = simulate(n_species=12, n_trees=3000, condition="none", lineage_sorting=15, seed=1)
    found = lengths_of(mulrf_assess(truth.species_tree, truth.gene_trees, lengths=True).newick())
    errors = [found[side] - length for side, length in lengths_of(truth.species_tree).items()]
    # Uncorrected, the terminal branches would be too long by 15.
    assert mean(map(abs, errors)) < 3


def test_one_wild_family_hardly_moves_a_length():
    wild = [DATED.replace("a:1", "a:1e9"), re.sub(r":([\d.]+)", r":\1e12", DATED)]
    found = lengths_of(mulrf_supertree([DATED] * 50 + wild, lengths=True).newick())
    assert found == pytest.approx(lengths_of(DATED), rel=0.1)


def test_a_branch_that_no_family_measures_has_no_length(tmp_path):
    with pytest.warns(InputWarning, match="3 branches have no length"):
        result = mulrf_assess("((a,b),(c,x),(d,e));", DATED, lengths=True, label="none")
    assert result.terminal_lengths == {"a": 1, "b": 2, "c": None, "d": 0.25, "e": 4, "x": None}
    assert "(c,x)," in result.newick()
    result.plot(tmp_path / "tree.svg")
    assert "no family measures" in (tmp_path / "tree.svg").read_text()


def test_without_lengths_the_option_warns_and_the_preset_notes():
    with pytest.warns(InputWarning, match="no branch lengths"):
        assert ":" not in mulrf_supertree(GENES, lengths=True).newick()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "so the species tree has none" in mulrf_supertree(GENES, preset="accurate").summary()


@pytest.mark.parametrize("genes", ["a;", "(a:1,b:2);", "(a:1,b:2,c:3);", "(a:0,b:0,(c:0,d:0):0);"])
def test_tiny_or_flat_input_is_no_trouble(genes, tmp_path):
    result = mulrf_supertree(genes, preset="accurate", root="auto")
    assert not re.search("nan|inf|:-", result.newick())
    assert (
        dendropy.Tree.get(data=result.nexus(), schema="nexus").taxon_namespace.labels()
        == result.species
    )
    result.plot(tmp_path / "tree.png")


def test_a_tree_with_polytomies_is_measured_and_kept():
    result = mulrf_assess("(a,b,c,(d,e));", [DATED] * 9, preset="accurate")
    (branch,) = result.branches
    assert (branch.species, branch.q1, branch.length) == (("d", "e"), 1, 1.5)
    assert result.terminal_lengths["a"] == 1


def test_the_root_divides_its_branch_to_level_the_tips():
    clocklike = "((a:1,b:1):2,(c:2,d:2):1);"
    result = mulrf_assess("((a,b),(c,d));", clocklike, lengths=True, label="none")
    assert result.newick() in (clocklike, "((c:2,d:2):1,(a:1,b:1):2);")
    assert result.branches[0].length == 3
    on_a_leaf = mulrf_supertree(clocklike, lengths=True, outgroup="a")
    assert (on_a_leaf.terminal_lengths["a"], "a:0.9," in on_a_leaf.newick()) == (1, True)


@pytest.mark.parametrize(
    ("options", "label"),
    [
        ({}, "60"),
        ({"label": "concordance", "bootstrap": 5}, "60"),
        ({"label": "bootstrap", "bootstrap": 5, "preset": "accurate"}, "100"),
        ({"label": "none"}, ""),
        ({"preset": "accurate", "bootstrap": 5}, r"0\.99\d*"),
    ],
)
def test_labels(options, label):
    assert re.search(rf"\(c,d\){label}\)", mulrf_supertree(MIXED, **options).newick())


def test_a_bootstrap_label_needs_a_bootstrap():
    with pytest.raises(InputError, match="add bootstrap=100"):
        mulrf_supertree(GENES, label="bootstrap")


def test_collapsing_spares_a_branch_of_which_the_quartets_are_sure():
    genes = ["((a,b)99,(c,d));"] * 20 + ["((a,c)5,(b,d));"] * 20
    assert not mulrf_supertree(genes, collapse=True).branches
    assert len(mulrf_supertree(genes, collapse=True, preset="accurate").branches) == 1


def test_nexus_gives_back_every_name_and_value(mulrf, write, tmp_path):
    names = dict(zip("abcde", ["it's", "7", "x-y [z]", "é;", "end"], strict=True))
    genes = write("genes.nwk", "\n".join([DATED] * 3 + [DATED.translate({98: 99, 99: 98})]))
    mapping = write("map.txt", "".join(f'{gene}\t"{name}"\n' for gene, name in names.items()))
    options = ("--preset", "accurate", "--bootstrap", 3, "--outgroup", "end")
    assert mulrf("infer", genes, "--map", mapping, *options, "-o", tmp_path / "t.NEX")[0] == 0
    result = mulrf_supertree(genes, species=names, preset="accurate", bootstrap=3, outgroup="end")
    tree = dendropy.Tree.get(data=(tmp_path / "t.NEX").read_text("utf-8"), schema="nexus")
    assert tree.is_rooted
    assert sorted(leaf.taxon.label for leaf in tree.leaf_nodes()) == result.species
    node = tree.mrca(taxon_labels=["it's", "7"])
    branch = next(branch for branch in result.branches if "7" in branch.species)
    for name in (*branch._fields[1:], *NEW_COLUMNS):
        assert float(node.annotations.get_value(name)) == pytest.approx(getattr(branch, name))
    assert node.edge.length == branch.length
    assert mulrf_assess(tmp_path / "t.NEX", genes, species=names).score == result.score


def test_the_figure_is_to_scale_with_a_scale_bar_and_the_votes():
    figure = mulrf_supertree([DATED] * 3, preset="accurate", outgroup="c").plot()
    x = {text.get_text(): text.get_position()[0] for text in figure.axes[0].texts}
    assert (x["e"] - x["d"]) / (x["b"] - x["a"]) == pytest.approx(3.75)
    (bar,) = figure.axes[0].lines
    assert bar.get_xdata()[1] == pytest.approx(x["b"] - x["a"])
    assert "1" in x
    assert [text.get_text()[:2] for text in figure.legends[0].texts] == ["q1", "q2", "q3"]


def test_new_values_survive_pickling_and_replacing():
    result = mulrf_supertree([DATED] * 3, preset="accurate", root="auto")
    copy, branch = pickle.loads(pickle.dumps([result, result.branches[0]]))
    assert (copy.to_dict(), copy.summary()) == (result.to_dict(), result.summary())
    assert branch.posterior == branch._replace(margin=0).posterior == result.branches[0].posterior
    assert branch._replace(q1=0.5).q1 == 0.5
    assert b"mulrf_plugin._" not in pickle.dumps([result, branch])


def test_a_result_of_format_1_has_no_new_values():
    result = pickle.loads((ROOT / "tests/stored/result-format-1.pickle").read_bytes())
    assert (result.root_support, result.branches[0].q1) == (None, None)
    assert result.terminal_lengths == dict.fromkeys("abcde")
    assert result.nexus().startswith("#NEXUS")
    assert mulrf_assess(SPECIES_TREE, GENES).score == result.score
