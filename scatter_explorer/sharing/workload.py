"""How much work a link may ask for.

The page starts to compute as soon as a link is followed, so these limits lie far below those on
what a user may type. The paper's largest example takes a fraction of each.
"""

import math

from .._support.errors import InputError
from ..data.simulation import NOISY_TOLERANCE
from ..experiments.experiment import Experiment
from ..forward.resolution import points_needed

FREQUENCIES = 200
STATIONS = 512
VALUES = 500_000
POINTS = 3_000
BANDLIMIT = 400
STEPS = 1_000


def require_modest(experiment: Experiment) -> None:
    """Refuse settings that would tie up a kernel before the visitor has asked for anything."""
    count = len(experiment.wavenumbers)
    _at_most(FREQUENCIES, count, "frequencies")
    _at_most(STATIONS, experiment.directions, "directions")
    _at_most(STATIONS, experiment.receivers, "receivers")
    _at_most(VALUES, count * experiment.directions * experiment.receivers, "values")
    _at_most(STEPS, experiment.max_steps, "steps at one frequency")
    _at_most(BANDLIMIT, experiment.roll_off, "modes of roll-off")
    k = experiment.k_last
    # The paper's rules count modes by k alone, however small the obstacle is.
    modes = {"k": math.ceil(k), "2k+1": 2 * math.ceil(k) + 1}.get(str(experiment.bandlimit), 0)
    fixed = experiment.bandlimit
    _at_most(BANDLIMIT, fixed if isinstance(fixed, int) else modes, "modes in an update")
    _at_most(POINTS, experiment.fixed_points or 0, "quadrature points")
    for shape in (experiment.scene, experiment.start):
        if not isinstance(shape, str):
            _at_most(POINTS, points_needed(shape, k, NOISY_TOLERANCE), "quadrature points")


def _at_most(limit: int, count: int, what: str) -> None:
    if count > limit:
        raise InputError(f"The settings need {count:,} {what}, past a link's limit of {limit:,}.")
