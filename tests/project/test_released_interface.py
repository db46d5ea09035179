"""What commits b33c1fb, 4c016b8, ac86beb and 662cd46 released. Things may be added; none here may go."""

import inspect
import json
import os
import pickle
import re
import subprocess
from importlib import import_module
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
    "supports": "auto",
    "hybrids": False,
    "rooted_genes": False,
    "individuals": None,
    "find_individuals": False,
    "individual_field": None,
    "collapse_below": None,
    "quartets": False,
    "doublings": None,
    "calibrations": None,
    "dated": False,
    "gene_counts": False,
    "gene_rooting": "reconciliation",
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
    "genome_event": None,
    "event_share": None,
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
EVENT_TUPLES = {
    "Hybrid": "species parents share kind p_value further_parents forks gene_trees",
    "ForkVotes": "toward_species families own second neither",
    "GenomeDuplication": "species retained expected repeated p_value gene_trees",
    "UnresolvedSignal": "species cause toward_species share",
    "GenomeEvent": "kind species parents share time",
    "GeneFlow": "lineages share p_value",
    "Age": "species age low high",
}
TABLES = (
    "branches genes species quartets duplications hybrids gene_flow genome_duplications orthologs "
    "ages gene_counts"
)
FREQUENCY_ATTRIBUTES = "f1 f2 f3 attraction"
TEST_ATTRIBUTES = "p_polytomy p_uneven"
BRANCH_ATTRIBUTES = (
    "q1 q2 q3 posterior length coalescent_length duplications duplication_share "
    "q1_pairing q2_pairing q3_pairing"
)
RESULT_MEMBERS = (
    "branches gene_scores genes newick objective plot proven rooted score species summary "
    "to_biopython to_dendropy to_dict tree write_branch_table write_gene_table duplications nexus "
    "orthologs root_support species_table terminal_lengths votes write_orthologs write_report "
    "write_species_table quartet_score hybrids genome_duplications unresolved_signals "
    "detectable_share network rooted_genes write_rooted_genes write_network write_quartet_table "
    "individuals gene_flow table ages dated_newick dated_nexus mcmctree write_dated write_mcmctree "
    "write_gene_counts"
)
RESULT_KEYS = (
    "newick n_trees version species rooted score objective gene_scores proven timed_out n_species "
    "n_leaves n_replicates n_without_margin n_collapsed support_scale species_from settings "
    "branches warnings individuals"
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
    *(f"--supports {kind}" for kind in ("auto", "none", "0-1", "0-100", "abayes", "part-1")),
    "--individuals",
    "--no-individuals",
    "--individual-field 1",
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
    "--plot out.svg --cladogram",
    "--hybrids",
    "--no-hybrids",
    "--rooted-genes out",
    "--network out",
    "--quartet-table out",
    *(
        f"--{no}{name}"
        for no in ("", "no-")
        for name in ("find-individuals", "quartets", "doublings")
    ),
    "--collapse-below 0.5",
    "--gene-counts out",
    "--rooted-genes out --gene-rooting reconciliation",
    "--rooted-genes out --gene-rooting outgroup --outgroup e",
]
DATING_FLAGS = [
    "--calibrations fossils.tsv",
    "--dated out",
    "--dated out.nex",
    "--calibrations fossils.tsv --mcmctree out",
    "--dated out --plot out.svg --no-time-axis",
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
    "infer timed.nwk --outgroup e": DATING_FLAGS,
    "score species.nwk timed.nwk --outgroup e": DATING_FLAGS,
    "check genes.nwk": READING_FLAGS,
    "compare species.nwk species.nwk": ["--json out"],
    "simulate --n-species 5 --n-trees 2": [
        "-o folder -q --seed 1 --height 100 --duplication-rate 0.001 --loss-rate 0.001",
        "--output folder --quiet --max-transfers 1 --max-missing 0.1 --lineage-sorting 1",
        *(f"-o folder --condition {condition}" for condition in ("none", "dl", "lgt", "both")),
    ],
    "simulate --n-species 12 --n-trees 2 -o folder": [
        f"--genome-event {kind} --event-share 0.4"
        for kind in ("hybrid", "allopolyploid", "doubling")
    ],
}
ASTRAL_PRO_FLAGS = [
    "-a map.txt -t 1 --root a --seed 1 -v 1 -o out",
    "--mapping map.txt --thread 1 --verbose 1 --output out",
    *(f"{flag} species.nwk" for flag in ("-c", "--constraint", "-g", "--guide", "-C -c")),
    "--scoring -c species.nwk",
    *(f"{flag} {level}" for flag in ("-u", "--support") for level in range(4)),
    *(f"--length {unit}" for unit in ("SULength", "CULength")),
    *(f"{flag} 2" for flag in ("-w", "--downweightrepeat", "-e", "--exit")),
    "-T",
    "--tagging",
    "-R -E -r 4 -s 4 --proportion 0.25 --genelength 100 -l 0.5 --sulengthtype 1",
    "--moreround --noexit --round 4 --subsample 4 --lambda 0.5",
]


@pytest.fixture(autouse=True)
def files(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("genes.nwk", "".join(f"{c}[&&NHX:S={c}]" if c.isalpha() else c for c in GENES))
    write("species.nwk", SPECIES_TREE)
    write("timed.nwk", "(((a:1,b:1):1,c:2):1,d:3,e:5);\n" * 3)
    write("fossils.tsv", "a,b\t10\t12\n")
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
    assert {*EVENT_TUPLES} <= {*mulrf_plugin.__all__}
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
    result = mulrf_plugin.mulrf_assess(SPECIES_TREE, GENES, hybrids=True, rooted_genes=True)
    result.write_rooted_genes(path="rooted")
    result.write_network(path="network")
    result.write_quartet_table(path="quartets")
    result.plot(path="cladogram.svg", cladogram=True)
    written = ("rooted", "network", "quartets", "cladogram.svg")
    assert all((tmp_path / name).stat().st_size for name in written)


def test_a_dated_result_keeps_its_methods_and_tables(tmp_path):
    asked = {"calibrations": {("a", "b"): (10, 12)}, "gene_counts": True, "orthologs": True}
    result = mulrf_plugin.mulrf_supertree("timed.nwk", preset="accurate", outgroup="e", **asked)
    result.write_dated(path="dated")
    result.write_mcmctree(path="mcmctree")
    result.write_gene_counts(path="counts")
    result.plot(path="lengths.svg", time_axis=False)
    assert all(
        (tmp_path / n).stat().st_size for n in ("dated", "mcmctree", "counts", "lengths.svg")
    )
    assert all(isinstance(result.table(name=name), list) for name in TABLES.split())
    assert list(result.to_dict()["ages"][0])[:4] == EVENT_TUPLES["Age"].split()
    assert (result.species_table[0].individuals, result.species_table[0].monophyly) == (None, None)


@pytest.mark.parametrize("name", EVENT_TUPLES)
def test_the_rows_of_events_unpack_into_the_same_values(name):
    fields = EVENT_TUPLES[name].split()
    row = getattr(mulrf_plugin, name)(*fields)
    assert list(row) == list(row._fields) == [getattr(row, field) for field in fields] == fields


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
        ("console_scripts", "mulrf-astral-pro"),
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


@pytest.mark.parametrize("flags", ASTRAL_PRO_FLAGS)
def test_the_flags_of_mulrf_astral_pro(flags):
    (entry,) = entry_points(group="console_scripts", name="mulrf-astral-pro")
    main = import_module(entry.module).main
    assert main([*flags.split(), "genes.nwk"]) == main([*flags.split(), "-i", "genes.nwk"]) == 0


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
    header = mulrf(*command.split())[1].splitlines()[0].split("\t")
    assert header[: len(columns.split())] == columns.split()


def test_what_the_preset_adds_to_the_tables_and_the_json(mulrf):
    command = ("infer", ROOT / "examples/families.nwk", "--preset", "accurate", "--root", "auto")
    attributes = f"{BRANCH_ATTRIBUTES} {FREQUENCY_ATTRIBUTES} {TEST_ATTRIBUTES}"
    for table, columns in [
        ("--branch-table", f"{TUPLES['Branch']} {attributes}".split()),
        ("--gene-table", [*TUPLES["GeneRow"].split(), "quartet_score"]),
        ("--species-table", TUPLES["SpeciesRow"].split()),
    ]:
        header = mulrf(*command, table, "-")[1].splitlines()[0].split("\t")
        assert header[: len(columns)] == columns
    report = json.loads(mulrf(*command, "--json", "-")[1])
    assert set(attributes.split()) <= report["branches"][0].keys()
    events = (
        "quartet_score hybrids genome_duplications unresolved_signals detectable_share gene_flow"
    )
    assert set(events.split()) <= report.keys()
    assert set(TUPLES["CladeDuplications"].split()) <= report["duplications"][0].keys()
    assert report["terminal_lengths"].keys() == set(report["species"])
    assert 0 <= report["root_support"] <= 1
    turned_on = {"decompose": True, "refine": True, "lengths": True, "label": "posterior"}
    assert (turned_on | {"hybrids": True}).items() <= report["settings"].items()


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


def test_what_ac86beb_pickled_opens_whole():
    """The JSON file is what that commit itself showed of the same results."""
    stored = pickle.loads((ROOT / "tests/stored/ac86beb.pickle").read_bytes())
    shown = json.loads((ROOT / "tests/stored/ac86beb.json").read_text())
    for original, expected in zip(stored["results"], shown, strict=True):
        for result in (original, pickle.loads(pickle.dumps(original))):
            assert result.to_dict() == expected["dict"]
            assert (result.network(), result.nexus()) == (expected["network"], expected["nexus"])
            assert result.summary().splitlines()[0] == expected["summary"].splitlines()[0]
            assert as_json(result.species_table) == expected["species_table"]
            assert [gene.quartet_score for gene in result.genes] == expected["quartet_scores"]
            result.write_report("report.html")
            result.write_species_table("species.tsv")
    (polyploid, doubled, named), rows = stored["results"], stored["rows"]
    assert named.rooted_genes == shown[2]["rooted_genes"]
    assert rows["hybrids"] == polyploid.hybrids != []
    assert rows["doublings"] == doubled.genome_duplications != []
    assert (rows["species"], rows["genes"]) == (polyploid.species_table, polyploid.genes[:3])
    for name in f"{BRANCH_ATTRIBUTES} {FREQUENCY_ATTRIBUTES}".split():
        assert getattr(rows["branches"][0], name) == shown[0]["dict"]["branches"][0][name]


def test_what_662cd46_pickled_opens_whole():
    """The JSON file is what that commit itself showed of the same results."""
    stored = pickle.loads((ROOT / "tests/stored/662cd46.pickle").read_bytes())
    shown = json.loads((ROOT / "tests/stored/662cd46.json").read_text())
    for original, expected in zip(stored["results"], shown, strict=True):
        for result in (original, pickle.loads(pickle.dumps(original))):
            assert as_json(result.to_dict()) == expected["dict"]
            for text in expected.keys() - {"dict", "tables"}:
                assert getattr(result, text)() == expected[text]
            for name, table in expected["tables"].items():
                assert as_json(result.table(name)) == table
            result.write_report("report.html")
    (dated, with_flow, of_individuals), rows = stored["results"], stored["rows"]
    assert rows["hybrids"] == dated.hybrids and rows["hybrids"][0].age_high
    assert rows["doublings"] == dated.genome_duplications and rows["doublings"][0].age_high
    assert rows["gene_flow"] == with_flow.gene_flow != []
    assert (rows["ages"], rows["branches"]) == (dated.ages, dated.branches)
    assert rows["species"] == of_individuals.species_table and rows["species"][0].individuals == 2
