"""Steering the search, and changing what counts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import GENES, SPECIES_TREE, as_biopython, as_dendropy, families, newick, sides, tree_on
from mulrf_plugin import (
    InputError,
    InputWarning,
    mulrf_assess,
    mulrf_score,
    mulrf_supertree,
    rf_distance,
    simulate,
)

SPECIES = list("abcdefgh")
EVERYONE = newick(tuple(SPECIES))


@pytest.mark.parametrize("genes", ["a;", "(a,a);", "(a,b);", "((a,b),(a,c));"])
@pytest.mark.parametrize(
    "options", [{}, {"effort": "exact", "bootstrap": 2, "root": "dup-loss", "refine": True}]
)
def test_too_few_species_still_give_a_tree(genes, options):
    result = mulrf_supertree(genes, **options)
    assert result.score == mulrf_score(result.tree, genes)
    assert result.branches == []
    assert result.genes[0].duplications == genes.count("a") - 1


@given(tree_on(SPECIES, widest=2), families(SPECIES))
def test_a_start_tree_is_never_worsened(start, genes):
    genes = [EVERYONE, *map(newick, genes)]
    before = mulrf_score(newick(start), genes)
    assert mulrf_supertree(genes, start=newick(start), effort="quick").score <= before


def test_a_partial_start_is_completed():
    with pytest.warns(InputWarning, match="time limit"):
        result = mulrf_supertree(GENES, start="((a,d),b,c);", time_limit=0)
    assert len(result.branches) == 2
    assert rf_distance(result.newick(), "((a,d),b,c);") == 0


@given(st.permutations(SPECIES), families(SPECIES), st.booleans())
def test_nested_clades_always_hold(order, genes, collapse):
    clades = [order[:2], order[:4], order[4:6]]
    genes = [EVERYONE, *map(newick, genes)]
    result = mulrf_supertree(genes, constraints=clades, effort="quick", collapse=collapse)
    for clade in map(frozenset, clades):
        assert clade in sides(result) or frozenset(SPECIES) - clade in sides(result)


@pytest.mark.parametrize(
    "content", ["b, d;", "b,d", "b,d,\nb,d,e", "'b',\n d;\r\n[note]", "((b,d),a,c,e);"]
)
def test_constraint_forms(write, content):
    for constraints in (content, write("constraints", content)):
        assert frozenset("bd") in sides(mulrf_supertree(GENES, constraints=constraints))


def test_a_constraint_tree_leaves_other_species_free():
    result = mulrf_supertree(GENES, constraints="((a,c),(b,d));", start="((a,c),b,e);")
    assert rf_distance(result.newick(), "((a,c),b,(d,e));") == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"constraints": "a,b; b,c;"},
            "'a', 'b'.*'b', 'c'.*contradict|'b', 'c'.*'a', 'b'.*contradict",
        ),
        ({"constraints": "a,B;"}, "in no gene tree: 'B'.*close to 'b'"),
        ({"constraints": "((a,x),(c,d));"}, "in no gene tree: 'x'"),
        ({"constraints": ["a", "b"]}, "clades like"),
        ({"constraints": "a,c;", "start": SPECIES_TREE}, "contradicts.*'a', 'c'"),
        ({"start": "((a,b),(c,x));"}, "start tree.*'x'"),
        ({"effort": "best"}, "must be one of"),
        ({"seed": -1}, "seed must be"),
        ({"threads": 0}, "threads must be"),
        ({"bootstrap": 1.5}, "bootstrap must be"),
        ({"time_limit": float("nan")}, "time_limit must be"),
        ({"min_support": 101}, "min_support must be"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        mulrf_supertree(GENES, **options)


def test_only_exact_proves_and_only_for_few_species():
    assert not mulrf_supertree(GENES).proven
    assert mulrf_supertree(GENES, effort="exact").proven
    with pytest.raises(InputError, match="at most 16 species, and there are 17"):
        mulrf_supertree(simulate(n_species=17, n_trees=9).gene_trees, effort="exact")


def test_a_time_limit_drops_unfinished_replicates():
    with pytest.warns(InputWarning, match="only 0 of 5 bootstrap"):
        result = mulrf_supertree(GENES, bootstrap=5, time_limit=0, effort="exact")
    assert not result.proven
    assert result.branches[0].bootstrap is None


def test_decompose_leaves_single_copy_input_alone():
    genes = simulate(n_species=25, n_trees=10, condition="lgt", lineage_sorting=50).gene_trees
    plain, split = (mulrf_supertree(genes, decompose=flag) for flag in (False, True))
    assert (plain.newick(), plain.score, plain.objective) == (
        split.newick(),
        split.score,
        split.objective,
    )


def test_decompose_sees_through_an_ancient_duplication():
    copy = "((a,d),(c,(b,e)))"
    genes = [f"({copy},{copy});"] * 3
    result = mulrf_supertree(genes, decompose=True, bootstrap=10)
    assert rf_distance(result.newick(), copy) == 0
    assert (result.objective, result.score) == (0, mulrf_score(copy, genes))
    assert [branch.bootstrap for branch in result.branches] == [100, 100]
    assert [gene.duplications for gene in result.genes] == [1, 1, 1]


WEAK_MAJORITY = "((a,b){0},c,d);\n" * 2 + "((a,c){1},b,d);\n"


@pytest.mark.parametrize("load", [str, as_dendropy, as_biopython])
@pytest.mark.parametrize(
    ("weak", "strong", "scale"),
    [
        ("20", "90", 100),
        ("0.2", "0.9", 1),
        ("99/20", "10/90", 100),
        (":1[20]", ":1[90]", 100),
        ("0.2", "", 1),
    ],
)
@pytest.mark.parametrize(
    "options", [{"min_support": 50}, {"min_support": 0.5}, {"support_weighting": True}]
)
def test_supports_can_overturn_a_weak_majority(load, weak, strong, scale, options):
    genes = WEAK_MAJORITY.format(weak, strong)
    assert mulrf_supertree(load(genes)).score == 2
    result = mulrf_supertree(load(genes), **options)
    assert result.score == 4
    assert result.to_dict()["support_scale"] == scale


def test_the_weighted_objective():
    result = mulrf_assess("((a,c),b,d);", WEAK_MAJORITY.format(20, 90), support_weighting=True)
    assert result.objective == pytest.approx(2 * (0.2 + 1) + (1 - 0.9))


def test_a_branch_at_the_threshold_stays():
    for weak, least in (("0.7", 70), ("70", 0.7), ("57", 0.57), ("0.57", 57)):
        assert mulrf_supertree(WEAK_MAJORITY.format(weak, ""), min_support=least).score == 2


def test_doubtful_supports_are_reported():
    with pytest.warns(InputWarning, match="no gene tree has support"):
        mulrf_supertree(GENES, min_support=50)
    with pytest.warns(InputWarning, match="in 2 gene trees none is above 1"):
        mulrf_supertree(WEAK_MAJORITY.format(0.9, 90), support_weighting=True)
    with pytest.raises(InputError, match="reach 198"):
        mulrf_supertree(WEAK_MAJORITY.format(3, 198), support_weighting=True)
