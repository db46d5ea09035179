"""Bytes from an open file, within a size limit."""

from __future__ import annotations

from typing import Any

from ... import _core
from ..._errors import InputError

_CHUNK = 1 << 20


def encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def read_stream(stream: Any, name: str, room: int | None = None) -> bytes:
    chunks, left = [], _core.MAX_BYTES if room is None else room
    try:
        while chunk := stream.read(_CHUNK):
            chunks.append(encoded(chunk) if isinstance(chunk, str) else chunk)
            left -= len(chunk)
            if left < 0:
                raise InputError(f"{name}: {_core.TOO_LARGE}")
    except UnicodeError as error:
        raise InputError(f"{name}: {error}; pass the path, or open it in binary mode") from None
    return b"".join(chunks)
