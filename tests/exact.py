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
    return far_field(k, incident, receivers, *disc_coefficients(k, radius, impedance))


def far_field(k, incident, receivers, n, a):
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


def layered_coefficients(k, layers, core=None):
    """n and aₙ as above, for concentric (radius, index, density) from the outside in.

    `core` is (radius, impedance) of an impenetrable disc in the middle. The ratio of flux to value
    is carried outward through the layers.
    """
    top = int(k * max(radius * max(abs(index), 1) for radius, index, _ in layers) + 25)
    n = np.arange(-top, top + 1)

    def waves(radius, index, density):
        x, slope = k * index * radius, k * index / density
        regular = np.array([special.jv(n, x), slope * special.jvp(n, x)])
        return regular, np.array([special.hankel1(n, x), slope * special.h1vp(n, x)])

    def coefficient(radius, index, density, value, flux):
        regular, outgoing = waves(radius, index, density)
        return -(regular[1] * value - regular[0] * flux) / (
            outgoing[1] * value - outgoing[0] * flux
        )

    inner, data = None, None
    if core:
        inner, data = core[0], (0, 1) if core[1] is None else (1, -1j * k * core[1])
    for radius, *medium in reversed(layers):
        regular, outgoing = waves(radius, *medium)
        data = regular if inner is None else regular + coefficient(inner, *medium, *data) * outgoing
        inner = radius
    return n, coefficient(inner, 1, 1, *data)
