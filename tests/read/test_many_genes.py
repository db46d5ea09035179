"""With many genes, the core finds the species. It must agree with Python, which reads a few one by one."""

import random
import re
import warnings
from itertools import count

import pytest

from cases import newick
from histories import species_tree
from mulrf_plugin import InputError, mulrf_supertree
from mulrf_plugin._options import Options
from mulrf_plugin._plan import plan_run
from mulrf_plugin._read import assignment, dataset
from mulrf_plugin._read.species_labels import maps
from mulrf_plugin._read.species_labels.core_rules import MANY_LABELS, core_rule

SPECIES = ["Zea", "Oryza", "Musa", "Vitis", "Malus", "Beta", "Picea", "Pinus", "Ginkgo", "Taxus"]


def families(label, n_trees=300):
    """Trees of the ten species, and each leaf's label with its species."""
    rng, numbers, genes = random.Random(0), count(1), {}

    def leaf(found):
        species = SPECIES[int(found[1])]
        genes[name := label(species, next(numbers))] = species
        return name

    shapes = [newick(species_tree(len(SPECIES), rng)).rstrip(";") for _ in range(3)]
    trees = [re.sub(r"s(\d+)", leaf, rng.choice(shapes)) + ";\n" for _ in range(n_trees)]
    assert len(genes) > MANY_LABELS
    return "".join(trees), genes


def outcome(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = mulrf_supertree(path, **options)
        except InputError as error:
            return str(error)
    groups = [group.newick for group in result.orthologs] if options.get("orthologs") else None
    return result.to_dict(), result.genes, groups, [str(warning.message) for warning in caught]


@pytest.fixture
def both_ways(monkeypatch):
    def run(path, **options):
        in_core = outcome(path, **options)
        with monkeypatch.context() as patch:
            patch.setattr(assignment.Assignment, "_has_many_labels", lambda _: False)
            patch.setattr(dataset, "core_rule", lambda _: None)
            assert in_core == outcome(path, **options)
        return in_core if isinstance(in_core, str) else in_core[0]["species"]

    return run


@pytest.mark.parametrize(
    ("label", "options"),
    [
        ("{0}_XP_{1}.1", {"species_field": 1}),
        ("{0}_XP_{1}.1", {"species_field": 1, "orthologs": True}),
        ("g{1}|x|{0}", {"species_field": "last", "separator": "|"}),
        ("g{1}--{0}--x", {"species_field": 2, "separator": "--"}),
        ("'{0} gene {1}'", {"species_field": 1}),
        ("{0}_gène{1}", {"species_field": 1}),
        ("{0}{1}", {"species_regex": r"^\D+"}),
        ("g{1}.{0}.x", {"species_regex": r"(g\d+)\.(?P<species>\w+)"}),
        ("g{1}.{0}.x", {"species_regex": r"(?<=\.)[A-Z]\w+(?=\.)"}),
        ("{0}_{1}", {"species": lambda label: label.split("_")[0]}),
        ("g{1}[&&NHX:S={0}]", {}),
    ],
)
def test_rules(write, both_ways, label, options):
    text, _ = families(label.format)
    assert sorted(both_ways(write("genes.nwk", text), **options)) == sorted(SPECIES)


def test_excluded_species_leave_the_ortholog_groups(write, both_ways):
    path = write("genes.nwk", families("{0}_{1}".format)[0])
    assert len(both_ways(path, species_field=1, exclude=["Zea"], orthologs=True)) == 9


def test_the_leaf_that_a_rule_misses_is_named(write, both_ways):
    text = families("g{1}_{0}".format)[0] + "(g1_Zea,stray,(g2_Musa,g3_Beta));"
    message = both_ways(write("genes.nwk", text), species_field=2)
    assert "1 leaf has no species" in message and "'stray'" in message and "tree 301" in message


def _of(genes, species):
    return [gene for gene, owner in genes.items() if owner == species]


def _orthogroups(genes):
    columns = [_of(genes, species) for species in SPECIES]
    rows = ([", ".join(column[k : k + 3]) for column in columns] for k in range(0, 300, 3))
    lines = [["Orthogroup", *SPECIES], *([f"OG{n}", *row] for n, row in enumerate(rows))]
    return "".join("\t".join(line) + "\n" for line in lines)


def _lines(line, header=""):
    return lambda genes: (
        header + "".join(line.format(*pair, n) for n, pair in enumerate(genes.items()))
    )


FORMS = {
    "two columns": _lines("{0}\t{1}\n"),
    "swapped, from Windows": _lines("{1} {0}\r\n"),
    "from R": _lines('"{2}","{0}","{1}"\n', '"","gene","species"\n'),
    "wide": _lines("{0},{2},{1}\n", "gene,length,species\n"),
    "lists": lambda genes: "".join(f"{s}:{','.join(_of(genes, s))}\n" for s in SPECIES),
    "counted lists": lambda genes: "".join(f"{s} 300 {' '.join(_of(genes, s))}\n" for s in SPECIES),
    "orthogroups": _orthogroups,
    "prefixes": lambda _: "".join(f"{s[::-1]}*\t{s}\n" for s in SPECIES),
}


def _gene(species, number):
    return f"{species[::-1]}.{number}"


@pytest.mark.parametrize("form", FORMS)
def test_maps(write, both_ways, form):
    text, genes = families(_gene)
    species = both_ways(write("genes.nwk", text), species=write("map.txt", FORMS[form](genes)))
    assert sorted(species) == sorted(SPECIES)


@pytest.mark.parametrize("form", ["two columns", "lists", "orthogroups"])
def test_python_reads_only_an_excerpt_of_a_large_map(write, monkeypatch, form):
    text, genes = families(_gene)
    sizes, build = [], maps.SpeciesMap.__init__

    def counted(self, pairs):
        build(self, pairs)
        sizes.append(len(self.pairs))

    monkeypatch.setattr(maps.SpeciesMap, "__init__", counted)
    mulrf_supertree(write("genes.nwk", text), species=write("map.txt", FORMS[form](genes)))
    assert 0 < max(sizes) < len(genes) / 10


@pytest.mark.parametrize(
    ("instead", "options", "expected"),
    [
        ("{0}\t{1}\n{0}\tOther\n", {}, "mapped to two species"),
        ("{0}x\t{1}\n", {}, "1501x'"),
        ("{0}\tNA\n", {}, "the map gives it 'NA'"),
        ("", {"partial_map": True}, "Zea"),
        ("{0}\t{1}\n{0}\t{1}\n", {}, "Zea"),
        ("{0}\tOther  # moved\n", {}, "Other"),
    ],
)
def test_one_odd_line_in_a_large_map(write, both_ways, instead, options, expected):
    text, genes = families(_gene)
    lines = FORMS["two columns"](genes).splitlines(keepends=True)
    lines[1500] = instead.format(*lines[1500].split())
    table = write("map.txt", "".join(lines))
    assert expected in both_ways(write("genes.nwk", text), species=table, **options)


def test_random_patterns_mean_what_they_mean_to_python(write, both_ways):
    rng, n_in_core = random.Random(1), 0
    path = write("genes.nwk", families(lambda s, n: f"{s}-{n % 7}_x{n}.{s[:2]}", 201)[0])
    atoms = [
        "[A-Z]",
        "[a-z]",
        r"\w",
        r"\d",
        r"\D",
        "[^_]",
        "[^-]",
        ".",
        "-",
        "_",
        r"\.",
        "(?:a[a-z]?)",
    ]
    repeats = ["", "", "+", "*", "?", "+?", "{1,2}"]
    for _ in range(30):
        pieces = [rng.choice(atoms) + rng.choice(repeats) for _ in range(3)]
        pattern = rng.choice(["^({}{}){}", "{}({}){}", "({}|{}){}$", "{}{}|{}"]).format(*pieces)
        n_in_core += (
            core_rule(plan_run(Options(species_regex=pattern), "score").reading.labels) is not None
        )
        both_ways(path, species_regex=pattern)
    assert n_in_core > 15


def test_more_genes_than_there_can_be_species_are_refused_with_a_rule_that_works(write):
    path = write("genes.nwk", families("{0}_XP{1}".format, 11_000)[0])
    with pytest.raises(InputError, match="species_field='1'"):
        mulrf_supertree(path)
    with pytest.raises(InputError, match=r"110,000 leaves have no species by field 3.*tree 1\b"):
        mulrf_supertree(path, species_field=3)
