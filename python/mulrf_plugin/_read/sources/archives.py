"""bzip2, xz, zip and tar, read in memory. Nothing is unpacked to disk, so no member's path matters."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ... import _core
from ..._errors import InputError
from .streams import read_stream

MOST_MEMBERS = 1_000_000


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


def _opened(data: bytes) -> Any:
    stream = io.BytesIO(data)
    if data.startswith(b"BZh"):
        from bz2 import BZ2File

        return BZ2File(stream)
    if data.startswith(b"\xfd7zXZ"):
        from lzma import LZMAFile

        return LZMAFile(stream)
    if data.startswith(b"\x1f\x8b"):
        from gzip import GzipFile

        return GzipFile(fileobj=stream)
    return stream


def decompressed(data: bytes, name: str, kind: str, room: int) -> bytes:
    with _explained(name, kind):
        return read_stream(_opened(data), name, room)


def _refuse_too_many(name: str, count: int) -> None:
    if count > MOST_MEMBERS:
        raise InputError(
            f"{name} has over {MOST_MEMBERS:,} members, which is the limit; put the trees in one file"
        )


def _zip_members(data: bytes, name: str) -> Iterator[tuple[str, int, Any]]:
    from zipfile import ZipFile

    archive = ZipFile(io.BytesIO(data))
    _refuse_too_many(name, len(archive.infolist()))
    if "[Content_Types].xml" in archive.NameToInfo or "mimetype" in archive.NameToInfo:
        raise InputError(f"{name}: this is a spreadsheet or document; save it as plain text")
    for member in archive.infolist():
        if not member.is_dir():
            yield member.filename, member.file_size, archive.open(member)


def _tar_members(data: bytes, name: str) -> Iterator[tuple[str, int, Any]]:
    from tarfile import TarFile

    archive = TarFile(fileobj=io.BytesIO(data))
    for count, member in enumerate(archive, 1):
        _refuse_too_many(name, count)
        if member.isfile() or member.islnk() or member.issym():
            try:
                stream = archive.extractfile(member)
            except KeyError:
                stream = io.BytesIO()  # A link out of the archive is reported as holding no tree.
            if stream:
                yield member.name, member.size, stream
    # tarfile stops without a word at a header that is damaged or cut short.
    if len(rest := data[archive.offset :]) < 512 or rest.strip(b"\0"):
        raise ValueError("it is damaged or cut short")


def members(data: bytes, name: str, kind: str, room: int) -> list[tuple[str, bytes]]:
    """The archive's files by path, in the order of a folder. Their contents must fit `room`."""
    found = []
    data = decompressed(data, name, kind, room)
    with _explained(name, kind):
        for path, size, stream in (_zip_members if kind == "zip" else _tar_members)(data, name):
            if size > room:
                raise InputError(f"{name}: {_core.TOO_LARGE}")
            found.append((path.removeprefix("./"), read_stream(stream, name, room)))
            room -= len(found[-1][1])
    return sorted(found, key=lambda member: member[0].split("/"))
