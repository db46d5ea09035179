"""What phyloXML's elements mean, whether we parse them or Biopython has."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .flat import FlatTree, Keep, first

TAXONOMY_FIELDS = ("code", "scientific_name", "id")
# A tag that holds all three fields, until those of all the trees are known and one can be chosen.
_JOINT = "\x1f"
# The types of confidence that are supports, the best first, and those known to be something else.
_SUPPORTS = (
    "boot|^bs$",
    "poster|prob|bayes|^pp$",
    "sh|lrt|support|jack|local",
    "^(unknown|confidence|)$",
)
_NO_SUPPORT = "dup|speciation|length|likelihood"


class Clade(NamedTuple):
    name: str | None
    length: float | None
    confidences: list[tuple[str | None, float | str | None]]
    """Each with its type."""
    taxonomy: tuple[str | None, ...]
    """Its `TAXONOMY_FIELDS`."""
    sequence_name: str | None


def _rank(kind: str | None) -> int | None:
    kind = (kind or "").lower()
    if re.search(_NO_SUPPORT, kind):
        return None
    return next((rank for rank, known in enumerate(_SUPPORTS) if re.search(known, kind)), None)


def _with_supports(flat: FlatTree, clades: Sequence[Clade]) -> FlatTree:
    """One type for the whole tree, since two types may be on two scales."""
    kinds = {kind or "" for clade in clades for kind, _ in clade.confidences}
    usable = sorted((rank, kind) for kind in kinds if (rank := _rank(kind)) is not None)
    if not usable:
        odd = sorted(kind for kind in kinds if not re.search(_NO_SUPPORT, kind.lower()))
        unread = (
            f"confidences of type {odd[0]!r} were ignored; if they are supports, call them bootstrap"
            if odd
            else None
        )
        return flat._replace(unread=unread)
    supports: list[float | None] = []
    for clade in clades:
        value = first(value for kind, value in clade.confidences if (kind or "") == usable[0][1])
        try:
            supports.append(None if value is None else float(value))
        except ValueError:
            supports.append(None)
            flat = flat._replace(unread=f"the support {value!r} is not a number and was ignored")
    return flat._replace(supports=supports)


def flatten_clades(parents: list[int], clades: Sequence[Clade], tag: str, keep: Keep) -> FlatTree:
    flat = _with_supports(FlatTree(parents, [clade.name for clade in clades]), clades)
    leaves = [node for node in range(len(parents)) if flat.is_leaf(node)]
    tags: list[str | None] = [None] * len(parents)
    joined = [_JOINT.join(field or "" for field in clades[node].taxonomy) for node in leaves]
    for node, fields, species in zip(leaves, joined, with_one_field(joined), strict=True):
        if tag in TAXONOMY_FIELDS:
            tags[node] = species = clades[node].taxonomy[TAXONOMY_FIELDS.index(tag)]
        elif tag == "S" and species:
            tags[node] = fields
        flat.names[node] = flat.names[node] or clades[node].sequence_name or species
    lengths = None if keep == "supports" else [clade.length for clade in clades]
    return flat._replace(tags=tags, lengths=lengths)


def with_one_field(tags: Sequence[str | None]) -> list[str | None]:
    """The tags with each taxonomy replaced by one name, so that no species goes by two."""
    rows = {tag: tag.split(_JOINT) for tag in set(tags) if tag and _JOINT in tag}
    if not rows:
        return list(tags)
    given = [row for row in rows.values() if any(row)]
    columns = sorted(range(len(TAXONOMY_FIELDS)), key=lambda at: not all(row[at] for row in given))
    # Where no field is complete, a leaf that has two fields links them for those that have one.
    linked: dict[tuple[int, str], str] = {}
    for row in sorted(given, key=lambda row: [(not row[at], row[at]) for at in columns]):
        fields = [(at, row[at]) for at in columns if row[at]]
        name = (
            fields[0][1]
            if fields[0][0] == columns[0]
            else first(map(linked.get, fields)) or fields[0][1]
        )
        for field in fields:
            linked.setdefault(field, name)
    names = {tag: first(linked.get((at, row[at])) for at in columns) for tag, row in rows.items()}
    return [names.get(tag, tag) if tag else None for tag in tags]
