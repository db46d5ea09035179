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
        own = (suffixes if rng.random() < 0.3 else [alone] for _ in BIRDS)
        return [bird + end for bird, ends in zip(BIRDS, own, strict=True) for end in ends]

    return forest(leaves_of)


def follow_the_advice(mulrf, path, message):
    """The species that the option named in `message` gives, whose number it must have foretold."""
    option = re.search(
        r"--species-(?:field \S+(?: --separator '.')?|regex '(?!\.\+')[^']+')", message
    )
    status, tree, said = mulrf("infer", path, *shlex.split(option[0]))
    assert status == 0 and "warning" not in said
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
    for path in paths:
        status, _, said = mulrf("check", path)
        assert status == 0 and not re.search("gene names|count as|is nearly", said), path


def test_a_refusal_is_an_input_error():
    with pytest.raises(InputError, match=r"species_regex=|species_field="):
        mulrf_supertree(with_copies(".main", ".0"))
