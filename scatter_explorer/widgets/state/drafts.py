"""A quick stand-in for a whole run, while the problem changes under the user's hand."""

from dataclasses import replace

from ...inverse.records import Step
from ...inverse.tracking import track
from ...scene.scene import Scene
from .frames import Problem

#: The lowest follows a body that has moved far, and the highest restores the detail.
_FREQUENCIES = 4
_STEPS_EACH = 2


def draft(problem: Problem, guide: Scene) -> tuple[Problem, Step]:
    """New data at a few frequencies, and a few steps on them from the last reconstruction."""
    # There is no time to calibrate, and a fault would bend the outline further with each draft.
    experiment = problem.experiment.changed(gain_error=0, outliers=0)
    ks = experiment.wavenumbers
    if len(ks) > _FREQUENCIES:
        experiment = experiment.changed(k_step=(ks[-1] - ks[0]) / (_FREQUENCIES - 1))
    data = experiment.simulate()
    options = experiment.options()
    options["start"], options["max_steps"] = guide, _STEPS_EACH
    return replace(problem, data=data), track(data, **options)
