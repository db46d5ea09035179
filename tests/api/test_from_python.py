"""What a notebook asks of the functions and of a result."""

import csv
import inspect
import pickle
import re
import subprocess
import sys
import typing
import warnings

import numpy as np
import pytest

import mulrf_plugin
from cases import ROOT
from mulrf_plugin import (
    InputError,
    mulrf_assess,
    mulrf_score,
    mulrf_supertree,
    rf_distance,
    simulate,
)
from mulrf_plugin._present.result import TableName
from mulrf_plugin._present.result_tables import Table

GENES = ROOT / "examples/families.nwk"
NAMED = ["((a1,b1),(c1,d1),(a2,e1));", "((a1,b1),c1,(d1,e1));"]
SAMPLES = {"A": ["a1", "a2"], "B": ["b1"], "C": ["c1"], "D": ("d1",), "E": {"e1"}}
PAIRS = [(sample, species) for species, samples in SAMPLES.items() for sample in samples]


@pytest.fixture(scope="module")
def result():
    truth = simulate(n_species=9, n_trees=200, condition="dl", genome_event="allopolyploid")
    return mulrf_supertree(
        truth.gene_trees,
        preset="accurate",
        root="auto",
        orthologs=True,
        dated=True,
        gene_counts=True,
        orthogroups=True,
    )


@pytest.mark.parametrize("name", ["branches", "genes", "species", "quartets"])
def test_a_table_has_the_written_tables_columns_and_values(result, name, tmp_path):
    writer = {"branches": "branch", "genes": "gene", "quartets": "quartet"}.get(name, name)
    getattr(result, f"write_{writer}_table")(tmp_path / "table")
    with open(tmp_path / "table") as file:
        written = list(csv.DictReader(file, delimiter="," if name == "quartets" else "\t"))
    for row, text in zip(result.table(name), written, strict=True):
        assert list(row) == list(text)
        for value, cell in zip(row.values(), text.values(), strict=True):
            if isinstance(value, int | float):
                assert value == pytest.approx(float(cell))
            else:
                assert (",".join(value) if isinstance(value, tuple) else value or "NA") == cell


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize(
    "name",
    sorted(
        set(typing.get_args(TableName))
        - {"gene_flow", "suspect_samples", "hypotheses", "hypothesis_families"}
    ),
)
def test_data_frames_take_every_table(result, library, name):
    rows = result.table(name)
    assert pytest.importorskip(library).DataFrame(rows).shape == (len(rows), len(rows and rows[0]))


@pytest.mark.parametrize(("first", "last"), [(1, 1.5), (None, 1.5), (None, 2), (None, "name")])
def test_polars_keeps_a_late_value_of_another_type(first, last):
    rows = Table(["value"], [(first,)] * 150 + [(last,)]).records()
    assert pytest.importorskip("polars").DataFrame(rows)["value"][-1] == last


def test_a_table_that_is_unknown_or_was_not_made():
    result = mulrf_supertree(GENES)
    with pytest.raises(InputError, match=r"must be one of .*branches, .*genes, "):
        result.table("branch")
    with pytest.raises(InputError, match="hybrids=True"):
        result.table("gene_flow")


def test_rows_print_and_compare_whole_and_unpack_as_before(result):
    for row, later, n_unpacked in (
        (result.branches[0], "posterior", 8),
        (result.genes[0], "quartet_score", 10),
        (result.species_table[0], "monophyly", 8),
    ):
        assert f", {later}={getattr(row, later)}" in repr(row)
        assert row._replace(**{later: 0.5}) != row._replace(**{later: 0.123})
        assert row == pickle.loads(pickle.dumps(row)) == tuple(row) and len(row) == n_unpacked
        assert hash(row) == hash(tuple(row))


def test_a_result_stands_for_its_tree():
    first = mulrf_supertree(GENES, preset="accurate", root="auto")
    second = mulrf_supertree(GENES, start=first, constraints=first)
    assert rf_distance(first, second) == 0
    assert mulrf_score(first, GENES) == first.score
    assert mulrf_assess(first, GENES).rooted and not mulrf_assess(second, GENES).rooted
    assert mulrf_supertree([first, second]).score == 0


def test_what_a_result_lacks_is_no_attribute_and_still_an_input_error():
    result = mulrf_supertree(GENES)
    assert not hasattr(result, "orthologs") and not hasattr(result, "rooted_genes")
    assert "score" in dict(inspect.getmembers(result))
    with pytest.raises(InputError, match="orthologs=True"):
        _ = result.orthologs


def test_only_truth_values_switch_an_option():
    hints = typing.get_type_hints(mulrf_supertree)
    switches = [name for name, hint in hints.items() if hint in (bool, bool | None)]
    assert len(switches) > 12
    for name in switches:
        for value in ("False", "", 2, [], np.array([True, False])):
            with pytest.raises(InputError, match=f"{name} must be True or False"):
                mulrf_supertree(GENES, **{name: value})
    with pytest.raises(InputError, match="normalize must be"):
        rf_distance(NAMED[1], NAMED[1], normalize="no")
    objectives = [mulrf_supertree(GENES, decompose=on).objective for on in (np.True_, 1, True, 0)]
    assert objectives[0] == objectives[1] == objectives[2] != objectives[3]


@pytest.mark.parametrize(
    ("options", "keyword", "flag"),
    [
        ({"partial_map": True}, "species=", "--map"),
        ({"label": "bootstrap"}, "bootstrap=100", "--bootstrap 100"),
        ({"exclude": "yew"}, "exclude=", "--exclude"),
        ({"species_field": "3"}, "species=", "--map"),
        ({"separator": "|"}, "species_field=", "--species-field"),
        ({"gene_rooting": "outgroup"}, "rooted_genes=True", "--rooted-genes FILE"),
    ],
)
def test_advice_is_in_the_callers_terms(options, keyword, flag, mulrf):
    with pytest.raises(InputError, match=keyword) as raised:
        mulrf_supertree(GENES, **options)
    assert "--" not in str(raised.value)
    ((name, value),) = options.items()
    message = mulrf("infer", GENES, "--" + name.replace("_", "-"), *[value][: value is not True])[2]
    assert flag in message and keyword not in message


def test_warnings_and_the_summary_name_keywords_and_users_text_stays():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = mulrf_supertree(GENES, family_per_file=True)
    assert "family_per_file=True makes" in str(caught[0].message)
    assert "root='auto'" in result.summary() and "--" not in result.summary()
    with pytest.raises(InputError, match="'--map'"):
        mulrf_supertree(GENES, outgroup="--map")


def test_no_stage_spells_a_flag_by_itself():
    package = ROOT / "python/mulrf_plugin"
    stages = ("_trees", "_read", "_reduce", "_search", "_assess", "_present", "_api")
    texts = {
        p.name: p.read_text("utf-8") for stage in stages for p in (package / stage).rglob("*.py")
    }
    with_flags = {name for name, text in texts.items() if re.search(r"""[ "'(]--[a-z]""", text)}
    assert with_flags and all("either(" in texts[name] for name in with_flags)


def species_forms():
    pandas, polars = pytest.importorskip("pandas"), pytest.importorskip("polars")
    frame = pandas.DataFrame(PAIRS, columns=["sample", "taxon"])
    return [
        SAMPLES,
        [{"A": np.array(["a1", "a2"])}, dict(PAIRS[2:])],
        pandas.Series(dict(PAIRS)),
        pandas.Series(SAMPLES),
        frame,
        frame[["taxon", "sample"]],
        frame.set_index("sample"),
        polars.DataFrame(PAIRS, orient="row"),
    ]


def test_species_by_their_samples_or_from_a_frame():
    expected = mulrf_supertree(NAMED, species=dict(PAIRS))
    for species in species_forms():
        found = mulrf_supertree(NAMED, species=species)
        assert (found.species, found.gene_scores) == (list("ABCDE"), expected.gene_scores)


def test_a_faulty_map_of_those_forms_is_refused():
    pandas = pytest.importorskip("pandas")
    faults = [
        (SAMPLES | {"F": ["a1"]}, "'a1' is mapped to two species"),
        (pandas.Series(dict(PAIRS) | {"b1": pandas.NA}, dtype="string"), "no species.*'b1'"),
        (pandas.DataFrame(PAIRS).assign(site=1), "needs two columns, not 3"),
    ]
    for species, message in faults:
        with pytest.raises(InputError, match=message):
            mulrf_supertree(NAMED, species=species)


def test_every_public_function_has_types_that_resolve():
    public = [getattr(mulrf_plugin, name) for name in mulrf_plugin.__all__]
    for function in filter(inspect.isfunction, public):
        assert object not in typing.get_type_hints(function).values(), function.__name__


SCRIPT = """\
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from Bio.Phylo.BaseTree import Tree
import polars
from mulrf_plugin import mulrf_score, mulrf_supertree, rf_distance

def study(trees: list[Tree], folder: Path, names: polars.DataFrame) -> float:
    first = mulrf_supertree(trees, species={"ash": ["a1"]}, executor=ThreadPoolExecutor())
    second = mulrf_supertree([folder, "more.nwk"], start=first, species=names, constraints=[["a"]])
    polars.DataFrame(second.table("branches"))
    mulrf_supertree(3)  # wrong
    mulrf_supertree(trees, start=1.5)  # wrong
    mulrf_supertree(trees, decompose="False")  # wrong
    second.table("branch")  # wrong
    return rf_distance(first, second) + mulrf_score(first, folder.glob("*.nwk"))
"""
APP = """\
from mulrf_plugin._cogent3_app import mulrf_supertree as app
app(seed=1, preset="accurate")
app(sede=1)  # wrong
app(preset="best")  # wrong
"""


def test_mypy_takes_a_users_script_and_finds_its_mistakes(write, tmp_path):
    pytest.importorskip("mypy"), pytest.importorskip("polars"), pytest.importorskip("cogent3")
    script = SCRIPT + APP
    command = [sys.executable, "-m", "mypy", "--strict", write("script.py", script).name]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    wrong = {n for n, line in enumerate(script.splitlines(), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"script.py:(\d+): error", output))) == wrong, output


def test_the_example_notebook_runs():
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": ROOT / "examples"}}).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())
    ]
    assert any(
        "posterior" in data.get("text/html", "") and "<table" in data["text/html"] for data in shown
    )
    assert any("image/png" in data for data in shown)
