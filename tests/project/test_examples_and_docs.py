"""Runs the examples, and every `python` and `sh` block of the manual."""

import re
import shutil
import subprocess
import sys

import pytest

from cases import GENES, ROOT
from manual import PAGES, TUTORIAL, WITH_COMMAND, blocks, needs_sh, run_commands, shows
from mulrf_plugin import __version__, mulrf_assess, mulrf_score, rf_distance

EXAMPLES = ROOT / "examples"


def pages_with(language):
    """The tutorial needs its download, and has tests of its own."""
    found = (page for page in PAGES if page != TUTORIAL and blocks(page, language))
    return [pytest.param(page, id=page.name) for page in found]


@pytest.fixture
def project(write, tmp_path):
    """The examples, and small files under the names that the manual uses."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    for number, tree in enumerate(GENES.splitlines()):
        write(f"Gene_Trees/OG{number}_tree.txt", re.sub("[a-e]", r"Genus_\g<0>_g1 x", tree))
        write(
            f"iqtree/gene{number}.treefile",
            re.sub("[a-e]", r"\g<0>_1", tree).replace("),", ")94.3/99,"),
        )
        write(
            f"raxml/gene{number}.raxml.support",
            re.sub("[a-e]", r"\g<0>_1", tree).replace("),", ")95,"),
        )
        write(f"raxml/RAxML_bipartitions.gene{number}", re.sub("[a-e]", r"\g<0>_1", tree))
        write(
            f"WorkingDirectory/Trees_ids/OG{number}.txt",
            re.sub("[a-e]", lambda s: f"{ord(s[0]) - 97}_7", tree),
        )
        write(f"hybpiper/{number}.treefile", tree.replace("(a,a)", "(a.main,a.0)"))
        write(f"captus/{number}.treefile", tree.replace("(a,a)", "(a__00,a__01)"))
        write(
            f"mrbayes/{number}.run1.t",
            f"#NEXUS\nbegin trees; tree gen.0 = {tree} tree gen.9 = {tree} end;",
        )
    write(
        "WorkingDirectory/SpeciesIDs.txt",
        "".join(f"{n}: Genus_{s}.fa\n" for n, s in enumerate("abcde")),
    )
    write("ensembl.nhx", re.sub("[a-e]", r"g[&&NHX:S=\g<0>]", GENES))
    write("genes.nwk", re.sub("[a-e]", r"\g<0>_1", GENES))
    write("map.txt", "".join(f"{s}_1 {s}\n" for s in "abcde"))
    write("input.newick", "[&WEIGHT=0.5]" + GENES)
    write("constraints.txt", "a, b;")
    return tmp_path


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_scripts(script):
    expected = mulrf_score(EXAMPLES / "true_species.nwk", EXAMPLES / "genes.nwk")
    assert subprocess.check_output([sys.executable, script], text=True).endswith(
        f"score {expected}\n"
    )


@needs_sh
def test_the_pipeline(write, tmp_path):
    for number, tree in enumerate((EXAMPLES / "genes.nwk").read_text().splitlines()):
        write(f"trees/{number}.nwk", tree)
    command = ["sh", EXAMPLES / "pipeline.sh", tmp_path / "trees", tmp_path / "out"]
    subprocess.run(command, env=WITH_COMMAND, check=True)
    assert rf_distance(tmp_path / "out/species.nwk", EXAMPLES / "true_species.nwk") == 0
    assert ">indigo<" in (tmp_path / "out/species.svg").read_text()


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_in_the_manual(page, project, write):
    code = "\n".join(blocks(page, "python"))
    if "cogent3" in code and sys.version_info < (3, 11):
        pytest.skip("cogent3 needs Python 3.11")
    command = [sys.executable, write("page.py", code)]
    done = subprocess.run(command, cwd=project, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@needs_sh
@pytest.mark.parametrize("page", pages_with("sh"))
def test_commands_in_the_manual(page, project):
    output = run_commands(page, project)
    for block in blocks(page, "text"):
        assert shows(output, block), output


def test_one_version_is_given_everywhere():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f'set version = "{__version__}"' in (ROOT / "conda/meta.yaml").read_text("utf-8")
    assert (
        re.findall("^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.M)[0] == __version__
    )


def test_the_sections_that_the_code_points_to_exist():
    sources = [*(ROOT / "rust").rglob("*.rs"), *(ROOT / "python").rglob("*.py")]
    texts = (path.read_text("utf-8") for path in sources)
    pointers = {found for text in texts for found in re.findall(r"`(docs/\S+)#(\S+)`", text)}
    assert len(pointers) > 10
    for page, anchor in pointers:
        headings = re.findall("^#+ (.*)", (ROOT / page).read_text("utf-8"), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[#)]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_worked_family_of_the_method_page():
    page = (ROOT / "docs/method.md").read_text("utf-8")
    (family,) = re.findall("```newick\n(.*?)```", page, re.S)
    rows = [line.split(" | ")[2:] for line in page.splitlines() if line.startswith("| a, b, c, ")]
    narrow, wide = ([float(row[column].strip(" |")) for row in rows] for column in (-2, -1))
    for (support, belief, outer, *_), vote in zip(rows, narrow, strict=True):
        assert float(belief) == pytest.approx(0.99 - (1 - (int(support) / 100) ** 2))
        assert vote == pytest.approx(0.5 * float(belief) / (4 + float(outer)) * 5**0.25, abs=1e-4)
    result = mulrf_assess("((a,b),c,(d,e));", family, preset="accurate")
    assert result.votes(["a", "b"])[0][3:] == pytest.approx((wide[0], 0, wide[1]), abs=3e-4)
    clear = mulrf_assess("((a,b),c,(d,e));", family * 10, preset="accurate")
    assert clear.votes(["a", "b"])[0][3:] == pytest.approx((narrow[0], 0, narrow[1]), abs=2e-4)
    branch = next(branch for branch in result.branches if branch.species == ("a", "b"))
    stated = dict(re.findall(r"\b([qf][123]) = (\d(?:\.\d+)?)", page))
    assert len(stated) == 6
    assert all(round(getattr(branch, name), 2) == float(stated[name]) for name in stated)
