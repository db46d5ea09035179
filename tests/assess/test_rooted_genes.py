"""Gene trees rooted against the species tree, with their duplications marked."""

import pickle
import random
import re
from itertools import combinations

import pytest
from hypothesis import given

from cases import as_biopython, families, newick
from mulrf_plugin import InputError, mulrf_assess, mulrf_supertree, read_trees

SPECIES_TREE = "(((a,b),c),(d,e));"


def rooted(genes, **options):
    return mulrf_assess(SPECIES_TREE, genes, rooted_genes=True, **options).rooted_genes


def test_the_root_the_marks_and_the_genes_own_names():
    (tree,) = rooted("(a_1:1,b_1:1,((a_2:1,b_2:1)90:1,d_1:8)70:1);", species_field=1)
    assert tree == (
        "(d_1:4[&&NHX:S=d],((a_2:1[&&NHX:S=a],b_2:1[&&NHX:S=b])90:1[&&NHX:D=N],"
        "(a_1:1[&&NHX:S=a],b_1:1[&&NHX:S=b])70:1[&&NHX:D=N]):4[&&NHX:D=Y])[&&NHX:D=N];"
    )


@given(families(list("abcde")))
def test_paths_are_kept_and_a_node_is_marked_only_if_its_copies_share_a_species(genes):
    rng, numbers = random.Random(0), iter(range(1000))
    named = (re.sub("[a-e]", lambda s: f"{s[0]}_{next(numbers)}", newick(g)) for g in genes)
    texts = [re.sub("[,)]", lambda mark: f":{rng.randint(1, 9)}{mark[0]}", text) for text in named]
    for before, after in zip(texts, rooted(texts, species_field=1), strict=True):
        (old,), (new,) = as_biopython(before), as_biopython(after)
        names = sorted(leaf.name for leaf in old.get_terminals())
        assert sorted(leaf.name for leaf in new.get_terminals()) == names
        assert all(new.distance(*pair) == old.distance(*pair) for pair in combinations(names, 2))
        for clade in new.get_nonterminals():
            first, second = ({leaf.name[0] for leaf in c.get_terminals()} for c in clade.clades)
            assert clade.comment in ("&&NHX:D=N", "&&NHX:D=Y")[: 2 if first & second else 1]


def test_names_stay_text_and_excluded_genes_go():
    genes = ["(('a;[1]',b),(c,d));", "(e,e);"]
    with pytest.warns(UserWarning, match="1 gene tree has only excluded species"):
        result = mulrf_supertree(genes, rooted_genes=True, exclude="e", species_regex=".+")
    (tree,) = read_trees(result.rooted_genes[0], library="biopython")
    assert sorted(leaf.name for leaf in tree.get_terminals()) == ["a;[1]", "b", "c", "d"]
    assert result.rooted_genes[1] == ""


def test_one_species():
    assert mulrf_supertree("(a,a,a);", rooted_genes=True).rooted_genes[0].count("D=Y") == 2


@pytest.mark.parametrize("command", ["infer", "score"])
def test_the_commands_write_them_and_they_read_back(mulrf, write, tmp_path, command):
    genes = write("genes.nwk", "(((a_1,a_2),b_1),(c_1,(d_1,e_1)));\n((a_3,b_3),(c_3,d_3));\n")
    given = [write("species.nwk", SPECIES_TREE)] * (command == "score")
    mulrf(command, *given, genes, "--species-field", 1, "--rooted-genes", tmp_path / "rooted")
    assert mulrf_assess(SPECIES_TREE, tmp_path / "rooted").gene_scores == [0, 0]


def test_they_are_stored_and_need_asking_for():
    result = mulrf_supertree(SPECIES_TREE, rooted_genes=True)
    assert pickle.loads(pickle.dumps(result)).rooted_genes == result.rooted_genes
    with pytest.raises(InputError, match="rooted_genes=True"):
        mulrf_supertree(SPECIES_TREE).write_rooted_genes("unused")


def on_outgroup(genes, outgroup="e"):
    return rooted(genes, outgroup=outgroup, gene_rooting="outgroup")


def test_plain_rooting_moves_the_root_and_nothing_else():
    assert on_outgroup("((a:1,b:1,c:1)70:1,d:1,e:4);") == ["(e:2,((a:1,b:1,c:1)70:1,d:1):2);"]


@given(families(list("abcde")))
def test_the_plain_root_leaves_the_fewest_genes_on_the_wrong_side(genes):
    def misplaced(clade, tree):
        inside = [leaf.name in "de" for leaf in clade.get_terminals()]
        n_outgroup = sum(leaf.name in "de" for leaf in tree.get_terminals())
        wrong = inside.count(False) + n_outgroup - inside.count(True)
        return min(wrong, tree.count_terminals() - wrong)

    texts = list(map(newick, genes))
    for before, after in zip(texts, on_outgroup(texts, ["d", "e"]), strict=True):
        (old,), (new,) = as_biopython(before), as_biopython(after)
        assert sorted(re.findall("[a-e]", after)) == sorted(re.findall("[a-e]", before))
        if re.search("[de]", before) and re.search("[abc]", before):
            fewest = min(
                misplaced(clade, old) for clade in old.find_clades() if clade is not old.root
            )
            assert len(new.root.clades) == 2 and misplaced(new.root.clades[0], new) == fewest


def test_plain_rooting_tells_of_trees_without_a_whole_outgroup(mulrf, write):
    genes = write("genes.nwk", "((a,b),c,(d,e));" * 3 + "((a,e),b,(c,e));((a,d),b,c);")
    flags = ("--outgroup", "e", "--gene-rooting", "outgroup", "--rooted-genes", "-")
    status, output, messages = mulrf("infer", genes, *flags)
    assert status == 0 and output.splitlines()[4].startswith("(d,")
    assert re.search("in 1 gene tree the outgroup is no clade.*tree 4", messages)
    assert re.search("in 1 gene tree there is no outgroup.*tree 5", messages)
