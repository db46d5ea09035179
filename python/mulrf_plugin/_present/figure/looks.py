"""The figure's colours, symbols and sizes. Sizes are in points."""

from typing import Any

# Blue, vermilion and green are from Okabe and Ito's colour-blind-safe palette.
CHART_COLOURS = ("#0072B2", "#D55E00", "#C8C8C8")
INK, FAINT, SECOND_PARENT = "#333333", "#999999", "#AA3377"
GAINED, LOST = "#00664A", "#B04A00"
LINE_WIDTH, LEADER_WIDTH = 0.8, 0.3

SMALLEST_TYPE, LARGEST_TYPE = 5.0, 9.0
LINE_HEIGHT = 1.2
MARGIN = 6.0

INTERVAL: dict[str, Any] = {"color": "#56B4E9", "alpha": 0.45}
CALIBRATION: dict[str, Any] = {"marker": "v", "markersize": 4.0, "color": "black", "mew": 0}
DIAMOND: dict[str, Any] = {"marker": "D", "markersize": 5.5, "color": "#009E73", "mew": 0}
WEAK: dict[str, Any] = {"marker": "o", "markersize": 2.6, "mfc": "white", "mec": INK, "mew": 0.5}
STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 10.0,
    "color": "#F0C000",
    "mec": "black",
    "mew": 0.5,
}
