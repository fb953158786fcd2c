"""The bending energy E = |Γ| ∮ κ² ds / 4π² of a curve. It has no units, and is 1 for a circle."""

import numpy as np

from .._support.arrays import Array
from ..geometry import fourier
from ..geometry.curve import Curve


def bending_energy(curve: Curve) -> float:
    bends = _bends(curve)
    return float(bends @ bends) / len(curve)


def bending_equations(curve: Curve, bandlimit: int) -> tuple[Array, Array]:
    """BᵀB and −Bᵀe, where E = ‖e‖² and B is the Jacobian of e in the modes of a displacement p.

    Along a curve sampled by arclength, δκ = −p″ − κ²p and δ(ds) = κp ds.
    """
    bends, basis = _bends(curve), fourier.real_basis(len(curve), bandlimit)
    change = basis * (fourier.basis_modes(bandlimit) ** 2 - bends[:, None] ** 2 / 2)
    change += np.outer(bends, bends @ basis / (2 * len(curve)))
    scale = 2 * np.pi / curve.perimeter
    return change.T @ change * (scale**2 / len(curve)), bends @ change * (-scale / len(curve))


def _bends(curve: Curve) -> Array:
    """Values whose mean square is the bending energy."""
    return curve.curvature * np.sqrt(curve.speed * (curve.perimeter / (2 * np.pi)))
