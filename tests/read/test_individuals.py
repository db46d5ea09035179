"""Several individuals or alleles of a species, and the labels that only look like them."""

import json
import pickle
import re
import warnings
from collections import Counter
from math import exp
from random import Random
from statistics import mean

import pytest

from cases import as_biopython, as_dendropy, leaves, newick, sides
from histories import YOUNG_GROUP, sampled_gene, undated
from mulrf_plugin import InputError, InputWarning, mulrf_supertree, rf_distance, simulate
from study_data import read_text, stored_sets

TRUTH = newick(undated(YOUNG_GROUP))
SPECIES = leaves(undated(YOUNG_GROUP))


def genes_of(labels_of, seed=0, count=150, tree=YOUNG_GROUP, stretch=1):
    rng = Random(seed)
    return [sampled_gene(tree, labels_of, rng, stretch) for _ in range(count)]


def several(count):
    return lambda species: [f"{species}_{n}" for n in range(1, count + 1)]


def run(genes, **options):
    return mulrf_supertree(genes, **{"preset": "accurate", "species_field": 1} | options)


def told(genes, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return run(genes, **options), "\n".join(str(warning.message) for warning in caught)


def numbered(tree, separator="_"):
    seen = Counter()

    def number(leaf):
        seen[leaf[0]] += 1
        return f"{leaf[0]}{separator}{seen[leaf[0]]}"

    return re.sub(r"(?<=[(,])[^(),:;]+", number, tree)


@pytest.mark.parametrize("stretch", [0.3, 1, 10])
@pytest.mark.parametrize(("count", "missed"), [(2, 0), (2, 0.3), (5, 0.1)])
def test_individuals_are_recognised_and_give_no_duplication(count, missed, stretch):
    for seed in range(10):
        rng = Random(seed)

        def found(species, rng=rng):
            return [label for label in several(count)(species) if rng.random() >= missed]

        genes = genes_of(found, seed, 60, stretch=stretch)
        result, messages = told([gene for gene in genes if "," in gene], root="auto")
        assert result.individuals and "with another species" not in messages
        assert result.genome_duplications == []
        assert not any(row.duplications for row in result.duplications)


def test_the_run_says_what_it_decided_and_can_be_overruled(mulrf, write):
    genes = write("genes.nwk", "\n".join(genes_of(several(2), stretch=10)))
    command = ("infer", genes, "--species-field", 1, "--outgroup", "ash,birch,cedar", "--json", "-")

    def decided(*flags):
        _, output, summary = mulrf(*command, *flags)
        return json.loads(output), summary

    report, summary = decided("--preset", "accurate")
    assert report["individuals"] is True
    assert re.search("14 individuals.*'([a-z]+)_1' and '\\1_2'; --no-individuals", summary)
    report, _ = decided("--preset", "accurate", "--no-individuals")
    assert report["individuals"] is False
    assert {row["share"] for row in report["duplications"] if len(row["species"]) == 1} == {1}
    assert [decided(*flags)[0]["individuals"] for flags in ([], ["--individuals"])] == [False, True]


def test_the_numbers_are_those_of_the_coalescent():
    results = [run(genes_of(several(3), seed, 400)) for seed in range(4)]
    assert all(rf_distance(result.tree, TRUTH) == 0 for result in results)
    # The branch to ash and birch is half a coalescent unit long.
    branches = [sides(result)[frozenset(SPECIES) - {"ash", "birch"}] for result in results]
    share = 1 - 2 / 3 * exp(-0.5)
    assert mean(b.f1 / (b.f1 + b.f2 + b.f3) for b in branches) == pytest.approx(share, abs=0.03)
    assert mean(b.coalescent_length for b in branches) == pytest.approx(0.5, abs=0.08)
    assert mean(b.concordance for b in branches) < 100 * share + 3
    tips = {"ash": 1, "cedar": 1.5, "elm": 0.8, "oak": 1.2}
    found = {name: mean(result.terminal_lengths[name] for result in results) for name in tips}
    assert found == pytest.approx(tips, rel=0.15)


def test_the_species_table_says_how_often_the_individuals_form_a_clade(tmp_path):
    def genes(ash):
        return [f"({ash},(cedar_1,cedar_2),(elm_1,(fir_1,fir_2)));"]

    result = run(
        3 * genes("((ash_1,ash_2),oak_1)") + genes("(ash_1,(ash_2,oak_1))"), individuals=True
    )
    for copy in (result, pickle.loads(pickle.dumps(result))):
        rows = {
            row.species: (row.individuals, row.monophyly, row.copies) for row in copy.species_table
        }
        assert (rows["ash"], rows["cedar"], rows["elm"]) == ((2, 0.75, 1), (2, 1, 1), (1, None, 1))
        copy.write_species_table(tmp_path / "species.tsv")
        header, ash, *_ = (tmp_path / "species.tsv").read_text().splitlines()
        assert header.endswith("duplication_share\tindividuals\tmonophyly")
        assert ash.endswith("\t2\t0.75") and copy.individuals


@pytest.mark.parametrize("count", [2, 4])
def test_a_mislabelled_sample_is_named(count):
    def mislabelled(species):
        labels = several(count)(species)
        return {"ash": labels[:-1], "oak": [*labels, f"ash_{count}"]}.get(species, labels)

    for seed in range(10):
        result, messages = told(genes_of(mislabelled, seed))
        assert result.individuals
        assert (
            f"1 individual sits with another species: 'ash_{count}' is nearer to 'oak'" in messages
        )


def test_only_a_repeated_label_is_a_duplicate_gene():
    rng, doubled = Random(0), (30, (15, (10, "ash", "birch"), "cedar"), (20, "elm", "fir"))
    tree = (50, (40, doubled, (30, (15, (10, "ash", "birch"), "cedar"), (20, "elm", "fir"))), "oak")
    genes = [sampled_gene(tree, several(2), rng) for _ in range(30)]
    result = run(genes, outgroup="oak", orthologs=True, rooted_genes=True)
    assert (
        result.individuals
        and rf_distance(result.tree, "((((ash,birch),cedar),(elm,fir)),oak);") == 0
    )
    assert {row.species: row.duplications for row in result.duplications if row.duplications} == {
        ("ash", "birch", "cedar", "elm", "fir"): 30
    }
    assert {gene.duplications for gene in result.genes} == {1}
    assert {tree.count("D=Y") for tree in result.rooted_genes} == {1}
    assert sorted(len(group.genes) for group in result.orthologs) == [10] * 30 + [12] * 30


def test_a_field_names_the_individual_where_labels_also_name_the_gene():
    plain = genes_of(several(2), count=30)
    named = [re.sub(r"(_\d):", rf"\1_g{number}:", gene) for number, gene in enumerate(plain)]
    assert not run(named).individuals
    assert run(named, individual_field=2).newick() == run(plain).newick()
    with pytest.raises(InputError, match=r"tree 3 has no field 3.*individual_field="):
        run("\n".join([*named[:2], plain[0]]), individual_field=3)
    with pytest.raises(InputError, match="individual_field must be like"):
        run(named, individual_field=0)
    with pytest.raises(InputError, match="contradict"):
        run(named, individual_field=2, individuals=False)


def test_every_way_to_give_the_species_keeps_the_individuals(write):
    genes = genes_of(several(2), count=30)
    text, expected = "\n".join(genes), run(genes).newick()
    table = {label: species for species in SPECIES for label in several(2)(species)}
    tagged = re.sub(r"([a-z]+)(_\d:[\d.]+)", r"\1\2[&&NHX:S=\1]", text)
    found = [
        run(as_dendropy(text)),
        run(as_biopython(text)),
        run([write(f"{number}.nwk", gene) for number, gene in enumerate(genes)]),
        run(text, species_field=None, species=table),
        run(text, species_field=None, species_regex="^[a-z]+"),
        run(tagged, species_field=None),
    ]
    assert [result.newick().replace("'", "") for result in found] == [expected] * len(found)
    assert run(text, exclude="ash").species_table[0].individuals == 2


def test_individuals_need_labels_of_their_own():
    with pytest.warns(InputWarning, match="individuals=True changes nothing"):
        mulrf_supertree("((a,a),b,(c,d));", individuals=True)


@pytest.mark.parametrize("event", [None, "doubling", "allopolyploid"])
@pytest.mark.parametrize("rate", [0.001, 0.006])
def test_numbered_copies_are_no_individuals(event, rate):
    for seed in range(10):
        truth = simulate(
            n_species=12, n_trees=60, duplication_rate=rate, genome_event=event, seed=seed
        )
        result = run(list(map(numbered, truth.gene_trees)))
        assert not result.individuals
        assert result.newick() == run(truth.gene_trees).newick()


def test_subgenomes_are_no_individuals():
    tree = (
        30,
        (15, (5, "ash", "hybrid_A"), "cedar"),
        (20, (8, "elm", "hybrid_B"), (12, "oak", "yew")),
    )
    for seed in range(10):
        genes = genes_of(lambda name: [name], seed, tree=tree)
        result, warned = told(genes)
        assert not result.individuals and "keep apart" in result.summary()
        assert result.hybrids == [] and "phased subgenomes" in warned
        called = run(genes, individuals=False).hybrids
        assert [(row.species, row.kind) for row in called] == [(("hybrid",), "allopolyploid")]


def test_the_run_says_when_the_labels_could_be_either():
    rng = Random(0)
    # A second allele where the locus is heterozygous, or a young duplicate that is sometimes lost.
    sometimes_two = genes_of(lambda species: several(rng.choice([1, 2, 2]))(species), stretch=10)
    # Two subgenomes whose parents were not sampled, or two old populations.
    lineages = (30, (15, (10, "wheat_A", "wheat_B"), "cedar"), (20, "elm", (12, "oak", "yew")))
    for genes in (sometimes_two, genes_of(lambda name: [name], tree=lineages)):
        result, messages = told(genes)
        assert not result.individuals and "individuals=True or individuals=False" in messages
        assert "do not show" not in told(genes, individuals=False)[1]


def test_mulrf_astral_pro_takes_them_for_copies(write, capsys):
    from mulrf_plugin._cli.astral_pro import main

    genes = write("genes.nwk", "\n".join(genes_of(several(2), count=20, stretch=10)))
    table = write("map.txt", "".join(f"{x} {s}\n" for s in SPECIES for x in several(2)(s)))
    assert main(["-a", str(table), "-T", str(genes)]) == 0
    assert capsys.readouterr().out.count(")D") == 20 * len(SPECIES)


def test_the_reference_sets(accuracy_sets):
    outgroups = {
        "cichlid_haplotypes": "astbur",
        "cichlid_fish": "astbur1,astbur2",
        "thuja": "dolabrata",
    }
    sets = {accuracy_sets / f"events/{name}.nwk.xz": root for name, root in outgroups.items()}
    sets |= dict.fromkeys(accuracy_sets.glob("designs/*.samples.nwk.gz"))
    for genes, outgroup in sets.items():
        result = run(genes, separator="@", outgroup=outgroup, root=None if outgroup else "auto")
        assert (result.individuals, result.genome_duplications) == (True, []), genes
    for genes in (
        g for f in ("parsimony", "real") for g in stored_sets(accuracy_sets / f).values()
    ):
        trees = [numbered(tree, "@") for tree in read_text(genes).splitlines()]
        assert not run(trees, separator="@", hybrids=False).individuals, genes


def test_the_cases(field_cases):
    assert run(field_cases / "alleles-as-doubling/genes.nwk", root="auto").genome_duplications == []
    result = run(field_cases / "individuals-sure-root/genes.nwk", root="auto")
    on_truth = ("birch", "hazel") in [
        row.species for row in result.duplications if len(row.species) == 2
    ]
    assert result.genome_duplications == [] and result.root_support < 0.9 and on_truth
    (branch,) = run(field_cases / "individuals-inflate-cf/genes.nwk").branches
    assert branch.f1 / (branch.f1 + branch.f2 + branch.f3) == pytest.approx(0.5, abs=0.01)
    assert branch.coalescent_length == pytest.approx(0.3, abs=0.03)
