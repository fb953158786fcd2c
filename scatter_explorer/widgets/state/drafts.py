"""A quick stand-in for a whole run, while the problem changes under the user's hand."""

from dataclasses import replace
from itertools import islice

from ...inverse.records import Step
from ...inverse.run import steps
from ...scene.scene import Scene
from .frames import Problem

#: The lowest follows a body that has moved far, and the highest restores the detail.
_FREQUENCIES = 4
_STEPS_EACH = 2


def draft(problem: Problem, guide: Scene) -> tuple[Problem, Step]:
    """New data at a few frequencies, and a few steps on them from the last reconstruction."""
    experiment = problem.experiment
    ks = experiment.wavenumbers
    if len(ks) > _FREQUENCIES:
        experiment = experiment.changed(k_step=(ks[-1] - ks[0]) / (_FREQUENCIES - 1))
    data = experiment.simulate()
    options = experiment.options()
    options["start"], options["max_steps"] = guide, _STEPS_EACH
    for step in islice(steps(data, **options), 1 + _STEPS_EACH * _FREQUENCIES):
        if step.index and step.frequency == len(data) - 1:
            break
    return replace(problem, data=data), step
