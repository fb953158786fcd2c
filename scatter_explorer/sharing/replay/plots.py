"""Plots as SVG that stretches with the page. Paths are those of `visuals`: arrays of x + iy."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape

import numpy as np

from ..._support.arrays import Array
from ...visuals.charts import decade_ticks, round_ticks
from ...visuals.glyphs import Window
from ...visuals.paths import strokes

#: Paths are rounded to a grid of so many cells each way: under half a pixel on a projector.
_CELLS = 2000
#: A swatch ("line", "dash", "dot" or "area"), the name of its colour, and what it stands for.
Entry = tuple[str, str, str]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: dict[float, str] = field(default_factory=dict)

    @classmethod
    def ruled(cls, low: float, high: float, most: int = 5, finest: float = 0) -> "Axis":
        """With ticks at round numbers."""
        return cls(low, high, round_ticks(low, high, most, finest))

    @classmethod
    def percentages(cls, logarithms: Array) -> "Axis":
        """For paths that hold the logarithms of fractions."""
        finite = logarithms[np.isfinite(logarithms)]
        low, high = math.floor(finite.min(initial=-2)), math.ceil(4 * finite.max(initial=0)) / 4
        return cls(low, high, decade_ticks(low, high))

    def share(self, values: float | Array) -> Array:
        return (np.asarray(values) - self.low) / (self.high - self.low)


class Plot:
    """Marks are added one by one, and each is a piece of markup of its own."""

    def __init__(self, x: Axis, y: Axis) -> None:
        self.x, self.y = x, y
        self._marks: list[str] = []
        self._words: list[str] = []
        self._key: list[Entry] = []

    @classmethod
    def of(cls, window: Window, *, ticks: bool = True) -> "Plot":
        centre, half = window.centre, window.half
        ranges = ((middle - half, middle + half) for middle in (centre.real, centre.imag))
        return cls(*(Axis.ruled(*each, 7) if ticks else Axis(*each) for each in ranges))

    def draw(self, path: Array, swatch: str, colour: str, width: float, label: str = "") -> None:
        """`width` is in em. An empty path adds nothing, also to the key."""
        if commands := self._commands(strokes(path) if swatch == "dot" else path):
            style = f"color:var(--se-{colour});stroke-width:{width:g}em"
            self._marks.append(f'<path class="{swatch}" style="{style}" d="{commands}"/>')
            self._key += [(swatch, colour, label)] * bool(label)

    def write(self, words: dict[complex, str]) -> None:
        for place, text in words.items():
            x, y = float(self.x.share(place.real)), 1 - float(self.y.share(place.imag))
            self._words.append(f'<text class="label" x="{x:.1%}" y="{y:.1%}">{escape(text)}</text>')

    def veil(self, start: float) -> None:
        """Fade what has been drawn, from this x on."""
        left = round(_CELLS * float(self.x.share(start)))
        size = f'x="{left}" width="{1.01 * _CELLS - left:g}" height="{_CELLS}"'
        self._marks.append(f'<rect class="veil" {size}/>')

    def picture(self, description: str, *, grid: bool = False) -> list[str]:
        box = f'viewBox="0 0 {_CELLS} {_CELLS}" preserveAspectRatio="none"'
        return [
            f'<div class="plot"><svg role="img" aria-label="{escape(description)}">',
            "".join(self._axes(grid)) + f"<svg {box}>",
            *self._marks,
            "</svg>" + "".join(self._words) + "</svg></div>",
        ]

    def key(self) -> str:
        entries = (
            f'<span><i class="{swatch}" style="color:var(--se-{colour})"></i>{escape(label)}</span>'
            for swatch, colour, label in dict.fromkeys(self._key)
        )
        return f'<div class="key">{"".join(entries)}</div>'

    def chart(self, heading: str, description: str) -> list[str]:
        """The picture, under a heading and its key."""
        caption = f'<div class="caption"><h2>{escape(heading)}</h2>{self.key()}</div>'
        return [f'<div class="chart">{caption}', *self.picture(description, grid=True), "</div>"]

    def _axes(self, grid: bool) -> Iterable[str]:
        if self.x.ticks:
            yield '<line y2="100%"/><line x2="100%" y1="100%" y2="100%"/>'
        for value, text in self.x.ticks.items():
            x = f"{float(self.x.share(value)):.2%}"
            yield f'<text x="{x}" y="100%" dy="1.3em" text-anchor="middle">{escape(text)}</text>'
        for value, text in self.y.ticks.items():
            y = f"{1 - float(self.y.share(value)):.2%}"
            yield f'<text x="-0.4em" y="{y}" dy="0.35em" text-anchor="end">{escape(text)}</text>'
            if grid:
                yield f'<line x2="100%" y1="{y}" y2="{y}"/>'

    def _commands(self, path: Array) -> str:
        """Each stroke as its first point and the moves from there, which take few digits.

        A move of no length comes first, which round caps make into a dot if nothing follows.
        """
        shares = np.column_stack([self.x.share(path.real), 1 - self.y.share(path.imag)])
        drawn = np.isfinite(shares).all(axis=1)
        cells = np.rint(_CELLS * np.where(drawn[:, None], shares, 0).clip(-9, 9)).astype(int)
        begins = drawn & ~np.append(False, drawn[:-1])
        moves = np.diff(cells, axis=0, prepend=cells[:1])
        commands = (
            f"M{x} {y}l0 0" if first else f" {dx} {dy}"
            for (x, y), (dx, dy), first in zip(
                cells[drawn].tolist(), moves[drawn].tolist(), begins[drawn], strict=True
            )
        )
        return "".join(commands).replace(" -", "-")
