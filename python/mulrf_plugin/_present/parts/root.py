"""The root, or the lack of one."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.rooting import Root
from ..._spelling import either, option
from .part import Part


class RootPart(Part[Record]):
    works: ClassVar = {
        "Emms and Kelly 2017": "STRIDE: species tree root inference from gene duplication events. "
        "Molecular Biology and Evolution 34:3267-3278.",
    }

    @staticmethod
    def found_in(record: Record) -> Record:
        return record

    @property
    def support(self) -> float | None:
        return self.record.root.support if self.record.root else None

    def json(self) -> dict[str, Any]:
        return {} if self.support is None else {"root_support": self.support}

    def support_lines(self) -> Iterator[str]:
        if self.support is not None:
            yield f"the root has a support of {self.support:.2f}"

    def hint_lines(self) -> Iterator[str]:
        if not self.tree.rooted:
            doublings = ", and lets genome duplications be found" if self.record.hybrids else ""
            yield (
                f"{either('--outgroup NAME', 'outgroup=')} or {option('root', 'auto')} roots the "
                f"tree{doublings}"
            )

    def methods(self) -> Iterator[str]:
        yield _placing(self.record.root) if self.record.root else "The tree is unrooted."


def _placing(root: Root) -> str:
    support = "" if root.support is None else f" (root support {root.support:.2f})"
    if root.placed_by == "outgroup":
        return f"The tree was rooted on {', '.join(root.outgroup)}."
    if root.placed_by == "given":
        return "The tree keeps the root that it was given with."
    if root.placed_by == "dup-loss":
        return f"The root was placed where it needs fewest duplications and losses{support}."
    evidence = ["a loose molecular clock"] if root.uses_clock else []
    if root.uses_duplications:
        evidence.append(
            "the clades that duplications show (adapted from Emms and Kelly 2017) and the counts of "
            "duplications and losses"
        )
    if not evidence:
        return "The root is arbitrary, since the gene trees have no lengths or duplications to place it."
    return f"The root was placed by {', '.join(evidence)}{support}."
