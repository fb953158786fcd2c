"""Beylkin and Rokhlin's band-limiting filter for closed curves."""

import cmath
from functools import lru_cache

import numpy as np

from .._support.arrays import Array, read_only
from . import fourier
from .curve import Curve, from_spectrum


def band_limit(curve: Curve, bandlimit: float, roll_off: float) -> Curve:
    """Smooth the curve's tangent angle and speed, keeping its parameter and its points' count.

    Modes up to `bandlimit` pass, and a raised cosine takes the next `roll_off` down to zero.
    Filtering the angle and not the coordinates leaves circles alone and shrinks nothing.
    """
    t, window = fourier.grid(len(curve)), _window(len(curve), bandlimit, roll_off)
    # The angle gains 2π round the curve; what is left after that is periodic. The window is
    # even, so one complex transform filters both real functions.
    angle = np.angle(curve.velocity)
    angle[1:] -= 2 * np.pi * np.rint((angle[1:] - angle[:-1]) / (2 * np.pi)).cumsum()
    angle -= t
    both = fourier.multiply_modes(angle + 1j * curve.speed, window)
    tangent, speed = np.exp(1j * (both.real + t)), both.imag

    # The curve closes if the speed is orthogonal to both components of the tangent.
    # Taking Re(c̄ τ) from it changes Σ speed τ by (n c + c̄ Σ τ²)/2.
    count, gap, squares = len(curve), complex(speed @ tangent), complex(tangent @ tangent)
    c = 2 * (count * gap - squares * gap.conjugate()) / (count**2 - abs(squares) ** 2)
    velocity = (speed - (c.conjugate() * tangent).real) * tangent
    spectrum = np.fft.fft(velocity, norm="forward") * fourier.inverse_slopes(count)

    # The rigid motion that brings the points nearest to where they were.
    spectrum *= cmath.rect(1, cmath.phase(np.vdot(spectrum, curve.spectrum)))
    spectrum[0] = curve.spectrum[0]
    return from_spectrum(spectrum)


@lru_cache(maxsize=16)
def _window(count: int, bandlimit: float, roll_off: float) -> Array:
    beyond = ((abs(fourier.modes(count)) - bandlimit) / roll_off).clip(0, 1)
    return read_only(np.cos(np.pi / 2 * beyond) ** 2)
