"""Bad samples are named, give no discovery, and can be left out."""

import json
import pickle
import re
from random import Random

import pytest

from collections_of_trees import collection
from findings import events_of
from histories import sampled_gene, tree_around
from mulrf_plugin import InputError, InputWarning, mulrf_supertree, simulate

pytestmark = pytest.mark.filterwarnings("ignore::mulrf_plugin.InputWarning")

TREE = tree_around((14, (9, "ash", "birch"), "cedar"))
BY_SAMPLE = {"species_field": 1, "separator": "@"}


def run(genes, **options):
    return mulrf_supertree(genes, preset="accurate", outgroup="oak", **options)


def genes_of(seed, labels_of=lambda name: [name], tree=TREE, count=200):
    rng = Random(seed)
    return [sampled_gene(tree, labels_of, rng) for _ in range(count)]


def with_pine_as_ash(seed):
    return genes_of(seed, lambda name: [{"ash": "ash@1", "pine": "ash@2"}.get(name, f"{name}@1")])


def contaminated(seed):
    """A fifth of birch's genes are copies of larch's."""
    without = tree_around((14, "ash", "cedar"))
    pair = r"(larch:0.000001,birch:0.000001)"
    copied = [gene.replace("larch", pair) for gene in genes_of(seed, tree=without, count=40)]
    return genes_of(seed + 100, count=160) + copied


@pytest.mark.parametrize("seed", range(8))
def test_two_species_under_one_name_are_no_allopolyploid(seed):
    with pytest.warns(InputWarning, match="mislabelled.*phased subgenomes.*individuals=False"):
        result = run(with_pine_as_ash(seed), **BY_SAMPLE)
    assert events_of(result) == set()
    assert {row[:4] for row in result.suspect_samples} == {
        ("ash", "ash@1", "mislabelled", "birch"),
        ("ash", "ash@2", "mislabelled", "maple"),
    }


def test_they_are_one_once_the_user_says_that_they_are_no_individuals():
    result = run(with_pine_as_ash(0), **BY_SAMPLE, individuals=False)
    assert ("allopolyploid", frozenset(["ash"])) in events_of(result)
    assert result.suspect_samples == []


@pytest.mark.parametrize("seed", range(8))
def test_a_contaminated_sample_is_named_and_is_no_hybrid(seed):
    with pytest.warns(InputWarning, match="'birch' to 'larch' in 20% of the families"):
        result = run(contaminated(seed))
    assert result.suspect_samples == [("birch", "birch", "contaminated", "larch", 0.2)]
    assert events_of(result) == set()


def test_clean_samples_and_true_hybrids_are_not_suspected():
    for seed in range(20):
        event = ["hybrid", "allopolyploid"][seed % 2]
        truth = simulate(
            n_species=10, n_trees=200, lineage_sorting=20, genome_event=event, seed=seed
        )
        assert mulrf_supertree(truth.gene_trees, preset="accurate").suspect_samples == []
        three = genes_of(seed, lambda name: [f"{name}@{n}" for n in range(3)], count=50)
        assert run(three, **BY_SAMPLE).suspect_samples == []


def test_suspects_are_in_every_output(mulrf, write, tmp_path):
    genes, report = write("genes.nwk", "\n".join(contaminated(0))), tmp_path / "report.html"
    _, out, summary = mulrf(
        "infer", genes, "--preset", "accurate", "--json", "-", "--report", report
    )
    row = {
        "species": "birch",
        "sample": "birch",
        "kind": "contaminated",
        "near": "larch",
        "share": 0.2,
    }
    assert json.loads(out)["suspect_samples"] == [row]
    assert all("may be contaminated" in text for text in (summary, report.read_text("utf-8")))
    stored = pickle.loads(pickle.dumps(run(genes)))
    assert stored.table("suspect_samples") == [row]
    assert mulrf_supertree(genes).suspect_samples is None


def test_one_sample_can_be_excluded_by_its_label():
    result = run(with_pine_as_ash(0), **BY_SAMPLE, exclude="ash@2")
    assert "ash" in result.species and result.suspect_samples == []
    assert "excluded: 'ash@2'" in result.summary()


@pytest.mark.parametrize(
    "content",
    [
        "ash@2\nelm\n",
        "\ufeffspecies\r\n\r\n ash@2 \r\n# too few genes\r\nelm",
        '"ash@2", elm\n',
        "ash@2\telm\n".encode("utf-16"),
    ],
)
def test_names_to_exclude_can_be_in_a_file(content, mulrf, write):
    genes = write("genes.nwk", "\n".join(with_pine_as_ash(0)))
    command = ("infer", genes, "--species-field", 1, "--separator", "@", "--exclude")
    assert mulrf(*command, write("names.txt", content))[:2] == mulrf(*command, "ash@2,elm")[:2]
    assert "elm" not in mulrf(*command, "ash@2,elm")[1]


def test_an_unknown_name_in_that_file_is_refused(write):
    names = write("names.txt", "elm\nbirhc\n")
    with pytest.raises(InputError, match=r"names\.txt.*'birhc'.*'birch'"):
        run(genes_of(0), exclude=names)


def test_the_case_of_two_species_under_one_name(field_cases):
    genes = field_cases / "two-species-one-name/genes.nwk"
    result = mulrf_supertree(genes, preset="accurate", root="auto", **BY_SAMPLE)
    assert events_of(result) == set()
    assert {row.sample for row in result.suspect_samples} == {"s2@1", "s2@2"}


def test_the_mislabelled_frogs_give_no_event(accuracy_sets):
    result = collection(accuracy_sets, "published/frogs").run()
    assert events_of(result) == set()
    assert "Cophixalus_cryptotympanum" in {row.species for row in result.suspect_samples}


@pytest.mark.parametrize("path", ["Resolved_Gene_Trees/OG1_tree.txt", "renamed.nwk"])
def test_trees_that_orthofinder_rearranged_are_recognised(path, write):
    resolved = "((a:1,b:1)n1:1,((c:1,d:1)n3:1,e:1)n2:1)n0;"
    text = resolved if path == "renamed.nwk" else re.sub(r"n\d", "", resolved)
    with pytest.warns(InputWarning, match="Resolved_Gene_Trees.*rearranged.*use its Gene_Trees"):
        mulrf_supertree(write(path, text))


def test_leaving_out_one_species_does_not_make_a_parent_the_hybrid(accuracy_sets):
    genes = next(accuracy_sets.glob("events/brachypodium*nwk*"))
    for left_out in ("Bboi", "Bmex", "Bpin", "Brup", "Barb"):
        result = mulrf_supertree(genes, preset="accurate", outgroup="Osat", exclude=left_out)
        named = {species for hybrid in result.hybrids for species in hybrid.species}
        assert "Bhyb" in named and not named & {"Bdis", "Bsta"}, left_out
