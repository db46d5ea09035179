"""Branch support, rooting, tables and the figure."""

import csv
from xml.etree import ElementTree

import pytest

from cases import GENES, SPECIES_TREE, sides
from mulrf_plugin import (
    Branch,
    InputError,
    InputWarning,
    mulrf_assess,
    mulrf_score,
    mulrf_supertree,
    simulate,
)

TIED = "((a,b),c,(d,e));((a,c),b,(d,e));"


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_counts_and_margins():
    # The fifth gene has a on both sides of every edge but one, so it leaves ab|cde unresolved.
    result = mulrf_assess(SPECIES_TREE, GENES + "((a,b),(a,c),(d,e));")
    assert result.branches == [
        Branch(("a", "b"), 5, 3, 1, 1, 60, 4, None),
        Branch(("d", "e"), 4, 4, 0, 0, 100, 8, None),
    ]
    assert result.newick() == "((a,b)60,c,(d,e)100);"


def test_collapse_removes_branches_without_margin():
    assert "1 of 2 branches with no margin" in mulrf_supertree(TIED).summary()
    result = mulrf_supertree(TIED, collapse=True, outgroup="e")
    assert [branch.species for branch in result.branches] == [("d", "e")]
    assert result.score == mulrf_score(result.tree, TIED) == 2


def test_the_bootstrap_resamples_families():
    # Of three draws, at least two are of the two agreeing genes with probability 20/27.
    result = mulrf_supertree(TIED + "((a,b),c,(d,e));", bootstrap=500)
    branches = sides(result)
    assert branches[frozenset("de")].bootstrap == 100
    assert branches[frozenset("cde")].bootstrap == pytest.approx(100 * 20 / 27, abs=6)
    assert f"){branches[frozenset('cde')].bootstrap:g}" in result.newick()


@pytest.mark.parametrize("refine", [False, True])
def test_the_bootstrap_does_not_support_what_the_data_leave_open(refine):
    result = mulrf_supertree(["((a,b),c,d,e,f);"] * 5, bootstrap=50, refine=refine)
    assert sorted(branch.bootstrap for branch in result.branches) == [0, 0, 100]
    unlinked = mulrf_supertree([SPECIES_TREE] * 5 + ["(x,y);"], bootstrap=50, refine=refine)
    assert sides(unlinked)[frozenset("xy")].bootstrap == 0


@pytest.mark.parametrize("outgroup", ["a", "d,e", ["a", "b", "c"], "c"])
def test_supports_stay_on_their_branches_when_rooted(outgroup):
    rooted = mulrf_supertree(GENES, outgroup=outgroup)
    assert sides(rooted) == sides(mulrf_supertree(GENES))
    halves = [{leaf.name for leaf in half.get_terminals()} for half in rooted.to_biopython().root]
    assert len(halves) == 2
    assert set(outgroup) - {","} in halves
    assert rooted.tree.is_rooted


def test_an_outgroup_must_be_a_known_clade():
    with pytest.raises(InputError, match=r"'a', 'c' is not a clade.*also has 'b'"):
        mulrf_supertree(GENES, outgroup="a,c")
    with pytest.raises(InputError, match="in no gene tree: 'x'"):
        mulrf_supertree(GENES, outgroup="x")


def test_duplications_find_the_true_root():
    truth = simulate(
        n_species=12, n_trees=200, condition="dl", duplication_rate=0.006, max_missing=0
    )
    found = mulrf_supertree(truth.gene_trees, root="dup-loss").to_biopython()
    assessed = mulrf_assess(truth.species_tree, truth.gene_trees).to_biopython()
    halves = [
        {frozenset(x.name for x in half.get_terminals()) for half in t.root}
        for t in (found, assessed)
    ]
    assert halves[0] == halves[1]
    with pytest.warns(InputWarning, match="do not decide the root"):
        mulrf_supertree(SPECIES_TREE, root="dup-loss")


def test_the_gene_table(write, tmp_path):
    result = mulrf_assess("((a,b),(c,(d,e)));", write("genes.nwk", GENES), weights=[1, 1, 2, 1])
    result.write_gene_table(tmp_path / "genes.tsv")
    rows = table(tmp_path / "genes.tsv")
    assert rows[2].pop("source").endswith("genes.nwk")
    assert list(rows[2].values()) == ["3", "NA", "5", "5", "2", "2", "0.5", "1", "4"]
    assert (rows[1]["leaves"], rows[1]["duplications"], rows[1]["losses"]) == ("6", "1", "0")
    with pytest.raises(InputError, match="is an input"):
        result.write_gene_table(tmp_path / "genes.nwk")


def test_a_tree_with_polytomies_is_assessed_as_far_as_is_defined():
    result = mulrf_assess("((a,b),c,d,e);", GENES)
    assert result.branches == [Branch(("a", "b"), 4, 3, 1, 0, 75, None, None)]
    assert result.genes[0].duplications is None


HOSTILE = {"a": "=1+1", "b": 'tab\t"x",y', "c": "<script>&", "d": "$x_1$", "e": "\\frac{"}


def test_names_stay_text_in_tables(tmp_path):
    mulrf_supertree(GENES, species=HOSTILE).write_branch_table(tmp_path / "branches.tsv")
    assert {row["species"] for row in table(tmp_path / "branches.tsv")} == {
        "'=1+1','tab\t\"x\",y'",
        "$x_1$,'\\frac{'",
    }
    mulrf_supertree(GENES.replace("a", "@a")).write_branch_table(tmp_path / "branches.tsv")
    assert "'@a,b" in {row["species"] for row in table(tmp_path / "branches.tsv")}


def test_names_stay_text_in_figures(tmp_path):
    result = mulrf_supertree(GENES, species=HOSTILE)
    result.plot(tmp_path / "tree.svg")
    texts = {node.text for node in ElementTree.parse(tmp_path / "tree.svg").iter()}
    assert {"<script>&", "$x_1$", "\\frac{", "75", "concordant"} <= texts
    assert "<script>" not in result._repr_html_()


@pytest.mark.parametrize(("name", "mark"), [("t.png", b"\x89PNG"), ("t.PDF", b"%PDF")])
def test_figure_formats(tmp_path, name, mark):
    figure = mulrf_supertree(GENES).plot(tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(mark)
    bars = figure.axes[0].collections[1].get_paths()
    branches = figure.axes[0].collections[0].get_paths()
    step = min(branch.get_extents().width for branch in branches)
    widths = sorted(round(bar.get_extents().width / step / 0.76, 2) for bar in bars)
    assert widths == [0, 0, 0, 0.25, 0.75, 1]
