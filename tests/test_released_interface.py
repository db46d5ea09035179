"""What commits b33c1fb and 4c016b8 released. Things may be added to the product; none here may go."""

import inspect
import json
import os
import pickle
import re
import subprocess
from importlib.metadata import entry_points

import pytest

import mulrf_plugin
from cases import GENES, MULRF, ROOT, SPECIES_TREE

READING = {
    "species": None,
    "species_field": None,
    "separator": "_",
    "species_regex": None,
    "species_tag": None,
    "weights": None,
    "partial_map": False,
    "exclude": None,
    "family_per_file": False,
}
ASSESSING = READING | {
    "preset": "paper",
    "lengths": False,
    "label": None,
    "duplications": False,
    "orthologs": False,
    "decompose": False,
    "min_support": None,
    "support_weighting": False,
    "seed": 0,
    "effort": "default",
    "time_limit": None,
    "bootstrap": 0,
    "outgroup": None,
    "root": None,
    "collapse": False,
    "threads": None,
    "executor": None,
    "scheduler": None,
}
INFERRING = ASSESSING | {"searches": 1, "refine": False, "start": None, "constraints": None}
SIMULATING = {
    "n_species": 50,
    "n_trees": 150,
    "condition": "both",
    "seed": 0,
    "height": None,
    "duplication_rate": None,
    "loss_rate": None,
    "max_transfers": None,
    "max_missing": 0.25,
    "lineage_sorting": 0.0,
}
FUNCTIONS = {
    "mulrf_supertree": ("gene_trees", INFERRING),
    "mulrf_assess": ("species_tree gene_trees", ASSESSING),
    "mulrf_score": ("species_tree gene_trees", READING | {"threads": None}),
    "best_spr_neighbor": ("species_tree gene_trees", READING | {"threads": None}),
    "spr_neighbors": ("species_tree gene_trees", READING),
    "read_trees": ("source", {"library": "dendropy"}),
    "rf_distance": ("a b", {"normalize": False}),
    "simulate": ("", SIMULATING),
}
TUPLES = {
    "Branch": "species decisive concordant conflicting unresolved concordance margin bootstrap",
    "GeneRow": "source tree name leaves species weight distance normalized_distance "
    "duplications losses",
    "Neighbor": "tree score",
    "Simulation": "species_tree gene_trees events",
    "FamilyEvents": "duplications losses transfers deleted_species",
    "SpeciesRow": "species families leaves copies stability length duplications duplication_share",
    "CladeDuplications": "species duplications families informative share",
    "FamilyVotes": "source tree name q1 q2 q3",
    "OrthologGroup": "name source tree genes species newick",
}
BRANCH_ATTRIBUTES = (
    "q1 q2 q3 posterior length coalescent_length duplications duplication_share "
    "q1_pairing q2_pairing q3_pairing"
)
RESULT_MEMBERS = (
    "branches gene_scores genes newick objective plot proven rooted score species summary "
    "to_biopython to_dendropy to_dict tree write_branch_table write_gene_table duplications nexus "
    "orthologs root_support species_table terminal_lengths votes write_orthologs write_report "
    "write_species_table"
)
RESULT_KEYS = (
    "newick n_trees version species rooted score objective gene_scores proven timed_out n_species "
    "n_leaves n_replicates n_without_margin n_collapsed support_scale species_from settings "
    "branches warnings"
)
CHECK_KEYS = (
    "n_trees n_leaves n_species species species_from n_multi_copy_trees n_informative_splits "
    "passed_over errors version warnings sparsest"
)

READING_FLAGS = [
    "--map map.txt",
    "--species-field 1",
    "--species-field last --separator |",
    "--species-regex .+",
    "--species-tag S",
    "--weights weights.txt",
    "--decompose",
    "--min-support 50",
    "--support-weighting",
    "--json out",
    "--threads 1",
    "-q",
    "--quiet",
    "--map map.txt --map map.txt --partial-map",
    "--exclude a --exclude b",
    "--family-per-file",
    "--no-decompose",
]
ASSESSING_FLAGS = [
    *READING_FLAGS,
    *(f"--preset {preset}" for preset in ("paper", "accurate")),
    *(f"--label {label}" for label in ("concordance", "posterior", "none")),
    "--label bootstrap --bootstrap 2",
    "--lengths",
    "--no-lengths",
    "--root auto",
    "--outgroup d --outgroup e",
    "--duplications",
    "--species-table out",
    "--orthologs out",
    "--report out.html",
    "-o out.nex",
    "--seed 1",
    *(f"--effort {effort}" for effort in ("quick", "default", "thorough", "exact")),
    "--time-limit 60",
    "--bootstrap 2",
    "--outgroup d,e",
    "--root dup-loss",
    "--collapse",
    "-o out",
    "--output out",
    "--branch-table out",
    "--gene-table out",
    "--plot out.svg",
]
FLAGS = {
    "infer genes.nwk": [
        *ASSESSING_FLAGS,
        "--searches 2",
        "--refine",
        "--no-refine",
        "--start species.nwk",
        "--constraints species.nwk",
    ],
    "score species.nwk genes.nwk": [*ASSESSING_FLAGS, "--per-tree"],
    "check genes.nwk": READING_FLAGS,
    "compare species.nwk species.nwk": ["--json out"],
    "simulate --n-species 5 --n-trees 2": [
        "-o folder -q --seed 1 --height 100 --duplication-rate 0.001 --loss-rate 0.001",
        "--output folder --quiet --max-transfers 1 --max-missing 0.1 --lineage-sorting 1",
        *(f"-o folder --condition {condition}" for condition in ("none", "dl", "lgt", "both")),
    ],
}


@pytest.fixture(autouse=True)
def files(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("genes.nwk", "".join(f"{c}[&&NHX:S={c}]" if c.isalpha() else c for c in GENES))
    write("species.nwk", SPECIES_TREE)
    write("map.txt", "".join(f"{name} {name}\n" for name in "abcde"))
    write("weights.txt", "1\n2\n1\n1\n")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_keep_their_parameters_and_defaults(name):
    positional, keywords = FUNCTIONS[name]
    parameters = inspect.signature(getattr(mulrf_plugin, name)).parameters
    by_position = [n for n, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert by_position == positional.split()
    assert {key: parameters[key].default for key in keywords} == keywords
    added = parameters.keys() - keywords.keys() - set(by_position)
    assert all(parameters[key].default is not inspect.Parameter.empty for key in added)


def test_public_names():
    assert {*FUNCTIONS, *TUPLES, "Result", "InputError", "InputWarning"} <= {*mulrf_plugin.__all__}
    assert set(RESULT_MEMBERS.split()) <= set(dir(mulrf_plugin.Result))
    assert issubclass(mulrf_plugin.InputError, ValueError)
    assert issubclass(mulrf_plugin.InputWarning, UserWarning)
    assert mulrf_plugin.InputError().result is None
    assert mulrf_plugin.__version__[0].isdigit()


def test_methods_keep_their_keywords(tmp_path):
    result = mulrf_plugin.mulrf_assess(SPECIES_TREE, GENES, orthologs=True)
    assert result.newick(supports=False, lengths=False) == SPECIES_TREE
    assert len(result.votes(branch=result.branches[0])) == 4
    result.write_species_table(path="species")
    result.write_orthologs(path="groups")
    result.write_report(path="report")
    result.write_branch_table(path="branches")
    result.write_gene_table(path="genes")
    result.plot(path="tree.svg")
    written = ("species", "groups", "report", "branches", "genes", "tree.svg")
    assert all((tmp_path / name).stat().st_size for name in written)


@pytest.mark.parametrize("name", TUPLES)
def test_tuples_unpack_into_the_same_values(name):
    result = mulrf_plugin.mulrf_supertree(GENES, duplications=True, orthologs=True)
    simulation = mulrf_plugin.simulate(n_species=5, n_trees=1)
    value = {
        "Branch": result.branches[0],
        "GeneRow": result.genes[0],
        "Neighbor": next(mulrf_plugin.spr_neighbors(SPECIES_TREE)),
        "Simulation": simulation,
        "FamilyEvents": simulation.events[0],
        "SpeciesRow": result.species_table[0],
        "CladeDuplications": result.duplications[0],
        "FamilyVotes": result.votes(result.branches[0])[0],
        "OrthologGroup": result.orthologs[0],
    }[name]
    fields, kind = TUPLES[name].split(), getattr(mulrf_plugin, name)
    assert type(value) is kind
    assert tuple(value) == tuple(getattr(value, field) for field in fields)
    assert list(kind._fields) == list(value._asdict()) == fields
    assert kind(*value) == kind(**value._asdict()) == value._replace() == value


@pytest.mark.parametrize(
    ("group", "name"),
    [
        ("console_scripts", "mulrf"),
        ("mulrf_plugin.methods", "mulrf_supertree"),
        ("cogent3.app", "mulrf_supertree"),
    ],
)
def test_entry_points(group, name):
    if group == "cogent3.app":
        pytest.importorskip("cogent3", reason="cogent3 needs Python 3.11")
    (entry,) = entry_points(group=group, name=name)
    assert callable(entry.load())


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command, mulrf):
    statuses = {flags: mulrf(*command.split(), *flags.split())[0] for flags in FLAGS[command]}
    assert statuses == dict.fromkeys(FLAGS[command], 0)


@pytest.mark.parametrize("command", ["infer", "score species.nwk"])
def test_the_scheduler_flag(command, mulrf):
    status, _, messages = mulrf(*command.split(), "genes.nwk", "--scheduler", "nonsense://")
    assert (status, "cannot reach a Dask scheduler" in messages) == (2, True)


def test_exit_codes(mulrf, monkeypatch):
    def status(*arguments, stdout=subprocess.DEVNULL):
        return subprocess.run(
            [*MULRF, *arguments], stdout=stdout, stderr=subprocess.PIPE
        ).returncode

    assert [status("--version"), status("infer", "absent"), status("infer")] == [0, 2, 2]
    if os.name == "posix":
        reader, writer = os.pipe()
        os.close(reader)
        assert status("infer", "genes.nwk", stdout=writer) == 141
        os.close(writer)

    class Interrupted:
        def read(self, size):
            raise KeyboardInterrupt

    monkeypatch.setattr("sys.stdin", Interrupted())
    assert mulrf("infer", "-")[0] == 130


@pytest.mark.parametrize(
    ("command", "keys", "settings"),
    [
        ("infer genes.nwk", RESULT_KEYS, INFERRING),
        ("score species.nwk genes.nwk", RESULT_KEYS, ASSESSING),
        ("check genes.nwk", CHECK_KEYS, None),
        ("compare species.nwk species.nwk", "rf normalized_rf version warnings", None),
    ],
)
def test_json_keys(command, keys, settings, mulrf):
    report = json.loads(mulrf(*command.split(), "--json", "-")[1])
    assert set(keys.split()) <= report.keys()
    if settings:
        assert settings.items() <= report["settings"].items()
        assert set(TUPLES["Branch"].split()) <= report["branches"][0].keys()


@pytest.mark.parametrize(
    ("command", "columns"),
    [
        ("infer genes.nwk --branch-table -", TUPLES["Branch"]),
        ("infer genes.nwk --gene-table -", TUPLES["GeneRow"]),
        ("score species.nwk genes.nwk --per-tree", "tree score"),
        ("infer genes.nwk --species-table -", TUPLES["SpeciesRow"]),
        (
            "infer genes.nwk --duplications --branch-table -",
            f"{TUPLES['Branch']} duplications duplication_share",
        ),
    ],
)
def test_table_columns(command, columns, mulrf):
    assert mulrf(*command.split())[1].splitlines()[0].split("\t") == columns.split()


def test_what_the_preset_adds_to_the_tables_and_the_json(mulrf):
    command = ("infer", ROOT / "examples/families.nwk", "--preset", "accurate", "--root", "auto")
    for table, columns in [
        ("--branch-table", f"{TUPLES['Branch']} {BRANCH_ATTRIBUTES}".split()),
        ("--gene-table", TUPLES["GeneRow"].split()),
        ("--species-table", TUPLES["SpeciesRow"].split()),
    ]:
        header = mulrf(*command, table, "-")[1].splitlines()[0].split("\t")
        assert header[: len(columns)] == columns
    report = json.loads(mulrf(*command, "--json", "-")[1])
    assert set(BRANCH_ATTRIBUTES.split()) <= report["branches"][0].keys()
    assert set(TUPLES["CladeDuplications"].split()) <= report["duplications"][0].keys()
    assert report["terminal_lengths"].keys() == set(report["species"])
    assert 0 <= report["root_support"] <= 1
    turned_on = {"decompose": True, "refine": True, "lengths": True, "label": "posterior"}
    assert turned_on.items() <= report["settings"].items()


def test_simulated_files(mulrf, tmp_path):
    mulrf("simulate", "--n-species", 5, "--n-trees", 1, "-o", "out")
    assert {"species.nwk", "genes.nwk", "events.tsv"} <= set(os.listdir("out"))
    header = (tmp_path / "out/events.tsv").read_text().splitlines()[0]
    assert header.split("\t") == ["tree", *TUPLES["FamilyEvents"].split()]


def as_json(value):
    return json.loads(json.dumps(value))


def test_what_b33c1fb_pickled_opens_whole():
    """The JSON file is what that commit itself showed of the same results."""
    stored = pickle.loads((ROOT / "tests/stored/b33c1fb.pickle").read_bytes())
    shown = json.loads((ROOT / "tests/stored/b33c1fb.json").read_text())
    for original, expected in zip(stored["results"], shown, strict=True):
        for result in (original, pickle.loads(pickle.dumps(original))):
            assert result.to_dict() == expected["dict"]
            assert result.summary() == expected["summary"]
            assert as_json(result.genes) == expected["genes"]
            assert as_json(result.branches) == expected["branches"]
            assert type(result.tree).__module__.startswith(expected["library"])
            assert mulrf_plugin.rf_distance(result.tree, expected["dict"]["newick"]) == 0
    assert stored["branches"] == stored["results"][0].branches
    assert stored["genes"] == stored["results"][0].genes


def test_what_4c016b8_pickled_opens_whole():
    """The JSON file is what that commit itself showed of the same results."""
    stored = pickle.loads((ROOT / "tests/stored/4c016b8.pickle").read_bytes())
    shown = json.loads((ROOT / "tests/stored/4c016b8.json").read_text())
    for original, expected in zip(stored["results"], shown, strict=True):
        for result in (original, pickle.loads(pickle.dumps(original))):
            assert result.to_dict() == expected["dict"]
            # A tree without lengths is now written with a stand-in for each, and a note of that.
            assert re.sub(r"\[This tree.*\n|:1(?=[,)])", "", result.nexus()) == expected["nexus"]
            assert as_json(result.genes) == expected["genes"]
            assert as_json(result.species_table) == expected["species_table"]
            assert type(result.tree).__module__.startswith(expected["library"])
            assert "12 gene trees" in result.summary()
            result.write_report("report.html")
    result, rows = stored["results"][0], stored["rows"]
    assert as_json(result.orthologs) == as_json(rows["orthologs"]) == shown[0]["orthologs"]
    assert (rows["genes"], rows["species"]) == (result.genes, result.species_table)
    assert (rows["branches"], rows["duplications"]) == (result.branches, result.duplications)
    for name in BRANCH_ATTRIBUTES.split():
        assert getattr(rows["branches"][0], name) == shown[0]["dict"]["branches"][0][name]
    assert [len(votes) for votes in rows["votes"]] == [6] * 12
