import sys

import pytest

from cases import GENES, SPECIES_TREE
from mulrf_plugin import InputWarning, mulrf_score, mulrf_supertree, rf_distance

if sys.version_info < (3, 11):
    pytest.skip("cogent3 needs Python 3.11", allow_module_level=True)

from cogent3 import get_app, make_tree
from cogent3.core.tree import PhyloNode
from scinexus.composable import NotCompleted, define_app


@define_app
def read_forest(text: str) -> list[PhyloNode]:
    return [make_tree(line) for line in text.splitlines()]


@define_app
def to_newick(tree: PhyloNode) -> str:
    return tree.get_newick()


def trees(text=GENES):
    return [make_tree(line) for line in text.splitlines()]


def test_the_app_shows_the_functions_keywords_and_a_preset_still_sets_them(capsys):
    from cogent3 import app_help

    app_help("mulrf_supertree")
    assert "species_field=None" in capsys.readouterr().out
    genes = [make_tree("((a:1,b:1):1,(c:1,d:2):1,e:1);")] * 3
    assert get_app("mulrf_supertree", preset="accurate")(genes).get_node_matching_name("d").length


def test_the_app_returns_a_cogent3_tree_and_takes_copies_for_copies():
    with pytest.warns(InputWarning, match=r"'a.2' were taken as copies of 'a'"):
        tree = get_app("mulrf_supertree", seed=1)(trees())
    assert isinstance(tree, PhyloNode)
    assert tree.same_topology(make_tree(SPECIES_TREE))
    assert tree.params["mulrf_score"] == 2
    assert sorted(node.support for node in tree.nontips()) == [75, 100]


def test_the_app_composes():
    pipeline = read_forest() + get_app("mulrf_supertree") + to_newick()
    assert rf_distance(pipeline(GENES), SPECIES_TREE) == 0


def test_failed_inputs_are_not_dropped_silently():
    failed = NotCompleted("ERROR", "earlier", "no alignment", source="gene7")
    result = get_app("mulrf_supertree")([*trees(), failed])
    assert isinstance(result, NotCompleted)
    assert "1 of 5 gene trees failed" in result.message


def test_renamed_tips_under_species_rules():
    assert mulrf_score(SPECIES_TREE, trees(), species={s: s for s in "abcde"}) == 2
    assert mulrf_score(SPECIES_TREE, trees(GENES.replace("a", "g_a")), species_field="last") == 2
    distinct = mulrf_supertree(trees(), species={s: s for s in ["a.2", *"abcde"]})
    assert "a.2" in distinct.species


def test_renamed_tips_in_a_comparison():
    with pytest.warns(InputWarning, match="taken as copies"):
        assert rf_distance(make_tree("((a,b),(a,(c,d)));"), "((a,b),(c,d));") == 2
