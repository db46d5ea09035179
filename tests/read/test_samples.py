"""The table of samples."""

import csv
import io
import pickle
import re
import warnings

import dendropy
import pytest

from mulrf_plugin import InputError, InputWarning, Result, mulrf_score, mulrf_supertree

GENES = "\n".join(["(((s1,s2),s3),(s4,s5),(s6,s7));"] * 12)
ROWS = [
    ["sample", "Genus", "Species", "Family", "notes", "latitude"],
    ["s1", "Acer", "rubrum", "Sapindaceae", "dry, old", "1.5"],
    ["s2", "Acer", "rubrum", "Sapindaceae", "dry, old", "1.5"],
    ["s3", "Acer", "negundo", "Sapindaceae", "dry, old", "1.5"],
    ["s4", "Quercus", "rubra", "Fagaceae", "", "2.5"],
    ["s5", "Quercus", "alba", "Fagaceae", "", ""],
    ["s6", "Fagus", "alba", "Fagaceae", "", ""],
    ["s7", "Pinus", "alba", "NA", "", ""],
]
SPECIES = [
    "Acer_negundo",
    "Acer_rubrum",
    "Fagus_alba",
    "Pinus_alba",
    "Quercus_alba",
    "Quercus_rubra",
]


def written(rows, delimiter=",", **style):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **style).writerows(rows)
    return text.getvalue()


def columns(rows):
    return {column[0]: list(column[1:]) for column in zip(*rows, strict=True)}


def verdicts(result):
    return {row.name: row.holds for row in result.hypotheses if row.species[1:]}


FORMS = {
    "commas": written(ROWS),
    "tabs": written(ROWS, "\t"),
    "semicolons": "\ufeffsep=;\r\n" + written([*ROWS, [""] * 6], ";"),
    "key last": written([row[::-1] for row in ROWS]),
    "R's csv": written(
        [[str(at or ""), *row] for at, row in enumerate(ROWS)], quoting=csv.QUOTE_ALL
    ),
    "R's table": written(
        [ROWS[0], *([str(at), *(c or "NA" for c in row)] for at, row in enumerate(ROWS[1:]))], " "
    ),
    "headings twice": written([*ROWS[:4], ROWS[0], *ROWS[4:]]),
    "padded": "# made in 2020\n"
    + written([[f" {cell} " for cell in row] + [""] for row in ROWS], "\t"),
    "UTF-16": written(ROWS, "\t").encode("utf-16"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_it_is_saved_gives_species_and_groups(write, form):
    result = mulrf_supertree(GENES, samples=write("samples.txt", FORMS[form]))
    assert result.species == SPECIES
    assert verdicts(result) == {
        "Acer": True,
        "Quercus": True,
        "Fagaceae": False,
        "Sapindaceae": True,
    }
    assert "not taken for groups" in result.summary()


@pytest.mark.parametrize("library", ["pandas", "polars", "openpyxl"])
def test_frames_and_workbooks_are_read_alike(library, tmp_path):
    module = pytest.importorskip(library)
    if library == "openpyxl":
        book = module.Workbook()
        for row in ROWS:
            book.active.append([cell or None for cell in row])
        book.save(table := tmp_path / "samples.xlsx")
    else:
        table = module.DataFrame(columns([[cell or None for cell in row] for row in ROWS]))
    tables = [table, table.set_index("sample")] if library == "pandas" else [table]
    for samples in tables:
        assert mulrf_supertree(GENES, samples=samples).species == SPECIES


def test_names_keep_the_tables_spelling_whatever_dendropy_did():
    trees = dendropy.TreeList.get(data="((a_x,b_x),c_x,(d_x,e_x));" * 3, schema="newick")
    table = {"taxon": [f"{name}_x" for name in "abcde"], "group": list("GGHHH")}
    assert mulrf_supertree(trees).table("species")[0]["species"] == "a x"
    rows = mulrf_supertree(trees, samples=table).table("species")
    assert [(row["species"], row["group"]) for row in rows] == list(
        zip(*table.values(), strict=True)
    )


def test_it_works_beside_a_rule_or_a_map():
    genes = re.sub(r"s\d", r"\g<0>_gene", GENES)
    by_field = mulrf_supertree(genes, species_field=1, samples=columns(ROWS), individuals=True)
    assert by_field.species == SPECIES
    assert [row.individuals for row in by_field.species_table] == [1, 2, 1, 1, 1, 1]
    mapping = {row[0]: f"{row[1]} {row[2]}" for row in ROWS[1:]}
    by_map = mulrf_supertree(GENES, species=mapping, samples=columns([row[1:] for row in ROWS]))
    assert by_map.species == SPECIES and verdicts(by_map) == verdicts(by_field)
    assert mulrf_score(by_map, GENES, samples=columns(ROWS)) == by_map.score


def test_rows_without_a_sample_and_samples_without_a_row_are_reported():
    rows = [*ROWS[:-1], ["s77", *ROWS[-1][1:]]]
    with pytest.warns(InputWarning) as caught:
        result = mulrf_supertree(GENES, samples=columns(rows))
    first, second = (str(warning.message) for warning in caught)
    assert "no row for 1 sample of the trees: 's7' ('s7' is close to 's77')" in first
    assert "1 row of the table of samples matched nothing in the trees: 's77'" in second
    assert "s7" in result.species
    with pytest.warns(InputWarning):
        assert (
            "s7" not in mulrf_supertree(GENES, samples=columns(rows), drop_unassigned=True).species
        )


def test_the_table_excludes_samples_and_species():
    table = columns(ROWS) | {"exclude": ["x", "", "no", None, False, "TRUE", 0]}
    result = mulrf_supertree(GENES, samples=table, exclude="s7")
    assert result.species == [name for name in SPECIES if name[0] not in "FP"]
    assert result.to_dict()["n_leaves"] == 4 * 12 and "'s1'" in result.summary()


def test_undetermined_samples_are_not_one_species():
    table = columns(ROWS) | {"Species": ["sp.", "sp.", "negundo", "sp.", "alba", "alba", "alba"]}
    species = mulrf_supertree(GENES, samples=table).species
    assert {"s1", "s2", "Quercus_sp."} < set(species)


def test_a_clade_goes_by_its_groups_name_also_when_stored(tmp_path):
    table = columns(ROWS) | {"Genus": ["A (x)"] * 3 + ["Q", "Q", "F", "P"]}
    result = mulrf_supertree(GENES, samples=table, group_by="genus", outgroup="s7", label="node")
    assert {row.node: row.clade for row in result.branches}["Q"] == ("Q_alba", "Q_rubra")
    assert {row.grouping for row in result.hypotheses} == {"Genus"}
    assert ")'A (x)'" in result.newick() and 'node_name="A__x_"' in result.nexus()
    assert result.votes("Q") == result.votes(["Q_alba", "Q_rubra"])
    result.write_json(tmp_path / "r.json")
    for again in (pickle.loads(pickle.dumps(result)), Result.from_json(tmp_path / "r.json")):
        assert again.to_dict() == result.to_dict() and again.table("species") == result.table(
            "species"
        )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (written(ROWS[1:]), "starts with the row of 's1'"),
        (written([["id", "group"], ["t1", "A"]]), "no column of .* names the samples"),
        (
            written([*ROWS, ["s1", "Acer", "other"]]),
            r"rows of 's1' \(2, 9\) disagree on its species",
        ),
        (written([*ROWS, ["s8", *"abcdef"]]), "row 9 has more cells"),
        (
            "id,exclude\n" + "".join(f"s{n},maybe\n" for n in range(1, 8)),
            "row 2: 'maybe' under 'exclude'",
        ),
        ("id,exclude\n" + "".join(f"s{n},yes\n" for n in range(1, 8)), "excludes every sample"),
        ('id,group\ns1,"A\ns2,B\n', "quotation mark"),
        ("", "no table"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused_with_its_cause(write, text, words):
    with warnings.catch_warnings(), pytest.raises(InputError, match=words):
        warnings.simplefilter("ignore")
        mulrf_supertree(GENES, samples=write("samples.csv", text))


def test_doubtful_cells_and_lines_are_told(write):
    rows = [
        [*row, colour]
        for row, colour in zip(ROWS, ["colour", *["0072b2"] * 6, "red;x"], strict=True)
    ]
    rows[2][3], rows[4][3] = "Other", "fagaceae"
    with pytest.warns(InputWarning) as caught:
        result = mulrf_supertree(
            GENES, samples=write("s.csv", "Table 1, samples\n" + written(rows))
        )
    told = " ".join(str(warning.message) for warning in caught)
    for words in (
        "taken for a title",
        "differ under 'Family'",
        "different groups",
        "'red;x' under 'colour'",
    ):
        assert words in told
    assert result.table("species")[0]["colour"] == "#0072b2"
    with pytest.raises(InputError, match="no column 'tribe'"):
        mulrf_supertree(GENES, samples=columns(ROWS), group_by="tribe")
