"""The figure's colours, symbols and sizes. Sizes are in points."""

from typing import Any, NamedTuple

# Blue, vermilion and green are from Okabe and Ito's colour-blind-safe palette.
CHART_COLOURS = ("#0072B2", "#D55E00", "#C8C8C8")
INK, DUPLICATED_INK, SECOND_PARENT = "#333333", "#00664A", "#AA3377"
LINE_WIDTH = 0.8

INTERVAL: dict[str, Any] = {"color": "#56B4E9", "alpha": 0.45, "linewidth": 4}
CALIBRATION: dict[str, Any] = {"marker": "v", "markersize": 4, "color": "black", "mew": 0}
DIAMOND: dict[str, Any] = {"marker": "D", "markersize": 5.5, "color": "#009E73", "mew": 0}
STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 10.0,
    "color": "#F0C000",
    "mec": "black",
    "mew": 0.5,
}


class Sizes(NamedTuple):
    name: float
    number: float
    row: float
    pie_radius: float

    @classmethod
    def for_species(cls, n_species: int) -> "Sizes":
        """Both fit a journal's page: the first with 40 species, and the second with about 55."""
        return cls(9, 7, 15, 4.6) if n_species <= 40 else cls(8, 6, 11, 3.7)
