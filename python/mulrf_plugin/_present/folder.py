"""A folder for all that a run has. It lists its files, so that a later run replaces those and no others."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress

from .._assess.assessment import Record
from .._errors import InputError, quoted, some_of, warn
from .._read.sources.files import display_name, read_text
from .files import check_writable, write_all
from .output_files import OUTPUTS, Content, Extras, describe_fault

_CONTENTS = "contents.txt"
_HEADING = "mulrf wrote these files. A later run into this folder replaces them, and no others."
_EARLIER = "left from an earlier run, since the last one failed in part"


def make_folder(path: str) -> None:
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make the folder {quoted(display_name(path))}: {error.strerror}; choose another"
        ) from None


class Folder:
    """Makes and checks it at once, so that no run is in vain."""

    def __init__(self, path: str, inputs: Iterable[str]) -> None:
        self.path, inputs = path, list(inputs)
        for source in filter(os.path.isdir, inputs):
            if (os.path.realpath(path) + os.sep).startswith(os.path.realpath(source) + os.sep):
                raise InputError(
                    f"{display_name(path)} is in the input folder, where its trees would be read as "
                    "gene trees; choose a folder outside it"
                )
        make_folder(path)
        self.paths = {output.name: os.path.join(path, output.name) for output in OUTPUTS}
        self._contents = os.path.join(path, _CONTENTS)
        if foreign := self._foreign_files():
            raise InputError(
                f"{display_name(path)} has {some_of(foreign)}, which no earlier run wrote there and this "
                "one could replace; choose another folder, or move them"
            )
        for target in (self._contents, *filter(os.path.lexists, self.paths.values())):
            check_writable(target, inputs)

    def _listed(self) -> list[str] | None:
        """The files of the earlier run, if there was one."""
        lines = read_text(self._contents).splitlines() if os.path.isfile(self._contents) else []
        if lines[:1] != [_HEADING]:
            return None
        return [name for line in lines if (name := line.partition(" ")[0]) in self.paths]

    def _foreign_files(self) -> list[str]:
        listed = self._listed()
        names = [name for name in self.paths if name not in (listed or ())]
        names += [_CONTENTS] if listed is None else []
        return [name for name in names if os.path.lexists(os.path.join(self.path, name))]

    def write(self, record: Record, extras: Extras, is_whole: bool = True) -> list[str]:
        """Returns why any file could not be made. Only a run that `is_whole` removes an earlier one's."""
        contents: dict[str, Content] = {}
        purposes, faults = {}, []
        for output in OUTPUTS:
            path = self.paths[output.name]
            try:
                if output.is_in_folder(record) or (is_whole and output.flag in extras.asked):
                    contents[path] = output.make(record, path, extras)
                    purposes[output.name] = output.purpose
                elif output.flag == "plot":
                    warn(
                        'the folder has no figure; for one, run pip install ".[plot]" in the project'
                    )
            except Exception as error:  # No library's failure may cost the other files.
                faults.append(describe_fault(error, path))
        stale = [name for name in self._listed() or () if name not in purposes]
        if faults or not is_whole:
            purposes, stale = purposes | dict.fromkeys(stale, _EARLIER), []
        lines = [_HEADING, "", *(f"{name:<24} {purpose}" for name, purpose in purposes.items())]
        write_all({self._contents: "\n".join(lines) + "\n", **contents})
        for name in stale:
            with suppress(FileNotFoundError):
                os.remove(self.paths[name])
        return faults

    def write_or_raise(self, record: Record) -> None:
        if faults := self.write(record, Extras()):
            raise InputError("\n".join(faults))
