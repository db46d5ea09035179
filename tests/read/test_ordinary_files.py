"""Files as other programs and people write them, and true words about inputs that decide little."""

import io
import re

import pytest
from Bio import Phylo

from cases import GENE_SCORES, GENES, SPECIES_TREE
from mulrf_plugin import InputError, InputWarning, mulrf_assess, mulrf_supertree, read_trees

BARE = GENES.replace(";", "")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        f"5 4\n{GENES}",
        f"  5  4\r\n\r\n{GENES}",
        f"4\n{GENES}",
        BARE,
        BARE.replace("\n", "\r\n\r\n"),
        BARE.replace("\n", ":0.0 [lnL -5]\n"),
        GENES.replace(";", "", 2),
        re.sub("(?m)^(?=.)", "OG1: ", BARE),
        re.sub("(?m)^(?=.)", "# it's a family; see (a,b) [1\n", GENES) + "# the end",
        "5 4\n#first\n" + BARE,
    ],
)
def test_headers_comments_and_lines_without_semicolons(write, text):
    assert mulrf_assess(SPECIES_TREE, write("genes", text)).gene_scores == GENE_SCORES


@pytest.mark.parametrize(
    "text", [BARE[:-3], BARE[:-8], BARE[:12] + "\n" + BARE, f"5 4\n{GENES[:-4]}"]
)
def test_a_file_that_is_cut_short_is_still_refused(write, text):
    with pytest.raises(InputError, match=r"genes, tree \d"):
        mulrf_supertree(write("genes", text))


def test_an_alignment_is_still_no_tree(write):
    with pytest.raises(InputError, match="sequence alignment"):
        mulrf_supertree(write("genes", "2 4\na ACGT\nb ACGT\n"))


def test_a_tree_under_pamls_header_serves_as_start_constraint_and_species_tree(write):
    path = write("species.trees", f" 5 1\n\n{SPECIES_TREE}\n")
    assert (
        mulrf_supertree(GENES, start=path, constraints=path).score
        == mulrf_assess(path, GENES).score
    )


def test_biopythons_ids_from_nexml_are_told_of():
    text = read_trees("((ash,birch),(cedar,elm));").as_string("nexml")
    with pytest.warns(InputWarning, match="by their ids.*give the files' paths"):
        mulrf_supertree(Phylo.parse(io.StringIO(text), "nexml"))


@pytest.mark.parametrize(
    "guide",
    [
        {"start": "(((a,y),b),c,(d,e));"},
        {"constraints": "a, b, y;"},
        {"constraints": "((a,b,y),c,d);"},
    ],
)
def test_a_species_of_only_the_start_or_the_constraints_can_be_excluded(guide):
    with pytest.raises(InputError, match=r"'y'.*drop them with exclude="):
        mulrf_supertree(GENES, **guide)
    assert mulrf_supertree(GENES, exclude="y", **guide).species == list("abcde")
    with pytest.raises(InputError, match="no gene tree: 'z'"):
        mulrf_supertree(GENES, exclude=["y", "z"], **guide)


NEVER_TOGETHER = [f"({name}:9,((a:1,b:1):1,c:2):1,((d:1,e:1):1,f:2):1);" for name in "xy"] * 20


@pytest.mark.parametrize("preset", ["paper", "accurate"])
@pytest.mark.parametrize("seed", range(4))
def test_outgroups_that_never_meet_are_kept_together(preset, seed):
    result = mulrf_supertree(NEVER_TOGETHER, preset=preset, outgroup=["x", "y"], seed=seed)
    assert result.rooted and result.score == 0


def test_a_root_beside_an_open_branch_is_not_sure():
    with pytest.warns(InputWarning) as caught:
        result = mulrf_supertree(NEVER_TOGETHER, preset="accurate", root="auto")
    said = " ".join(str(warning.message) for warning in caught)
    assert "never meet in one family: 'x' and 'y'" in said and "do not settle the root" in said
    assert result.root_support < 0.5


@pytest.mark.parametrize("preset", ["paper", "accurate"])
def test_a_branch_that_no_family_informs_is_said_to_be_uninformed(preset):
    summary = mulrf_supertree(["((a,b),(c,d));", "((a,b),(c,e));"] * 10, preset=preset).summary()
    assert "no family informs the branch" in summary
    assert not re.search(r"(posterior|concordance) 0\)", summary)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"outgroup": "c", "preset": "accurate"}])
def test_three_species_have_only_one_tree(options):
    summary = mulrf_supertree(["((a,b),c);"] * 5, **options).summary()
    assert "only one unrooted tree" in summary and "0 of 0" not in summary


@pytest.mark.parametrize("library", ["ete3", "ete4"])
def test_etes_default_parser_reads_each_tree_that_we_write(library):
    parse = pytest.importorskip(library).Tree
    genes = ["((a_1:1,b_1:1)90:1,(c_1:1,d_1:1)80:1,e_1:2);"] * 3
    result = mulrf_supertree(
        genes, species_field=1, preset="accurate", outgroup="e", orthologs=True, rooted_genes=True
    )
    group = result.orthologs[0]
    assert parse(group.newick).name == group.name
    assert [
        len(parse(text)) for text in (group.newick, result.rooted_genes[0], result.newick())
    ] == [5] * 3
