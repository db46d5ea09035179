"""Bytes and text from a path, standard input or an open file."""

from __future__ import annotations

import os
import re
import sys
from typing import Any

from .. import _core
from .._errors import InputError, warn

_CHUNK = 1 << 24


def display_name(path: str) -> str:
    return "standard input" if path == "-" else path.encode(errors="backslashreplace").decode()


class PathText(os.PathLike[str]):
    """Marks text as a path, so that it is never taken for a tree. pathlib is slow to import."""

    def __init__(self, path: str) -> None:
        self._path = path

    def __fspath__(self) -> str:
        return self._path


def is_inline(value: object, marks: str) -> bool:
    """Whether `value` is the content itself rather than a path, to judge by `marks` in it."""
    if not isinstance(value, str) or os.path.exists(value):
        return False
    return not value.strip() or re.search(marks, value) is not None


def encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def read_stream(stream: Any, name: str) -> bytes:
    chunks, size = [], 0
    try:
        while chunk := stream.read(_CHUNK):
            chunks.append(encoded(chunk) if isinstance(chunk, str) else chunk)
            size += len(chunk)
            if size > _core.MAX_BYTES:
                raise InputError(f"{name}: {_core.TOO_LARGE}")
    except UnicodeError as error:
        raise InputError(f"{name}: {error}; pass the path, or open it in binary mode") from None
    return b"".join(chunks)


def read_bytes(path: str) -> bytes:
    name = display_name(path)
    try:
        if path == "-":
            if sys.stdin is None:
                raise InputError("standard input is closed; give a file instead")
            return read_stream(getattr(sys.stdin, "buffer", sys.stdin), name)
        with open(path, "rb", buffering=0) as file:
            size = os.fstat(file.fileno()).st_size
            if size > _core.MAX_BYTES:
                raise InputError(f"{name}: {_core.TOO_LARGE}")
            return file.readall() if size else read_stream(file, name)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}; check the path") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"cannot read {path[:80]!r}: {error}; check the path") from None


def warn_of_guessed_encoding(name: str) -> None:
    warn(f"{name}: not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8")


def read_text(path: str) -> str:
    content = read_bytes(path)
    try:
        decoded = _core.decode(content)
    except ValueError as error:
        raise InputError(f"{display_name(path)}: {error}") from None
    if decoded.guessed_encoding:
        warn_of_guessed_encoding(display_name(path))
    return decoded.text


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, stripped. Only CR and LF end a line."""
    lines = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return [(number, kept) for number, line in enumerate(lines, 1) if (kept := line.strip())]
