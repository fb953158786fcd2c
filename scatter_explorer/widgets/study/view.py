"""A study as it fills in: a curve with its spread for one setting, a heat map for two."""

import math
from collections.abc import Callable
from typing import Any

import bqplot
import numpy as np

from ..._support.arrays import Array
from ...studies.analysis.findings import figure_of
from ...studies.measures import MEASURES
from ...studies.results import Results
from ...visuals.charts import round_ticks
from ...visuals.labels import LABELS, written
from ...visuals.paths import joined
from ..toolkit import style
from ..toolkit.plotting import Legend, Plot, decades, logarithm, ruled, span, ticks, trace

_BAND = "var(--se-band)"
# Half the width of the bar over a name.
_SIDE = 0.36
_EMPTY = "var(--se-card)"
# Viridis, from its light end: it reads the same to all eyes, and on both themes.
_HEAT = ["#fde725", "#5ec962", "#21918c", "#3b528b", "#440154"]


class StudyView:
    """The figure of one study. `picked(run)` is called when the user clicks on a run."""

    def __init__(self, results: Results, picked: Callable[[int], Any], left: int) -> None:
        self._results, self._picked = results, picked
        self._names = list(results.specification.lists)
        self._plot = Plot("study-plot", (10, 12, 46, left), LABELS[self._names[0]])
        self.figure, self.legend = self._plot.figure, Legend()
        self._scales = {"x": self._plot.x, "y": self._plot.y}
        self._mark_values(self._plot.bottom, self._names[0])

    def show(self, measure: str, chosen: int | None) -> None:
        raise NotImplementedError

    def _mark_values(self, axis: bqplot.Axis, name: str) -> None:
        values = self._results.specification.lists[name].values()
        span(axis.scale, -0.5, len(values) - 0.5)
        ticks(axis, {place: written(name, value) for place, value in enumerate(values)})

    def _values(self, measure: str) -> Array:
        """A row for each combination and a column for each seed; NaN where there is no value."""
        results = self._results
        valid = results.done & (results.scalars["verdict"] != "failed")
        values = np.where(valid, results.scalars[measure], np.nan)
        return values.reshape(-1, len(results.specification.seeds))

    def _verdicts(self, verdict: str) -> Array:
        return self._results.done & (self._results.scalars["verdict"] == verdict)


def view_of(results: Results, picked: Callable[[int], Any]) -> StudyView:
    return (CurveView if len(results.specification.lists) == 1 else _HeatMap)(results, picked)


class CurveView(StudyView):
    def __init__(self, results: Results, picked: Callable[[int], Any]) -> None:
        super().__init__(results, picked, left=58)
        self._band = self._plot.line(style.FOUND, 0, fill=_BAND)
        self._median = self._plot.line(style.FOUND, 3)
        self._bound = self._plot.line(style.MUTED, 2, line_style="dashed")
        self._ring = self._scatter(style.PINNED, default_size=260, fill=False, stroke_width=3)
        self._dots = {
            "fits": self._scatter(style.FOUND),
            "misfit": self._scatter(style.BAD, marker="diamond"),
            "failed": self._scatter(style.MUTED, marker="cross"),
        }
        for mark in self._dots.values():
            mark.on_element_click(self._click)
        cells, seeds = results.specification.shape
        # Side by side, so that each of the equal runs without noise can be seen and clicked.
        spread = min(0.08, 0.6 / seeds) * (np.arange(seeds) - (seeds - 1) / 2)
        self._x = (np.arange(cells)[:, None] + spread).ravel()
        (values,) = results.specification.lists.values()
        self._ordered = all(type(value) in (int, float) for value in values.values())

    def _scatter(self, colour: str, default_size: int = 70, **look: Any) -> bqplot.Scatter:
        mark = bqplot.Scatter(
            scales=self._scales,
            colors=[colour],
            default_size=default_size,
            apply_clip=False,
            **look,
        )
        self.figure.marks = [*self.figure.marks, mark]
        return mark

    def _click(self, _: object, event: dict[str, Any]) -> None:
        # The browser may lag behind, and its index be out of date; a run's place never changes.
        self._picked(int(abs(self._x - event["data"]["x"]).argmin()))

    def show(self, measure: str, chosen: int | None) -> None:
        heights = self._values(measure)
        if MEASURES[measure].logarithmic:
            heights = logarithm(heights)
        top = self._rule(measure, heights[np.isfinite(heights)])
        y = np.where(self._verdicts("failed"), top, heights.ravel())
        for verdict, mark in self._dots.items():
            _place(mark, self._x, y, self._verdicts(verdict) & np.isfinite(y))
        _place(self._ring, self._x, y, (np.arange(len(y)) == chosen) & np.isfinite(y))
        self._spread(heights)
        trace(self._bound, np.empty(0, complex))
        entries = [("line", style.FOUND, "median"), ("area", _BAND, "middle half")]
        entries.append(("dot", style.FOUND, "fits"))
        for verdict, colour in (("misfit", style.BAD), ("failed", style.MUTED)):
            entries += [("dot", colour, verdict)] * bool(self._verdicts(verdict).any())
        self.legend.list(entries)

    def show_bound(self, scatter: Array, bound: Array) -> None:
        """For each value, the outline's scatter over the seeds beside its Cramér–Rao bound."""
        heights = logarithm(np.where(bound > 0, [scatter, bound], np.nan))
        self._rule("hausdorff_distance", heights[np.isfinite(heights)])  # A length like any other.
        for mark in (self._ring, *self._dots.values()):
            _place(mark, self._x, self._x, np.zeros(len(self._x), bool))
        trace(self._band, np.empty(0, complex))
        for mark, y in zip((self._median, self._bound), heights, strict=True):
            trace(mark, self._line((np.arange(len(y)) + 1j * y)[np.isfinite(y)]))
        self.legend.list([("line", style.FOUND, "scatter"), ("dash", style.MUTED, "its bound")])

    def _line(self, points: Array) -> Array:
        """Nothing lies between two names, so no line joins them."""
        if self._ordered and len(points) > 1:
            return points
        return joined(np.c_[points - _SIDE, points + _SIDE])

    def _rule(self, measure: str, heights: Array) -> float:
        about = MEASURES[measure]
        if not about.logarithmic:
            low, high = (heights.min(), heights.max()) if len(heights) else (0, 1)
            whole = isinstance(about.missing, int)
            # Values that lie close together, as a recovered index does, are not squeezed by zero.
            low = low - 0.05 * high if low > 0.6 * high and not whole else 0
            high = 1.02 if about.fraction else 1.05 * (high or 1)
            ruled(self._plot.left, low, high, finest=int(whole))
            if about.fraction:
                ticks(self._plot.left, {at: f"{at:.0%}" for at in round_ticks(low, high)})
        elif not len(heights):
            decades(self._plot.left, -3, 0, percent=about.fraction)
        elif np.ptp(heights) > 2 or heights.min() < -4 or heights.max() > 3:
            low, high = math.floor(heights.min()), math.floor(heights.max()) + 1
            decades(self._plot.left, low, high, percent=about.fraction)
        else:
            marks = np.log10(np.outer(10.0 ** np.arange(-5, 4), [1, 2, 5]).ravel())
            first, last = marks.searchsorted([heights.min() - 0.02, heights.max() + 0.02])
            marks = marks[first - 1 : last + 1]
            span(self._plot.y, marks[0], marks[-1])
            ticks(self._plot.left, {mark: figure_of(measure, 10**mark) for mark in marks.tolist()})
        return float(self._plot.y.max)

    def _spread(self, heights: Array) -> None:
        x = np.flatnonzero(np.isfinite(heights).any(axis=1))
        quartiles = np.array([np.nanpercentile(heights[at], [25, 50, 75]) for at in x])
        low, middle, high = x + 1j * quartiles.reshape(-1, 3).T
        trace(self._median, self._line(middle))
        if self._ordered:
            trace(self._band, np.concatenate([low, high[::-1]]))
        else:
            trace(self._band, joined(np.c_[low - _SIDE, low + _SIDE, high + _SIDE, high - _SIDE]))


def _place(mark: bqplot.Scatter, x: Array, y: Array, shown: Array) -> None:
    with mark.hold_sync():
        mark.x, mark.y = x[shown], y[shown]


class _HeatMap(StudyView):
    def __init__(self, results: Results, picked: Callable[[int], Any]) -> None:
        name = list(results.specification.lists)[1]
        longest = max(len(written(name, v)) for v in results.specification.lists[name].values())
        left = 38 + 8 * longest
        super().__init__(results, picked, left)
        self._mark_values(self._plot.left, name)
        axis = self._plot.left
        axis.label, axis.label_offset, axis.grid_lines = LABELS[name], f"{left - 18}px", "none"
        self._columns, self._rows, _ = results.specification.shape
        self._colours = bqplot.ColorScale(colors=_HEAT, min=0, max=1)
        self._cells = bqplot.GridHeatMap(
            color=np.full((self._rows, self._columns), np.nan),
            row=np.arange(self._rows + 1) - 0.5,
            column=np.arange(self._columns + 1) - 0.5,
            scales={"column": self._plot.x, "row": self._plot.y, "color": self._colours},
            null_color=_EMPTY,
            stroke=style.RULE,
        )
        self._cells.on_element_click(self._click)
        # Cells are numbered down each column, as the study numbers its combinations.
        self._x, self._y = np.indices((self._columns, self._rows)).reshape(2, -1)
        self._figures = bqplot.Label(
            x=self._x,
            y=self._y,
            text=[""] * len(self._x),
            scales=self._scales,
            align="middle",
            default_size=14 if self._columns <= 6 else 10,
            font_weight="normal",
        )
        self.figure.marks = [self._cells, self._figures]
        self._frame = self._plot.line(style.BAD, 4, apply_clip=False)
        self._measure = "shape_error"

    def _click(self, _: object, event: dict[str, Any]) -> None:
        self._pick(event["data"]["columnNum"] * self._rows + event["data"]["rowNum"])

    def _pick(self, cell: int) -> None:
        """The cell's median run; where none has a value, one that failed."""
        values = self._values(self._measure)[cell]
        first = cell * len(values)
        if (place := _median_place(values)) is not None:
            self._picked(first + place)
        elif (done := self._results.done[first : first + len(values)]).any():
            self._picked(first + int(done.argmax()))

    def show(self, measure: str, chosen: int | None) -> None:
        self._measure, values = measure, self._values(measure)
        places = map(_median_place, values)
        medians = np.array(
            [np.nan if at is None else row[at] for row, at in zip(values, places, strict=True)]
        )
        heat = logarithm(medians) if MEASURES[measure].logarithmic else medians
        if np.isfinite(heat).any():
            heat = (heat - np.nanmin(heat)) / (np.nanmax(heat) - np.nanmin(heat) or 1)
        self._cells.color = heat.reshape(self._columns, self._rows).T
        failed = self._verdicts("failed").reshape(values.shape).max(axis=1)
        doubted = failed | self._verdicts("misfit").reshape(values.shape).max(axis=1)
        with self._figures.hold_sync():
            self._figures.text = [
                "failed" * bool(lost) if np.isnan(value) else figure_of(measure, value) + "*" * flag
                for value, lost, flag in zip(medians, failed, doubted.tolist(), strict=True)
            ]
            self._figures.colors = [
                style.MUTED if np.isnan(each) else "white" if each > 0.5 else "black"
                for each in heat
            ]
        if chosen is not None:
            cell = chosen // values.shape[1]
            corners = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2
            trace(self._frame, self._x[cell] + 1j * self._y[cell] + corners)
        entries = [("area", _HEAT[0], "low"), ("area", _HEAT[-1], "high median")]
        self.legend.list(entries + [("none", "", "* has misfits")] * bool(doubted.any()))


def _median_place(values: Array) -> int | None:
    """Of an even number, the greater of the middle two: the median shown is a run's own value."""
    count = int(np.isfinite(values).sum())
    return int(np.argsort(values, kind="stable")[count // 2]) if count else None
