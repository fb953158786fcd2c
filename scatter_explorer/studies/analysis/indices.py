"""Sobol indices: the shares of a measure's variance that each setting causes."""

import warnings
from typing import TYPE_CHECKING

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import InputError
from ..._support.output import PathLike
from ..measures import MEASURES
from ..sampling import blocks
from ..storage import as_result, varied_settings
from .selection import CONFIDENCE, measured

if TYPE_CHECKING:
    import xarray

_RESAMPLES = 1000
# The samples that are left must still stand for the whole ranges.
_MOST_LEFT_OUT = 0.25


def sobol_indices(
    result: "xarray.Dataset | PathLike", *, measure: str = "shape_error", log: bool | None = None
) -> "xarray.Dataset":
    """How much each varied setting matters to a measure's mean over the seeds.

    `first_order` is the share of the variance that a setting causes alone, and `total` adds all
    that it causes together with others. Each has a 95% interval, `..._low` to `..._high`. The
    settings are ranked by `total`. With `log`, the logarithm of the measure is analysed; that is
    the default for errors, where a few wild runs would otherwise be all the variance.
    """
    import xarray

    study = as_result(result)
    values, names = measured(study, measure), varied_settings(study)
    if len(names) < 2:
        raise InputError("Sobol indices compare settings, so the study must vary at least two.")
    log = MEASURES[measure].logarithmic if log is None else log
    if log:
        if not (values > 0).any():
            raise InputError(f"{measure} is never above 0, so it has no logarithm.")
        least = float(values.where(values > 0).min())
        values = values.copy(data=np.log10(np.maximum(values.values, least)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # Means of nothing but failed runs.
        if "sample" in study.dims:
            estimates, left_out = _of_sample(values.mean("seed"), len(names))
        else:
            estimates, left_out = _of_grid(values.values)
    tail = (1 - CONFIDENCE) / 2
    low, high = np.full((2, *estimates.shape[1:]), np.nan)
    if len(estimates) > 1:
        low, high = np.quantile(estimates[1:], [tail, 1 - tail], axis=0)
    variables = {
        name + end: ("setting", bound[order])
        for order, name in enumerate(("first_order", "total"))
        for end, bound in (("", estimates[0]), ("_low", low), ("_high", high))
    }
    attributes = {"measure": measure, "log": int(log), "left_out": left_out}
    indices = xarray.Dataset(variables, {"setting": names}, attributes)
    return indices.isel(setting=np.argsort(-indices.total.values, kind="stable"))


def _of_sample(means: "xarray.DataArray", settings: int) -> tuple[Array, int]:
    """Saltelli's estimates [order, setting]: first from all samples, then from each resample."""
    from scipy import stats

    count, rest = divmod(len(means), blocks(settings))
    if rest or count & (count - 1) or not np.array_equal(means["sample"], range(len(means))):
        raise InputError("Sobol indices need all of a study's samples, in their order.")
    table = means.values.reshape(-1, count)
    whole = np.flatnonzero(np.isfinite(table).all(axis=0))
    _require_enough(len(whole), count, "samples")
    # SciPy's own bootstrap takes no seed. It also wants a power of two, so if some samples are
    # left out, others count twice.
    draws = np.random.default_rng(0).choice(whole, (_RESAMPLES, count))
    estimates = []
    for some in np.array_split(np.vstack([np.resize(whole, count), draws]), 10):
        a, b, *mixed = table[:, some]
        found = stats.sobol_indices(func={"f_A": a, "f_B": b, "f_AB": np.array(mixed)}, n=count)
        estimates.append(np.stack([found.first_order, found.total_order], axis=1))
    return np.concatenate(estimates), count - len(whole)


def _of_grid(values: Array) -> tuple[Array, int]:
    """The exact indices of the grid's means: over all seeds, and then over resampled seeds."""
    seeds = values.shape[-1]
    whole = np.isfinite(values).any(axis=-1)
    _require_enough(int(whole.sum()), whole.size, "combinations")
    draws = np.random.default_rng(0).integers(seeds, size=(_RESAMPLES * (seeds > 1), seeds))
    estimates = [_decomposed(np.nanmean(values[..., some], -1)) for some in (range(seeds), *draws)]
    return np.array(estimates), int((~whole).sum())


def _decomposed(grid: Array) -> Array:
    """Var E[f | xᵢ] and E Var[f | all but xᵢ], over Var f."""
    axes = set(range(grid.ndim))
    alone = [np.nanvar(np.nanmean(grid, tuple(axes - {i}))) for i in range(grid.ndim)]
    total = [np.nanmean(np.nanvar(grid, i)) for i in range(grid.ndim)]
    return np.array([alone, total]) / (np.nanvar(grid) or np.inf)


def _require_enough(whole: int, count: int, what: str) -> None:
    if whole < (1 - _MOST_LEFT_OUT) * count:
        raise InputError(
            f"{count - whole} of {count} {what} lack a value, too many for Sobol indices; "
            "`reason` says why runs failed."
        )
