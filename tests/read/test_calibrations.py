"""Calibrations in the forms that people keep, and those that cannot be used."""

import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mulrf_plugin import InputError, InputWarning, mulrf_assess, mulrf_supertree
from mulrf_plugin._api import pipeline

TREE = "(((ash:1,birch:1):2,cedar:3):1,(elm:2,fir:2):2);"
GENES = [TREE] * 5
EXPECTED = "5 1\n((elm,fir)'U(25.5)',((ash,birch)'L(8)',cedar))'B(35,45)';\n"
EVERY = "ash birch cedar elm fir"
BOUNDS = {("ash birch", 8, None), ("elm fir", None, 25.5), (EVERY, 35, 45)}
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
    "headings in brackets": "Taxon 1,Taxon 2,Age (min),Age (max)\n" + ROWS.format(",", "NA"),
    "a reference": "taxon1,taxon2,Hard minimum,Maximum,reference\n"
    + ROWS.format(",", "").replace("\n", ",Smith 2001\n"),
    "codes before the species": "Number\tFossilName\tCalibratedTaxa\tMinAge\tMaxAge\n"
    + "".join(f"{n}\tF_{n}\t{row}" for n, row in enumerate(ROWS.format("\t", "").splitlines(True))),
    "ranges": "taxa\tage\nash,birch\t>8\nelm,fir\t<25.5\nash,fir\t35-45\n",
    "stems": "taxa\tcrown_stem\tmin\tmax\nash\tstem\t8\t\nelm,fir\tcrown\t\t25.5\n"
    "ash,cedar\tstem\t35\t45\n",
    "aligned": "species    min age  max age\n" + ROWS.format("    ", "NA"),
    "from R": '"taxa" "min" "max"\n"1" "ash,birch" 8 NA\n"2" "elm,fir" NA 25.5\n"3" "ash,fir" 35 45\n',
    "treePL with commas": "mrca = A ash, birch\nmin = A 8\nmrca=B elm,fir\nmax=B 25.5\n"
    "mrca = R ash, fir\nmin = R 35\nmax = R 45\n",
    "r8s": f"#NEXUS\nbegin trees;\ntree t = {TREE}\nend;\nbegin r8s;\nblformat nsites=9;\n"
    "mrca A ash birch;\nMRCA B elm fir;\nmrca R ash fir;\nconstrain taxon=A min_age=8;\n"
    "constrain taxon=b maxage=25.5;\nconstrain taxon=R min_age=35 max_age=45;\nend;\n",
    "LSD2's other words": "3\nancestor(ash,birch) U(-8)\nelm,fir l(-25.5)\nmrca(ash,fir) B(-35,-45)\n",
    "PhyloBayes": "3\nash birch -1 8\nelm fir 25.5 -1\nash fir 45 35\n",
    "braces": "5 1\n(((ash,birch) [L{8}],cedar),(elm,fir)'#1 U(25.5)')[#2 B{35, 45}];\n",
    "FigTree": '(((ash:1,birch:1)[&label="L(8)"]:1,cedar:1):1,(elm,fir)U(25.5):1)"B(35,45)";',
    "MCMCTree": EXPECTED.replace("L(8)", "L(8,0.1,1,0.025)"),
    "older MCMCTree": "5 1\n\n(((ash, birch) '>8', cedar), (elm, fir) '<25.5') '>35<45';\n\n//end\n",
}


def dated(calibrations, **options):
    return mulrf_assess(TREE, GENES, calibrations=calibrations, **options)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_calibrations(form, write):
    assert understood(write("fossils", FORMS[form]))[0] == BOUNDS


def understood(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = dated(path, **options).calibrations
    told = [str(warning.message) for warning in caught if "disagree" not in str(warning.message)]
    return {(" ".join(row.species), row.min, row.max) for row in rows}, told


@pytest.mark.parametrize("form", sorted(FORMS.keys() - {"treePL"}))
def test_an_ordinary_file_gives_no_warning(form, write):
    assert understood(write("fossils", FORMS[form]))[1] == []


def is_told_or_harmless(text, write, told_before):
    try:
        bounds, told = understood(write("fossils", text))
    except InputError as error:
        assert "fossils" in str(error)
        return "told"
    return "told" if set(told) - set(told_before) else "harmless" if bounds == BOUNDS else None


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("nonsense", ["zqx", "7zq?"])
def test_no_word_becomes_nonsense_and_changes_a_bound_in_silence(form, nonsense, write):
    text, before = FORMS[form], understood(write("fossils", FORMS[form]))[1]
    for word in re.finditer(r"[\w.]+|[<>=]", text):
        changed = text[: word.start()] + nonsense + text[word.end() :]
        assert is_told_or_harmless(changed, write, before), changed


@pytest.mark.parametrize("form", FORMS)
def test_no_line_or_mark_becomes_nonsense_in_silence(form, write):
    text, before = FORMS[form], understood(write("fossils", FORMS[form]))[1]
    marks = r"(?<=\)) ?(?:'[^']*'|\[[^]]*\])" if "(((" in text or "((elm" in text else "(?!)"
    # r8s's tree has no say, since the species name the clades.
    for found in re.finditer(rf"{marks}|^(?!#|tree t|begin trees|end;\nbegin).+", text, re.M):
        for nonsense in ("zqx", "'zqx 12'", "zqx = 3"):
            changed = text[: found.start()] + nonsense + text[found.end() :]
            assert is_told_or_harmless(changed, write, before) == "told", changed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("taxa\tmin\tmax\tmode\nash,fir\t35\t45\t40", "columns were not used: 'mode'"),
        ("Table 1\ntaxa\tmin\tmax\nash,fir\t35\t45", "line 1 .* title .* 'Table 1'"),
        ("fossil\ttaxa\tmin\tmax\na stem ash\tash,fir\t35\t45", "speaks of a stem"),
        ("1\nmrca(ash,fir) b(-45,-35)\nmrca(ash,birch) -20", "counts 1 line, but 2 follow"),
        ("mrca = R ash fir\nmin = R 35\nmax = R 45\nmrca = A ash birch", "'A' is given no age"),
        ("(((ash,birch)'old',cedar),(elm,fir))'B(35,45)';", "no calibrations.*'old'"),
    ],
)
def test_what_is_not_used_is_named(text, message, write):
    bounds, (told,) = understood(write("fossils", text))
    assert bounds == {(EVERY, 35, 45)} and re.search(message, told)


def test_exact_ages_of_md_cat_and_r8s(write):
    r8s = "mrca top ash fir;\nfixage taxon=top age=40;\nmrca pair ash birch;\nfixage taxon=pair age=9;"
    for text in ("top=ash+fir 40\nash+birch 9\n", r8s):
        assert understood(write("f", text)) == ({(EVERY, 40, 40), ("ash birch", 9, 9)}, [])


def test_a_tied_node_of_mcmctree_gets_the_bounds_and_each_goes_back_with_its_tails(write):
    text = "(((ash,birch)[#1 B{8,20,1e-300,0.025}],cedar),(elm,fir)#1)'U(45,1e-300)';"
    result = dated(write("fossils", text))
    assert result.mcmctree().count("'B(8,20,1e-300,0.025)'") == 2 and "not tied" in result.summary()
    with pytest.warns(InputWarning, match="take the bounds as soft"):
        dated({("ash", "fir"): (35, 45)}).mcmctree()


def test_a_dated_tree_serves_for_the_clades_that_the_two_share(write):
    timetree = "((((ash:10,yew:10)'9':10,cedar:20)'8':5,birch:25)'7':15,(elm:12,fir:12):28);"
    bounds, told = understood(write("timetree.nwk", timetree))
    assert bounds == {(EVERY, 40, 40), ("ash birch cedar", 25, 25), ("elm fir", 12, 12)}
    assert "'yew'" in told[0] and "lacks 1 clade" in told[1]
    assert understood(write("t", timetree), exclude="birch")[0] >= {("ash cedar", 20, 20)}
    polytomy = "(((ash:25,birch:25):0,cedar:25):15,fir:40);"
    assert understood(write("t", polytomy))[0] == {(EVERY, 40, 40), ("ash birch cedar", 25, 25)}


def test_the_intervals_of_a_dated_tree_are_its_bounds(write, tmp_path):
    figtree = (
        "#NEXUS\nBEGIN TREES;\n\tUTREE 1 = ((ash: 0.1, birch: 0.1) [&95%HPD={0.08, 0.12}]: 0.3, "
        "fir: 0.4) [&95%={0.35, 0.45}];\nEND;"
    )
    assert understood(write("FigTree.tre", figtree)) == (
        {(EVERY, 0.35, 0.45), ("ash birch", 0.08, 0.12)},
        [],
    )
    first = dated({("ash", "fir"): (35, 45)})
    first.write_dated(tmp_path / "dated.nex")
    again = dated(tmp_path / "dated.nex").calibrations
    assert {(row.min, row.max) for row in again} == {(row.low, row.high) for row in first.ages}


def test_a_leafs_label_stands_for_its_species(write):
    genes = [re.sub(r"([a-z]+)", r"7_\1", TREE)] * 5
    fossils = write("f", "mrca = R 7_ash 7_fir\nmin = R 35\nmax = R 45")
    result = mulrf_supertree(genes, species_field=2, outgroup="7_elm,7_fir", calibrations=fossils)
    assert result.calibrations[0].node == "N0" and "'7_ash' for 'ash'" in result.summary()


def test_a_stem_lies_on_the_node_above_and_the_summary_says_so():
    result = dated({("ash", "birch"): {"min": 20, "max": 30, "stem": True}})
    (row,) = result.calibrations
    assert (row.species, row.stem) == (("ash", "birch", "cedar"), True) and 20 <= row.age <= 30
    assert (
        f"{row.node}, of 'ash', 'birch' and 1 more: given 20 to 30, as a stem" in result.summary()
    )
    with pytest.raises(InputError, match="stem of the whole tree") as fault:
        dated({("ash", "fir"): {"max": 30, "stem": True}})
    assert fault.value.result.rooted


@pytest.mark.parametrize(("least", "is_told"), [(0.1, False), (2, False), (34, True)])
def test_one_greatest_age_is_held_against_the_limit_that_the_least_ones_set(least, is_told):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tree = TREE.replace("(ash:1,birch:1):2", "(ash:0.2,birch:0.2):2.8")
        fossils = {("ash", "birch"): (least, None), ("ash", "fir"): (35, 45)}
        mulrf_assess(tree, [tree] * 200, calibrations=fossils)
    assert any("disagrees" in str(warning.message) for warning in caught) == is_told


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
        ("ash,fir\t3\t#REF!", "line 1: the age '#REF!' is not a number"),
        ("ash,fir\told\t5", "line 1: the age 'old' is not a number"),
        ("ash,fir\t1,000\t5000", "line 1: the age '1,000' is not a number"),
        ("ash,fir\t-5\t5", "line 1: an age must be above 0"),
        ("ash,fir\tNA\tNA", "line 1 has no age"),
        ("min = A 3\nmrca = B ash fir", "line 1: no line 'mrca = A"),
        ("mrca(ash,fir) b(1990,2000)", "line 1: LSD2's dates run forward"),
        ("((ash,birch)'G(2,5)',fir);", "is a distribution; give its bounds"),
        ("mrca = A ash fir\nmin A 3", "line 2 lacks its '='"),
        ("mrca = A ash fir\nmax = A 9\nmrca = A elm fir", "line 3: the label 'A' is also"),
        ("taxa,Hard min,Soft min,max\nash,fir,1,2,3", "could each be the least age"),
        ("taxa\tstem\tmin\tmax\nash,fir\tmaybe\t1\t2", "write stem or crown"),
        ("((ash:1,birch:3):1,fir:2);", "no dated tree of living species"),
        ("((ash,birch),fir);", "holds no calibration"),
        ("!MRCA='a' TaxonA='ash' TaxonB='fir' MinTime=3;", "RelTime"),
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
    assert messages.count("error") == 1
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
