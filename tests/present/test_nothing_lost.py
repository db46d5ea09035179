"""What can be known is refused before the search; after it, one failure costs nothing else."""

import multiprocessing
import os
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from cases import GENES, SPECIES_TREE
from mulrf_plugin import InputError, InputWarning, mulrf_supertree, simulate, spr_neighbors
from mulrf_plugin._api import pipeline
from mulrf_plugin._present import figure
from mulrf_plugin._search import jobs

UNROOTED = mulrf_supertree(GENES).newick() + "\n"


@pytest.fixture(autouse=True)
def folder(write, tmp_path, monkeypatch):
    write("genes.nwk", GENES)
    write("species.nwk", SPECIES_TREE)
    monkeypatch.chdir(tmp_path)


def ladder(n_species):
    return (
        "(" * (n_species - 1) + "s0," + "".join(f"s{n})," for n in range(1, n_species))[:-1] + ";"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("infer large.nwk --plot x.png", "4,000 species is too large to be legible as a PNG"),
        ("score species.nwk genes.nwk --outgroup a,e --bootstrap 9", "not a clade"),
        ("score star.nwk genes.nwk --root dup-loss --bootstrap 9", "needs a binary species tree"),
    ],
)
def test_refusals_come_before_the_search(arguments, message, write, mulrf, monkeypatch):
    write("large.nwk", ladder(4000))
    write("star.nwk", "(a,b,c,d,e);")
    monkeypatch.setattr(pipeline, "search", lambda *_: pytest.fail("searched"))
    status, output, said = mulrf(*arguments.split())
    assert (status, output) == (2, "") and message in said


def test_an_outgroup_that_is_no_clade_leaves_the_tree_unrooted(mulrf, tmp_path):
    status, _, said = mulrf("infer", "genes.nwk", "--outgroup", "a,e", "-o", "t", "--json", "j")
    assert status == 2 and re.search("error: .*not a clade.*left unrooted", said)
    assert (tmp_path / "t").read_text() == UNROOTED
    assert '"rooted": false' in (tmp_path / "j").read_text()


def test_in_python_the_error_holds_the_result():
    with (
        pytest.warns(InputWarning, match="will probably be unrooted"),
        pytest.raises(InputError, match="not a clade") as raised,
    ):
        mulrf_supertree(GENES, outgroup="a,e", bootstrap=10)
    assert raised.value.result.newick() == mulrf_supertree(GENES, bootstrap=10).newick()


def test_one_output_that_fails_costs_no_other(mulrf, tmp_path, monkeypatch):
    monkeypatch.setattr(figure, "render", lambda *_: 1 / 0)
    status, output, said = mulrf("infer", "genes.nwk", "--plot", "x.svg", "--json", "j")
    assert (status, output) == (2, UNROOTED) and "cannot make x.svg (ZeroDivisionError" in said
    assert sorted(os.listdir(tmp_path)) == ["genes.nwk", "j", "species.nwk"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_tree_that_cannot_be_saved_goes_to_standard_output(mulrf, tmp_path):
    status, output, said = mulrf("infer", "genes.nwk", "-o", "/dev/full", "--gene-table", "g")
    assert (status, output) == (2, UNROOTED) and "No space left" in said
    assert (tmp_path / "g").exists()


def test_a_long_pdf_has_pages_that_viewers_allow(mulrf, write, tmp_path, monkeypatch):
    drawn, save = [], figure._drawings

    def spied(*arguments, **options):
        pages = save(*arguments, **options)
        drawn.extend(text.get_text() for page in pages for text in page.axes[0].texts)
        return pages

    monkeypatch.setattr(figure, "_drawings", spied)
    genes = write("ladder.nwk", ladder(2000))
    assert mulrf("infer", genes, "--label", "none", "--plot", "x.pdf")[0] == 0
    boxes = re.findall(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", (tmp_path / "x.pdf").read_bytes())
    assert len(boxes) == 2 and max(float(side) for box in boxes for side in box) <= 14_400
    assert sorted(drawn) == sorted(f"s{n}" for n in range(2000))


def test_an_interrupt_stops_the_threads_of_an_executor(monkeypatch):
    began, submitted = threading.Event(), []

    class Watched(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            submitted.append(super().submit(lambda: began.set() or function(*arguments)))
            return submitted[-1]

    def interrupted(*_):
        began.wait(60)
        raise KeyboardInterrupt

    monkeypatch.setattr(jobs, "collected", interrupted)
    with Watched(1) as executor, pytest.raises(KeyboardInterrupt):
        mulrf_supertree(simulate().gene_trees, bootstrap=200_000, executor=executor)
    assert isinstance(submitted[0].exception(), InterruptedError)


def test_the_time_limit_holds_on_a_busy_executor():
    release = threading.Event()
    with ThreadPoolExecutor(1) as executor, pytest.warns(InputWarning, match="only 0 of 5"):
        executor.submit(release.wait, 60)
        result = mulrf_supertree(GENES, bootstrap=5, executor=executor, time_limit=0.2)
        release.set()
    assert result.newick() + "\n" == UNROOTED


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_an_iterator_of_neighbours_survives_a_fork():
    neighbours = spr_neighbors(SPECIES_TREE, GENES)
    next(neighbours)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: os._exit(len(list(neighbours)))
    )
    child.start()
    child.join(60)
    child.kill()
    assert child.exitcode == len(list(neighbours)) == 11


def test_deep_xml_needs_no_large_stack(write):
    depth = 40_000
    clades = "".join(f"<clade><clade><name>s{n % 9}</name></clade>" for n in range(depth))
    write("deep.xml", f"<phyloxml><phylogeny>{clades}{'</clade>' * depth}</phylogeny></phyloxml>")
    code = """
import threading, mulrf_plugin
threading.stack_size(1 << 20)  # What a thread has on Windows.
del threading.stack_size
threading.Thread(target=lambda: print(mulrf_plugin.mulrf_supertree("deep.xml").genes[0].leaves)).start()
"""
    assert subprocess.check_output([sys.executable, "-W", "ignore", "-c", code]).split() == [
        b"40000"
    ]
