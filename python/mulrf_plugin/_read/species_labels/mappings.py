"""Genes and their species from what Python users hold: mappings either way round, and data frames."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from ..._errors import InputError, some_of
from ..._trees.names import name_key
from .label_to_species import as_name

if TYPE_CHECKING:
    from .map_forms import Pair


def _is_table(source: object) -> bool:
    """A Series or a frame, of pandas or polars."""
    return hasattr(type(source), "to_frame") or hasattr(type(source), "columns")


def is_mapping(source: object) -> bool:
    return _is_table(source) or isinstance(getattr(source, "forward", source), Mapping)


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _name(value: object) -> str:
    return (as_name(value) or "").strip()


def _pairs(items: Iterable[tuple[object, Any]]) -> Iterator[Pair]:
    """A value is a gene's species, or a list of a species' samples."""
    for key, value in items:
        if _is_list(value):
            yield from ((_name(sample), _name(key)) for sample in value)
        else:
            yield _name(key), _name(value)


def _pairs_of_frame(frame: Any, leaf_keys: Callable[[], set[str]]) -> list[Pair]:
    """The genes are in whichever column has more of the leaves."""
    columns = [list(frame[name]) for name in frame.columns]
    if len(columns) == 1 and hasattr(frame, "index"):
        columns.insert(0, list(frame.index))
    if len(columns) != 2:
        raise InputError(
            f"a frame of species needs two columns, not {len(columns)} "
            f"({some_of(list(map(str, frame.columns)))}); give those of the genes and of the species"
        )
    ways = (list(_pairs(zip(*pair, strict=True))) for pair in (columns, columns[::-1]))
    return max(ways, key=lambda pairs: len(leaf_keys() & {name_key(gene) for gene, _ in pairs}))


def pairs_of(source: Any, leaf_keys: Callable[[], set[str]]) -> list[Pair]:
    if hasattr(type(source), "columns"):
        return _pairs_of_frame(source, leaf_keys)
    if not _is_table(source):
        return list(_pairs(getattr(source, "forward", source).items()))
    if not hasattr(source, "items"):
        raise InputError(
            "a Series without an index names no genes; give a frame of genes and species"
        )
    return list(_pairs(source.items()))
