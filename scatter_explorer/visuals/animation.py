"""A run as an animated GIF: the outline taking shape, beside its residual."""

import io
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from PIL import Image, ImageColor

from .._support.arrays import Array
from ..experiments.runs import Recording
from ..geometry.curve import Curve
from ..inverse.records import Step

MOST_FRAMES = 100
# In milliseconds: a frame lasts so long that all of them take `_WHOLE`, within these bounds.
_WHOLE, _SHORTEST, _LONGEST = 8000, 80, 400
_FIRST, _LAST = 800, 2500
_FOUND, _TRUTH, _NOISE = "#0072b2", "#e3e5e8", "#00875f"


def animation_bytes(run: Recording) -> bytes:
    """Every step, or in a long run an even selection that has the first and the last."""
    count = len(run.require_steps())
    shown = np.linspace(0, count - 1, min(count, MOST_FRAMES)).round().astype(int).tolist()
    pictures, palette = _pictures(run, shown), _palette()
    frames = [each.quantize(palette=palette, dither=Image.Dither.NONE) for each in pictures]
    durations = [min(max(_WHOLE // len(shown), _SHORTEST), _LONGEST)] * len(shown)
    durations[0], durations[-1] = _FIRST, _LAST
    file = io.BytesIO()
    frames[0].save(
        file,
        "GIF",
        save_all=True,
        append_images=frames[1:],
        duration=durations,
        loop=0,
        optimize=False,
    )
    return file.getvalue()


def _palette() -> Image.Image:
    """The inks, and their blends with each background for smooth edges.

    One palette for all frames lets each be stored as its change from the one before.
    """
    pairs = [("white", ink) for ink in ("black", _FOUND, _NOISE)] + [(_TRUTH, _FOUND)]
    rgb = ImageColor.getrgb
    blends = np.concatenate([np.linspace(rgb(paper), rgb(ink), 16) for paper, ink in pairs])
    palette = Image.new("P", (1, 1))
    palette.putpalette(blends.round().astype(np.uint8).tobytes())
    return palette


def _pictures(run: Recording, places: Sequence[int]) -> Iterator[Image.Image]:
    """The axes are drawn once; each frame adds only what moves."""
    figure = Figure(figsize=(8, 4), dpi=120, facecolor="white")
    canvas = FigureCanvasAgg(figure)
    left, right = (
        figure.add_axes((0.085, 0.13, 0.38, 0.76)),
        figure.add_axes((0.6, 0.13, 0.37, 0.76)),
    )
    truth = run.truth_beside(run.steps[-1].curve)
    _set_up_shape(left, [run.steps[place].curve for place in places], truth)
    _set_up_residual(right, run.steps)
    (outline,) = left.plot([], [], color=_FOUND, linewidth=2.2, animated=True)
    (history,) = right.plot([], [], "-o", color=_FOUND, markevery=[-1], animated=True)
    title = figure.text(0.085, 0.93, "", size=13, animated=True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for place in places:
        step, so_far = run.steps[place], run.steps[: place + 1]
        outline.set_data(*_closed(step.curve))
        history.set_data([each.index for each in so_far], [each.residual for each in so_far])
        title.set_text(f"Step {step.index},  wavenumber k = {step.wavenumber:.4g}")
        canvas.restore_region(background)
        for artist in (outline, history, title):
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _set_up_shape(axes: Axes, curves: list[Curve], truth: Curve | None) -> None:
    if truth is not None:
        axes.fill(*_closed(truth), facecolor=_TRUTH, edgecolor="#999", label="true shape")
        axes.legend(loc="upper right", frameon=False, borderaxespad=0.1, handlelength=1)
        curves = [*curves, truth]
    z = np.concatenate([curve.points for curve in curves])
    x, y = (z.real.min() + z.real.max()) / 2, (z.imag.min() + z.imag.max()) / 2
    reach = 0.6 * max(np.ptp(z.real), np.ptp(z.imag))
    axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach), aspect="equal", xlabel="x")
    axes.locator_params(nbins=5)


def _set_up_residual(axes: Axes, steps: Sequence[Step]) -> None:
    indices = [step.index for step in steps]
    residuals, noise = np.array([(step.residual, step.noise) for step in steps]).T
    levels = np.concatenate([residuals, noise])
    levels = levels[levels > 0] if (levels > 0).any() else np.ones(1)
    axes.set(yscale="log", ylim=(levels.min() / 1.6, levels.max() * 1.6))
    axes.set(xlim=(indices[0] - 0.5, indices[-1] + 1), xlabel="step", ylabel="relative residual")
    if (noise > 0).any():
        axes.plot(indices, noise, "--", color=_NOISE, label="noise level")
        axes.legend(loc="upper right", frameon=False)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if levels.max() < 100 * levels.min():
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.spines[["top", "right"]].set_visible(False)


def _closed(curve: Curve) -> tuple[Array, Array]:
    z = curve.resampled(max(len(curve), 512)).points
    z = np.append(z, z[0])
    return z.real, z.imag
