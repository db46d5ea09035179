"""Trees of ETE, toytree, scikit-bio and tskit, against the real libraries."""

import io
import pickle
import re

import pytest

from cases import ROOT
from mulrf_plugin import (
    InputError,
    InputWarning,
    mulrf_assess,
    mulrf_score,
    mulrf_supertree,
    read_trees,
    rf_distance,
)

GENES = (ROOT / "examples/families.nwk").read_text().splitlines()[:30]


def parse(library, text, has_names=False):
    """Internal labels are read as supports, unless the tree `has_names`."""
    module = pytest.importorskip(library)
    if library == "skbio":
        return module.TreeNode.read(io.StringIO(text))
    if library == "toytree":
        return module.tree(text, feature_prefix="&&NHX:", feature_delim=":")
    if library == "cogent3":
        return module.make_tree(text)
    return module.Tree(text, **{"format" if library == "ete3" else "parser": int(has_names)})


def as_text(tree):
    return str(tree) if hasattr(tree, "tips") else tree.write()


libraries = pytest.mark.parametrize("library", ["ete3", "ete4", "toytree", "skbio"])


@libraries
def test_objects_give_the_result_of_their_text_and_get_it_back_in_their_library(library):
    trees = [parse(library, text) for text in GENES]
    before = list(map(as_text, trees))
    found, expected = (
        mulrf_supertree(given, preset="accurate", root="auto") for given in (trees, GENES)
    )
    assert found.newick() == expected.newick()
    assert list(map(as_text, trees)) == before
    for tree in (found.tree, pickle.loads(pickle.dumps(found)).tree):
        assert type(tree) is type(trees[0])
        again = mulrf_assess(tree, GENES, preset="accurate")
        assert again.rooted and again.score == found.score


@libraries
def test_the_tree_has_its_lengths_supports_and_annotations(library):
    result = mulrf_supertree([parse(library, text) for text in GENES], preset="accurate")
    (built,), (written,) = (read_trees(tree) for tree in (result.tree, result.newick()))
    assert built.length() == pytest.approx(written.length(), rel=1e-5)
    inner = [n for n in getattr(result.tree, "treenode", result.tree).traverse() if n.children]
    posteriors = sorted(branch.posterior for branch in result.branches)
    features = [node.props if library == "ete4" else vars(node) for node in inner]
    labelled = [
        n.support for n, values in zip(inner, features, strict=True) if "posterior" in values
    ]
    assert sorted(labelled) == posteriors


@libraries
def test_the_ones_that_a_library_fills_in_are_no_lengths_or_supports(library):
    trees = [parse(library, "((a,b),(c,d),e);")] * 3
    summary = mulrf_supertree(trees, preset="accurate").summary()
    assert summary == mulrf_supertree(["((a,b),(c,d),e);"] * 3, preset="accurate").summary()


@pytest.mark.parametrize("library", ["ete3", "ete4", "toytree"])
def test_features_give_the_species(library):
    text = re.sub(r"(\w)(\d)", r"g\1\2:1[&&NHX:S=\1]", "((a1,b1),(c1,d1),(a2,b2));")
    assert mulrf_supertree(parse(library, text, has_names=True)).species == list("abcd")


@pytest.mark.parametrize("library", ["ete3", "ete4", "toytree", "skbio", "cogent3"])
def test_a_part_of_a_compound_label_is_chosen_as_in_a_file(library):
    text = "((a,b)10/90,(c,d)90/10,(e,f)90/20);"
    for part in ("part-1", "part-2"):
        found, expected = (
            mulrf_assess("((a,b),(c,d),(e,f));", [given], supports=part, min_support=50)
            for given in (parse(library, text, has_names=True), text)
        )
        assert found.branches == expected.branches
        assert [b.concordant for b in found.branches].count(1) == (2 if part == "part-1" else 1)


@pytest.mark.parametrize("library", ["dendropy", "biopython"])
@pytest.mark.parametrize("written", ["{}", ":1[{}]", ":1[&&NHX:B={}]", '[&support="{}"]'])
def test_a_part_is_chosen_in_comments_too(library, written):
    text = "((a,b){},(c,d){},(e,f));".format(*map(written.format, ("10/90/40", "90/10/45")))
    for part, kept in (("part-1", "cd"), ("part-2", "ab")):
        trees = read_trees(text, library=library)
        result = mulrf_assess("((a,b),(c,d),(e,f));", trees, supports=part, min_support=50)
        assert {"".join(b.species) for b in result.branches if b.concordant} == {kept, "ef"}


@pytest.fixture
def sequence():
    msprime = pytest.importorskip("msprime")
    tree = "(((ash:500,birch:500):500,cedar:1000):500,(elm:700,fir:700):800);"
    return msprime.sim_ancestry(
        dict.fromkeys(["ash", "birch", "cedar", "elm", "fir"], 2),
        demography=msprime.Demography.from_species_tree(tree, 100),
        sequence_length=1000,
        recombination_rate=2e-5,
        random_seed=1,
    )


def test_a_tree_sequences_populations_are_its_species(sequence):
    with pytest.warns(InputWarning, match="supports will be too high"):
        result = mulrf_supertree(sequence, preset="accurate")
    assert rf_distance(result, "((ash,birch),cedar,(elm,fir));") == 0
    assert result.individuals and len(result.genes) == sequence.num_trees > 20
    assert result.terminal_lengths["ash"] == pytest.approx(500, rel=0.3)
    assert type(result.tree).__module__.startswith("dendropy")


def test_a_tree_sequence_gives_what_its_newick_gives(sequence):
    samples = {f"P{population}": sequence.samples(population) for population in range(5)}
    by_name = {species: [f"n{node}" for node in nodes] for species, nodes in samples.items()}
    texts = [tree.as_newick() for tree in sequence.trees()]
    expected = mulrf_supertree(texts, species=by_name, lengths=True)
    for source, species in ((sequence, samples), (sequence.aslist(), by_name)):
        found = mulrf_supertree(source, species=species, lengths=True)
        assert (found.gene_scores, rf_distance(found, expected)) == (expected.gene_scores, 0)
        assert found.terminal_lengths == pytest.approx(expected.terminal_lengths, rel=0.02)


def test_gaps_are_told_of_and_a_genealogy_with_several_roots_is_refused(sequence):
    with pytest.warns(InputWarning, match="passed over 2 stretches"):
        mulrf_score("((ash,birch),cedar,(elm,fir));", sequence.keep_intervals([[100, 900]]))
    with pytest.raises(InputError, match=r"tree 1: the genealogy has \d+ roots"):
        mulrf_supertree(sequence.decapitate(600))
