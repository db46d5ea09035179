"""phyloXML through Biopython, and NeXML through DendroPy."""

from __future__ import annotations

import io
import re
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

_STACK_PER_LEVEL = 2048


def _phyloxml(text: str) -> list[Any]:
    from Bio.Phylo import PhyloXMLIO

    return list(PhyloXMLIO.parse(io.StringIO(text)))


def _nexml(text: str) -> list[Any]:
    import dendropy

    # DendroPy writes letters beyond ASCII as JSON escapes, and does not read them back.
    text = re.sub(r"\\u(?!00[0-7]|d[89a-f])([0-9a-f]{4})", r"&#x\1;", text)
    data = dendropy.DataSet.get(data=text, schema="nexml", case_sensitive_taxon_labels=True)
    return [tree for trees in data.tree_lists for tree in trees]


def _with_deep_stack(read: Callable[[str], list[Any]], text: str) -> list[Any]:
    """Both libraries recurse once or more for each level of a tree."""
    levels, limit = text.count("<"), sys.getrecursionlimit()
    size = threading.stack_size((16 + min(levels * _STACK_PER_LEVEL >> 20, 2000)) << 20)
    sys.setrecursionlimit(limit + 2 * levels)
    try:
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(read, text).result()
    finally:
        sys.setrecursionlimit(limit)
        threading.stack_size(size)


def read_xml(text: str) -> tuple[str, list[Any]] | None:
    """The library and its trees, or None for other XML. Raises ValueError if it is malformed."""
    root = re.search(r"<(?:\w+:)?(phyloxml|nexml)[\s>]", text)
    if not root:
        return None
    library, read = ("biopython", _phyloxml) if root[1] == "phyloxml" else ("dendropy", _nexml)
    try:
        try:
            return library, read(text.lstrip())
        except RecursionError:
            return library, _with_deep_stack(read, text.lstrip())
    except Exception as error:  # The libraries raise nearly any type for a malformed document.
        cause = str(error) or type(error).__name__
        raise ValueError(f"malformed {root[1]} ({cause}); export it again, or as Newick") from error
