"""Numbers on the gene trees' nodes count as supports only if they can be."""

import re
import warnings
from itertools import count
from random import Random

import pytest

from cases import as_biopython, as_dendropy
from mulrf_plugin import InputError, InputWarning, mulrf_supertree, simulate

BARE = simulate(n_species=12, n_trees=30, lineage_sorting=20, seed=2).gene_trees
INTERNAL = re.compile(r"\):([\d.e-]+)")


def labelled(label, trees=BARE):
    """`label(length, number)` gives a node's text, where the number counts the nodes of one tree."""
    return "\n".join(
        INTERNAL.sub(lambda found, n=count(1): label(found[1], next(n)), tree)  # noqa: B008
        for tree in trees
    )


def supported(trees=BARE):
    rng = Random(0)
    return labelled(lambda length, _: f"){rng.randint(20, 100)}:{length}", trees)


def found(genes, **options):
    return mulrf_supertree(genes, preset="accurate", **options).to_dict()["branches"]


NO_SUPPORTS = {
    "branch lengths": labelled(lambda length, _: f"):{length}[&&NHX:B={float(length):.4f}]"),
    "one by one": labelled(lambda length, n: f"){n + 12}:{length}"),
    "all 0": labelled(lambda length, _: f")0.000:{length}"),
    "all 1": labelled(lambda length, _: f")1:{length}"),
}


@pytest.mark.parametrize("load", [str, str.splitlines, as_dendropy, as_biopython])
@pytest.mark.parametrize("cause", list(NO_SUPPORTS)[:3])
def test_other_numbers_are_ignored_aloud(cause, load):
    with pytest.warns(InputWarning, match=f"{cause}.*not supports.*supports="):
        assert found(load(NO_SUPPORTS[cause])) == found(BARE)


@pytest.mark.parametrize("cause", NO_SUPPORTS)
def test_each_file_is_judged_by_itself(cause, write):
    good, bad = write("good.nwk", supported()), write("bad.nwk", NO_SUPPORTS[cause])
    with pytest.warns(InputWarning, match=r"^'[^']*bad\.nwk': the numbers"):
        assert found([good, bad]) == found([good, *BARE])


def test_thousands_of_small_files_of_true_supports_raise_no_alarm():
    rng = Random(1)
    values = [0, 0, 1, *range(90, 101), *range(101)]
    tree = "((((a:2,b:2){}:2,c:2){}:2,d:2){}:2,(e:2,f:2){}:2,g:2);"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found([tree.format(*rng.choices(values, k=4)) for _ in range(3000)])


def test_the_user_has_the_last_word():
    assert found(supported(), supports="none") == found(BARE)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = mulrf_supertree(NO_SUPPORTS["all 0"], preset="accurate", supports="0-100")
    assert not any("not supports" in str(warning.message) for warning in caught)
    assert {branch.posterior for branch in result.branches} == {None}
    with pytest.raises(InputError, match="reach 99, which is beyond supports='0-1'"):
        found(supported(), supports="0-1")


@pytest.mark.parametrize(("scale", "share"), [("0-1", 0.6), ("abayes", 0.4), ("0-100", 0.006)])
def test_a_given_scale_reaches_the_votes(scale, share):
    result = mulrf_supertree("((a,b)0.6,c,d);", preset="accurate", supports=scale)
    belief = max(0, share**2 - 0.01)
    assert result.votes("a,b")[0].q1 == pytest.approx(belief / 12 * 4**0.25, abs=2e-4)


@pytest.mark.parametrize("load", [str, as_dendropy, as_biopython])
def test_one_part_of_a_compound_label_counts(load):
    compound = re.sub(r"\)(\d+):", r")80.5/0.9/\1/12.5:", supported())
    with pytest.warns(InputWarning, match="4 numbers.*concordance.*supports='part-1' to part-4"):
        assert found(load(compound)) != found(supported())
    assert found(load(compound), supports="part-3") == found(supported())


def test_the_summary_says_which_part_counts_and_33_is_a_bootstrap():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        summary = mulrf_supertree("((a,b)0/0.333/33,c,(d,e)9/0.4/34);", refine=True).summary()
    assert "the last is taken as the support" in summary and "supports (0 to 100)" in summary


def test_no_alarm_on_the_reference_sets(data, accuracy_sets, mulrf):
    paths = [*(data / "formats").glob("*.n*"), *accuracy_sets.glob("published/*.genes.*")]
    alarms = {p.name for p in paths if re.search("not supports|same genes", mulrf("check", p)[2])}
    # SimPhy does number the nodes there.
    assert len(paths) > 10 and alarms == {"simphy1.raw.nwk"}
