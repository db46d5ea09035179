"""The figure's marks for second parents and genome duplications."""

from __future__ import annotations

from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch

from .._assess.record import Record
from .event_places import Places

Point = tuple[float, float]
AlongBranch = Callable[[int, float], Point]
"""The point at a share of the way along the branch above a node."""

_SECOND_PARENT, _DOUBLING = "#AA3377", "#F0C000"
_BOW = 0.3


def draw_events(axes: Axes, record: Record, along: AlongBranch) -> None:
    if not (events := record.events):
        return
    places = Places(record.shape, record.species)
    for place in map(places.reticulation, events.hybrids or ()):
        for donor in (place.donor, *place.further_donors):
            start, end = along(donor, 0.3), along(place.recipient, 0.3)
            # It bows toward the root, away from the names.
            bow = _BOW if end[1] > start[1] else -_BOW
            arrow = FancyArrowPatch(
                start,
                end,
                connectionstyle=f"arc3,rad={bow}",
                arrowstyle="-|>",
                mutation_scale=9,
                shrinkA=0,
                shrinkB=0,
                color=_SECOND_PARENT,
                linewidth=1.2,
                zorder=5,
                gid=f"second-parent-{place.recipient}-{donor}",
            )
            axes.add_patch(arrow)
    for node in (places.branch(doubling.species) for doubling in events.doublings or ()):
        x, y = along(node, 0.75)
        looks = {"edgecolors": "black", "linewidths": 0.5, "zorder": 6}
        axes.scatter(x, y, 130, _DOUBLING, marker="*", gid=f"doubling-{node}", **looks)  # type: ignore[arg-type]


def event_legend(record: Record) -> list[str]:
    events = record.events
    return [
        *(
            ["Curved arrows: from a second parent to a hybrid."]
            if events and events.hybrids
            else []
        ),
        *(["Stars: genome duplications."] if events and events.doublings else []),
    ]
