"""Linearized constraints that keep walls apart.

Without them a neck about to pinch, or two bodies about to meet, would block every step, however
far from the solution the rest of the scene is.
"""

import numpy as np

from .._support.arrays import Array
from ..geometry import fourier
from .parameters import Parameters

# The narrowest gap, as a fraction of the perimeter, that the solver's cap on points still resolves.
_NARROWEST = 1 / 250


def contacts(parameters: Parameters) -> tuple[Array, Array]:
    """Rows A and bounds b, such that with A p ≥ b no gap closes more than halfway to the narrowest.

    Each row is in units of its gap. Only gaps that one step could close have a row.
    """
    blocks = list(parameters)
    curves = [each.body.curve for each in blocks]
    z, normals = (
        np.concatenate([getattr(c, name) for c in curves]) for name in ("points", "normal")
    )
    owner = np.repeat(np.arange(len(curves)), [len(each) for each in curves])
    perimeters = np.array([each.perimeter for each in curves])[owner]
    turns = np.concatenate([np.arange(len(each)) / len(each) for each in curves])
    some = np.arange(0, len(z), 3)
    chords = abs(z - z[some, None])
    along = (0.5 - abs(abs(turns - turns[some, None]) - 0.5)) * perimeters
    chords[(owner == owner[some, None]) & (3 * chords >= along)] = np.inf
    facing, gaps = chords.argmin(axis=1), chords.min(axis=1)
    near = gaps < 2.5 * parameters.reach
    i, j, gaps = some[near], facing[near], gaps[near]

    rows = np.zeros((len(i), parameters.size))
    across = (z[j] - z[i]) / gaps
    for number, block in enumerate(blocks if len(i) else []):
        basis = fourier.real_basis(len(block.body.curve), block.bandlimit)
        for ends, sign in ((i, -1), (j, 1)):
            own = owner[ends] == number
            rates = sign * (normals[ends[own]] * across[own].conj()).real / gaps[own]
            rows[own, block.shape] += rates[:, None] * basis[ends[own] - np.argmax(owner == number)]
    narrowest = _NARROWEST * np.maximum(perimeters[i], perimeters[j])
    return rows, np.minimum((narrowest / gaps - 1) / 2, 0)
