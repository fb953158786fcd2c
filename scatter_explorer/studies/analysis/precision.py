"""The scatter of a study's outlines over the seeds, beside the least that the data allow."""

import math
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ..._support.arrays import Array
from ..._support.errors import InputError
from ..._support.output import PathLike
from ...experiments.experiment import Experiment
from ...forward.resolution import wavelengths_round
from ...geometry import fourier
from ...geometry.curve import Curve
from ...inverse.assessment.information import cramer_rao_bound, estimable
from ...inverse.parameters import Parameters
from ...scene.scene import Body, Scene
from ..jobs import SharedData
from ..measures import counterparts
from ..storage import as_result, outlines, specification_of

if TYPE_CHECKING:
    import xarray

_MEANINGS = {
    "scatter": "standard deviation over the seeds",
    "bound": "Cramér–Rao bound",
    "bias": "mean error over the seeds",
    "runs": "runs that found every body",
}


def scatter_and_bound(result: "xarray.Dataset | PathLike") -> "xarray.Dataset":
    """For each combination of settings, how far the outlines scatter and how far they must.

    All are lengths along the true outline's normal, as root mean squares round it, in the Fourier
    modes that the waves resolve: up to the number of shortest wavelengths round each body.
    `scatter` is the standard deviation over the seeds, and `bias` the error of their mean.
    `bound` is the Cramér–Rao bound, below which no unbiased method's scatter can lie. A scatter
    near it or below means that the data are the limit; one far above, that the method is.
    """
    import xarray

    study = as_result(result)
    plan = specification_of(study)
    if plan.samples or study.sizes["seed"] < 2:
        raise InputError("The scatter needs lists of values, and at least two seeds.")
    experiments = dict(zip(plan.cells, plan.experiments, strict=True))
    cells = study.verdict.isel(seed=0, drop=True)
    labels = [study[name].broadcast_like(cells).values.ravel().tolist() for name in plan.varied]
    found = outlines(study).transpose(*cells.dims, "seed", ...).values
    found = found.reshape(cells.size, *found.shape[-3:])
    bounds: dict[object, float] = {}
    rows = []
    for cell, runs in enumerate(found):
        experiment = experiments[tuple(column[cell] for column in labels)]
        parameters, like = _resolved(experiment), experiment.layout()
        like = like.without_phase() if experiment.phaseless else like
        if (key := (SharedData.of(experiment), experiment.phaseless)) not in bounds:
            bounds[key] = _along_outline(parameters, cramer_rao_bound(parameters, like))
        scenes = (
            _scene(bodies, experiment.scene, align=not like.fixes_position) for bodies in runs
        )
        errors = np.array([e for each in scenes if (e := _error(parameters, each)) is not None])
        scatter = bias = math.nan
        if len(errors) > 1:
            basis = estimable(parameters, like)
            errors = errors @ basis @ basis.T
            variances = errors.var(axis=0, ddof=1)
            scatter = _along_outline(parameters, variances)
            # Part of a mean of few seeds is still scatter.
            bias = _along_outline(parameters, errors.mean(axis=0) ** 2 - variances / len(errors))
        rows.append((scatter, experiment.noise * bounds[key], bias, len(errors)))
    variables = {
        name: (cells.dims, np.reshape(column, cells.shape), {"long_name": _MEANINGS[name]})
        for name, column in zip(_MEANINGS, zip(*rows, strict=True), strict=True)
    }
    return xarray.Dataset(variables, cells.coords)


def _resolved(experiment: Experiment) -> Parameters:
    """The modes of the true outlines that the waves resolve."""
    k, truth = experiment.wavenumbers[-1], experiment.scene
    bandlimits = [max(2, int(wavelengths_round(each, k))) for each in truth.curves]
    bodies = (
        Body(each.curve.by_arclength(fourier.fast_size(max(256, 8 * bandlimit))), each.material)
        for each, bandlimit in zip(truth, bandlimits, strict=True)
    )
    return Parameters(Scene(bodies), bandlimits, k)


def _along_outline(parameters: Parameters, squares: Array) -> float:
    """The root mean square of a displacement, from the squares of its orthonormal modes."""
    sums, radii = zip(
        *((squares[each.shape].sum(), each.radius) for each in parameters), strict=True
    )
    return math.sqrt(max(0, np.average(sums, weights=radii)))


def _scene(bodies: Array, truth: Scene, *, align: bool) -> Scene | None:
    if not (curves := [Curve(each) for each in bodies if np.isfinite(each).all()]):
        return None
    return Scene(curves).moved_onto(truth) if align else Scene(curves)


def _error(parameters: Parameters, found: Scene | None) -> Array | None:
    """The modes of the displacement from the truth to `found`; None if it lacks a body."""
    if found is None:
        return None
    error = np.zeros(parameters.size)
    others = counterparts(Scene(block.body for block in parameters), found)
    for block, other in zip(parameters, others, strict=True):
        if other is None:
            return None
        curve, ring = block.body.curve, other.curve.ring(1024)
        outward = np.where(shapely.contains_xy(shapely.Polygon(ring), curve.x, curve.y), 1, -1)
        offsets = outward * shapely.distance(shapely.points(curve.x, curve.y), ring)
        error[block.shape] = offsets @ fourier.real_basis(len(curve), block.bandlimit) / len(curve)
    return error
