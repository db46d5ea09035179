"""Each sentence of the methods paragraph is there when the run did that, and only then."""

import re
from functools import cache
from random import Random

import pytest

from cases import ROOT
from genomes import DOUBLING
from genomes import simulate as simulate_genomes
from histories import YOUNG_GROUP, sampled_gene
from mulrf_plugin import mulrf_assess, mulrf_supertree, simulate

FAMILIES = (ROOT / "examples/families.nwk").read_text().splitlines()
BARE = [re.sub(r"[\d.]*:[\d.e-]+", "", tree) for tree in FAMILIES]
SINGLE = list(simulate(n_species=8, n_trees=150, condition="none", max_missing=0).gene_trees)
SINGLE_BARE = [re.sub(r":[\d.e-]+", "", tree) for tree in SINGLE]
TIED = ["((a,b),c,(d,e));", "((a,c),b,(d,e));"]
_rng = Random(0)
_LABELS = {"ash": ["ash_1", "ash_2"], "oak": ["oak_1", "oak_2", "ash_3"]}
MISLABELLED = [
    sampled_gene(YOUNG_GROUP, lambda s: _LABELS.get(s, [f"{s}_1", f"{s}_2"]), _rng)
    for _ in range(200)
]
PRESET = {"preset": "accurate"}
RUNS = {
    "default": (FAMILIES, {}),
    "history": (FAMILIES, {"history": True, "outgroup": "olive,teal"}),
    "synteny": (
        simulate_genomes(0, {"a": [(0.5, DOUBLING)]})[0],
        {"species_field": 1, "doublings": True, "outgroup": "out"},
    ),
    "questions": (FAMILIES, {"hypotheses": "amber, teal;", "outliers": True}),
    "given": (TIED, {"species_tree": "((a,b),(c,d));", "exclude": "e"}),
    "exact": (FAMILIES, {"effort": "exact", "refine": True}),
    "start": (FAMILIES, {"start": "((amber,azure),coral,cream);", "refine": True}),
    "constrained": (FAMILIES, {"constraints": "amber, sepia;", "searches": 2, "bootstrap": 3}),
    "supports": (FAMILIES, {"min_support": 70, "support_weighting": True, "root": "dup-loss"}),
    "no supports": (BARE, {"min_support": 70, "support_weighting": True, "weights": [1] * 80}),
    "weighted": (TIED * 2, {"weights": [1, 2, 2, 1], "collapse": True}),
    "samples": ([TIED, TIED[:1]], {"family_per_file": True, "collapse_below": 0.99}),
    "hurried": (FAMILIES, {"time_limit": 0, "effort": "thorough"}),
    "preset": (FAMILIES, PRESET | {"root": "auto", "calibrations": {("amber", "sepia"): (1, 2)}}),
    "bare": (BARE, PRESET | {"root": "auto"}),
    "single": (SINGLE, PRESET | {"root": "auto", "dated": True}),
    "single bare": (SINGLE_BARE, PRESET | {"root": "auto"}),
    "mislabelled": (MISLABELLED, PRESET | {"species_field": 1, "outgroup": "yew"}),
}
PRESETS = {"preset", "bare", "single", "single bare", "mislabelled"}
SENTENCES = {
    "The species tree was inferred from": RUNS.keys() - {"given"},
    "A given species tree was assessed": {"given"},
    "were excluded: e": {"given"},
    "counted as samples of one family": {"samples"},
    "taken for individuals": {"mislabelled"},
    "The gene trees were weighted": {"weighted"},
    "a support below 0.7 were collapsed": {"supports"},
    "cut at their duplications": {"preset", "bare"},
    "Splits were weighted": {"supports"},
    "The tree was scored by": {"given"},
    "neighbour joining": PRESETS,
    "a heuristic search": RUNS.keys() - PRESETS - {"given", "exact"},
    "from a given start tree": {"start"},
    "an exact search": {"exact"},
    "was constrained": {"constrained"},
    "rearranged by the votes": PRESETS | {"exact", "start"},
    "The best of 2": {"constrained"},
    "A time limit": {"hurried"},
    "from 3 resamplings": {"constrained"},
    "does not choose were collapsed": {"weighted"},
    "Quartet votes": PRESETS | {"samples"},
    "gene trees' supports and branch lengths": {"preset"},
    "gene trees' branch lengths (": {"single", "mislabelled"},
    "Local posterior": PRESETS | {"samples"},
    "without those weights": {"preset", "single", "mislabelled"},
    "posterior below 0.99": {"samples"},
    "Branch lengths were estimated": {"preset", "single", "mislabelled"},
    "The tree is unrooted": RUNS.keys() - PRESETS - {"given", "supports", "history", "synteny"},
    "keeps the root": {"given"},
    "rooted on yew": {"mislabelled"},
    "needs fewest duplications": {"supports"},
    "molecular clock": {"preset", "single"},
    "clades that duplications show": {"preset", "bare"},
    "root is arbitrary": {"single bare"},
    "were mapped to the least clade": {"preset", "bare", "synteny"},
    "with 1 calibration as hard bounds": {"preset"},
    "with no calibration": {"single"},
    "left out of the tests below: ash_3": {"mislabelled"},
    "Proposed clades and trees were tested": {"questions"},
    "Genes were listed as faulty": {"questions"},
    "tested for a second parent": PRESETS,
    "tested for a genome duplication": {"preset", "bare", "synteny"},
    "Gene order was taken": {"synteny"},
    "chained into collinear blocks": {"synteny"},
    "losses were placed by parsimony": {"history"},
    "completeness was estimated": {"history"},
    "rooted on o": {"history", "synteny"},
}


@cache
def methods_of(name):
    genes, options = RUNS[name]
    options = dict(options)
    if tree := options.pop("species_tree", None):
        return mulrf_assess(tree, genes, **options).methods().split("\n\n")
    return mulrf_supertree(genes, **options).methods().split("\n\n")


@pytest.mark.parametrize("words", SENTENCES)
def test_a_sentence_is_in_the_runs_that_did_it(words):
    assert {name for name in RUNS if words in methods_of(name)[0]} == SENTENCES[words]


@pytest.mark.parametrize("name", RUNS)
def test_no_sentence_goes_untested_and_the_works_are_those_cited(name):
    paragraph, *works = methods_of(name)
    for sentence in re.split(r"(?<!al)\. ", paragraph):
        assert any(words in sentence for words in SENTENCES), sentence
    cited = re.findall(r"[A-Z]\w+ (?:et al\.|and [A-Z]\w+) \d{4}", paragraph)
    assert [re.match(r".*? \d{4}", work)[0] in cited for work in works] == [True] * len(set(cited))


def test_the_settings_are_read_only_to_be_written_out():
    package = ROOT / "python/mulrf_plugin"
    texts = {path.relative_to(package): path.read_text("utf-8") for path in package.rglob("*.py")}
    readers = {path.as_posix() for path, text in texts.items() if "run.settings" in text}
    assert readers == {"_present/json_text.py", "_present/report/__init__.py"}
    assert not any(re.search(r"\.settings(\[|\.get)", text) for text in texts.values())
