"""Calibrations in the forms that people keep, and those that cannot be used."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mulrf_plugin import InputError, InputWarning, mulrf_assess, mulrf_supertree
from mulrf_plugin._api import pipeline

TREE = "(((ash:1,birch:1):2,cedar:3):1,(elm:2,fir:2):2);"
GENES = [TREE] * 5
EXPECTED = "5 1\n((elm,fir)'U(25.5)',((ash,birch)'L(8)',cedar))'B(35,45)';\n"
ROWS = "ash,birch{0}8{0}{1}\nelm,fir{0}{1}{0}25.5\nash,fir{0}35{0}45\n"
FORMS = {
    "tabs": "species\tmin\tmax\n" + ROWS.format("\t", "NA"),
    "no header": ROWS.format("\t", ""),
    "spaces": ROWS.format(" ", "NA"),
    "unquoted commas": "species,min,max\n" + ROWS.format(",", ""),
    "Excel": "\ufeffSpecies,Min age,Max age\r\n"
    '"ash, birch",8,\r\n"elm, fir",,25.5\r\n"ash, fir",35,45\r\n,,\r\n',
    "decimal commas": "species;min;max\n" + ROWS.format(";", "").replace(".", ","),
    "a column for each species": (
        "# From the review\nname\ttaxon1\ttaxon2\tmax_age\tmin_age\tsource\n"
        "A\tash\tbirch\t-\t8 Ma\tx\nB\telm\tfir\t25.5\t-\ty\nroot\tash\tfir\t45\t35\tz\n"
    ),
    "treePL": (
        "treefile = in.tre\nsmooth = 100\nmrca = A ash birch\nmin = A 8 # a leaf\nmrca = B elm fir\n"
        "max = B 25.5\nmrca = R ash fir\nmin = R 35\nmax = R 45\nmrca = unused ash cedar\n#min = A 80\n"
    ),
    "LSD2": "4\nash 0\nmrca(ash,birch) u(-8)\nmrca(elm,fir) l(-25.5)\nmrca(ash,fir) b(-45,-35)\n",
    "IQ-TREE": "ash,birch NA:-8\nelm,fir -25.5:NA\nash,fir -45:-35\n",
    "MCMCTree": EXPECTED.replace("L(8)", "L(8,0.1,1,0.025)"),
    "older MCMCTree": "5 1\n\n(((ash, birch) '>8', cedar), (elm, fir) '<25.5') '>35<45';\n\n//end\n",
}


def dated(calibrations, **options):
    return mulrf_assess(TREE, GENES, calibrations=calibrations, **options)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_calibrations(form, write):
    assert dated(write("fossils", FORMS[form])).mcmctree() == EXPECTED


def test_a_mapping_gives_them_too():
    bounds = {
        ("ash", "birch"): (8, None),
        "elm,fir": {"max": 25.5},
        frozenset({"ash", "fir"}): [35, 45],
    }
    assert dated(bounds).mcmctree() == EXPECTED
    assert dated({("ash", "fir"): 40}).ages[0][1:] == (40, 40, 40)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ash,oak\t1\t2", r"line 1.*'oak'"),
        ("ash\t1\t2", "line 1 names under two species; name two"),
        (
            "ash,fir\t5\tNA\nelm,fir\t2\tNA",
            "line 1: least ages alone do not bound the root.*give a greatest",
        ),
        ("ash,fir\t9\t5", "line 1: the least age, 9, is above the greatest, 5; swap"),
        (
            "ash,birch,fir\t1\t5\nash,birch\t6\t7",
            "line 2 makes.*at least 6.*line 1.*at most 5; change",
        ),
        ("ash,fir\t1\t5\nfir,ash\t6\t7", "line 2 makes.*line 1 makes the same clade"),
        ("ash,fir\told\t5", "line 1: the age 'old' is not a number"),
        ("ash,fir\t1,000\t5000", "line 1: the age '1,000' is not a number"),
        ("ash,fir\t-5\t5", "line 1: an age must be above 0"),
        ("ash,fir\tNA\tNA", "line 1 has no age"),
        ("min = A 3\nmrca = B ash fir", "line 1: no line 'mrca = A"),
        ("mrca(ash,fir) b(1990,2000)", "line 1: LSD2's dates run forward"),
        ("((ash,birch)'G(2,5)',fir);", "is a distribution; give its bounds"),
        ("\n", "holds no calibration"),
    ],
)
def test_what_cannot_be_used_is_refused_before_the_search(text, message, write, monkeypatch):
    monkeypatch.setattr(pipeline, "search", None)
    with pytest.raises(InputError, match=f"fossils.*{message}"):
        mulrf_supertree(GENES, outgroup="elm,fir", calibrations=write("fossils", text))


def test_a_contradiction_that_only_the_tree_shows_keeps_the_tree(mulrf, write, tmp_path):
    fossils = write("fossils", "ash,fir\t1\t5\nbirch,cedar\t6\t7")
    outputs = ["-o", tmp_path / "tree", "--dated", tmp_path / "dated"]
    status, _, messages = mulrf(
        "infer", write("genes", TREE), "--outgroup", "elm,fir", "--calibrations", fossils, *outputs
    )
    assert status == 2 and "line 2 makes" in messages and "check the tree and its root" in messages
    assert (tmp_path / "tree").exists() and not (tmp_path / "dated").exists()


def test_greatest_ages_alone_and_excluded_species_are_warned_of():
    with pytest.warns(InputWarning, match="no least age"):
        dated({("ash", "fir"): (None, 40)})
    with pytest.warns(InputWarning, match="has excluded species"):
        dated({("ash", "birch", "fir"): 40}, exclude="birch")


_PIECES = [
    *("ash", "fir", "birch", "species", "min", "max", "age", "mrca", "mrca(", "b(", "'B(", "L("),
    *(
        "1",
        "40",
        "-5",
        "1e400",
        "NA",
        "#",
        "=",
        ")",
        "(",
        "'",
        '"',
        ":",
        ">",
        "\t",
        "\n",
        " ",
        ",",
        ";",
    ),
]


@settings(max_examples=1500)
@given(
    st.sampled_from(list(FORMS.values())),
    st.integers(0, 150),
    st.integers(0, 9),
    st.lists(st.sampled_from(_PIECES), max_size=4),
)
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, text, at, cut, pieces):
    at %= len(text)
    path = tmp_path / "fossils"
    path.write_text(text[:at] + "".join(pieces) + text[at + cut :], "utf-8")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            ages = dated(path).ages
    except InputError as error:
        assert "fossils" in str(error)
    else:
        assert all(0 <= row.low <= row.age <= row.high < float("inf") for row in ages)
