"""A run as an animated GIF: the outline taking shape, beside its residual."""

import io
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from PIL import Image, ImageColor

from ..experiments.runs import Recording, evenly, placed_truth
from ..inverse.records import Step
from ..scene.scene import Scene
from . import glyphs, narration
from .colours import LIGHT
from .glyphs import Window

MOST_FRAMES = 100
# In milliseconds: a frame lasts so long that all of them take `_WHOLE`, within these bounds.
_WHOLE, _SHORTEST, _LONGEST = 8000, 80, 400
_FIRST, _LAST = 800, 2500
_FOUND, _NOISE, _SOLID = LIGHT["found"], LIGHT["good"], LIGHT["solid"]
#: The explorer's tint for glass, as it looks on white.
_GLASS = "#d9f1ea"


def animation_bytes(run: Recording) -> bytes:
    """Every step, or in a long run an even selection that has the first and the last."""
    shown = evenly(len(run.require_steps()), MOST_FRAMES)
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
    pairs = [("white", _NOISE)]
    pairs += [(paper, ink) for paper in ("white", _SOLID, _GLASS) for ink in ("black", _FOUND)]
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
    truth = placed_truth(run.truth, run.steps[-1].scene, run.data)
    window = _set_up_shape(left, [run.steps[place].scene for place in places], truth)
    _set_up_residual(right, run.steps)
    (outline,) = left.plot([], [], color=_FOUND, linewidth=2.2, animated=True)
    (history,) = right.plot([], [], "-o", color=_FOUND, markevery=[-1], animated=True)
    title = figure.text(0.085, 0.93, "", size=13, animated=True)
    material = left.text(0, 0, "", size=9, ha="center", va="center", animated=True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for place in places:
        step, so_far = run.steps[place], run.steps[: place + 1]
        path = glyphs.outlines(step.scene.curves)
        outline.set_data(path.real, path.imag)
        history.set_data([each.index for each in so_far], [each.residual for each in so_far])
        verdict = narration.badge(step.verdict)[0] if step.verdict else ""
        title.set_text(f"Step {step.index},  wavenumber k = {step.wavenumber:.4g}     {verdict}")
        canvas.restore_region(background)
        for artist in (outline, history, title):
            figure.draw_artist(artist)
        for where, words in glyphs.materials(step.scene, window).items():
            material.set(x=where.real, y=where.imag, text=words)
            figure.draw_artist(material)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _set_up_shape(axes: Axes, scenes: list[Scene], truth: Scene | None) -> Window:
    if truth is not None:
        key = {}
        for body in sorted(truth, key=lambda each: -each.curve.area):
            colour, label = (
                (_GLASS, "true glass") if body.material.medium else (_SOLID, "true shape")
            )
            z = glyphs.outline(body.curve)
            (key[label],) = axes.fill(z.real, z.imag, facecolor=colour, edgecolor=LIGHT["truth"])
        axes.legend(key.values(), key, ncols=2, frameon=False, borderaxespad=0.1, loc="upper right")
        scenes = [*scenes, truth]
    z = np.concatenate([curve.points for scene in scenes for curve in scene.curves])
    x, y = (z.real.min() + z.real.max()) / 2, (z.imag.min() + z.imag.max()) / 2
    reach = 0.6 * max(np.ptp(z.real), np.ptp(z.imag))
    axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach), aspect="equal", xlabel="x")
    axes.locator_params(nbins=5)
    return Window(complex(x, y), reach)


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
