"""A figure of a reconstruction, fit for a paper."""

import textwrap
from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array
from .._support.errors import InputError
from ..data.aperture import bearings
from ..data.measurements import Measurements
from ..experiments.runs import placed_truth
from ..forward.stations import Directions
from ..geometry import fourier
from ..geometry.curve import Curve
from ..geometry.distances import band_edges, shape_error
from ..inverse.records import Result, Step
from ..scene.scene import Scene
from . import glyphs, narration
from .canvas import new_figure, rendered
from .colours import LIGHT
from .glyphs import Window
from .paths import best_heard, ceiling, joined, magnitudes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FOUND, _WAVE, _INK, _GREY = (LIGHT[name] for name in ("found", "wave", "ink", "truth"))
_BODIES = tuple(LIGHT[name] for name in ("found", "wave", "good", "pinned", "bad", "muted"))
#: The band's half width, in standard deviations.
_SIGMAS = 2


def plot(
    result: Result | Step,
    data: Measurements | None = None,
    *,
    truth: Curve | Scene | None = None,
    steps: Sequence[Step] | None = None,
) -> "Figure":
    """The bodies with their uncertainty bands, beside the fit to `data` and the convergence.

    `truth` is drawn for comparison. For a run that is not finished, give its newest step, and
    those so far as `steps`. The figure belongs to no pyplot window: save it with `savefig`, or
    leave it last in a notebook's cell.
    """
    if not isinstance(result, Result | Step):
        raise InputError(f"A figure needs a Result or a Step, not {type(result).__name__}.")
    if not isinstance(data, Measurements | None) or not isinstance(truth, Curve | Scene | None):
        raise InputError("A figure's data must be Measurements, and its truth a Curve or a Scene.")
    last = result.steps[-1] if isinstance(result, Result) else result
    history = result.steps if isinstance(result, Result) else tuple(steps or ())
    if data is not None and (
        last.frequency >= len(data) or data[last.frequency].values.shape != last.predicted.shape
    ):
        raise InputError("These are not the data from which the result was reconstructed.")
    spreads = glyphs.spreads(last)
    wanted = {
        "band": bool(spreads),
        "fit": data is not None,
        "run": len(history) > 1,
    }
    side = [name for name in wanted if wanted[name]]
    figure = new_figure(10.5 if side else 6, 6.2)
    figure.set_layout_engine("constrained", hspace=0.06, wspace=0.04, h_pad=0.06)
    panels = figure.subplot_mosaic(
        [["shape", name] for name in side] or [["shape"]], width_ratios=[1.25, 1][: 1 + bool(side)]
    )
    _shape(panels["shape"], last, data, placed_truth(truth, last.scene, data))
    if spreads:
        _band(panels["band"], last.scene, spreads)
    if data is not None:
        _fit(panels["fit"], last, data)
    if "run" in panels:
        _convergence(panels["run"], history)
    for axes in panels.values():
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9)
    _caption(figure, last, 140 if side else 76)
    return figure


def figure_bytes(
    result: Result | Step,
    data: Measurements | None = None,
    *,
    truth: Curve | Scene | None = None,
    steps: Sequence[Step] | None = None,
    format: str = "png",
) -> bytes:
    """`plot` as the content of a PNG, SVG or PDF file."""
    return rendered(plot(result, data, truth=truth, steps=steps), format)


def _closed(values: Array) -> Array:
    return np.append(values, values[0])


def _fine(curve: Curve) -> Curve:
    return curve.resampled(max(len(curve), 1024))


def _along(values: Array, count: int) -> Array:
    """Values at a curve's points, at `count` points. Straight lines keep them positive."""
    return np.interp(fourier.grid(count), fourier.grid(len(values)), values, period=2 * np.pi)


def _heading(axes: "Axes", title: str, x: str, y: str) -> None:
    axes.set_title(title, loc="left", fontsize=10)
    axes.set_xlabel(x, fontsize=9)
    axes.set_ylabel(y, fontsize=9)


def _legend_above(axes: "Axes", columns: int = 2) -> None:
    """On the title's line, where it hides no data."""
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=columns,
        frameon=False,
        fontsize=8,
        borderaxespad=0,
        handlelength=1.4,
        columnspacing=1,
    )


def _shape(axes: "Axes", step: Step, data: Measurements | None, truth: Scene | None) -> None:
    scene, spreads = step.scene, glyphs.spreads(step)
    curves = [*scene.curves, *(truth.curves if truth else ())]
    window = Window.round(curves)
    radius = max(abs(curve.points - window.centre).max() for curve in curves)
    for number, body in enumerate(scene):
        # Matplotlib leaves a label that begins with an underscore out of the legend.
        curve, again = _fine(body.curve), "_" * bool(number)
        z = _closed(curve.points)
        tint = LIGHT["glass"] if body.material.medium else (_FOUND, 0.06)
        axes.fill(z.real, z.imag, color=tint, linewidth=0)
        axes.plot(z.real, z.imag, color=_FOUND, linewidth=1.3, label=f"{again}Recovered", zorder=3)
        if spreads:
            spread = np.nan_to_num(_SIGMAS * _along(spreads[number], len(curve)), nan=radius)
            _draw_band(axes, curve, np.minimum(spread, 2 * radius), f"{again}±{_SIGMAS}σ band")
            _mark_start(axes, curve, str(number + 1) * (len(scene) > 1))
    for where, words in glyphs.materials(scene, window).items():
        words = words.replace(", ", "\n")
        axes.text(where.real, where.imag, words, size=9, ha="center", va="center", color=_INK)
    if len(rivals := glyphs.rivals(step)):
        axes.plot(rivals.real, rivals.imag, ":", color=_FOUND, linewidth=1.2, label="Fits as well")
    title = "Outline" if len(scene) == 1 else f"{len(scene)} bodies"
    if truth is not None:
        true = joined(_closed(_fine(curve).points) for curve in truth.curves)
        label = "True" if data is None or data.fixes_position else "True, aligned"
        axes.plot(true.real, true.imag, "--", color=_INK, linewidth=0.9, label=label, zorder=4)
        title += f", shape error {shape_error(truth, scene):.2g}"
    if data is not None:
        _draw_incidence(axes, data, step.frequency, window.centre, radius)
    axes.set_aspect("equal", adjustable="datalim")
    _heading(axes, title, "$x$", "$y$")
    axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, -0.08),
        ncols=4,
        frameon=False,
        fontsize=9,
        handlelength=1.4,
        columnspacing=1.2,
    )


def _mark_start(axes: "Axes", curve: Curve, name: str) -> None:
    """The dot from which the panel of the band's width counts."""
    start, out = curve.points[0], 9 * curve.normal[0]
    axes.plot(start.real, start.imag, "o", color=_FOUND, markersize=4, zorder=3)
    beside: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center"}
    axes.annotate(name, (start.real, start.imag), (out.real, out.imag), size=9, **beside)


def _draw_band(axes: "Axes", curve: Curve, spread: Array, label: str) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    # One quadrilateral for each edge, all turning the same way, so that a band wider than the
    # curve's bends overlaps itself without leaving holes.
    inner, outer = band_edges(curve, spread)
    rings = np.stack([inner, outer, np.roll(outer, -1), np.roll(inner, -1), inner], axis=1)
    backwards = (rings[:, :-1].conj() * rings[:, 1:]).imag.sum(axis=1) < 0
    rings[backwards] = rings[backwards, ::-1]
    codes = np.tile([Path.MOVETO, *[Path.LINETO] * 3, Path.CLOSEPOLY], len(rings))
    path = Path(rings.view(float).reshape(-1, 2), codes)
    axes.add_patch(PathPatch(path, color=_FOUND, alpha=0.3, linewidth=0, label=label))


def _draw_incidence(
    axes: "Axes", data: Measurements, frequency: int, centre: complex, radius: float
) -> None:
    sources = data[frequency].sources
    if isinstance(sources, Directions):
        origins = -np.exp(1j * sources.angles)
    else:
        origins = np.exp(1j * np.angle(sources.points - centre))
    origins = origins[:: -(-len(origins) // 72)]
    length = radius * (0.18 if len(origins) <= 12 else 0.1)
    tails = centre + (1.1 * radius + length) * origins
    shafts = -length * origins
    axes.quiver(
        *(tails.real, tails.imag, shafts.real, shafts.imag),
        color=_WAVE,
        angles="xy",
        scale_units="xy",
        scale=1,
        width=0.005 if len(origins) <= 12 else 0.003,
    )
    axes.plot([], [], color=_WAVE, marker=">", markersize=4, label="Incident waves")


def _band(axes: "Axes", scene: Scene, spreads: Sequence[Array]) -> None:
    """On a good fit the band is thinner than the line, so its width gets a panel of its own."""
    for number, (curve, spread, colour) in enumerate(zip(scene.curves, spreads, cycle(_BODIES))):
        travelled = np.concatenate([[0], np.cumsum(curve.speed)]) / curve.speed.sum()
        width = _closed(np.where(np.isfinite(spread), _SIGMAS * spread, np.nan))
        if len(scene) == 1:
            axes.fill_between(travelled, width, color=colour, alpha=0.3, linewidth=0)
        axes.plot(travelled, width, color=colour, linewidth=1, label=str(number + 1))
    if 1 < len(scene) <= len(_BODIES):
        _legend_above(axes, columns=min(len(scene), 4))
    axes.set_xlim(0, 1)
    axes.set_ylim(bottom=0)
    where = "Fraction of the perimeter, counter-clockwise from the dot"
    _heading(axes, "Uncertainty along the normal", where, f"${_SIGMAS}\\sigma$")


def _fit(axes: "Axes", step: Step, data: Measurements) -> None:
    at = data[step.frequency]
    source = best_heard(at)
    measured, predicted = magnitudes(at, step.predicted, source)
    top = ceiling(at, predicted)
    x, y = measured.real, np.minimum(measured.imag, top)
    axes.plot(x, y, "o", color=_INK, markersize=2.2, label="Measured", zorder=3)
    axes.plot(predicted.real, predicted.imag, color=_FOUND, linewidth=1.2, label="Predicted")
    axes.set(xlim=(0, 360), xticks=np.arange(0, 361, 90))
    axes.set_ylim(0, 1.03 * top)
    far = isinstance(at.receivers, Directions)
    bearing = round(np.degrees(bearings(at.sources)[source])) % 360
    wave = (
        f"wave towards {bearing}°"
        if isinstance(at.sources, Directions)
        else f"source at {bearing}°"
    )
    title = f"$k$ = {at.wavenumber:.4g}, {wave}"
    _heading(axes, title, "Receiver angle (degrees)", r"$|u_\infty|$" if far else "$|u^s|$")
    _legend_above(axes)


def _convergence(axes: "Axes", steps: Sequence[Step]) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

    index = [step.index for step in steps]
    residual = [max(step.residual, 1e-16) for step in steps]
    noise = [step.noise if step.noise > 0 else np.nan for step in steps]
    axes.semilogy(index, residual, color=_FOUND, linewidth=1.2, label="Residual")
    axes.plot(index, noise, "--", color=_GREY, linewidth=1, drawstyle="steps-mid", label="Noise")
    axes.set_xlim(index[0], index[-1])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    low, high = axes.get_ylim()
    low, high = low / 1.3, high * 1.3
    axes.set_ylim(low, high)
    if high < 100 * low:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    ks = [step.wavenumber for step in steps]
    title = "Convergence, $k$ = " + " to ".join(f"{k:.3g}" for k in sorted({min(ks), max(ks)}))
    _heading(axes, title, "Newton step", "Relative size")
    _legend_above(axes)


def _caption(figure: "Figure", step: Step, width: int) -> None:
    verdict = step.verdict
    text = str(verdict) if verdict else f"Step {step.index} of a run that is not finished."
    figure.suptitle(
        textwrap.fill(text, width),
        x=0.01,
        ha="left",
        fontsize=10,
        color=LIGHT[narration.badge(verdict)[1]] if verdict and not verdict.fits else _INK,
        parse_math=False,
    )
