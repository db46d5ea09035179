"""Genome duplications, against the background of single ones."""

import random
import re

import pytest

from cases import leaves, newick
from histories import after_doubling, clades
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


def dated_family(burst_on, times):
    """`TREE` with lengths, and with duplications at the `times(age)` of each copy on one branch."""
    ages = {node: 1 + len(leaves(node)) for node in clades(TREE) if not isinstance(node, str)}

    def below(node, top):
        return (
            f"{node}:{top}"
            if node not in ages
            else (f"({','.join(branch(child, ages[node]) for child in node)}):{top - ages[node]}")
        )

    def copies(node, top, is_original):
        end = ages.get(node, 0)
        if (time := times(top, end, is_original)) <= end:
            return below(node, top)
        return f"({copies(node, time, is_original)},{copies(node, time, False)}):{top - time}"

    def branch(node, top):
        return copies(node, top, True) if node == burst_on else below(node, top)

    return below(TREE, ages[TREE]) + ";"


@pytest.mark.parametrize("has_lengths", [True, False])
def test_bursts_of_single_duplications_are_hardly_ever_doublings(has_lengths):
    called = bursts = 0
    for seed in range(200):
        rng = random.Random(seed)
        node, is_yule, mean = ("e", DOUBLED)[seed % 2], seed % 4 < 2, rng.uniform(0.3, 1.5)
        span = 6 if node == "e" else 1

        def times(top, end, is_original, rng=rng, is_yule=is_yule, rate=mean / span):
            return top - rng.expovariate(rate) if is_yule or is_original else end

        genes = "".join(dated_family(node, times) for _ in range(200))
        result = assess(genes if has_lengths else re.sub(r":[^,);]+", "", genes))
        called += bool(result.genome_duplications)
        bursts += [signal[:2] for signal in result.unresolved_signals] == [
            (tuple(leaves(node)), "burst")
        ]
    assert called <= 4 and bursts >= 190


def test_one_old_age_shows_a_doubling_whose_counts_a_burst_could_give():
    rng = random.Random(0)

    def family(ages):
        later = iter(sorted(ages, reverse=True))
        return dated_family(
            "e", lambda top, end, is_original: next(later, end) if is_original else end
        )

    # Each family has a Poisson number of duplications, so only their ages can tell.
    counts = [0] * 200 + [1] * 140 + [2] * 50 + [3] * 12
    spread = assess([family(rng.uniform(0, 6) for _ in range(n)) for n in counts])
    peaked = assess([family(rng.gauss(4, 0.4) for _ in range(n)) for n in counts])
    assert spread.genome_duplications == []
    assert [doubling.species for doubling in peaked.genome_duplications] == [("e",)]
    ((species, end, start, bins),) = peaked._record.doublings.duplication_ages
    assert (species, end, start, round(sum(bins))) == (("e",), 0, 6, sum(counts))
    assert sum(bins[6:10]) > 0.95 * sum(bins)


def doublings_at(ages, seed):
    """Each doubling on the branch to e is kept by half of the lineages, and is dated roughly."""
    rng = random.Random(seed)

    def times(top, end, _):
        kept = (rng.gauss(age, 0.3) for age in ages if age < top - 1 and rng.random() < 0.5)
        return min(next(kept, end), top)

    return assess([dated_family("e", times) for _ in range(400)])


def test_two_doublings_on_one_branch_are_told_from_one(tmp_path):
    for seed in range(10):
        assert [row.species for row in doublings_at([3], seed).genome_duplications] == [("e",)]
        result = doublings_at([4.5, 1.5], seed)
        assert [row.species for row in result.genome_duplications] == [("e",)] * 2
        assert [row.retained for row in result.genome_duplications] == pytest.approx(
            [0.5] * 2, abs=0.1
        )
    assert "the genome doubled again, later, on the branch to 'e'" in result.summary()
    result.plot(tmp_path / "tree.svg")
    assert (tmp_path / "tree.svg").read_text().count('id="doubling-') == 2


def test_an_allopolyploids_doubling_has_a_p_value_only_if_its_own_test_gives_one():
    p_values = []
    for seed in range(10):
        truth = simulate(n_species=12, n_trees=200, genome_event="allopolyploid", seed=seed)
        result = mulrf_supertree(truth.gene_trees, preset="accurate", root="auto")
        p_values += [doubling.p_value for doubling in result.genome_duplications]
    assert None in p_values and all(p is None or p <= 0.01 for p in p_values)


@pytest.mark.parametrize("kind", ["yule", "poisson"])
def test_the_cases_of_bursts(field_cases, kind):
    genes = field_cases / f"burst-as-doubling/{kind}.nwk.gz"
    result = mulrf_supertree(genes, preset="accurate", outgroup="oak")
    assert result.genome_duplications == []
    assert [signal[:2] for signal in result.unresolved_signals] == [(("yew",), "burst")]


def test_isoforms_are_no_doubling():
    plain = re.sub("[,)]", r":0.1\g<0>", newick(TREE)).replace("o:0.1", "o:0.3")
    result = assess([plain, plain.replace("e", "(e:0,e:0.002)")] * 200)
    assert result.genome_duplications == []
    assert "isoforms, alleles or a very young doubling" in result.summary()


def test_single_copy_families_are_said_to_show_nothing():
    assert (
        "single-copy families cannot show a genome duplication" in assess([newick(TREE)]).summary()
    )
