"""The band of uncertainty."""

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.data.simulation import with_noise
from scatter_explorer.geometry import fourier
from scatter_explorer.inverse.bending import bending_energy, bending_equations

STAR = se.shapes.star()


def errors_and_bands(directions, seeds):
    """The star's error along its normal, and the band, at the same polar angles for each seed."""
    clean, angles = se.simulate(STAR, directions=directions, noise=0), fourier.grid(56)
    for seed in range(seeds):
        result = se.reconstruct(with_noise(clean, 0.05, seed))
        z, normal = result.curve.points, result.curve.normal
        error = (abs(z) - 2 - 0.2 * np.cos(7 * np.angle(z))) * np.cos(np.angle(normal / z))
        yield [
            np.interp(angles, np.angle(z), f, period=2 * np.pi) for f in (error, result.uncertainty)
        ]


def test_the_band_is_the_spread_over_fifty_seeds():
    errors, bands = np.swapaxes(list(errors_and_bands(4, 50)), 0, 1)
    ratio = bands[0] / errors.std(axis=0, ddof=1)
    assert ratio.min() > 0.5
    assert ratio.max() < 2


def test_the_shadow_is_far_less_certain_and_the_band_covers_its_error():
    ((error, band),) = errors_and_bands(1, 1)
    across = np.cos(fourier.grid(56))  # The wave travels towards +x.
    assert band[across > 0.8].mean() > 8 * band[across < -0.8].mean()
    assert np.mean(abs(error) < 3 * band) > 0.9


def test_the_bending_energy_and_its_slope():
    assert bending_energy(se.shapes.disc(radius=7)) == pytest.approx(4 * (5**0.5 - 2))
    curve = STAR.by_arclength(512)
    change = np.random.default_rng(0).normal(size=41)
    push = 1e-6 * fourier.from_real_basis(change, 512) * curve.normal
    ahead, behind = (bending_energy(se.Curve(curve.points + sign * push)) for sign in (1, -1))
    slope = bending_equations(curve, 20)[1]
    assert -2 * slope @ change == pytest.approx((ahead - behind) / 2e-6, rel=1e-5)
