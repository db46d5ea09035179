"""Which of the numbers on the gene trees' nodes are supports, and on which scale."""

from __future__ import annotations

from ..._errors import InputError, some_of, warn
from ..._spelling import option
from .collection import TreeCollection

SCALES = {"0-1": (1.0, False), "0-100": (100.0, False), "abayes": (1.0, True)}
"""For each that the user can name: full support, and whether no support is a third."""

_WHY_NOT = {
    "lengths": "repeat the branch lengths, as GeneRax's B= tag does",
    "node numbers": "count the nodes one by one",
    "zeros": "are all 0, a placeholder",
    "ones": "are all 1, a placeholder among other files' percentages",
}


def chosen_part(supports: str) -> int | None:
    """Of a label like `94.3/99`, from 0; None for the last."""
    return int(supports.removeprefix("part-")) - 1 if supports.startswith("part-") else None


def settle_supports(collection: TreeCollection, supports: str, tells: bool) -> None:
    """Drops the numbers that are no supports, by the user's word or else by the evidence."""
    if supports == "none":
        collection.forest.drop_supports(0, len(collection.locations))
    doubts = _drop_other_numbers(collection) if supports == "auto" else []
    remarks = [f"part {supports[5:]} of each label is taken as its support"]
    if chosen_part(supports) is None:
        remarks, doubts_of_parts = _on_parts(collection)
        doubts += doubts_of_parts
    if not tells:
        collection.withheld_warnings += doubts
        return
    collection.remarks += remarks
    for doubt in doubts:
        warn(doubt)


def _drop_other_numbers(collection: TreeCollection) -> list[str]:
    """Returns the warnings."""
    locations, dropped = collection.locations, dict[str, list[str]]()
    starts, ends = locations.file_starts, locations.file_ends()
    verdicts = collection.forest.judge_numbers(starts, ends)
    for start, end, verdict in zip(starts, ends, verdicts, strict=True):
        if verdict:
            collection.forest.drop_supports(start, end)
            dropped.setdefault(verdict, []).append(locations.sources[start])
    return [
        f"{some_of(list(dict.fromkeys(sources)), 3)}: the numbers on the nodes {_WHY_NOT[verdict]}, "
        "so they are not supports and were ignored; if they are supports, give their scale with "
        f"{option('supports', '0-1')} or {option('supports', '0-100')}"
        for verdict, sources in dropped.items()
    ]


def _on_parts(collection: TreeCollection) -> tuple[list[str], list[str]]:
    """The remarks and the warnings."""
    if not (labels := collection.forest.compound_labels()):
        return [], []
    counts = f"labels have {labels.n_parts} numbers between slashes, and the last is taken as the support"
    doubt = (
        f"{collection.locations[labels.tree]}: {counts}, but it may be a concordance factor, which "
        f"IQ-TREE puts after the bootstrap; choose with {option('supports', 'part-1')} to "
        f"part-{labels.n_parts}"
    )
    is_doubted = labels.may_be_concordance or labels.n_parts > 3
    return [f"{counts} ({option('supports')} chooses another)"], [doubt] if is_doubted else []


def refuse_beyond_scale(supports: str, lowest: float, highest: float) -> None:
    if supports in SCALES and not 0 <= lowest <= highest <= SCALES[supports][0]:
        raise InputError(
            f"internal labels reach {lowest if lowest < 0 else highest:g}, which is beyond "
            f"{option('supports', supports)}; give another scale, or {option('supports', 'none')}"
        )
