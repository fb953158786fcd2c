"""Data that change at a stroke from one frequency to the next, as no obstacle's field does.

An obstacle's field is analytic in k. A resonance can spoil a good outline's fit abruptly, or for
long, but not both: its flanks are as wide as its peak.
"""

from typing import Literal

import numpy as np

from ..iterate import Iterate
from ..schedule import iterate_on

#: What is left beyond the noise above a rupture, and the most below it.
BROKEN, _WHOLE = 0.6, 0.2
# So many frequencies bear witness on each side.
_WITNESSES = 3
# In wavelengths round the outline. Over a longer step, unseen detail may come to matter.
_STEP = 1.5


def rupture_after(iterate: Iterate) -> Literal["", "gain", "field"]:
    """What breaks, if the scene explains the data up to its frequency and not just above."""
    problem, scene, top = iterate.problem, iterate.scene, iterate.subproblem.indices[-1]
    indices = tuple(range(top + 1 - _WITNESSES, top + 1 + _WITNESSES))
    if indices[0] < 0 or indices[-1] > problem.last:
        return ""
    step, *later = np.diff([problem.size(scene, each) for each in indices[_WITNESSES - 1 :]])
    if step > min(_STEP, 0.75 * sum(later)):
        return ""
    around = iterate_on(problem, indices, scene)
    left = [
        (each.unexplained, each.with_best_gain(None).unexplained) for each in around.comparisons
    ]
    plain, regained = np.transpose(left) ** 2 - around.subproblem.noises**2
    if plain[:_WITNESSES].max() > _WHOLE**2 or plain[_WITNESSES:].min() < BROKEN**2:
        return ""
    return "gain" if regained[_WITNESSES] < _WHOLE**2 else "field"
