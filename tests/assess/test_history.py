"""Gains, duplications, losses and transfers on the branches."""

import csv
import gzip
import pickle
import random
import re
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from histories_of_families import errors, stored_truth
from mulrf_plugin import InputError, Result, mulrf_assess, mulrf_supertree, simulate

TREE = "(((a,b),(c,d)),((e,f),g));"
WHOLE = "(((a,b),(c,d)),((e,f),g))"
GENE = r"\b[a-z]\b"


def named(trees):
    """Each leaf gets a number of its own."""
    numbers = iter(range(10**6))
    return [re.sub(GENE, lambda leaf: f"{leaf[0]}_{next(numbers)}", tree) for tree in trees]


def run(trees, tree=TREE, **more):
    return mulrf_assess(tree, named(trees), species_field=1, history=True, **more)


def events_of(result, tree):
    kinds = ("gains", "duplications", "losses", "transfers")
    rows = (row for row in result.family_history if row.tree == tree)
    return {("".join(r.species), k): getattr(r, k) for r in rows for k in kinds if getattr(r, k)}


@pytest.mark.parametrize(
    ("family", "expected"),
    [
        ("((a,b),(c,d));", {("abcd", "gains"): 1}),
        ("(((a,b),(a,b)),(c,d));", {("abcd", "gains"): 1, ("ab", "duplications"): 1}),
        ("((a,c),(b,(d,d)));", {("abcd", "gains"): 1, ("d", "duplications"): 1}),
        ("((a,b),((e,f),g));", {("abcdefg", "gains"): 1, ("cd", "losses"): 1}),
        (
            "((((a,b),(c,d)),((a,b),c)),((e,f),g));",
            {("abcdefg", "gains"): 1, ("abcd", "duplications"): 1, ("d", "losses"): 1},
        ),
        ("(g,g);", {("g", "gains"): 1, ("g", "duplications"): 1}),
    ],
)
def test_plain_histories(family, expected):
    assert events_of(run([family, "((a,a),(b,c));", *[WHOLE + ";"] * 5]), 1) == expected


def random_tree(leaves, rng):
    leaves = list(leaves)
    while len(leaves) > 1:
        rng.shuffle(leaves)
        size = min(len(leaves), rng.choice([2, 2, 2, 3]))
        leaves = [f"({','.join(leaves[:size])})", *leaves[size:]]
    return leaves[0] + ";"


FAMILIES = st.lists(st.text("abcdefg", min_size=2, max_size=25), min_size=1, max_size=12)


@settings(max_examples=60)
@given(FAMILIES, st.randoms(use_true_random=False), st.sampled_from([TREE, "((a,b,c,d),(e,f,g));"]))
def test_the_books_balance_and_all_outputs_tell_one_history(families, rng, tree):
    trees = [random_tree(family, rng) for family in [*families, "abcdefg"]]
    result = run(trees, tree, orthogroups=True, rooted_genes=True, orthologs=True)
    rows = result.history
    for row in rows:
        above = [r for r in rows if set(r.species) > set(row.species)]
        entering = min(above, key=lambda r: len(r.species)).genes if above else 0
        assert row.genes == entering + row.gains + row.duplications + row.transfers - row.losses
        if len(row.species) == 1:
            assert row.genes - row.missed == "".join(trees).count(row.species[0])
        for kind in ("gains", "duplications", "losses", "transfers", "missed"):
            of_families = (getattr(r, kind) for r in result.family_history if r.node == row.node)
            assert getattr(row, kind) == sum(of_families)
    assert sum(row.gains for row in rows) == len(trees)
    assert "".join(result.rooted_genes).count("D=Y") <= sum(row.duplications for row in rows)
    assert all(len(set(group.species)) == len(group.species) for group in result.orthologs)
    placed = Counter(
        (row["HOG"].partition(".")[0], gene)
        for row in result.table("orthogroups")
        for species in "abcdefg"
        for gene in filter(None, row[species].split(", "))
    )
    assert set(placed.values()) == {1}


def test_orthogroups_part_at_the_duplications_before_each_node():
    result = run(["((((a,b),(c,d)),((a,b),(c,d))),((e,f),g));"], orthogroups=True)
    nodes = {"".join(row.species): row.node for row in result.history}
    groups = Counter(row["HOG"].partition(".")[0] for row in result.table("orthogroups"))
    assert [groups[nodes[clade]] for clade in ("abcdefg", "abcd", "ab", "ef")] == [1, 2, 2, 1]
    assert list(result.table("orthogroups")[0])[:4] == ["HOG", "OG", "Gene Tree Parent Clade", "a"]


def test_an_error_in_a_gene_tree_is_no_second_duplication_in_the_rooted_genes():
    result = run(
        ["((((a,a)1,b)1,(c,d)1)1,((e,f)1,g)1);", "((((a,b)0.1,a)1,(c,d)1)1,(e,g)1);"],
        rooted_genes=True,
    )
    assert [tree.count("D=Y") for tree in result.rooted_genes] == [1, 1]
    assert [r.species for r in result.family_history if r.duplications] == [("a",), ("a",)]


@pytest.mark.parametrize("seed", range(5))
def test_lineage_sorting_is_no_event_even_beside_a_multi_copy_family(seed):
    rng = random.Random(seed)
    result = run([*(random_tree("abcdefg", rng) for _ in range(200)), "((a,a),(b,c));"])
    assert sum(r.duplications + r.losses + r.transfers for r in result.history) <= 2


def test_in_single_copy_data_an_absent_gene_is_missing_data():
    genes = simulate(n_species=12, n_trees=100, condition="none", max_missing=0.4).gene_trees
    result = mulrf_supertree(genes, history=True)
    assert result.history[0].gains == 100 and not any(row.losses for row in result.history)
    assert "missing data" in result.summary()


def test_a_poor_genome_has_missed_genes_and_no_losses():
    trees = [WHOLE + ";"] * 300 + [WHOLE.replace("(c,d)", "c") + ";"] * 100 + ["((a,a),(b,c));"]
    result = run(trees)
    (poor,) = (row for row in result.history if row.species == ("d",))
    assert poor.losses <= 2 and poor.completeness == pytest.approx(0.75, abs=0.01)
    assert "'d' 75%" in result.summary()


def test_the_history_is_stored_and_does_not_follow_the_order(tmp_path):
    data = simulate(n_species=10, n_trees=60, condition="dl")
    first, second = (
        mulrf_assess(data.species_tree, trees, history=True, orthogroups=True, root="auto")
        for trees in (data.gene_trees, data.gene_trees[::-1])
    )
    assert first.history == second.history and sum(row.losses for row in first.history) > 10
    first.write_json(tmp_path / "result.json")
    for stored in (pickle.loads(pickle.dumps(first)), Result.from_json(tmp_path / "result.json")):
        assert stored.family_history == first.family_history
        assert stored.table("orthogroups") == first.table("orthogroups")


def test_families_without_a_tree_count_and_cafe_gets_them(mulrf, write, tmp_path):
    header = "Orthogroup\ta\tb\tc\td\n"
    many = ", ".join(f"m{n}" for n in range(100))
    rows = f"OG0\tg1\tg2\tg3\tg4\nOG1\tg5, g6\tg7\t\t\nOG2\t{many}\tg9\t\t\n"
    write("Orthogroups.tsv", header + rows)
    write("Orthogroups_UnassignedGenes.tsv", header + "OG3\t\t\t\tg8\n")
    write("OG0_tree.txt", "((a_g1,b_g2),(c_g3,d_g4));")
    command = ("infer", tmp_path / "OG0_tree.txt", "--map", tmp_path / "Orthogroups.tsv")
    command += ("--outgroup", "c,d")
    _, text, said = mulrf(*command, "--history", "-")
    by_clade = {row["species"]: row for row in csv.DictReader(text.splitlines(), delimiter="\t")}
    assert [by_clade[clade]["gains"] for clade in ("a,b,c,d", "a,b", "d")] == ["1", "2", "1"]
    assert "3 families without a tree" in said
    counts = mulrf(*command, "--gene-counts", "-")[1]
    assert "OG1\t2\t1\t0\t0" in counts and "OG2\t100" in counts and "OG3" in counts
    assert mulrf(*command, "--gene-counts", "-", "--cafe-filter")[1].count("(null)") == 2


def test_orthogroups_need_genomes_and_not_individuals():
    with pytest.raises(InputError, match="individuals"):
        run(["((a,a),(b,b),(c,d));"], "((a,b),(c,d));", orthogroups=True, individuals=True)


@pytest.mark.parametrize("condition", ["plain", "sorting", "poor", "transfer"])
def test_it_beats_the_usual_rules_on_the_stored_histories(accuracy_sets, condition):
    start = accuracy_sets / "history" / f"{condition}_5"
    result = mulrf_assess(
        f"{start}.species.nwk",
        f"{start}.families.nex.gz",
        species=f"{start}.orthogroups.tsv.gz",
        history=True,
    )
    with open(accuracy_sets / "history/baselines.tsv") as file:
        (usual,) = (r for r in csv.DictReader(file, delimiter="\t") if r["set"] == start.name)
    found = {
        (frozenset(r.species), k): getattr(r, k)
        for r in result.history
        for k in ("duplications", "losses")
    }
    ours = sum(errors(found, stored_truth(start)))
    assert ours < 0.85 * (float(usual["counts duplications"]) + float(usual["counts losses"]))
    assert any(row.transfers for row in result.history) == (condition == "transfer")
    with gzip.open(f"{start}.orthogroups.tsv.gz", "rt") as table:
        assert sum(row.gains for row in result.history) == len(table.readlines()) - 1


def test_donors_lie_outside_the_recipient_and_were_alive_in_time(accuracy_sets):
    start = accuracy_sets / "history/transfer_5"
    result = mulrf_assess(
        f"{start}.species.nwk",
        f"{start}.families.nex.gz",
        species_field=1,
        history=True,
        dated=True,
    )
    clades, ages = (
        {r.node: set(r.species) for r in result.history},
        {a.node: a for a in result.ages},
    )
    named_donors = [(row.node, donor) for row in result.family_history for donor in row.donors]
    assert len(named_donors) > 100
    for node, donor in named_donors:
        assert not clades[node] & clades[donor]
        parent = min((n for n in clades if clades[n] > clades[donor]), key=lambda n: len(clades[n]))
        assert node not in ages or ages[parent].high > ages[node].low


def test_a_tree_of_no_weight_changes_no_count():
    trees = [WHOLE + ";", "((a,a),(b,c));"]
    more = run(
        [*trees, "(((a,b),(c,d)),((a,b),(c,d)));"],
        weights=[1, 1, 0],
        rooted_genes=True,
        orthologs=True,
    )
    assert more.history == run(trees).history
    assert "D=Y" in more.rooted_genes[2] and len(more.orthologs) == 3
