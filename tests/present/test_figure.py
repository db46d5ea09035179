"""The figure, measured as it is drawn."""

import random
import re
from itertools import combinations
from xml.etree import ElementTree

import matplotlib.style
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imread
from matplotlib.text import Text

from histories import uneven_tree
from mulrf_plugin import mulrf_assess, mulrf_supertree, simulate
from mulrf_plugin._present.species_names import typeset

DATED = "((Picea_abies:1,Pinus_taeda:3):1,(c_1:1,(d:1,e:4):1):1,f:2);"


def assessed(seed, n_species):
    """Every branch has a support and a share of duplications."""
    tree, genes = uneven_tree(random.Random(seed), n_species)
    return mulrf_assess(tree, genes, lengths=True, duplications=True, root="auto")


def drawn_boxes(figure):
    """Those of the texts, and those of the symbols and the branches' lines."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    (axes,) = figure.axes
    texts = [*axes.texts, *(text for key in figure.legends for text in key.findobj(Text))]
    words = [(t.get_text(), t.get_window_extent(renderer)) for t in texts if t.get_text()]
    others = [line.get_window_extent(renderer) for line in axes.lines if line.get_gid() != "scale"]
    branches, *_, charts = axes.collections
    others += [path.get_extents(axes.transData) for path in charts.get_paths()]
    for line in branches.get_paths():
        pieces = (type(line)(line.vertices[k : k + 2]) for k in range(len(line) - 1))
        others += [piece.get_extents(axes.transData) for piece in pieces]
    return words, others


def assert_legible(figure):
    words, others = drawn_boxes(figure)
    assert [(a, b) for (a, p), (b, q) in combinations(words, 2) if p.overlaps(q)] == []
    assert [text for text, box in words if box.count_overlaps(others)] == []
    assert all(figure.bbox.contains(*corner) for _, box in words for corner in box.corners())
    return [text for text, _ in words]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("cladogram", [False, True])
@pytest.mark.parametrize(
    ("seed", "n_species"), [(1, 6), (2, 15), (3, 29), (4, 40), (5, 58), (6, 90)]
)
def test_no_text_overlaps_anything_however_short_the_branches(seed, n_species, cladogram):
    result = assessed(seed, n_species)
    texts = assert_legible(result.plot(cladogram=cladogram))
    n_under_100 = sum(0 <= (branch.concordance or 0) < 100 for branch in result.branches)
    assert sum(text.isdigit() for text in texts) >= n_under_100 > 0
    assert sum(text.endswith("%") for text in texts) >= n_species / 3


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("cladogram", [False, True])
@pytest.mark.parametrize("name", ["wheat", "plants24", "aeonium", "bacteria72"])
def test_figures_of_published_data_are_legible(accuracy_sets, name, cladogram):
    genes = accuracy_sets / "published" / f"{name}.genes.nwk.gz"
    result = mulrf_supertree(genes, preset="accurate", root="auto", duplications=True)
    texts = assert_legible(result.plot(cladogram=cladogram))
    assert "1.00" not in texts and len(texts) > len(result.species)


def test_a_cladogram_lines_the_species_up(mulrf, write, tmp_path):
    def starts(*flags):
        assert mulrf("infer", genes, "--lengths", "--plot", tmp_path / "tree.svg", *flags)[0] == 0
        texts = ElementTree.parse(tmp_path / "tree.svg").findall(".//{*}text")
        return {text.get("x") for text in texts if text.text in ("d", "e", "f")}

    genes = write("genes.nwk", DATED * 3)
    assert (len(starts()), len(starts("--cladogram"))) == (3, 1)


def test_a_cladogram_needs_a_figure(mulrf, write):
    status, _, said = mulrf("infer", write("genes.nwk", DATED), "--cladogram")
    assert status != 0 and "add --plot FILE" in said


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Picea_abies", "*Picea abies*"),
        ("Capsella bursa-pastoris", "*Capsella bursa-pastoris*"),
        ("A._thaliana", "*A. thaliana*"),
        ("Canis_lupus_familiaris", "*Canis lupus familiaris*"),
        ("Oryza_sativa_subsp._japonica", "*Oryza sativa* subsp. *japonica*"),
        ("Malus_x_domestica", "*Malus* x *domestica*"),
        ("Bacillus_sp._soil", "*Bacillus* sp. soil"),
        ("Escherichia_coli_K12_wild", "*Escherichia coli* K12 wild"),
        ("ARATH_1", "ARATH_1"),
        ("Sample_12", "Sample_12"),
        ("my_gene", "my_gene"),
    ],
)
def test_only_the_latin_of_a_binomial_is_italic(name, expected):
    assert " ".join(f"*{text}*" if italic else text for text, italic in typeset(name)) == expected


def test_names_are_text_in_svg_and_pdf(tmp_path):
    result = mulrf_supertree([DATED] * 3, preset="accurate")
    result.plot(tmp_path / "tree.svg")
    texts = ElementTree.parse(tmp_path / "tree.svg").findall(".//{*}text")
    italic = {text.text: "italic" in text.get("style") for text in texts}
    assert (italic["Picea abies"], italic["c_1"]) == (True, False)
    result.plot(tmp_path / "tree.pdf")
    pdf = (tmp_path / "tree.pdf").read_bytes()
    assert re.search(rb"/BaseFont /\S*(Oblique|Italic)", pdf) and b"/ToUnicode" in pdf
    assert b"/Type3" not in pdf


def test_a_users_dark_style_does_not_reach_the_figure(tmp_path):
    result = mulrf_assess(DATED, [DATED] * 3, lengths=True)
    result.plot(tmp_path / "plain.png")
    with matplotlib.style.context(["dark_background", {"font.size": 30, "lines.linewidth": 9}]):
        result.plot(tmp_path / "dark.png").savefig(tmp_path / "own.png", dpi=300)
    assert (tmp_path / "dark.png").read_bytes() == (tmp_path / "plain.png").read_bytes()
    assert (imread(tmp_path / "own.png") == imread(tmp_path / "plain.png")).mean() > 0.999


@pytest.mark.parametrize("cladogram", [False, True])
def test_a_second_parents_arrow_goes_round_the_charts(cladogram):
    n_arrows = n_crossing = 0
    for seed in range(12):
        truth = simulate(
            n_species=16, n_trees=200, condition="none", genome_event="hybrid", seed=seed
        )
        result = mulrf_supertree(truth.gene_trees, preset="accurate", root="auto")
        (axes,) = result.plot(cladogram=cladogram).axes
        charts = axes.collections[-1].get_paths()
        for arrow in axes.patches:
            n_arrows += 1
            n_crossing += any(
                arrow._path_original.intersects_path(chart, filled=False) for chart in charts
            )
    assert n_arrows >= 10 and n_crossing == 0
