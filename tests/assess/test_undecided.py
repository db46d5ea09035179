"""Where the data cannot decide: terraces, polytomies, and votes that go in a circle."""

import warnings
from math import exp
from random import Random

import pytest

from cases import newick, sides
from histories import YOUNG_GROUP, sampled_gene, species_tree
from mulrf_plugin import InputError, InputWarning, mulrf_assess, mulrf_supertree, rf_distance
from scoring import posteriors

ONE_SHARED = ["(((a,b),c),(d,e),x);", "(((p,q),r),(s,t),x);"] * 30


def told(genes, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return mulrf_supertree(genes, **options), "\n".join(str(w.message) for w in caught)


def trailing(result):
    return [b for b in result.branches if b.q1 is not None and max(b.q2, b.q3) > b.q1 + 1e-5]


@pytest.mark.parametrize("preset", ["paper", "accurate"])
def test_blocks_that_barely_overlap_are_told_with_the_species_that_would_join_them(preset):
    with pytest.warns(InputWarning, match="overlap too little.*have these species") as caught:
        result = mulrf_supertree(ONE_SHARED, preset=preset)
    (message,) = (str(w.message) for w in caught if "terrace" in str(w.message))
    named = set(message.partition("together: ")[2].split("; or ")[0].replace("'", "").split(", "))
    assert len(named) == 4 and named & set("abcde") and named & set("pqrst")
    assert all((branch.posterior or 0) < 0.95 for branch in result.branches)


def test_a_branch_that_every_equal_tree_has_stays_sure():
    # Only the order in which x and y join is open.
    genes = ["((a,b),x,(c,(d,e)));", "((a,b),y,(c,(d,e)));"] * 30
    result, messages = told(genes, preset="accurate")
    assert "1 branch is not in all" in messages
    posterior = {"".join(sorted(side)): branch.posterior for side, branch in sides(result).items()}
    assert posterior["de"] == posterior["cde"] == posterior["cdexy"] == 1
    assert "terrace" not in told([*genes, "((a,x),(y,c));"], preset="accurate")[1]


def test_the_report_of_a_default_run_lowers_the_same_posteriors():
    default = mulrf_supertree(ONE_SHARED)
    assert (
        max(votes.posterior for votes in filter(None, default._record.families.evidence.quartets()))
        < 0.95
    )


def test_the_polytomy_test_is_a_chi_square_on_the_frequencies():
    genes = ["((a,b),(c,d));"] * 20 + ["((a,c),(b,d));"] * 6 + ["((a,d),(b,c));"] * 4
    (branch,) = mulrf_supertree(genes, preset="accurate").to_dict()["branches"]
    assert "attraction p_polytomy" in " ".join(branch)
    assert branch["p_polytomy"] == pytest.approx(exp(-(100 + 16 + 36) / 10 / 2), rel=1e-5)


@pytest.mark.parametrize("count", [3, 9])
def test_too_few_families_have_no_polytomy_test(count):
    (branch,) = mulrf_supertree(["((a,b),(c,d));"] * count, preset="accurate").branches
    assert (branch.f1, branch.p_polytomy) == (count, None)


def test_the_polytomy_test_keeps_its_level():
    star, values = (1, "a", "b", "c", "d"), []
    for seed in range(200):
        rng = Random(seed)
        genes = [sampled_gene(star, lambda name: [name], rng) for _ in range(60)]
        values.append(mulrf_supertree(genes, label="posterior").branches[0].p_polytomy)
    assert 3 <= sum(p < 0.05 for p in values) <= 18


def test_branches_of_lower_posterior_are_collapsed(mulrf, write):
    genes = ["((a,b),c,(d,e));"] * 11 + ["((a,c),b,(d,e));"] * 10
    whole = mulrf_supertree(genes, preset="accurate")
    weak = min(branch.posterior for branch in whole.branches)
    for limit, expected in [(weak, "((a,b),c,(d,e));"), (weak + 0.01, "(a,b,c,(d,e));")]:
        assert rf_distance(mulrf_supertree(genes, collapse_below=limit).tree, expected) == 0
        given = mulrf_assess(whole.newick(), genes, collapse_below=limit)
        assert rf_distance(given.tree, expected) == 0
    for keeping in ({"constraints": [["a", "b"]]}, {"outgroup": "a,b"}):
        assert len(mulrf_supertree(genes, collapse_below=0.9, **keeping).branches) == 2
    status, tree, summary = mulrf(
        "infer", write("genes.nwk", "".join(genes)), "--collapse-below", 0.9
    )
    assert (status, tree.count("("), "1 collapsed" in summary) == (0, 2, True)
    with pytest.raises(InputError, match="collapse_below"):
        mulrf_supertree(genes, collapse_below=95)


def test_either_the_own_pairing_leads_or_the_run_says_that_the_votes_go_in_a_circle():
    n_circles = 0
    for seed in range(200):
        rng = Random(seed)
        genes = [newick(species_tree(30, rng)) for _ in range(20)]
        result, messages = told(genes, preset="accurate", hybrids=False)
        assert bool(trailing(result)) == ("go in a circle" in messages)
        n_circles += bool(trailing(result))
    assert 0 < n_circles < 40


def test_a_branch_that_a_constraint_or_the_user_holds_is_no_circle():
    rng = Random(0)
    genes = [sampled_gene(YOUNG_GROUP, lambda name: [name], rng, 5) for _ in range(30)]
    result, messages = told(genes, preset="accurate", constraints=[["ash", "cedar"]])
    assert trailing(result) and "circle" not in messages
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert trailing(mulrf_assess(result.newick(), genes, preset="accurate"))
    assert not any("circle" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("name", ["one-shared", "two-shared"])
def test_the_terrace_cases(field_cases, name):
    folder = field_cases / "two-blocks-terrace"
    assert "overlap too little" in told(folder / f"{name}.nwk")[1]
    result, messages = told(folder / f"{name}.nwk", preset="accurate")
    found = posteriors(result.newick(), (folder / "true_species.nwk").read_text())
    assert "overlap too little" in messages and max(posterior for posterior, _ in found) < 0.95


@pytest.mark.parametrize("name", ["small", "large"])
def test_the_unsettled_cases(field_cases, name):
    result, messages = told(field_cases / f"unsettled-interchanges/{name}.nwk", preset="accurate")
    assert not trailing(result) or "go in a circle" in messages
