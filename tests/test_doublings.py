"""Genome duplications, against the background of single ones."""

import random
import re

import pytest

from cases import newick
from histories import after_doubling
from mulrf_plugin import mulrf_assess, mulrf_supertree, simulate

DOUBLED = (("a", "b"), ("c", "d"))
TREE = ("o", ((DOUBLED, "e"), (("f", "g"), ("h", "i"))))


def assess(genes):
    return mulrf_assess(newick(TREE), genes, outgroup="o", duplications=True)


def test_losses_do_not_move_a_doubling_to_a_younger_branch():
    rng = random.Random(0)
    result = assess([newick(after_doubling(TREE, DOUBLED, 0.3, rng)) for _ in range(300)])
    assert [doubling.species for doubling in result.genome_duplications] == [tuple("abcd")]
    assert "the genome doubled on the branch to 'a', 'b', 'c'" in result.summary()


def test_retention_is_by_lineage_so_large_families_do_not_saturate():
    plain, doubled = (
        newick(TREE)[:-1],
        newick(after_doubling(TREE, DOUBLED, 0, random.Random()))[:-1],
    )
    result = assess([f"((({plain},{plain}),{plain}),{doubled});"] * 300)
    assert [doubling[:2] for doubling in result.genome_duplications] == [(tuple("abcd"), 0.25)]


@pytest.mark.parametrize("seed", range(3))
def test_a_simulated_doubling_is_found_with_its_share(seed):
    truth = simulate(
        n_species=20,
        n_trees=400,
        condition="dl",
        loss_rate=0.0005,
        genome_event="doubling",
        seed=seed,
    )
    (found,) = mulrf_supertree(truth.gene_trees, preset="accurate", root="auto").genome_duplications
    assert found.species == truth.genome_event.species
    assert found.retained - found.expected == pytest.approx(0.45, abs=0.15)


def test_a_burst_of_single_duplications_is_no_doubling():
    rng = random.Random(0)

    def copies(time):
        time -= rng.expovariate(1)
        return f"({copies(time)},{copies(time)})" if time > 0 else "e"

    result = assess([newick(TREE).replace("e", copies(0.7)) for _ in range(400)])
    assert result.genome_duplications == []
    assert [signal[:2] for signal in result.unresolved_signals] == [(("e",), "burst")]


def test_isoforms_are_no_doubling():
    plain = re.sub("[,)]", r":0.1\g<0>", newick(TREE)).replace("o:0.1", "o:0.3")
    result = assess([plain, plain.replace("e", "(e:0,e:0.002)")] * 200)
    assert result.genome_duplications == []
    assert "isoforms, alleles or a very young doubling" in result.summary()


def test_single_copy_families_are_said_to_show_nothing():
    assert (
        "single-copy families cannot show a genome duplication" in assess([newick(TREE)]).summary()
    )
