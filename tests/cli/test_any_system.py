"""What tends to differ on Windows: code pages, line ends, paths, open files, Ctrl-C and memory."""

import json
import os
import subprocess
import sys

import pytest

from cases import GENES, MULRF, SPECIES_TREE
from mulrf_plugin import InputError, mulrf_score, mulrf_supertree, simulate
from mulrf_plugin._api import pipeline
from mulrf_plugin._errors import some_of

windows_only = pytest.mark.skipif(os.name != "nt", reason="only Windows locks an open file")
NAMES = {"a": "Ærø", "b": "熊猫", "c": "Łódź"}
FOREIGN_GENES = GENES.translate(str.maketrans(NAMES))


def run(*arguments, **more):
    """With the streams in a code page that lacks most of the names, as on a Western Windows."""
    narrow = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0"}
    return subprocess.run([*MULRF, *map(str, arguments)], capture_output=True, env=narrow, **more)


def test_names_and_paths_beyond_the_code_page_stay_whole(write):
    genes = write("árbol 树/genes (1).nwk", FOREIGN_GENES)
    outputs = {flag: genes.with_name(f"wyjście{flag}") for flag in ("--json", "--species-table")}
    done = run(
        "infer", genes, "--outgroup", "熊猫", *(word for pair in outputs.items() for word in pair)
    )
    expected = mulrf_supertree(FOREIGN_GENES, outgroup="熊猫")
    assert (done.returncode, done.stdout) == (0, expected.newick().encode() + b"\n")
    assert json.loads(outputs["--json"].read_bytes())["species"] == expected.species
    assert all(name in outputs["--species-table"].read_text("utf-8") for name in NAMES.values())


def test_a_message_names_what_the_code_page_lacks_without_a_traceback(write):
    done = run("infer", write("genes.nwk", GENES), "--outgroup", "熊猫")
    assert done.returncode == 2 and rb"\u718a\u732b" in done.stderr


def test_standard_input_is_read_as_bytes():
    piped = FOREIGN_GENES.replace("\n", "\r\n\x1a").encode()
    assert (
        run("infer", "-", input=piped).stdout.decode()
        == mulrf_supertree(FOREIGN_GENES).newick() + "\n"
    )


@pytest.mark.parametrize("flag", ["-o", "--json", "--branch-table", "--quartet-table", "--report"])
def test_lines_end_alike_on_every_system(flag, write, mulrf, tmp_path):
    assert (
        mulrf("infer", write("genes.nwk", GENES.replace("\n", "\r\n")), flag, tmp_path / "out")[0]
        == 0
    )
    written = (tmp_path / "out").read_bytes()
    assert b"\n" in written and b"\r" not in written


def test_a_whole_path_as_text_is_no_tree_or_map(write):
    """On Windows it has a colon, as a map does, and here it has parentheses too."""
    species_map = write("data (new)/map.txt", "".join(f"{name} {name}\n" for name in "abcde"))
    genes, tree = write("data (new)/genes.nwk", GENES), write("data (new)/tree.nwk", SPECIES_TREE)
    assert mulrf_score(str(tree), str(genes), species=str(species_map)) == 2


@pytest.mark.parametrize("option", ["species", "constraints", "calibrations", "start"])
def test_a_missing_file_with_a_drive_letter_is_said_to_be_missing(option):
    with pytest.raises(InputError, match=r"cannot read C:.Users.nobody"):
        mulrf_supertree(GENES, **{option: r"C:\Users\nobody\Data (2)\file.txt"})


def test_missing_gene_trees_with_a_drive_letter_are_too():
    with pytest.raises(InputError, match=r"cannot read C:.Program Files \(x86\)"):
        mulrf_supertree(r"C:\Program Files (x86)\genes.nwk")


def test_the_null_device_takes_any_output(write, mulrf):
    genes = write("genes.nwk", GENES)
    assert mulrf("infer", genes, "-o", os.devnull, "--json", os.devnull)[:2] == (0, "")


def test_standard_output_may_be_the_null_device(write):
    command = [*MULRF, "infer", write("genes.nwk", GENES)]
    assert subprocess.run(command, stdout=subprocess.DEVNULL).returncode == 0


def test_a_message_keeps_the_end_of_a_long_path_and_its_backslashes():
    shown = some_of(["C:" + r"\folder" * 20 + r"\genes.nwk"])
    assert shown.startswith(r"'C:\folder") and shown.endswith(r"\folder\genes.nwk'")
    assert len(shown) == 82


@windows_only
def test_a_file_that_is_open_elsewhere_is_refused_before_the_search(write, mulrf, monkeypatch):
    monkeypatch.setattr(pipeline, "search", lambda *_: pytest.fail("searched"))
    table = write("table.tsv", "as it was")
    with table.open():
        status, _, said = mulrf("infer", write("genes.nwk", GENES), "--gene-table", table)
    assert status == 2 and "close it in any other program" in said
    assert table.read_text() == "as it was"


@windows_only
def test_one_that_is_opened_during_the_search_costs_no_other(write, mulrf, monkeypatch, tmp_path):
    table, search, opened = write("table.tsv", "as it was"), pipeline.search, []
    monkeypatch.setattr(
        pipeline, "search", lambda *given: opened.append(table.open()) or search(*given)
    )
    status, output, said = mulrf("infer", write("genes.nwk", GENES), "--gene-table", table)
    opened[0].close()
    assert (status, output) == (2, mulrf_supertree(GENES).newick() + "\n") and "close it" in said
    assert table.read_text() == "as it was" and len(list(tmp_path.iterdir())) == 2


# The signal comes from another thread while the core works, which is how Windows delivers Ctrl-C.
INTERRUPTED_RUN = """
import signal, sys, threading
from mulrf_plugin._cli import run_process, terminal

def press_once(self, stage, *_, timer=threading.Timer(0.01, signal.raise_signal, [signal.SIGINT])):
    if stage == "bootstrap" and timer.ident is None:
        timer.start()

signal.signal(signal.SIGINT, signal.default_int_handler)
terminal.Terminal.show_progress = press_once
sys.exit(run_process())
"""


def test_ctrl_c_stops_a_run_and_leaves_no_file(write, tmp_path):
    genes = write("long.nwk", "".join(simulate(n_trees=50).gene_trees))
    arguments = ["infer", genes, "--bootstrap", "1000000", "-o", tmp_path / "tree.nwk"]
    command = [sys.executable, "-c", INTERRUPTED_RUN, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (130, "mulrf: error: interrupted\n")
    assert list(tmp_path.iterdir()) == [genes]


MANY_RUNS = """
import sys, psutil
from mulrf_plugin import mulrf_supertree

for _ in range(2):
    for _ in range(300):
        mulrf_supertree(sys.argv[1], threads=2)
    print(psutil.Process().memory_info().rss >> 20)
"""


def test_the_threads_of_a_finished_run_leave_no_memory_behind():
    """An allocator that misses their end keeps half a megabyte a run."""
    command = [sys.executable, "-c", MANY_RUNS, GENES]
    earlier, later = map(int, subprocess.check_output(command, text=True).split())
    assert later - earlier < 30
