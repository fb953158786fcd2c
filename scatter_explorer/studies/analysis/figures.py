"""The figure that suits a study: lines with bands, a heat map, or ranked indices."""

import textwrap
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import InputError, one_of
from ..._support.output import PathLike
from ...visuals.canvas import new_figure
from ...visuals.colours import LIGHT
from ..measures import MEASURES
from ..storage import as_result, varied_settings
from .findings import analysed, comparisons, figure_of
from .indices import sobol_indices
from .precision import scatter_and_bound
from .selection import CONFIDENCE, measured

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

KINDS = ("lines", "map", "indices", "bound")
_COLOURS = [LIGHT[name] for name in ("found", "bad", "good", "pinned", "wave", "truth")]
# More values than these along an axis get no tick each, and from a sample they are binned.
_LEGIBLE = 12
_BINS = 8


def plot_study(
    result: "xarray.Dataset | PathLike", *, measure: str = "shape_error", kind: str | None = None
) -> "Figure":
    """Draw a study's result, given as a Dataset, a selection from one, or a .nc or .csv file.

    One varied setting gives "lines" with bands. Two give a "map", or a line for each name if one
    of them has names. More, or ranges, give ranked Sobol "indices". `kind` overrides the choice,
    and "bound" draws `scatter_and_bound`.
    """
    import matplotlib

    study = as_result(result)
    names = [name for name in varied_settings(study) if len(np.unique(study[name])) > 1]
    if "sample" not in study.dims:
        study = study.squeeze([name for name in varied_settings(study) if name not in names])
    kind = _fitting_kind(study, names) if kind is None else one_of("kind", kind, KINDS)
    draw = {"lines": _lines, "map": _map, "indices": _indices, "bound": _bound}[kind]
    # A dollar in an outline's name is no formula.
    with matplotlib.rc_context({"text.parse_math": False}):
        figure = draw(study, names, measure)
        for axes in figure.axes:
            axes.spines[["top", "right"]].set_visible(False)
        remarks = [] if kind == "bound" else comparisons(study, measure)
        if failed := int((study.verdict == "failed").sum()):
            remarks.append(f"{failed} of {study.verdict.size} runs failed, and are left out.")
        if remarks:
            text = textwrap.fill(" ".join(remarks), int(14 * figure.get_figwidth()))
            figure.supxlabel(text, x=0.01, ha="left", fontsize=9, color=LIGHT["muted"])
    return figure


def _fitting_kind(study: "xarray.Dataset", names: list[str]) -> str:
    if len(names) < 2:
        return "lines"
    if len(names) > 2 or "sample" in study.dims:
        return "indices"
    one_of_each = _ordered(study[names[0]].values) != _ordered(study[names[1]].values)
    return "lines" if one_of_each and _line_setting(study, names) else "map"


def _ordered(labels: Array) -> bool:
    return labels.dtype.kind in "iuf"


def _line_setting(study: "xarray.Dataset", names: list[str]) -> str | None:
    """Of a grid's two settings, the one to have a line for each value, if they are few enough."""
    if len(names) != 2 or "sample" in study.dims:
        return None
    name = min(names[::-1], key=lambda each: (_ordered(study[each].values), study.sizes[each]))
    return name if study.sizes[name] <= len(_COLOURS) else None


def _lines(study: "xarray.Dataset", names: list[str], measure: str) -> "Figure":
    """A panel for each setting, in which the other settings add to the spread."""
    values, by = measured(study, measure), _line_setting(study, names)
    misfits = study.verdict == "misfit"
    along = [name for name in names if name != by] or ["seed"]
    columns = min(len(along), 3)
    rows = -(-len(along) // columns)
    figure = new_figure(3.8 + 2.6 * columns, 1.2 + 3 * rows)
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    for axes, name in zip(panels, along, strict=False):
        if by is None:
            _band(axes, values, name, _COLOURS[0], misfits)
        else:
            for index, colour in enumerate(_COLOURS[: study.sizes[by]]):
                _band(axes, values[{by: index}], name, colour, misfits[{by: index}])
        axes.set_xlabel(name)
    for axes in panels[len(along) :]:
        axes.remove()
    for axes in panels[::columns]:
        _rule(axes, measure, values.values)
    crosses = "; × does not fit its data" * bool(misfits.any())
    panels[0].set_title(f"Median and middle half{crosses}", loc="left", fontsize=10)
    if by is not None:
        _key(figure, study[by])
    return figure


def _key(figure: "Figure", setting: "xarray.DataArray") -> None:
    from matplotlib.lines import Line2D

    labels = [_written(each) for each in setting.values]
    lines = [Line2D([], [], color=colour, marker="o", ms=5) for colour in _COLOURS[: len(labels)]]
    figure.legend(lines, labels, title=setting.name, frameon=False, loc="outside right upper")


def _band(
    axes: "Axes",
    values: "xarray.DataArray",
    name: str,
    colour: str,
    misfits: "xarray.DataArray",
) -> None:
    labels, y = values[name].broadcast_like(values).values.ravel(), values.values.ravel()
    x = _positions(axes, labels)
    groups, where = np.unique(x, return_inverse=True)
    if "sample" in values.dims and _ordered(labels) and len(groups) > _LEGIBLE:
        edges = np.quantile(x, np.arange(1, _BINS) / _BINS)
        where = np.unique(np.digitize(x, edges), return_inverse=True)[1]
    members = [where == each for each in range(where.max() + 1)]
    middles = [np.median(x[each]) for each in members]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # Where every run failed.
        low, median, high = np.transpose([np.nanpercentile(y[m], [25, 50, 75]) for m in members])
    # Nothing lies between two names or two seeds, so no line joins them.
    if joined := _ordered(labels) and name != "seed":
        axes.fill_between(middles, low, high, color=colour, alpha=0.22, linewidth=0)
    else:
        axes.vlines(middles, low, high, color=colour, alpha=0.3, linewidth=14)
    axes.plot(middles, median, "o-" if joined else "D", color=colour, ms=5)
    wrong, many = misfits.transpose(*values.dims).values.ravel(), len(x) > 2000
    axes.plot(x[~wrong], y[~wrong], ".", color=colour, ms=4, alpha=0.35, mew=0, rasterized=many)
    axes.plot(x[wrong], y[wrong], "x", color=colour, ms=5, alpha=0.7, rasterized=many)


def _positions(axes: "Axes", labels: Array) -> Array:
    """Where the labels stand along the horizontal axis, which is ruled to suit them."""
    from matplotlib.ticker import FuncFormatter

    distinct = list(dict.fromkeys(labels.tolist()))
    if not _ordered(labels):
        _name_ticks(axes.xaxis, distinct)
        axes.set_xlim(-0.5, len(distinct) - 0.5)
        return np.array([distinct.index(each) for each in labels.tolist()])
    low, middle, high = np.percentile(distinct, [0, 50, 100])
    # Values that were spread by factors have their median near their geometric mean.
    if 0 < 8 * low <= high and middle < (np.sqrt(low * high) + (low + high) / 2) / 2:
        axes.set_xscale("log")
        _logarithmic_ticks(axes.xaxis, low, high)
    if len(distinct) <= _LEGIBLE:
        axes.set_xticks(distinct)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _written(value)))
    return labels


def _written(label: Any) -> str:
    return f"{label:.4g}" if isinstance(label, float) else str(label)[-28:]


def _name_ticks(axis: Any, labels: list[Any]) -> None:
    stride = -(-len(labels) // (2 * _LEGIBLE))
    texts = [_written(each) for each in labels[::stride]]
    crowded = axis.axis_name == "x" and len(texts) * max(map(len, texts)) > 36
    tilt = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axis.set_ticks(range(0, len(labels), stride), texts, **tilt)


def _logarithmic_ticks(axis: Any, low: float, high: float) -> None:
    from matplotlib.ticker import LogLocator, NullLocator

    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_minor_locator(NullLocator())


def _rule(axes: "Axes", measure: str, values: Array) -> None:
    from matplotlib.ticker import FuncFormatter

    low, high = np.nanmin(values), np.nanmax(values)
    if MEASURES[measure].logarithmic and 0 < 5 * low < high:
        axes.set_yscale("log")
        _logarithmic_ticks(axes.yaxis, low, high)
    scale, unit = (100, "%") if MEASURES[measure].fraction else (1, "")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{scale * value:.4g}{unit}"))
    axes.set_ylabel(MEASURES[measure].meaning)


def _map(study: "xarray.Dataset", names: list[str], measure: str) -> "Figure":
    from matplotlib.colors import LogNorm, Normalize

    if len(names) != 2 or "sample" in study.dims:
        raise InputError("A map needs a study that varies two lists of values.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # Where every run failed.
        medians = measured(study, measure).median("seed").transpose(*names).values
    doubted = (study.verdict != "fits").any("seed").transpose(*names).values
    low, high = np.nanmin(medians), np.nanmax(medians)
    scale = (LogNorm if MEASURES[measure].logarithmic and low > 0 else Normalize)(low, high)
    figure = new_figure(6.6, 4.6)
    axes = figure.subplots()
    heat = axes.imshow(medians.T, origin="lower", aspect="auto", cmap="viridis_r", norm=scale)
    bar = figure.colorbar(heat)
    marks = np.unique(scale.inverse(np.linspace(0, 1, 5)))
    bar.set_ticks(marks.tolist(), labels=[figure_of(measure, each) for each in marks])
    bar.minorticks_off()
    for axis, name in zip((axes.xaxis, axes.yaxis), names, strict=True):
        _name_ticks(axis, study[name].values.tolist())
        axis.set_label_text(name)
    title = f"Median {MEASURES[measure].meaning}"
    if max(medians.shape) <= _LEGIBLE:
        for (x, y), value in np.ndenumerate(medians):
            text = "–" if np.isnan(value) else figure_of(measure, value) + "*" * bool(doubted[x, y])
            ink = "white" if np.isfinite(value) and scale(value) > 0.5 else "black"
            axes.text(x, y, text, ha="center", va="center", color=ink, fontsize=9)
        title += "; * has runs that do not fit their data" * bool(doubted.any())
    axes.set_title(title, loc="left", fontsize=10)
    return figure


def _indices(study: "xarray.Dataset", names: list[str], measure: str) -> "Figure":
    indices = sobol_indices(study, measure=measure)
    rows = np.arange(indices.sizes["setting"])
    figure = new_figure(7, 1.9 + 0.5 * len(rows))
    axes = figure.subplots()
    for name, label, colour, offset in (
        ("total", "total: with its interactions", LIGHT["found"], -0.2),
        ("first_order", "first order: alone", LIGHT["trough"], 0.2),
    ):
        axes.barh(rows + offset, indices[name], 0.38, color=colour, label=label)
        ends = indices[f"{name}_low"], indices[f"{name}_high"]
        axes.hlines(rows + offset, *ends, color=LIGHT["ink"], linewidth=1.2)
    axes.axvline(0, color=LIGHT["muted"], linewidth=0.8)
    axes.set_yticks(rows, indices.setting.values)
    axes.invert_yaxis()
    intervals = f", with {CONFIDENCE:.0%} intervals" * bool(indices.total_low.notnull().any())
    axes.set_xlabel(f"Share of the variance{intervals}")
    axes.set_title(f"Sobol indices of {analysed(indices)}", loc="left", fontsize=10)
    figure.legend(frameon=False, ncols=2, loc="outside upper right", fontsize=9)
    return figure


def _bound(study: "xarray.Dataset", names: list[str], measure: str) -> "Figure":
    from matplotlib.ticker import FormatStrFormatter

    by = _line_setting(study, names)
    if len(along := [name for name in names if name != by]) > 1:
        raise InputError(
            f"The bound is drawn along one setting, for up to {len(_COLOURS)} values of another; "
            "select part of the result."
        )
    found = scatter_and_bound(study)
    figure = new_figure(7, 4.4)
    axes = figure.subplots()
    labels = study[along[0]].values if along else np.array([""])
    x, line = _positions(axes, labels), _ordered(labels)
    order = np.argsort(x)
    for index, colour in enumerate(_COLOURS[: study.sizes[by] if by else 1]):
        each = found[{by: index}] if by else found
        for name, marker, style in (("scatter", "o", "-"), ("bound", "_", "--")):
            y = np.atleast_1d(each[name].where(each.bound > 0))[order]
            size = 5 if marker == "o" else 16
            axes.plot(x[order], y, marker + style * line, color=colour, ms=size, mew=1.5)
    if (found.bound > 0).any():
        axes.set_yscale("log")
        _logarithmic_ticks(axes.yaxis, *axes.get_ylim())
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.set(xlabel="".join(along), ylabel="standard deviation along the normal")
    axes.set_title(
        "Scatter of the outline (dots), and its Cramér–Rao bound", loc="left", fontsize=10
    )
    if by:
        _key(figure, study[by])
    return figure
