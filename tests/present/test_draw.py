"""The figure of a stored result: its layouts, its sizes, its parts, and iTOL's files."""

import random
import re
import warnings
from functools import cache
from itertools import combinations
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from mulrf_plugin import InputError, mulrf_assess, mulrf_supertree, read_trees, simulate
from mulrf_plugin._present.branches import printed_support

pytestmark = pytest.mark.filterwarnings("ignore")


@cache
def study(n_species):
    """Dated, with a history, and with Latin names in genera that are nearly clades."""
    truth = simulate(
        n_species=n_species, n_trees=40, condition="dl", lineage_sorting=8, seed=n_species
    )
    order, rng = re.findall(r"s\d+", truth.species_tree), random.Random(0)
    genera = [f"Genus{'abcdefghijklmnopqrstuvwxyz'[at // 9 % 26]}" for at in range(n_species)]
    epithets = ["".join(rng.choices("aeimnopy", k=rng.randint(4, 11))) for _ in order]
    table = {
        "species": order,
        "name": list(map(" ".join, zip(genera, epithets, strict=True))),
        "clan": genera,
    }
    return mulrf_assess(
        truth.species_tree,
        truth.gene_trees,
        preset="accurate",
        samples=table,
        history=True,
        calibrations={(order[0], order[-1]): (90, 110), (order[0], order[2]): (1, None)},
    )


def outlines(figure):
    """Each text with its true outline in pixels, which for a turned one is not its bounding box."""
    figure.set_dpi(300)
    renderer, found = FigureCanvasAgg(figure).get_renderer(), []
    figure.draw(renderer)
    for text in figure.findobj(Text):
        if (
            text.get_text().strip()
            and text.get_visible()
            and text.get_window_extent(renderer).width > 1
        ):
            if any(
                text in axis.findobj(Text)
                for axes in figure.axes
                for axis in (axes.xaxis, axes.yaxis)
            ):
                continue
            angle, anchor = text.get_rotation(), text.get_transform().transform(text.get_position())
            text.set_rotation(0)
            corners = text.get_window_extent(renderer).padded(-0.5).corners()[[0, 1, 3, 2, 0]]
            text.set_rotation(angle)
            found.append(
                (text, Path(Affine2D().rotate_deg_around(*anchor, angle).transform(corners)))
            )
    return found


def legible_texts(figure, page):
    found = [(text, outline, outline.get_extents()) for text, outline in outlines(figure)]
    pairs = combinations(found, 2)
    clashes = [(a[0], b[0]) for a, b in pairs if a[2].overlaps(b[2]) and a[1].intersects_path(b[1])]
    assert clashes == []
    assert [
        text for text, outline, _ in found if not all(page.contains(*at) for at in outline.vertices)
    ] == []
    assert min(text.get_fontsize() for text, *_ in found) >= 5
    return [text.get_text() for text, *_ in found]


@pytest.mark.parametrize("layout", ["rectangular", "circular"])
@pytest.mark.parametrize(
    ("n_species", "size", "more"),
    [
        (8, (100, 110), {"marks": "pies"}),
        (8, (180, 240), {"cladogram": True}),
        (30, (180, 240), {"marks": "+periods"}),
        (30, (120, 130), {"time_axis": False, "marks": "pies,support"}),
        (30, (180, 120), {"max_age": 40, "hide_outgroup": True}),
        (90, (180, 240), {"marks": "weak,periods"}),
        (200, (180, 240), {"collapse": "groups", "marks": "support"}),
        (200, (400, 500), {}),
    ],
)
def test_no_text_overlaps_leaves_the_page_or_is_too_small(n_species, size, more, layout):
    figure = study(n_species).plot(layout=layout, size=size, **more)
    assert all(
        25.4 * inches <= side + 0.01
        for inches, side in zip(figure.get_size_inches(), size, strict=True)
    )
    texts = legible_texts(figure, figure.bbox)
    if not {"collapse", "hide_outgroup"} & more.keys():
        assert sum(text.startswith("Genus") and " " in text for text in texts) == n_species


def test_a_page_that_is_too_small_is_told_what_would_do():
    with pytest.raises(InputError, match="200 names do not fit") as refusal:
        study(200).plot(size="180x240")
    figure = study(200).plot(size=re.findall(r"\d+x\d+", str(refusal.value))[-1])
    assert len(legible_texts(figure, figure.bbox)) > 200
    with pytest.warns(UserWarning, match="left out; they would fit") as caught:
        study(200).plot(size="90x120", layout="circular")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*left out")
        study(200).plot(size=re.search(r"\d+x\d+", str(caught[0].message))[0], layout="circular")


def test_a_panel_of_the_users_own():
    figure = Figure(figsize=(9, 6))
    left, right = figure.subplots(1, 2)
    assert study(8).plot(ax=right) is figure and not left.texts
    assert len(legible_texts(figure, right.bbox)) > 8
    with pytest.raises(InputError, match="give no size"):
        study(8).plot(ax=left, size="90x90")


def names_in(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_a_clade_the_ingroup_and_triangles():
    tree = "((((Aa_bb,Aa_cc),Aa_dd),(Ee_ff,Ee_gg)),Oo_oo);"
    result = mulrf_supertree([tree], outgroup="Oo_oo")
    assert "Oo oo" in names_in(result.plot()) and "Oo oo" not in names_in(
        result.plot(hide_outgroup=True)
    )
    assert sorted(names_in(result.plot(clade="Aa_bb,Aa dd"))) == ["Aa bb", "Aa cc", "Aa dd"]
    collapsed = names_in(result.plot(group_by="genus", collapse="groups"))
    assert sorted(collapsed) == ["(2)", "(3)", "Aa", "Ee", "Oo oo"]
    with pytest.raises(InputError, match=r"'Aa_bx' is no species.*close to"):
        result.plot(clade="Aa_bx")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": "A4"}, "180x240"),
        ({"size": (0, 100)}, "side"),
        ({"layout": "round"}, "circular"),
        ({"marks": "pie"}, "pies"),
        ({"marks": "periods"}, "millions of years"),
        ({"max_age": 3}, "dated"),
        ({"hide_outgroup": True}, "rooted"),
        ({"collapse": "groups"}, "no groups"),
        ({"group_by": "tribe"}, "genus"),
    ],
)
def test_what_cannot_be_drawn_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        mulrf_supertree(["((a,b),(c,d));"]).plot(**options)


@pytest.mark.parametrize(
    ("value", "text"), [(0.9453, "0.94"), (0.95, "0.95"), (0.9996, "0.99"), (1, ""), (0.29, "0.29")]
)
def test_a_posterior_never_looks_surer_than_it_is(value, text):
    assert printed_support(value, "posterior") == text


def test_no_mark_or_word_lies_on_a_line_or_an_interval_and_a_branchs_numbers_precede_its_node():
    result = study(30)
    figure = result.plot(size="180x240")
    (axes,) = figure.axes
    kinds = {part.get_gid(): part.get_paths() for part in axes.collections}
    found = outlines(figure)
    lines = [axes.transData.transform_path(path) for path in kinds["branches"] + kinds["intervals"]]
    marks = [line.get_window_extent() for line in axes.lines if "calibration" in line.get_gid()]
    boxes = [*marks, *(outline.get_extents() for _, outline in found)]
    assert len(marks) == 3
    assert not any(line.intersects_bbox(box, filled=False) for line in lines for box in boxes)
    ages = {row.node: row.age for row in result.ages}
    (axis, *_), root = kinds["time-axis"], result.ages[0].age
    now, unit = axis.vertices[1][0], axis.vertices[1][0] / root
    for row in (row for row in result.history[1:] if row.species[1:]):
        gained = f"+{row.gains + row.duplications}"
        starts = [text.get_position()[0] for text in axes.texts if text.get_text() == gained]
        assert min(starts) < now - unit * ages[row.node]


def test_the_command_draws_a_stored_result_with_a_new_table(mulrf, write, tmp_path):
    study(8).write_json(tmp_path / "result.json")
    rows = "".join(
        f"{name},Newus {'x' * (at + 2)},{'pq'[at % 2]}\n"
        for at, name in enumerate(study(8).species)
    )
    table = write("new.csv", "species,name,side\n" + rows)
    for layout in ("rectangular", "circular"):
        flags = (
            "-o",
            tmp_path / "t.svg",
            "--samples",
            table,
            "--layout",
            layout,
            "--size",
            "160x160",
        )
        assert mulrf("draw", tmp_path, *flags)[0] == 0
        texts = {text.text for text in ElementTree.parse(tmp_path / "t.svg").findall(".//{*}text")}
        assert {"Newus xx", "p", "q"} <= texts
    assert "-o FILE" in mulrf("draw", tmp_path)[2]
    assert "is no result" in mulrf("draw", write("other.json", "{}"), "-o", tmp_path / "x.pdf")[2]


def test_itols_data_sets_name_the_trees_nodes(tmp_path):
    truth = simulate(
        n_species=16, n_trees=400, condition="dl", genome_event="allopolyploid", seed=1
    )
    names = [f"s{n}" for n in range(1, 17)]
    table = {
        "species": names,
        "name": [f"<i>{n}\tx" for n in names],
        "kind": list("ab" * 8),
        "colour": ["teal"] * 16,
    }
    result = mulrf_supertree(
        truth.gene_trees, preset="accurate", root="auto", history=True, samples=table
    )
    result.plot(itol=tmp_path)
    tree = read_trees(tmp_path / "tree.nwk", library="biopython")[0]
    nodes = {clade.name for clade in tree.find_clades()}
    widths = {
        "names": 2,
        "colours": 5,
        "groups": 3,
        "pies": 6,
        "gains": 7,
        "losses": 7,
        "second_parents": 6,
        "doublings": 6,
    }
    for name, width in widths.items():
        head, _, data = (tmp_path / f"{name}.txt").read_text("utf-8").partition("\nDATA\n")
        rows = [line.split("\t") for line in data.splitlines()]
        assert head.splitlines()[1] == "SEPARATOR TAB" and (
            "DATASET_LABEL" in head
        ) == head.startswith("DATASET")
        assert rows and all(len(row) == width and row[0] in nodes for row in rows)
        assert "<" not in data and "teal" not in data

    text = result.nexus()
    assert all(
        f"{key}=" in text for key in ("gains", "losses", "genes", "doublings", "second_parent")
    )
