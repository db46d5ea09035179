"""Trees of ETE, toytree, scikit-bio and tskit, against the real libraries."""

import io
import pickle
import re
import sys
import types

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


@pytest.mark.parametrize(
    "library", ["dendropy", "biopython", "cogent3", "ete3", "ete4", "toytree", "skbio"]
)
def test_the_rooted_and_dated_preset_gives_its_tree_back_in_every_library(library):
    is_ours = library in ("dendropy", "biopython")
    trees = read_trees(GENES, library=library) if is_ours else [parse(library, t) for t in GENES]
    options = {"preset": "accurate", "root": "auto", "calibrations": {("amber", "sepia"): (10, 15)}}
    found, expected = (mulrf_supertree(given, **options) for given in (trees, GENES))
    assert (found.newick(), found.ages) == (expected.newick(), expected.ages)
    (back,), (written,) = read_trees(found.tree), read_trees(found.newick())
    assert type(found.tree) is type(trees[0]) and rf_distance(back, written) == 0
    assert back.length() == pytest.approx(written.length(), rel=1e-5)


@pytest.mark.parametrize("is_copied", [False, True])
def test_the_support_that_ete3_invents_is_none(is_copied):
    texts = ["(((a:1,b:2)100:2,(c:1,d:3):1)95:2,e:3,f:2);"] * 7
    texts += ["(((a:1,b:2)100:2,(c:1,e:3)30:1)95:2,d:3,f:2);"] * 6
    trees = [parse("ete3", text) for text in texts]
    trees = pickle.loads(pickle.dumps(trees)) if is_copied else trees
    found, expected = (mulrf_supertree(given, preset="accurate") for given in (trees, texts))
    assert found.newick() == expected.newick()


@pytest.mark.parametrize("way", ["text", "ete3", "toytree"])
@pytest.mark.parametrize("text", ["(((a,b),c),(d,e),f);", "((((a,b),c),(d,e)),f);"])
def test_filler_lengths_are_no_lengths(way, text):
    tree = re.sub(r"(?<=[a-f)])(?=[,)])", ":1", text) if way == "text" else parse(way, text)
    if way == "ete3":
        tree.set_outgroup("a")
    elif way == "toytree":
        tree = tree.root("a")
    with (
        pytest.warns(InputWarning, match="lengths are 1"),
        pytest.raises(InputError, match="dating"),
    ):
        mulrf_supertree([tree] * 5, outgroup="f", dated=True)


def test_another_version_of_a_library_harms_only_its_own_trees(monkeypatch):
    old = types.ModuleType("toytree")
    old.ToyTree = type("ToyTree", (), {})
    monkeypatch.setitem(sys.modules, "toytree", old)
    monkeypatch.delitem(sys.modules, "mulrf_plugin._trees.toytree_trees", raising=False)
    assert mulrf_supertree(GENES).species
    with pytest.raises(InputError, match="this version of toytree"):
        mulrf_supertree([old.ToyTree()])


def test_linked_trees_are_told_of_however_they_come():
    msprime = pytest.importorskip("msprime")
    model = {"sequence_length": 100, "recombination_rate": 0.1, "random_seed": 1}
    sequence = msprime.sim_ancestry(3, **model)
    for trees in (sequence, sequence.trees(), sequence.aslist()):
        assert any("neighbouring" in text for text in mulrf_supertree(trees).warnings)
    apart = mulrf_supertree([sequence.at(0), sequence.at(99)], preset="accurate", dated=True)
    assert apart.ages and not any("neighbouring" in text for text in apart.warnings)
    with pytest.raises(InputError, match="aslist"):
        mulrf_supertree(list(sequence.trees()))
