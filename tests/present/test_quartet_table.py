"""Concordance factors in the form that SNaQ reads."""

import csv
import io
import re

import pytest

from mulrf_plugin import mulrf_supertree, simulate


def rows(text):
    return list(csv.reader(io.StringIO(text)))


def test_each_family_has_one_vote_and_paralogs_are_never_compared(mulrf, write, tmp_path):
    genes = ["((a,b),(c,d));", "((a,b),(c,d));", "(a,b,c,d);"]
    genes.append("((((a,b),c),d),(((a,c),b),d));")
    _, output, _ = mulrf(
        "infer",
        write("genes.nwk", "\n".join(genes)),
        "-o",
        tmp_path / "tree",
        "--quartet-table",
        "-",
    )
    header, row = rows(output)
    assert header == ["t1", "t2", "t3", "t4", "CF12_34", "CF13_24", "CF14_23", "ngenes"]
    assert row[:4] == list("abcd")
    assert list(map(float, row[4:])) == pytest.approx([2.5 / 3, 0.5 / 3, 0, 3])


def test_ngenes_counts_the_families_whatever_their_weights_and_samples():
    resolved, star = "((a,b),(c,d));", "(a,b,c,d);"
    weighted = mulrf_supertree([resolved, resolved, star, resolved], weights=[0.3, 5, 1, 0])
    sampled = mulrf_supertree([resolved * 3, resolved + star, star], family_per_file=True)
    assert [result.table("quartets")[0]["ngenes"] for result in (weighted, sampled)] == [2, 2]


def test_the_network_and_the_table_have_names_that_phylonetworks_reads():
    genes = ["(('Poa annua','x (1)'),(x__1_,'y#2'),z);"] * 3
    with pytest.warns(UserWarning, match="became underscores in 'x \\(1\\)', 'y#2'"):
        result = mulrf_supertree(genes, hybrids=True)
        in_network, table = set(re.findall(r"[^(),;]+", result.network())), result.table("quartets")
    assert in_network == {"Poa_annua", "x__1__", "x__1_", "y_2", "z"}
    assert in_network == {row[column] for row in table for column in ("t1", "t2", "t3", "t4")}


def test_names_stay_text(tmp_path):
    mulrf_supertree(["(('=a','b,\"x'),(c,d));"]).write_quartet_table(tmp_path / "cf.csv")
    assert rows((tmp_path / "cf.csv").read_text("utf-8"))[1][:2] == ["'=a", 'b_"x']


def test_beyond_the_limit_the_seed_draws_a_sample(tmp_path):
    genes = simulate(n_species=42, n_trees=2, condition="none", max_missing=0).gene_trees
    tables = []
    for seed in (1, 1, 2):
        with pytest.warns(UserWarning, match="100,000 of the 111,930"):
            mulrf_supertree(genes, seed=seed).write_quartet_table(tmp_path / "cf.csv")
        tables.append((tmp_path / "cf.csv").read_text("utf-8"))
    assert tables[0] == tables[1] != tables[2]
    assert tables[0].count("\n") == 100_001
