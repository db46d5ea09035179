"""The files that one command writes."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .._errors import InputError, warn
from .._options import ASKED_BY_A_FILE
from .._present.files import check_writable, write_all
from .terminal import write_output

# JSON is made last, since it holds the warnings of the others.
_OUTPUTS = (
    "output",
    "branch_table",
    "gene_table",
    "species_table",
    "orthologs",
    "rooted_genes",
    "dated",
    "gene_counts",
    "mcmctree",
    "network",
    "quartet_table",
    "plot",
    "report",
    "json",
)
_TREE_OUTPUTS = ("output", "orthologs", "rooted_genes", "dated", "mcmctree", "network")
_INPUTS = ("species_tree", "species", "exclude", "weights", "start", "constraints", "calibrations")


def to_json(data: Mapping[str, object]) -> str:
    import json

    return json.dumps(data, indent=2, ensure_ascii=False) + "\n"


class Outputs:
    """Takes the output options out of `options`, and checks them before any work is done."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.paths: dict[str, str] = {
            name: options.pop(name) for name in _OUTPUTS if name in options
        }
        self.cladogram: bool = options.pop("cladogram", False)
        self.time_axis = not options.pop("no_time_axis", False)
        if self.cladogram and "plot" not in self.paths:
            raise InputError("--cladogram is a way to draw the figure; add --plot FILE")
        options.update((name, True) for name in ASKED_BY_A_FILE if name in self.paths)
        if "mcmctree" in self.paths:
            options["dated"] = True
        if "network" in self.paths and "hybrids" not in options:
            # An output brings only what it needs.
            options.setdefault("doublings", options.get("duplications", False))
            options["hybrids"] = True
        if "network" in self.paths and not options["hybrids"]:
            raise InputError("--network needs the search for hybrids; leave out --no-hybrids")
        inputs = [*options.get("genes", ()), *options.get("trees", ())]
        for value in (options[name] for name in _INPUTS if name in options):
            inputs += value if isinstance(value, list) else [value]
        if inputs.count("-") > 1:
            raise InputError("standard input (-) can be read only once; give the others as files")
        taken: set[str] = set()
        folders = {os.path.realpath(path) for path in inputs if os.path.isdir(path)}
        for name, path in self.paths.items():
            real = path if path == "-" else os.path.realpath(path)
            if real in taken and real != os.path.realpath(os.devnull):
                raise InputError(f"{path} is given for two outputs; choose a path for each")
            taken.add(real)
            if path != "-":
                check_writable(path, inputs)
            if name in _TREE_OUTPUTS and os.path.dirname(real) in folders:
                warn(
                    f"{path} is in the input folder, where a later run would read it as a gene tree"
                )
        if "plot" in self.paths:
            from .._present import figure

            figure.format_of(self.paths["plot"])
            figure.require_matplotlib()

    def check_species(self, n_species: int) -> None:
        if "plot" in self.paths:
            from .._present import figure

            figure.check_size(self.paths["plot"], n_species)

    def write(
        self, standard: str, faults: Sequence[str] = (), **makers: Callable[[], str | bytes]
    ) -> None:
        """Writes all that it can, the tree first, and then raises for the `faults` and its own.

        `standard` goes to standard output, unless one of the outputs was sent there.
        """
        faults, closed_pipe = list(faults), None
        targets = list(self.paths.items())
        if standard and "-" not in self.paths.values():
            targets, makers = [("standard", "-"), *targets], makers | {"standard": lambda: standard}
        for name, path in targets:
            try:
                _write(path, makers[name]())
            except BrokenPipeError as error:
                closed_pipe = error
            except Exception as error:  # No library's failure may cost the other outputs.
                faults.append(_describe(error, path))
                if name == "output" and all(path != "-" for _, path in targets):
                    targets.append((name, "-"))
                    faults[-1] += ". The tree goes to standard output instead"
        if faults:
            raise InputError("\n".join(faults))
        if closed_pipe:
            raise closed_pipe


def _write(path: str, content: str | bytes) -> None:
    if path == "-":
        write_output(content if isinstance(content, str) else content.decode())
    else:
        write_all({path: content})


def _describe(error: Exception, path: str) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"cannot make {path} ({type(error).__name__}: {error}); run again without it, or report this"
