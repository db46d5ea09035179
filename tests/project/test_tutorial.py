"""The tutorial's commands, on a twelfth of its families."""

import gzip
import re
from itertools import count

import pytest

from manual import TUTORIAL, blocks, needs_sh, run_commands, shows

pytestmark = needs_sh


@pytest.fixture(scope="module")
def followed(accuracy_sets, tmp_path_factory):
    """The folder and all that was printed. The families are laid out as the download has them."""
    folder, numbers = tmp_path_factory.mktemp("tutorial"), count()
    download = folder / "Ortholog_Seeker/Resolved_Gene_Trees"
    download.mkdir(parents=True)
    with gzip.open(accuracy_sets / "published/plants24.genes.nwk.gz", "rt") as trees:
        for family, tree in enumerate(trees):
            named = re.sub(
                r"[A-Z][a-z]+_[a-z]+", lambda match: f"{match[0]}_g{next(numbers)}", tree
            )
            (download / f"OG{family:07}_tree.txt").write_text(named)
    return folder, run_commands(TUTORIAL, folder)


def without_numbers(text):
    return re.sub(r"\d[\d.,]*", "0", text)


def test_the_output_reads_as_shown_but_for_its_numbers(followed):
    output = without_numbers(followed[1])
    for block in blocks(TUTORIAL, "text"):
        # A twelfth of the families, under made-up names, has no synteny.
        block = re.sub(r"(?m)^.*from synteny.*\n", "", block).replace("...\n...", "...")
        assert shows(output, without_numbers(block)), followed[1]


def test_the_files_that_it_names_are_written(followed):
    folder, page = followed[0], TUTORIAL.read_text("utf-8")
    named = re.findall(r"^\| `(\S+\.\w+)` \|", page, re.M)
    assert len(named) == 5 and all((folder / "plants" / name).stat().st_size for name in named)
    assert "height_95%_HPD" in (folder / "plants/dated.nex").read_text()
    assert (folder / "sure.nwk").read_text().count("(") < (
        folder / "plants/species.nwk"
    ).read_text().count("(")


def test_the_methods_paragraph_begins_as_quoted_and_credits_the_lengths(followed):
    (quoted,) = re.findall("^> (.*)", TUTORIAL.read_text("utf-8"), re.M)
    report = (followed[0] / "plants/methods.txt").read_text("utf-8")
    assert without_numbers(quoted) in without_numbers(report)
    assert "adapted from CASTLES-Pro" in report and "Tabatabaee et al. 2025. Species" in report
    assert "Genome Biology and Evolution 17:evaf200" in report
