"""Fails if a stage of the Rust core uses a later one, or if sibling modules use each other."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

STAGES = ("control", "cpu", "trees", "read", "reduce", "search", "assess")
Module = tuple[str, ...]


def _used(module: Module, source: str) -> Iterator[Module]:
    """The paths that the code names through `crate::` or `super::`."""
    code = re.sub(r"//.*", "", source)
    for start, path, group in re.findall(
        r"\b(crate|(?:super::)*super)((?:::\w+)*)(::{[^;]*})?", code
    ):
        base = () if start == "crate" else module[: -start.count("super")]
        for last in re.findall(r"\w+", group) or [""]:
            yield (*base, *filter(None, [*path.split("::"), last]))


def faults(root: Path, stages: tuple[str, ...] = ()) -> Iterator[str]:
    files = {
        tuple(part for part in path.relative_to(root).with_suffix("").parts if part != "mod"): path
        for path in sorted(root.rglob("*.rs"))
        if path.name != "lib.rs"
    }
    uses: dict[Module, set[Module]] = {}
    for module, path in files.items():
        for used in filter(None, _used(module, path.read_text("utf-8"))):
            if stages and used[0] not in stages[: stages.index(module[0]) + 1]:
                yield f"{path} uses {'::'.join(used)}, which is in no earlier stage"
            for depth in range(1, min(len(module), len(used)) + 1):
                if module[:depth] != used[:depth]:
                    uses.setdefault(module[:depth], set()).add(used[:depth])
                    break
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        yield "modules in a circle: " + ", ".join("::".join(module) for module in error.args[1])


if __name__ == "__main__":
    rust = Path(__file__).parent
    found = [*faults(rust / "core" / "src", STAGES), *faults(rust / "bindings" / "src")]
    sys.exit("\n".join(found) or 0)
