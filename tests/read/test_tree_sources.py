"""Each form of tree file gives the result of its clean twin, or a message that names the cause."""

import gzip
import io
import subprocess

import pytest

from cases import GENE_SCORES, GENES, MULRF, SPECIES_TREE, as_biopython, as_dendropy
from mulrf_plugin import (
    InputError,
    InputWarning,
    _core,
    mulrf_assess,
    mulrf_score,
    mulrf_supertree,
    read_trees,
)

LINES = GENES.splitlines()
NEXUS = """#nexus
[written by hand; it's a comment]
Begin Taxa; Dimensions ntax=5; TaxLabels a b c d e; End;
begin data; matrix a ACGT b AC-T; end;
BEGIN TREES;
  TRANSLATE 1 a, 2 'b', 3 c, 4 d, 5 e;
  TREE one = [&U] ((1,2),3,(4,5));
  tree * 'tree two' = [&R] (((1[&rate=1,x={1,2}],1),2)[&posterior=1]:0.1,(3,(4,5)));
END;
begin trees; utree three=((1,3),2,(4,5)); tree four = ((a,b),(c,d)); end;
"""


def phyloxml(leaf):
    body = GENES.translate({ord("("): "<(>", ord(")"): "<)>", ord(","): "", ord(";"): ""})
    trees = ["".join(leaf(c) if c.isalpha() else c for c in line) for line in body.splitlines()]
    text = "".join(f'<phylogeny rooted="false">{tree}</phylogeny>' for tree in trees)
    text = text.replace("<(>", "<clade>").replace("<)>", "</clade>")
    return f'<?xml version="1.0"?>\n<phyloxml xmlns="http://www.phyloxml.org">{text}</phyloxml>'


def nexml():
    return read_trees(GENES).as_string("nexml")


TWINS = {
    "many lines": GENES.replace(",", ",\n  ").replace("(", "(\n"),
    "one line": GENES.replace("\n", " "),
    "blank lines and slashes": GENES.replace("\n", "\n\n//\n"),
    "no last semicolon": GENES.rstrip(";\n"),
    "comments": "[a; b]\n"
    + GENES.replace("(a", "[&R]([x]a[&k=1]").replace(";", ":0[y];")
    + "[end]",
    "lengths and supports": GENES.replace("b)", "b:1e-3)94.3/99:0.1").replace(
        "e)", "e)n12:0.1[95]"
    ),
    "quotes": GENES.replace("a", "'a'"),
    "one-child nodes": GENES.replace("b", "((b))").replace("(d,e)", "((d,e))"),
    "named trees": "".join(f"OG{n}: {line}\n" for n, line in enumerate(LINES)),
    "nexus": NEXUS,
    "phyloxml names": phyloxml(lambda s: f"<clade><name>{s}</name></clade>"),
    "phyloxml taxonomy": phyloxml(
        lambda s: f"<clade><taxonomy><scientific_name>{s}</scientific_name></taxonomy></clade>"
    ),
    "nexml": nexml(),
    "gzip": gzip.compress(GENES.encode()),
    "two gzip members": b"".join(gzip.compress(line.encode()) for line in LINES),
    "byte-order marks": b"".join(line.encode("utf-8-sig") for line in LINES),
    "utf-16": GENES.encode("utf-16"),
    "utf-16 unmarked": GENES.encode("utf-16-be"),
    "crlf": GENES.replace("\n", "\r\n"),
    "cr": NEXUS.replace("\n", "\r"),
}


@pytest.mark.parametrize("form", TWINS)
def test_forms_read_as_their_clean_twin(form, write):
    path = write("genes", TWINS[form])
    assert mulrf_assess(SPECIES_TREE, path).gene_scores == GENE_SCORES
    assert mulrf_supertree(path).newick() == mulrf_supertree(GENES).newick()


def test_any_mixture_of_sources(write):
    sources = (
        source
        for source in (
            write("a.nwk", LINES[0]),
            as_dendropy(LINES[1]),
            [[LINES[2]]],
            io.StringIO(LINES[3]),
        )
    )
    assert mulrf_assess(SPECIES_TREE, sources).gene_scores == GENE_SCORES


def test_a_file_given_twice_is_pointed_out(write):
    with pytest.warns(InputWarning, match="more than once"):
        assert mulrf_score(SPECIES_TREE, [write("genes", GENES)] * 2) == 4


def test_standard_input():
    done = subprocess.run([*MULRF, "infer", "-"], input=TWINS["gzip"], capture_output=True)
    assert done.stdout.decode().strip() == mulrf_supertree(GENES).newick()


def test_a_folder_is_read_in_order_and_strays_are_reported(write, tmp_path):
    for number, line in reversed(list(enumerate(LINES))):
        write(f"OG{number}.txt", line)
    for name, content in {
        ".DS_Store": b"\0\1",
        "run.log": "IQ-TREE 2 (64-bit); done",
        "x.fa": ">a\nAC",
        "sub/t": "a;",
    }.items():
        write(name, content)
    with pytest.warns(
        InputWarning, match=r"passed over 4 entries.*'.DS_Store', 'run.log', 'sub', 'x.fa'"
    ):
        result = mulrf_assess(SPECIES_TREE, tmp_path)
    assert result.gene_scores == GENE_SCORES
    assert result.genes[2].source.endswith("OG2.txt")


@pytest.mark.parametrize(
    "broken", ["((a,b),c", "a,b),(c,d));", gzip.compress(GENES.encode(), mtime=0)[:-9]]
)
def test_a_broken_tree_in_a_folder_is_not_passed_over(write, tmp_path, broken):
    write("good.nwk", GENES)
    write("bad.nwk", broken)
    with pytest.raises(InputError, match=r"bad\.nwk"):
        mulrf_supertree(tmp_path)


def test_folders_that_would_mislead(write, tmp_path):
    write("Gene_Trees/g1.treefile", GENES)
    write("Gene_Trees/g1.contree", GENES)
    write("Species_Tree/tree.txt", SPECIES_TREE)
    with pytest.raises(InputError, match="did you mean its subfolder 'Gene_Trees'"):
        mulrf_supertree(tmp_path)
    with pytest.warns(InputWarning, match="trees of the same gene"):
        mulrf_supertree(tmp_path / "Gene_Trees")


def test_labels_are_text():
    text = "((007,7),('it''s',Homo sapiens),(a|b#1,Größe));"
    assert mulrf_supertree(text).species == ["007", "7", "Größe", "Homo sapiens", "a|b#1", "it's"]


def test_nexml_labels():
    text = read_trees("((é,b),(B,x),(c,d));").as_string("nexml").replace('label="x"', 'label="c"')
    assert mulrf_supertree(text).species == ["B", "b", "c", "d", "é"]


def test_windows_1252_is_read_with_a_warning(write):
    path = write("genes", GENES.replace("a", "é€").encode("cp1252"))
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert "é€" in mulrf_supertree(path).species


@pytest.mark.parametrize("comment", ["[&WEIGHT=0.25]", "[&W 0.25]", "[&W 1/4]", "[&U] [&w 1/4]"])
@pytest.mark.parametrize("load", [str, as_dendropy, as_biopython])
def test_weights_in_comments(comment, load):
    assert mulrf_score(SPECIES_TREE, load(LINES[0] + "\n" + comment + LINES[2])) == 0.5


def test_tiny_families_count(write):
    genes = write("genes", "a;\n(a);\n(a,b);\n(a,b,c);\n((a,a),(a,a));\n((a,b),(a,b));\n" + GENES)
    assert mulrf_assess(SPECIES_TREE, genes).gene_scores == [0, 0, 0, 0, 1, 2, *GENE_SCORES]


def test_letters_after_a_length_are_reported():
    with pytest.warns(InputWarning, match=r"tree 1, line 1, column 5.*\"0.2A\""):
        assert mulrf_score(SPECIES_TREE, "((a:0.2A,c),b,(d,e));") == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n[only a comment]\n", "is empty"),
        (">a\nACGT\n", "alignment"),
        (" 2 4\na ACGT\nb ACGT\n", "alignment"),
        ("#NEXUS\nbegin data; matrix a ACGT; end;", "alignment"),
        ("gene\tspecies\n", "no tree starts with 'gene"),
        (b"PK\3\4...", "zip"),
        (b"\x89PNG\0\0\0\1abc", "binary"),
        (gzip.compress(GENES.encode(), mtime=0)[:30], "gzip data is damaged"),
        ("(é,b);\n".encode() + "(é,c);".encode("cp1252"), "line 2 is not UTF-8 though other parts"),
        ("<html></html>", "no phyloXML or NeXML"),
        ("<phyloxml><phylogeny>", "malformed phyloxml"),
        (GENES + "((a,b),c;", r"tree 5, line 5, column 1: unbalanced"),
    ],
)
def test_wrong_files_are_named_for_what_they_are(write, content, message):
    with pytest.raises(InputError, match=f"wrong.txt.*{message}"):
        mulrf_supertree(write("wrong.txt", content))


@pytest.mark.parametrize("source", [None, 7, [], {"a": "b"}, "no such (file).nwk", "a\0b"])
def test_what_is_no_source_is_refused(source):
    with pytest.raises(InputError):
        mulrf_supertree(source)


def test_limits(write, monkeypatch):
    star = "(" + ",".join(f"s{n}" for n in range(_core.MAX_SPECIES + 1)) + ");"
    with pytest.raises(InputError, match="the limit is 50,000"):
        mulrf_supertree(star)
    with pytest.raises(InputError, match="limit of 5 million trees"):
        mulrf_supertree("(a);" * 5_000_001)
    with pytest.raises(InputError, match="50,000 species times 200,001 trees"):
        mulrf_supertree(star.replace("s0,", "") + "s1;" * 200_000)
    monkeypatch.setattr(_core, "MAX_BYTES", 100)
    for sources in (
        [write("a", GENES * 2)],
        [write("b", GENES)] * 2,
        gzip.compress(GENES.encode() * 9),
    ):
        with pytest.raises(InputError, match="over the limit"):
            mulrf_supertree(sources)


def caterpillar(labels):
    return (
        "".join(f"({label}," for label in labels[:-1]) + labels[-1] + ")" * (len(labels) - 1) + ";"
    )


def test_a_caterpillar_of_100_000_leaves(write):
    species = [f"s{n}" for n in range(100)]
    genes = write("deep.nwk", caterpillar(species * 1000))
    # No edge is clean, so nothing matches: its own edges, the species tree's, and 100 stars.
    assert mulrf_score(caterpillar(species), genes) == (100_000 - 3) + 97 + 100
    result = mulrf_supertree(genes, decompose=True)
    assert len(result.species) == 100
    assert result.genes[0].leaves == 100_000


def test_deep_phyloxml():
    leaves = "".join(f"<clade><clade><name>s{n}</name></clade>" for n in range(3000))
    text = f'<phyloxml xmlns="http://www.phyloxml.org"><phylogeny rooted="true">{leaves}'
    text += "</clade>" * 3000 + "</phylogeny></phyloxml>"
    assert mulrf_score(caterpillar([f"s{n}" for n in range(3000)]), text) == 0
