"""Unknown gains: found when they are there, and only then."""

import numpy as np
import pytest
from spoiling import LOW, PAIR, random_gains, recovered, sound, with_gains

import scatter_explorer as se
from scatter_explorer.inverse.calibration import examination
from scatter_explorer.inverse.calibration.gains import law
from scatter_explorer.inverse.records import Calibration

K = np.array(LOW)
ARC = se.Aperture(receiver_width=np.pi, backscatter=True)
MOST = se.Aperture(receiver_width=np.radians(240))


def test_another_code_s_file_with_gains(samples):
    verdict = recovered(se.read_data(samples / "measurements" / "kite-gain.csv"), within=0.02)
    assert "a gain of its own" in str(verdict) and not verdict.calibration.law


@pytest.mark.parametrize(
    ("truth", "more"),
    [
        (se.shapes.kite(), {"boundary": "hard"}),  # The law of energy tells the gains.
        (PAIR, {}),
        (se.shapes.kite(), {"aperture": ARC, "receivers": 48}),  # A trial with one body does.
        (PAIR, {"aperture": MOST, "receivers": 48, "directions": 6}),  # Only a cloud does.
    ],
    ids=["hard", "scene", "arc", "scene on an arc"],
)
def test_the_gains_found_are_those_applied(truth, more):
    gains = random_gains(len(K))
    verdict = recovered(with_gains(sound(truth, **more), gains), truth)
    assert np.array(verdict.calibration.gains) == pytest.approx(gains, rel=0.1)


def test_slight_gains_that_the_laws_miss_show_in_the_joint_fit():
    gains = 1 + 0.07 * (-1) ** np.arange(len(K))
    data = with_gains(sound(boundary="hard", aperture=MOST, receivers=48), gains)
    assert np.array(recovered(data).calibration.gains) == pytest.approx(gains, abs=0.04)


def test_a_normalization_that_looks_like_the_other_time_sign():
    """A factor i obeys both laws once the values are conjugated, so only a fit can tell."""
    verdict = recovered(with_gains(sound(), 1j))
    assert np.array(verdict.calibration.gains) == pytest.approx(1j, abs=0.05)


def test_an_absorbing_wall_is_not_taken_for_a_gain(monkeypatch):
    monkeypatch.delattr(examination, "by_trial")
    assert recovered(sound(boundary=se.Impedance(1))).calibration == Calibration()


@pytest.mark.parametrize("seed", range(3))
def test_sound_data_are_put_to_no_test(seed, monkeypatch):
    for name in ("screened", "vouched_for", "by_trial", "quick_fit", "unexplained"):
        monkeypatch.delattr(examination, name)
    assert recovered(sound(seed=seed)).calibration == Calibration()


@pytest.mark.parametrize(
    ("gains", "formula", "delayed"),
    [
        (0 * K + 2, "2", False),
        (0.5j * np.sqrt(K), "0.5 exp(90° i) √k", False),
        (3 / K * np.exp(-1.7j * K), "3 /k exp(-1.7 ik)", True),
        (random_gains(len(K)), "", False),
    ],
)
def test_the_law_of_the_gains(gains, formula, delayed):
    assert law(K, gains.astype(complex), np.full(len(K), 0.01)) == (formula, delayed)
