"""A quick stand-in for a whole run, while the problem changes under the user's hand."""

from dataclasses import replace

from ...data.measurements import Measurements
from ...data.simulation import exact_fields
from ...inverse.records import Step
from ...inverse.tracking import track
from ...scene.scene import Scene
from .frames import Problem

#: The lowest follows a body that has moved far, and the highest restores the detail.
_FREQUENCIES = 3
_STEPS_EACH = 3
#: Of the simulation. So few steps could make no use of better data.
_TOLERANCE = 2e-3


def draft(problem: Problem, guide: Scene) -> tuple[Problem, Step]:
    """New data at a few frequencies, and a few steps on them from the last reconstruction."""
    ks = problem.experiment.wavenumbers
    k_step = max(problem.experiment.k_step, (ks[-1] - ks[0]) / (_FREQUENCIES - 1))
    # There is no time to calibrate, and a fault would bend the outline further with each draft.
    experiment = problem.experiment.changed(k_step=k_step, gain_error=0, outliers=0)
    how = replace(experiment.discretization, tolerance=_TOLERANCE)
    clean = exact_fields(experiment.scene, experiment.layout(), None, how)
    data, options = experiment.measured(Measurements(clean)), experiment.options()
    options["start"], options["max_steps"], options["noise"] = guide, _STEPS_EACH, experiment.noise
    return replace(problem, data=data), track(data, **options)
