"""GFF3 and BED files, and the species that each is for (`docs/inputs.md#gene-order`)."""

import os
import re
from collections.abc import Iterable
from typing import Any

from .. import _core
from .._errors import InputError, counted, some_of, warn
from .._spelling import option
from .dataset import Dataset
from .sources.files import display_name, expanded, files_in, read_text, unpacked_name

_ENDINGS = (".gff3", ".gff", ".bed", ".gtf")
# A file is a species' own if it has this share of its genes. Gene symbols alone match fewer.
_LEAST_MATCHED = 0.3
_WELL_MATCHED = 0.8


def _paths(given: object) -> list[str]:
    items: list[Any] = (
        list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )
    if not (items and all(isinstance(item, str | os.PathLike) for item in items)):
        raise InputError(f"{option('gene_order')} takes GFF3 or BED files, or a folder of them")
    paths = []
    for path in (found for item in items for found in expanded(os.fsdecode(item))):
        if not os.path.isdir(path):
            paths.append(path)
        elif inside := [p for p in files_in(path) if unpacked_name(p).lower().endswith(_ENDINGS)]:
            paths += inside
        else:
            raise InputError(
                f"{display_name(path)} has no file that ends in .gff3, .gff or .bed; name the files"
            )
    return list({os.path.realpath(path): path for path in paths}.values())


def _read(path: str) -> _core.GenePlaces:
    text = read_text(path)
    try:
        places = _core.GenePlaces(text)
    except ValueError as error:
        raise InputError(
            f"{display_name(path)}, {error}; give the annotation as GFF3 or BED, with tabs between "
            "its columns"
        ) from None
    if not len(places):
        raise InputError(f"{display_name(path)} has no genes; give the annotation as GFF3 or BED")
    return places


def _is_named_for(path: str, species: str) -> bool:
    """Its name, or its folder's, has the species' words."""
    words = r"[\W_]*".join(map(re.escape, re.findall(r"[^\W_]+", species)))
    name = os.path.join(os.path.basename(os.path.dirname(path)), os.path.basename(path))
    return re.search(rf"(?<![^\W_]){words}(?![^\W_])", name, re.IGNORECASE) is not None


def _file_of(species: str, matches: "_core.Matches", paths: list[str]) -> int | None:
    """Programs such as BRAKER give every genome the same gene names, and then the file's name decides."""
    enough = max(_LEAST_MATCHED * matches.tried, max(matches.found) / 2, 1)
    files = [file for file, found in enumerate(matches.found) if found >= enough]
    named = [file for file in files if _is_named_for(paths[file], species)]
    if len(named or files) > 1:
        raise InputError(
            f"the genes of {species!r} are in more than one file: "
            f"{some_of([display_name(paths[file]) for file in named or files])}; give one file for "
            "each species, with the species in its name"
        )
    return next(iter(named or files), None)


def read_gene_order(given: object, dataset: Dataset) -> list[_core.GenePlaces | None]:
    """For each species."""
    paths = _paths(given)
    files = list(map(_read, paths))
    dataset.paths += paths
    if not dataset.genes:
        raise InputError(
            f"{option('gene_order')} needs leaves that are named for their genes, and these are named "
            f"for their species; give the trees with the genes' names, and {option('species_field')} or "
            f"{option('species')}"
        )
    matches = _core.GenePlaces.matches(dataset.workers, files, dataset.families, dataset.genes)
    chosen = [_file_of(*species, paths) for species in zip(dataset.names, matches, strict=True)]
    if unused := [display_name(path) for file, path in enumerate(paths) if file not in chosen]:
        strangers = [found.stranger for found in matches if found.stranger]
        doubt = (
            f"the genes of {counted(len(unused), 'file')} match no species' leaves: {some_of(unused)}. "
            f"Leaves that are in no file include {some_of(strangers, 2) or 'none'}; give the release of "
            "the annotation that the gene trees were made from"
        )
        if len(unused) == len(paths):
            raise InputError(doubt)
        warn(doubt)
    for name, found, file in zip(dataset.names, matches, chosen, strict=True):
        if file is not None and (share := found.found[file] / found.tried) < _WELL_MATCHED:
            warn(
                f"{display_name(paths[file])} has only {share:.0%} of the genes of {name!r}, and the "
                "others take no part in its blocks; check that it is the right release"
            )
    return [None if file is None else files[file] for file in chosen]
