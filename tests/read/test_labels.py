"""Labels that are not species are told of, with an option that works; ordinary names are not."""

import random
import re
import shlex
import warnings

import pytest

from mulrf_plugin import InputError, InputWarning, mulrf_score, mulrf_supertree

BIRDS = ["wren", "robin", "finch", "heron", "crane", "swift"]


def forest(leaves_of, n_families=30):
    """`leaves_of(family, rng)` lists a family's labels, which are joined in that order."""
    rng, lines = random.Random(1), []
    for family in range(n_families):
        tree, *rest = leaves_of(family, rng)
        for label in rest:
            tree = f"({tree},{label})"
        lines.append(tree + ";\n")
    return "".join(lines)


def with_copies(*suffixes, alone=""):
    def leaves_of(family, rng):
        endings = (suffixes if rng.random() < 0.3 else [alone] for _ in BIRDS)
        return [bird + end for bird, ends in zip(BIRDS, endings, strict=True) for end in ends]

    return forest(leaves_of)


def follow_the_advice(mulrf, path, message):
    """The species that the option named in `message` gives, whose number it must have foretold."""
    option = re.search(
        r"--species-(?:field \S+(?: --separator '.')?|regex '(?!\.\+')[^']+')", message
    )
    status, tree, said = mulrf("infer", path, *shlex.split(option[0]))
    assert status == 0 and not re.search("warning: (?!.*same genes)", said)
    species = re.findall(r"[(,]([^(),]+)", tree)
    assert f"gives {len(species)} species" in message
    return sorted(species)


@pytest.mark.parametrize(
    ("genes", "refused"),
    [
        pytest.param(with_copies(".main", ".0", ".1"), True, id="HybPiper"),
        pytest.param(with_copies("__00", "__01"), True, id="Captus"),
        pytest.param(with_copies("1", "2", alone="1"), False, id="no separator"),
        pytest.param(with_copies("-1", "-2", alone="-1"), False, id="hyphen"),
        pytest.param(with_copies("_a", "_b"), False, id="letters"),
        pytest.param(with_copies("A", "B"), False, id="capitals"),
        pytest.param(with_copies("|copy1", "|copy2"), False, id="words"),
        pytest.param(
            forest(lambda n, rng: [b if rng.random() < 0.6 else f"{b}_g{n}7" for b in BIRDS]),
            True,
            id="half renamed",
        ),
        pytest.param(
            forest(lambda n, rng: [f"_R_{b}" if (n, b) == (3, "wren") else b for b in BIRDS]),
            False,
            id="reversed by MAFFT",
        ),
    ],
)
def test_copies_are_told_of_with_an_option_that_works(genes, refused, write, mulrf):
    path = write("genes.nwk", genes)
    status, _, said = mulrf("infer", path)
    assert status == (2 if refused else 0)
    assert follow_the_advice(mulrf, path, said) == sorted(BIRDS)
    assert "warning" not in mulrf("check", path, "--species-regex", ".+")[2]


def test_samples_do_not_make_gene_names_look_like_species(write, mulrf, tmp_path):
    for family in range(8):
        names = [f"{bird}_x{family}0{n}" for n, bird in enumerate(BIRDS)]
        write(f"all/f{family}.trees", forest(lambda _, rng, names=names: rng.sample(names, 6), 20))
    together = write("one.trees", "".join(p.read_text() for p in (tmp_path / "all").iterdir()))
    for source in (tmp_path / "all", together):
        status, _, said = mulrf("infer", source)
        assert status == 2 and "only within one family" in said
        assert follow_the_advice(mulrf, source, said) == sorted(BIRDS)


def test_a_suggestion_keeps_subspecies_apart(write, mulrf):
    taxa = ["Bos_taurus", "Canis_lupus_dingo", "Canis_lupus_lupus", "Felis_catus", "Sus_scrofa"]
    path = write("genes.nwk", forest(lambda n, rng: [f"{taxon}_G{n}" for taxon in taxa]))
    assert follow_the_advice(mulrf, path, mulrf("infer", path)[2]) == taxa


@pytest.mark.parametrize("slip", ["herron", "hreon", "heron_", "heron.fasta"])
def test_a_rare_name_that_is_nearly_a_common_one(slip):
    genes = forest(lambda n, rng: BIRDS).replace("heron", slip, 1)
    with pytest.warns(InputWarning, match=rf"'{slip}' \(1 tree\) is nearly 'heron'.*6 species"):
        mulrf_supertree(genes)
    assert mulrf_supertree(genes, species={slip: "heron"}, partial_map=True).species == sorted(
        BIRDS
    )


@pytest.mark.parametrize("present", [1, 0.7, 0.25])
@pytest.mark.parametrize(
    "names",
    [
        [f"sp{n}" for n in range(1, 31)],
        [f"t{n}" for n in range(120)],
        [str(n) for n in range(1, 60)],
        [f"taxon_{n}" for n in range(25)],
        [f"{phylum}{n}" for phylum in ("FIRM", "ACTI", "PROB", "BACT") for n in (1, 10, 22)],
        [f"SRR{n}" for n in range(1093100, 1093130)],
        [f"GCF_0000{n}.1" for n in range(15800, 15830)],
        [f"E_coli_{s}" for s in ("K12", "O157", "CFT073", "W", "B")]
        + [f"S_{b}_LT2" for b in BIRDS],
        [f"{genus}_{epithet}" for genus in ("Poa", "Carex", "Rosa") for epithet in BIRDS],
    ],
    ids=lambda names: names[0],
)
def test_ordinary_names_raise_no_alarm(names, present):
    genes = forest(lambda n, rng: rng.sample(names, max(4, int(present * len(names)))), 60)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        # Sparse random trees do leave branches open.
        warnings.filterwarnings("ignore", "the families overlap too little")
        assert mulrf_supertree(genes).species == sorted(names)


def test_lost_genes_are_no_leaves():
    genes = "(((a,b*LOST),(b,n3*LOST)),(c,(d,(a*LOST,c*LOST))));"
    with pytest.warns(InputWarning, match="left out 4 leaves that mark lost genes"):
        result = mulrf_supertree(genes)
    assert (result.species, result.genes[0].leaves, result.score) == (list("abcd"), 4, 0)


@pytest.mark.parametrize(
    "network",
    [
        "((a,(b)#H1),(#H1,c),d);",
        "((a,(b)#H1:1::0.6),(#H1:1::0.4,c),d);",
        "((a,x#LGT1),(x#LGT1,c),d);",
        "((a:1,(b:1)h1#0.6:1):1,(h1#0.6:1,c:1):1,d:1);",
    ],
)
def test_networks_are_refused(network):
    with pytest.raises(InputError, match="a network and not a tree"):
        mulrf_supertree(network)


def test_paml_marks_are_no_network():
    assert mulrf_score("((a,b),(c,d));", "((a,b)#1,(c,d));") == 0


def test_no_alarm_on_the_reference_sets(data, accuracy_sets, mulrf):
    paths = [p for folder in (data, accuracy_sets) for p in folder.rglob("*.genes.nwk*")]
    assert len(paths) > 100
    alarms = "gene names|count as|is nearly|not supports|same genes|branch marks|concordance"
    for path in paths:
        status, _, said = mulrf("check", path)
        assert status == 0 and not re.search(alarms, said), path


def test_a_refusal_is_an_input_error():
    with pytest.raises(InputError, match=r"species_regex=|species_field="):
        mulrf_supertree(with_copies(".main", ".0"))


def named(label_of, n_families=30):
    return forest(lambda n, rng: [label_of(b, n, rng.randrange(10**6)) for b in BIRDS], n_families)


@pytest.mark.parametrize(
    "genes",
    [
        pytest.param(named(lambda b, n, gene: f"{b}@{gene}"), id="at"),
        pytest.param(named(lambda b, n, gene: f"{b}@{len(b)}{n % 2}", 4), id="at, recurring"),
        pytest.param(named(lambda b, n, gene: f"{b}..{gene}" if gene % 2 else b), id="two dots"),
        pytest.param(named(lambda b, n, gene: f"L{n // 4}_exon_{gene}_{b}"), id="locus first"),
        pytest.param(named(lambda b, n, gene: f"{b}_chr{gene % 5}_{gene}"), id="chromosomes"),
        pytest.param(
            named(
                lambda b, n, gene: f"wren.v1.{gene % 7}g{gene}" if b == "wren" else f"{b}_{gene}"
            ),
            id="two kinds of name",
        ),
    ],
)
def test_advice_is_tried_before_it_is_given(genes, write, mulrf):
    path = write("genes.nwk", genes)
    said = mulrf("check", path)[2]
    option = re.search(r"(--species-\w+ .*?) \(species_.*? gives (\d+) species \('crane', ", said)
    assert option[2] == "6" and "; or --" not in said
    assert "species                    6" in mulrf("check", path, *shlex.split(option[1]))[1]


def test_two_plausible_rules_are_both_given(write, mulrf):
    genomes = [
        "Nostoc_sp_A1",
        "Nostoc_sp_B2",
        "Vibrio_rosea_C3",
        "Bacillus_alba_D4",
        "Rosa_alba_E5",
    ]
    genes = forest(lambda n, rng: [f"{genome}_WP{rng.randrange(10**6)}" for genome in genomes])
    said = mulrf("check", write("genes.nwk", genes))[2]
    assert re.search("field 1-3 .* gives 5 species.*; or .*field 1-2 .* gives 4 species", said)


@pytest.mark.parametrize(
    "label_of",
    [
        lambda b, n, gene: f"locus{n}_{gene}",
        lambda b, n, gene: f"{b if b != 'wren' else 'W' + 'ABCDEFGH'[gene % 8]}{gene}",
    ],
    ids=["no species in the label", "chromosomes for one species"],
)
def test_a_map_is_asked_for_if_no_rule_is_plausible(label_of):
    with pytest.raises(InputError, match=r"with species=, for no simple rule"):
        mulrf_supertree(named(label_of, 60))


@pytest.mark.parametrize("mark", ["{FG}", "{test}", " #1", "#1", " $2", " #0.1234"])
@pytest.mark.parametrize(
    ("suffix", "options"),
    [("", {}), ("", {"species": {b: b for b in BIRDS}}), ("_x", {"species_regex": "(.+)_x$"})],
)
def test_branch_marks_make_no_species(mark, suffix, options):
    genes = named(lambda b, n, gene: b + suffix + mark * (b == "wren" and n % 2))
    assert mulrf_supertree(genes, **options).species == sorted(BIRDS)


def test_branch_marks_are_told_of_and_can_be_kept():
    genes = "((a{FG},b),(c,d));"
    with pytest.warns(InputWarning, match="branch marks.*'a{FG}'"):
        assert mulrf_supertree(genes).species == list("abcd")
    assert mulrf_supertree(genes, species_regex=".+").species[0] == "a{FG}"
    assert mulrf_score(genes, genes) == 0


def test_repeated_families_are_told_of_with_a_remedy_that_works():
    families = named(lambda b, n, gene: f"{b}_{gene}", 4).splitlines()
    options = {"species_field": 1}
    with pytest.warns(InputWarning, match="8 trees have the same genes.*only 4 families.*per_file"):
        mulrf_supertree("".join(families * 3), **options)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mulrf_supertree([family * 3 for family in families], family_per_file=True, **options)
        # Copy numbers recur in all families, and name no gene.
        mulrf_supertree(with_copies("_1", "_2", "_3", alone="_1"), **options)
