import json
import math
from statistics import mean, stdev

import pytest

from mulrf_plugin import InputError, mulrf_score, read_trees, simulate


def assert_mean(values, expected):
    values = list(values)
    assert abs(mean(values) - expected) < 4 * stdev(values) / math.sqrt(len(values))


def parsed(text):
    return read_trees(text, library="biopython")


def test_a_seed_fixes_the_trees():
    assert simulate(n_trees=3, seed=1) == simulate(n_trees=3, seed=1) != simulate(n_trees=3, seed=2)


def test_without_events_genes_follow_the_species_tree():
    truth = simulate(condition="none", n_trees=20)
    assert mulrf_score(truth.species_tree, truth.gene_trees) == 0
    for tree, events in zip(parsed(truth.gene_trees), truth.events, strict=True):
        assert events[:3] == (0, 0, 0)
        assert tree.count_terminals() == 50 - events.deleted_species >= 38


def test_trees_are_ultrametric_even_after_transfers():
    truth = simulate(n_trees=5, max_transfers=9)
    for tree in parsed([truth.species_tree, *truth.gene_trees]):
        depths = [depth for clade, depth in tree.depths().items() if clade.is_terminal()]
        assert max(depths) == pytest.approx(min(depths), rel=1e-4)
    assert max(parsed(truth.species_tree)[0].depths().values()) == pytest.approx(220, rel=1e-4)


def test_species_trees_have_a_yule_trees_cherries():
    trees = (simulate(n_species=30, n_trees=1, seed=seed).species_tree for seed in range(150))
    assert_mean(
        (sum(c.is_preterminal() for c in t.get_nonterminals()) for t in parsed(trees)), 30 / 3
    )


@pytest.mark.parametrize(("birth", "death"), [(0.002, 0.002), (0.004, 0.001)])
def test_event_counts_meet_their_expectations(birth, death):
    truth = simulate(n_species=20, n_trees=500, duplication_rate=birth, loss_rate=death)
    # A lineage has exp(growth * t) copies at time t, on average.
    growth = birth - death
    depths = parsed(truth.species_tree)[0].depths()
    spans = [(end - (clade.branch_length or 0), end) for clade, end in depths.items()]
    exposure = sum(
        (math.exp(growth * b) - math.exp(growth * a)) / growth if growth else b - a
        for a, b in spans
    )
    assert_mean((family.duplications for family in truth.events), birth * exposure)
    assert_mean((family.losses for family in truth.events), death * exposure)
    assert_mean((family.transfers for family in truth.events), 1)
    assert_mean((family.deleted_species for family in truth.events), 2.5)


def test_lineage_sorting_gives_the_coalescents_discordance():
    truth = simulate(
        n_species=4, n_trees=2000, condition="none", max_missing=0, lineage_sorting=150
    )
    root = parsed(truth.species_tree)[0].root
    inner = [clade for clade in root.get_nonterminals() if clade.count_terminals() == 2]
    discordant = 2 / 3 * math.exp(-sum(clade.branch_length for clade in inner) / 150)
    found = mulrf_score(truth.species_tree, truth.gene_trees) / 2 / 2000
    assert found == pytest.approx(discordant, abs=0.04)


@pytest.mark.parametrize(
    "options", [{"n_species": 3}, {"condition": "all"}, {"loss_rate": 5}, {"height": 0}]
)
def test_impossible_models_are_refused(options):
    with pytest.raises(InputError):
        simulate(**options)


@pytest.mark.parametrize("kind", ["allopolyploid", "doubling"])
def test_a_share_of_the_families_keeps_both_copies(kind):
    truth = simulate(
        n_species=12,
        n_trees=400,
        condition="none",
        max_missing=0,
        genome_event=kind,
        event_share=0.3,
    )
    extra = [tree.count(",") - 11 for tree in truth.gene_trees]
    assert set(extra) == {0, len(truth.genome_event.species)}
    assert_mean(map(bool, extra), 0.3)


def test_the_command_records_the_event(mulrf, tmp_path):
    mulrf("simulate", "--genome-event", "hybrid", "-o", tmp_path)
    event = simulate(genome_event="hybrid").genome_event
    recorded = json.loads((tmp_path / "genome_event.json").read_text())
    assert recorded == json.loads(json.dumps(event._asdict()))
