"""Supports, weights and names mean the same in every format, and from every library."""

import io
import re
import sys
import warnings
from itertools import count

import pytest
from Bio import Phylo
from hypothesis import given
from hypothesis import strategies as st

from cases import GENE_SCORES, GENES, SPECIES_TREE, as_biopython, as_dendropy, tree_on
from mulrf_plugin import (
    InputError,
    InputWarning,
    mulrf_assess,
    mulrf_score,
    mulrf_supertree,
    read_trees,
)

AB = "((a,b),(c,d));"
needs_cogent3 = pytest.mark.skipif(sys.version_info < (3, 11), reason="cogent3 needs Python 3.11")


@st.composite
def annotated(draw):
    """A tree of (species or children, length, support)."""

    def dress(node, is_root=False):
        length = None if is_root else draw(st.sampled_from([0.125, 0.25, 0.5, 2.0]))
        if isinstance(node, str):
            return node, length, None
        support = None if is_root else draw(st.sampled_from([10, 45, 80, 100]))
        return [dress(child) for child in node], length, support

    labels = draw(st.lists(st.sampled_from("abcdef"), max_size=5))
    return dress(draw(tree_on([*"abcd", *labels])), is_root=True)


def text(tree, inner="{s}:{l}", leaf="{name}:{l}"):
    def written(node):
        below, length, support = node
        if isinstance(below, str):
            return leaf.format(name=below, l=length, number=ord(below) - 96)
        end = "" if length is None else inner.format(s=support, l=length)
        return f"({','.join(map(written, below))}){end}"

    return written(tree) + ";"


def lines(forest, row="{tree}", **forms):
    return "".join(row.format(n=n, tree=text(t, **forms)) + "\n" for n, t in enumerate(forest))


def nexus(forest, head, commands=""):
    trees = lines(forest, "tree t{n} = [&U] {tree}", inner="[&label={s}]:{l}", leaf="{number}:{l}")
    return f"#NEXUS\n{head}\nbegin trees; {commands}\n{trees}end;\n"


def phyloxml(forest):
    def clade(node):
        below, length, support = node
        parts = "" if length is None else f"<branch_length>{length}</branch_length>"
        if isinstance(below, str):
            return f"<clade>{parts}<taxonomy><code>{below}</code></taxonomy></clade>"
        if support:
            parts += '<confidence type="duplication_confidence_score">1</confidence>'
            parts += f'<confidence type="bootstrap">{support}</confidence>'
        return f"<clade>{parts}{''.join(map(clade, below))}</clade>"

    trees = "".join(f'<phylogeny rooted="false">{clade(tree)}</phylogeny>' for tree in forest)
    return f'<phyloxml xmlns="http://www.phyloxml.org">{trees}</phyloxml>'


def emf(forest):
    sequences = "".join(f"SEQ {s} P{s} 1 10 20 1 G{s} name\n" for s in "abcdef")
    return "##FORMAT (compara)\n" + lines(
        forest, sequences + "DATA\n{tree}\n//", leaf="P{name}:{l}"
    )


def written_by_biopython(trees, kind):
    Phylo.write(trees, buffer := io.StringIO(), kind)
    return buffer.getvalue()


def as_cogent3(newick):
    from cogent3 import make_tree

    return [make_tree(line) for line in newick.splitlines()]


def with_nhx(forest):
    numbers = count()
    tagged = lines(forest, inner=":{l}[&&NHX:B={s}]", leaf="GENE:{l}[&&NHX:S={name}]")
    return re.sub("GENE", lambda _: f"g{next(numbers)}", tagged)


TAXA = "begin taxa; title {}; dimensions ntax=6; taxlabels {}; end;"
MATRIX = "begin data; dimensions ntax=6 nchar=2; matrix\n" + "".join(f"{s} AC\n" for s in "abcdef")
FORMS = {
    "IQ-TREE": lambda f: lines(f, inner="99.5/{s}:{l}"),
    "RAxML": lambda f: lines(f, inner=":{l}[{s}]"),
    "NHX": with_nhx,
    "named": lambda f: lines(f, "g{n} {tree}"),
    "table": lambda f: "seed\tmodel\ttree\tlnL\n" + lines(f, "g{n}\tJTT\t{tree}\t-12.5"),
    "csv": lambda f: lines(f, 'g{n},"{tree}"'),
    "EMF": emf,
    "translated": lambda f: nexus(f, "", 'translate 1 "a", 2 b, 3 c, 4 d, 5 e, 6 f;'),
    "data block": lambda f: nexus(f, MATRIX + "; end;"),
    "from a web page": lambda f: nexus(f, MATRIX + "; end;").replace(" ", "\xa0"),
    "linked": lambda f: nexus(
        f,
        TAXA.format("ours", "a b c d e f") + TAXA.format("other", "f e d c b a"),
        "link taxa = ours;",
    ),
    "phyloXML": phyloxml,
    "NeXML by DendroPy": lambda f: read_trees(lines(f)).as_string("nexml"),
    "NeXML by Biopython": lambda f: written_by_biopython(as_biopython(lines(f)), "nexml"),
    "Newick by Biopython": lambda f: written_by_biopython(
        read_trees(lines(f, inner="99.5/{s}:{l}"), library="biopython"), "newick"
    ),
    "DendroPy": lambda f: as_dendropy(lines(f)),
    "DendroPy edges": lambda f: as_dendropy(lines(f), is_assign_internal_labels_to_edges=True),
    "DendroPy NHX": lambda f: as_dendropy(with_nhx(f)),
    "Biopython": lambda f: as_biopython(lines(f)),
    "Biopython NHX": lambda f: as_biopython(with_nhx(f)),
    "Biopython phyloXML": lambda f: list(Phylo.parse(io.StringIO(phyloxml(f)), "phyloxml")),
    "read back": lambda f: read_trees(phyloxml(f)),
}
if sys.version_info >= (3, 11):
    FORMS["cogent3"] = lambda f: as_cogent3(lines(f))
    FORMS["cogent3 NHX"] = lambda f: as_cogent3(with_nhx(f))


def outcome(source):
    result = mulrf_supertree(source, preset="accurate", min_support=30, threads=1)
    return result.newick(), result.gene_scores, result.objective


@given(st.lists(annotated(), min_size=1, max_size=3))
def test_one_forest_gives_one_result_through_every_format_and_library(forest):
    expected = outcome(lines(forest))
    for name, form in FORMS.items():
        assert outcome(form(forest)) == expected, name


@pytest.mark.parametrize("load", [str, as_dendropy, as_biopython])
@pytest.mark.parametrize("comment", ["[&W5.0]", "[&W 5]", "[&lnP=-9,weight=5]"])
def test_weights(comment, load):
    assert mulrf_score(AB, load(f"{comment}((a,c),(b,d));\n{AB}")) == 10


@pytest.mark.parametrize("load", [str, as_dendropy, as_biopython])
def test_what_cannot_be_read_is_never_passed_over(load):
    with pytest.raises(InputError, match=r"tree 1.*weight .heavy. is not"):
        mulrf_score(AB, load(f"[&W heavy]{AB}"))
    with pytest.warns(InputWarning, match=r"tree 1.*support .high. is not a number"):
        mulrf_supertree(load("((a,b):1[&&NHX:B=high],(c,d));"), min_support=50)


@pytest.mark.parametrize("load", [str, as_dendropy, as_biopython])
@pytest.mark.parametrize("options", [{"min_support": 50}, {"support_weighting": True}])
def test_a_branch_of_no_length_and_no_label_has_no_support(options, load):
    arbitrary, signal = "(((a:0,c:0):0,b:0,d:0)99:1,e:1,f:1);\n", "((a:1,b:1)90:1,c:1,d:1);\n"
    tree = mulrf_supertree(load(arbitrary * 3 + signal), **options).newick()
    assert mulrf_score(tree, AB) == 0


def test_an_unknown_type_of_confidence_is_told_of():
    forest = [
        ([([("a", 1, None), ("b", 1, None)], 1, 9), ("c", 1, None), ("d", 1, None)], None, None)
    ]
    with pytest.warns(InputWarning, match="confidences of type 'decay' were ignored"):
        mulrf_supertree(phyloxml(forest).replace("bootstrap", "decay"))


def xml_star(*taxonomies, rooted="false"):
    leaves = "".join(f"<clade><taxonomy>{taxonomy}</taxonomy></clade>" for taxonomy in taxonomies)
    return f'<phylogeny rooted="{rooted}"><clade>{leaves}</clade></phylogeny>'


def test_a_species_has_one_name_in_all_phylogenies():
    names = [f"<scientific_name>Genus {s}</scientific_name>" for s in "abc"]
    coded = [f"<code>GEN{n}</code>{name}" for n, name in enumerate(names)]
    trees = f"<phyloxml>{xml_star(*coded)}{xml_star(*coded[:2], names[2])}</phyloxml>"
    assert mulrf_supertree(trees).species == ["Genus a", "Genus b", "Genus c"]


@pytest.mark.parametrize("rooted", [True, False])
def test_a_species_tree_is_rooted_only_if_it_says_so(rooted):
    tree = Phylo.read(io.StringIO(AB), "newick").as_phyloxml()
    tree.rooted = rooted
    assert mulrf_assess(tree, AB).rooted is rooted
    assert mulrf_assess(written_by_biopython([tree], "phyloxml"), AB).rooted is rooted


def test_rows_name_their_trees():
    table = "".join(f"OG{n}\t{tree}\n" for n, tree in enumerate(GENES.splitlines()))
    result = mulrf_assess(SPECIES_TREE, table)
    assert [row.name for row in result.genes] == ["OG0", "OG1", "OG2", "OG3"]
    assert result.gene_scores == GENE_SCORES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<phyloxml><phylogeny rooted="true"/></phyloxml>', "tree 1: the phylogeny has no clades"),
        (f"g1\t{AB}\ng2\tfailed\ng3\t{AB}\n", "tree 2, line 2.*holds no whole tree"),
        (f"g1\t{AB}\t{AB}\n", "holds a second tree"),
        ("SEQ a P1 1 1 9 1 G1\nDATA\nACGT\n//\n", "may be of alignments"),
        (nexus([], TAXA.format("x", "a") * 2, f"link taxa = y; tree t = {AB}"), "no TAXA block"),
        (f"{AB}\nsome words {AB}\n", "line 2.*no part of the tree"),
    ],
)
def test_advice_is_true_of_the_file(content, message, write):
    with pytest.raises(InputError, match=message):
        mulrf_supertree(write("genes", content))


@needs_cogent3
def test_a_rule_sees_the_name_that_cogent3_changed():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        genes = as_cogent3("((a_1,b_1),(c_1,(e_1,e_1)));")
    assert mulrf_supertree(genes, species_regex=r"(.+)_\d+$").species == list("abce")


def test_names_in_double_quotes_as_beast_writes_them():
    genes = '#NEXUS\nbegin trees; translate 1 "Homo sapiens", 2 b, 3 c; tree t = (1,2,3); end;'
    (tree,) = read_trees(genes)
    assert [leaf.taxon.label for leaf in tree.leaf_nodes()] == ["Homo sapiens", "b", "c"]


@pytest.mark.parametrize(
    "table",
    [
        "Gene trees (run 3), June\t\n\t\nfamily\ttree\nOG1\t{0}\nOG2\t{0}\n",
        'Results,\n,\nsecond title,\nid,topology\nOG1,"{0}"\nOG2,"{0}"\n,\n',
        "tree\n{0}\n{0}\n",
        'genes\n" {0} "\n"{0}"\n',
        'Our genes\nnewick\n"{0}"\n"{0}"\n',
    ],
)
def test_a_table_may_have_a_title_or_one_column(table, write):
    path = write("table", table.format("((a,b),(c,d));"))
    assert mulrf_score("((a,c),(b,d));", path) == 4


@pytest.mark.parametrize(
    "table", ["family\ttree\nOG1\tNA\nOG2\t{0}\n", "tree\nNA\n{0}\n", "tree\n{0}\nNA\n{0}\n"]
)
def test_a_row_without_its_tree_is_no_title(table, write):
    with pytest.raises(InputError, match="row holds no whole tree"):
        mulrf_supertree(write("table", table.format("((a,b),(c,d));")))


def test_an_emf_id_in_two_species_is_refused_unless_the_leaf_settles_it():
    rows = zip("abcd", ["P1", "P1", "P3", "P4"], strict=True)
    head = "".join(f"SEQ {name} {id_} 1 1 9 1 G{name}\n" for name, id_ in rows) + "DATA\n"
    with pytest.raises(InputError, match='"P1" to two species'):
        mulrf_supertree(head + "((P1,P3),(P1,P4));\n//\n")
    tagged = head + "((P1[&&NHX:G=Ga],P3),(P1[&&NHX:G=Gb],P4));\n//\n"
    assert mulrf_supertree(tagged).species == list("abcd")
