"""Our Newick and NEXUS, as R's ape reads them."""

import re
import shutil
import subprocess

import pytest

from cases import GENES, ROOT
from mulrf_plugin import mulrf_assess, mulrf_supertree, rf_distance, simulate

FAMILIES = ROOT / "examples/families.nwk"
RESULTS = {
    "no lengths": lambda: mulrf_supertree(FAMILIES),
    "rooted, no lengths": lambda: mulrf_supertree(GENES, outgroup="a"),
    "lengths": lambda: mulrf_supertree(FAMILIES, preset="accurate", root="auto"),
    "some lengths": lambda: mulrf_assess(
        "((a,b),(c,x),(d,e));", "((a:1,b:2):1,c:3,(d:1,e:4):2);", lengths=True
    ),
}


@pytest.fixture(scope="module")
def rscript():
    program = shutil.which("Rscript")
    if (
        not program
        or subprocess.run([program, "-e", "library(ape)"], capture_output=True).returncode
    ):
        pytest.skip("needs R with the ape package")
    return program


@pytest.mark.parametrize("kind", RESULTS)
def test_every_branch_of_the_nexus_tree_has_a_length(kind):
    """treeio splits the tree at its colons to find each node's values."""
    tree = re.sub(r"\[.*?\]", "", RESULTS[kind]().nexus().partition("tree species")[2])
    assert tree.count(":") == tree.count(",") + tree.count(")")


@pytest.mark.parametrize("kind", RESULTS)
def test_ape_reads_both_outputs(kind, rscript, write):
    result = RESULTS[kind]()
    files = write("tree.nwk", result.newick()), write("tree.nex", result.nexus())
    code = """library(ape); files <- commandArgs(TRUE)
    for (tree in list(read.tree(files[1]), read.nexus(files[2]))) {
      cat(is.rooted(tree), sum(tree$edge.length, na.rm = TRUE), "")
      tree$edge.length <- NULL; cat(write.tree(tree), "\n")
    }"""
    output = subprocess.check_output([rscript, write("read.R", code), *files], text=True)
    assert len(output.splitlines()) == 2
    for rooted, total, tree in map(str.split, output.splitlines()):
        assert (rooted == "TRUE", rf_distance(tree, result.newick())) == (result.rooted, 0)
        assert sorted(re.findall(r"[(,]([a-z]+)", tree)) == result.species
        if lengths := re.findall(r":([\d.e-]+)", result.newick()):
            assert float(total) == pytest.approx(sum(map(float, lengths)), rel=1e-5)


def test_ape_reads_the_network(rscript, tmp_path):
    genes = simulate(n_species=16, n_trees=400, genome_event="hybrid", seed=1).gene_trees
    mulrf_supertree(genes, preset="accurate", root="auto").write_network(tmp_path / "network")
    script = "found <- ape::read.evonet('network'); cat(ape::Ntip(found), nrow(found$reticulation))"
    assert subprocess.check_output([rscript, "-e", script], cwd=tmp_path, text=True) == "16 1"


def test_ape_finds_the_dated_tree_ultrametric(rscript, write):
    result = mulrf_supertree(FAMILIES, root="auto", calibrations={("amber", "sepia"): (10, 15)})
    files = write("tree.nwk", result.dated_newick()), write("tree.nex", result.dated_nexus())
    code = """library(ape); files <- commandArgs(TRUE)
    for (tree in list(read.tree(files[1]), read.nexus(files[2])))
      cat(is.ultrametric(tree), max(branching.times(tree)), "")"""
    output = subprocess.check_output([rscript, write("read.R", code), *files], text=True).split()
    assert output[::2] == ["TRUE"] * 2
    assert list(map(float, output[1::2])) == pytest.approx([result.ages[0].age] * 2)
