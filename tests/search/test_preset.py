"""The accurate preset, and the weighted quartets behind `refine`."""

import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from Bio import Phylo

from cases import GENES, SPECIES_TREE, as_biopython, as_dendropy, sides
from histories import YOUNG_GROUP, sampled_gene
from mulrf_plugin import (
    InputError,
    InputWarning,
    mulrf_assess,
    mulrf_score,
    mulrf_supertree,
    read_trees,
    rf_distance,
    simulate,
)

NOISY = simulate(n_species=25, n_trees=30, lineage_sorting=40, seed=3)
AB, AC = "((a,b),(c,d));", "((a,c),(b,d));"


def quartet(partner, support="", middle=1, outer=1):
    c, d = sorted({"b", "c", "d"} - {partner})
    return f"(a:{outer},{partner}:{outer},({c}:{outer},{d}:{outer}){support}:{middle});"


def partner_of_a(genes, **options):
    result = mulrf_supertree(genes, refine=True, **options)
    return next(name for name in "bcd" if rf_distance(result.tree, quartet(name)) == 0)


def test_the_preset_is_its_options_and_those_beside_it_win(mulrf, write):
    def settings(*flags):
        path = write("genes.nwk", GENES)
        found = json.loads(mulrf("infer", path, *flags, "--json", "-")[1])["settings"]
        return found["preset"], found["decompose"], found["refine"]

    assert settings() == settings("--preset", "paper") == ("paper", False, False)
    assert settings("--preset", "accurate") == ("accurate", True, True)
    assert settings("--no-refine", "--preset", "accurate") == ("accurate", True, False)
    given = mulrf_supertree(GENES, preset="accurate", decompose=False).to_dict()["settings"]
    assert (given["decompose"], given["refine"]) == (False, True)
    with pytest.raises(InputError, match="preset must be one of paper, accurate"):
        mulrf_supertree(GENES, preset="best")


def test_the_score_stays_the_mulrf_distance_and_a_given_tree_stays_as_it_is():
    result = mulrf_supertree(NOISY.gene_trees, preset="accurate")
    assert result.score == mulrf_score(result.tree, NOISY.gene_trees)
    wrong = "((a,e),c,(d,b));"
    assert rf_distance(mulrf_assess(wrong, GENES, preset="accurate").tree, wrong) == 0


@pytest.mark.parametrize(
    "doubtful",
    [
        quartet("c", support=30),
        quartet("c", support=100, middle=1e-6),
        quartet("c", support=100, middle=-1),
        quartet("c", middle=0.02),
        "(a,b,c,d);",
    ],
)
def test_one_sure_gene_outvotes_three_doubtful_ones(doubtful):
    assert partner_of_a([quartet("b", support=95)] + [doubtful] * 3) == "b"
    assert partner_of_a([quartet("b", support=95)] + [quartet("c", support=90)] * 3) == "c"


def test_tree_weights_and_least_support_reach_the_votes():
    genes = [quartet("b", 90)] + [quartet("c", 60)] * 3
    assert partner_of_a(genes) == "c"
    assert partner_of_a(genes, weights=[1e9, 1e8, 1e8, 1e8]) == "b"
    assert partner_of_a(genes, min_support=70) == "b"


@pytest.mark.parametrize("absurd", ["1e30", "1e300", "inf", "nan", "-5", "0"])
def test_an_absurd_length_spoils_nothing_else(absurd):
    genes = [quartet("b").replace("a:1", f"a:{absurd}"), quartet("b"), quartet("b"), quartet("c")]
    assert partner_of_a(genes, start=AC) == "b"
    assert partner_of_a([quartet("b", middle=absurd, outer=absurd)], start=AC) == "b"


def test_every_form_of_input_brings_its_lengths(write):
    text = "\n".join([quartet("b")] + [quartet("c", middle=0.02)] * 3)
    assert partner_of_a(re.sub(r":[\d.]+", "", text)) == "c"
    trees = read_trees(text)
    forms = [text, as_dendropy(text), as_biopython(text)]
    forms += [write(schema, trees.as_string(schema)) for schema in ("nexus", "nexml")]
    Phylo.write(as_biopython(text), write("x.xml", ""), "phyloxml")
    forms.append(forms[-1].with_name("x.xml"))
    if sys.version_info >= (3, 11):
        from cogent3 import make_tree

        forms.append([make_tree(tree) for tree in text.split()])
    found = [mulrf_supertree(form, refine=True).newick(supports=False) for form in forms]
    assert [rf_distance(tree, AB) for tree in found] == [0] * len(forms)


@pytest.mark.parametrize("unit", [1e-9, 1e3, 1e12])
def test_the_unit_of_length_changes_no_branch(unit):
    scaled = [
        re.sub(r":([^,)]+)", lambda found: f":{float(found[1]) * unit}", tree)
        for tree in NOISY.gene_trees
    ]
    found, expected = (mulrf_supertree(g, refine=True) for g in (scaled, NOISY.gene_trees))
    assert found.newick() == expected.newick()


@pytest.mark.parametrize(
    ("genes", "used"),
    [
        (AB, "all quartets weigh the same"),
        (quartet("b", 95), "supports (0 to 100) and branch lengths"),
        (quartet("b", 0.333) + quartet("b", 0.9), "supports (aBayes-like, 0 to 1) and"),
        (quartet("b", 0.9) + AB, "(0 to 1) in 1 of 2 trees and branch lengths in 1 of 2 trees"),
        (quartet("b", 0.9) + quartet("b", 90), "0 to 1 or 0 to 100, by tree"),
    ],
)
def test_the_summary_says_what_the_votes_used(genes, used):
    assert used in mulrf_supertree(genes, refine=True).summary()


def test_labels_that_are_no_supports_are_ignored_aloud():
    with pytest.warns(InputWarning, match="reach 750"):
        assert (
            "only by the gene trees' branch lengths"
            in mulrf_supertree(quartet("b", 750), refine=True).summary()
        )


def test_one_seed_gives_one_result_wherever_it_runs():
    def run(**where):
        options = {"bootstrap": 10, "searches": 2, "constraints": "s1,s2;", "seed": 4}
        return mulrf_supertree(NOISY.gene_trees, preset="accurate", **options, **where)

    local = run(threads=1)
    with ThreadPoolExecutor(2) as executor:
        others = [run(threads=5), run(executor=executor)]
    assert all(other.to_dict()["branches"] == local.to_dict()["branches"] for other in others)
    assert next(b for b in local.branches if b.species == ("s1", "s2")).bootstrap == 100


def test_replicates_resample_the_votes():
    genes = [quartet("b", 95)] + [quartet("c", 20)] * 3
    (branch,) = mulrf_supertree(genes, refine=True, bootstrap=400).branches
    # A replicate has the branch if it draws the first gene at all.
    assert branch.bootstrap == pytest.approx(100 * (1 - 0.75**4), abs=8)


def test_several_individuals_of_a_species():
    genes = ["(((a,a),(b,(a,b))),(c,c),((d,d),(e,e)));", "(((a,b),(a,b)),(c,c),(d,(e,(d,e))));"]
    result = mulrf_supertree(genes * 2, preset="accurate")
    assert set(sides(result)) == {frozenset("cde"), frozenset("de")}


def test_a_default_run_names_the_preset_when_duplications_hide_most_splits():
    doubled = f"({SPECIES_TREE[:-1]},{SPECIES_TREE[:-1]});"
    genes = [doubled] * 3 + [SPECIES_TREE]
    assert "duplications hide 75%" in mulrf_supertree(genes).summary()
    assert "preset='accurate'" in mulrf_supertree(genes).summary()
    quiet = [
        mulrf_supertree(genes, preset="accurate"),
        mulrf_supertree(GENES),
        mulrf_supertree(["(a,b,c,d,e);"] * 9 + ["((((a,a),(a,a)),b),c,(d,e));"]),
    ]
    assert not any("hide" in result.summary() for result in quiet)


def test_short_edges_are_doubted_unless_the_lengths_fill_the_range_down_to_zero():
    def is_trusted(genes):
        return "so short branches count in full" in mulrf_supertree(genes, refine=True).summary()

    def with_lengths(genes, change):
        return [re.sub(r"(?<=:)[\d.]+", lambda x: str(change(float(x[0]))), gene) for gene in genes]

    verdicts = []
    for seed in range(20):
        rng = Random(seed)
        genes = [sampled_gene(YOUNG_GROUP, lambda name: [name], rng) for _ in range(600)]
        verdicts.append(is_trusted(genes))
        assert not is_trusted(with_lengths(genes, lambda length: round(length * 10) / 10))
        assert not is_trusted(with_lengths(genes, lambda length: length + 0.03))
        assert not is_trusted(genes[:20])
    assert sum(verdicts) >= 18
