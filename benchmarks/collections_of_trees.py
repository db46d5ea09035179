"""The stored collections of gene trees, each with the options that its study would use."""

from __future__ import annotations

import json
import re
import warnings
from pathlib import Path
from typing import NamedTuple

from mulrf_plugin import InputError, Result, mulrf_supertree
from study_data import read_text

_OUTGROUPS = {
    "published/mammals15": ["Sarcophilus_harrisii"],
    "published/plants24": ["Physcomitrella_patens"],
    "published/aeonium": ["Mon_mura_111"],
    "published/frogs": ["Ascaphus_montanus"],
}
_SIMULATED = ("designs", "reticulate", "parsimony", "fasttree", "genomes")


class Collection(NamedTuple):
    trees: list[str]
    """Leaves are `species`, or `species@sample`."""
    outgroup: list[str] | None = None

    def run(self, **more: object) -> Result:
        """The preset, rooted on the outgroup if that is a clade, and else by the data."""
        text = "\n".join(self.trees)
        options = {"species_field": 1, "separator": "@"} if "@" in text else {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                root = {"outgroup": self.outgroup} if self.outgroup else {"root": "auto"}
                return mulrf_supertree(text, preset="accurate", **options, **root, **more)
            except InputError as fault:
                if not fault.result:
                    raise
            return self._replace(outgroup=None).run(**more)


def files_in(sets: Path, folder: str) -> dict[str, Path]:
    """By names like `events/lynx`."""
    packed = (path for path in sorted(sets.glob(f"{folder}/*.nwk.?z")) if ".true." not in path.name)
    return {f"{folder}/{path.name.partition('.')[0]}": path for path in packed}


def collection(sets: Path, name: str) -> Collection:
    folder, stem = name.split("/")
    text, outgroup = read_text(files_in(sets, folder)[name]), _OUTGROUPS.get(name)
    if folder == "events":
        outgroup = json.loads((sets / "events/known.json").read_text())[stem]["outgroup"]
    if folder in _SIMULATED and re.search(r"\bs0\b", text):
        outgroup = ["s0"]
    if stem == "frogs":
        text = re.sub(r"Anura_[^_]+_([^_]+_[^_:]+)([^:]*)", r"\1@\2", text)
    return Collection(text.split(), outgroup)
