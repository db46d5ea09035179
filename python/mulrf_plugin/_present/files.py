"""Writing files whole or not at all, and never over an input."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress

from .._errors import InputError, quoted
from .._read.sources.files import display_name, expanded, files_in
from .._read.sources.streams import encoded


def raise_if_closed_pipe(error: OSError) -> None:
    """For an error in writing to a stream. Windows reports a closed pipe as an invalid argument."""
    if isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL:
        raise BrokenPipeError from error


@contextmanager
def _explained(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if _is_stream(path):
            raise_if_closed_pipe(error)
        may_be_open = os.name == "nt" and isinstance(error, PermissionError)
        remedy = f"{'close it in any other program, or ' if may_be_open else ''}choose another path"
        raise InputError(f"cannot write {display_name(path)}: {error.strerror}; {remedy}") from None


def _is_stream(path: str) -> bool:
    """A device or pipe, such as /dev/stdout, which must be written to and not replaced."""
    return os.path.exists(path) and (
        not (os.path.isfile(path) or os.path.isdir(path))
        or os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/"))
    )


def _temporary_beside(path: str) -> str:
    return os.path.join(os.path.dirname(os.path.realpath(path)), f".mulrf-{os.urandom(6).hex()}")


def _is_input(path: str, source: str) -> bool:
    if source == "-":
        with suppress(OSError):
            return os.path.samestat(os.stat(path), os.fstat(0))
        return False
    if os.path.isdir(source):
        return any(_is_input(path, inner) for inner in files_in(source))
    return os.path.exists(source) and os.path.samefile(path, source)


def check_writable(path: str, inputs: Iterable[str]) -> None:
    if _is_stream(path):
        return
    name = display_name(path)
    if not path or os.path.isdir(path) or path.endswith(("/", os.sep)):
        raise InputError(f"cannot write {quoted(name)}: it names a folder; give a file name")
    with _explained(path):
        if os.path.exists(path):
            if any(_is_input(path, source) for given in inputs for source in expanded(given)):
                raise InputError(
                    f"{name} is an input and will not be overwritten; choose another path"
                )
            open(path, "ab").close()
            if os.name == "nt":
                # A file that another program has open can often be written to, but never replaced.
                os.replace(path, path)
        probe = _temporary_beside(path)
        open(probe, "xb").close()
        os.remove(probe)


def write_all(contents: Mapping[str, str | bytes | Iterator[str]]) -> None:
    """No file is replaced until all have been written in full."""
    ready: dict[str, str] = {}
    try:
        for path, content in contents.items():
            with _explained(path):
                if not _is_stream(path):
                    ready[path] = _temporary_beside(path)
                with open(ready.get(path, path), "xb" if path in ready else "ab") as file:
                    pieces = [content] if isinstance(content, str | bytes) else content
                    file.writelines(encoded(p) if isinstance(p, str) else p for p in pieces)
                if path in ready and os.path.exists(path):
                    os.chmod(ready[path], stat.S_IMODE(os.stat(path).st_mode))
        for path, temporary in ready.items():
            with _explained(path):
                os.replace(temporary, os.path.realpath(path))
    finally:
        for temporary in ready.values():
            with suppress(OSError):
                os.remove(temporary)
