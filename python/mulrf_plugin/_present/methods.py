"""A paragraph for a paper's methods, and the works that it cites."""

from __future__ import annotations

from .._assess.assessment import Record
from .parts import parts_in


def methods(record: Record) -> str:
    return " ".join(sentence for part in parts_in(record) for sentence in part.methods())


def references(record: Record) -> list[str]:
    text = methods(record)
    works = (item for part in parts_in(record) for item in part.works.items())
    return [f"{cited}. {work}" for cited, work in works if cited in text]


def with_references(record: Record) -> str:
    return "\n\n".join([methods(record), *references(record)])
