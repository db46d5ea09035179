"""Faulty genes."""

import re
from random import Random

import pytest

from mulrf_plugin import InputWarning, mulrf_supertree, simulate
from rewriting import rewritten

# The outgroup o and the species f evolve fast.
TREE = "(((a:1,b:1):1,(c:1,d:1):1):2,(((e:1,f:9):1,g:2):1,(h:1,i:1):2):1,o:30);"
FAULTY = {
    ("b", "long", None): TREE.replace("b:1", "b:60"),
    ("h", "identical", "a"): TREE.replace("(h:1,i:1):2", "i:3").replace("a:1", "(a:0,h:0):1"),
    ("i", "misplaced", "c"): TREE.replace("(h:1,i:1):2", "h:3").replace("c:1", "(c:0.5,i:1):0.5"),
}


def noisy(tree, rng):
    rate = rng.lognormvariate(0, 0.7) / 50
    return re.sub(
        r":([\d.]+)", lambda m: f":{float(m[1]) * rate * rng.gammavariate(20, 0.05):.6f}", tree
    )


def families(seed=0, n_clean=200):
    rng = Random(seed)
    # An edge of about one change shows how long the genes are.
    trees = (
        tree.replace("d:1)", "(d:0.05,d:0.05):1)") for tree in [*FAULTY.values(), *[TREE] * n_clean]
    )
    return [noisy(tree, rng) for tree in trees]


def named(trees):
    return [re.sub(r"([a-o]):", rf"\1_g{number}:", tree) for number, tree in enumerate(trees, 1)]


@pytest.mark.parametrize("seed", range(5))
def test_each_fault_is_listed_and_fast_species_are_not(seed):
    result = mulrf_supertree(named(families(seed)), species_field=1, outliers=True)
    assert result.outliers == [(at, f"{row[0]}_g{at}", *row) for at, row in enumerate(FAULTY, 1)]
    assert [row["species"] for row in result.table("species") if row["outliers"]] == list("bhi")
    assert "3 genes in 3 trees seem faulty" in result.summary()


def test_cleaned_trees_lack_just_those_and_keep_their_names(mulrf, write, tmp_path):
    genes, cleaned = named(families()), tmp_path / "cleaned.nwk"
    path = write("genes.nwk", "\n".join(genes))
    flags = ("--species-field", 1, "--preset", "accurate")
    assert (
        mulrf("infer", path, *flags, "--cleaned-genes", cleaned)[1]
        == mulrf("infer", path, *flags)[1]
    )
    labels = [
        [set(re.findall(r"\w_g\d+", tree)) for tree in trees]
        for trees in (genes, cleaned.read_text().split())
    ]
    assert [gene for before, after in zip(*labels, strict=True) for gene in before ^ after] == [
        "b_g1",
        "h_g2",
        "i_g3",
    ]
    assert mulrf_supertree(cleaned, species_field=1, outliers=True).outliers == []


def test_the_preset_speaks_only_of_many():
    few = mulrf_supertree(families(), preset="accurate")
    assert len(few.outliers) == 3 and "faulty" not in few.summary()
    many = families() + [tree for seed in range(1, 5) for tree in families(seed, 0)]
    assert "15 genes in 15 trees seem faulty" in mulrf_supertree(many, preset="accurate").summary()


def test_a_hybrids_genes_and_lone_old_copies_are_no_faults():
    rng, moved = Random(0), FAULTY["i", "misplaced", "c"]
    old_copy = TREE.replace("o:30", "(o:27,a:7):3")
    genes = [noisy(tree, rng) for tree in [TREE] * 150 + [moved] * 50 + [old_copy] * 2]
    assert mulrf_supertree(genes, outliers=True).outliers == []


def test_a_wild_branch_may_lead_to_a_clade():
    genes = [TREE.replace("d:1):1):2", "d:1):1):900"), *families()[3:]]
    assert [row[:3] for row in mulrf_supertree(genes, outliers=True).outliers] == [
        (1, s, s) for s in "abcd"
    ]


def test_clean_simulations_have_next_to_none():
    n_listed = n_leaves = 0
    for seed in range(20):
        genes = simulate(
            n_species=20, n_trees=60, condition="dl", lineage_sorting=20, seed=seed
        ).gene_trees
        result = mulrf_supertree(genes, outliers=True)
        n_listed, n_leaves = (
            n_listed + len(result.outliers),
            n_leaves + result.to_dict()["n_leaves"],
        )
    assert n_listed <= 0.003 * n_leaves


def test_the_list_depends_on_neither_order_nor_names():
    others, names = rewritten(families(), Random(1))
    found = {row[2:] for row in mulrf_supertree(others, outliers=True).outliers}
    assert found == {(names[species], kind, names.get(near)) for species, kind, near in FAULTY}


def test_without_lengths_it_says_so():
    bare = re.sub(r":[\d.]+", "", "\n".join(families()))
    with pytest.warns(InputWarning, match="only in gene trees with branch lengths"):
        assert mulrf_supertree(bare, outliers=True).outliers == []
    assert mulrf_supertree(bare, preset="accurate").outliers is None
