"""The three outcomes, and the advice that goes with a failure."""

from dataclasses import replace

import numpy as np
import pytest
from spoiling import KITE, PAIR, changed, random_gains, recovered, sound, with_gains

import scatter_explorer as se
from scatter_explorer.inverse.assessment.uncertainty import uncertainty
from scatter_explorer.inverse.assessment.verdict import verdict
from scatter_explorer.inverse.calibration.examination import Examination
from scatter_explorer.inverse.options import Options
from scatter_explorer.inverse.schedule import judged

FEW = (0.5, 1, 2)


@pytest.mark.parametrize(
    ("shape", "true", "stated", "advice"),
    [
        (KITE, "hard", "soft", "hard"),
        (KITE, "soft", "hard", "soft"),
        (KITE, se.Impedance(1), "hard", "impedance"),
        (PAIR, None, "soft", "auto"),
    ],
)
def test_a_wrong_material_is_noticed_and_the_advice_works(shape, true, stated, advice):
    data = sound(shape, FEW, boundary=true)
    verdict = se.reconstruct(data, boundary=stated).verdict
    assert verdict.outcome == "failed" and "means nothing" in str(verdict)
    assert verdict.fix.settings == {"assumed": advice}
    recovered(data, shape, 0.1, boundary=advice)


def test_the_plain_method_is_told_of_a_fault_that_it_cannot_mend():
    verdict = se.reconstruct(with_gains(sound(), random_gains(6)), method="plain").verdict
    assert "gain" in verdict.cause and verdict.fix.settings == {"method": "safeguarded"}


def test_values_in_the_wrong_rows_are_not_fitted_as_noise():
    random = np.random.default_rng(0)
    data = changed(sound(), values=lambda at: random.permutation(at.values.T).T - at.values.mean())
    verdict = se.reconstruct(data, noise=1).verdict
    assert verdict.outcome == "failed" and "look like noise" in verdict.cause


@pytest.mark.parametrize(("scale", "outcome"), [(1, "fits"), (1.012, "failed")])
@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_band_hides_no_misfit_in_a_quiet_one(scale, outcome, seed):
    wavenumbers = 1, 1.5, 2, 2.5, 3, 3.5
    quiet, noisy = (
        sound(KITE, wavenumbers, receivers=64, noise=each, seed=seed) for each in (0.02, 0.8)
    )
    data = se.Measurements(quiet.frequencies[:3] + noisy.frequencies[3:])
    examination = Examination(data, options := Options())
    last = judged(examination.problem, se.Scene([se.Curve(scale * KITE.points)]))
    assert last.residual < 1.05 * last.subproblem.noise
    assert verdict(last, uncertainty(last), examination, options).outcome == outcome


def test_too_few_values_fit_nothing():
    verdict = se.reconstruct(sound(KITE, (1,), directions=1, receivers=3)).verdict
    assert verdict.outcome == "failed" and "only 6 real values" in verdict.cause


def test_a_small_rest_is_the_model_s_error():
    result = se.reconstruct(sound(KITE, FEW, noise=0.03), noise=0.01)
    assert result.verdict.outcome == "approximate" and not result.verdict.fits
    assert se.shape_error(KITE, result.scene) < 0.05


def test_an_approximate_outline_keeps_its_advice():
    result = se.reconstruct(sound(KITE, FEW, noise=0.03), noise=0.01, method="plain")
    assert result.verdict.outcome == "approximate"
    assert result.verdict.fix.settings == {"method": "safeguarded"}


@pytest.mark.parametrize("second", [True, False])
def test_a_second_outline_is_named_if_it_fits_and_differs(second):
    """One long wave, heard straight back, tells little of the far side."""
    back = se.Aperture(receiver_width=2, backscatter=True)
    data = sound(KITE, (0.5, 0.7), directions=1, receivers=128, aperture=back, noise=0.1)
    examination = Examination(data, options := Options(noise=0.1))
    last = judged(examination.problem, se.Scene([KITE]))
    rival = se.reconstruct(data, noise=0.1).scene if second else se.Scene([se.shapes.disc()])
    found = verdict(last, uncertainty(last), examination, options, [last.scene, rival])
    assert found.fits and found.rivals == (rival,) * second
    assert ("A second outline" in str(found)) == second


def test_too_few_receivers_leave_the_noise_assumed_and_say_so():
    data = sound(receivers=6)
    assert "assumed" in str(se.reconstruct(data).verdict)
    assert "assumed" not in str(se.reconstruct(data, noise=0.05).verdict)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bandlimit": 4}, "bandlimit"),
        ({"damping": se.Damping(rho=0.01), "max_steps": 1}, "too short"),
    ],
)
def test_a_setting_that_prevents_the_fit_is_named(options, cause):
    verdict = se.reconstruct(sound(se.shapes.star(), (2, 4)), **options).verdict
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
