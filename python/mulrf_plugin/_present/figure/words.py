"""Text and symbols with their widths, so that they can be placed before they are drawn."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from matplotlib.font_manager import FontProperties, findfont, get_font

from ..species_names import Run
from . import looks

# Renderers differ a little in how wide they set a text.
_SLACK, _SPACE = 1.04, 0.3


class Words(NamedTuple):
    text: str
    size: float
    colour: str
    is_italic: bool
    width: float
    """With the space that follows."""


class Symbol(NamedTuple):
    style: dict[str, Any]
    width: float


Caption = list[Words | Symbol]


@lru_cache(4096)
def _advance(font_file: str, letter: str) -> float:
    """In ems. A letter that the font lacks may be as wide as a Chinese one."""
    font = get_font(font_file)
    font.set_size(72, 72)
    return (
        font.load_char(ord(letter)).linearHoriAdvance / 65536 / 72
        if font.get_char_index(ord(letter))
        else 1.2
    )


class Typesetter:
    def __init__(self) -> None:
        self._files = [findfont(FontProperties(style=style)) for style in ("normal", "italic")]

    def words(
        self, text: str, size: float, colour: str = looks.INK, is_italic: bool = False
    ) -> Words:
        ems = sum(_advance(self._files[is_italic], letter) for letter in text)
        return Words(text, size, colour, is_italic, size * (_SLACK * ems + _SPACE))

    def name(self, runs: Iterable[Run], size: float, colour: str = "black") -> Caption:
        return [self.words(run.text, size, colour, run.is_italic) for run in runs]


def width_of(caption: Caption) -> float:
    return sum(part.width for part in caption)


def height_of(caption: Caption) -> float:
    return max(
        part.size * looks.LINE_HEIGHT if isinstance(part, Words) else part.width for part in caption
    )


def symbol(style: dict[str, Any], **changes: Any) -> Symbol:
    style = style | changes
    return Symbol(style, (1.42 if style["marker"] == "D" else 1) * style["markersize"] + 1)
