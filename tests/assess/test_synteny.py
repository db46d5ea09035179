"""Genome duplications from the order of the genes."""

import gzip
import lzma
import pickle
import random
import re
from collections import defaultdict

import pytest

import mulrf_plugin as mulrf
from genomes import (
    DOUBLING,
    NEXT_DOOR,
    PER_CHROMOSOME,
    SCATTERED,
    TANDEM,
    in_scaffolds,
    multiplied,
    repeated,
    simulate,
)

SEEDS = range(5)
GENE = r"(?<=[(,])[^(),:]+"
TREE = "(out,(far,(near,(a,b))));"


def run(trees, **more):
    options = {"species_field": 1, "outgroup": "out", "doublings": True, "hybrids": False}
    return mulrf.mulrf_assess(TREE, trees, preset="accurate", **options | more)


def by_synteny(result):
    rows = result.genome_duplications
    return [(row.species, row.copies) for row in rows if "synteny" in row.evidence]


def causes(result):
    return [(signal.species, signal.cause) for signal in result.unresolved_signals]


def renamed(trees, names):
    return [re.sub(GENE, lambda gene: names[gene[0]], tree) for tree in trees]


def shuffled_names(trees, seed):
    by_species, names = defaultdict(list), {}
    for gene in re.findall(GENE, "".join(trees)):
        by_species[gene.split("_")[0]].append(gene)
    for genes in by_species.values():
        names |= zip(genes, random.Random(seed + len(names)).sample(genes, len(genes)), strict=True)
    return names


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ({"ab": [(0.5, DOUBLING)]}, [(("a", "b"), 2)]),
        ({"ab": [(0.97, DOUBLING)]}, [(("a", "b"), 2)]),
        ({"a": [(0.1, DOUBLING)], "b": [(0.1, DOUBLING)]}, [(("a",), 2), (("b",), 2)]),
        ({"near": [(0.5, multiplied(3, 0.4))]}, [(("near",), 3)]),
        ({"ab": [(0.2, DOUBLING)], "a": [(0.5, DOUBLING)]}, [(("a", "b"), 2), (("a",), 2)]),
    ],
    ids=["shared", "just before the fork", "in two sisters", "triplication", "nested"],
)
def test_a_doubling_is_called_on_its_branch_and_no_other(events, expected, seed):
    result = run(simulate(seed, events)[0])
    assert sorted(by_synteny(result)) == sorted(expected)
    assert len(result.genome_duplications) == len(expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_two_rounds_are_told_from_one(seed):
    result = run(simulate(seed, {"far": [(0.2, DOUBLING), (0.7, DOUBLING)]})[0])
    assert set(by_synteny(result)) == {(("far",), 4)}
    assert re.search("doubled (twice|again)", result.summary())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("events", "allowed"),
    [
        ([(0.5, SCATTERED)], {"scattered"}),
        ([(0.5, TANDEM)], {"scattered"}),
        ([(1, NEXT_DOOR)], {"unchanged copies"}),
        ([(0.7, NEXT_DOOR)], {"scattered"}),
        ([(0.5, SCATTERED), (1, in_scaffolds(3))], {"burst", "scattered"}),
        ([(0.5, repeated(0.04, kept=0.6))], {"few blocks"}),
    ],
    ids=["scattered", "tandem", "isoforms", "split models", "scaffolds", "segmental"],
)
def test_what_mimics_a_doubling_is_not_called_by_synteny(events, allowed, seed):
    result = run(simulate(seed, {"near": events})[0])
    assert not by_synteny(result)
    assert {cause for _, cause in causes(result)} <= allowed


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("haplotigs", [(1, repeated(0.4, 0.6)), (0.9, repeated(0.4, 0.97))])
def test_uncollapsed_haplotypes_are_a_fault_of_the_assembly(haplotigs, seed):
    result = run(simulate(seed, {"near": [haplotigs]})[0])
    assert not result.genome_duplications
    assert causes(result) == [(("near",), "haplotypes")]
    assert "check the assembly" in result.summary()


def test_without_lengths_one_species_blocks_may_be_isoforms():
    trees = simulate(0, {"near": [(1, repeated(0.4, 0.6))]})[0]
    result = run([re.sub(r":[\d.]+", "", tree) for tree in trees])
    assert not by_synteny(result)
    assert causes(result) == [(("near",), "no lengths")]


@pytest.fixture(scope="module")
def doubled():
    return simulate(9, {"ab": [(0.5, DOUBLING)]})


def test_shuffled_names_show_no_order_and_the_counts_stand(doubled):
    result = run(renamed(doubled[0], shuffled_names(doubled[0], 0)))
    (row,) = result.genome_duplications
    assert (row.species, row.evidence) == (("a", "b"), "counts")
    assert row.collinear_share is None and "gene order" not in result.summary()


def test_names_that_number_the_families_do_not_deny_a_doubling(doubled):
    genes = ((n, gene) for n, tree in enumerate(doubled[0]) for gene in re.findall(GENE, tree))
    names = {gene: f"{gene.split('_')[0]}_f{n}c{at}" for at, (n, gene) in enumerate(genes)}
    assert [row.evidence for row in run(renamed(doubled[0], names)).genome_duplications] == [
        "counts"
    ]


def test_the_order_of_the_trees_changes_nothing(doubled):
    first, second = run(doubled[0]), run(doubled[0][::-1])
    assert first.genome_duplications[0].collinear_share > 0.8
    assert [row[:5] for row in first.ohnologs] == [row[:5] for row in second.ohnologs]


def test_ohnologs_are_pairs_of_one_tree_and_are_stored(doubled, tmp_path):
    result = run(doubled[0], out_dir=tmp_path)
    assert len(result.ohnologs) > 700
    for row in result.ohnologs:
        assert {row.gene, row.partner} <= set(re.findall(GENE, doubled[0][row.tree - 1]))
        assert row.gene.startswith(row.species) and row.partner.startswith(row.species)
    assert len((tmp_path / "ohnologs.tsv").read_text().splitlines()) == len(result.ohnologs) + 1
    assert pickle.loads(pickle.dumps(result)).ohnologs == result.ohnologs
    assert mulrf.Result.from_json(tmp_path / "result.json").ohnologs == result.ohnologs
    assert "of 5 species: 5 from the genes' names" in result.summary()


def ensembl(at, start, name):
    return (
        f"{at}\tensembl\tgene\t{start}\t{start + 90}\t.\t+\t.\tID=gene:G{start}x{at};biotype=x\n"
        f"{at}\tensembl\tmRNA\t{start}\t{start + 90}\t.\t+\t.\tID=transcript:T{name};"
        f"Parent=gene:G{start}x{at}\n"
        f"{at}\tensembl\tCDS\t{start}\t{start + 9}\t.\t+\t0\tID=CDS:{name};Parent=transcript:T{name}\n###\n"
    )


def ncbi(at, start, name):
    return (
        f"NC_{at}.1\tRefSeq\tgene\t{start}\t{start + 90}\t.\t-\t.\tID=gene-L{start}x{at};Note=a%3Bb\r\n"
        f"NC_{at}.1\tRefSeq\tCDS\t{start}\t{start + 9}\t.\t-\t0\tParent=gene-L{start}x{at};"
        f"protein_id={name}\r\n"
    )


def phytozome(at, start, name):
    return f"Chr{at}\tJGI\tmRNA\t{start}\t{start + 90}\t.\t+\t.\tID={name}.v2;Name={name};pacid=7\n"


def bed(at, start, name):
    return f"chr{at}\t{start}\t{start + 90}\t{name}\t0\t+\n"


def mcscanx(at, start, name):
    return f"c{at}\t{name}\t{start}\t{start + 90}\n"


def annotated(doubled, folder, line, prefix=lambda species: species.upper()):
    """The trees, under names that show no order."""
    trees, genomes = doubled
    codes = {old: new.split("_") for old, new in shuffled_names(trees, 1).items()}
    for species, genes in genomes.items():
        places = (
            (divmod(at, PER_CHROMOSOME), gene) for at, gene in enumerate(genes) if gene in codes
        )
        lines = [line(c, 100 * at + 1, prefix(species) + codes[g][1]) for (c, at), g in places]
        random.Random(0).shuffle(lines)
        text = "##gff-version 3\n" + "".join(lines)
        (folder / f"{species}.gff3.gz").write_bytes(gzip.compress(text.encode()))
    return renamed(trees, {old: f"{s}_{prefix(s)}{code}.1" for old, (s, code) in codes.items()})


@pytest.mark.parametrize("line", [ensembl, ncbi, phytozome, bed, mcscanx])
def test_annotations_give_the_order_that_names_would(doubled, tmp_path, line):
    result = run(annotated(doubled, tmp_path, line), gene_order=tmp_path)
    assert by_synteny(result) == [(("a", "b"), 2)]
    assert len(result.ohnologs) == pytest.approx(len(run(doubled[0]).ohnologs), rel=0.05)
    assert "5 from their annotations" in result.summary()


def test_where_genomes_share_gene_names_the_file_name_decides(doubled, tmp_path):
    trees = annotated(doubled, tmp_path, bed, prefix=lambda species: "g")
    assert by_synteny(run(trees, gene_order=tmp_path)) == [(("a", "b"), 2)]
    (tmp_path / "a.gff3.gz").rename(tmp_path / "first.gff3.gz")
    with pytest.raises(
        mulrf.InputError, match=r"'a' are in more than one file.*species in its name"
    ):
        run(trees, gene_order=tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('1\tx\tgene\t1\t9\t.\t+\t.\tgene_id "g1"; gene_name "x";\n', "line 1: .*GTF"),
        ("1\tx\tgene\t1\t9\t.\t+\t.\tID=a\n1\tx\tgene\t1\n", "line 2: .*nine columns"),
        ("chr1\t1\t9\n", "line 1: .*name"),
        ("chr1\t1\t9\tg\nchr1\t1,000\t2,000\th\n", "line 2: .*whole number"),
        ("# nothing\n", "has no genes"),
        ("chr1\t1\t9\tstranger\n", "match no species' leaves.*a_C1G"),
    ],
)
def test_a_bad_annotation_is_refused_by_name(doubled, tmp_path, text, message):
    (tmp_path / "genes.gff3").write_text(text)
    with pytest.raises(mulrf.InputError, match=message) as refusal:
        run(doubled[0], gene_order=tmp_path / "genes.gff3")
    assert "genes.gff3" in str(refusal.value)


def test_twelve_real_plants_have_their_known_doublings_until_their_names_are_shuffled(
    accuracy_sets,
):
    trees = (
        lzma.decompress((accuracy_sets / "synteny/angiosperms12.nwk.xz").read_bytes())
        .decode()
        .split()
    )
    options = {"preset": "accurate", "species_field": 1, "outgroup": "Atrichopoda"}
    rows = mulrf.mulrf_supertree(trees, **options).genome_duplications
    assert {row.species if len(row.species) < 8 else row.copies for row in rows} == {
        ("Mdomestica", "Pxbretschneideri"),
        ("Zmays",),
        ("Osativa", "Sbicolor", "Zmays"),
        ("Athaliana",),
        ("Cmelo", "Csativus"),
        3,
    }
    assert not by_synteny(
        mulrf.mulrf_supertree(renamed(trees, shuffled_names(trees, 2)), **options)
    )


@pytest.mark.filterwarnings("ignore")
def test_sixteen_real_fungi_have_the_yeasts_doubling_and_no_other(data):
    genes, species = (
        data / f"formats/fungi16.{end}" for end in ("genenames.nwk.gz", "prefix-map.txt")
    )
    result = mulrf.mulrf_supertree(genes, species=species, preset="accurate", root="auto")
    yeasts = ("cgla", "sbay", "scas", "scer", "smik", "spar")
    assert [(row.species, row.evidence) for row in result.genome_duplications] == [
        (yeasts, "synteny")
    ]
