"""A paragraph for a paper's methods, and the works that it cites."""

from __future__ import annotations

from ..._assess.record import Record
from ..._errors import counted

_WORKS = {
    "Chaudhary et al. 2013": "Inferring species trees from incongruent multi-copy gene trees using "
    "the Robinson-Foulds distance. Algorithms for Molecular Biology 8:28.",
    "Willson et al. 2022": "DISCO: species tree inference using multicopy gene family tree "
    "decomposition. Systematic Biology 71:610-629.",
    "Zhang and Mirarab 2022": "Weighting by gene tree uncertainty improves accuracy of quartet-based "
    "species trees. Molecular Biology and Evolution 39:msac215.",
    "Sayyari and Mirarab 2016": "Fast coalescent-based computation of local branch support from "
    "quartet frequencies. Molecular Biology and Evolution 33:1654-1668.",
    "Tabatabaee et al. 2025": "Species tree branch length estimation despite incomplete lineage "
    "sorting, duplication, and loss. Genome Biology and Evolution 17:evaf200.",
    "Mai and Mirarab 2021": "Log transformation improves dating of phylogenies. Molecular Biology and "
    "Evolution 38:1151-1167.",
    "Thorne et al. 1998": "Estimating the rate of evolution of the rate of molecular evolution. "
    "Molecular Biology and Evolution 15:1647-1657.",
    "Emms and Kelly 2017": "STRIDE: species tree root inference from gene duplication events. "
    "Molecular Biology and Evolution 34:3267-3278.",
}


def _names(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _root(record: Record) -> str:
    settings = record.settings
    support = "" if record.root_support is None else f" (root support {record.root_support:.2f})"
    if not record.rooted:
        return "The tree is unrooted."
    if settings.get("outgroup"):
        return f"The tree was rooted on {_names(settings['outgroup'])}."
    if settings.get("root") == "auto":
        return (
            "The root was placed by a loose molecular clock, the clades that duplications show "
            f"(adapted from Emms and Kelly 2017), and the counts of duplications and losses{support}."
        )
    if settings.get("root"):
        return f"The root was placed where it needs fewest duplications and losses{support}."
    return "The tree keeps the root that it was given with."


def methods(record: Record) -> str:
    settings, inferred = record.settings, "searches" in record.settings
    program = f"mulrf-plugin {record.version} ({record.named_settings})"
    trees = f"{counted(len(record.gene_scores), 'gene tree')} of {record.n_species:,} species"
    # A stored result may be from before shared error was allowed for.
    is_current = record.quartets is None or record.gene_quartet_scores is not None
    departs = record.notes or settings.get("refine") or settings.get("family_per_file")
    criterion = f"{'adapted from ' if departs else ''}Chaudhary et al. 2013"
    # Results from before format 4 began their votes at the search's tree.
    from_paths = settings.get("refine") and record.individuals is not None
    sentences = {
        f"The species tree was inferred from {trees} with {program}, by a search for the least "
        f"Robinson-Foulds distance to multi-copy gene trees ({criterion}).": inferred
        and not from_paths,
        f"The species tree was inferred from {trees} with {program}. It starts from neighbour joining "
        "on the mean paths between species, and where those are too few, from a search for the least "
        f"Robinson-Foulds distance to multi-copy gene trees ({criterion}).": from_paths,
        f"A given species tree was assessed against {trees} with {program}, by its Robinson-Foulds "
        f"distance to multi-copy gene trees ({criterion}).": not inferred,
        f"These species or samples were excluded: {_names(settings.get('exclude'))}.": settings.get(
            "exclude"
        ),
        "The trees of each file counted as samples of one family.": settings.get("family_per_file"),
        "A species' different labels were taken for individuals.": record.individuals,
        "The gene trees were weighted.": settings.get("weights"),
        f"Gene-tree branches with a support below {settings.get('min_support')} were "
        "collapsed.": settings.get("min_support") and record.support_scale,
        "Splits were weighted by their support.": settings.get("support_weighting")
        and record.support_scale,
        "Families were first cut at their duplications into subtrees (adapted from Willson "
        "et al. 2022).": settings.get("decompose"),
        "The search was constrained.": settings.get("constraints"),
        "The branches were then rearranged by the votes of weighted quartets.": settings.get(
            "refine"
        ),
        "Quartet votes (q1, q2 and q3) come from the species nearest to each branch, and are weighted by "
        "the supports and lengths of the gene trees, as far as those were used (adapted from Zhang and "
        "Mirarab 2022).": True,
        "Local posterior probabilities were computed from those votes (adapted from Sayyari and Mirarab "
        f"2016){', allowing for error that the gene trees share' if is_current else ''}.": True,
        "The frequencies f1, f2 and f3 and the quartet score count the same quartets without those "
        "weights.": record.gene_quartet_scores,
        f"Bootstrap support comes from {counted(record.n_replicates, 'resampling')} of the "
        "families.": record.n_replicates,
        "Branch lengths were estimated from the gene trees' own, corrected for incomplete lineage "
        "sorting and for each family's rate (adapted from CASTLES-Pro: "
        "Tabatabaee et al. 2025).": record.lengths,
        "Unsupported branches were collapsed.": record.n_collapsed and settings.get("collapse"),
        f"Branches with a posterior below {settings.get('collapse_below')} were "
        "collapsed.": settings.get("collapse_below"),
        _root(record): True,
        "Ages were fitted to the branch lengths under a relaxed clock with independent and inherited "
        "variation of the log rates (adapted from Mai and Mirarab 2021, and Thorne et al. 1998), with "
        f"{counted(len(record.ages.calibrations) if record.ages else 0, 'calibration')} "
        "as hard bounds.": record.ages,
        "Duplications whose copies share a species were mapped to the least clade that has all their "
        "species.": record.duplications,
        "Samples that seemed mislabelled or contaminated were left out of the tests for hybrids and genome "
        f"duplications: {_names([own.sample for own in record.suspects or ()])}.": record.events
        and record.suspects,
        "Each clade was tested for a second parent, by an excess of orthologous quartets that place its "
        "genes toward another lineage at successive nodes, with a Bonferroni correction for all clades "
        "and places.": record.events and record.events.hybrids is not None,
        "Genome duplications were inferred where more gene lineages were duplicated on a branch than "
        "its duration predicts, and too few of them twice or recently for single duplications.": record.events
        and record.events.doublings is not None,
        "An event was called only if it held in resamples of the families.": record.events
        and record.suspects is not None,
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)


def references(record: Record) -> list[str]:
    text = methods(record)
    return [f"{cited}. {work}" for cited, work in _WORKS.items() if cited in text]
