"""The report, driven in a real browser."""

import json
import pickle
import random
from xml.etree import ElementTree

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

import genomes
from browsing import start_browser
from cases import GENES, ROOT
from histories import families_with_gene_flow, uneven_tree
from mulrf_plugin import mulrf_assess, mulrf_supertree, simulate
from speed_data import Simulator

FAMILIES = ROOT / "examples/families.nwk"
HOSTILE = [
    "</script><script>document.title='run'</script>",
    '<img src="x.png" onerror="document.title=\'run\'">',
    "<!--<script>&amp;$data\x01",
]


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module")
def browser(downloads):
    with start_browser(downloads) as browser:
        yield browser


class Page:
    def __init__(self, browser, path, downloads):
        self.browser, self.path, self._downloads = browser, path, downloads

    def open(self, result):
        result.write_report(self.path)
        self.browser.get(self.path.as_uri())
        return result

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.browser.execute_script(script, selector)

    def press(self, section, text):
        self.browser.find_element("xpath", f"//*[@id='{section}']//button[.='{text}']").click()

    def download(self, button, name):
        path = self._downloads / name
        path.unlink(missing_ok=True)
        self.one(button).click()
        WebDriverWait(self.browser, 60).until(lambda _: path.exists() and path.stat().st_size)
        return path.read_text("utf-8")


@pytest.fixture
def page(browser, downloads, tmp_path):
    """Whatever a test does, the page must log no error and ask for nothing but itself."""
    browser.get("about:blank")
    browser.get_log("performance")
    yield (page := Page(browser, tmp_path / "report.html", downloads))
    assert browser.get_log("browser") == []
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    urls = {
        e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"
    }
    assert {url for url in urls if not url.startswith(("data:", "blob:"))} == {page.path.as_uri()}


@pytest.fixture(scope="module")
def example():
    return mulrf_supertree(FAMILIES, preset="accurate", root="auto")


def test_search(page, example):
    page.open(example)
    page.one("#search").send_keys("IV")
    assert sorted(page.texts("#tree .found")) == ["◀ ivory", "◀ olive"]
    first = page.one("#panel h3").text
    page.one("#search").send_keys(Keys.ENTER)
    assert {first, page.one("#panel h3").text} == {"ivory", "olive"}
    page.one("#search").send_keys("x")
    assert (page.one("#found").text, page.texts("#tree .found")) == ("No match", [])


def test_a_click_shows_the_pairings_and_the_families_that_pull(page, example):
    page.open(example)
    branch = next(branch for branch in example.branches if branch.species == ("amber", "sepia"))
    node = page.browser.execute_script("return data.parents[nodeOf[names.indexOf('amber')]]")
    page.one(f'#tree g[data-node="{node}"]').click()
    assert page.one("#panel h3").text == "Branch to amber and 1 more"
    shares = [heading.split(", ")[-1] for heading in page.texts("#panel h4")[:3]]
    assert shares == [
        f"{share:.0%} of the weighted votes" for share in (branch.q1, branch.q2, branch.q3)
    ]
    assert page.texts("#panel dd")[-4:] == [
        "amber",
        "sepia",
        "azure and 7 more",
        "olive and 1 more",
    ]

    strongest = max(example.votes(branch), key=lambda votes: votes.q1 - max(votes.q2, votes.q3))
    assert page.texts("#panel td")[:2] == [f"tree {strongest.tree}", f"{strongest.q1:.2f}"]
    page.one("#panel td button").click()
    assert page.browser.switch_to.active_element.text.startswith(f"{strongest.tree} tree")


def test_the_keyboard_reaches_every_branch(page, example):
    page.open(example)
    for _ in range(20):
        if page.browser.switch_to.active_element != page.one("#tree"):
            ActionChains(page.browser).send_keys(Keys.TAB).perform()
    ActionChains(page.browser).send_keys(Keys.UP * 23).perform()
    seen = set()
    for _ in range(23):
        seen.add(page.one("#choice").rect["y"])
        page.browser.switch_to.active_element.send_keys(Keys.DOWN)
        seen.add(page.one("#panel h3").text)
    assert len([title for title in seen if str(title).startswith("Branch to")]) >= 9
    assert len(seen & set(example.species)) >= 11


def test_zoom_and_scale(page, example):
    page.open(example)
    script = (
        "return [view.scale.x(nodeOf[0]) - view.scale.x(data.parents[nodeOf[0]]), view.scale.unit]"
    )
    drawn, unit = page.browser.execute_script(script)
    assert drawn / unit == pytest.approx(example.terminal_lengths["amber"], rel=0.01)
    before = page.one("#tree svg").rect
    page.one("#zoom-in").click()
    assert all(page.one("#tree svg").rect[side] > before[side] for side in ("width", "height"))
    page.one("#tree").send_keys("-")
    assert page.one("#tree svg").rect["height"] == pytest.approx(before["height"], abs=1)
    assert page.texts("#tree .duplications")
    page.one("#show-duplications").click()
    assert not page.texts("#tree .duplications")


def test_sorting_and_filtering(page, example):
    page.open(example)
    by_stability = sorted(example.species_table, key=lambda row: row.stability)
    page.press("species", "Stability")
    assert page.texts("#species td.text") == [row.species for row in by_stability]
    page.press("families", "Leaves")
    page.press("families", "Leaves")
    largest = sorted((gene.leaves for gene in example.genes), reverse=True)
    assert page.texts("#families td:nth-child(3)") == list(map(str, largest[:25]))
    page.press("families", "Next")
    assert page.texts("#families td:nth-child(3)") == list(map(str, largest[25:50]))
    page.one("#families input").send_keys("tree 77")
    assert page.texts("#families td.text") == ["tree 77"]


def test_downloads(page, example):
    page.open(example)
    assert page.download("#download-newick", "species-tree.nwk") == example.newick() + "\n"
    drawing = ElementTree.fromstring(page.download("#download-svg", "species-tree.svg"))
    assert set(example.species) <= {text.text for text in drawing.findall("{*}text")}


def test_names_stay_text(page):
    names = dict(zip("abcde", [*HOSTILE, "d", "e"], strict=True))
    tree = "'<b>bold</b>'"
    genes = "#NEXUS\nbegin trees;" + "".join(f"tree {tree} = {line}" for line in GENES.splitlines())
    page.open(
        mulrf_supertree(
            [genes + "end;", "(d,x);"], species=names | {"x": "<i>"}, outgroup=HOSTILE[0]
        )
    )
    shown = [name.replace("\x01", " ") for name in HOSTILE]
    for place in ("#tree text", "#species td.text"):
        assert set(shown) <= set(page.texts(place))
    assert "<b>bold</b>" in page.texts("#families td.text")[0]
    assert "'<i>'" in page.one("#warnings").text and HOSTILE[0] in page.one("#methods").text
    assert page.texts("img, b, i") == [] and len(page.texts("script")) == 2
    assert page.browser.title.startswith("Species tree")
    drawing = ElementTree.fromstring(page.download("#download-svg", "species-tree.svg"))
    assert set(shown) <= {text.text for text in drawing.findall("{*}text")}


@pytest.mark.parametrize("genes", ["a;", "(a,b);", "(a,b,c);", "(a,b,c,d,e);", GENES])
@pytest.mark.parametrize(
    "options", [{}, {"preset": "accurate", "duplications": True, "collapse": True}]
)
def test_every_node_of_an_odd_tree_can_be_chosen(page, genes, options):
    result = page.open(mulrf_supertree(genes, **options))
    page.browser.execute_script("nodes.forEach(choose)")
    assert page.texts("#species td.text") == result.species


def test_a_stored_result_says_what_it_lacks(page, example):
    page.open(pickle.loads(pickle.dumps(example)))
    assert len(page.texts("#panel h4")) == 3 and "stored result" in page.one("#panel").text
    page.open(pickle.loads((ROOT / "tests/stored/result-format-1.pickle").read_bytes()))
    assert page.texts("#species td.text") == list("abcde")


@pytest.fixture(scope="module")
def large():
    simulator, rng = Simulator(1000), random.Random(0)
    trees = [simulator.family([range(1000)]) for _ in range(4)]
    trees += [simulator.family([simulator.neighbours(6, 12)]) for _ in range(200)] * 125
    named = (f"{'長い名前' * 12}{rng.random()}\t{tree}" for tree in trees)
    return mulrf_supertree("".join(named), preset="accurate", root="auto")


def test_the_page_stays_under_5_mb(large, tmp_path):
    large.write_report(tmp_path / "report.html")
    assert (len(large.species), len(large.genes)) == (1000, 25_004)
    assert (tmp_path / "report.html").stat().st_size < 5_000_000


def test_a_large_page_says_what_it_left_out(page, large):
    page.open(large)
    assert "of 25,004 gene trees" in page.one("#left-out").text
    page.one("#search").send_keys("s999")
    assert page.one("#panel h3").text == "s999"


def test_the_command_writes_the_warnings_and_the_methods(mulrf, write, tmp_path):
    genes, path = write("genes.nwk", GENES + "(a,x);"), tmp_path / "r.html"
    assert mulrf("infer", genes, "--decompose", "--seed", 7, "--report", path)[0] == 0
    text = path.read_text("utf-8")
    assert "Warnings (1)" in text and "in no informative gene tree" in text
    assert "seed 7" in text and "Willson et al. 2022. DISCO" in text and "STRIDE" not in text


def test_a_click_on_an_event_shows_its_evidence_and_its_families(page):
    tree = "(o,(((({},b),c),d),(e,({},g))));"
    genes = [tree.format("(a,h)", "f")] * 300 + [tree.format("(a,h)", "(f,h)")] * 100
    result = page.open(mulrf_supertree(genes, preset="accurate", outgroup="o"))
    page.one("#tree .doubling").click()
    assert page.one("#panel h3").text == "Genome duplication: h"
    assert page.texts("#panel dd")[0] == "25% of the gene lineages"
    page.one('#tree [data-event="0"] path:last-child').click()
    assert page.one("#panel h3").text == "Allopolyploid: h"
    assert page.texts("#panel dd")[:2] == ["beside a", "beside f"]
    assert page.texts("#forks tr:last-child td") == ["f", "400", "100%", "25%", "0%"]
    page.one("#behind button").click()
    first = result.hybrids[0].gene_trees[0]
    assert page.browser.switch_to.active_element.text.startswith(f"{first} ")
    page.one("#events button:last-child").click()
    assert page.one("#panel h3").text == "Genome duplication: h"


_OVERLAPS = """
const boxes = [...document.querySelectorAll("#tree text, #tree .duplications, #tree circle")].map((e) => {
  // A text's box has a fifth to spare above and below its letters.
  const { left, right, top, bottom, height } = e.getBoundingClientRect();
  const spare = e.tagName === "text" ? height / 5 : 0;
  return { isText: spare > 0, text: e.textContent, left, right, top: top + spare, bottom: bottom - spare };
});
const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
return boxes.filter((a) => a.isText && boxes.some((b) => a !== b && meet(a, b))).map((a) => a.text);
"""


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(3))
def test_no_text_is_covered_however_short_the_branches(page, seed):
    tree, genes = uneven_tree(random.Random(seed), 50)
    page.open(mulrf_assess(tree, genes[:4], preset="accurate", duplications=True, root="auto"))
    assert len(page.texts("#tree text")) > 75
    assert len(page.texts('#tree tspan[font-style="italic"]')) == 50
    for control in ("#zoom-in", "#to-scale", "#zoom-in"):
        assert page.browser.execute_script(_OVERLAPS) == []
        page.one(control).click()


def test_individuals_and_the_polytomy_test_are_shown(page):
    genes = ["(((a_1,a_2),b_1),c_1,(d_1,e_1));"] * 3 + ["(((a_1,b_1),a_2),c_1,(d_1,e_1));"]
    page.open(mulrf_supertree(genes * 3, preset="accurate", species_field=1, individuals=True))
    assert "Polytomy test" in page.one("#panel").text
    assert "Monophyly" in page.one("#species").text
    page.browser.execute_script("choose(nodeOf[0])")
    assert "in 75% of the families" in page.one("#panel").text


def test_gene_flow_and_the_ages_of_a_doubling_are_drawn(page):
    both_ways = [families_with_gene_flow(0, 0.3, 400, into) for into in ("birch", "cedar")]
    page.open(mulrf_supertree(both_ways, preset="accurate", outgroup="oak"))
    page.browser.execute_script("chooseEvent(0)")
    assert page.one("#tree .gene-flow") and "direction is unknown" in page.one("#panel").text
    truth = simulate(n_species=12, n_trees=300, condition="none", genome_event="doubling")
    page.open(mulrf_supertree(truth.gene_trees, preset="accurate", root="auto"))
    page.browser.execute_script("chooseEvent(0)")
    assert len(page.texts("#panel .ages rect")) == 25


def test_a_dated_tree_is_drawn_in_time_until_that_is_switched_off(page):
    fossils = {("amber", "sepia"): (10, 15)}
    result = page.open(
        mulrf_supertree(FAMILIES, preset="accurate", root="auto", calibrations=fossils)
    )
    assert page.one("#tree .intervals").get_attribute("d").count("M") == len(result.ages)
    assert page.one("#tree .calibrations").get_attribute("d").count("M") == 2
    node = page.browser.execute_script("return data.parents[nodeOf[names.indexOf('amber')]]")
    page.one(f'#tree g[data-node="{node}"]').click()
    assert "at least 10, at most 15" in page.one("#panel").text
    page.one("#in-time").click()
    assert not page.texts("#tree .time-axis")


def test_a_hypothesis_leads_to_its_branches_and_its_families(page):
    samples, hypotheses = ROOT / "examples/samples.csv", {HOSTILE[0]: ["ebony", "ivory"]}
    page.open(mulrf_supertree(FAMILIES, preset="accurate", samples=samples, hypotheses=hypotheses))
    assert {"Tincta", HOSTILE[0]} < set(page.texts("#hypotheses tbody button"))
    page.press("hypotheses", "Aurea")
    assert page.texts("#panel h3") == ["Aurea is rejected"] and len(page.texts("#tree .found")) == 3
    family = page.texts("#families-against button")[0]
    page.one("#families-against button").click()
    assert family in page.one(".revealed").text
    page.press("hypotheses", "Tincta")
    page.one("#its-branches button").click()
    assert page.texts("#panel h3")[0].startswith("Branch to Tincta")


def test_a_doubling_opens_its_dot_plot_and_a_branch_its_history(page):
    trees, _ = genomes.simulate(0, {"ab": [(0.5, genomes.DOUBLING)]})
    options = {"preset": "accurate", "species_field": 1, "outgroup": "out", "history": True}
    result = page.open(mulrf_supertree(trees, **options))
    page.one("#tree .doubling").click()
    assert page.one("#panel .dot-plot").is_displayed() and "synteny" in page.one("#panel").text
    (row,) = (row for row in result.history if row.species == ("a", "b"))
    assert f"+{row.gains + row.duplications:,} \u2212{row.losses:,}" in page.texts("#tree .changes")
    page.browser.execute_script("choose(data.nodeNames.indexOf(arguments[0]))", row.node)
    assert any(
        f"Duplications: {row.duplications:,}," in text for text in page.texts("#history summary")
    )
    listed = {text.split()[0] for text in page.texts("#history li")}
    assert listed and listed <= {r.family for r in result.family_history if r.node == row.node}


def test_the_page_has_the_samples_names_groups_and_colours(page):
    table = {"species": list("abcd"), "name": ["Aa aa", "<b>", "", ""], "kind": list("xxyy")}
    page.open(
        mulrf_supertree(["((a,b),(c,d));"], samples=table | {"colour": ["teal", "teal", "", ""]})
    )
    assert {"Aa aa", "<b>", "c"} <= set(page.texts("#tree text"))
    assert page.texts("#tree .group-bar") in (["x", "y"], ["y", "x"])
    assert page.one("#tree path[stroke=teal]")
