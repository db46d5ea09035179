"""The quartet votes and the posteriors. Their columns are in the branch table."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.quartets import Votes
from .part import Part


class VotesPart(Part[Votes]):
    works: ClassVar = {
        "Zhang and Mirarab 2022": "Weighting by gene tree uncertainty improves accuracy of quartet-based "
        "species trees. Molecular Biology and Evolution 39:msac215.",
        "Sayyari and Mirarab 2016": "Fast coalescent-based computation of local branch support from "
        "quartet frequencies. Molecular Biology and Evolution 33:1654-1668.",
    }

    @staticmethod
    def found_in(record: Record) -> Votes | None:
        return record.votes

    def json(self) -> dict[str, Any]:
        return {"quartet_score": self.found.score}

    def support_lines(self) -> Iterator[str]:
        if (score := self.found.score) is not None:
            yield f"{score:.0%} of the families' quartets around the branches agree with the tree"

    def methods(self) -> Iterator[str]:
        if not (any(self.found.by_node) or self.found.collapsed_below):
            return
        weights = " and ".join(self.record.gene_trees.quartets_weighted_by)
        weighted = (
            f", and are weighted by the gene trees' {weights} (adapted from Zhang and Mirarab 2022)"
        )
        yield (
            "Quartet votes (q1, q2 and q3) come from the species nearest to each branch"
            f"{weighted if weights else ''}."
        )
        has_frequencies = self.found.gene_scores is not None
        yield (
            "Local posterior probabilities were computed from those votes (adapted from Sayyari and "
            f"Mirarab 2016){', allowing for error that the gene trees share' if has_frequencies else ''}."
        )
        if has_frequencies and weights:
            yield "The frequencies f1, f2 and f3 and the quartet score count quartets without those weights."
        if self.found.collapsed_below:
            yield f"Branches with a posterior below {self.found.collapsed_below:g} were collapsed."
