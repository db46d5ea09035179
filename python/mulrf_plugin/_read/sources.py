"""Gathers trees from paths, folders, text, open files, library objects and iterables of those."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, NamedTuple

from .. import _core
from .._errors import InputError, counted, some_of, warn
from .._trees import libraries
from .._trees.flat import FlatTree, Keep, with_field
from .._trees.libraries import Target
from . import files
from .origins import Origin, Origins
from .streams import encoded, read_stream

_TREE_TEXT = r"^\s*[(\[<#]|[;\n]"
_BATCH_FILES, _BATCH_BYTES = 512, 64 << 20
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


class Gathered:
    """Everything in `source`, in order. Faults are collected, so that all can be reported.

    Trees go to `forest`, or if details are kept to `flat_trees`, as written.
    """

    def __init__(
        self, source: object, workers: _core.Workers, tag: str = "S", keep: Keep = "supports"
    ) -> None:
        self.forest = _core.Forest()
        self.flat_trees: list[FlatTree] = []
        self.origins = Origins()
        self.paths: list[str] = []
        self.passed_over: list[str] = []
        self.nested: set[str] = set()
        """The sources that were found in subfolders."""
        self.errors: list[str] = []
        self.libraries: list[str] = []
        self._namespaces: dict[int, Any] = {}
        self._workers, self._tag, self._keep = workers, tag, keep
        self._details = keep == "details"
        self._queue: list[_Content] = []
        self._queued_bytes = self._parsed_bytes = 0
        self._unnamed: Counter[str] = Counter()
        self._not_utf8: list[str] = []
        self._unread: list[str] = []
        self._list_of_last_object: object = None
        self._gather(source)
        if self._not_utf8:
            files.warn_of_guessed_encoding(some_of(self._not_utf8))
        if self._unread:
            others = len(self._unread) - 1
            warn(self._unread[0] + (f" (and likewise in {others:,} more)" if others else ""))
        if repeated := [path for path, count in Counter(self.paths).items() if count > 1]:
            warn(f"given more than once, and counted each time: {some_of(repeated)}")
        if not self.origins and not self.errors:
            self.errors.append(f"no trees were given; {_FORMATS}")

    @property
    def target(self) -> Target:
        return Target(next(iter(self.libraries), "dendropy"), tuple(self._namespaces.values()))

    @cached_property
    def census(self) -> "_core.Census":
        return self.forest.census()

    def drop_labels(self, labels: list[int]) -> None:
        self.forest.drop_labels(self._workers, labels)
        vars(self).pop("census", None)

    def annotated_trees(self) -> list[FlatTree]:
        """`flat_trees` with phyloXML taxonomy as NHX, so that trees built from them keep their species."""
        from .._trees.phyloxml import with_one_field

        species = iter(with_one_field([tag for flat in self.flat_trees for tag in flat.tags or ()]))
        trees = []
        for flat in self.flat_trees:
            comments = flat.comments or [[] for _ in flat.parents]
            for node, name in zip(range(len(flat.tags or ())), species, strict=False):
                if name and not comments[node]:
                    comments[node] = [with_field((), "S", name)]
            trees.append(flat._replace(comments=comments))
        return trees

    def raise_errors(self) -> None:
        if self.errors:
            more = [f"and {len(self.errors) - 10:,} more"] if len(self.errors) > 10 else []
            raise InputError("\n".join(self.errors[:10] + more))

    def _gather(self, source: object) -> None:
        pending: list[Iterator[object]] = [iter([source])]
        end = object()
        while pending:
            item = next(pending[-1], end)
            if item is end:
                pending.pop()
            elif library := libraries.library_of(item):
                self._flush()
                # The trees of an inner list are one file's worth; any other stands alone.
                self._add_object(library, item, pending[-1] if len(pending) > 2 else object())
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
                    "DendroPy or Biopython trees, or a list of those"
                )
        self._flush()

    def _next_name(self, kind: str) -> str:
        self._unnamed[kind] += 1
        return f"<{kind}>" if self._unnamed[kind] == 1 else f"<{kind} {self._unnamed[kind]}>"

    def _add_object(self, library: str, tree: object, its_list: object) -> None:
        if library not in self.libraries:
            self.libraries.append(library)
        if (namespace := getattr(tree, "taxon_namespace", None)) is not None:
            self._namespaces.setdefault(id(namespace), namespace)
        self._unnamed["objects"] += 1
        flatten = partial(libraries.flatten, library, tree, self._tag, self._keep)
        starts_file = its_list is not self._list_of_last_object
        self._add_tree(flatten, Origin("<objects>", self._unnamed["objects"]), starts_file)
        self._list_of_last_object = its_list

    def _add_tree(self, flatten: Callable[[], FlatTree], origin: Origin, starts_file: bool) -> None:
        try:
            flat = flatten()
            # With details the forest only checks the tree, so it need not be kept.
            forest = _core.Forest() if self._details else self.forest
            forest.add_tree(flat._replace(name=str(flat.name)) if flat.name else flat)
        except (ValueError, TypeError) as error:
            remedy = "" if ";" in str(error) else "; correct the tree or leave it out"
            self.errors.append(f"{origin}: {error}{remedy}")
            return
        self.origins.add(origin.source, range(origin.number, origin.number + 1), starts_file)
        if flat.unread:
            self._unread.append(f"{origin}: {flat.unread}")
        if self._details:
            self.flat_trees.append(flat)

    def _add_path(self, path: str) -> None:
        self.paths.append(path)
        if path != "-" and os.path.isdir(path):
            self._add_folder(path)
        else:
            self._add_file(path, in_folder=False)

    def _add_file(self, path: str, in_folder: bool) -> None:
        try:
            content = files.read_bytes(path)
        except InputError as error:
            self._flush()
            self.errors.append(str(error))
        else:
            self._enqueue(files.display_name(path), content, in_folder)

    @contextmanager
    def _container(self, name: str, kind: str) -> Iterator[list[str]]:
        """Reports what a folder or archive lacked. The list that it yields may take a better remedy."""
        self._flush()
        n_trees, n_errors, n_passed = len(self.origins), len(self.errors), len(self.passed_over)
        remedies = [_FORMATS]
        yield remedies
        self._flush()
        if (n_trees, n_errors) == (len(self.origins), len(self.errors)):
            self.errors.append(f"{name}: no file in this {kind} holds a tree; {remedies[-1]}")
        elif passed := sorted(os.path.relpath(path, name) for path in self.passed_over[n_passed:]):
            count = counted(len(passed), "entry", "entries")
            warn(
                f"{name}: passed over {count} (hidden, a folder, an archive or no trees): {some_of(passed)}"
            )

    def _add_files_of(self, folder: str) -> list[str]:
        """Returns its subfolders."""
        try:
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        except OSError as error:
            name = files.display_name(folder)
            self.errors.append(f"cannot read {name}: {error.strerror}; check its permissions")
            return []
        subfolders = []
        for entry in entries:
            hidden = entry.name.startswith(".")
            # A broken link is read, and so reported: it may have led to a tree.
            if not hidden and (entry.is_file() or not os.path.exists(entry)):
                self._add_file(entry.path, in_folder=True)
            elif not hidden and entry.is_dir():
                subfolders.append(entry.path)
            else:
                self.passed_over.append(files.display_name(entry.path))
        return subfolders

    def _add_folder(self, folder: str) -> None:
        with self._container(files.display_name(folder), "folder") as remedies:
            n_trees = len(self.origins)
            subfolders = self._add_files_of(folder)
            self._flush()
            # `Gene_Trees` is a kind of output among others, and `tree12` is a family.
            names = map(os.path.basename, subfolders)
            if kinds := [n for n in names if "tree" in n.lower() and not any(map(str.isdigit, n))]:
                remedies.append(f"did you mean its subfolder {some_of(kinds)}?")
            elif len(self.origins) == n_trees:
                subfolders = [
                    inner for family in subfolders for inner in self._add_files_of(family)
                ]
                self._flush()
                self.nested.update(self.origins.sources[n_trees:])
            self.passed_over += map(files.display_name, subfolders)

    def _add_packed(self, content: _Content, kind: str) -> None:
        from . import archives

        room = _core.MAX_BYTES - self._parsed_bytes
        if kind in _COMPRESSED:
            data = archives.decompressed(content.data, content.name, kind, room)
            self._queue.append(content._replace(data=data, decompressed=True))
            self._flush()
            return
        members, n_trees = (
            archives.members(content.data, content.name, kind, room),
            len(self.origins),
        )
        with self._container(content.name, "archive"):
            for path, data in members:
                name = f"{content.name}/{files.display_name(path)}"
                if any(
                    part.startswith((".", "__MACOSX")) for part in path.split("/") if part != ".."
                ):
                    self.passed_over.append(name)
                else:
                    self._enqueue(name, data, in_folder=True)
        self.nested.update(self.origins.sources[n_trees:])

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
        results = _core.parse(self._workers, contents, self._tag, self._keep, room)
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
                    self.errors.append(str(error))
            elif parsed.error and not (content.in_folder and kind in (*_ARCHIVES, "binary")):
                joint = ", " if kind in _TREE_FORMATS else ": "
                self.errors.append(content.name + joint + parsed.error)
            elif self._add_parsed(content.name, parsed):
                if parsed.guessed_encoding:
                    self._not_utf8.append(content.name)
            elif content.in_folder:
                self.passed_over.append(content.name)
            else:
                unknown = f"no tree starts with {parsed.text!r} (line 1); {_FORMATS}"
                self.errors.append(f"{content.name}: {_NO_TREES.get(parsed.format, unknown)}")

    def _add_parsed(self, name: str, parsed: _core.Parsed) -> bool:
        """Whether the file was one of trees."""
        if parsed.format == "xml":
            from .xml_trees import read_xml

            try:
                trees = read_xml(parsed.text, self._tag, self._keep)
            except ValueError as error:
                self.errors.append(f"{name}: {error}")
                return True
            for number, flatten in enumerate(trees, 1):
                self._add_tree(flatten, Origin(name, number), starts_file=number == 1)
            return bool(trees)
        if parsed.tolerated:
            self._unread.append(f"{name}, {parsed.tolerated}")
        self.origins.add(name, range(1, parsed.n_trees + 1), starts_file=True)
        if self._details:
            self.flat_trees += _detailed_trees(parsed)
        else:
            self.forest.add_parsed(parsed)
        return parsed.n_trees > 0


def _detailed_trees(parsed: _core.Parsed) -> Iterator[FlatTree]:
    forest = _core.Forest()
    forest.add_parsed(parsed)
    labels = forest.labels()
    leaf_names = labels.names
    for index, (name, weight) in enumerate(zip(forest.names(), forest.weights(), strict=True)):
        tree = forest.detailed(index)
        named = zip(tree.shape.labels, tree.names, strict=True)
        yield FlatTree(
            tree.shape.parents,
            [leaf_names[label] if label >= 0 else inner_name for label, inner_name in named],
            # The core keeps supports in single precision.
            supports=[support and float(f"{support:.7g}") for support in tree.supports],
            tags=[labels.tags[label] if label >= 0 else None for label in tree.shape.labels],
            lengths=tree.lengths,
            comments=tree.comments,
            name=name,
            weight=weight,
            rooted=tree.rooted,
        )
