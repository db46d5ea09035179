"""From a path or a mapping to calibrations. A file's format is told from its content."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from math import inf

from ... import _core
from ..._errors import InputError, some_of
from ..._trees.names import name_key
from ..._validate import real_number, truth_value
from ..sources import files
from ..species_labels.label_to_species import given_names
from ..species_labels.species_set import SpeciesSet
from . import programs, tables, trees
from .calibration import NUMBER, Calibration, Calibrations

_UNREAD_FORMATS = {r"<\?xml|<beast": "BEAST's XML", r"!(MRCA|NodeName)\s*=": "MEGA's RelTime"}


def _from_mapping(mapping: Mapping[object, object]) -> Iterator[Calibration]:
    for clade, ages in mapping.items():
        species, is_stem = tuple(given_names(clade, ())), False
        where = f"the calibration of {some_of(species, 3)}"
        if isinstance(ages, Mapping):
            if unknown := [str(key) for key in ages if key not in ("min", "max", "stem")]:
                raise InputError(f"{where} has {some_of(unknown)}; the keys are min, max and stem")
            is_stem = truth_value(f"{where}: stem", ages.get("stem", False))
            ages = (ages.get("min"), ages.get("max"))
        pair = (
            list(ages) if isinstance(ages, Iterable) and not isinstance(ages, str) else [ages] * 2
        )
        if len(pair) != 2:
            raise InputError(f"{where} must be an age or a pair (least, greatest), not {ages!r}")
        least, greatest = (
            if_none
            if age is None or age != age or age == inf
            else real_number(f"{where}: an age", age, 0)
            for age, if_none in zip(pair, (0, inf), strict=True)
        )
        yield Calibration(species, least, greatest, where, is_stem=is_stem)


def parse(text: str, name: str, known: SpeciesSet, workers: _core.Workers) -> Calibrations:
    text = re.sub(r"\r\n?", "\n", text.replace("\ufeff", "").replace("\xa0", " "))
    bare = (
        (number, re.sub(r"(^|\s)#.*", "", line).strip())
        for number, line in files.numbered_lines(text)
    )
    lines = [(f"{name}, line {number}", line) for number, line in bare if line]

    def any_line(pattern: str) -> bool:
        return any(re.match(pattern, line, re.IGNORECASE) for _, line in lines)

    for pattern, program in _UNREAD_FORMATS.items():
        if any_line(pattern):
            raise InputError(
                f"{name} is in the format of {program}, which is not read; {tables.ADVICE}"
            )
    if any_line(r"begin\s+(r8s|rates)\b|(fixage|constrain)\s+taxon"):
        return programs.from_r8s(text, name)
    if any_line(r"(mrca|min|max)\s*="):
        return programs.from_treepl(lines)
    if re.match(r"(?i)\s*(#nexus|(\d+\s+\d+\s*)?(\[[^\]]*\]\s*)?\()", text):
        return trees.from_tree(text, name, known, workers)
    negative = rf"[^\s,]+(,[^\s,]+)+\s+(NA:)?-{NUMBER}(:\S+)?$"
    if any_line(rf"(mrca|ancestor)\s*\(.*\)\s+\S*\d|\S+\s+[blu]\(\s*{NUMBER}|{negative}"):
        return programs.from_lsd2(lines)
    if lines and lines[0][1].isdigit() and any_line(rf"[^\s,]+\s+\S+\s+{NUMBER}\s+{NUMBER}$"):
        return programs.from_phylobayes(lines)
    if any_line(rf"[^\s,+]+(\+[^\s,+]+)+\s+{NUMBER}$"):
        return programs.from_mdcat(lines)
    return tables.from_table(text, name, known.knows)


class CalibrationSource:
    """A file is opened at once, and understood when the species are known."""

    def __init__(self, source: object) -> None:
        self._given: list[Calibration] = []
        self._text = self._name = ""
        if isinstance(source, Mapping):
            self._given = list(_from_mapping(source))
        elif isinstance(source, str | os.PathLike):
            path = os.fsdecode(source)
            self._text, self._name = files.read_text(path), files.display_name(path)
        else:
            raise InputError(
                "calibrations must be a path, or a mapping like {('ash', 'birch'): (10, 15)}, not a "
                + type(source).__name__
            )

    def possible_keys(self) -> list[str]:
        """Of all that could be a species' name. Those may be excluded though no gene tree has them."""
        cells = [cell.strip() for cell in re.split(r"""[,;|\t\r\n()"'=+:]""", self._text)]
        names = [name for row in self._given for name in row.species]
        return list(map(name_key, {*names, *cells, *" ".join(cells).split()}))

    def read(self, known: SpeciesSet, workers: _core.Workers) -> Calibrations:
        if not self._name:
            return Calibrations(self._given, [])
        read = parse(self._text, self._name, known, workers)
        if not read.found:
            raise InputError(f"{self._name} holds no calibration; {tables.ADVICE}")
        return read
