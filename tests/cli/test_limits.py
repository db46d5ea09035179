"""A cluster's limit on memory, and a fork beside a running call."""

import subprocess
import sys

import pytest

from cases import MULRF, ROOT
from mulrf_plugin import simulate

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these limits are Linux's")
FAMILIES = ROOT / "examples/families.nwk"


def limited(megabytes, *command):
    script = f'ulimit -v {1000 * megabytes}; OPENBLAS_NUM_THREADS=1 exec "$@"'
    return subprocess.run(["sh", "-c", script, "sh", *command], capture_output=True, text=True)


@pytest.mark.parametrize("megabytes", [900, 1150, 1250])
def test_a_figure_is_drawn_under_a_limit(megabytes, tmp_path):
    done = limited(
        megabytes, *MULRF, "infer", FAMILIES, "--threads", "2", "--plot", tmp_path / "t.png"
    )
    assert done.returncode == 0, done.stderr


def test_running_out_of_memory_is_an_error_that_python_survives(write):
    genes = write("genes.nwk", "".join(simulate(n_species=100, n_trees=100).gene_trees) * 250)
    options = ("--preset", "accurate", "--threads", "2")
    done = limited(400, *MULRF, "infer", genes, *options)
    assert done.returncode == 2 and done.stderr.endswith(
        "use fewer trees or threads, or allow more\n"
    )
    code = f"""
import mulrf_plugin
try:
    mulrf_plugin.mulrf_supertree({str(genes)!r}, preset="accurate", threads=2)
except MemoryError:
    print("caught")
"""
    assert limited(400, sys.executable, "-c", code).stdout == "caught\n"


def test_a_child_forked_during_a_call_can_make_its_own():
    code = f"""
import os, signal, threading, warnings
from mulrf_plugin import mulrf_supertree
warnings.simplefilter("ignore")
def call():
    return mulrf_supertree({str(FAMILIES)!r}, preset="accurate", threads=2).species_table
def calls():
    while True:
        call()
call()
threading.Thread(target=calls, daemon=True).start()
for _ in range(100):
    if not (child := os.fork()):
        signal.alarm(20)
        os._exit(0 if call() else 1)
    if os.waitpid(child, 0)[1]:
        os._exit(1)
os._exit(0)
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
