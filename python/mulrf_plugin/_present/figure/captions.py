"""The numbers that belong to each branch."""

from __future__ import annotations

from ..._assess.assessment import Record
from .. import branches
from . import looks
from .words import Caption, Typesetter, symbol

LEAST_DUPLICATION_SHARE = 0.05


class Captions:
    def __init__(self, record: Record, marks: set[str], setter: Typesetter) -> None:
        self._record, self._marks, self._setter = record, marks, setter
        self.supports = branches.supports(record) if marks & {"support", "weak"} else []

    def support(self, node: int, size: float) -> Caption:
        tree = self._record.tree
        if "support" not in self._marks:
            return []
        text = branches.printed_support(self.supports[node], tree.labelled_with)
        text = tree.node_names[node] if tree.labelled_with == "node" else text
        return [self._setter.words(text, size)] if text else []

    def is_weak(self, node: int) -> bool:
        value = self.supports[node] if "weak" in self._marks else None
        return value is not None and value < branches.sure_support(self._record.tree.labelled_with)

    def changes(self, node: int, size: float) -> Caption:
        """The branch's genes gained and lost, or its share of duplications as a diamond of that area."""
        record, caption, words = self._record, Caption(), self._setter.words
        if record.history and "history" in self._marks:
            gains, doubled, received, losses, _, genes = record.history.by_node[node]
            if not node:
                return [words(f"{genes:,}", size)]
            caption += [words(f"+{gains + doubled + received:,}", size, looks.GAINED)]
            caption += [words(f"\u2212{losses:,}", size, looks.LOST)]
        if record.duplications and "duplications" in self._marks:
            share = record.duplications.by_node[node].share or 0
            if share >= LEAST_DUPLICATION_SHARE:
                caption += [
                    symbol(looks.DIAMOND, markersize=looks.DIAMOND["markersize"] * share**0.5)
                ]
                caption += [words(f"{share:.0%}", size, looks.GAINED)]
        return caption
