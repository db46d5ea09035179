import ast
import errno
import inspect
import json
import os
import re
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import mulrf_plugin
from cases import GENES, MULRF, SPECIES_TREE
from mulrf_plugin import mulrf_assess, mulrf_supertree, simulate
from mulrf_plugin._cli import arguments
from mulrf_plugin._options import ASTRAL_PRO_ONLY, Options

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


@pytest.fixture(autouse=True)
def files(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("genes.nwk", GENES)
    write("species.nwk", SPECIES_TREE)


def test_infer_prints_one_line_and_summarises_apart(mulrf):
    status, output, messages = mulrf("infer", "genes.nwk")
    assert (status, output) == (0, mulrf_supertree(GENES).newick() + "\n")
    assert "4 gene trees, 5 species, 20 leaves" in messages
    assert mulrf("infer", "genes.nwk", "--quiet", "-o", "out.nwk") == (0, "", "")


def test_json_holds_the_result_and_every_setting(mulrf):
    report = json.loads(mulrf("infer", "genes.nwk", "--seed", 4, "--json", "-")[1])
    del report["stored"]
    assert report == mulrf_supertree("genes.nwk", seed=4).to_dict() | {"warnings": []}
    assert [report[key] for key in ("n_trees", "n_species", "n_leaves", "score")] == [4, 5, 20, 2]
    assert report["version"] == mulrf_plugin.__version__
    assert {"gene_trees", *report["settings"]} == set(inspect.signature(mulrf_supertree).parameters)


def test_score(mulrf, tmp_path):
    assert mulrf("score", "species.nwk", "genes.nwk")[:2] == (0, "2\n")
    assert mulrf("score", "species.nwk", "genes.nwk", "--per-tree")[1].split()[-4:] == [
        "3",
        "2",
        "4",
        "0",
    ]
    outputs = ["-o", "t.nwk", "--branch-table", "b", "--gene-table", "g", "--plot", "p.svg"]
    assert mulrf("score", "species.nwk", "genes.nwk", "--bootstrap", 3, *outputs)[:2] == (0, "2\n")
    assert all((tmp_path / name).stat().st_size for name in outputs[1::2])


def test_compare(mulrf, write):
    write("other.nwk", "((a,c),b,(d,e));")
    status, output, said = mulrf("compare", "species.nwk", "other.nwk")
    assert (status, output) == (0, "rf\t2\nnormalized_rf\t0.5\n")
    assert "only in the second tree:\n  'a', 'c'" in said


def test_simulate(mulrf, tmp_path):
    assert mulrf("simulate", "-o", "out", "--n-species", 6, "--n-trees", 3, "--seed", 2)[0] == 0
    expected = simulate(n_species=6, n_trees=3, seed=2)
    assert (tmp_path / "out/genes.nwk").read_text().split() == expected.gene_trees
    assert len((tmp_path / "out/events.tsv").read_text().splitlines()) == 4


def test_check_reports_every_problem(mulrf, write):
    status, output, _ = mulrf("check", "genes.nwk")
    assert (status, output.split()[:5]) == (0, ["gene", "trees", "4", "leaves", "20"])
    write("broken.nwk", "((a,b),c;")
    write("map", "a x\n")
    status, _, messages = mulrf("check", "genes.nwk", "broken.nwk", "absent.nwk", "--map", "map")
    assert status == 2
    assert all(part in messages for part in ("unbalanced", "cannot read absent", "have no species"))


@pytest.mark.parametrize(
    ("command", "function"),
    [("infer", mulrf_supertree), ("score", mulrf_assess), ("simulate", simulate)],
)
def test_the_command_and_the_function_share_their_options(command, function, capsys):
    with pytest.raises(SystemExit):
        arguments.parse_arguments([command, "--help"])
    help_text = capsys.readouterr().out
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and name != "executor":
            assert "--" + {"species": "map"}.get(name, name).replace("_", "-") in help_text


@pytest.mark.parametrize(
    "name", ["mulrf_supertree", "mulrf_assess", "mulrf_score", "spr_neighbors", "best_spr_neighbor"]
)
def test_each_keyword_has_the_shared_default_and_reaches_the_run(name, monkeypatch):
    function = getattr(mulrf_plugin, name)
    assert function.__kwdefaults__.items() <= Options._field_defaults.items()

    class Reached(Exception):
        pass

    def stop(options):
        raise Reached(options._asdict())

    monkeypatch.setattr(Options, "check", stop)
    given = {keyword: object() for keyword in function.__kwdefaults__}
    with pytest.raises(Reached) as reached:
        function(*[GENES] * (1 if name == "mulrf_supertree" else 2), **given)
    assert reached.value.args[0] == Options._field_defaults | given


def test_the_settings_are_the_keywords():
    assert list(mulrf_supertree.__kwdefaults__) == [
        name for name in Options._fields if name not in ASTRAL_PRO_ONLY
    ]
    settings = mulrf_assess(SPECIES_TREE, GENES).to_dict()["settings"]
    assert list(settings) == list(mulrf_assess.__kwdefaults__)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "genes.nwk"], "is an input"),
        (["--start", "species.nwk", "--json", "./species.nwk"], "is an input"),
        (["-o", "absent/tree.nwk"], "cannot write"),
        (["-o", "."], "names a folder"),
        (["-o", "x", "--json", "x"], "two outputs"),
        (["--plot", "tree.jpg"], ".png, .svg or .pdf"),
        (["-o", "x", "--outgroup", "a,e", "--constraints", "species.nwk"], "constraints allow"),
    ],
)
def test_a_failed_run_leaves_every_file_as_it_was(mulrf, tmp_path, options, message):
    status, output, messages = mulrf("infer", "genes.nwk", *options)
    assert (status, output) == (2, "")
    assert message in messages
    found = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert found == {"genes.nwk": GENES, "species.nwk": SPECIES_TREE}


def test_outputs_are_checked_before_the_input_is_read(mulrf):
    assert "cannot write" in mulrf("infer", "absent.nwk", "-o", "absent/tree.nwk")[2]


def test_a_file_in_an_input_folder_is_an_input(mulrf):
    assert "is an input" in mulrf("infer", ".", "-o", "genes.nwk")[2]


def test_the_help_leads_with_the_ten_options_of_most_runs(capsys):
    with pytest.raises(SystemExit):
        arguments.parse_arguments(["infer", "--help"])
    first_screen = capsys.readouterr().out.partition("\nleaf to species")[0]
    usual = re.findall(r"^  (?:-o.*, )?(--[a-z-]+)", first_screen.partition("most runs")[2], re.M)
    assert len(usual) == 10 and usual[0] == "--preset" and {"--out-dir", "--root"} < set(usual)
    assert len(first_screen.splitlines()) <= 36


def test_a_run_from_files_imports_no_heavy_library():
    code = (
        "import sys; from mulrf_plugin._cli import main; main(['infer', 'genes.nwk', '--json', 'j']);"
        "print({'dendropy', 'Bio', 'numpy', 'matplotlib', 'cogent3', 'dask'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("set()\n")


def test_only_modules_for_one_format_or_library_are_imported_late():
    late = {
        node.names[0].name if node.module in (None, "_present") else node.module.rpartition(".")[2]
        for path in Path(mulrf_plugin.__file__).parent.rglob("*.py")
        for function in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(function, ast.FunctionDef)
        for node in ast.walk(function)
        if isinstance(node, ast.ImportFrom) and node.level
    }
    assert late == {
        *(
            "cluster",
            "dendropy_trees",
            "drawing",
            "tskit_trees",
            "sources",
            "checks",
            "dating",
            "check",
        ),
        *("_api", "simulation", "simulate", "genome_event", "storage"),
        *("_public", "commands", "arguments", "process", "terminal"),
        *("archives", "xml_trees", "maps", "large_maps", "figure", "notebook", "report"),
        *("leaves", "hypotheses", "clade_differences", "differences"),
        *("gene_order", "treeless_families", "restyle", "choices"),
    }


def test_a_closed_pipe_is_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*MULRF, "infer", "-q", "genes.nwk"], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@posix_only
def test_a_terminal_shows_progress_and_ctrl_c_stops_the_run(write, tmp_path):
    write("long.nwk", "".join(simulate(n_trees=50).gene_trees))
    screen, terminal = os.openpty()
    command = [*MULRF, "infer", "long.nwk", "--bootstrap", "200000", "-o", "tree.nwk"]
    # A shell's background job ignores SIGINT, and a child would inherit that.
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=terminal, preexec_fn=hear_ctrl_c) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"/200,000" not in shown:
                shown += os.read(screen, 100)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
    assert not (tmp_path / "tree.nwk").exists()


@pytest.mark.parametrize(
    "twice",
    [
        ["--seed", 1, "--seed", 2],
        ["-o", "a.nwk", "--output", "b.nwk"],
        ["--species-field", 1, "--species-field", 2],
        ["--refine", "--no-refine"],
    ],
)
def test_conflicting_values_are_a_usage_error(twice, write, mulrf, capsys):
    with pytest.raises(SystemExit) as stopped:
        mulrf("infer", write("genes.nwk", GENES), *twice)
    assert stopped.value.code == 2 and "given twice" in capsys.readouterr().err


def test_lists_add_up_and_a_repeat_is_harmless(write, mulrf):
    genes = write("genes.nwk", GENES)
    twice = mulrf("infer", genes, "--outgroup", "d", "--outgroup", "e", "--seed", 1, "--seed", 1)
    assert twice == mulrf("infer", genes, "--outgroup", "d,e", "--seed", 1) and twice[0] == 0


def test_a_closed_pipe_as_windows_reports_it(mulrf, write, monkeypatch):
    class Closed:
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    genes = write("genes.nwk", GENES)
    monkeypatch.setattr(sys, "stdout", Closed())
    status, _, messages = mulrf("infer", "-q", genes, "--json", genes.with_name("run.json"))
    assert (status, messages, genes.with_name("run.json").exists()) == (141, "", True)
