"""Roots placed by the data, and the doubts that come with them."""

import warnings

import pytest

from mulrf_plugin import InputWarning, mulrf_assess, mulrf_supertree
from scoring import root_sides

LADDER = "(a,(b,(c,(d,(e,f)))))"
CLOCKLIKE = "(((a:1,b:1):1,c:2):4,((d:2,e:2):1,f:3):3);"


def sure_root(genes, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "the votes go in a circle")
        result = mulrf_supertree(genes, **{"root": "auto", "decompose": True} | options)
    assert result.root_support == result.to_dict()["root_support"] >= 0.9
    return root_sides(result.newick())


@pytest.mark.parametrize("mode", ["auto", "dup-loss"])
def test_ancient_duplications_settle_the_root(mode):
    assert {"a"} in sure_root([f"({LADDER},{LADDER});"] * 40, root=mode)


def test_a_duplication_in_all_but_one_species_makes_that_one_the_outgroup():
    assert {"x"} in sure_root([f"(x,({LADDER},{LADDER}));"] * 60)


def test_a_clock_places_the_root_of_single_copy_genes_but_is_never_sure():
    with pytest.warns(InputWarning, match="do not settle the root"):
        result = mulrf_supertree([CLOCKLIKE] * 500, root="auto")
    assert set("abc") in root_sides(result.newick())
    assert 0.5 < result.root_support < 0.9


def test_duplications_overrule_a_clade_that_evolves_fast():
    fast = "(((a:1,b:1):1,c:2):1,((d:1,e:1):1,((f:4,g:4):4,h:8):9):1)"
    assert set("abc") in sure_root([f"({fast}:1,{fast}:1);"] * 60 + [fast + ";"] * 500)


def test_stray_copies_that_join_a_fast_clade_make_no_sure_root():
    stray = "((((a:1,b:1):1,c:2):2,(d:1,e:1):1):1,(((f:4,g:4):4,h:8):1,f:30):8);"
    clean = "(((a:1,b:1):1,c:2):1,((d:1,e:1):1,((f:4,g:4):4,h:8):9):1);"
    assert mulrf_supertree([stray] * 100 + [clean] * 900, root="auto").root_support < 0.9


@pytest.mark.parametrize("mode", ["auto", "dup-loss"])
@pytest.mark.parametrize(
    "genes",
    [
        [LADDER + ";"] * 50 + ["(a,(c,(b,(d,(e,f)))));", "(a,(b,(c,(e,(d,f)))));"] * 5,
        ["((a:9,b:1):1,(c:8,d:1):1,(e:7,f:1):1);"] * 50,
    ],
    ids=["no duplications or lengths", "no clock"],
)
def test_a_root_that_the_data_leave_open_is_doubted_aloud(genes, mode):
    with pytest.warns(InputWarning, match="root.*outgroup"):
        result = mulrf_supertree(genes, root=mode)
    assert result.rooted
    assert result.root_support < 0.9


def test_an_outgroup_needs_no_support_and_a_polytomy_is_no_obstacle():
    assert mulrf_supertree(CLOCKLIKE, outgroup="a").root_support is None
    result = mulrf_assess("(a,b,c,(d,e,f));", [CLOCKLIKE] * 5, root="auto")
    assert set("abc") in root_sides(result.newick())


def test_published_roots(data):
    published = root_sides((data / "real/fungi16.species.nwk").read_text())
    assert sure_root(data / "real/fungi16.genes.nwk.gz")[0] in published
    plants = data / "real/plants.genes.nwk.gz"
    assert {"Physcomitrella_patens"} in sure_root(plants, preset="accurate")
    with pytest.warns(InputWarning, match="do not settle the root"):
        mulrf_supertree(plants, preset="accurate", root="dup-loss")
