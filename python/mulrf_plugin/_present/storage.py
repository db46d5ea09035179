"""A record as it is stored, in a pickle or in JSON. What any release stored must open in every later one.

No other module knows of the earlier formats.
"""

from __future__ import annotations

from math import inf
from typing import Any, get_type_hints

from .._assess.assessment import Record
from .._assess.event_rows import SYNTENY_COLUMNS
from .._assess.events import dated_doubling, dated_hybrid
from .._assess.evidence import Families
from .._assess.gene_table import GeneRow
from .._assess.quartets import p_polytomy, p_uneven
from .._assess.rows import SpeciesRow
from .._assess.species_tree import name_nodes
from .._errors import InputError
from .._spelling import either
from .built_ins import plain, restorer
from .layout import lay_out
from .parts.duplications import DuplicationsPart
from .parts.gene_trees import GeneTreesPart
from .parts.root import RootPart
from .parts.search import SearchPart
from .parts.supports import SupportsPart
from .parts.tree import TreePart
from .summary import summarize
from .tables import format_number

FORMAT = 5
State = dict[str, Any]

_EVENT_TABLES = ("hybrids", "gene_flow", "genome_duplications", "unresolved_signals")
_NEW_IN_FORMAT = {
    3: ["quartet_score", *(f"branches.{name}" for name in ("f1", "f2", "f3", "attraction"))],
    4: ["individuals", "gene_flow", "branches.p_polytomy", "branches.p_uneven"],
    5: [
        *(f"{table}.node" for table in ("branches", "duplications", "ages", *_EVENT_TABLES)),
        *(f"branches.{name}" for name in ("clade", "age", "age_low", "age_high")),
        *("calibrations", "hybrids.parent_nodes", "gene_flow.other_node"),
        *(f"genome_duplications.{name}" for name in SYNTENY_COLUMNS),
    ],
}


def stored(record: Record) -> State:
    parts = {name: part for name, part in record._asdict().items() if part is not None}
    families = parts.pop("families")
    tables = {"genes": families.gene_rows(), "species_table": families.species_rows()}
    return {"format": FORMAT, **plain({"record": parts, **tables})}


def _record_of(state: State) -> Record:
    hints = get_type_hints(Record)
    parts = {name: restorer(hints[name])(part) for name, part in state["record"].items()}
    genes = restorer(list[GeneRow])(state["genes"])
    species = restorer(list[SpeciesRow])(state["species_table"])
    return Record(**parts, families=Families(lambda: genes, lambda: species, None))


def restored(state: State) -> Record:
    if state["format"] > FORMAT:
        raise InputError("this result was stored by a newer mulrf-plugin; upgrade to open it")
    return _from_flat_record(state) if state["format"] < 5 else _record_of(state)


def stored_in_json(record: Record) -> State:
    """Without the settings, which the JSON has anyway."""
    return stored(record._replace(run=record.run._replace(settings={})))


def restored_from_json(data: object, where: str) -> Record:
    if not (isinstance(data, dict) and "newick" in data):
        raise InputError(f"{where} is no result; give the JSON that `infer` or `score` wrote")
    if "stored" not in data:
        raise InputError(
            f"{where} has no key 'stored', so it is from to_dict() or from a release before 0.5.0; run "
            f"the gene trees again, and keep the result with {either('--json FILE', 'write_json()')}"
        )
    try:
        record = restored(data["stored"])
        record = record._replace(run=record.run._replace(settings=data["settings"]))
        # These two read nearly all of it.
        summarize(record)
        lay_out(record.tree)
    except InputError:
        raise
    except (TypeError, ValueError, LookupError, AttributeError) as error:
        raise InputError(f"{where} is damaged ({error}); run the gene trees again") from None
    return record


def _names(given: object) -> list[str]:
    """Of a setting."""
    return list(map(str, given)) if isinstance(given, list) else [str(given)] if given else []


def _first_parts(old: State, version: int) -> State:
    """What was done had to be told from the settings, as far as it can be."""
    settings, remarks = old["settings"], " ".join(old.get("remarks", ()))
    has_scale, is_refined = bool(old["support_scale"]), bool(settings.get("refine"))
    route = "exact" if old["proven"] else "unknown" if is_refined and version == 4 else "search"
    return {
        "run": {
            "version": old["version"],
            "settings": settings,
            "named_settings": f"preset {settings.get('preset', 'paper')}, seed {settings['seed']}",
            "warnings": old.get("warnings", []),
            "advises_flags": old.get("advises_flags", True),
            "lacks": [key for new, keys in _NEW_IN_FORMAT.items() if new > version for key in keys],
        },
        "tree": {
            **{name: old[name] for name in ("species", "parents", "labels", "rooted")},
            "node_names": name_nodes(old["species"], old["labels"]),
            "labelled_with": settings.get("label")
            or ("bootstrap" if old["n_replicates"] else "concordance"),
            "lengths": old.get("lengths"),
            "wants_lengths": bool(settings.get("lengths")),
        },
        "gene_trees": {
            **{
                name: old[name]
                for name in ("n_species", "n_leaves", "species_from", "support_scale")
            },
            "n_trees": len(old["gene_scores"]),
            "individuals": bool(old.get("individuals")),
            "remarks": [*old["notes"], *old.get("remarks", ())],
            "excluded": _names(settings.get("exclude")),
            "are_samples": bool(settings.get("family_per_file")),
            "are_weighted": bool(settings.get("weights")),
            "min_support": settings.get("min_support") if has_scale else None,
            "quartets_weighted_by": [
                name
                for name, told in (("supports", "supports ("), ("branch lengths", "branch lengths"))
                if told in remarks.partition("quartets are weighted")[2]
            ],
        },
        "search": {
            **{
                name: old[name]
                for name in ("score", "gene_scores", "objective", "proven", "timed_out")
            },
            "objective_differs": bool(old["notes"] or old["n_collapsed"]),
            "route": route if "searches" in settings else "given",
            "n_searches": settings.get("searches", 0),
            "from_start": bool(settings.get("start")),
            "is_constrained": bool(settings.get("constraints")),
            "is_refined": is_refined,
            "cuts_families": bool(settings.get("decompose")),
            "weighs_splits": has_scale and bool(settings.get("support_weighting")),
            "advice": old.get("advice", []),
        },
        "supports": {
            **{name: old[name] for name in ("n_replicates", "n_without_margin", "n_collapsed")},
            "by_node": old["supports"],
            "collapses_without_margin": bool(old["n_collapsed"] and settings.get("collapse")),
        },
    }


def _with_tests(quartets: tuple[Any, ...] | None) -> tuple[Any, ...] | None:
    """Format 2 had no frequencies, and formats 3 and 4 tested them when they were shown."""
    if not (quartets and quartets[4:] and (frequencies := quartets[4])):
        return quartets
    return (*(*quartets, None)[:7], p_polytomy(frequencies), p_uneven(frequencies))


def _optional_parts(old: State, genes: list[GeneRow]) -> State:
    settings, parts = old["settings"], State()
    if old.get("quartets") is not None:
        is_charted = settings.get("quartets", settings.get("preset") == "accurate")
        parts["votes"] = {
            "by_node": list(map(_with_tests, old["quartets"])),
            "score": old.get("quartet_score"),
            "gene_scores": old.get("gene_quartet_scores"),
            "are_charted": bool(is_charted) or settings.get("label") == "posterior",
            "collapsed_below": settings.get("collapse_below") if old["n_collapsed"] else None,
        }
    if old["rooted"]:
        parts["root"] = {
            "placed_by": "outgroup"
            if settings.get("outgroup")
            else settings.get("root") or "given",
            "support": old.get("root_support"),
            "outgroup": _names(settings.get("outgroup")),
            "uses_clock": bool(
                old.get("lengths") or old.get("ages") or not settings.get("lengths")
            ),
            "uses_duplications": any(gene.leaves > gene.species for gene in genes),
        }
    if counted := old.get("duplications"):
        parts["duplications"] = (counted, bool(settings.get("duplications")))
    if old.get("ages"):
        by_node, calibrations = old["ages"]
        bounds = [
            (n, least or None, None if most == inf else most) for n, least, most in calibrations
        ]
        parts["ages"] = (by_node, bounds)
    if old.get("events"):
        hybrids, doublings, parts["signals"], least_share, flow, ages = (
            *old["events"],
            None,
            None,
        )[:6]
        if hybrids is not None:
            parts["hybrids"] = (hybrids, flow, least_share, False)
        if doublings is not None:
            parts["doublings"] = (
                doublings,
                ages or [],
                any(edge[0] for edge in counted or ()),
                False,
            )
    return parts | {"gene_counts": old.get("gene_counts")}


def _plain_summary(record: Record) -> str:
    """As formats 1 and 2 showed it."""
    search, root_support = record.search, RootPart.of(record).support
    score = f"MulRF score {format_number(search.score)}"
    score += f"; objective {format_number(search.objective)}" if search.objective_differs else ""
    rooting = "rooted" if record.tree.rooted else "unrooted"
    rooting += "" if root_support is None else f", with a root support of {root_support:.2f}"
    duplications = DuplicationsPart.if_in(record)
    lines = [
        *GeneTreesPart.of(record).read_lines(),
        score + SearchPart.of(record).proof(),
        SupportsPart.of(record).count_line(),
        f"the tree is {rooting}; {TreePart.of(record).units()}",
        *(duplications.found_lines() if duplications else ()),
    ]
    return "\n".join(lines)


def _from_flat_record(state: State) -> Record:
    """Formats 1 to 4 had one record of many fields, and each added some."""
    old = state["record"]
    # A result that a later release stored again has that one's format, and still lacks the fields.
    version = 4 if old.get("individuals") is not None else 3
    if state["format"] <= 2 or old.get("has_plain_summary"):
        version = 2
    genes = [GeneRow(*row) for row in state["genes"]]
    for gene, score in zip(genes, old.get("gene_quartet_scores") or (), strict=False):
        gene.quartet_score = score
    species = state.get("species_table", [])
    later = state.get("species_attributes") or [{}] * len(species)
    parts = _first_parts(old, version) | _optional_parts(old, genes)
    parts |= {name: state.get(name) for name in ("orthologs", "rooted_genes")}
    record = _record_of(
        {
            "record": parts,
            "genes": plain(genes),
            "species_table": [(*row, more) for row, more in zip(species, later, strict=True)],
        }
    )
    tree, ages, hybrids, doublings = record.tree, record.ages, record.hybrids, record.doublings
    if ages and hybrids:
        hybrids.rows[:] = [dated_hybrid(row, tree, ages) for row in hybrids.rows]
    if ages and doublings:
        doublings.rows[:] = [dated_doubling(row, tree, ages) for row in doublings.rows]
    if version == 2:
        record = record._replace(run=record.run._replace(kept_summary=_plain_summary(record)))
    return record
