"""Gene flow between near relatives, and the number that every branch gets."""

import pickle
import re
from math import comb
from random import Random

import pytest

from histories import families_with_gene_flow, sampled_gene, tree_around
from mulrf_plugin import mulrf_supertree


def run(genes):
    return mulrf_supertree(genes, preset="accurate", outgroup="oak")


def topologies(seed, share):
    return [re.sub(r":[\d.]+", "", tree) for tree in families_with_gene_flow(seed, share)]


@pytest.mark.parametrize(("recipient", "donor"), [("birch", "cedar"), ("cedar", "birch")])
def test_the_lengths_name_the_recipient_and_never_the_donor(recipient, donor):
    results = [run(families_with_gene_flow(seed, 0.25, into=recipient)) for seed in range(20)]
    named = [(hybrid.species, hybrid.parents[1]) for result in results for hybrid in result.hybrids]
    assert set(named) == {((recipient,), (donor,))} and len(named) >= 15


def test_flow_in_both_directions_has_no_recipient():
    for seed in range(10):
        ways = [families_with_gene_flow(seed, 0.3, 400, into) for into in ("birch", "cedar")]
        result = run(ways[0] + ways[1])
        assert result.hybrids == []
        assert [set(flow.lineages) for flow in result.gene_flow] == [{("birch",), ("cedar",)}]


@pytest.mark.parametrize("share", [0.2, 0.35])
def test_without_lengths_the_two_lineages_are_named_with_the_share(share):
    found = [run(topologies(seed, share)).gene_flow for seed in range(12)]
    right = [
        flows[0]
        for flows in found
        if [set(f.lineages) for f in flows] == [{("birch",), ("cedar",)}]
    ]
    assert len(right) >= 9
    assert all(flow.share == pytest.approx(share, abs=0.08) for flow in right)


def test_lineage_sorting_alone_gives_no_gene_flow_and_even_p_values():
    results = []
    for seed in range(60):
        rng = Random(seed)
        tree = tree_around((14, "ash", (13, "birch", "cedar")))
        results.append(run([sampled_gene(tree, lambda name: [name], rng, 0.1) for _ in range(200)]))
    assert not any(result.gene_flow for result in results)
    p_values = [branch.p_uneven for result in results for branch in result.branches]
    assert 0 < sum(p < 0.05 for p in p_values) <= 0.05 * len(p_values)


def test_p_uneven_is_a_sign_test():
    genes = ["((a,b),(c,d));"] * 60 + ["((a,c),(b,d));"] * 20 + ["((a,d),(b,c));"] * 10
    (branch,) = mulrf_supertree(genes, preset="accurate").branches
    exact = 2 * sum(comb(30, k) for k in range(11)) / 2**30
    assert branch.p_uneven == pytest.approx(exact, rel=0.05)


def test_it_is_in_every_output(tmp_path):
    result = pickle.loads(pickle.dumps(run(topologies(0, 0.3))))
    (flow,) = result.to_dict()["gene_flow"]
    assert sorted(flow["lineages"]) == [["birch"], ["cedar"]] and flow["p_value"] < 0.01
    assert "of the genes passed between the lineage of" in result.summary()
    result.plot(tmp_path / "tree.svg")
    assert 'id="gene-flow-' in (tmp_path / "tree.svg").read_text()
    assert mulrf_supertree(families_with_gene_flow(0, 0, 5)).gene_flow is None
