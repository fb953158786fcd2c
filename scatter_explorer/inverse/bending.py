"""The prior on a curve: a bending energy that spares corners.

With q = κ|Γ|/2π, which has no units and is 1 on a circle, E is the mean along the curve of
2ε(√(q² + ε²) − ε), the pseudo-Huber function. For gentle bends that is Euler's q². For sharp ones
it is 2ε|q|, the total variation of the tangent's angle: a corner costs its angle however sharp it
is, and a wiggle costs all of its turns.
"""

import numpy as np

from .._support.arrays import Array
from ..geometry import fourier
from ..geometry.curve import Curve

_EPSILON = 2.0


def bending_energy(curve: Curve) -> float:
    total = float(np.sqrt(turning(curve) ** 2 + _EPSILON**2).sum())
    return 2 * _EPSILON * (total / len(curve) - _EPSILON)


def bending_equations(curve: Curve, bandlimit: int) -> tuple[Array, Array]:
    """BᵀB and −Bᵀe: E as reweighted least squares, in the modes of a normal displacement p.

    The displacement turns the tangent by −dp/ds, so along a curve sampled by arclength
    δq = −p″ |Γ|/2π.
    """
    q, scale = turning(curve), 2 * np.pi / curve.perimeter
    gram, moments = fourier.normal_equations(_EPSILON / np.sqrt(q * q + _EPSILON**2), q, bandlimit)
    rates = scale * fourier.basis_modes(bandlimit) ** 2
    return gram * np.multiply.outer(rates, rates), -rates * moments


def turning(curve: Curve) -> Array:
    """The rate at which the tangent turns with the curve's parameter; by arclength, that is q."""
    return curve.curvature * curve.speed
