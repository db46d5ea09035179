"""The files that one command writes."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from .._assess.assessment import Record
from .._errors import InputError, NotKeptError, warn
from .._options import FLAGS
from .._present.files import check_writable, write_all
from .._present.folder import Folder
from .._present.output_files import BY_FLAG, Content, Extras, describe_fault
from .._present.parts.tree import TreePart
from .._spelling import flag_of
from .terminal import write_output

IN_FOLDER = object()
"""The value of an output's flag that was given without a path."""
_INPUTS = ("genes", "trees", "species_tree", "exclude")


def _inputs(options: Mapping[str, Any]) -> list[str]:
    names = [*_INPUTS, *(name for name, flag in FLAGS.items() if flag.value in ("FILE", "PATH"))]
    values = [options[name] for name in names if name in options]
    paths = [path for value in values for path in (value if isinstance(value, list) else [value])]
    if paths.count("-") > 1:
        raise InputError("standard input (-) can be read only once; give the others as files")
    return paths


def _turn_on(flags: Iterable[str], options: dict[str, Any]) -> None:
    """An output brings what it needs, and no more."""
    for flag in flags:
        if not (switch := BY_FLAG[flag].turns_on):
            continue
        if switch == "hybrids" and switch not in options:
            options.setdefault("doublings", options.get("duplications", False))
        if not options.setdefault(switch, True):
            raise InputError(f"{flag_of(flag)} needs {flag_of(switch)}; leave out --no-{switch}")


class Outputs:
    """Takes the output options out of `options`, and checks them before any work is done."""

    def __init__(self, options: dict[str, Any]) -> None:
        given = {flag: options.pop(flag) for flag in BY_FLAG if flag in options}
        self.paths: dict[str, str] = {f: path for f, path in given.items() if path is not IN_FOLDER}
        self._cladogram: bool = options.pop("cladogram", False)
        self._time_axis = not options.pop("no_time_axis", False)
        out_dir = options.pop("out_dir", None)
        self._bare = bare = sorted(given.keys() - self.paths.keys())
        if out_dir is None and bare:
            raise InputError(
                f"{flag_of(bare[0])} needs a file to write; name one, or add --out-dir"
            )
        if self._cladogram and "plot" not in self.paths and out_dir is None:
            raise InputError("--cladogram is a way to draw the figure; add --plot FILE")
        _turn_on(given, options)
        inputs = _inputs(options)
        self.folder = None if out_dir is None else Folder(out_dir, inputs)
        self._check_paths(inputs)
        if "plot" in self.paths:
            from .._present import figure

            figure.format_of(self.paths["plot"])
            figure.require_matplotlib()

    def _check_paths(self, inputs: list[str]) -> None:
        taken = set(map(os.path.realpath, self.folder.paths.values() if self.folder else ()))
        folders = {os.path.realpath(path) for path in inputs if os.path.isdir(path)}
        for flag, path in self.paths.items():
            real = path if path == "-" else os.path.realpath(path)
            if real in taken and real != os.path.realpath(os.devnull):
                raise InputError(f"{path} is given for two outputs; choose a path for each")
            taken.add(real)
            if path != "-":
                check_writable(path, inputs)
            if BY_FLAG[flag].name.endswith((".nwk", ".tre")) and os.path.dirname(real) in folders:
                warn(
                    f"{path} is in the input folder, where a later run would read it as a gene tree"
                )

    def check_species(self, n_species: int) -> None:
        if "plot" in self.paths:
            from .._present import figure

            figure.check_size(self.paths["plot"], n_species)

    def write_result(
        self, record: Record, standard: str, faults: Sequence[str], warnings: Sequence[str]
    ) -> None:
        extras = Extras(warnings, self._cladogram, self._time_axis, self._bare)
        faults, is_whole = list(faults), not faults
        if self.folder:
            try:
                faults += self.folder.write(record, extras, is_whole)
            except InputError as error:
                faults.append(str(error))
                if "output" not in self.paths and "-" not in self.paths.values():
                    faults[-1] += ". The tree goes to standard output instead"
                    standard = TreePart.of(record).newick() + "\n"
        makers = {
            f: partial(BY_FLAG[f].make, record, path, extras) for f, path in self.paths.items()
        }
        self.write(standard, faults, **makers)

    def write(
        self, standard: str, faults: Sequence[str] = (), **makers: Callable[[], Content]
    ) -> None:
        """Writes all that it can, the tree first, and then raises for the `faults` and its own.

        `standard` goes to standard output, unless one of the outputs was sent there.
        """
        faults, has_failed, closed_pipe = list(faults), bool(faults), None
        targets = list(self.paths.items())
        if standard and "-" not in self.paths.values():
            targets, makers = [("standard", "-"), *targets], makers | {"standard": lambda: standard}
        for name, path in targets:
            try:
                _write(path, makers[name]())
            except BrokenPipeError as error:
                closed_pipe = error
            except Exception as error:  # No library's failure may cost the other outputs.
                if has_failed and isinstance(error, NotKeptError):
                    continue  # The run's own fault says why.
                faults.append(describe_fault(error, path))
                if name == "output" and all(path != "-" for _, path in targets):
                    targets.append((name, "-"))
                    faults[-1] += ". The tree goes to standard output instead"
        if faults:
            raise InputError("\n".join(faults))
        if closed_pipe:
            raise closed_pipe


def _write(path: str, content: Content) -> None:
    if path != "-":
        write_all({path: content})
        return
    for piece in [content] if isinstance(content, str | bytes) else content:
        write_output(piece if isinstance(piece, str) else piece.decode())
