"""The disc's separated solution, from SciPy's Bessel functions alone."""

import numpy as np
from scipy import special


def disc_coefficients(k, radius, impedance):
    """Orders n and aₙ: the wave Jₙ(kr) e^{inθ} scatters aₙ Hₙ(kr) e^{inθ}. None is sound-soft."""
    x = k * radius
    top = int(x + 6 * x ** (1 / 3) + 25)
    n = np.arange(-top, top + 1)
    if impedance is None:
        return n, -special.jv(n, x) / special.hankel1(n, x)
    regular = special.jvp(n, x) + 1j * impedance * special.jv(n, x)
    return n, -regular / (special.h1vp(n, x) + 1j * impedance * special.hankel1(n, x))


def disc_far_field(k, incident, receivers, radius=1.0, impedance=None):
    n, a = disc_coefficients(k, radius, impedance)
    between = np.subtract.outer(incident, receivers)
    return (
        np.sqrt(2 / (np.pi * k))
        * np.exp(-0.25j * np.pi)
        * (np.exp(1j * between[..., None] * n) @ a)
    )


def disc_near_field(k, incident, points, radius=1.0, impedance=None):
    """The scattered field of one plane wave at complex points outside the disc."""
    n, a = disc_coefficients(k, radius, impedance)
    z = np.asarray(points)[..., None]
    return (special.hankel1(n, k * abs(z)) * np.exp(1j * n * (np.angle(z) - incident))) @ (
        1j**n * a
    )


def relative_error(found, exact):
    return np.linalg.norm(found - exact) / np.linalg.norm(exact)
