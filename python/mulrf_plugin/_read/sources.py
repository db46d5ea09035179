"""Gathers trees from paths, folders, text, open files, library objects and iterables of those."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from .. import _core
from .._errors import InputError, counted, some_of, warn
from .._trees import libraries
from .._trees.flat import FlatTree, Keep
from .._trees.libraries import Target
from . import files

_TREE_TEXT = r"^\s*[(\[<#]|[;\n]"
_BATCH_FILES, _BATCH_BYTES = 512, 64 << 20
_FORMATS = "give trees in Newick, NEXUS, phyloXML or NeXML"
_NO_TREES = {
    "alignment": "this is a sequence alignment, not trees; estimate a gene tree from it first, "
    "with IQ-TREE or RAxML for example",
    "empty": f"the file is empty; {_FORMATS}",
    "newick": f"the file is empty; {_FORMATS}",
    "nexus": f"this NEXUS file has no trees (is it an alignment?); {_FORMATS}",
    "xml": f"this XML holds no phyloXML or NeXML tree; {_FORMATS}",
}


class Origin(NamedTuple):
    """A tree's source, and its number there."""

    source: str
    number: int

    def __str__(self) -> str:
        return f"{self.source}, tree {self.number}"


class Origins:
    """Each tree's origin, kept as two columns: making one for each of many trees is slow."""

    def __init__(self) -> None:
        self.sources: list[str] = []
        self.numbers: list[int] = []

    def add(self, source: str, numbers: range) -> None:
        self.sources += [source] * len(numbers)
        self.numbers += numbers

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int) -> Origin:
        return Origin(self.sources[index], self.numbers[index])


class _Content(NamedTuple):
    name: str
    data: bytes
    in_folder: bool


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
        self.errors: list[str] = []
        self.libraries: list[str] = []
        self._namespaces: dict[int, Any] = {}
        self._workers, self._tag, self._keep = workers, tag, keep
        self._details = keep == "details"
        self._queue: list[_Content] = []
        self._queued_bytes = self._parsed_bytes = 0
        self._unnamed: Counter[str] = Counter()
        self._not_utf8: list[str] = []
        self._gather(source)
        if self._not_utf8:
            files.warn_of_guessed_encoding(some_of(self._not_utf8))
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
                self._add_object(library, item)
            elif isinstance(item, bytes | bytearray):
                self._enqueue(self._next_name("text"), bytes(item))
            elif isinstance(item, str) and files.is_inline(item, _TREE_TEXT):
                self._enqueue(self._next_name("text"), files.encoded(item))
            elif isinstance(item, str | os.PathLike):
                self._add_path(os.fsdecode(item))
            elif hasattr(item, "read") and hasattr(item, "closed"):
                name = files.display_name(
                    str(getattr(item, "name", "") or self._next_name("stream"))
                )
                self._enqueue(name, files.read_stream(item, name))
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

    def _add_object(self, library: str, tree: object) -> None:
        if library not in self.libraries:
            self.libraries.append(library)
        if (namespace := getattr(tree, "taxon_namespace", None)) is not None:
            self._namespaces.setdefault(id(namespace), namespace)
        self._unnamed["objects"] += 1
        self._add_tree(library, tree, Origin("<objects>", self._unnamed["objects"]))

    def _add_tree(self, library: str, tree: object, origin: Origin) -> None:
        try:
            flat = libraries.flatten(library, tree, self._tag, self._keep)
            # With details the forest only checks the tree, so it need not be kept.
            forest = _core.Forest() if self._details else self.forest
            forest.add_tree(flat._replace(name=str(flat.name)) if flat.name else flat)
        except (ValueError, TypeError) as error:
            self.errors.append(f"{origin}: {error}; correct the tree or leave it out")
            return
        self.origins.add(origin.source, range(origin.number, origin.number + 1))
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

    def _add_folder(self, folder: str) -> None:
        self._flush()
        name, n_trees, n_errors = files.display_name(folder), len(self.origins), len(self.errors)
        already_passed = len(self.passed_over)
        try:
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        except OSError as error:
            self.errors.append(f"cannot read {name}: {error.strerror}; check its permissions")
            return
        for entry in entries:
            # A broken link is read, and so reported: it may have led to a tree.
            if not entry.name.startswith(".") and (entry.is_file() or not os.path.exists(entry)):
                self._add_file(entry.path, in_folder=True)
            else:
                self.passed_over.append(files.display_name(entry.path))
        self._flush()
        passed = sorted(os.path.basename(path) for path in self.passed_over[already_passed:])
        if (n_trees, n_errors) == (len(self.origins), len(self.errors)):
            inner = [e.name for e in entries if "tree" in e.name.lower() and e.is_dir()]
            remedy = f"did you mean its subfolder {some_of(inner)}?" if inner else _FORMATS
            self.errors.append(f"{name}: no file in this folder holds a tree; {remedy}")
        elif passed:
            count = counted(len(passed), "entry", "entries")
            warn(f"{name}: passed over {count} (hidden, a folder, or no trees): {some_of(passed)}")
        _warn_of_mixed_kinds(name, set(self.origins.sources[n_trees:]))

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
            if parsed.error and not (content.in_folder and parsed.format == "binary"):
                joint = ", " if parsed.format in ("newick", "nexus") else ": "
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
                library, trees = read_xml(parsed.text) or ("", [])
            except ValueError as error:
                self.errors.append(f"{name}: {error}")
                return True
            for number, tree in enumerate(trees, 1):
                self._add_tree(library, tree, Origin(name, number))
            return bool(trees)
        if parsed.tolerated:
            warn(f"{name}, {parsed.tolerated}")
        self.origins.add(name, range(1, parsed.n_trees + 1))
        if self._details:
            self.flat_trees += _detailed_trees(parsed)
        else:
            self.forest.add_parsed(parsed)
        return parsed.n_trees > 0


def _detailed_trees(parsed: _core.Parsed) -> Iterator[FlatTree]:
    forest = _core.Forest()
    forest.add_parsed(parsed)
    leaf_names = forest.labels().names
    for index, (name, weight) in enumerate(zip(forest.names(), forest.weights(), strict=True)):
        tree = forest.detailed(index)
        named = zip(tree.shape.labels, tree.names, strict=True)
        yield FlatTree(
            tree.shape.parents,
            [leaf_names[label] if label >= 0 else inner_name for label, inner_name in named],
            # The core keeps supports in single precision.
            supports=[support and float(f"{support:.7g}") for support in tree.supports],
            lengths=tree.lengths,
            comments=tree.comments,
            name=name,
            weight=weight,
            rooted=tree.rooted,
        )


def _warn_of_mixed_kinds(folder: str, sources: set[str]) -> None:
    """IQ-TREE and RAxML leave several trees of one gene side by side, which would all count."""
    kinds_of: dict[str, list[str]] = {}
    for source in sorted(sources):
        name = os.path.basename(source).removesuffix(".gz")
        gene = name.partition(".")[2] if name.startswith("RAxML_") else name.rpartition(".")[0]
        kinds_of.setdefault(gene or name, []).append(name)
    repeated = [
        names
        for names in kinds_of.values()
        if len(names) > 1 and not all(name.rpartition(".")[2].isdigit() for name in names)
    ]
    if repeated:
        warn(
            f"{folder}: {some_of(repeated[0])} look like trees of the same gene, and all count; "
            "to use one kind, name the files, as in 'folder/*.treefile'"
        )
