"""Species' names as a journal sets them."""

import re
from itertools import groupby
from typing import NamedTuple

_BINOMIAL = re.compile(r"[A-Z](?:[a-z]+|\.?)[_ ](?:[x\u00d7][_ ])?[a-z][a-z-]+\.?(?:[_ ].*)?")
_EPITHET = re.compile(r"[a-z][a-z-]+")
# After these comes the name of a strain or a cultivar, which is upright too.
_END_OF_LATIN = frozenset({"sp", "spp", "cv", "str", "strain", "isolate", "serovar"})
_RANKS = frozenset({"subsp", "ssp", "var", "f", "pv", "cf", "aff", "x", "\u00d7"})


class Run(NamedTuple):
    text: str
    is_italic: bool


def typeset(name: str) -> list[Run]:
    """The parts of a name, to be joined by spaces. Only a binomial loses its underscores."""
    name = "".join(c if c.isprintable() else " " for c in name)
    if not _BINOMIAL.fullmatch(name):
        return [Run(name, is_italic=False)]
    genus, *others = name.replace("_", " ").split()
    words, is_latin = [Run(genus, is_italic=True)], True
    for word in others:
        if word.rstrip(".") in _RANKS:
            words.append(Run(word, is_italic=False))
            continue
        is_latin = is_latin and word not in _END_OF_LATIN and bool(_EPITHET.fullmatch(word))
        words.append(Run(word, is_latin))
    return [
        Run(" ".join(word.text for word in alike), is_italic)
        for is_italic, alike in groupby(words, key=lambda word: word.is_italic)
    ]
