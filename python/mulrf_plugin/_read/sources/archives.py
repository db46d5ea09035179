"""zip and tar, read in memory. Nothing is unpacked to disk, so no member's path matters."""

from __future__ import annotations

import io
import posixpath
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any

from ... import _core
from ..._errors import InputError
from .compression import decompress, decompress_zip_member
from .streams import read_stream

MOST_MEMBERS = 1_000_000
_MOST_LINKS = 8
_STORED, _VOLUME_LABEL = 0, b"V"

Members = dict[str, bytes | None]
"""Each file's content by its path, and None for a folder."""


@contextmanager
def _explained(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The four modules raise a dozen types for damaged data.
        cause = str(error) or type(error).__name__
        raise InputError(
            f"{name}: the {kind} data cannot be read ({cause}); copy or pack the file again, "
            "without a password"
        ) from None


def decompressed(data: bytes, name: str, kind: str, room: int) -> bytes:
    with _explained(name, kind):
        return decompress(data, name, room)


def _refuse_too_many(name: str, count: int) -> None:
    if count > MOST_MEMBERS:
        raise InputError(
            f"{name} has over {MOST_MEMBERS:,} members, which is the limit; put the trees in one file"
        )


def _normalized(path: str) -> str:
    return posixpath.normpath(path.lstrip("/") or ".")


def _refuse_too_large(name: str, sizes: Iterable[int], room: int) -> None:
    if sum(sizes) > room:
        raise InputError(f"{name}: {_core.TOO_LARGE}")


def _zip_content(archive: Any, member: Any, name: str) -> bytes:
    if member.compress_type == _STORED:
        return read_stream(archive.open(member), name)
    # As if it were stored, and had no checksum, zipfile gives its bytes as they are.
    packed = copy(member)
    packed.compress_type, packed.file_size = _STORED, member.compress_size
    del packed.CRC
    data = read_stream(archive.open(packed), name)
    return decompress_zip_member(data, member.compress_type, member.file_size, member.CRC)


def _zip_members(data: bytes, name: str, room: int) -> Members:
    from zipfile import ZipFile

    archive = ZipFile(io.BytesIO(data))
    _refuse_too_many(name, len(archive.infolist()))
    if "[Content_Types].xml" in archive.NameToInfo or "mimetype" in archive.NameToInfo:
        raise InputError(f"{name}: this is a spreadsheet or document; save it as plain text")
    _refuse_too_large(name, (member.file_size for member in archive.infolist()), room)
    found: Members = {}
    links = {}
    for member in archive.infolist():
        # Some Windows programs write backslashes, which unpacking takes for separators.
        written = member.filename.replace("\\", "/")
        path = _normalized(written)
        found[path] = None if written.endswith("/") else _zip_content(archive, member, name)
        if stat.S_ISLNK(member.external_attr >> 16):
            links[path] = (found[path] or b"").decode(errors="replace")
    return _with_links_followed(found, links)


def _tar_members(data: bytes, name: str, room: int) -> Members:
    from tarfile import TarFile

    archive = TarFile(fileobj=io.BytesIO(data))
    for count, _ in enumerate(archive, 1):
        _refuse_too_many(name, count)
    # tarfile stops without a word at a header that is damaged or cut short.
    if len(rest := data[archive.offset :]) < 512 or rest.strip(b"\0"):
        raise ValueError("it is damaged or cut short")
    _refuse_too_large(name, (member.size for member in archive), room)
    found: Members = {}
    links: dict[str, str] = {}
    for member in (entry for entry in archive if entry.type != _VOLUME_LABEL):
        path = _normalized(member.name)
        links.pop(path, None)
        if member.issym():
            links[path] = member.linkname
        if member.islnk():
            found[path] = found.get(_normalized(member.linkname), b"")
        elif member.isfile():
            found[path] = read_stream(archive.extractfile(member), name)
        else:
            found[path] = None if member.isdir() else b""
    return _with_links_followed(found, links)


def _with_links_followed(found: Members, links: dict[str, str]) -> Members:
    """A symbolic link that leads to no file of the archive holds nothing, and so is passed over."""
    for path in links:
        target = path
        for _ in range(_MOST_LINKS):
            if target in links:
                target = posixpath.normpath(
                    posixpath.join(posixpath.dirname(target), links[target])
                )
        found[path] = b"" if target in links else found.get(target) or b""
    return found


def members(data: bytes, name: str, kind: str, room: int) -> Members:
    """What unpacking would leave: of several members of one path, the last. All must fit `room`."""
    data = decompressed(data, name, kind, room)
    with _explained(name, kind):
        found = (_zip_members if kind == "zip" else _tar_members)(data, name, room)
    found.pop(".", None)
    return found
