"""Fuzzes the readers of calibrations with atheris: any bytes give sound bounds or an InputError."""

import sys
import warnings

import atheris

with atheris.instrument_imports(include=["mulrf_plugin"]):
    from mulrf_plugin import InputError, InputWarning, _core
    from mulrf_plugin._read.calibrations import checks, sources
    from mulrf_plugin._read.species_labels.species_set import SpeciesSet

NAMES = ["ash", "birch", "cedar", "elm", "fir"]
KNOWN = SpeciesSet(
    NAMES, {name: at for at, name in enumerate(NAMES)}, {"oak"}, lambda label: label[2:]
)
WORKERS = _core.Workers(1)


class Text(sources.CalibrationSource):
    def __init__(self, text: str) -> None:
        self._given, self._text, self._name = [], text, "fossils"


def read(data: bytes) -> None:
    try:
        rows, _ = checks.read_calibrations(Text(data.decode(errors="replace")), KNOWN, WORKERS)
    except InputError as error:
        assert "fossils" in str(error)
        return
    assert all(0 <= row.least <= row.greatest and {*row.species} <= {*NAMES} for row in rows)


warnings.simplefilter("ignore", InputWarning)
atheris.Setup(sys.argv, read)
atheris.Fuzz()
