"""What the page's script is told of the families' history."""

from collections import Counter, defaultdict
from typing import Any

from ..._assess.assessment import Record

# Over all the branches and kinds, and for one.
_MOST_LISTED, _MOST_FOR_ONE = 20_000, 100


def history_data(record: Record) -> dict[str, Any] | None:
    """For each node its totals, and for each kind of event the families with most."""
    if not (history := record.history) or history.are_single_copy:
        return None
    by_event: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for family, words in enumerate(history.events):
        for event, count in Counter(word.partition("<")[0] for word in words.split()).items():
            by_event[event].append((-count, family))
    most = min(max(_MOST_LISTED // max(len(by_event), 1), 2), _MOST_FOR_ONE)

    def behind(event: str) -> tuple[int, list[tuple[str, int]]]:
        leading = sorted(by_event.get(event, ()))
        return len(leading), [
            (history.families[family], -count) for count, family in leading[:most]
        ]

    nodes = range(len(history.by_node))
    return {
        "totals": history.by_node,
        "families": [[behind(f"{kind}{node}") for kind in "GDTL"] for node in nodes],
    }
