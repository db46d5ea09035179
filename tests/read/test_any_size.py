"""Large input takes other paths than small input. Each must give what the plain path gives."""

import bz2
import gzip
import re
import tempfile
import warnings
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mulrf_plugin import InputError, mulrf_score, mulrf_supertree, simulate
from mulrf_plugin._read import assignment, dataset
from mulrf_plugin._read.sources import compression, streams, walk

SPECIES = [f"taxon{letter}" for letter in "ABCDEFGHIJKLMNO"]
NEVER = 10**9


def outcome(threshold, genes, **options):
    """Each leaf's species, as the result shows it, or the fault."""
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        patch.setattr(assignment, "MANY_LABELS", threshold)
        if threshold == NEVER:
            patch.setattr(dataset, "core_rule", lambda _: None)
        try:
            result = mulrf_supertree(genes, effort="quick", **options)
        except InputError as error:
            # The hints on near names come from an excerpt of a large map.
            return str(error).partition(":")[0].partition(" (")[0]
    return result.to_dict() | {"settings": None}, result.species_table


def _lines(line, header=""):
    return lambda genes: [
        *filter(None, [header]),
        *(line.format(*pair, n) for n, pair in enumerate(genes.items())),
    ]


def _lists(line, joint):
    def write(genes):
        lists = {s: [gene for gene in genes if genes[gene] == s] for s in SPECIES}
        return [line.format(s, joint.join(genes), len(genes)) for s, genes in lists.items()]

    return write


def _orthogroups(title=(), is_moved=False, mark="\t"):
    def write(genes):
        columns = [[gene for gene in genes if genes[gene] == s] for s in SPECIES]
        # Each species is missing from some rows.
        cuts = [[0, 0, 2, 3, 9] if n % 2 == 0 else [0, 2, 2, 3, 9] for n in range(len(SPECIES))]
        rows = [["Orthogroup", *SPECIES]]
        for k in range(4):
            cells = (
                ", ".join(genes[cut[k] : cut[k + 1]])
                for genes, cut in zip(columns, cuts, strict=True)
            )
            rows.append([f"OG{k}", *(f'"{cell}"' if mark == "," else cell for cell in cells)])
        return [*title, *(mark.join(row[1:] + row[:1] if is_moved else row) for row in rows)]

    return write


FORMS = {
    "tabs": _lines("{0}\t{1}"),
    "spaces, swapped": _lines("{1} {0}"),
    "header": _lines("{0};{1}", "gene;species"),
    "from R": _lines('"{2}","{0}","{1}"', '"","gene","species"'),
    "wide": _lines("{0},{2},{1}", "gene,length,species"),
    "extra fields": _lines("{0}\t{1}\t{2}"),
    "lists": _lists("{0}:{1}", ","),
    "lists with spaces": _lists("{0}: {1}", ", "),
    "spaced lists": _lists("{0}: {1}", " "),
    "counted lists": _lists("{0} {2} {1}", " "),
    "PhyloNet": lambda genes: ["<" + "; ".join(_lists("{0}:{1}", ",")(genes)) + ">"],
    "orthogroups": _orthogroups(),
    "titled orthogroups": _orthogroups(["Table S2. Gene families", ""]),
    "moved orthogroups": _orthogroups(is_moved=True),
    "orthogroups from a spreadsheet": _orthogroups(["Families"], is_moved=True, mark=","),
    "prefixes": lambda _: [f"{n}* {species}" for n, species in reversed(list(enumerate(SPECIES)))],
    "rising prefixes": lambda _: [f"{n}*\t{species}" for n, species in enumerate(SPECIES)],
    "species ids": lambda _: [f"{n}: {species}.fa" for n, species in enumerate(SPECIES)],
}
GENES = {f"{n}_g{k}": species for k in range(4) for n, species in enumerate(SPECIES)}
EDITS = [
    lambda line, gene: "",
    lambda line, gene: f"# {line}",
    lambda line, gene: f"{line} # {gene}",
    lambda line, gene: line.replace(gene, f"# {gene}"),
    lambda line, gene: line.replace(gene, f"'{gene}'"),
    lambda line, gene: line.replace(gene, gene.replace("_", " ")),
    lambda line, gene: line.replace(gene, f"{gene}x"),
    lambda line, gene: line.replace(gene, f"x {gene}"),
    lambda line, gene: line.replace(GENES[gene], "NA"),
    lambda line, gene: line.replace(",", " ", 1),
    lambda line, gene: f"  {line}\t",
    lambda line, gene: f"{line}\n{line}",
    lambda line, gene: f"{line}\n{line.replace(GENES[gene], 'other')}",
    lambda line, gene: f"{line}\n{line.replace(GENES[gene], 'other').replace('_', ' ')}",
    lambda line, gene: (
        f"{line}\n{line.replace(gene, gene[:-1] + '*').replace(GENES[gene], 'other')}"
    ),
]


def trees_of(genes):
    rng, names, trees = Random(0), list(genes), []
    for start in range(0, len(names), len(SPECIES)):
        nodes = names[start : start + len(SPECIES)]
        while len(nodes) > 1:
            nodes.append(f"({nodes.pop(rng.randrange(len(nodes)))},{nodes.pop(0)})")
        trees.append(nodes[0] + ";\n")
    return "".join(trees)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("threshold", [0, NEVER])
def test_every_form_gives_each_gene_its_species(write, form, threshold):
    path = write("map", "\n".join(FORMS[form](GENES)))
    found, expected = (
        outcome(threshold, trees_of(GENES), species=given) for given in (path, GENES)
    )
    assert (found[0]["gene_scores"], found[1]) == (expected[0]["gene_scores"], expected[1])


@settings(max_examples=200)
@given(
    st.sampled_from(list(FORMS)),
    st.lists(
        st.tuples(st.sampled_from(EDITS), st.sampled_from(list(GENES))), min_size=1, max_size=3
    ),
    st.booleans(),
)
def test_a_faulty_map_means_the_same_at_any_size(form, edits, is_partial):
    lines = FORMS[form](GENES)
    for edit, gene in edits:
        with_it = (n for n, line in enumerate(lines) if gene in line or GENES[gene] in line[-12:])
        if (at := max(with_it, key=lambda n: gene in lines[n], default=None)) is not None:
            lines[at] = edit(lines[at], gene)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "map")).write_text("\n".join(lines))
        large, small = (
            outcome(limit, trees_of(GENES), species=path, partial_map=is_partial)
            for limit in (0, NEVER)
        )
    assert large == small


@given(
    st.lists(st.text("ab1_.|é ", min_size=1, max_size=5), min_size=4, max_size=12, unique=True),
    st.sampled_from(
        [
            *({"species_field": field} for field in (1, 2, "1-2", "last")),
            {"species_field": 1, "separator": "|"},
            {"species_regex": r"^([ab]+)"},
            {"species": lambda label: label[:2]},
            {"species_tag": "S"},
        ]
    ),
)
def test_a_rule_means_the_same_at_any_size(names, rule):
    tree = ",".join(f"'{name}_x'[&&NHX:S=t{len(name)}]" for name in names)
    assert outcome(0, f"({tree});", **rule) == outcome(NEVER, f"({tree});", **rule)


def test_the_cores_own_paths_for_many_labels(write):
    """Over 100,000 labels are no longer indexed, a map of megabytes is read in chunks, and a column with
    over 50,000 values is taken for identifiers."""
    genes = {f"{n}_g{k}": species for k in range(7000) for n, species in enumerate(SPECIES)}
    trees = trees_of(genes)
    tree = trees_of(SPECIES)
    table = write("map", "\n".join(FORMS["wide"](genes)))
    prefixes = write("prefixes", "\n".join(FORMS["rising prefixes"](genes)))
    renamed = re.sub(r"\d+_g\d+", lambda gene: genes[gene[0]], trees)
    scores = [mulrf_score(tree, trees, species=given) for given in (table, prefixes, genes.get)]
    assert scores == [mulrf_score(tree, renamed)] * 3


def test_batches_and_chunks_of_any_size(write, monkeypatch):
    trees = simulate(n_species=30, n_trees=150).gene_trees
    paths = [
        write(f"g{n}", pack(tree.encode()))
        for n, tree in enumerate(trees)
        for pack in [(bytes, gzip.compress, bz2.compress)[n % 3]]
    ]
    expected = mulrf_supertree("\n".join(trees))
    for module, names in (
        (walk, ("_BATCH_FILES", "_BATCH_BYTES")),
        (compression, ("_TRUSTED_BYTES", "_INPUT_CHUNK", "_OUTPUT_CHUNK")),
        (streams, ("_CHUNK",)),
    ):
        for name in names:
            monkeypatch.setattr(module, name, 1)
    found = mulrf_supertree(paths)
    assert (found.newick(), found.gene_scores) == (expected.newick(), expected.gene_scores)


def test_the_parallel_search_of_many_leaves_finds_the_same_tree():
    genes = simulate(n_species=140, n_trees=260, condition="lgt").gene_trees
    assert sum(tree.count(",") for tree in genes) > 25_000
    one, two = (mulrf_supertree(genes, effort="quick", threads=n).newick() for n in (1, 2))
    assert one == two
