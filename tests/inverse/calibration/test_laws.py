"""Reciprocity and the law of energy, which hold for any obstacle and any stations."""

import numpy as np
import pytest
from other_conventions import ring
from spoiling import KITE, PAIR, changed, random_gains, recovered, sound, with_gains

import scatter_explorer as se
from scatter_explorer.inverse.calibration.laws import Laws

STATIONS = {
    "far": {"directions": 6, "receivers": 48},
    "near": {"directions": ring(7, 6), "receivers": ring(6, 48)},
    "plane waves, near": {"directions": 6, "receivers": ring(6, 48)},
    "line sources, far": {"directions": ring(7, 6), "receivers": 48},
}


@pytest.mark.parametrize("stations", STATIONS)
@pytest.mark.parametrize("shape", [KITE, PAIR], ids=["kite", "scene"])
def test_the_laws_hold_and_tell_the_gains(shape, stations):
    data, gains = sound(shape, noise=0.02, **STATIONS[stations]), random_gains(6)
    assert Laws(data, 0j).lossless
    laws = Laws(with_gains(data, gains), 0j)
    assert laws.surplus and not laws.asymmetry
    assert list(laws.gains().values()) == pytest.approx(gains, rel=0.05)


def test_an_absorber_breaks_neither_law():
    laws = Laws(sound(boundary=se.Impedance(1)), 0j)
    assert laws.tested and not laws.broken and not laws.lossless


def test_one_spoilt_frequency_breaks_no_law():
    def values(at):
        return at.values * np.where(np.arange(6) == 2, 3 if at.wavenumber == 2 else 1, 1)[:, None]

    laws = Laws(changed(sound(noise=0.02, **STATIONS["far"]), values=values), 0j)
    assert laws.tested and not laws.broken


@pytest.mark.parametrize("place", [0, 12 + 9j])
def test_a_turn_of_the_receivers_is_found_wherever_the_obstacle_is(place):
    truth, turn = se.Curve(KITE.points + place), np.radians(4.5)
    data = sound(truth, (0.5, 1, 2, 3, 4, 5), directions=6, receivers=48, noise=0.02)
    data = changed(data, receivers=lambda at: se.Directions(at.receivers.angles - turn))
    assert recovered(data, truth).calibration.turn == pytest.approx(turn, rel=0.05)
