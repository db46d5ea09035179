"""Small imitations of files met in the field, from the reference data."""

import json
import re
import shlex

import pytest

from mulrf_plugin import mulrf_assess, mulrf_score, mulrf_supertree

AB = "((a,b),(c,d));"
SIZES = ("small", "large")


@pytest.fixture
def run(field_cases, mulrf, monkeypatch):
    """Takes a folder and arguments, and gives the status, the JSON and the messages."""

    def run(command, *more):
        folder, *arguments = command.split()
        monkeypatch.chdir(field_cases / folder)
        status, output, said = mulrf("infer", "-q", "--json", "-", *arguments, *more)
        return status, output and json.loads(output), said

    return run


@pytest.mark.parametrize(
    ("command", "n_species"),
    [
        ("hybpiper-suffix genes.nwk", 5),
        ("captus-suffix genes.nwk", 5),
        ("numbered-copies genes.nwk", 5),
        ("half-renamed genes.nwk", None),
        ("mafft-reversed genes.nwk", 5),
        ("subspecies-suggestion genes.nwk", None),
        ("advice-chromosomes genes.nwk", 8),
        ("advice-locus genes.nwk", 8),
        ("advice-phylofisher genes.nwk", 8),
        ("advice-strains genes.nwk", 8),
        ("homologs-at genes.nwk", 5),
    ],
)
def test_the_suggested_option_works(run, command, n_species):
    said = run(command)[2]
    option, promised = re.search(
        r"(--species-\w+ .*?) \(species_.*? gives (\d+) species", said
    ).groups()
    status, result, _ = run(command, *shlex.split(option))
    assert (status, result["n_species"]) == (0, int(promised)) == (0, n_species or int(promised))


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("extended-newick plain.nwk", 2, "network"),
        ("extended-newick gamma.nwk", 2, "network"),
        ("sample-gene-names g?.trees", 2, "gene names"),
        ("mrbayes-folder mb", 0, "same gene"),
        ("map-NA genes.nwk --map map.txt", 2, "'NA', which is no species"),
        ("notung-lost genes.ntg", 0, "lost genes"),
        ("phyloxml no-clade.xml", 2, "no clades"),
        ("partial-map genes.nwk --map map.csv", 2, "--partial-map"),
        ("generax-B genes.nhx --preset accurate", 0, "repeat the branch lengths"),
        ("zero-supports genes.nwk --preset accurate", 0, "all 0"),
        ("node-ids ids.nwk --preset accurate", 0, "count the nodes"),
        ("node-ids iqtree.cf.branch --species-field 1 --preset accurate", 0, "count the nodes"),
        ("node-ids iqtree.cf.tree --species-field 1 --preset accurate", 0, "--supports part-1"),
        ("later-stream-dropped damaged.xz", 2, "cannot be read"),
        ("later-stream-dropped damaged.bz2", 2, "cannot be read"),
        ("repeated-families genes.nwk --species-field 1", 0, "only 5 families"),
        ("hybrid-lambda net.nwk", 2, "network"),
        ("emf-shared-id dup.emf", 2, "two species"),
        ("fast-clade-root genes.nwk --preset accurate --root auto", 0, "do not settle the root"),
    ],
)
def test_what_is_told(run, command, status, message):
    found, _, said = run(command)
    assert found == status and message in said


@pytest.mark.parametrize(
    ("command", "counts"),
    [
        ("notung-lost genes.ntg", {"n_leaves": 4, "n_species": 4}),
        ("mrbayes-folder mb/*.con.tre", {"n_trees": 2}),
        ("map-extra-field genes.nwk --map three.txt", {"n_species": 4}),
        ("map-extra-field genes.nwk --map comment.txt", {"n_species": 4}),
        ("map-extra-field one.nwk --map count.txt", {"n_species": 4}),
        ("phyloxml missing-code.xml", {"n_species": 6}),
        ("ensembl-emf trees.nh.emf", {"n_trees": 2, "n_leaves": 8, "n_species": 4}),
        ("tree-table best_trees.txt --species-field last", {"n_trees": 2, "n_species": 4}),
        ("named-trees ape.nwk", {"n_trees": 2}),
        ("named-trees named.tsv", {"n_trees": 2}),
        ("figtree-label g.nex --min-support 50 --collapse", {"n_collapsed": 1}),
        ("per-family-maps fam*/tree.nwk --map fam1/map.link --map fam2/map.link", {"n_species": 4}),
        ("per-family-maps . --map .", {"n_trees": 2, "n_species": 4}),
        ("map-forms genes.nwk --map Orthogroups.tsv", {"n_species": 4}),
        ("map-forms genes.nwk --map phylonet.txt", {"n_species": 4}),
        ("map-forms genes.nwk --map r.txt", {"n_species": 4}),
        ("map-forms genes.nwk --map wide.csv", {"n_species": 4}),
        ("partial-map genes.nwk --map map.csv --partial-map", {"n_species": 5}),
        ("other-writers orthofinder.nwk --map SpeciesIDs.txt", {"n_species": 4}),
        ("later-stream-dropped padded.xz", {"n_trees": 3}),
        ("tar-repeats find.tar", {"n_trees": 3}),
        ("tar-repeats updated.tar", {"n_trees": 3}),
        ("archive-subfolders run.zip", {"n_trees": 3}),
        ("zip-backslash back.zip", {"n_trees": 20}),
        ("gzip-padding pad.gz", {"n_trees": 20}),
        ("table-of-trees title.tsv", {"n_trees": 2}),
        ("table-of-trees one-column.csv", {"n_trees": 2}),
        ("branch-marks genes.nwk", {"n_species": 8}),
        ("branch-marks paml.nwk", {"n_species": 8}),
    ],
)
def test_what_is_counted(run, command, counts):
    assert counts.items() <= run(command)[1].items()


@pytest.mark.parametrize(
    ("command", "tree"),
    [
        ("identical-sequences genes.nwk --min-support 50", AB),
        ("phyloxml duplication-score.xml --min-support 50", AB),
        ("phyloxml two-confidences.xml --min-support 50", AB),
        ("nexus data-block.nex", AB),
        ("nexus linked-taxa.nex", AB),
    ],
)
def test_the_tree(run, command, tree):
    assert mulrf_score(run(command)[1]["newick"], tree) == 0


def test_the_rest(run, field_cases, mulrf):
    assert "Homo sapiens" in run("nexus double-quotes.nex")[1]["species"]
    table = mulrf(
        "infer", field_cases / "other-writers/biopython-weights.nwk", "--gene-table", "-"
    )[1]
    assert [row.split("\t")[5] for row in table.splitlines()[1:]] == ["5", "1", "1"]
    trees = (field_cases / "astral-root" / name for name in ("astral.tre", "genes.nwk"))
    assert "own root needs" in mulrf("score", *trees, "--gene-table", "-")[2]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        *((f"large-map-prefix {size}.nwk --map map.txt", {"n_species": 14}) for size in SIZES),
        *((f"large-map-lists {size}.nwk --map spaces.txt", {"n_species": 14}) for size in SIZES),
        ("biopython-nexml a.xml b.xml", {"n_species": 6, "score": 0}),
        (
            "outgroups-never-together genes.nwk --preset accurate --outgroup yew,pine",
            {"rooted": True},
        ),
        ("paml-header-tree genes.trees --start species.trees", {"n_trees": 6}),
        *((f"no-semicolons {name}.nwk", {"n_trees": 6}) for name in ("lines", "hash-comments")),
        *(
            (f"zip-dotdot {name}", {"n_trees": 3})
            for name in ("dotdot.zip", "dotdot.tar", "v7.tar", "labelled.tar")
        ),
        ("orthogroups-title genes.nwk --map titled.tsv", {"n_species": 8}),
        *(
            (f"exclude-constraint-only genes.nwk --exclude yew {guide}", {"n_species": 8})
            for guide in (
                "--constraints clades.txt",
                "--constraints constraint.nwk",
                "--start start.nwk",
            )
        ),
        ("three-species-arbitrary genes.nwk --outgroup cedar", {"warnings": []}),
    ],
)
def test_ordinary_files_are_read(run, command, expected):
    status, result, _ = run(command)
    assert status == 0 and expected.items() <= result.items()


@pytest.mark.parametrize("size", SIZES)
def test_genes_in_a_comment_have_no_species_at_any_size(run, size):
    status, _, said = run(f"large-map-lists {size}.nwk --map commented.txt")
    assert status == 2 and "no species by the map" in said


def test_ngenes_is_a_count_of_families(field_cases):
    folder = field_cases / "snaq-ngenes"
    weighted = mulrf_supertree(folder / "genes.nwk", weights=folder / "weights.txt")
    sampled = mulrf_supertree(folder / "samples", family_per_file=True)
    assert [result.table("quartets")[0]["ngenes"] for result in (weighted, sampled)] == [10, 2]


def test_what_is_said_of_a_misplaced_clade_is_true(field_cases):
    genes = field_cases / "hardly-any/genes.nwk"
    result = mulrf_assess(field_cases / "hardly-any/species.nwk", genes, preset="accurate")
    (signal,) = result.unresolved_signals
    assert "hardly any" not in result.summary() and "infer it with" in result.summary()

    def n_cherries(other):
        pair = (signal.species[0], other)
        return sum(
            len(re.findall(r"\({}:[\d.e-]+,{}:".format(*order), genes.read_text()))
            for order in (pair, pair[::-1])
        )

    assert (signal.cause, {*signal.species, *signal.toward_species}) == (
        "misplaced",
        {"ash", "birch"},
    )
    assert n_cherries(signal.toward_species[0]) > n_cherries("yew")
