"""One line on how far a stage has come, and how long it has left."""

from __future__ import annotations

from .._progress import FILES

_BAR_WIDTH = 20
_UNITS = {
    "reading": "trees",
    FILES: "files",
    "searching": "rounds without gain",
    "searches": "searches",
    "testing": "clades",
    "bootstrap": "replicates",
}
_NAMES = {FILES: "reading", "searches": "searching", "testing": "testing for hybrids and doublings"}


def _duration(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 100 else f"{seconds / 60:,.0f} min"


class ProgressLine:
    """The time left is that of the present pass, at its pace since it was first seen."""

    def __init__(self, started: float) -> None:
        self._started, self._pass = started, ("", 0, 0)
        self._first_seen = (started, 0)

    def text(self, stage: str, done: int, total: int, pass_number: int, now: float) -> str:
        if (stage, total, pass_number) != self._pass or done < self._first_seen[1]:
            self._pass, self._first_seen = (stage, total, pass_number), (now, done)
        name, elapsed = _NAMES.get(stage, stage), now - self._started
        name += f", pass {pass_number}" if pass_number > 1 and stage not in _UNITS else ""
        if not total:
            bar = " " * (int(elapsed * 8) % (_BAR_WIDTH - 2)) + "###"
            return f"{name} [{bar:<{_BAR_WIDTH}}] {_duration(elapsed)} so far"
        done, (since, done_then) = min(done, total), self._first_seen
        bar, count = "#" * (_BAR_WIDTH * done // total), f"{done:,}/{total:,}"
        line = f"{name} [{bar:<{_BAR_WIDTH}}] {count} {_UNITS.get(stage, 'families')}"
        if done > done_then:
            line += f", {_duration((total - done) * (now - since) / (done - done_then))} left"
        return line
