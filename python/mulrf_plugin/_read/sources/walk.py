"""Gathers trees from paths, folders, text, open files, library objects and iterables of those."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from ... import _core
from ..._errors import InputError, counted, some_of, warn
from ..._progress import FILES, report_progress
from ..._trees import libraries
from . import files, folders
from .collection import TreeCollection, WhatToRead
from .folders import Entry
from .streams import encoded, read_stream

AS_WRITTEN = WhatToRead(keep="details")

_TREE_TEXT = r"^\s*[(\[<#]|[;\n]"
_BATCH_FILES, _BATCH_BYTES = 512, 64 << 20
_MOST_LEVELS = 12
_FORMATS = "give trees in Newick, NEXUS, phyloXML or NeXML"
_TREE_FORMATS = ("newick", "nexus", "emf", "table")
_ARCHIVES, _COMPRESSED = ("zip", "tar"), ("bzip2", "xz")
_NO_TREES = {
    "alignment": "this is a sequence alignment, not trees; estimate a gene tree from it first, "
    "with IQ-TREE or RAxML for example",
    "empty": f"the file is empty; {_FORMATS}",
    "newick": f"the file is empty; {_FORMATS}",
    "nexus": f"this NEXUS file has no trees (is it an alignment?); {_FORMATS}",
    "xml": f"this XML holds no phyloXML or NeXML tree; {_FORMATS}",
}


class _Content(NamedTuple):
    name: str
    data: bytes
    in_folder: bool
    """Or in an archive: it is then passed over if it holds no trees."""
    decompressed: bool = False


def read_source(source: object, workers: _core.Workers, what: WhatToRead) -> TreeCollection:
    """Everything in `source`, in order."""
    found = TreeCollection(workers, what)
    reader = _Reader(found)
    reader.read(source)
    if "tskit" in found.libraries:
        found.genealogies.warn()
    if reader.not_utf8:
        files.warn_of_guessed_encoding(some_of(reader.not_utf8))
    if found.unread:
        others = len(found.unread) - 1
        warn(found.unread[0] + (f" (and likewise in {others:,} more)" if others else ""))
    if repeated := [path for path, count in Counter(found.paths).items() if count > 1]:
        warn(f"given more than once, and counted each time: {some_of(repeated)}")
    if not found.locations and not found.errors:
        found.errors.append(f"no trees were given; {_FORMATS}")
    return found


class _Reader:
    """Walks the sources, and queues their contents so that many small files are parsed side by side."""

    def __init__(self, found: TreeCollection) -> None:
        self._found = found
        self._queue: list[_Content] = []
        self._queued_bytes = self._parsed_bytes = 0
        self._n_files = self._n_files_read = 0
        """The first counts those that are known of so far."""
        self._unnamed: Counter[str] = Counter()
        self.not_utf8: list[str] = []

    def read(self, source: object) -> None:
        pending: list[Iterator[object]] = [iter([source])]
        end, self._n_files = object(), len(source) if isinstance(source, list) else 0
        while pending:
            item = next(pending[-1], end)
            if item is end:
                pending.pop()
            elif library := libraries.library_of(item):
                self._flush()
                # The trees of an inner list are one file's worth; any other stands alone.
                self._found.add_object(library, item, pending[-1] if len(pending) > 2 else object())
            elif trees := libraries.trees_along(item):
                pending.append(trees)
            elif isinstance(item, bytes | bytearray):
                self._enqueue(self._next_name("text"), bytes(item))
            elif isinstance(item, str) and files.is_inline(item, _TREE_TEXT):
                self._enqueue(self._next_name("text"), encoded(item))
            elif isinstance(item, str | os.PathLike):
                for path in files.expanded(os.fsdecode(item)):
                    self._add_path(path)
            elif hasattr(item, "read") and hasattr(item, "closed"):
                name = files.display_name(
                    str(getattr(item, "name", "") or self._next_name("stream"))
                )
                self._enqueue(name, read_stream(item, name))
            elif (
                isinstance(item, Iterable) and not isinstance(item, Mapping) and len(pending) < 100
            ):
                pending.append(iter(item))
            else:
                raise InputError(
                    f"cannot take trees from a {type(item).__name__}; give paths, Newick text, "
                    "trees of DendroPy, Biopython, ETE, toytree, scikit-bio, cogent3 or "
                    "tskit, or a list of those"
                )
        self._flush()

    def _next_name(self, kind: str) -> str:
        self._unnamed[kind] += 1
        return f"<{kind}>" if self._unnamed[kind] == 1 else f"<{kind} {self._unnamed[kind]}>"

    def _add_path(self, path: str) -> None:
        self._found.paths.append(path)
        if path != "-" and os.path.isdir(path):
            self._add_folder(folders.on_disk(path), "folder")
        else:
            self._add_file(files.display_name(path), partial(files.read_bytes, path), False)

    def _note_error(self, error: InputError) -> None:
        self._flush()
        self._found.errors.append(str(error))

    def _add_file(self, name: str, read: Callable[[], bytes], in_folder: bool) -> None:
        self._n_files_read += 1
        if self._n_files > 1:
            report_progress(FILES, self._n_files_read, self._n_files)
        try:
            content = read()
        except InputError as error:
            self._note_error(error)
        else:
            self._enqueue(name, content, in_folder)

    def _add_files_of(self, folder: Entry) -> list[Entry]:
        """Returns its subfolders."""
        try:
            entries = folder.entries() if folder.entries else []
        except InputError as error:
            self._note_error(error)
            return []
        self._n_files += sum(entry.read is not None for entry in entries)
        for entry in entries:
            if entry.read:
                self._add_file(entry.path, entry.read, in_folder=True)
            elif not entry.entries:
                self._found.passed_over.append(entry.path)
        return [entry for entry in entries if entry.entries]

    def _add_folder(self, top: Entry, kind: str) -> None:
        """Reads the highest level of the folder, or archive, that holds any tree."""
        self._flush()
        found = self._found
        before, n_passed = (len(found.locations), len(found.errors)), len(found.passed_over)
        level, remedy = [top], _FORMATS
        for depth in range(_MOST_LEVELS):
            below = [inner for folder in level for inner in self._add_files_of(folder)]
            self._flush()
            if (len(found.locations), len(found.errors)) != before:
                found.nested.update(found.locations.sources[before[0] :] if depth else ())
                break
            kinds = folders.kinds_of_output(below) if len(level) == 1 else []
            names = [os.path.basename(folder.path) for folder in kinds]
            if len(kinds) > 1 or any("species" in name.lower() for name in names):
                unpack = "unpack it; " if kind == "archive" else ""
                remedy = f"{unpack}did you mean its subfolder {some_of(names)}?"
                break
            level = kinds or below
            found.passed_over += (folder.path for folder in below if kinds and folder not in kinds)
        found.passed_over += (folder.path for folder in below)
        if (len(found.locations), len(found.errors)) == before:
            found.errors.append(f"{top.path}: no file in this {kind} holds a tree; {remedy}")
        elif passed := sorted(os.path.relpath(p, top.path) for p in found.passed_over[n_passed:]):
            count = counted(len(passed), "entry", "entries")
            warn(
                f"{top.path}: passed over {count} (hidden, a folder, an archive or no trees): "
                f"{some_of(passed)}"
            )

    def _add_packed(self, content: _Content, kind: str) -> None:
        from . import archives

        room = _core.MAX_BYTES - self._parsed_bytes
        if kind in _COMPRESSED:
            data = archives.decompressed(content.data, content.name, kind, room)
            self._queue.append(content._replace(data=data, decompressed=True))
            self._flush()
        else:
            members = archives.members(content.data, content.name, kind, room)
            self._add_folder(folders.in_archive(content.name, members), "archive")

    def _enqueue(self, name: str, data: bytes, in_folder: bool = False) -> None:
        self._queue.append(_Content(name, data, in_folder))
        self._queued_bytes += len(data)
        # Much compressed data goes at once, so that the size limit is met before memory ends.
        weight = 64 if data.startswith(b"\x1f\x8b") else 1
        if len(self._queue) >= _BATCH_FILES or self._queued_bytes * weight >= _BATCH_BYTES:
            self._flush()

    def _flush(self) -> None:
        if not self._queue:
            return
        queue, self._queue, self._queued_bytes = self._queue, [], 0
        contents, room = [content.data for content in queue], _core.MAX_BYTES - self._parsed_bytes
        results = self._found.parse(contents, room)
        for content, parsed in zip(queue, results, strict=True):
            self._parsed_bytes += parsed.n_bytes
            if self._parsed_bytes > _core.MAX_BYTES:
                raise InputError(f"{content.name}: {_core.TOO_LARGE}")
            kind = parsed.format
            # An archive among files is most often a copy of them.
            if (kind in _COMPRESSED and not content.decompressed) or (
                kind in _ARCHIVES and not content.in_folder
            ):
                try:
                    self._add_packed(content, kind)
                except InputError as error:
                    self._found.errors.append(str(error))
            elif parsed.error and not (content.in_folder and kind in (*_ARCHIVES, "binary")):
                joint = ", " if kind in _TREE_FORMATS else ": "
                self._found.errors.append(content.name + joint + parsed.error)
            elif self._found.add_parsed(content.name, parsed):
                if parsed.guessed_encoding:
                    self.not_utf8.append(content.name)
            elif content.in_folder:
                self._found.passed_over.append(content.name)
            else:
                unknown = f"no tree starts with {parsed.text!r} (line 1); {_FORMATS}"
                self._found.errors.append(
                    f"{content.name}: {_NO_TREES.get(parsed.format, unknown)}"
                )
