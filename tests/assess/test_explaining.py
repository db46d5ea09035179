"""The species table, exclusion, duplications, ortholog groups and each family's votes."""

import json
import pickle
import random
import re
import warnings
from itertools import combinations, count

import dendropy
import pytest

from cases import GENES, ROOT, SPECIES_TREE, as_biopython, leaves, newick
from histories import (
    after_doubling,
    clades,
    species_tree,
    with_duplications,
    with_errors,
    with_stray,
)
from mulrf_plugin import (
    InputError,
    InputWarning,
    mulrf_assess,
    mulrf_score,
    mulrf_supertree,
    simulate,
    spr_neighbors,
)


def test_the_species_table(mulrf, write):
    status, table, _ = mulrf("infer", write("g", GENES), "--species-table", "-")
    header, a, *_, e = (line.split("\t") for line in table.splitlines())
    assert status == 0 and header[:5] == ["species", "families", "leaves", "copies", "stability"]
    assert (a[:4], e[:4]) == (["a", "4", "5", "1.25"], ["e", "3", "3", "1"])
    assert float(a[4]) < float(e[4]) < 1
    assert {row.stability for row in mulrf_supertree(SPECIES_TREE).species_table} == {1}


def test_samples_count_as_their_family():
    result = mulrf_supertree(
        ["((a,a),b,c);(a,b,c);", "(a,b,c);"], family_per_file=True, duplications=True, outgroup="c"
    )
    assert result.species_table[0][:4] == ("a", 2, 2.5, 1.25)
    assert result.species_table[0].duplications == 0.5


def test_check_names_the_sparsest_species(mulrf, write):
    genes = write("g", GENES + "(a,b,c,x);")
    assert (
        "sparsest species           'x' in 1 family, 'e' in 3 families," in mulrf("check", genes)[1]
    )
    assert json.loads(mulrf("check", genes, "--json", "-")[1])["sparsest"][0] == {
        "species": "x",
        "families": 1,
    }
    assert "sparsest" not in mulrf("check", write("g", SPECIES_TREE))[1]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("local", [False, True])
def test_a_rogue_is_the_least_firmly_placed(seed, local):
    """It joins each family anywhere, or anywhere within one clade of about half the species."""
    rng = random.Random(seed)
    tree = species_tree(24, rng)
    home = min(clades(tree), key=lambda clade: abs(len(leaves(clade)) - 12)) if local else tree

    def with_rogue(node):
        if node == home:
            return with_stray(node, "rogue", rng)
        return node if isinstance(node, str) else tuple(map(with_rogue, node))

    genes = [newick(with_errors(with_rogue(tree), 0.2, rng)) for _ in range(60)]
    table = mulrf_supertree(genes, preset="accurate").species_table
    assert min(table, key=lambda row: row.stability).species == "rogue"


WITH_STRAY = GENES.replace("(d,e)", "(d,(e,x))") + "(x,x);"


@pytest.mark.parametrize("load", [str, as_biopython])
def test_an_excluded_species_is_as_if_it_had_never_been_there(load):
    result = mulrf_supertree(load(WITH_STRAY), exclude="x", preset="accurate", duplications=True)
    clean = mulrf_supertree(GENES, preset="accurate", duplications=True)
    assert (result.newick(), result.species_table) == (clean.newick(), clean.species_table)
    assert result.gene_scores == [*clean.gene_scores, 0] and "excluded: 'x'" in result.summary()


def test_exclusion_reaches_every_tree_and_list_given(mulrf, write):
    assert mulrf_score(SPECIES_TREE, WITH_STRAY, exclude=iter(["x"])) == 2
    assert mulrf_supertree(WITH_STRAY, exclude={"x"}).to_dict()["settings"]["exclude"] == ["x"]
    rooted = mulrf_assess("(y,(x,((a,b),(c,(d,e)))));", WITH_STRAY, exclude="x,y")
    assert rooted.newick(supports=False) == "((c,(d,e)),(a,b));"
    options = {"exclude": "x", "start": "((a,x),b,(c,d));", "constraints": "a,c,x;"}
    assert ("a", "c") in [
        b.species for b in mulrf_supertree(WITH_STRAY, **options | {"start": None}).branches
    ]
    assert mulrf_supertree(WITH_STRAY, **options | {"constraints": None}).score == 2
    assert len(list(spr_neighbors(SPECIES_TREE, exclude="e"))) == 2
    assert "x" not in mulrf("infer", write("g", WITH_STRAY), "--exclude", "x", "--exclude", "e")[1]


@pytest.mark.parametrize(
    ("genes", "options"),
    [
        (GENES * 9 + "(_R_a,b,c);", {}),
        (GENES + "(_R_a,b,c);", {"species": {s: s for s in "abcde"}}),
        (re.sub("([a-e])", r"g[&&NHX:S=\1]", GENES) + "(_R_a,g[&&NHX:S=b]);", {}),
    ],
)
def test_an_excluded_stray_needs_no_species_and_raises_no_alarm(genes, options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert mulrf_supertree(genes, exclude="_R_a", **options).species == list("abcde")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exclude": "ambre"}, "no gene tree: 'ambre'.*close to 'amber'"),
        ({"exclude": "amber,b,c,d,e"}, "leaves no species"),
        ({"exclude": "e", "outgroup": "e"}, "outgroup has excluded species"),
    ],
)
def test_bad_exclusions_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        mulrf_supertree(GENES.replace("a", "amber"), **options)


def test_duplications_by_hand(mulrf, write):
    # On the branch to (a,b); twice in e; before the root; and conflict alone, which is none.
    genes = "((((a,b),(a,b)),c),(d,e)); (((a,b),c),(d,((e,e),e))); (((a,c),d),((a,c),d)); ((a,d),(b,e));"
    result = mulrf_assess("(((a,b),c),(d,e));", genes, duplications=True)
    found = {"".join(row.species): row[1:] for row in result.duplications if row.duplications}
    assert found == {"ab": (1, 1, 3, 0.3333), "e": (2, 1, 3, 0.3333), "abcde": (1, 1, 4, 0.25)}
    assert [(b.species, b.duplications) for b in result.branches if b.duplications] == [
        (("a", "b"), 1)
    ]
    assert result.species_table[-1][-2:] == (2, 0.3333)
    assert result.to_dict()["duplications"][0]["share"] == 0.25
    assert (
        dendropy.Tree.get(data=result.nexus(), schema="nexus").seed_node.annotations.get_value(
            "duplications"
        )
        == "1"
    )
    table = mulrf("infer", write("g", genes), "--duplications", "--branch-table", "-")[1]
    assert table.splitlines()[0].endswith("bootstrap\tduplications\tduplication_share\tnode\tclade")


def test_duplications_cost_nothing_unless_asked_for():
    assert mulrf_supertree(GENES, outgroup="e").duplications is None
    assert mulrf_supertree(GENES, preset="accurate").duplications is None
    assert mulrf_supertree(GENES, preset="accurate", outgroup="e").duplications
    assert mulrf_supertree(GENES, duplications=True).root_support is not None


def test_an_arbitrary_root_is_told_of():
    genes = ["(((a,b),(c,d)),((a,b),(c,d)));"] * 9
    with pytest.warns(InputWarning, match="own root needs"):
        mulrf_assess("(a,(b,(c,d)));", genes, duplications=True)


def test_lineage_sorting_does_not_pass_for_duplication():
    genes = simulate(n_species=20, condition="lgt", lineage_sorting=50).gene_trees
    result = mulrf_supertree(genes, duplications=True)
    assert sum(gene.duplications for gene in result.genes) > 100
    assert not any(row.duplications for row in result.duplications)


@pytest.mark.parametrize("seed", range(100, 108))
def test_a_whole_genome_duplication_stands_out(seed):
    rng = random.Random(seed)
    tree = species_tree(20, rng)
    doubled = rng.choice([clade for clade in clades(tree) if 3 <= len(leaves(clade)) <= 12])
    genes = [
        newick(with_errors(after_doubling(tree, doubled, 0.2, rng), 0.1, rng)) for _ in range(100)
    ]
    result = mulrf_supertree(genes, preset="accurate", duplications=True, outgroup=leaves(tree[0]))
    first, second, *_ = sorted(result.duplications, key=lambda row: -row.share)
    assert set(first.species) == set(leaves(doubled)) and first.share > 2 * second.share
    assert f"{first.share:.0%}" in [text.get_text() for text in result.plot().axes[0].texts]


def test_the_yeast_doubling_is_younger_than_the_peak_of_duplications(data):
    result = mulrf_supertree(data / "real/yeast.genes.nwk", preset="accurate", outgroup="SCHPO")
    assert len(max(result.duplications, key=lambda row: row.share).species) == 19
    (doubling,) = result.genome_duplications
    assert (len(doubling.species), "YEAST" in doubling.species) == (12, True)


def named(family, numbers):
    if isinstance(family, str):
        return f"{family}_g{next(numbers)}"
    return tuple(named(child, numbers) for child in family)


def revealed_paralogs(family):
    """The pairs that meet, in the true rooted tree, at a node whose two copies share a species."""
    pairs = set()
    for first, second in (map(leaves, node) for node in clades(family) if isinstance(node, tuple)):
        if {gene.split("_")[0] for gene in first} & {gene.split("_")[0] for gene in second}:
            pairs |= {frozenset((a, b)) for a in first for b in second}
    return pairs


@pytest.mark.parametrize("seed", range(6))
def test_groups_pair_no_paralogs_that_a_surviving_copy_reveals(seed):
    rng, numbers = random.Random(seed), count()
    tree = species_tree(16, rng)
    families = [named(with_duplications(tree, 0.12, rng), numbers) for _ in range(150)]
    groups = mulrf_supertree(
        map(newick, families), species_field=1, orthologs=True, decompose=True
    ).orthologs
    paralogs = set().union(*map(revealed_paralogs, families))
    assert not any(
        frozenset(pair) in paralogs for group in groups for pair in combinations(group.genes, 2)
    )
    genes = [gene for group in groups for gene in group.genes]
    assert len(set(genes)) == len(genes) > 0.6 * next(numbers)


@pytest.mark.parametrize("root", ["written", "midpoint"])
def test_a_lone_old_copy_is_not_taken_for_a_young_one(root):
    """By fewest losses the two copies of a would be sisters, and either could join the others."""
    trees = {
        "written": "(a_old,((a_1,b_1),(c_1,d_1)));",
        "midpoint": "((a_1:1,b_1:1):1,(c_1:1,d_1:1):1,a_old:8);",
    }
    result = mulrf_assess("((a,b),(c,d));", trees[root], species_field=1, orthologs=True)
    assert [sorted(group.genes) for group in result.orthologs] == [["a_1", "b_1", "c_1", "d_1"]]


def test_groups_keep_names_lengths_and_supports_and_lead_back_to_their_family(
    mulrf, write, tmp_path
):
    copy = "((a|{0}:1,b|{0}:2)90:3,(c|{0}:4,'d|it''s {0}':5)80:6)70:7"
    write("trees/OG7.nwk", f"({copy.format(1)},{copy.format(2)});")
    write("trees/OG8.nwk", "((a|3:1,(b|3:1,b|4:1)99:1)50:1,c|3:1,d|3:1);")
    options = ("--species-field", 1, "--separator", "|", "--orthologs", "-")
    status, text, said = mulrf("infer", tmp_path / "trees", *options)
    assert status == 0 and "12 genes fell into 3 ortholog groups" in said
    assert text.splitlines() == [
        "(a|1:1,b|1:2,(c|1:4,'d|it''s 1':5)90:9)[&&NHX:name=OG7_group1];",
        "(a|2:1,b|2:2,(c|2:4,'d|it''s 2':5)90:9)[&&NHX:name=OG7_group2];",
        "((a|3:1,b|3:2)50:1,c|3:1,d|3:1)[&&NHX:name=OG8_group1];",
    ]


def test_a_family_of_samples_gives_its_genes_once():
    result = mulrf_supertree([SPECIES_TREE * 3, GENES], family_per_file=True, orthologs=True)
    assert [(group.source, group.tree) for group in result.orthologs] == [
        ("<text>", 3),
        ("<text 2>", 4),
    ]
    assert len({group.name for group in result.orthologs}) == 2


def test_each_familys_votes():
    genes = ["((a,b),(c,d));", "((a,c),(b,d));", "(a,b,c);", "((a,d),(b,c));", "((a,b),(c,d));"]
    result = mulrf_supertree("".join(genes), outgroup="d")
    votes = result.votes("a,b")
    assert [[vote > 0 for vote in row[3:]] for row in votes] == [
        [True, False, False],
        [False, True, False],
        [False] * 3,
        [False, False, True],
        [True, False, False],
    ]
    assert [row.tree for row in votes] == [1, 2, 3, 4, 5]
    assert votes == result.votes(["c", "d"]) == result.votes(result.branches[0])
    with pytest.raises(InputError, match="no internal branch sets 'a', 'c' apart"):
        result.votes("a,c")


def test_the_votes_add_up_to_the_shares():
    result = mulrf_supertree(ROOT / "examples/families.nwk", preset="accurate", root="auto")
    for branch in result.branches:
        sums = [sum(column) for column in list(zip(*result.votes(branch), strict=True))[3:]]
        assert [votes / sum(sums) for votes in sums] == pytest.approx(
            [branch.q1, branch.q2, branch.q3], abs=1e-7
        )


def test_a_stored_result_keeps_its_tables_and_says_what_it_lacks():
    result = mulrf_supertree(GENES, duplications=True, orthologs=True)
    stored = pickle.dumps([result, result.species_table, result.orthologs, result.duplications])
    copy = pickle.loads(stored)[0]
    assert b"mulrf_plugin._" not in stored
    for member in ("species_table", "orthologs", "duplications"):
        assert getattr(copy, member) == getattr(result, member) != []
    with pytest.raises(InputError, match="stored result; run the gene trees again"):
        copy.votes("a,b")
    with pytest.raises(InputError, match="orthologs=True"):
        _ = mulrf_supertree(GENES).orthologs
