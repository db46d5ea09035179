"""Trees in and out of DendroPy and Biopython."""

import io
import pickle
import warnings
from importlib.metadata import entry_points

import dendropy
import pytest
from Bio import Phylo
from dendropy.calculate import treecompare
from hypothesis import given, settings
from hypothesis import strategies as st

import mulrf_plugin
from cases import GENE_SCORES, GENES, ROOT, SPECIES_TREE, as_biopython, as_dendropy
from mulrf_plugin import (
    InputError,
    mulrf_assess,
    mulrf_score,
    mulrf_supertree,
    read_trees,
    simulate,
)


def test_the_entry_point_loads_the_plain_function():
    (found,) = entry_points(group="mulrf_plugin.methods", name="mulrf_supertree")
    assert found.load() is mulrf_supertree


def test_results_come_back_in_the_callers_library():
    assert isinstance(mulrf_supertree(GENES).tree, dendropy.Tree)
    assert isinstance(mulrf_supertree(as_dendropy(GENES)).tree, dendropy.Tree)
    assert isinstance(
        mulrf_supertree(Phylo.parse(io.StringIO(GENES), "newick")).tree, Phylo.BaseTree.Tree
    )


def test_treecompare_works_at_once():
    text = "((A_x,b),c,(d,e));" * 2 + "((A_x,c),b,(d,e));"
    trees = dendropy.TreeList.get(data=text, schema="newick")
    tree = mulrf_supertree(trees).tree
    assert tree.taxon_namespace is trees.taxon_namespace
    assert [treecompare.symmetric_difference(tree, gene) for gene in trees] == [0, 0, 2]


def test_one_seed_gives_one_result_however_the_trees_came():
    text = "\n".join(simulate(n_species=30, n_trees=8, lineage_sorting=60).gene_trees)
    text = text.replace("s1", "s_1")
    results = [
        mulrf_supertree(load(text), seed=3, bootstrap=5)
        for load in (str, as_dendropy, as_biopython)
    ]
    results += [mulrf_supertree(text, seed=3, bootstrap=5, threads=n) for n in (1, 2, 5)]
    assert len({r.newick().replace(" ", "_").replace("'", "") for r in results}) == 1


@pytest.mark.parametrize("load", [as_dendropy, as_biopython, read_trees])
def test_input_trees_are_not_changed(load):
    trees = load(GENES.replace("b)", "b)90"))
    before = pickle.dumps(trees)
    result = mulrf_supertree(trees, decompose=True, min_support=95, outgroup="a")
    assert result.tree is not None
    assert pickle.dumps(trees) == before


def test_values_reach_both_libraries():
    result = mulrf_assess(SPECIES_TREE, GENES)
    node = result.to_dendropy().find_node_with_taxon_label("a").parent_node
    assert node.label == "75"
    values = {"decisive": 4, "concordant": 3, "conflicting": 1, "unresolved": 0, "margin": 4}
    assert node.annotations.values_as_dict() == values | {"concordance": 75, "support": 75}
    assert result.to_biopython().common_ancestor("a", "b").confidence == 75


@pytest.mark.parametrize("library", ["dendropy", "biopython"])
def test_read_trees_keeps_everything(library):
    text = "[&R][&W 1/4]((a:0.5,a:1)0.95:2,(b_c[&&NHX:S=x],d)n1);"
    (tree,) = read_trees(text, library=library)
    assert tree.weight == 0.25
    if library == "dendropy":
        assert [leaf.taxon.label for leaf in tree.leaf_node_iter()] == ["a", "a", "b_c", "d"]
        assert [node.label for node in tree.internal_nodes()] == [None, "0.95", "n1"]
        assert (tree.is_rooted, tree.length()) == (True, 3.5)
    else:
        assert [leaf.name for leaf in tree.get_terminals()] == ["a", "a", "b_c", "d"]
        assert [(c.name, c.confidence) for c in tree.root] == [(None, 0.95), ("n1", None)]
        assert (tree.rooted, tree.total_branch_length()) == (True, 3.5)
    assert mulrf_assess(SPECIES_TREE, read_trees(GENES, library=library)).gene_scores == GENE_SCORES


@pytest.mark.parametrize("library", ["dendropy", "biopython"])
def test_deep_objects_and_their_results(library):
    labels = [f"s{n % 100}" for n in range(5000)]
    text = "".join(f"({label}," for label in labels[:-1]) + labels[-1] + ")" * 4999
    species_tree = mulrf_supertree(text).newick()
    assert mulrf_score(species_tree, read_trees(text, library=library)) == 4997 + 97 + 100

    distinct = "".join(f"(s{n}," for n in range(1500)) + "last" + ")" * 1500
    result = mulrf_supertree(read_trees(distinct, library=library), effort="quick")
    assert mulrf_score(result.tree, distinct) == 0
    assert mulrf_score(pickle.loads(pickle.dumps(result)).tree, distinct) == 0


def test_biopythons_nexus_quirks():
    text = "#NEXUS\nbegin trees; tree t = [&W 0.5] (('a b',c),(d,e));end;"
    result = mulrf_assess("((a_b,d),(c,e));", Phylo.parse(io.StringIO(text), "nexus"))
    assert result.score == 1


def test_a_nameless_leaf_is_refused():
    with pytest.raises(InputError, match="tree 2: a leaf has no name"):
        mulrf_supertree(as_biopython("(a,b,c);\n(a,,c);"))


LABELS = st.text("ab 1'\"()[]{}:;,=\\#/*<&é中\t\n", min_size=1, max_size=6)


@settings(max_examples=300)
@given(LABELS)
def test_any_label_survives_our_newick(label):
    labels = [label, "x y", "y'", "z"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        newick = mulrf_supertree("((0,1),(2,3));", species=lambda leaf: labels[int(leaf)]).newick()
    assert sorted(mulrf_supertree(newick).species) == sorted(labels)
    # The few that no spelling gets past both libraries' readers have a warning.
    if (
        label in ("(", ")", ",", ":", ";")
        or label[0] == "'"
        or "\\'" in label + "'"
        or "\n" in label
    ):
        assert "misreads" in str(caught[0].message)
        return
    from_dendropy = dendropy.Tree.get(data=newick, schema="newick").taxon_namespace.labels()
    from_biopython = [leaf.name for leaf in as_biopython(newick)[0].get_terminals()]
    assert sorted(from_dendropy) == sorted(from_biopython) == sorted(labels)


def test_results_pickle_whole():
    result = mulrf_supertree(
        as_biopython(GENES), bootstrap=4, species=lambda label: label, outgroup="e"
    )
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_dict(), copy.genes, copy.summary()) == (
        result.to_dict(),
        result.genes,
        result.summary(),
    )
    assert isinstance(copy.tree, Phylo.BaseTree.Tree)
    assert b"mulrf_plugin._" not in pickle.dumps(
        [result, result.branches, result.genes, InputError()]
    )


def test_a_result_stored_in_format_1_opens():
    result = pickle.loads((ROOT / "tests/stored/result-format-1.pickle").read_bytes())
    assert isinstance(result, mulrf_plugin.Result)
    assert (result.score, result.gene_scores, result.rooted) == (2, GENE_SCORES, True)
    assert mulrf_score(result.tree, GENES) == 2
    assert [gene.duplications for gene in result.genes] == [0, 1, 1, 0]
    assert result.to_dict()["settings"]["bootstrap"] == 4


def test_a_result_stored_in_format_3_opens():
    result = pickle.loads((ROOT / "tests/stored/result-format-3.pickle").read_bytes())
    assert (result.quartet_score, result.branches[0].f1, result.branches[0].f2) == (0.75, 3, 1)
    assert [gene.quartet_score for gene in result.genes] == [1, 1, 1, 0]
    assert result.summary().startswith("Read     4 gene trees")


def test_a_result_stored_in_format_2_opens():
    result = pickle.loads((ROOT / "tests/stored/result-format-2.pickle").read_bytes())
    assert result.newick() == "(e:1.8,(d:2,(c:3,(a:2,b:2)0.8599:1)0.8599:2):0.2);"
    assert (
        result.species_table[0][:4] == ("a", 3, 6, 2) and result.species_table[0].duplications == 3
    )
    assert [group.genes for group in result.orthologs] == [tuple("abcde")] * 3
    assert [branch.q1 for branch in result.branches] == [1, 1]


def test_a_result_stored_in_format_4_opens():
    result = pickle.loads((ROOT / "tests/stored/result-format-4.pickle").read_bytes())
    assert result.individuals and result.to_dict()["individuals"] is True
    assert (result.species_table[0].individuals, result.species_table[0].monophyly) == (2, 0.75)
    assert 0 < result.to_dict()["branches"][0]["p_polytomy"] < 1


def test_a_result_stored_in_format_5_opens():
    result = pickle.loads((ROOT / "tests/stored/result-format-5.pickle").read_bytes())
    assert result.history[0].genes == 72 and len(result.table("orthogroups")) > 100
    assert {row.name for row in result.hypotheses} >= {"Tincta", "Viridia"}
    assert result.outliers is not None and result.ages[0].node == "N0"
    assert "Gains, duplications" in result.methods()
