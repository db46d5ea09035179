"""Inputs that ASTRAL-Pro3 takes and `mulrf` would refuse. A pipeline cannot mend them, so we warn."""

from __future__ import annotations

import io
import mmap
import os
import re

from ... import _core
from ..._errors import warn
from ..._read.sources.files import PathText, display_name
from ..._read.sources.walk import AS_WRITTEN, read_source
from ..._read.species_labels.maps import GeneFirstMap
from ..._trees.names import quoted
from ..._trees.shape import to_newick

# A word between a tree's semicolon and the end of its line.
_STRAY = re.compile(rb";([^\s()\[\]',:;]+)[ \t]*(?=[\r\n]|\Z)")


def _is_plain_file(path: str) -> bool:
    return os.path.isfile(path) and os.access(path, os.R_OK)


def gene_trees(path: str) -> object:
    """The file, or if words follow its trees, its text without them."""
    if not (_is_plain_file(path) and os.path.getsize(path)):
        return PathText(path)
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if not (content[:1] == b"(" and (stray := _STRAY.search(content))):
            return PathText(path)
        word = stray[1][:40].decode(errors="replace")
        warn(f"{display_name(path)}: text between the trees, such as {word!r}, was passed over")
        cleaned = io.BytesIO(_STRAY.sub(b";", content))
    cleaned.name = path
    return cleaned


def species_map(path: str | None) -> PathText | dict[str, str]:
    """With no map, or an empty one, each label is a species."""
    if not path or (_is_plain_file(path) and not os.path.getsize(path)):
        return {}
    return GeneFirstMap(path)


def first_guide(path: str) -> object:
    guides = read_source(PathText(path), _core.Workers(1), AS_WRITTEN)
    if len(guides.flat_trees) < 2 or guides.errors:
        return PathText(path)
    warn(f"{display_name(path)}: the search starts from the first guide tree, and uses no other")
    first = guides.flat_trees[0]
    names = [
        quoted(name or "") if first.is_leaf(node) else "" for node, name in enumerate(first.names)
    ]
    text = io.StringIO(to_newick(first.parents, names))
    text.name = path
    return text
