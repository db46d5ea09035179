"""From leaf to species, and weights."""

import re
import unicodedata

import dendropy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import GENES, SPECIES_TREE, as_biopython, as_dendropy
from mulrf_plugin import InputError, InputWarning, mulrf_score, mulrf_supertree
from mulrf_plugin._read.species_labels.maps import parse_map
from mulrf_plugin._trees.names import name_key


def relabelled(label):
    """The genes with the n-th leaf, of species s, named `label(s, n)`."""
    numbers = iter(range(100))
    return re.sub("[a-e]", lambda leaf: label(leaf[0], next(numbers)), GENES)


NAMED = relabelled(lambda s, n: f"{s.upper()}x_{n}")
PAIRS = [(gene, gene[0].lower()) for gene in re.findall(r"\w+", NAMED)]
GROUPS = {s: [gene for gene, species in PAIRS if species == s] for s in "abcde"}
EXPECTED = mulrf_supertree(GENES).newick()


def rows(template, pairs=PAIRS):
    return "".join(template.format(*pair) + "\n" for pair in pairs)


def lists(template, joint):
    return "".join(template.format(s, len(g), joint.join(g)) + "\n" for s, g in GROUPS.items())


MAPS = {
    "space": rows("{} {}"),
    "aligned": rows("  {}     {} "),
    "tab": rows("{}\t{}"),
    "comma": rows("{}, {}"),
    "semicolon": rows("{};{};;"),
    "quoted": rows('"{}","{}"'),
    "swapped": rows("{1}\t{0}"),
    "header": "gene,species\n" + rows("{},{}"),
    "title": "Genes of our study, 2026\n\nSpecies name;Gene ID\n" + rows("{1};{0}") + ";\n",
    "wide table": "chromosome,gene,species\n" + rows("X,{},{}"),
    "repeated rows": rows("{} {}") * 2,
    "spaces for underscores": rows("{}\t{}").replace("_", " "),
    "list": lists("{0}:{2}", ","),
    "list with semicolons": lists("{0}: {2}", ";"),
    "counted list": lists("{0} {1} {2}", " "),
    "prefixes": "* e\nA* b\nAx* a\nB* b\nC* c\nD* d\n" + rows("{} {}", PAIRS[:2]),
    "spreadsheet": rows("{}\t{}").replace("\n", "\r\n").encode("utf-16"),
    "R": '"gene" "species"\n'
    + "".join(f'"{n}" "{g}" "{s}"\n' for n, (g, s) in enumerate(PAIRS, 1)),
    "R csv": '"","id","species"\n'
    + "".join(f'"{n}","{g}","{s}"\n' for n, (g, s) in enumerate(PAIRS)),
    "PhyloNet": "<" + lists("{0}:{2};", ",").rstrip(";\n") + ">",
    "Orthogroups": "Orthogroup\t"
    + "\t".join(GROUPS)
    + "\nOG0\t"
    + "\t".join(map(", ".join, GROUPS.values())),
    "Orthogroups saved as CSV": "Orthogroup,a,b,c,d,e\nOG0,"
    + ",".join(f'"{", ".join(genes)}"' for genes in GROUPS.values()),
    "comments": "# made in May\n" + rows("{} {} # checked"),
    "a family beside": rows("{} {} OG1"),
    "a count beside": rows("{}\t{}\t3"),
    "old mac": rows("{},{}").replace("\n", "\r").encode("utf-8-sig"),
}


@pytest.mark.parametrize("form", MAPS)
def test_map_forms(form, write):
    assert mulrf_supertree(NAMED, species=write("map", MAPS[form])).newick() == EXPECTED


def test_several_maps_add_up(write, mulrf, tmp_path):
    first = write("maps/one/map.txt", rows("{} {}", PAIRS[:9]))
    second = write("maps/two/map.txt", rows("{1}:{0}", PAIRS[9:]))
    genes = write("maps/one/genes.nwk", NAMED)
    assert mulrf("infer", genes, "--map", first, "--map", second)[1] == EXPECTED + "\n"
    for maps in (tmp_path / "maps", tmp_path / "maps/*/map.txt", [first, dict(PAIRS[9:])]):
        assert mulrf_supertree(NAMED, species=maps).newick() == EXPECTED
    with pytest.raises(InputError, match="'Ax_0' is mapped to two species"):
        mulrf_supertree(NAMED, species=[first, second, {"Ax_0": "b"}])


def test_a_partial_map_needs_asking_for():
    genes, mapping = GENES.replace("a", "a_x", 2), {"a_x": "a"}
    with pytest.raises(InputError, match=r"no species by the mapping.*partial_map=True"):
        mulrf_supertree(genes, species=mapping)
    assert mulrf_supertree(genes, species=mapping, partial_map=True).newick() == EXPECTED


def test_an_exact_name_beats_a_prefix():
    assert mulrf_supertree("(g1,g2,h);", species={"g*": "a", "g1": "b", "h": "c"}).species == [
        "a",
        "b",
        "c",
    ]


@pytest.mark.parametrize(
    "label", [lambda s, n: f"{ord(s) - 97}_{n}", lambda s, n: f"G_{s}_v1_gene{n}"]
)
def test_orthofinder_species_ids(label, write):
    ids = write("SpeciesIDs.txt", "".join(f"{n}: G_{s}.v1.fa\n" for n, s in enumerate("abcde")))
    assert mulrf_supertree(relabelled(label), species=ids).species == [f"G_{s}.v1" for s in "abcde"]


NAME = st.text("abé01_.|-", min_size=1, max_size=6)


@given(
    st.dictionaries(NAME.map("g{}".format), NAME.map("S{}".format), min_size=1),
    st.sampled_from(["{} {}", "{}\t{}", "{1},{0}", '"{}";"{}"', "{1}:{0}", "{1} 1 {0}"]),
)
def test_maps_round_trip(mapping, template):
    assert parse_map(rows(template, mapping.items()), list(mapping), "map").species_of == mapping


@pytest.mark.parametrize("load", [str, as_dendropy, as_biopython])
@pytest.mark.parametrize(
    ("label", "options"),
    [
        ("{s}_{n}", {"species_field": 1}),
        ("g{n}_x_{s}", {"species_field": "last"}),
        ("g{n}|{s}|x", {"species_field": 2, "separator": "|"}),
        ("{s}_{n}", {"species_regex": "^[^_]+"}),
        ("g{n}_{s}", {"species": re.compile(r"(g)\d+_(?P<species>.)")}),
        ("{s}_{n}", {"species": lambda label: label.split("_")[0]}),
        ("{n}_{s}", {"species": lambda label: label.split("_")[1]}),
        ("{s}_g", {"species": {f"{s}_g": s for s in "abcde"}}),
        ("{s}_g", {"species": {f"{s}_g": f" {s} " for s in "abcde"}}),
        ("g{n}[&&NHX:D=N:S={s}]", {}),
        ("g{n}:0.1[&&NHX:T={s}:S=x]", {"species_tag": "T"}),
    ],
)
def test_rules_work_alike_on_text_and_objects(label, options, load):
    genes = load(relabelled(lambda s, n: label.format(s=s, n=n)))
    assert mulrf_supertree(genes, **options).newick() == EXPECTED


def test_two_fields_keep_their_spelling():
    genes = relabelled(lambda s, n: f"Genus_{s}_{n} more words")
    assert mulrf_supertree(genes, species_field="1-2").species[0] == "Genus_a"


def test_the_summary_says_when_tags_were_used():
    assert "NHX S= tag" in mulrf_supertree(relabelled(lambda s, n: f"g{n}[&&NHX:S={s}]")).summary()
    with pytest.warns(InputWarning, match="some leaves have none"):
        mulrf_supertree(GENES.replace("a", "a[&&NHX:S=x]"))


def test_a_taxon_namespace_mapping_gives_its_own_taxa():
    genes = dendropy.TreeList.get(data=NAMED, schema="newick")
    mapping = dendropy.TaxonNamespaceMapping(
        domain_taxon_namespace=genes.taxon_namespace,
        mapping_dict={t: dendropy.Taxon(t.label[0].lower()) for t in genes.taxon_namespace},
    )
    result = mulrf_supertree(genes, species=mapping)
    assert result.newick() == EXPECTED
    assert result.tree.taxon_namespace is mapping.range_taxon_namespace


def test_spellings_of_one_name_are_one_species():
    composed, decomposed = (unicodedata.normalize(form, "é x") for form in ("NFC", "NFD"))
    genes = GENES.replace("a", decomposed, 1).replace("a", name_key(composed))
    assert mulrf_supertree(genes).species == ["b", "c", "d", "e", decomposed]


def test_names_that_differ_in_case_are_pointed_out():
    with pytest.warns(InputWarning, match="'A' and 'a' differ only in letter case"):
        assert len(mulrf_supertree(GENES.replace("a", "A", 1)).tree.taxon_namespace) == 6


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            rows("{} {}").replace("Ax_0", "ax_0"),
            r"1 leaf has no species.*'Ax_0' is close to.*tree 1",
        ),
        (rows("{} {}") + "Ax_0 b\n", r"'Ax_0' is mapped to two species, 'a' and 'b'"),
        (rows("{},X,{}"), "not a species map.*header"),
        ("", "it is empty"),
        (',,,\n"",', "not a species map"),
        (rows("{} {}").replace("Ax_0 a", "Ax_0 NA"), "gives it 'NA', which is no species"),
        (rows("{},{}").replace("Ax_0,a", "Ax_0,X,a"), "line 1 of .* has it, but not in the form"),
    ],
)
def test_bad_maps_are_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        mulrf_supertree(NAMED, species=write("map", content))


@pytest.mark.parametrize(
    ("label", "suggestion"),
    [
        ("{s}_{n}", "species_field='1', which"),
        ("Genus_{s}_g{n}", "species_field='1-2', which"),
        ("g{n}_{s}", "species_field='last', which"),
        ("{s}|g{n}", r"species_field='1', separator='\|'"),
        ("gene{n}", "with species="),
    ],
)
def test_gene_names_are_refused_with_the_option_that_works(label, suggestion):
    genes = relabelled(lambda s, n: label.format(s=s, n=n))
    with pytest.raises(InputError, match=f"look like gene names.*{suggestion}"):
        mulrf_supertree(genes)
    assert len(mulrf_supertree(genes, species_regex=".+").species) == 20


@pytest.mark.parametrize(
    "genes",
    [
        "((Homo_sapiens,Homo_erectus),(Pan_paniscus,Pan_troglodytes),(Mus_musculus,Mus_spretus));",
        "((taxon_1,taxon_2),(taxon_3,taxon_4),(taxon_5,taxon_6));",
    ],
)
def test_species_names_are_not_taken_for_genes(genes):
    assert len(mulrf_supertree(genes).species) == 6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"species_field": 3}, "20 leaves have no species by field 3"),
        ({"species_field": "first"}, "must be like 1, 1-2 or last"),
        ({"species_regex": "("}, "not a regular expression"),
        ({"species_tag": "T"}, "no species by the T= tag"),
        ({"species": {}, "species_field": 1}, "give only one"),
        ({"species": lambda label: 1 / 0}, "failed on 'Ax_0'.*ZeroDivisionError"),
        ({"species": 5}, "cannot be a int"),
        ({"separator": "|"}, "needs species_field="),
    ],
)
def test_rules_that_do_not_fit_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        mulrf_supertree(NAMED, **options)


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ("((a,b),(c,d));", "lacks 1 species of the gene trees: 'e'.*tree 1"),
        ("((a,b),(c,d),(e,e));", "more than once: 'e'"),
        (SPECIES_TREE * 2, "holds 2 trees"),
    ],
)
def test_bad_species_trees_are_refused(tree, message):
    with pytest.raises(InputError, match=message):
        mulrf_score(tree, GENES)


@pytest.mark.parametrize(
    "content", ["1\n1\n1/4\n1\n", "weight\r\n1\r\n0\r\n0.25\r\n3\r\n", "1, 1, .25, 1"]
)
def test_weight_files(write, content):
    assert mulrf_score(SPECIES_TREE, GENES, weights=write("weights", content)) == 0.5


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, 1, -1, 1], "tree 3 must be a finite number"),
        ([1, float("nan"), 1, 1], "tree 2 must be a finite number"),
        ([1, 1, 1, "x"], "tree 4 must be a finite number"),
        ([1, 1], "2 weights for 4 gene trees"),
        ("1\n1\n0,5\n1\n", "line 3: the weight '0,5'"),
        ("inf\n1\n1\n1\n1\n", "line 1: the weight 'inf'"),
    ],
)
def test_bad_weights_are_refused(write, weights, message):
    with pytest.raises(InputError, match=message):
        mulrf_supertree(GENES, weights=write("w", weights) if isinstance(weights, str) else weights)


@pytest.mark.parametrize("scale", [1e-200, 1e-9, 0.1, 3, 1e90])
def test_the_scale_of_weights_does_not_matter(scale):
    result = mulrf_supertree(GENES, weights=[scale, scale, 5 * scale, scale])
    assert result.score == pytest.approx(6 * scale, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("genes", "message"),
    [
        ("((a,b),(a,c),d);(a,b,c);", "no informative split"),
        (GENES + "(a,x);", "1 species is in no informative gene tree.*'x'"),
        (GENES + "((p,q),(r,s));", "2 groups that no gene tree links.*'a'.*'p'"),
    ],
)
def test_data_that_cannot_decide_give_a_warning(genes, message):
    with pytest.warns(InputWarning, match=message) as caught:
        mulrf_supertree(genes)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("sample,Family,Genus,Species", "{},Betulaceae,{},{}"),
        ("specificEpithet\tgenus\tid", "{2}\t{1}\t{0}"),
        ("sample;Genus;Species", "{0};{1};{1} {2}"),
    ],
)
def test_a_genus_and_an_epithet_make_one_name(header, row, write):
    names = [("Betula", "nigra"), ("Betula", "alba"), ("Populus", "nigra"), ("Populus", "alba")]
    rows = [row.format(f"S{number}", *name) for number, name in enumerate(names)]
    result = mulrf_supertree("((S0,S1),(S2,S3));", species=write("map", "\n".join([header, *rows])))
    assert [name.replace(" ", "_") for name in result.species] == sorted(map("_".join, names))


@pytest.mark.parametrize("way", ["field", "map"])
def test_leaves_without_a_species_can_be_dropped(way):
    genes = ["((1_a,1_b),(1_c,1_d),(stray,1_e));", "((1_a,1_b),(1_c,1_e));", "(stray,odd);"]
    rule = {"species_field": 2} if way == "field" else {"species": {f"1_{s}": s for s in "abcde"}}
    with pytest.raises(InputError, match="drop those leaves with drop_unassigned=True"):
        mulrf_supertree(genes, **rule)
    with pytest.warns(InputWarning, match="dropped 3 of 12 leaves"):
        result = mulrf_supertree(genes, drop_unassigned=True, **rule)
    assert (result.species, len(result.gene_scores)) == (list("abcde"), 3)


def test_a_pruned_species_tree_is_told_of_exclude():
    with pytest.raises(InputError, match="drop them with exclude="):
        mulrf_score("((a,b),(c,d));", "((a,b),(c,d),e);")
