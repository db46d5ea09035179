"""How the tree was found, and its score."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.scores import Search
from ..tables import format_number
from .part import Part


class SearchPart(Part[Search]):
    works: ClassVar = {
        "Chaudhary et al. 2013": "Inferring species trees from incongruent multi-copy gene trees using "
        "the Robinson-Foulds distance. Algorithms for Molecular Biology 8:28.",
        "Willson et al. 2022": "DISCO: species tree inference using multicopy gene family tree "
        "decomposition. Systematic Biology 71:610-629.",
    }

    @staticmethod
    def found_in(record: Record) -> Search:
        return record.search

    def json(self) -> dict[str, Any]:
        keys = ("score", "objective", "gene_scores", "proven", "timed_out")
        return {key: getattr(self.found, key) for key in keys}

    def proof(self) -> str:
        if self.found.proven:
            return " (proven optimal)"
        if self.found.is_refined:
            return " (weak branches settled by quartets, so a lower score may exist)"
        return "" if self.found.route == "given" else " (best found; not proven optimal)"

    def found_lines(self) -> Iterator[str]:
        """The score of a tree that the votes chose tells nothing, and is left to the JSON."""
        search, has_branches = self.found, len(self.tree.species) >= 4
        line = f"MulRF score {format_number(search.score)}"
        is_told_in_full = self.record.run.is_of_an_earlier_release
        if search.objective_differs and is_told_in_full:
            line += (
                f"; objective {format_number(search.objective)}, the score as the search counted it"
            )
        elif search.objective_differs and search.proven and has_branches:
            line += "; with the options given, no tree is better"
        if search.proven or not search.is_refined or is_told_in_full:
            yield line + (self.proof() if has_branches else "")

    def check_lines(self) -> list[str]:
        return self.found.advice

    def _route(self) -> str:
        search, read = self.found, self.record.gene_trees
        departs = search.cuts_families or search.weighs_splits or read.min_support
        adapted = "adapted from " if departs or read.are_samples or read.individuals else ""
        distance = (
            f"Robinson-Foulds distance to multi-copy gene trees ({adapted}Chaudhary et al. 2013)"
        )
        start = ", from a given start tree" if search.from_start else ""
        return {
            "given": f"The tree was scored by its {distance}.",
            "paths": "The tree was built by neighbour joining on the mean paths between species, and scored "
            f"by its {distance}.",
            "search": f"The tree was found by a heuristic search for the least {distance}{start}.",
            "exact": f"The tree was found by an exact search for the least {distance}.",
            "unknown": f"The tree was scored by its {distance}.",
        }[search.route]

    def methods(self) -> Iterator[str]:
        search = self.found
        if search.cuts_families:
            yield (
                "Families were cut at their duplications into single-copy subtrees (adapted from "
                "Willson et al. 2022)."
            )
        if search.weighs_splits:
            yield "Splits were weighted by their support."
        if len(self.tree.species) < 4:
            return
        yield self._route()
        if search.is_constrained:
            yield "The search was constrained."
        if search.is_refined:
            yield "Its branches were then rearranged by the votes of weighted quartets."
        if search.n_searches > 1 and search.route != "exact":
            yield f"The best of {search.n_searches:,} such runs was kept."
        if search.timed_out:
            yield "A time limit ended the run early."
