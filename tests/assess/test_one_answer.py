"""One answer for one set of data: however it is written, and whatever says nothing beside it."""

import re
from random import Random

import pytest

from collections_of_trees import Collection, collection
from findings import differences, events_of
from histories import families_with_gene_flow, sampled_gene, tree_around
from mulrf_plugin import InputWarning, mulrf_supertree, rf_distance, simulate
from rewriting import rewritten

pytestmark = pytest.mark.filterwarnings("ignore::mulrf_plugin.InputWarning")


def accurate(genes, **options):
    return mulrf_supertree(genes, preset="accurate", **options)


def changes(genes, seed, result=None):
    trees, names = rewritten(genes.trees, Random(seed))
    again = Collection(trees, genes.outgroup and [names[name] for name in genes.outgroup]).run()
    return list(differences(result or genes.run(), again, names))


def small_study(seed):
    """Few, patchy and discordant families, in which many choices are ties."""
    rng = Random(seed)
    if seed % 4 == 0:
        tree = tree_around((14, (9, "ash", "birch"), "cedar"))
        samples = lambda name: [f"{name}@{n}" for n in range(rng.randint(1, 3))]  # noqa: E731
        return [sampled_gene(tree, samples, rng, stretch=0.2) for _ in range(40)]
    event = rng.choice([None, "hybrid", "allopolyploid", "doubling"])
    size = {"n_species": rng.randint(6, 14), "n_trees": rng.choice([12, 150])}
    trees = simulate(**size, lineage_sorting=20, genome_event=event, seed=seed).gene_trees
    return [re.sub(r":[^,);]+", "", tree) for tree in trees] if seed % 4 == 1 else trees


@pytest.mark.parametrize("seed", range(24))
def test_order_roots_and_names_change_nothing(seed):
    assert changes(Collection(small_study(seed)), seed) == []


def test_the_comparison_sees_other_data():
    first, second = (Collection(families_with_gene_flow(0, share, 300)).run() for share in (0, 0.4))
    same_names = dict(zip(first.species, first.species, strict=True))
    assert {"lengths", "events"} <= set(differences(first, second, same_names))


@pytest.mark.parametrize(
    ("name", "event"),
    [
        ("events/brachypodium", ("hybrid", {"Bhyb"})),
        ("events/cichlid_fish", ("hybrid", {"neocan2"})),
        ("events/cichlid_haplotypes", ("hybrid", {"neocan"})),
        ("events/cichlids", ("hybrid", {"neocan"})),
        ("published/wheat", ("allopolyploid", {"TAES"})),
        ("designs/prokaryote_11", None),
    ],
)
def test_real_sets_have_one_answer(accuracy_sets, name, event):
    genes = collection(accuracy_sets, name)
    result = genes.run()
    assert event is None or (event[0], frozenset(event[1])) in events_of(result)
    assert [changes(genes, seed, result) for seed in range(3)] == [[]] * 3


def test_a_call_that_resamples_do_not_bear_out_is_an_unresolved_signal():
    """Near the limit of detection some calls are unsteady, and none is reported both ways."""
    unsteady = 0
    for seed in range(60):
        model = {"n_species": 10, "n_trees": 60, "condition": "none", "lineage_sorting": 20}
        result = accurate(simulate(**model, genome_event="hybrid", seed=seed).gene_trees)
        doubted = {row.species for row in result.unresolved_signals if row.cause == "unsteady"}
        assert not doubted & {hybrid.species for hybrid in result.hybrids}
        assert bool(doubted) == ("does not hold in resamples" in result.summary())
        unsteady += len(doubted)
    assert unsteady > 0


def findings(result):
    return result.newick(), [tuple(row)[:3] for row in result.genome_duplications]


@pytest.fixture(scope="module")
def doubled():
    model = {"n_species": 10, "n_trees": 300, "lineage_sorting": 5}
    genes = simulate(**model, genome_event="doubling", event_share=0.6, seed=1).gene_trees
    result = accurate(genes, root="auto")
    assert result.genome_duplications
    return genes, result


def test_families_of_one_species_change_nothing(doubled):
    genes, result = doubled
    of_one_species = ["((s1:1,s1:1):1,(s1:1,s1:1):1);"] * 3000
    assert findings(accurate(of_one_species + genes, root="auto")) == findings(result)


@pytest.mark.parametrize("weight", [0, 1e-6])
def test_trees_of_no_weight_change_nothing(doubled, weight):
    genes, result = doubled
    filler = simulate(n_species=10, n_trees=3000, condition="none", seed=2).gene_trees
    again = accurate(filler + genes, root="auto", weights=[weight] * 3000 + [1] * 300)
    assert events_of(again) == events_of(result)
    assert rf_distance(again.newick(), result.newick()) == 0
    assert again.terminal_lengths == pytest.approx(result.terminal_lengths, rel=0.05)


def test_one_huge_family_is_outvoted_and_named():
    copies = ["(((a:1,c:1):1,b:2):1,(d:2,e:2):1):1"] * 256
    while len(copies) > 1:
        copies = [f"({a},{b}):1" for a, b in zip(copies[::2], copies[1::2], strict=True)]
    genes = ["(((a:1,b:1):1,c:2):1,(d:2,e:2):1);"] * 100 + [copies[0] + ";"]
    with pytest.warns(InputWarning, match=r"1 family holds much .*tree 101 \(1,280 leaves\)"):
        result = accurate("\n".join(genes))
    assert rf_distance(result.newick(), "(((a,b),c),d,e);") == 0


def test_a_species_of_two_families_makes_no_branch_sure():
    usual, with_rare = "(((a,b),c),(d,e),f);", "((((a,rare),b),c),(d,e),f);"
    with_lengths = lambda tree: re.sub(r"(?=[,)])", ":1", tree)  # noqa: E731
    result = accurate(map(with_lengths, [usual] * 100 + [with_rare] * 2))
    posteriors = {row.species: row.posterior for row in result.branches}
    beside = [value for clade, value in posteriors.items() if {*clade} == {"a", "rare"}]
    assert len(beside) == 1 and beside[0] < 0.95 <= max(posteriors.values())


def test_the_cases_of_families_that_say_nothing(field_cases):
    for name, extra in [
        ("one-species-families", "own.nwk"),
        ("weightless-filler", "filler.nwk.xz"),
    ]:
        genes = field_cases / name / "genes.nwk.xz"
        alone, beside = (
            accurate(given, root="auto") for given in (genes, [genes, genes.with_name(extra)])
        )
        assert findings(alone) == findings(beside)
        assert alone.genome_duplications or name == "weightless-filler"


def test_the_case_of_the_huge_family(field_cases):
    with pytest.warns(InputWarning, match="tree 301"):
        result = accurate(field_cases / "huge-family/genes.nwk")
    assert rf_distance(result.newick(), "(((a,b),c),d,e);") == 0


def test_the_case_of_the_rare_species_and_the_ages(field_cases):
    folder = field_cases / "rare-species-bends-ages"
    options = {"outgroup": "e", "calibrations": folder / "fossils.tsv"}
    alone, beside = (
        max(row.age for row in accurate([folder / name for name in names], **options).ages)
        for names in (["genes.nwk"], ["genes.nwk", "extra.nwk"])
    )
    assert beside == pytest.approx(alone, rel=0.05)


def test_the_case_of_the_cycad_in_two_families(field_cases):
    result = accurate(field_cases / "few-genes-sure/genes.nwk.xz")
    gnetales = {"Ephedra_sinica", "Gnetum_montanum", "Welwitschia_mirabilis"}
    sure = [{*row.species} for row in result.branches if row.posterior >= 0.95]
    sure += [{*result.species} - side for side in sure]
    assert gnetales <= {*result.species} and sure and gnetales | {"Cycas_rumphii"} not in sure


def test_the_case_of_the_large_terrace(field_cases):
    result = accurate(field_cases / "large-terrace-sure/genes.nwk.xz")
    assert max(row.posterior or 0 for row in result.branches) < 0.95


def test_a_moth_is_no_hybrid_of_a_fly_and_mites(accuracy_sets):
    assert events_of(collection(accuracy_sets, "accepted/chelicerates18").run()) == set()


@pytest.mark.parametrize("name", ["accepted/plants24", "designs/errorfree_10"])
def test_no_gene_trees_are_said_to_be_free_of_error(accuracy_sets, name):
    assert "free of error" not in collection(accuracy_sets, name).run().summary()
