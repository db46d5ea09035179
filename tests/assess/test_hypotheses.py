"""Clades and trees that the user proposes, and the clades on which two trees differ."""

import json
import re
from random import Random

import dendropy
import pytest

from mulrf_plugin import (
    InputError,
    InputWarning,
    differing_clades,
    mulrf_assess,
    mulrf_supertree,
    simulate,
)
from rewriting import rewritten

TREE = "(((a,b),c),(d,e),((f,g),h));"
GENES = [TREE] * 30 + ["(((a,c),b),(d,e),((f,g),h));"] * 3 + ["(((b,c),a),(d,e),((f,g),h));"] * 2


def by_name(hypotheses, genes=GENES, **options):
    return {
        row.name: row for row in mulrf_supertree(genes, hypotheses=hypotheses, **options).hypotheses
    }


def test_the_families_for_and_against_are_counted_and_listed():
    result = mulrf_supertree(GENES, hypotheses="ab: a, b; ac: a, c;")
    held, lost = result.hypotheses
    assert held[:7] == ("ab", True, 1, 30, 5, (), ())
    assert (lost.holds, lost.rejected, lost.families_for, lost.families_against) == (
        False,
        True,
        3,
        32,
    )
    assert lost.intruders == ("b",) and lost.nodes == held.nodes
    rows = [row for row in result.table("hypothesis_families") if row["name"] == "ac"]
    assert sorted(row["tree"] for row in rows if row["vote"] == "for") == [31, 32, 33]
    assert "'ac' is rejected (p = " in result.summary() and "within it: 'b'" in result.summary()


def test_copies_vote_as_their_family():
    doubled = [f"({tree[:-1]},{tree[:-1]});" for tree in GENES]
    assert [row[:5] for row in by_name("a,b;", doubled, decompose=True).values()] == [
        ("a, b", True, 1, 30, 5)
    ]


def test_a_member_that_lies_elsewhere_strays():
    row = by_name({"x": ["a", "b", "c", "f"]})["x"]
    assert row.intruders == row.strays == ("f",) and row.rejected


def test_a_close_call_is_not_rejected():
    genes = GENES[:6] + GENES[30:33]
    assert not by_name("ac: a, c;", genes)["ac"].rejected


def test_a_forced_or_given_clade_holds_and_is_rejected():
    forced = by_name("ac: a, c;", constraints="a, c;", preset="accurate")["ac"]
    (given,) = mulrf_assess(GENES[30], GENES, hypotheses="ac: a, c;").hypotheses
    assert forced.holds and forced.rejected and given[:5] == forced[:5]


def test_the_root_decides_only_on_a_rooted_tree():
    assert by_name("x: d, e, f, g, h;")["x"].holds
    row = by_name("x: d, e, f, g, h;", outgroup="h")["x"]
    assert (row.holds, row.p_value) == (False, None) and row.intruders


def test_whole_and_partial_trees():
    text = f"true: {TREE}\nsome: ((a,c),(d,f));\nwrong: ((a,d),b,(f,g));\nthree: ((a,c),b);"
    rows = by_name(text, outgroup="h")
    assert [(row.holds, row.rejected) for row in rows.values()] == [(True, False)] * 2 + [
        (False, True)
    ] * 2
    assert len(rows["wrong"].intruders) == 1


@pytest.mark.parametrize(
    "given",
    [
        "x: a, b, c;",
        "# a comment\r\nx : a,\r\n  b, c;\r\n",
        "x: a b c",
        "x:\ta\tb\tc\n",
        "'x': (a,b,c);",
        "x: (\n(a:1,b:1,c:1)95:1,d,e,f,g,h)\n",
        "#NEXUS\nbegin trees; tree x = ((a,b,c),d,e,f,g,h); end;",
        {"x": {"a", "b", "c"}},
        {"x": "a, b, c"},
        {"x": dendropy.Tree.get(data="((a,b,c),d,e,f,g,h);", schema="newick")},
    ],
)
def test_the_ways_to_write_one(given, write):
    source = write("h.txt", given) if isinstance(given, str) else given
    assert by_name(source)["x"][:5] == ("x", True, 1, 35, 0)


def test_a_group_stands_for_its_species():
    samples = {"species": list("abcdefgh"), "group": list("AAABBCCC")}
    rows = by_name("x: A, B; y: ((A,d),e,C);", samples=samples)
    assert rows["x"].species == tuple("abcde") and rows["x"].holds and rows["y"].rejected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x: a, b;\ny: a, zz;", "line 2 names species that are in no gene tree: 'zz'"),
        ("x: a, b;\nx: a, c;", "several hypotheses are called 'x'"),
        ("x: ((a,b),(c,d);", "line 1"),
        ("x: ((a,b),c);", "no internal branch"),
        ("x: ((a,b),(c,a),d,e);", "'a' in several places"),
        ("x: ;", "has no species"),
        ("# nothing", "has none"),
    ],
)
def test_faults_are_named(text, words, write):
    with pytest.raises(InputError, match=words):
        by_name(write("h.txt", text))


def test_a_published_tree_may_have_more_species():
    with pytest.warns(InputWarning, match="left out 1 name"):
        assert by_name(TREE.replace("h", "(h,yew)"))["tree 1"].holds


def test_true_clades_are_seldom_rejected_though_many_are_missed():
    rows = []
    for seed in range(40):
        truth = simulate(n_species=15, n_trees=40, lineage_sorting=150, seed=seed)
        clades = [b.species for b in mulrf_assess(truth.species_tree, truth.gene_trees).branches]
        rows += by_name(dict(enumerate(clades)), truth.gene_trees, preset="accurate").values()
    assert sum(not row.holds for row in rows) > 0.1 * len(rows)
    assert sum(row.rejected for row in rows) <= 0.01 * len(rows)


@pytest.mark.parametrize("seed", range(5))
def test_the_verdicts_depend_on_neither_order_nor_names(seed):
    rng, genes = (
        Random(seed),
        list(simulate(n_species=14, n_trees=60, lineage_sorting=30, seed=seed).gene_trees),
    )
    others, names = rewritten(genes, rng)
    groups = {str(at): rng.sample(sorted(names), 4) for at in range(8)}
    first = by_name(groups, genes, preset="accurate")
    second = by_name(
        {k: [names[s] for s in v] for k, v in groups.items()}, others, preset="accurate"
    )
    for a, b in zip(first.values(), second.values(), strict=True):
        assert a[:5] == b[:5] and {names[s] for s in a.intruders} == set(b.intruders)


def test_every_genus_of_the_frogs_gets_a_verdict(accuracy_sets):
    frogs = accuracy_sets / "published/frogs"
    result = mulrf_supertree(f"{frogs}.nwk.xz", samples=f"{frogs}.samples.csv", preset="accurate")
    rows = {row.name: row for row in result.hypotheses if row.grouping == "Genus"}
    assert rows.keys() == {re.split("_", name)[0] for name in result.species}
    assert rows["Oreophryne"].holds and rows["Austrochaperina"].rejected


def test_compare_lists_the_clades_that_differ(mulrf, write, tmp_path):
    first, second = "(((a,b)90,c)80,(d,e)70,(f,x));", "(((a,c)0.6,b)1,d,e,f);"
    assert [tuple(row) for row in differing_clades(first, second)] == [
        (1, ("a", "b"), 90, True, 0.6),
        (1, ("d", "e"), 70, False, None),
        (2, ("a", "c"), 0.6, True, 90),
    ]
    _, output, messages = mulrf(
        "compare", write("a", first), write("b", second), "--json", tmp_path / "j"
    )
    assert output.startswith("rf\t3\n") and "'a', 'b' (support 90; against it 0.6)" in messages
    assert json.loads((tmp_path / "j").read_text())["clades"][2]["species"] == ["a", "c"]
