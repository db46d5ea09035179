"""Folders on disk and within archives, in one form, so that the same rules hold for both."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from ..._errors import InputError
from . import files


class Entry(NamedTuple):
    """A file has `read`, and a folder `entries`. What has neither is passed over."""

    path: str
    """As it is shown."""
    read: Callable[[], bytes] | None = None
    entries: Callable[[], list[Any]] | None = None


def _is_hidden(name: str) -> bool:
    """An archive that was made of `../trees` has a folder `..`, which is not hidden."""
    return (name.startswith(".") and name != "..") or name == "__MACOSX"


def on_disk(folder: str) -> Entry:
    def entry(found: "os.DirEntry[str]") -> Entry:
        shown = files.display_name(found.path)
        if _is_hidden(found.name):
            return Entry(shown)
        # A broken link is read, and so reported: it may have led to a tree.
        if found.is_file() or not os.path.exists(found):
            return Entry(shown, read=partial(files.read_bytes, found.path))
        return on_disk(found.path) if found.is_dir() else Entry(shown)

    def entries() -> list[Entry]:
        try:
            return [entry(found) for found in sorted(os.scandir(folder), key=lambda e: e.name)]
        except OSError as error:
            raise InputError(
                f"cannot read {files.display_name(folder)}: {error.strerror}; check its permissions"
            ) from None

    return Entry(files.display_name(folder), entries=entries)


def in_archive(path: str, members: Mapping[str, bytes | None]) -> Entry:
    """`members` has each file's content, and None for a folder, by its path within."""

    def entries() -> list[Entry]:
        inside: dict[str, dict[str, bytes | None]] = {}
        for member, content in members.items():
            first, _, rest = member.partition("/")
            inside.setdefault(first, {}).update({rest: content} if rest else {})
        found = []
        for name, inner in sorted(inside.items()):
            shown = f"{path}/{files.display_name(name) if name != '-' else name}"
            if _is_hidden(name):
                found.append(Entry(shown))
            elif inner or (content := members[name]) is None:
                found.append(in_archive(shown, inner))
            else:
                found.append(Entry(shown, read=partial(bytes, content)))
        return found

    return Entry(path, entries=entries)


def kinds_of_output(subfolders: list[Entry]) -> list[Entry]:
    """`Gene_Trees` is a kind of output among others, and `tree12` is a family."""
    names = ((os.path.basename(folder.path).lower(), folder) for folder in subfolders)
    return [folder for name, folder in names if "tree" in name and not any(map(str.isdigit, name))]
