"""Plots, controls and folded answers for the notebooks in this folder."""

import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import ipywidgets
import numpy as np
from IPython.display import Markdown, display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import scatter_explorer as se

# Okabe and Ito's colour-blind safe palette, as in the explorer.
BLUE, ORANGE, RED, GREEN, GREY = "#0072b2", "#e69f00", "#d55e00", "#009e73", "#8a9099"
COLOURS = (ORANGE, GREEN, "#cc79a7", BLUE)


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=90)
        return file.getvalue()

    def __repr__(self) -> str:
        return "<Figure>"


def panels(columns: int = 1, rows: int = 1, *, width: float = 9, height: float = 3.6) -> Any:
    """A figure and its axes; the sizes are in inches."""
    figure = Picture(figsize=(width, height), layout="constrained", facecolor="white")
    grid = figure.subplots(rows, columns)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_prop_cycle(color=COLOURS)
        axes.tick_params(labelsize=9)
    return figure, grid


def key(figure: Figure) -> Figure:
    """Add one legend for all the panels, below them, where it hides nothing."""
    entries = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=6, frameon=False)
    return figure


def _ring(curve: se.Curve) -> tuple[np.ndarray, np.ndarray]:
    points = curve.resampled(max(len(curve), 1024)).points
    return np.append(points.real, points[0].real), np.append(points.imag, points[0].imag)


def _bodies(shape: se.Curve | se.Scene) -> list[se.Body]:
    """The largest first, so that one inside it is drawn over it."""
    scene = shape if isinstance(shape, se.Scene) else se.Scene([shape])
    return sorted(scene, key=lambda body: -body.curve.area)


def obstacle(axes: Axes, curve: se.Curve | se.Scene, label: str = "true shape") -> None:
    """The curve or each body, filled: in grey, or in green if waves pass through it."""
    for body in _bodies(curve):
        colour, name = ("#d9f1ea", "true glass") if body.material.medium else ("#dfe2e6", label)
        axes.fill(*_ring(body.curve), facecolor=colour, edgecolor=GREY, linewidth=0.8, label=name)
    axes.set_aspect("equal", adjustable="datalim")


def outline(axes: Axes, curve: se.Curve | se.Scene, label: str = "outline", **style: Any) -> None:
    """The curve or each body, as a line."""
    for body in _bodies(curve):
        axes.plot(*_ring(body.curve), label=label, **{"color": BLUE, "linewidth": 1.4, **style})
    axes.set_aspect("equal", adjustable="datalim")


def band(axes: Axes, result: se.Result) -> None:
    """The result's outlines, with two standard deviations either side unless the run failed."""
    if result.verdict.outcome != "failed":
        for curve, sigma in zip(result.scene.curves, result.uncertainties, strict=True):
            spread = np.minimum(2 * sigma, curve.perimeter / 16) * curve.normal
            inner, outer = curve.points - spread, curve.points + spread
            z = np.concatenate([outer, outer[:1], inner[:1], inner[::-1]])
            axes.fill(z.real, z.imag, color=BLUE, alpha=0.25, linewidth=0, label="uncertainty")
    outline(axes, result.scene)


def arrows(axes: Axes, angles: Iterable[float], radius: float, colour: str = ORANGE) -> None:
    """Plane waves that travel at these angles, arriving at a circle about the origin."""
    axes.update_datalim(1.25 * radius * np.array([[-1, -1], [1, 1]]))
    for way in np.exp(1j * np.asarray(angles)):
        tail, shaft = -1.25 * radius * way, 0.25 * radius * way
        size = {"width": 0.015 * radius, "head_width": 0.08 * radius, "length_includes_head": True}
        axes.arrow(tail.real, tail.imag, shaft.real, shaft.imag, color=colour, linewidth=0, **size)


def waves(
    axes: Axes, curve: se.Curve | se.Scene, k: float, *, reach: float = 5, **options: Any
) -> None:
    """The real part of `se.wave_field`, with its options, on a square about the origin."""
    ticks = np.linspace(-reach, reach, 140)
    field = se.wave_field(curve, k, ticks + 1j * ticks[:, None], tolerance=1e-2, **options)
    style = {"cmap": "RdBu_r", "vmin": -2, "vmax": 2, "interpolation": "bilinear"}
    axes.imshow(np.nan_to_num(field.real), origin="lower", extent=(-reach, reach) * 2, **style)
    for body in _bodies(curve):
        inside = "none" if body.material.medium else "#555b63"
        axes.fill(*_ring(body.curve), facecolor=inside, edgecolor="#555b63", linewidth=1)


def by_frequency(steps: Iterable[se.Step]) -> dict[float, se.Step]:
    """For each wavenumber, the step with which the climb through the frequencies left it."""
    return {step.wavenumber: step for step in steps if step.stage == "climbing"}


def experiment(
    draw: Callable[..., Figure], **controls: tuple[Sequence[Any], Any]
) -> ipywidgets.Widget:
    """A picture that is drawn again when a control moves.

    Each keyword names an argument of `draw`, and gives its choices and the first of them to show.
    """
    widgets = {name: _control(name, *given) for name, given in controls.items()}
    image = ipywidgets.Image(layout={"max_width": "100%", "align_self": "flex-start"})
    failure = ipywidgets.Label()

    def png() -> bytes:
        return draw(**{name: each.value for name, each in widgets.items()})._repr_png_()

    def redraw(change: object) -> None:
        failure.value = "Computing…"
        try:
            image.value, failure.value = png(), ""
        except Exception as error:  # A callback's exception would be lost in JupyterLab's log.
            failure.value = f"{type(error).__name__}: {error}"

    image.value = png()
    for each in widgets.values():
        each.observe(redraw, "value")
    row = ipywidgets.HBox([*widgets.values(), failure], layout={"flex_flow": "row wrap"})
    return ipywidgets.VBox([row, image]).add_class("se-experiment")


def _control(name: str, choices: Sequence[Any], first: Any) -> ipywidgets.Widget:
    common = {"description": name.replace("_", " "), "style": {"description_width": "initial"}}
    if isinstance(first, str):
        layout = {"width": "auto", "margin": "2px 20px 2px 2px"}
        return ipywidgets.Dropdown(options=choices, value=first, layout=layout, **common)
    options = [(f"{value:g}", value) for value in choices]
    return ipywidgets.SelectionSlider(
        options=options, value=first, continuous_update=False, layout={"width": "260px"}, **common
    )


def answer(text: str) -> None:
    """Show Markdown, folded until the reader asks for it."""
    words = " ".join(text.split())
    display(Markdown(f"<details><summary>Answer</summary>\n\n{words}\n\n</details>"))
