"""A preset is its flags, and an output changes no other."""

import json
import re
import tempfile
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases import ROOT
from histories import YOUNG_GROUP, sampled_gene
from mulrf_plugin import InputWarning, mulrf_supertree, simulate
from mulrf_plugin._cli import arguments, main


def _noisy(trees):
    """With supports, and lengths of zero, so that both weigh on the votes."""
    rng = Random(0)
    text = re.sub(r"\):", lambda _: f"){rng.randint(0, 100)}:", "\n".join(trees))
    return re.sub(r":[\d.e-]+", lambda length: ":0" if rng.random() < 0.1 else length[0], text)


_MODEL = {"n_species": 8, "n_trees": 80, "lineage_sorting": 40, "genome_event": "doubling"}
_DOUBLED = simulate(**_MODEL).gene_trees
_rng = Random(0)
_SAMPLED = [sampled_gene(YOUNG_GROUP, lambda s: [f"{s}_1", f"{s}_2"], _rng) for _ in range(40)]
INPUTS = [
    (_noisy(_DOUBLED), [], "s1"),
    (re.sub(r":[\d.e-]+", "", "\n".join(_DOUBLED)), [], "s1"),
    (_noisy(_SAMPLED), ["--species-field", "1"], "yew"),
]
EXTRAS = [
    *(["--collapse"], ["--collapse-below", "0.8"], ["--bootstrap", "3"], ["--duplications"]),
    *(["--min-support", "30"], ["--support-weighting"], ["--supports", "none"], ["--seed", "5"]),
]
OUTPUTS = [
    *("--output", "--branch-table", "--gene-table", "--species-table", "--quartet-table"),
    *("--orthologs", "--rooted-genes", "--network", "--report", "--json", "--gene-counts"),
    *("--outliers", "--cleaned-genes"),
]


def listed_flags(capsys):
    with pytest.raises(SystemExit):
        arguments.parse_arguments(["infer", "--help"])
    text = re.sub(r"(?<=\w-)\n *", "", capsys.readouterr().out)
    listed = re.search(r"accurate: (.*?)\n(?:\n|  --)", text, re.DOTALL)[1]
    return [flag.split() for flag in re.split(r"\s+(?=--)", listed)]


def written(genes, flags, outputs):
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "genes.nwk")
        source.write_text(genes)
        paths = {output: Path(folder, output) for output in outputs}
        asked = [str(part) for pair in paths.items() for part in pair]
        assert main(["infer", str(source), "--quiet", *flags, *asked]) == 0
        its_name = Path(folder).name
        return {flag: path.read_text("utf-8").replace(its_name, "") for flag, path in paths.items()}


@st.composite
def runs(draw):
    genes, flags, outgroup = draw(st.sampled_from(INPUTS))
    root = draw(st.sampled_from([[], ["--outgroup", outgroup], ["--root", "auto"]]))
    extras = draw(st.lists(st.sampled_from(EXTRAS), unique_by=tuple, max_size=3))
    return genes, [*flags, *root, *(part for extra in extras for part in extra)]


@settings(max_examples=40)
@given(runs(), st.data())
def test_the_preset_equals_the_flags_that_its_help_lists(capsys, run, data):
    genes, flags = run
    listed = listed_flags(capsys)
    for flag in data.draw(st.lists(st.sampled_from(listed), unique_by=tuple, max_size=2)):
        listed.remove(flag)
        flags = [*flags, *(["--label", "none"] if flag[1:] else [f"--no-{flag[0][2:]}"])]
    outputs = [output for output in OUTPUTS if output != "--network"]
    spelled = written(genes, [*flags, *(part for flag in listed for part in flag)], outputs)
    named = written(genes, [*flags, "--preset", "accurate"], outputs)
    its_name = r'(?<=preset )accurate|(?<=preset = )accurate|(?<="preset": ")accurate'
    assert {output: re.sub(its_name, "paper", text) for output, text in named.items()} == spelled


def numbers_of(output, text):
    """Without what only tells which outputs were asked for, or is the added output's own finding."""
    if output == "--report":
        data = json.loads(re.search(r'type="application/json"[^>]*>(.*?)</script>', text)[1])
        data["species"] = [row[:-1] for row in data["species"]]
        return {key: data[key] for key in data.keys() - {"events", "signals"}}
    if output == "--json":
        added_keys = (
            "hybrids",
            "gene_flow",
            "unresolved_signals",
            "detectable_share",
            "suspect_samples",
            "outliers",
        )
        return json.loads(text) | dict.fromkeys(("settings", "warnings", "stored", *added_keys))
    if output == "--species-table" and "\toutliers\n" in text:
        return re.sub(r"\t\w+\n", "\n", text)
    return text


@settings(max_examples=60)
@given(runs(), st.sampled_from([[], ["--preset", "accurate"], ["--refine"]]), st.data())
def test_one_more_output_changes_no_other(run, method, data):
    genes, flags = run
    *others, added = data.draw(st.lists(st.sampled_from(OUTPUTS), unique=True, min_size=4))
    before, after = (
        written(genes, flags + method, outputs) for outputs in (others, [*others, added])
    )
    for output in others:
        assert numbers_of(output, before[output]) == numbers_of(output, after[output]), output


def test_a_default_run_votes_by_the_supports_and_lengths_that_it_is_told_to_use():
    def votes(**options):
        result = mulrf_supertree(INPUTS[0][0], **options)
        return result.votes(result.branches[0])

    assert votes() == votes(orthologs=True) != votes(supports="none")
    assert votes(supports="none") == votes(supports="none", orthologs=True)


@pytest.mark.filterwarnings("error")
def test_a_doubt_about_supports_waits_until_they_are_used():
    result = mulrf_supertree(["((a,b)0,(c,d)0,(e,f)0);"] * 30)
    with pytest.warns(InputWarning, match="placeholder"):
        result.votes(["a", "b"])


def test_the_search_for_hybrids_on_a_rooted_tree_finds_doublings_too():
    truth = simulate(n_species=12, n_trees=200, condition="none", genome_event="doubling")
    (found,) = mulrf_supertree(truth.gene_trees, hybrids=True, root="auto").genome_duplications
    assert found.species == truth.genome_event.species
    without = mulrf_supertree(truth.gene_trees, preset="accurate", root="auto", doublings=False)
    assert without.genome_duplications is None


def test_no_step_sees_the_options_or_the_preset():
    """Only the oldest stored results have nothing else to tell what was done."""
    stages = ("_trees", "_read", "_reduce", "_search", "_assess", "_present")
    paths = [
        path for stage in stages for path in (ROOT / "python/mulrf_plugin" / stage).rglob("*.py")
    ]
    reads = re.compile(r'\bOptions\b|\.preset\b|"preset"(?!, "accurate"\))')
    assert len(paths) > 50
    assert [path.name for path in paths if reads.search(path.read_text("utf-8"))] == ["storage.py"]
