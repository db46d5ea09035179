"""gzip, bzip2 and xz data, which may be several streams one after another, and the members of a zip."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from ... import _core
from ..._errors import InputError

_XZ = b"\xfd7zXZ\0"
_INPUT_CHUNK, _OUTPUT_CHUNK = 1 << 16, 1 << 24
# More than this is measured before any of it is kept.
_TRUSTED_BYTES = 256 << 20
# xz's strongest preset needs 65 MB.
_MOST_XZ_MEMORY = 600 << 20
_NOT_ZERO = re.compile(rb"[^\0]")


def is_bzip2_or_xz(data: bytes) -> bool:
    """bzip2 goes on with the mark of a block, or of the end of an empty stream."""
    return data[4:10] in (b"1AY&SY", b"\x17rE8P\x90") or data.startswith(_XZ)


def _new_decompressor(data: bytes) -> Callable[[], Any] | None:
    if data.startswith(b"BZh"):
        from bz2 import BZ2Decompressor

        return BZ2Decompressor
    if data.startswith(_XZ):
        from lzma import FORMAT_XZ, LZMADecompressor

        return lambda: LZMADecompressor(FORMAT_XZ, _MOST_XZ_MEMORY)
    if data.startswith(b"\x1f\x8b"):
        from zlib import MAX_WBITS, decompressobj

        return lambda: decompressobj(16 + MAX_WBITS)
    return None


def _chunks(data: bytes, new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """The standard library's files stop in silence at a later stream that they cannot read."""
    at = 0
    while at < len(data):
        stream = new_decompressor()
        while not stream.eof:
            # zlib hands back the input that it has not used; the two others keep it.
            more = getattr(stream, "unconsumed_tail", b"")
            if not more and getattr(stream, "needs_input", True):
                if at == len(data):
                    raise ValueError("it is cut short")
                more = data[at : at + _INPUT_CHUNK]
                at += len(more)
            yield stream.decompress(more, _OUTPUT_CHUNK)
        end = at - len(stream.unused_data)
        at = after.start() if (after := _NOT_ZERO.search(data, end)) else len(data)
        if data.startswith(_XZ) and (at - end) % 4:
            raise ValueError("its padding is damaged")


def _numbers(data: bytes, at: int) -> Iterator[int]:
    """xz's integers, of seven bits a byte."""
    while True:
        number = 0
        for shift in range(0, 63, 7):
            byte, at = data[at], at + 1
            number |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        yield number


def _stated_size(data: bytes) -> int:
    """What the indexes of an xz file say that it holds, from its end back as far as they are sound."""
    total, end = 0, len(data) if data.startswith(_XZ) else 0
    with suppress(IndexError):
        while end > 0:
            while data[end - 4 : end] == bytes(4):
                end -= 4
            index = end - 12 - 4 * (int.from_bytes(data[end - 8 : end - 4], "little") + 1)
            if data[end - 2 : end] != b"YZ" or index < 12 or data[index]:
                break
            numbers, end, size = _numbers(data, index + 1), index - 12, 0
            for _ in range(next(numbers)):
                end -= (next(numbers) + 3) // 4 * 4
                size += next(numbers)
            if end < 0 or not data.startswith(_XZ, end):
                break
            total += size
    return total


def _within(room: int, chunks: Callable[[], Iterator[bytes]], too_large: Exception) -> bytes:
    kept, size = [], 0
    for chunk in chunks():
        size += len(chunk)
        if size > room:
            raise too_large
        if size <= _TRUSTED_BYTES:
            kept.append(chunk)
    return b"".join(kept if size <= _TRUSTED_BYTES else chunks())


def decompress(data: bytes, name: str, room: int) -> bytes:
    """Data that are not compressed come back as they are. The libraries' errors are passed on."""
    if not (new_decompressor := _new_decompressor(data)):
        return data
    too_large = InputError(f"{name}: {_core.TOO_LARGE}")
    if _stated_size(data) > room:
        raise too_large
    return _within(room, lambda: _chunks(data, new_decompressor), too_large)


def _zip_decompressor(data: bytes, method: int, size: int) -> tuple[Any, bytes]:
    """With the data after the method's own header."""
    import bz2
    import lzma
    import zipfile
    import zlib

    if method == zipfile.ZIP_DEFLATED:
        return zlib.decompressobj(-zlib.MAX_WBITS), data
    if method == zipfile.ZIP_BZIP2:
        return bz2.BZ2Decompressor(), data
    if method != zipfile.ZIP_LZMA:
        raise ValueError(f"it is packed by method {method}, not by deflate, bzip2 or LZMA")
    window = min(int.from_bytes(data[5:9], "little"), max(size, 4096), _MOST_XZ_MEMORY)
    bits = {"lc": data[4] % 9, "lp": data[4] // 9 % 5, "pb": data[4] // 45}
    filters = [{"id": lzma.FILTER_LZMA1, "dict_size": window, **bits}]
    return lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=filters), data[9:]


def decompress_zip_member(data: bytes, method: int, stated_size: int, checksum: int) -> bytes:
    """zipfile itself unpacks bzip2 and LZMA without a bound, whatever size the member states."""
    from zlib import crc32

    def chunks() -> Iterator[bytes]:
        stream, rest = _zip_decompressor(data, method, stated_size)
        size = found = 0
        while not stream.eof and (chunk := stream.decompress(rest, _OUTPUT_CHUNK)):
            rest, size, found = (
                getattr(stream, "unconsumed_tail", b""),
                size + len(chunk),
                crc32(chunk, found),
            )
            yield chunk
        if (size, found) != (stated_size, checksum):
            raise ValueError("a member does not have the size or the checksum that it states")

    return _within(stated_size, chunks, ValueError("a member is larger than it states"))
