"""Second parents: found where they are, never where they are not, and doubted where in doubt."""

import json
import pickle
import random
import re

import pytest

from cases import newick
from histories import species_tree
from mulrf_plugin import InputError, mulrf_assess, mulrf_supertree, simulate

#        ┌── a ┐
#      ┌─┴── b ├ h joins a or, by its second parent, f
#    ┌─┴──── c
#  ──┤ ┌──── d
#    └─┤ ┌── e
#      └─┴── f, g ...   o is the outgroup
TREE = "(o,((((a,{first}),b),c),(d,(e,((f,{second}),g)))));"


def family(first="", second="", tree=TREE):
    return re.sub(r"\((\w),\)", r"\1", tree.format(first=first, second=second))


def with_lengths(tree, length=0.1):
    rng = random.Random(tree)
    return re.sub("[,)]", lambda mark: f":{length * rng.uniform(0.9, 1.1):.4f}{mark[0]}", tree)


OWN, SECOND, BOTH = family(first="h"), family(second="h"), family("h", "h")


def assess(genes, tree=OWN, **options):
    return mulrf_assess(tree, genes, **{"hybrids": True, "outgroup": "o"} | options)


@pytest.mark.parametrize("written", [str, with_lengths])
def test_a_hybrid_has_both_parents_and_the_seconds_share(written):
    result = assess(map(written, [OWN] * 140 + [SECOND] * 60))
    (hybrid,) = result.hybrids
    assert hybrid[:4] == (("h",), (("a",), ("f",)), 0.3, "hybrid")
    assert hybrid.p_value < 1e-6
    assert sorted(hybrid.gene_trees) == list(range(141, 201))
    assert (
        "'h' is a hybrid, with one parent beside 'a' and a second, which gave 30%"
        in result.summary()
    )


def test_an_allopolyploid_has_its_doubling_on_its_own_branch():
    result = assess([BOTH] * 100 + [OWN] * 60 + [SECOND] * 40, duplications=True)
    assert [(h.species, h.parents, h.kind) for h in result.hybrids] == [
        (("h",), (("a",), ("f",)), "allopolyploid")
    ]
    assert [doubling[:2] for doubling in result.genome_duplications] == [(("h",), 0.5)]


def test_several_events_are_found_in_one_data_set():
    rng = random.Random(0)

    def with_k(tree, beside):
        return tree.replace(beside, f"({beside},k)")

    genes = [with_k(rng.choice([OWN, OWN, SECOND]), rng.choice("ggb")) for _ in range(400)]
    found = assess(genes, with_k(OWN, "g")).hybrids
    assert {hybrid.species: hybrid.parents for hybrid in found} == {
        ("h",): (("a",), ("f",)),
        ("k",): (("g",), ("b",)),
    }


def test_weights_missing_species_and_polytomies():
    genes = [OWN, SECOND, OWN.replace("(d,", "(").replace("(o,", "(")] * 100
    tree = "(o,((((a,h),b),c),(d,e,(f,g))));"
    (hybrid,) = assess(genes, tree, weights=[2, 1, 1] * 100).hybrids
    assert hybrid[:2] == (("h",), (("a",), ("f",)))
    assert hybrid.share == pytest.approx(0.25, abs=0.06)
    assert assess(genes, tree, weights=[1, 0, 1] * 100).hybrids == []


def test_without_a_root_hybrids_are_found_and_doublings_are_said_to_need_one():
    result = mulrf_supertree([OWN] * 140 + [SECOND] * 60, preset="accurate")
    assert [hybrid.species for hybrid in result.hybrids] == [("h",)]
    assert result.genome_duplications is None
    assert "roots the tree, and lets genome duplications be found" in result.summary()
    assert result.network().count("#H1") == 2


def causes(result):
    assert result.hybrids == []
    return [signal.cause for signal in result.unresolved_signals]


def test_across_one_node_the_direction_is_unknown():
    result = assess([OWN] * 140 + [family().replace("b", "(b,h)")] * 60)
    assert causes(result) == []
    assert [set(flow.lineages) for flow in result.gene_flow] == [{("b",), ("h",)}]


def test_identical_genes_are_contamination():
    copied = re.sub(r"([fh]):[\d.]+", r"\1:0.000001", with_lengths(SECOND))
    result = assess([with_lengths(OWN)] * 140 + [copied] * 60)
    assert causes(result) == ["contamination"]
    assert "of the genes of 'h' are identical to those of 'f'" in result.summary()


@pytest.mark.parametrize("long", [0.3, 1])
def test_long_branches_that_attract_are_no_hybrid(long):
    def with_long_branches(beside):
        tree = with_lengths(family().replace(beside, f"({beside},h)"), 0.01 * long)
        return re.sub(r"([fh]):[\d.]+", rf"\1:{long}", tree)

    result = assess(map(with_long_branches, "aaaaaaaafffffffbbccddeeggoo" * 40))
    assert (causes(result), result.gene_flow) == (["long branches"], [])


def test_lineages_that_are_far_apart_do_not_cross():
    genes = [with_lengths(tree, 0.4) for tree in [OWN] * 140 + [SECOND] * 60]
    assert causes(assess(genes)) == ["too far"]
    in_changes = [with_lengths(tree, 40) for tree in [OWN] * 140 + [SECOND] * 60]
    assert [hybrid.species for hybrid in assess(in_changes).hybrids] == [("h",)]


def test_the_neighbours_of_an_even_hybrid_are_not_taken_for_it():
    # The tree often puts such a hybrid between its parents, so that those seem to lie in two places.
    model = {"n_species": 12, "n_trees": 400, "condition": "none", "lineage_sorting": 9.7}
    named = []
    for seed in range(30):
        truth = simulate(**model, genome_event="hybrid", event_share=0.47, seed=seed)
        result = mulrf_supertree(truth.gene_trees, preset="accurate")
        named += [hybrid.species == truth.genome_event.species for hybrid in result.hybrids]
    assert all(named) and len(named) >= 24


def test_both_parents_are_named_if_the_tree_has_the_hybrid_between_them():
    between = family().replace("(e,", "(h,(e,").replace(";", ");")
    (hybrid,) = assess([OWN] * 110 + [SECOND] * 90, between).hybrids
    assert (set(hybrid.parents), hybrid.further_parents) == ({("a",), ("f",)}, ())


def test_the_species_of_an_allopolyploid_clade_are_not_called_again():
    both = "(h,k)"
    genes = [family(both, second) for second in [both] * 150 + ["h"] * 100 + ["k"] * 20]
    assert [hybrid.species for hybrid in assess(genes, family(both)).hybrids] == [("h", "k")]


def test_a_clade_in_the_wrong_place_is_no_hybrid():
    assert causes(assess([SECOND] * 200)) == ["misplaced"]


@pytest.mark.parametrize("genes", [[OWN] * 7 + [SECOND] * 3, ["((a,h),(f,o));"] * 500])
def test_too_few_families_or_species_give_no_power_rather_than_no_hybrid(genes):
    result = mulrf_supertree(genes, preset="accurate")
    assert (result.hybrids, result.detectable_share) == ([], None)
    assert "the test for hybrids has no power" in result.summary()
    assert "no hybrid" not in result.summary()


@pytest.mark.parametrize("seed", range(6))
def test_lineage_sorting_duplication_and_transfer_give_no_event(seed):
    truth = simulate(n_species=20, n_trees=400, lineage_sorting=15, seed=seed)
    result = mulrf_supertree(truth.gene_trees, preset="accurate", root="auto")
    assert (result.hybrids, result.genome_duplications) == ([], [])
    assert result.detectable_share < 0.4


@pytest.mark.parametrize("kind", ["hybrid", "allopolyploid"])
def test_simulated_events_are_recorded_and_found(kind):
    model = {"n_species": 16, "n_trees": 300, "condition": "dl", "lineage_sorting": 3}
    truth = simulate(**model, genome_event=kind, seed=1)
    assert truth.species_tree == simulate(**model, seed=1).species_tree
    (hybrid,) = mulrf_assess(
        truth.species_tree, truth.gene_trees, hybrids=True, root="auto"
    ).hybrids
    event = truth.genome_event
    assert (hybrid.kind, hybrid.species, hybrid.parents) == (kind, event.species, event.parents)
    assert hybrid.share == pytest.approx(event.share, abs=0.1)


def test_the_search_changes_no_tree_and_no_thread_count_changes_it():
    genes = simulate(n_species=16, n_trees=400, genome_event="hybrid", seed=1).gene_trees
    one, two, without = (
        mulrf_supertree(genes, preset="accurate", **options)
        for options in ({"threads": 1}, {"threads": 2}, {"hybrids": False})
    )
    assert one.hybrids == two.hybrids != []
    assert (without.hybrids, without.newick()) == (None, one.newick())
    with pytest.raises(InputError, match="hybrids=True"):
        without.network()


@pytest.mark.parametrize("seed", range(40))
def test_any_small_input_is_taken(seed):
    rng = random.Random(seed)
    genes = [newick(species_tree(rng.randint(2, 7), rng)).replace("s6", "s1") for _ in range(5)]
    result = mulrf_supertree(["(s0,s1,s2);", *genes], preset="accurate", outgroup="s0")
    assert result.hybrids == result.genome_duplications == []


def test_events_are_in_the_json_and_in_a_stored_result(mulrf, write):
    genes = write("genes.nwk", "\n".join([BOTH] * 100 + [OWN] * 300))
    _, output, _ = mulrf(
        "infer",
        genes,
        "--preset",
        "accurate",
        "--outgroup",
        "o",
        "-o",
        genes.with_name("t"),
        "--json",
        "-",
    )
    written = json.loads(output)
    assert {key: written["hybrids"][0][key] for key in ("species", "parents", "kind")} == {
        "species": ["h"],
        "parents": [["a"], ["f"]],
        "kind": "allopolyploid",
    }
    assert written["genome_duplications"][0]["retained"] == 0.25
    result = mulrf_supertree(genes, preset="accurate", outgroup="o")
    stored = pickle.loads(pickle.dumps(result))
    assert (stored.hybrids, stored.to_dict()) == (result.hybrids, result.to_dict())
    assert (stored.network(), stored.summary()) == (result.network(), result.summary())


def test_the_network_has_both_edges_with_their_shares():
    network = assess([OWN] * 140 + [SECOND] * 60).network()
    assert "(f,#H1:::0.3)" in network
    assert re.search(r"\(a,\(h\)#H1:::0\.7\)|\(\(h\)#H1:::0\.7,a\)", network)
    assert assess([OWN] * 5).network() == assess([OWN]).newick(supports=False)


def test_the_figure_draws_the_second_parent_and_the_doubling(tmp_path):
    assess([BOTH] * 100 + [OWN] * 100, duplications=True).plot(tmp_path / "tree.svg")
    drawn = (tmp_path / "tree.svg").read_text("utf-8")
    assert (drawn.count('id="second-parent'), drawn.count('id="doubling')) == (1, 1)
