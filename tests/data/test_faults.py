"""Simulated gains and wild values."""

import numpy as np
import pytest

import scatter_explorer as se

SMALL = se.Experiment(shape="disc", k_step=0.1, k_last=4, seed=3)


def ratios(**faults):
    pairs = zip(SMALL.changed(**faults).simulate(), SMALL.simulate(), strict=True)
    return np.array([faulty.values / sound.values for faulty, sound in pairs])


def test_a_gain_is_one_factor_for_each_frequency_and_leaves_the_noise_alone():
    found = ratios(gain_error=0.3)
    gains = found[:, :1, :1]
    np.testing.assert_allclose(found / gains, 1)
    assert np.sqrt(np.mean(abs(np.log(gains)) ** 2)) == pytest.approx(0.3, rel=0.25)


def test_outliers_replace_their_share_of_the_values_and_no_others():
    assert np.mean(abs(ratios(outliers=0.05) - 1) > 1e-12) == pytest.approx(0.05, abs=0.01)


def test_a_study_measures_what_simulate_gives():
    faulty = SMALL.changed(gain_error=0.5, outliers=0.02, k_last=1, receiver_arc=90)
    clean = se.simulate(faulty.scene, like=faulty.layout(), noise=0)
    for one, other in zip(faulty.measured(clean), faulty.simulate(), strict=True):
        np.testing.assert_allclose(one.values, other.values, atol=1e-4)


@pytest.mark.parametrize("fault", [{"gain_error": -1}, {"outliers": 0.5}])
def test_faults_past_their_bounds_are_refused_by_name(fault):
    with pytest.raises(se.InputError, match=next(iter(fault))):
        se.simulate(se.shapes.disc(), **fault)
