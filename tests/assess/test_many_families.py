"""What must hold as the families grow: consistent votes, honest posteriors, plain frequencies."""

import csv
import json
import math
import pickle
import warnings
from random import Random

import pytest

from cases import newick
from histories import coalesced
from mulrf_plugin import InputWarning, mulrf_assess, mulrf_supertree, rf_distance

AB = "((a,b),(c,d));"


def radiation(name):
    pairs = [(0.001, [(0, f"{name}{n}"), (0, f"{name}{n + 1}")]) for n in (1, 3)]
    return 0.01, pairs


@pytest.fixture(scope="module")
def short_branch():
    """A branch of 0.02 coalescent units, between two lone species and two radiations."""
    tree = math.inf, [(0.01, [(0.02, [radiation("a"), (0, "b")]), radiation("c")]), (0, "d")]
    rng = Random(1)
    genes = "".join(newick(coalesced(tree, rng)[0]) for _ in range(20_000))
    result = mulrf_assess("((((a1,a2),(a3,a4)),b),((c1,c2),(c3,c4)),d);", genes, label="posterior")
    return next(branch for branch in result.branches if len(branch.species) == 5)


def test_the_true_pairing_wins_on_a_short_branch_under_heavy_lineage_sorting(short_branch):
    assert short_branch.q1 > max(short_branch.q2, short_branch.q3)
    assert short_branch.posterior > 0.95


def test_the_frequencies_are_those_of_the_coalescent(short_branch):
    discordant = 20_000 * math.exp(-0.02) / 3
    found = (short_branch.f1, short_branch.f2, short_branch.f3)
    assert found == pytest.approx((20_000 - 2 * discordant, discordant, discordant), rel=0.015)


def test_frequencies_count_families_whatever_their_supports_lengths_and_copies():
    doubled = "(((a,c),(b,d)),((a,c),(b,d)));"
    genes = ["((a:1,b:1)99:9,c:1,d:1);"] * 2 + ["((a:9,d:9)20:1,b:9,c:9);", doubled, "(a,b,c);"]
    result = mulrf_assess(AB, genes, preset="accurate")
    (branch,) = result.branches
    assert (branch.f1, branch.f2, branch.f3) == pytest.approx((2, 1, 1))
    assert branch.q3 < 0.05
    assert [gene.quartet_score for gene in result.genes] == [1, 1, 0, 0, None]
    assert result.quartet_score == 0.5
    weighted = mulrf_assess(AB, genes, preset="accurate", weights=[3, 3, 2, 0, 1])
    assert (weighted.branches[0].f1, weighted.quartet_score) == (6, 0.75)
    samples = mulrf_assess(
        AB, ["".join(genes[:3]), genes[0]], preset="accurate", family_per_file=True
    )
    assert samples.branches[0].f1 == pytest.approx(5 / 3, abs=1e-4)


def test_only_a_given_trees_own_branches_count_toward_its_quartet_score():
    genes = ["((a,b),c,(d,e));", "((a,c),b,(d,e));"]
    assert mulrf_assess("(a,b,c,(d,e));", genes, label="posterior").quartet_score == 1


def test_frequencies_and_scores_reach_the_tables_the_json_and_the_pickle(mulrf, write):
    genes = [AB, AB, AB, "((a,c),(b,d));"]
    command = ("infer", write("genes.nwk", "\n".join(genes)), "--preset", "accurate")

    def table(flag):
        return list(csv.DictReader(mulrf(*command, flag, "-")[1].splitlines(), delimiter="\t"))

    assert [table("--branch-table")[0][name] for name in ("f1", "f2", "f3")] == ["3", "1", "0"]
    assert [row["quartet_score"] for row in table("--gene-table")] == ["1", "1", "1", "0"]
    assert json.loads(mulrf(*command, "--json", "-")[1])["quartet_score"] == 0.75
    result = mulrf_supertree(genes, preset="accurate")
    copy, row = pickle.loads(pickle.dumps([result, result.genes[0]]))
    assert (copy.quartet_score, copy.branches[0].f1, copy.genes[3].quartet_score) == (0.75, 3, 0)
    assert row.quartet_score == row._replace(name="x").quartet_score == 1
    assert mulrf_supertree(genes).quartet_score is None


def quartets(partner, outer, count):
    c, d = sorted({"b", "c", "d"} - {partner})
    return [f"(a:{outer},{partner}:{outer},({c}:{outer},{d}:{outer})100:1);"] * count


def test_a_branch_that_only_long_quartets_support_is_doubted_aloud():
    def attracted(long, short):
        genes = [
            gene
            for outer, counts in ((4, long), (0.1, short))
            for partner, count in zip("bcd", counts, strict=True)
            for gene in quartets(partner, outer, count)
        ]
        result = mulrf_assess(AB, genes, label="posterior")
        return result.branches[0]

    with pytest.warns(
        InputWarning, match="long branches may be attracting.*the branch to '[ac]', '[bd]'"
    ):
        branch = attracted(long=(700, 100, 100), short=(100, 300, 300))
    assert branch.q1 > 0.4 and branch.posterior < 0.5 < branch.attraction
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert attracted(long=(100, 200, 200), short=(900, 100, 100)).posterior == 1


def test_a_draw_of_the_families_decides_no_close_branch_and_misses_no_heavy_family():
    ac = "((a,c),(b,d));"
    for lead in range(1, 6):
        genes = [AB] * 2000 + [ac] * (2000 + lead)
        Random(lead).shuffle(genes)
        assert rf_distance(mulrf_supertree(genes, preset="accurate", start=AB), ac) == 0
        weights = [1] * 6000
        weights[lead] = 10_000
        genes = [ac if weight > 1 else AB for weight in weights]
        assert rf_distance(mulrf_supertree(genes, preset="accurate", weights=weights), ac) == 0


def test_a_few_families_with_duplications_root_the_tree_among_thousands_without():
    clade = "((a,b),c)"
    plain, duplicated = f"({clade},d,e);", f"((({clade},d),({clade},d)),e);"
    few, many = (
        mulrf_supertree([duplicated] * 20 + [plain] * n, preset="accurate", root="auto")
        for n in (1000, 20_000)
    )
    assert few.root_support > 0.9 and many.root_support == pytest.approx(few.root_support, abs=0.02)
