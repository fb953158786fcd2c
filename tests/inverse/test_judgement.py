"""The noise estimate, the verdict and the band of uncertainty."""

from dataclasses import replace

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.data.simulation import with_noise
from scatter_explorer.geometry import fourier
from scatter_explorer.inverse.assessment.noise import estimate_noise
from scatter_explorer.inverse.bending import bending_energy, bending_equations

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


def test_the_noise_of_moduli_is_their_own():
    clean = se.simulate(KITE, wavenumbers=LOW, receivers=64, noise=0)
    noisy = with_noise(clean, 0.05, 0).without_phase()
    true = [
        np.linalg.norm(a.values - abs(b.values)) / a.norm for a, b in zip(noisy, clean, strict=True)
    ]
    assert estimate_noise(noisy, 0j).levels == pytest.approx(np.mean(true), rel=0.15)


def test_too_few_receivers_leave_the_noise_assumed_and_say_so():
    data = se.simulate(KITE, wavenumbers=LOW, receivers=6)
    assert "assumed" in str(se.reconstruct(data).verdict)
    assert "assumed" not in str(se.reconstruct(data, noise=0.05).verdict)


@pytest.mark.parametrize(
    ("true", "assumed", "advice"),
    [
        ("hard", "soft", "hard"),
        ("soft", "hard", "soft"),
        (se.Impedance(1), "soft", "impedance"),
        (se.Impedance(1), "hard", "impedance"),
    ],
)
def test_a_wrong_boundary_is_noticed_and_the_right_one_named(true, assumed, advice):
    data = se.simulate(KITE, wavenumbers=LOW, boundary=true)
    verdict = se.reconstruct(data, boundary=assumed).verdict
    assert not verdict.fits
    assert advice in verdict.advice


def test_the_other_time_convention_is_noticed():
    data = se.simulate(KITE, wavenumbers=LOW)
    data = se.Measurements(replace(each, values=each.values.conj()) for each in data)
    assert "exp(+iωt)" in se.reconstruct(data).verdict.cause


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bandlimit": 4}, "bandlimit"),
        ({"damping": se.Damping(rho=0.01), "max_steps": 1}, "too short"),
    ],
)
def test_a_setting_that_prevents_the_fit_is_named(options, cause):
    verdict = se.reconstruct(se.simulate(STAR, wavenumbers=LOW), **options).verdict
    assert not verdict.fits
    assert cause in verdict.cause


def test_the_plain_method_is_judged_on_more_than_its_last_frequency():
    """A disc half a wavelength too large echoes alike at one frequency, straight back."""
    back = se.Aperture(receiver_width=0.3, backscatter=True)
    data = se.simulate(se.shapes.disc(), wavenumbers=[20, 27, 40], receivers=128, aperture=back)
    wrong = se.shapes.disc(radius=1 + np.pi / 40)
    step = replace(next(se.steps(data, start=wrong)), wavenumbers=(40.0,), curve=wrong)
    result = se.reconstruct(data, method="plain", start=step, bandlimit=0, noise=0.1)
    assert result.steps[-1].residual <= 0.1
    assert not result.verdict.fits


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
    assert bending_energy(se.shapes.disc(radius=7)) == pytest.approx(1)
    curve = STAR.by_arclength(512)
    change = np.random.default_rng(0).normal(size=41)
    push = 1e-6 * fourier.from_real_basis(change, 512) * curve.normal
    ahead, behind = (bending_energy(se.Curve(curve.points + sign * push)) for sign in (1, -1))
    slope = bending_equations(curve, 20)[1]
    assert -2 * slope @ change == pytest.approx((ahead - behind) / 2e-6, rel=1e-5)
