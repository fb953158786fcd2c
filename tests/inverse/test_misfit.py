"""Every kind of misfit against finite differences, on a model that is linear in its unknowns."""

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.inverse.background import Background
from scatter_explorer.inverse.misfit import DataMisfit

RANDOM = np.random.default_rng(0)
ANGLES = np.arange(12) * np.pi / 6
FIELD, NOISE, *CHANGES = RANDOM.normal(size=(5, 6, 12, 2)) @ [1, 1j]
GAIN = 0.8 - 0.5j


def measured(values, phaseless=False):
    values = np.where(np.eye(6, 12), np.nan, abs(values) if phaseless else values)
    return se.Frequency(
        1, se.Directions(ANGLES[::2]), se.Directions(ANGLES), values, phaseless=phaseless
    )


BACKGROUND = {1: Background.of(measured(FIELD))}
KINDS = [
    (DataMisfit(), False),
    (DataMisfit(fits_gains=True), False),
    (DataMisfit(fits_gains=True), True),
    (DataMisfit(fits_gains=True, expected_gains={1: GAIN}, robust=True), False),
    (DataMisfit(backgrounds=BACKGROUND), False),
    (DataMisfit(fits_gains=True, expected_gains={1: GAIN}, backgrounds=BACKGROUND), False),
]


def jacobian(misfit, frequency):
    return (
        np.array(
            [
                misfit.compare(frequency, FIELD - 1e-6 * each).residual
                - misfit.compare(frequency, FIELD + 1e-6 * each).residual
                for each in CHANGES
            ]
        )
        / 2e-6
    )


def equations(comparison):
    return comparison.normal_equations(lambda some: np.array(CHANGES)[:, some], len(CHANGES))


@pytest.mark.parametrize(("misfit", "phaseless"), KINDS)
def test_the_gradient_and_the_adjoint(misfit, phaseless):
    frequency = measured(1.2 * GAIN * FIELD + 0.2 * NOISE, phaseless)
    comparison = misfit.compare(frequency, FIELD)
    expected = jacobian(misfit, frequency) @ comparison.residual
    assert equations(comparison)[1] == pytest.approx(expected, rel=1e-6)
    by_adjoint = [np.vdot(comparison.adjoint, each).real for each in CHANGES]
    assert by_adjoint == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("misfit", "phaseless"), KINDS)
def test_the_gram_matrix_where_the_model_fits(misfit, phaseless):
    frequency = measured((GAIN if misfit.fits_gains else 1) * FIELD, phaseless)
    rows = jacobian(misfit, frequency)
    gram = equations(misfit.compare(frequency, FIELD))[0]
    np.testing.assert_allclose(gram, rows @ rows.T, atol=1e-7)


@pytest.mark.parametrize(("misfit", "phaseless"), KINDS)
def test_no_obstacle_leaves_the_whole_residual(misfit, phaseless):
    comparison = misfit.compare(measured(FIELD, phaseless), np.zeros_like(FIELD))
    assert np.linalg.norm(comparison.residual) == pytest.approx(1)


def test_wild_values_do_not_move_the_gain():
    values = GAIN * FIELD + 0.02 * NOISE
    values[2, 7], values[4, 9] = 30, values[4, 9] + 1
    comparison = DataMisfit(fits_gains=True, robust=True).compare(measured(values), FIELD)
    assert comparison.gain == pytest.approx(GAIN, abs=0.01)
    left_out = measured(values).measured & ~comparison.frequency.measured
    assert np.argwhere(left_out).tolist() == [[2, 7], [4, 9]]
