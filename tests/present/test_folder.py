"""`--out-dir`, the names of nodes, and a result that is opened from its JSON."""

import csv
import json
import os
import re

import pytest

from cases import GENES, ROOT
from mulrf_plugin import InputError, Result, mulrf_assess, mulrf_supertree, read_trees, simulate
from mulrf_plugin._present import figure
from mulrf_plugin._present.parts import PARTS

FAMILIES = ROOT / "examples/families.nwk"
ALWAYS = {
    *("contents.txt", "species.nwk", "species.nex", "branches.tsv", "genes.tsv", "species.tsv"),
    *("summary.txt", "methods.txt", "figure.pdf", "report.html", "result.json"),
}
DATED = ("--preset", "accurate", "--outgroup", "olive,teal", "--dated")


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def polyploid():
    truth = simulate(
        n_species=16, n_trees=400, condition="dl", genome_event="allopolyploid", seed=1
    )
    asked = {"dated": True, "orthologs": True, "rooted_genes": True, "gene_counts": True}
    return mulrf_supertree(truth.gene_trees, preset="accurate", root="auto", **asked)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_folder_has_what_the_single_flags_write(mulrf, tmp_path):
    assert mulrf("infer", FAMILIES, "--out-dir", "a/b", "-q") == (0, "", "")
    assert set(os.listdir("a/b")) == ALWAYS
    flags = {"-o": "species.nwk", "--branch-table": "branches.tsv", "--json": "result.json"}
    mulrf("infer", FAMILIES, *(word for pair in flags.items() for word in pair))
    assert all(contents(tmp_path / "a/b")[n] == (tmp_path / n).read_bytes() for n in flags.values())
    mulrf_supertree(FAMILIES, out_dir="c")
    assert contents(tmp_path / "c")["genes.tsv"] == contents(tmp_path / "a/b")["genes.tsv"]


def test_a_second_run_replaces_its_own_files_and_no_others(mulrf, write, tmp_path):
    mulrf("infer", FAMILIES, *DATED, "--orthologs", "--out-dir", "out")
    assert {"dated.nwk", "dated.nex", "ages.tsv", "orthologs.nwk"} < set(os.listdir("out"))
    write("out/notes.txt", "mine")
    with (tmp_path / "out/contents.txt").open("a") as listed:
        listed.write("notes.txt\n../outside.txt\n")
    outside = write("outside.txt", "mine")
    assert mulrf("infer", FAMILIES, "--out-dir", "out")[0] == 0
    assert set(os.listdir("out")) == ALWAYS | {"notes.txt"} and outside.exists()


@pytest.mark.parametrize("name", ["species.nwk", "ages.tsv", "contents.txt"])
def test_a_users_file_of_the_same_name_stops_the_run(name, mulrf, write, tmp_path):
    write(f"out/{name}", "mine")
    status, _, messages = mulrf("infer", "absent.nwk", "--out-dir", "out")
    assert status == 2 and name in messages and contents(tmp_path / "out") == {name: b"mine"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("score out/species.nwk trees --out-dir out", "is an input"),
        ("infer trees --out-dir trees/out", "is in the input folder"),
        ("infer trees --out-dir trees/a.nwk", "is in the input folder"),
        ("infer trees --out-dir out/species.nwk", "cannot make the folder"),
        ("infer trees --out-dir out -o out/species.nwk", "two outputs"),
        ("infer trees --orthologs", "needs a file to write"),
        ("infer absent.nwk --out-dir out", "absent.nwk"),
    ],
)
def test_a_refused_run_loses_nothing(arguments, message, mulrf, write, tmp_path):
    write("trees/a.nwk", GENES)
    mulrf("infer", "trees", "--out-dir", "out")
    before = contents(tmp_path / "out")
    status, _, messages = mulrf(*arguments.split())
    assert (status, message in messages, contents(tmp_path / "out")) == (2, True, before)


def test_one_failed_file_costs_no_other_and_removes_none(mulrf, monkeypatch, tmp_path):
    mulrf("infer", FAMILIES, *DATED, "--out-dir", "out")
    before = contents(tmp_path / "out")
    monkeypatch.setattr(figure, "file_content", lambda *_, **__: 1 / 0)
    status, _, messages = mulrf("infer", FAMILIES, "--out-dir", "out")
    after = contents(tmp_path / "out")
    assert status == 2 and "figure.pdf" in messages and after.keys() == before.keys()
    assert after["species.nwk"] != before["species.nwk"] and after["ages.tsv"] == before["ages.tsv"]
    assert re.search(rb"figure.pdf +left from an earlier run", after["contents.txt"])


def test_a_full_disk_keeps_the_earlier_run_and_prints_the_tree(mulrf, monkeypatch, tmp_path):
    mulrf("infer", FAMILIES, *DATED, "--out-dir", "out")
    before = contents(tmp_path / "out")

    def pieces(*_):
        yield "{"
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("mulrf_plugin._present.json_text.pieces", pieces)
    status, tree, messages = mulrf("infer", FAMILIES, "--out-dir", "out")
    assert (status, "No space" in messages, contents(tmp_path / "out")) == (2, True, before)
    assert tree == mulrf_supertree(FAMILIES).newick() + "\n"


def test_a_node_has_one_name_in_all_outputs(mulrf, tmp_path):
    mulrf("infer", FAMILIES, *DATED, "--label", "node", "--out-dir", "out")
    clades = []
    for name in ("species.nwk", "dated.nwk"):
        (tree,) = read_trees(tmp_path / "out" / name)
        named = {node.label or node.taxon.label: node.leaf_nodes() for node in tree}
        clades.append({k: ",".join(sorted(x.taxon.label for x in v)) for k, v in named.items()})
    assert clades[0] == clades[1] and clades[0]["N0"].count(",") == 11
    tables = {}
    for name, column in (("branches", "clade"), ("ages", "species"), ("duplications", "species")):
        with (tmp_path / f"out/{name}.tsv").open() as file:
            tables[name] = {row["node"]: row for row in csv.DictReader(file, delimiter="\t")}
        assert all(clades[0][node] == row[column] for node, row in tables[name].items())
    assert all(row["age"] == tables["ages"][n]["age"] for n, row in tables["branches"].items())
    assert 'node_name="N3"' in (tmp_path / "out/dated.nex").read_text()


def test_events_have_their_nodes(polyploid):
    clades = {row.node: row.species for row in polyploid.duplications}
    (hybrid,) = polyploid.hybrids
    for row in (hybrid, *polyploid.genome_duplications, *polyploid.unresolved_signals):
        assert clades[row.node] == row.species
    assert [{*clades[n]} - {*hybrid.species} for n in hybrid.parent_nodes] == [
        *map(set, hybrid.parents)
    ]


def test_no_node_is_named_as_a_species_is():
    result = mulrf_assess("((N1,b),(c,d),e);", "((N1,b),(c,d),e);", label="node")
    assert result.newick() == "((N1,b)NN1,(c,d)NN2,e)NN0;"
    assert result.newick(supports=False) == "((N1,b),(c,d),e);"
    assert result.votes("NN1") == result.votes(["N1", "b"])


def test_a_rooted_branch_leads_to_the_clade_below_it():
    genes = ["(o,(p,(a,(b,(c,(d,e))))));"] * 2 + ["(o,(a,(p,(b,(c,(d,e))))));"]
    result = mulrf_supertree(genes, outgroup="o")
    assert "the weakest branch leads to 'a', 'b', 'c' and 2 more" in result.summary()
    assert (result.branches[0].species, result.branches[0].clade) == (("o", "p"), tuple("abcde"))


def test_a_result_from_json_gives_all_that_it_gave(polyploid, tmp_path):
    polyploid.write_folder("first")
    copy = Result.from_json("first")
    copy.write_folder("second")
    first, second = contents(tmp_path / "first"), contents(tmp_path / "second")
    assert [name for name in first if first[name] != second[name]] == ["report.html"]
    assert (copy.hybrids, copy.warnings) == (polyploid.hybrids, polyploid.warnings) != ([], [])
    with pytest.raises(InputError, match="stored result"):
        copy.table("quartets")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-20], "not whole JSON"),
        (lambda text: "[1]", "is no result"),
        (lambda text: text.replace('"stored"', '"other"'), "no key 'stored'"),
        (lambda text: text.replace('"format":5', '"format":99'), "newer"),
        (lambda text: text.replace('"parents":[-1,0', '"parents":[-1,7'), "damaged"),
        (lambda text: text.replace('"parents":[-1,0', '"parents":[-1,"0"'), "damaged"),
        (lambda text: text.replace('"supports":{', '"support":{'), "damaged"),
    ],
)
def test_other_json_is_refused_with_its_cause(change, message, write, tmp_path):
    mulrf_supertree(GENES).write_json("result.json")
    with pytest.raises(InputError, match=message):
        Result.from_json(write("other.json", change((tmp_path / "result.json").read_text())))


@pytest.mark.parametrize("name", [name for part in PARTS[5:] for name in part.tables])
def test_a_table_that_the_run_lacks_says_how_to_get_it(name):
    with pytest.raises(InputError, match=r"\w+="):
        mulrf_supertree(GENES).table(name)


def test_a_mapping_of_calibrations_is_recorded_so_that_it_can_be_given_again():
    first = mulrf_supertree(FAMILIES, calibrations={frozenset(["amber"]) | {"sepia"}: (None, 15)})
    recorded = json.loads(json.dumps(first.to_dict()))["settings"]["calibrations"]
    assert list(recorded.values()) == [[None, 15]]
    assert mulrf_supertree(FAMILIES, calibrations=recorded).ages == first.ages
