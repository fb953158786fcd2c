"""The level of the noise, from the data alone."""

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.data.simulation import with_noise
from scatter_explorer.inverse.noise import estimate_noise

STAR, KITE = se.shapes.star(), se.shapes.kite()
LOW = np.arange(1, 9) / 2


@pytest.mark.parametrize("directions", [1, 4])
@pytest.mark.parametrize("noise", [0.001, 0.05, 0.3])
def test_the_noise_is_estimated_within_a_fifth(noise, directions):
    clean = se.simulate(STAR, directions=directions, noise=0)
    for seed in range(4):
        estimate = estimate_noise(with_noise(clean, noise, seed), 0j)
        assert estimate.levels == pytest.approx(noise, rel=0.2)
        assert not estimate.assumed


@pytest.mark.parametrize("levels", [(0.02, 0.3), (0.3, 0.02)])
def test_each_band_has_its_own_level(levels):
    clean = se.simulate(KITE, wavenumbers=LOW, receivers=64, noise=0)
    lower, upper = (with_noise(clean, each, 0).frequencies for each in levels)
    estimate = estimate_noise(se.Measurements(lower[:4] + upper[4:]), 0j)
    assert estimate.levels == pytest.approx(np.repeat(levels, 4), rel=0.15)


def test_aliased_multipoles_are_no_noise():
    data = se.simulate(STAR, wavenumbers=[0.01, 0.015, 6, 7], receivers=24, noise=0.05)
    assert estimate_noise(data, 0j).levels == pytest.approx(0.05, rel=0.2)


def test_the_noise_of_moduli_is_their_own():
    clean = se.simulate(KITE, wavenumbers=LOW, receivers=64, noise=0)
    noisy = with_noise(clean, 0.05, 0).without_phase()
    true = [
        np.linalg.norm(a.values - abs(b.values)) / a.norm for a, b in zip(noisy, clean, strict=True)
    ]
    assert estimate_noise(noisy, 0j).levels == pytest.approx(np.mean(true), rel=0.15)


@pytest.mark.parametrize("degrees", [30, 60, 120])
def test_a_narrow_arc_does_not_inflate_the_estimate(degrees):
    arc = se.Aperture(receiver_width=np.radians(degrees), backscatter=True)
    clean = se.simulate(KITE, wavenumbers=LOW, receivers=128, aperture=arc, noise=0)
    estimates = [estimate_noise(with_noise(clean, 0.02, seed), 0j) for seed in range(4)]
    assert np.mean([each.levels for each in estimates]) == pytest.approx(0.02, rel=0.08)
