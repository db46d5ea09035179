"""Ages, their intervals, and the files that carry them to the next program."""

import csv
import json
import math
import pickle
import re
import shutil
import subprocess
import warnings
from decimal import Decimal
from random import Random
from statistics import mean

import pytest

from cases import ROOT
from date_data import RATES, branch_rates, clades_with_ages, species_tree, with_rates
from dates import ages_in
from mulrf_plugin import InputError, InputWarning, mulrf_assess, mulrf_supertree, simulate

FAMILIES = ROOT / "examples/families.nwk"
CLOCK = "((((a:1,b:1):1,c:2):2,(d:3,e:3):1):4,((f:2,g:2):3,h:5):3);"


def ages_of(result):
    return {"".join(row.species): row.age for row in result.ages}


def heights(newick):
    """Of every tip, added up in the printed digits."""
    open_clades = [[]]
    for mark, name, length in re.findall(r"([(),])([^(),:;]*)(?::([\d.]+))?", newick):
        if mark == "(":
            open_clades.append([])
        below = open_clades.pop() if mark == ")" else [0] * bool(name)
        open_clades[-1] += [depth + Decimal(length or 0) for depth in below]
    return open_clades[0]


@pytest.fixture(scope="module")
def example():
    fossils = {("amber", "sepia"): (10, 15)}
    return mulrf_supertree(
        FAMILIES, preset="accurate", root="auto", calibrations=fossils, gene_counts=True
    )


def test_a_clock_gives_back_its_ages_and_without_calibrations_the_root_has_age_one():
    true = {"abcdefgh": 8, "abcde": 4, "abc": 2, "ab": 1, "de": 3, "fgh": 5, "fg": 2}
    relative = mulrf_assess(CLOCK, [CLOCK] * 20, dated=True)
    assert ages_of(relative) == pytest.approx(
        {clade: age / 8 for clade, age in true.items()}, rel=0.02
    )
    assert relative.ages[0][1:] == (1, 1, 1)
    calibrated = mulrf_assess(CLOCK, [CLOCK] * 20, calibrations={("a", "e"): 400})
    assert ages_of(calibrated) == pytest.approx(
        {clade: age * 100 for clade, age in true.items()}, rel=0.05
    )


def test_a_loose_calibration_widens_the_intervals_and_more_families_do_not_close_them():
    def width(bounds, n_families):
        row = mulrf_assess(CLOCK, [CLOCK] * n_families, calibrations={("a", "h"): bounds}).ages[1]
        return math.log(row.high / row.low)

    assert (
        width((40, 160), 20) > 1.5 * width(80, 20) and width(80, 2000) > 0.9 * width(80, 20) > 0.1
    )


@pytest.mark.parametrize("kind", RATES)
def test_over_many_histories_the_intervals_hold_the_truth_and_good_calibrations_pass(kind):
    held, errors, doubted = [], [], 0
    for rng in map(Random, range(40)):
        species = species_tree(rng)
        true_tree, clades = species.newick(rng, 0), clades_with_ages(species)
        gene = with_rates(true_tree, species, branch_rates(species, kind, rng))
        fossils = {tuple(clade): age for clade, age in [clades[0], *rng.sample(clades[1:], 2)]}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = mulrf_assess(true_tree, [gene] * 3, calibrations=fossils).ages
        doubted += sum("disagrees" in str(warning.message) for warning in caught)
        rows = {row.species: row for row in found}
        for row, age in (
            (rows[tuple(clade)], age) for clade, age in clades if tuple(clade) not in fossils
        ):
            held.append(row.low <= age <= row.high)
            errors.append(abs(row.age - age))
    assert mean(held) > 0.9 and mean(errors) < 5 and doubted <= 6


def test_a_calibration_that_the_others_contradict_is_named():
    fossils = {("a", "h"): 80, ("a", "e"): 40, ("f", "h"): 50, ("d", "e"): 30, ("f", "g"): (1, 2)}
    with pytest.warns(InputWarning) as caught:
        mulrf_assess(CLOCK, [CLOCK] * 20, calibrations=fossils)
    assert [
        re.match("the calibration of (.*) disagrees", str(warning.message))[1] for warning in caught
    ] == ["'f', 'g'"]


def test_a_stray_species_in_a_calibration_is_named():
    with pytest.warns(InputWarning, match="spans 8 species, but without 'h' only 2"):
        mulrf_assess(CLOCK, [CLOCK] * 20, calibrations={("a", "b", "h"): 10})


def test_dating_says_when_the_root_is_unsure_and_refuses_trees_without_lengths():
    with pytest.warns(InputWarning) as caught:
        mulrf_supertree("((a:2,b:2):2,c:2,(d:2,e:2):2);", dated=True)
    assert any(
        "ages depend on the root, which is unsure" in str(warning.message) for warning in caught
    )
    with pytest.raises(InputError, match="lengths"):
        mulrf_supertree("((a,b),c,(d,e));", outgroup="a", dated=True)


def test_polytomies_are_dated_though_mcmctree_cannot_take_them():
    tree = "(((a:1,b:1,c:1):2,d:3,e:3):1,f:4);"
    result = mulrf_assess(tree, [tree] * 20, calibrations={("a", "f"): 4})
    assert ages_of(result) == pytest.approx({"abcdef": 4, "abcde": 3, "abc": 1}, rel=0.05)
    with pytest.raises(InputError, match="MCMCTree needs a binary tree"):
        result.mcmctree()


@pytest.mark.parametrize("age", [1e-4, 1, 65.5, 3e9])
def test_the_dated_tree_is_ultrametric_to_the_last_digit(age):
    text = mulrf_supertree(
        FAMILIES, root="auto", calibrations={("amber", "sepia"): age}
    ).dated_newick()
    assert len(set(heights(text))) == 1 and len(heights(text)) == text.count(",") + 1
    assert all(Decimal(length) > 0 for length in re.findall(r":([^,)]+)", text))


def test_the_nexus_tree_has_each_interval(example, tmp_path):
    example.write_dated(tmp_path / "dated.nex")
    found = re.findall(
        r"height=([^,]+),height_95%_HPD=\{(.*?),(.*?)\}", (tmp_path / "dated.nex").read_text()
    )
    assert sorted(tuple(map(float, pair)) for pair in found) == sorted(
        row[1:] for row in example.ages
    )


def test_gene_counts_have_the_dated_trees_names(write, tmp_path):
    genes = "((('a b':1,'a b':1):1,c:2):1,(d:1,'e(1)':1):2);\n(('a b':2,c:2):1,(d:1,d:1):2);"
    result = mulrf_supertree(genes, outgroup=["d", "e(1)"], dated=True, gene_counts=True)
    result.write_gene_counts(tmp_path / "counts")
    header, *rows = (line.split("\t") for line in (tmp_path / "counts").read_text().splitlines())
    assert header == [
        "Desc",
        "Family ID",
        *sorted(re.findall(r"[(,]([^(:]+)", result.dated_newick())),
    ]
    assert [row[2:] for row in rows] == [list("2111"), list("1120")]


@pytest.mark.parametrize("kind", ["doubling", "allopolyploid"])
def test_an_events_range_of_ages_spans_its_branch(kind):
    genes = simulate(n_species=16, n_trees=400, condition="dl", genome_event=kind).gene_trees
    result = mulrf_supertree(genes, preset="accurate", root="auto", dated=True)
    events = [*result.hybrids, *result.genome_duplications]
    assert events
    for event in events:
        end = next((row.age for row in result.ages if row.species == event.species), 0)
        start = min(row.age for row in result.ages if set(row.species) > set(event.species))
        assert event.age_low <= end < event.age_high and (
            kind != "doubling" or start <= event.age_high
        )
        assert f"at an age of {event.age_low:.3g} to {event.age_high:.3g}" in result.summary()


def test_a_stored_result_keeps_its_ages_and_counts(example):
    copy = pickle.loads(pickle.dumps(example))
    assert (copy.ages, copy.mcmctree()) == (example.ages, example.mcmctree())
    assert copy.table("gene_counts") == example.table("gene_counts")


def test_the_command_writes_what_the_result_does(example, mulrf, write, tmp_path):
    flags = [
        "--preset",
        "accurate",
        "--root",
        "auto",
        "--calibrations",
        write("f", "amber,sepia\t10\t15"),
    ]
    files = ["--dated", tmp_path / "dated", "--mcmctree", tmp_path / "mcmc", "--json", "-"]
    status, output, messages = mulrf("infer", FAMILIES, *flags, *files)
    assert status == 0 and f"the root's age is {example.ages[0].age:.4g}" in messages
    assert [row["age"] for row in json.loads(output)["ages"]] == [row.age for row in example.ages]
    assert (tmp_path / "dated").read_text() == example.dated_newick() + "\n"
    assert (tmp_path / "mcmc").read_text() == example.mcmctree()


def test_the_figure_has_a_time_axis_unless_told_not_to(example):
    def has_key(**options):
        figure = example.plot(**options)
        return any(
            "interval of the age" in text.get_text()
            for text in figure.findobj(lambda artist: hasattr(artist, "get_text"))
        )

    assert [has_key(), has_key(time_axis=False), has_key(cladogram=True)] == [True, False, False]


@pytest.mark.skipif(not shutil.which("mcmctree"), reason="needs MCMCTree (Debian's paml)")
def test_mcmctree_samples_within_our_calibrations(write, tmp_path):
    fossils = {("a", "h"): (7, 9), ("a", "c"): (1.5, None), ("f", "g"): 2}
    write("tree", mulrf_assess(CLOCK, [CLOCK] * 20, calibrations=fossils).mcmctree())
    write("seq", "8 4\n" + "".join(f"{name}  ACGT\n" for name in "abcdefgh"))
    files = ["seqfile = seq", "treefile = tree", "outfile = out", "print = 1", "usedata = 0"]
    priors = ["clock = 1", "BDparas = 1 1 0.1", "rgene_gamma = 2 2"]
    chain = ["seed = 1", "burnin = 500", "nsample = 500", "sampfreq = 2"]
    write("control", "\n".join([*files, *priors, *chain, ""]))
    subprocess.run(
        ["mcmctree", "control"], cwd=tmp_path, check=True, capture_output=True, timeout=60
    )
    assert 7 < float(re.search(r"t_n9 +([\d.]+)", (tmp_path / "out").read_text())[1]) < 9


def test_the_error_on_the_reference_sets_is_well_below_that_of_lsd2(accuracy_sets):
    errors, theirs = [], []
    lines = (accuracy_sets / "dates/peers.tsv").read_text().splitlines()
    for peers in csv.DictReader(lines, delimiter="\t"):
        stem = accuracy_sets / "dates" / peers["set"].partition("/")[2]
        tree, (genes,) = (
            stem.with_name(f"{stem.name}.times.nwk"),
            accuracy_sets.glob(f"{peers['set']}.genes*"),
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            found = mulrf_assess(tree, genes, calibrations=f"{stem}.calibrations.tsv").ages
        true = ages_in(tree.read_text())
        ingroup = [row for row in found if "s0" not in row.species]
        free = [
            abs(row.age - true[frozenset(row.species)]) for row in ingroup if row.low < row.high
        ]
        errors.append(100 * mean(free) / ingroup[0].age)
        theirs.append(float(peers["astral-pro3+lsd2"]))
    assert mean(errors) < 0.7 * mean(theirs), (mean(errors), mean(theirs))


def test_what_cafe_and_mcmctree_would_fail_on_is_told_or_mended(tmp_path):
    genes = ["(((('F \"A\"':1,2:1):0.001,c:1):1,d:2):1,-e:3);"] * 5
    fossils = {("c", "-e"): (0.1, 0.2)}
    result = mulrf_supertree(genes, outgroup="-e", calibrations=fossils, gene_counts=True)
    with pytest.warns(InputWarning, match="CAFE cuts lengths"):
        tips = set(re.findall(r"[(,]([^(),:]+):", result.dated_newick()))
    result.write_gene_counts(tmp_path / "counts")
    assert set((tmp_path / "counts").read_text().splitlines()[0].split("\t")[2:]) == tips
    with pytest.warns(InputWarning, match="takes names like '2'"):
        result.mcmctree()


def test_one_wrong_calibration_among_a_hundred_is_found():
    truth = simulate(n_species=120, n_trees=20, condition="none", max_missing=0)
    relative = mulrf_assess(truth.species_tree, truth.gene_trees, dated=True).ages
    fossils = {row.species: (0.9 * row.age, 1.1 * row.age) for row in relative if row.species[2:]}
    cherry = max((row for row in relative if not row.species[2:]), key=lambda row: row.age)
    fossils[cherry.species] = cherry.age / 20
    result = mulrf_assess(truth.species_tree, truth.gene_trees, calibrations=fossils)
    assert any(repr(cherry.species[0]) in text and "disagree" in text for text in result.warnings)
