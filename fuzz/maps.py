"""Fuzzes the species-map parser with atheris: any bytes give a map or an InputError."""

import sys
import warnings

import atheris

with atheris.instrument_imports(include=["mulrf_plugin"]):
    from mulrf_plugin import InputError, InputWarning, _core
    from mulrf_plugin._read.species_labels.maps import parse_map

LEAVES = ["g1", "g2", "0_7", "a_b"]


def read(data: bytes) -> None:
    try:
        text = _core.decode(data).text
    except ValueError:
        return
    try:
        table = parse_map(text, LEAVES, "map")
        entries = [table.entry(leaf) for leaf in LEAVES]
        table.refuse_conflicts(entries, "map")
    except InputError:
        return
    assert all(table.species_of[entry] for entry in entries if entry)


warnings.simplefilter("ignore", InputWarning)
atheris.Setup(sys.argv, read)
atheris.Fuzz()
