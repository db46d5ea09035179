"""Noticing several files, or several sampled trees, of one gene, which would all count."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Collection, Sequence

from ..._errors import counted, some_of, warn
from ..._spelling import option
from .collection import TreeCollection
from .files import PACKED, unpacked_name
from .tree_locations import TreeLocations

# What MrBayes and RAxML-NG add to a gene's name; other programs add one ending.
_ENDINGS = r"(\.run\d+)?\.t$|\.con\.tre$|\.raxml\.\w+$|\.[^.]*$"
_SAMPLE_ENDINGS = (".ufboot", ".boottrees", ".bootstraps", ".trprobs")
_SAMPLE_TREE_NAMES = ("gen.", "rep.", "STATE_")


def _same_gene(sources: Sequence[str]) -> list[str]:
    """The first few files that are named for one gene."""
    if len({os.path.splitext(source)[1] for source in sources}) == 1 and not (
        sources[0].endswith((".t", ".tre", *PACKED)) or "RAxML_" in sources[0]
    ):
        return []
    kinds_of: dict[tuple[str, str], list[str]] = {}
    for source in sources:
        name = unpacked_name(source)
        gene = (
            name.partition(".")[2]
            if name.startswith("RAxML_")
            else re.sub(_ENDINGS, "", name, count=1)
        )
        kinds_of.setdefault((os.path.dirname(source), gene or name), []).append(source)
    repeated = (
        files
        for files in kinds_of.values()
        if len(files) > 1
        and not all(unpacked_name(file).rpartition(".")[2].isdigit() for file in files)
    )
    return next(repeated, [])


def _same_subfolder(nested: Collection[str]) -> list[str]:
    """The files of the first subfolder that has several, if there are several subfolders."""
    by_folder: dict[str, list[str]] = {}
    for source in nested:
        by_folder.setdefault(os.path.dirname(source), []).append(source)
    return next((files for files in by_folder.values() if len(files) > 1 < len(by_folder)), [])


def _pattern_for_one(names: list[str], uses: Counter[str]) -> str:
    """A wildcard that takes the likeliest of one gene's files, and its like for the other genes."""
    finals = (".treefile", ".con.tre", ".support", ".bestTree")
    best = max(names, key=lambda name: (name.endswith(finals), uses[name]))
    if best.startswith("RAxML_"):
        return best.partition(".")[0] + ".*"
    ending = best[found.start() :] if (found := re.search(_ENDINGS, unpacked_name(best))) else ""
    return best if sum(name.endswith(ending) for name in names) > 1 else f"*{ending}"


def warn_of_repeats(
    locations: TreeLocations,
    tree_names: Sequence[str | None],
    nested: Collection[str],
    family_per_file: bool,
) -> bool:
    """Whether it warned. `nested` are the sources that were found in subfolders."""
    sources = list(dict.fromkeys(locations.sources[start] for start in locations.file_starts))
    inner = [source for source in sources if source in nested]
    if files := len(sources) > 1 and (_same_gene(sources) or _same_subfolder(inner)):
        folder, names = os.path.dirname(files[0]), list(map(os.path.basename, files))
        pattern = _pattern_for_one(names, Counter(map(os.path.basename, sources)))
        place = os.path.join(os.path.dirname(folder), "*") if files[0] in nested else folder
        unpack = "" if os.path.isdir(folder or ".") else "unpack the archive and "
        warn(
            f"{folder or '.'}: {some_of(names)} look like trees of the same gene, and all count; to use "
            f"one kind, {unpack}name the files, as in '{os.path.join(place, pattern)}'"
        )
    samples = [
        locations.sources[start]
        for start, end in zip(locations.file_starts, locations.file_ends(), strict=True)
        if end - start > 1
        and (
            (tree_names[start] or "").startswith(_SAMPLE_TREE_NAMES)
            or unpacked_name(locations.sources[start]).endswith(_SAMPLE_ENDINGS)
            or unpacked_name(locations.sources[start]).startswith("RAxML_bootstrap.")
        )
    ]
    if samples and not family_per_file:
        warn(
            f"{some_of(samples, 3)}: these look like posterior or bootstrap samples, and each tree "
            f"counts as a gene; to count each file as one family, add {option('family_per_file', True)}"
        )
    return bool(files or (samples and not family_per_file))


def warn_of_repeated_families(collection: TreeCollection, family_per_file: bool) -> None:
    """For leaves that are named as genes, which show a repeat whatever the files are called."""
    locations = collection.locations
    units = list(range(len(locations)))
    if family_per_file:
        spans = zip(locations.file_starts, locations.file_ends(), strict=True)
        units = [start for start, end in spans for _ in range(start, end)]
    if (repeats := collection.forest.repeats(units)) and repeats.trees:
        later, first = repeats.trees[0]
        warn(
            f"{counted(len(repeats.trees), 'tree has', 'trees have')} the same genes as an earlier one "
            f"({locations[later]} repeats {locations[first]}), so there are only "
            f"{repeats.n_families:,} families. Each tree counts as independent evidence, which makes the "
            "posteriors and the bootstrap too high; keep one tree of each family, or put each family's "
            f"trees in a file of their own and add {option('family_per_file', True)}"
        )
