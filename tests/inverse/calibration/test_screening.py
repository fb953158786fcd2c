"""Wild values and dead stations: the right rows are set aside, and no others."""

import numpy as np
import pytest
from spoiling import PAIR, changed, random_gains, recovered, sound, with_gains, with_values

import scatter_explorer as se
from scatter_explorer.inverse.calibration.screening import screened
from scatter_explorer.inverse.outliers import TAME

SPIKES = {(0, 1, 5): 8j, (1, 0, 30): -6, (3, 2, 0): 10, (5, 3, 17): 5 + 5j}


def test_another_code_s_file_with_spikes(samples):
    verdict = recovered(se.read_data(samples / "measurements" / "kite-spikes.csv"), within=0.01)
    assert "the dead receiver at 98.4°" in str(verdict)


@pytest.mark.parametrize("phaseless", [False, True])
def test_the_rows_set_aside_are_the_wild_ones(phaseless):
    data = with_values(sound(receivers=48), SPIKES)
    verdict = recovered(data.without_phase() if phaseless else data, within=0.08)
    assert set(verdict.calibration.set_aside) == set(SPIKES)


def test_a_scene_with_gains_and_wild_values():
    """None is at the lowest frequency, so the laws meet them before any fit does."""
    spikes = {place: size for place, size in SPIKES.items() if place[0]}
    data = with_gains(with_values(sound(PAIR, receivers=48), spikes), random_gains(6))
    assert set(recovered(data, PAIR).calibration.set_aside) == set(spikes)


def test_spikes_that_too_few_receivers_hide_from_the_series():
    data = with_values(sound(directions=12, receivers=10), {(1, 0, 3): 15, (4, 5, 8): -15})
    assert set(recovered(data, noise=0.05).calibration.set_aside) == {(1, 0, 3), (4, 5, 8)}


@pytest.mark.parametrize("hum", [0, 0.05])
@pytest.mark.parametrize("axis", [1, 2], ids=["source", "receiver"])
def test_a_dead_station(axis, hum):
    random, dead = np.random.default_rng(0), np.indices((6, 48))[axis - 1] == 2

    def values(at):
        return np.where(dead, hum * (random.normal(size=(6, 48, 2)) @ [1, 1j]), at.values)

    verdict = recovered(changed(sound(directions=6, receivers=48), values=values))
    rows = np.array(verdict.calibration.set_aside)
    assert (rows[:, axis] == 2).all() and len(rows) == 6 * dead.sum()


@pytest.mark.parametrize("seed", range(24))
def test_sound_values_are_never_wild(seed):
    random = np.random.default_rng(seed)
    data = se.simulate(
        se.shapes.ellipse(),
        wavenumbers=[0.5, 2, random.uniform(3, 12)],
        receivers=int(random.integers(12, 80)),
        noise=10 ** random.uniform(-4, -0.5),
        phaseless=seed % 2 == 1,
        seed=seed,
    )
    assert screened(data, 0j, TAME).count == 0
