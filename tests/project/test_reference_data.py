"""Known answers on public and simulated data sets."""

import csv
import gzip
import json
import shutil
import subprocess
from statistics import mean

import pytest

from cases import sides
from mulrf_plugin import (
    InputError,
    mulrf_assess,
    mulrf_score,
    mulrf_supertree,
    read_trees,
    rf_distance,
)

RUGGED = ("rugged197", "sparse466")


@pytest.fixture(scope="module")
def expected(data):
    with (data / "expected.tsv").open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_reference_trees_score_as_expected(data, expected):
    rows = [row for row in expected if row["species_tree"]]
    found = [mulrf_score(data / row["species_tree"], data / row["genes"]) for row in rows]
    assert found == [int(row["score_of_species_tree"]) for row in rows] != []


@pytest.mark.parametrize("seed", range(5))
def test_the_default_search_reaches_the_best_known_scores(data, expected, seed):
    for row in expected:
        result = mulrf_supertree(data / row["genes"], seed=seed)
        slack = 1.005 if any(name in row["genes"] for name in RUGGED) else 1
        assert result.score <= int(row["best_known_score"]) * slack, row["genes"]
        assert len(result.species) == int(row["n_species"])
        assert len(result.gene_scores) == int(row["n_trees"])


@pytest.mark.parametrize("name", RUGGED)
def test_the_thorough_search_reaches_them_on_rugged_data(data, expected, name):
    (row,) = (row for row in expected if name in row["genes"])
    assert mulrf_supertree(data / row["genes"], effort="thorough").score <= int(
        row["best_known_score"]
    )


def test_the_optimum_of_the_fungi_is_proven(data):
    result = mulrf_supertree(data / "real/fungi16.genes.nwk.gz", effort="exact")
    assert (result.score, result.proven) == (53060, True)


def test_simulated_gene_names(data):
    tree, formats = data / "scores/simphy1.species.nwk", data / "formats"
    mapped = {"species": formats / "simphy1.astral-map.txt"}
    assert mulrf_score(tree, formats / "simphy1.genenames.nwk", **mapped) == 1052
    assert mulrf_score(tree, formats / "simphy1.raw.nwk", species_field=1) == 1052


def test_fungal_gene_names(data):
    genes = data / "formats/fungi16.genenames.nwk.gz"
    result = mulrf_supertree(genes, species=data / "formats/fungi16.prefix-map.txt")
    assert result.newick() == mulrf_supertree(data / "real/fungi16.genes.nwk.gz").newick()
    with pytest.raises(InputError, match="14,871 leaves have no species"):
        mulrf_supertree(genes, species=data / "formats/fungi16.incomplete-map.txt")
    with pytest.raises(InputError, match="look like gene names"):
        mulrf_supertree(genes)


@pytest.mark.parametrize(
    ("arguments", "counts"),
    [
        ("orthofinder --species-field 1-2", [158, 3064, 24]),
        ("vertebrates.nhx", [29, 2381, 19]),
        ("apaf.xml", [1, 31, 17]),
        ("generax.nwk --map generax.phyldog-map.txt", [1, 30, 20]),
        ("generax.nwk --map generax.treerecs-map.txt", [1, 30, 20]),
    ],
)
def test_formats_are_counted_rightly(data, mulrf, monkeypatch, arguments, counts):
    monkeypatch.chdir(data / "formats")
    status, output, _ = mulrf("check", *arguments.split(), "--json", "-")
    assert status == 0
    assert [json.loads(output)[key] for key in ("n_trees", "n_leaves", "n_species")] == counts


def test_samples_of_mulrf_1_2(data):
    result = mulrf_supertree(data / "formats/vertebrates.weighted.nwk")
    assert (len(result.genes), result.genes[0].weight, result.score) == (10, 0, 293)
    with pytest.raises(InputError, match=r"tree 1, line 1.*unbalanced parentheses"):
        mulrf_supertree(data / "formats/vertebrates.broken.nwk")
    constraints = data / "formats/vertebrates.constraints.txt"
    result = mulrf_supertree(data / "real/vertebrates.genes.nwk", constraints=constraints)
    assert frozenset(constraints.read_text().strip(";").split(",")) in sides(result)


def test_accuracy_of_the_recommended_setting(data):
    errors = []
    for genes in (data / "accuracy").glob("*.genes.nwk.gz"):
        found = mulrf_supertree(genes, decompose=True, refine=True).newick()
        truth = genes.with_name(genes.name.replace("genes.nwk.gz", "species.nwk"))
        errors.append(rf_distance(found, truth, normalize=True))
    assert mean(errors) <= 0.055


def test_concordance_equals_iq_trees(data, write, tmp_path):
    iqtree = shutil.which("iqtree2") or shutil.which("iqtree")
    if not iqtree:
        pytest.skip("IQ-TREE is not installed")
    genes = write("genes.nwk", gzip.decompress((data / "real/onekp.genes.nwk.gz").read_bytes()))
    ours = mulrf_supertree(genes)
    tree = write("tree.nwk", ours.newick(supports=False))
    command = [iqtree, "-t", tree, "--gcf", genes, "--prefix", tmp_path / "iq", "--quiet"]
    subprocess.run(command, check=True)
    lines = (tmp_path / "iq.cf.stat").read_text().splitlines()
    rows = csv.DictReader((line for line in lines if line[0] != "#"), delimiter="\t")
    theirs = {row["ID"]: (int(row["gCF_N"]), int(row["gN"])) for row in rows}

    (numbered,) = read_trees(tmp_path / "iq.cf.branch", library="biopython")
    branches, everyone = sides(mulrf_assess(tree, genes)), frozenset(ours.species)
    clades = numbered.get_nonterminals()[1:]
    assert len(clades) == len(branches) == 100
    for clade in clades:
        side = frozenset(leaf.name for leaf in clade.get_terminals())
        branch = branches.get(side) or branches[everyone - side]
        assert (branch.concordant, branch.decisive) == theirs[f"{clade.confidence:g}"]


def test_no_call_contradicts_what_is_known_of_published_events(accuracy_sets):
    hybrids, suspected, doubled = {}, {}, {}
    for name, known in json.loads((accuracy_sets / "events/known.json").read_text()).items():
        rule = {"species_field": 1, "separator": "@"} if known["individuals"] else {}
        path = accuracy_sets / f"events/{name}.nwk.xz"
        result = mulrf_supertree(path, preset="accurate", outgroup=known["outgroup"], **rule)
        hybrids[name] = {member for hybrid in result.hybrids for member in hybrid.species}
        unsteady = (signal for signal in result.unresolved_signals if signal.cause == "unsteady")
        suspected[name] = hybrids[name].union(*(signal.species for signal in unsteady))
        doubled[name] = [set(row.species) for row in result.genome_duplications]
        true = {member for hybrid in known["hybrids"] for member in hybrid["species"]}
        assert hybrids[name] <= true | set(known.get("unscored", ())), name
        assert all(clade in map(set, known["doublings"]) for clade in doubled[name]), name
    assert "Bhyb" in hybrids["brachypodium"]
    assert hybrids["cichlids"] == hybrids["cichlid_haplotypes"] == {"neocan"}
    # The two fish of one cross mask each other, so in 100 loci one may be left in doubt.
    assert hybrids["cichlid_fish"] and suspected["cichlid_fish"] >= {"neocan1", "neocan2"}
    assert doubled["yeast_wgd"] and doubled["malvaceae"]


def test_events_in_published_sets(accuracy_sets):
    def events(name, **root):
        path = accuracy_sets / f"published/{name}.genes.nwk.gz"
        result = mulrf_supertree(path, preset="accurate", **root)
        doubled = {doubling.species for doubling in result.genome_duplications}
        return {hybrid.species: hybrid.kind for hybrid in result.hybrids}, doubled

    assert events("wheat", root="auto") == ({("TAES",): "allopolyploid"}, {("TAES",)})
    assert events("mammals15", outgroup="Sarcophilus_harrisii") == ({}, set())
    _, doubled = events("plants24", outgroup="Physcomitrella_patens")
    assert doubled >= {("Malus_domestica",), ("Populus_tremula", "Salix_purpurea")}
