import dendropy
import pytest
from dendropy.calculate import treecompare
from hypothesis import given
from hypothesis import strategies as st

from cases import GENE_SCORES, GENES, SPECIES_TREE, distance, families, newick, tree_on
from mulrf_plugin import (
    InputError,
    InputWarning,
    best_spr_neighbor,
    mulrf_assess,
    mulrf_score,
    rf_distance,
    spr_neighbors,
)

SPECIES = list("abcdefg")


def test_a_worked_case():
    assert mulrf_score(SPECIES_TREE, GENES) == 2
    assert isinstance(mulrf_score(SPECIES_TREE, GENES), int)
    assert mulrf_assess(SPECIES_TREE, GENES).gene_scores == GENE_SCORES


@given(tree_on(SPECIES), families(SPECIES), st.data())
def test_scores_follow_the_definition(species_tree, genes, data):
    weights = [data.draw(st.sampled_from([0, 0.25, 1, 3])) for _ in genes]
    expected = sum(w * distance(species_tree, g) for w, g in zip(weights, genes, strict=True))
    assert mulrf_score(newick(species_tree), map(newick, genes), weights=weights) == expected


@given(tree_on(SPECIES), tree_on(SPECIES))
def test_single_copy_distances_agree_with_dendropy(a, b):
    pair = dendropy.TreeList.get(
        data=newick(a) + newick(b), schema="newick", rooting="force-unrooted"
    )
    expected = treecompare.symmetric_difference(*pair)
    assert mulrf_score(*pair) == rf_distance(*pair) == expected


def test_neighbors_are_distinct_scored_and_include_the_best():
    tree, genes = "((a,d),(c,f),(b,e));", GENES + "((a,f),(b,(e,e)));"
    weights = [1, 0.1, 2, 1, 0.3]
    neighbors = list(spr_neighbors(tree, genes, weights=weights))
    assert len(neighbors) == 2 * (6 - 3) * (2 * 6 - 7)
    for index, (neighbor, score) in enumerate(neighbors):
        assert score == pytest.approx(mulrf_score(neighbor, genes, weights=weights))
        assert all(treecompare.symmetric_difference(neighbor, n.tree) for n in neighbors[:index])
    best = best_spr_neighbor(tree, genes, weights=weights)
    assert best.score == min(neighbor.score for neighbor in neighbors)
    assert best.score == pytest.approx(mulrf_score(best.tree, genes, weights=weights))


def test_neighbors_are_lazy_and_need_no_genes():
    caterpillar = "".join(f"(s{n}," for n in range(2000)) + "last" + ")" * 2000 + ";"
    first = next(spr_neighbors(caterpillar))
    assert first.score is None
    assert rf_distance(first.tree, caterpillar) > 0


def test_spr_needs_a_binary_tree_with_a_branch():
    with pytest.raises(InputError, match="polytomies"):
        spr_neighbors("(a,b,c,d,e);")
    assert list(spr_neighbors("(a,b,c);")) == []
    with pytest.raises(InputError, match="under four species"):
        best_spr_neighbor("(a,b,c);", "(a,b,c);")


def test_normalised_distance_divides_by_both_trees_edges():
    assert rf_distance("((a,b),c,(d,e));", "((a,c),b,(d,e));", normalize=True) == 0.5
    assert rf_distance("(a,b,c);", "(a,b,c);", normalize=True) == 0


def test_mul_trees_with_the_same_splits_can_differ():
    # Both have the splits ab, abc, abcd and abcd, but nested differently.
    a, b = "(((a,b,c),d),((a,b),c,d),x,y);", "((((a,b),c),d),(a,b,c,d),x,y);"
    assert rf_distance(a, a) == 0
    assert rf_distance(a, b) == rf_distance(b, a) == 2


def test_comparing_different_labels():
    with pytest.warns(InputWarning, match="only one tree has: 'x'"):
        assert rf_distance("((a,b),(c,d));", "((a,c),(b,(d,x)));") == 2
    assert rf_distance("((a,b),(a,(c,d)));", "((a,b),(c,d));") == 2
    with pytest.raises(InputError, match=r"equally often.*'a'"):
        rf_distance("((a,a),(b,b));", "((a,a),(a,(b,b)));")
