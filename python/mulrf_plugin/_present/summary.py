"""The few lines that say how a run went."""

from __future__ import annotations

from .._assess.assessment import Record
from .._spelling import spelling
from .parts import parts_in


def _pointer_to(warnings: list[str]) -> list[str]:
    if len(warnings) > 1:
        return [f"read the {len(warnings):,} warnings"]
    return ["read the warning"] if warnings else []


def sections(record: Record) -> dict[str, list[str]]:
    """What was read, what was found, how sure it is, and what to look at next."""
    parts = list(parts_in(record))
    with spelling(record.run.advises_flags):
        return {
            "Read": [line for part in parts for line in part.read_lines()],
            "Found": [line for part in parts for line in part.found_lines()],
            "Support": [line for part in parts for line in part.support_lines()],
            "Next": [
                *_pointer_to(record.run.warnings),
                *(line for part in parts for line in part.check_lines()),
                *(line for part in parts for line in part.hint_lines()),
            ],
        }


def summarize(record: Record) -> str:
    return record.run.kept_summary or "\n".join(
        f"{'' if number else heading:<9}{line}"
        for heading, lines in sections(record).items()
        for number, line in enumerate(lines)
    )
