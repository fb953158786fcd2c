"""Beylkin and Rokhlin's band-limiting filter for closed curves."""

import numpy as np

from . import fourier
from .curve import Curve


def band_limit(curve: Curve, bandlimit: float, roll_off: float) -> Curve:
    """Smooth the curve's tangent angle and speed, keeping its parameter and its points' count.

    Modes up to `bandlimit` pass, and a raised cosine takes the next `roll_off` down to zero.
    Filtering the angle and not the coordinates leaves circles alone and shrinks nothing.
    """
    t = fourier.grid(len(curve))
    beyond = ((abs(fourier.modes(len(curve))) - bandlimit) / roll_off).clip(0, 1)
    window = np.cos(np.pi / 2 * beyond) ** 2
    # The angle gains 2π round the curve; what is left after that is periodic. The window is
    # even, so one complex transform filters both real functions.
    angle = np.angle(curve.velocity)
    angle[1:] -= 2 * np.pi * np.rint(np.diff(angle) / (2 * np.pi)).cumsum()
    angle -= t
    both = fourier.multiply_modes(angle + 1j * curve.speed, window)
    tangent, speed = np.exp(1j * (both.real + t)), both.imag

    # The curve closes if the speed is orthogonal to both components of the tangent.
    components = tangent.view(float).reshape(-1, 2)
    speed = speed - components @ np.linalg.solve(components.T @ components, speed @ components)
    points = fourier.antiderivative(speed * tangent)

    # The rigid motion that brings the points nearest to where they were.
    centre = curve.points.mean()
    overlap = np.vdot(points, curve.points - centre)
    return Curve(centre + points * np.exp(1j * np.angle(overlap)))
