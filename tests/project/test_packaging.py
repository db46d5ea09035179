"""Each way to install gives a working package in a clean environment outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from packaging.tags import cpython_tags
from packaging.utils import parse_wheel_filename

import mulrf_plugin
from cases import ROOT

pytestmark = pytest.mark.installs
# The project's own build folder already has the compiled dependencies.
BUILDING = {"CARGO_TARGET_DIR": str(ROOT / "target")} | dict(os.environ)


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=BUILDING, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(
        sys.executable, "-m", "maturin", "build", "--release", "--locked", "--out", folder, cwd=ROOT
    )
    run(sys.executable, "-m", "maturin", "sdist", "--out", folder, cwd=ROOT)
    return folder


def test_the_wheel_is_portable_typed_and_described(dist):
    (wheel,) = dist.glob("*.whl")
    assert wheel.name.startswith(f"mulrf_plugin-{mulrf_plugin.__version__}-cp310-abi3-")
    assert sys.platform != "linux" or "linux_" in wheel.name.replace("-linux_", "")
    names = {name.rpartition("/")[2] for name in zipfile.ZipFile(wheel).namelist()}
    assert {"py.typed", "_core.pyi", "LICENSE", "THIRD-PARTY.txt", "entry_points.txt"} <= names


def test_the_manual_says_which_pythons_the_wheel_serves(dist):
    (wheel,) = dist.glob("*.whl")
    tags = parse_wheel_filename(wheel.name)[3]

    def serves(minor, abi):
        return not tags.isdisjoint(cpython_tags((3, minor), [abi], [tag.platform for tag in tags]))

    assert serves(10, "cp310") and serves(14, "cp314") and not serves(14, "cp314t")
    manual = " ".join((ROOT / "docs/install.md").read_text("utf-8").split())
    assert "from 3.10, except the free-threaded builds" in manual


@pytest.mark.parametrize("way", ["wheel", "sdist", "git"])
def test_an_installation_runs_the_main_job(way, dist, tmp_path):
    if way == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    patterns = {"wheel": "*.whl", "sdist": "*.tar.gz"}
    source = next(dist.glob(patterns[way])) if way in patterns else f"git+{ROOT.as_uri()}"
    run(sys.executable, "-m", "venv", "clean", cwd=tmp_path)
    scripts = tmp_path / "clean" / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "python", "-m", "pip", "install", "--quiet", source, cwd=tmp_path)
    examples = shutil.copytree(ROOT / "examples", tmp_path / "examples")

    expected = mulrf_plugin.mulrf_supertree(examples / "genes.nwk")
    assert run(scripts / "mulrf", "infer", "genes.nwk", cwd=examples) == expected.newick() + "\n"
    run(scripts / "mulrf", "infer", "families.nwk", "--report", "report.html", cwd=examples)
    assert "function drawTree" in (examples / "report.html").read_text("utf-8")
    for script in ("with_dendropy.py", "with_biopython.py", "discover.py"):
        assert run(scripts / "python", script, cwd=examples).endswith(f"score {expected.score}\n")
    for option, extra in (("--plot=t.png", "plot"), ("--scheduler=tcp://127.0.0.1:1", "dask")):
        command = [scripts / "mulrf", "infer", "genes.nwk", option]
        done = subprocess.run(command, cwd=examples, capture_output=True, text=True)
        assert (done.returncode, f'pip install ".[{extra}]"' in done.stderr) == (2, True)
