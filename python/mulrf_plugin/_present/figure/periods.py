"""The geological time scale: names, starts in millions of years, and colours.

The figures are those of the International Chronostratigraphic Chart, version 2023/09.
"""

from typing import NamedTuple


class Period(NamedTuple):
    name: str
    short: str
    start: float
    colour: str


_EPOCHS = (
    Period("Quaternary", "Q", 2.58, "#F9F97F"),
    Period("Pliocene", "Pli", 5.333, "#FFFF99"),
    Period("Miocene", "Mio", 23.03, "#FFFF00"),
    Period("Oligocene", "Oli", 33.9, "#FEC07A"),
    Period("Eocene", "Eoc", 56.0, "#FDB46C"),
    Period("Paleocene", "Pal", 66.0, "#FDA75F"),
)
_PERIODS = (
    _EPOCHS[0],
    Period("Neogene", "Ng", 23.03, "#FFE619"),
    Period("Paleogene", "Pg", 66.0, "#FD9A52"),
    Period("Cretaceous", "K", 145.0, "#7FC64E"),
    Period("Jurassic", "J", 201.4, "#34B2C9"),
    Period("Triassic", "Tr", 251.902, "#812B92"),
    Period("Permian", "P", 298.9, "#F04028"),
    Period("Carboniferous", "C", 358.9, "#67A599"),
    Period("Devonian", "D", 419.2, "#CB8C37"),
    Period("Silurian", "S", 443.8, "#B3E1B6"),
    Period("Ordovician", "O", 485.4, "#009270"),
    Period("Cambrian", "Cm", 538.8, "#7FA056"),
    Period("Neoproterozoic", "NP", 1000, "#FEB342"),
    Period("Mesoproterozoic", "MP", 1600, "#FDB462"),
    Period("Paleoproterozoic", "PP", 2500, "#F74370"),
    Period("Archean", "A", 4031, "#F0047F"),
    Period("Hadean", "H", 4567, "#AE027E"),
)
_OLDEST_WITH_EPOCHS = 100


def periods_since(age: float) -> list[Period]:
    """The youngest first. A young tree gets the epochs."""
    return list((*_EPOCHS, *_PERIODS[3:]) if age <= _OLDEST_WITH_EPOCHS else _PERIODS)
