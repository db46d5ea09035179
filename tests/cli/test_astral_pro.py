"""`mulrf-astral-pro`: ASTRAL-Pro3's arguments, and the layouts that pipelines read."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from cases import ROOT
from mulrf_plugin import mulrf_supertree, read_trees, rf_distance
from mulrf_plugin._cli.astral_pro import main

FAMILIES = ROOT / "examples/families.nwk"
NUMBER = r"\d[\d.e-]*"
KEYS = "CULength SULength f1 f2 f3 localPP pp1 pp2 pp3 q1 q2 q3"
# Three pairings, in 6, 3 and 1 families.
QUARTETS = "".join(
    f"(({a}:1,{b}:1):1,{c}:1,{d}:1);\n" * count
    for (a, b, c, d), count in (("abcd", 6), ("acbd", 3), ("adbc", 1))
)


@pytest.fixture
def astral(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def annotations(tree):
    blocks = re.findall(r"'\[(.*?)\]'", tree)
    return [{k: float(v) for k, v in re.findall(r"(\w+)=([^;]+)", block)} for block in blocks]


def test_it_finds_the_presets_tree_and_says_what_it_is(astral):
    status, tree, log = astral(FAMILIES)
    assert status == 0
    assert rf_distance(tree, mulrf_supertree(FAMILIES, preset="accurate").tree) == 0
    assert "this is NOT ASTRAL-Pro3" in log
    assert "cite" in log
    assert astral("--input", FAMILIES, "--output", "out", "--thread", 2)[1] == ""
    assert Path("out").read_text() == tree
    assert "NOT ASTRAL-Pro3" in astral("-v", 1, FAMILIES)[2]


@pytest.mark.parametrize(
    ("flags", "layout"),
    [
        (["-u", 0], "((x,(x,x)),x);"),
        ([], "((x:N,(x:N,x:N)N:N):N,x:N);"),
        (["--length", "CULength"], "((x,(x,x)N:N),x);"),
        (["-u", 2], "((x:N,(x:N,x:N)'[ALL]':N)'[SULength=N]':N,x:N);"),
        (["--support", 3, "--length", "CULength"], "((x,(x,x)'[ALL]':N)'[SULength=N]',x);"),
    ],
)
def test_layouts(astral, write, flags, layout):
    tree = astral(*flags, write("genes.nwk", QUARTETS))[1]
    every = ";".join(f"{key}=N" for key in KEYS.split())
    tree = re.sub(rf"(?<=[=:)]){NUMBER}", "N", re.sub(r"(?<=[(,])[a-d]", "x", tree))
    assert sorted(tree.strip()) == sorted(layout.replace("ALL", every))
    assert re.search(r",x(:N)?\);$", tree)


@pytest.mark.parametrize("root", "abcd")
def test_each_pairing_of_the_quartet_file_has_its_own_families(astral, write, root):
    tree = astral("-u", 3, "--root", root, write("genes.nwk", QUARTETS))[1]
    assert re.search(rf",{root}:{NUMBER}\);$", tree)
    values = annotations(tree)[0]
    assert list(values) == KEYS.split()
    rows = [line.split("\t") for line in Path("freqQuad.csv").read_text().splitlines()]
    assert [row[:2] for row in rows] == [["N1", "t1"], ["N1", "t2"], ["N1", "t3"]]
    for k, (*_, pairing, posterior, families, total) in enumerate(rows, 1):
        pairs = re.fullmatch(r"\{(.)\}\|\{(.)\}#\{(.)\}\|\{(.)\}", pairing).groups()
        sister_of_a = pairs[pairs.index("a") ^ 1]
        assert float(families) == values[f"f{k}"] == {"b": 6, "c": 3, "d": 1}[sister_of_a]
        assert (float(total), float(posterior)) == (10, values[f"pp{k}"])
        assert values[f"q{k}"] == values[f"f{k}"] / 10
    assert sorted("123", key=lambda k: values[f"f{k}"]) == sorted(
        "123", key=lambda k: values[f"pp{k}"]
    )


def test_every_branch_has_its_rows_and_its_length(astral):
    result = mulrf_supertree(FAMILIES, preset="accurate")
    tree = astral("-u", 3, "--root", "teal", FAMILIES)[1]
    lengths = {frozenset(branch.species): branch.length for branch in result.branches}
    rows = [line.split("\t") for line in Path("freqQuad.csv").read_text().splitlines()]
    assert len(rows) == 3 * len(lengths)
    for row, values in zip(rows[::3], annotations(tree)[:-1], strict=True):
        near, far = (frozenset(re.findall(r"\w+", side)) for side in row[2].split("#"))
        assert sorted(near | far) == result.species
        assert values["SULength"] == (lengths.get(near) or lengths[far])
    assert annotations(tree)[-1] == {"SULength": result.terminal_lengths["teal"]}


def test_sampled_trees_count_as_their_loci(astral, write):
    once = annotations(astral("-u", 2, write("once.nwk", QUARTETS))[1])[0]
    repeated = write("repeated.nwk", QUARTETS * 20)
    assert annotations(astral("-u", 2, "-w", 20, repeated)[1])[0] == pytest.approx(once, abs=1e-3)
    assert annotations(astral("-u", 2, repeated)[1])[0]["pp1"] > once["pp1"] + 0.05


def test_orthofinders_check_and_its_numbered_species(astral, write):
    check = write("check.nwk", "(((A:1,B:1):2,(C:1,D:1):2,E:3):4);i\n" * 20)
    status, _, log = astral("-i", check, "-o", "out", "-t", 2)
    assert (status, rf_distance(Path("out"), "((A,B),(C,D),E);")) == (0, 0)
    assert "text between the trees, such as 'i', was passed over" in log
    numbered = write("ids.nwk", "(((0:1,0:1)n2:1,1:1)n1:1,(2:1,10:1)n3:1);\n" * 3)
    assert rf_distance(astral(numbered)[1], "((0,1),(2,10));") == 0


def test_labels_that_look_like_genes_are_taken_as_they_are(astral, write):
    genes = "".join(f"((a_{n},b_{n}),(c_{n},d_{n}),e_{n});\n" for n in range(100, 106))
    status, tree, log = astral("-u", 0, write("genes.nwk", genes))
    assert (status, tree.count(",")) == (0, 29)
    assert "look like gene names" in log


def test_partial_and_empty_maps(astral, write):
    genes = write("genes.nwk", "((a1,b),(c,d));\n((a2,b),(c,d));\n")
    assert rf_distance(astral("-a", write("map", "a1 a\na2\ta\n"), genes)[1], "((a,b),(c,d));") == 0
    assert "a2" in astral("--mapping", write("empty", ""), genes)[1]


def test_constraints_scoring_and_guides(astral, write):
    genes, other = write("genes.nwk", "(((a,b),c),(d,e));\n" * 5), "(((a,c),b),(d,e));"
    scored = astral("-C", "-c", write("full", other), "-u", 2, genes)[1]
    assert rf_distance(scored, other) == 0
    assert sorted(values["f1"] for values in annotations(scored)[:2]) == [0, 5]
    placed = astral("-c", write("part", "((a,c),(b,d));"), "-u", 0, genes)[1]
    assert rf_distance(placed, other) == 0
    status, tree, log = astral("-g", write("guides", f"{other}\n{other}\n"), genes)
    assert (status, rf_distance(tree, "(((a,b),c),(d,e));")) == (0, 0)
    assert "first guide tree" in log


def test_tagging(astral, write):
    genes = write("genes.nwk", "(((a1:1,b1:1):1,(a2:1,b2:1):1):1,(c:1,d:1):1);\n((a1,b1),(c,d));\n")
    tagged = astral("-T", "-a", write("map", "a1 a\na2 a\nb1 b\nb2 b\n"), genes)[1]
    assert [tree.count(")D:") for tree in tagged.splitlines()] == [1, 0]
    assert "(a2:1.000000,b2:1.000000):1.000000" in tagged
    assert astral("-e", 2, "-a", "map", genes)[1] == tagged


@pytest.mark.parametrize(
    "genes", ["a;", "(a,b);", "(a,b,c);", "(a,b,c,d,e);", "((a,b),(c,d));\n(e,f);"]
)
def test_few_species_and_branches_without_votes(astral, write, genes):
    status, tree, _ = astral("-u", 3, write("genes.nwk", genes))
    n_species = len(re.findall(r"\w", genes))
    assert (status, tree.count("("), tree.count(",")) == (0, n_species - 1, n_species - 1)
    assert Path("freqQuad.csv").read_text().count("\n") == 3 * max(n_species - 3, 0)


@pytest.mark.parametrize(
    "flags", ["-R", "-r 8", "-s 0", "--proportion 0.5", "--genelength 9", "-E", "-C"]
)
def test_options_of_its_own_search_are_said_to_have_no_effect(astral, write, flags):
    genes = write("genes.nwk", QUARTETS)
    _, tree, log = astral(*flags.split(), genes)
    assert tree == astral("-l", 0.5, "--sulengthtype", 1, genes)[1] != ""
    assert "has no effect" in log


@pytest.mark.parametrize(
    ("flags", "instead"),
    [
        *((flags, "") for flags in ("-l 1", "--sulengthtype 2", "-w 0.5", "-w nan", "-e 3")),
        ("-u 4", "-u 2"),
        ("--length culength", "--length CULength"),
        ("--length none", ""),
    ],
)
def test_what_we_cannot_follow_gets_a_warning_and_a_tree(astral, write, flags, instead):
    genes = write("genes.nwk", QUARTETS)
    status, tree, log = astral(*flags.split(), "-v", 1, genes)
    assert (status, tree) == astral(*instead.split(), genes)[:2]
    assert f"warning: {flags.split()[0]}" in log


@pytest.mark.parametrize("copies", [["a_2"], ["a_2", "a_3"]])
def test_the_gene_comes_first_in_a_map_even_if_species_are_leaves_too(astral, write, copies):
    genes = write("genes.nwk", "(((a,a_2),b),(c,d),e);" + "((a,b),(c,d),e);" * 3)
    pairs = [f"{copy} a" for copy in copies] + ["b_2 b", "c_2 c"]
    tree = astral("-a", write("map.txt", "\n".join(pairs)), "-u", 0, genes)[1]
    assert sorted(re.findall(r"\w+", tree)) == list("abcde")


@pytest.mark.parametrize("support", range(4))
def test_several_species_can_be_the_root(astral, write, support):
    genes = write("genes.nwk", "((a:1,b:1):1,(c:1,d:1):1,(e:1,f:1):1);" * 5)
    status, tree, _ = astral("--root", "c,d", "-u", support, genes)
    (found,) = read_trees(tree)
    last = found.seed_node.child_nodes()[-1]
    assert status == 0 and sorted(leaf.taxon.label[0] for leaf in last.leaf_iter()) == ["c", "d"]


@pytest.mark.parametrize("flags", ["--root z", "--novel"])
def test_what_we_lack_is_refused_by_name(astral, write, flags):
    status, tree, log = astral(*flags.split(), "-o", "out", write("genes.nwk", QUARTETS))
    assert (status, tree, Path("out").exists()) == (2, "", False)
    assert flags.split()[0].replace("--root", "'z'") in log.splitlines()[-1]


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
@pytest.mark.parametrize("name", ["astral-pro", "astral-pro3"])
def test_it_runs_through_a_link_and_installs_none(tmp_path, name):
    scripts = Path(sys.executable).parent
    (tmp_path / name).symlink_to(scripts / "mulrf-astral-pro")
    assert subprocess.check_output([tmp_path / name, "-u", "0", FAMILIES], text=True).endswith(
        ",amber);\n"
    )
    assert not (scripts / name).exists()
