"""Wild values and dead stations: the right rows are set aside, and no others."""

import numpy as np
import pytest
from spoiling import PAIR, changed, random_gains, recovered, sound, with_gains, with_values

import scatter_explorer as se
from scatter_explorer.inverse.calibration.laws import Laws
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
    data = with_gains(with_values(sound(PAIR, receivers=48), SPIKES), random_gains(6))
    assert set(recovered(data, PAIR).calibration.set_aside) == set(SPIKES)


def test_a_wild_value_is_not_taken_for_an_imperfect_apparatus():
    """It is not at the lowest frequency, so the laws meet it before any fit does."""
    data = sound(wavenumbers=(0.5, 7), directions=6, receivers=60)
    data = with_gains(with_values(data, {(1, 2, 20): 4j}), random_gains(2))
    assert Laws(data, 0j).asymmetry
    found = next(step.remark for step in se.steps(data) if step.stage == "calibrating")
    assert "1 value can be no" in found and "apparatus" not in found


def test_spikes_that_too_few_receivers_hide_from_the_series():
    data = with_values(sound(directions=12, receivers=10), {(1, 0, 3): 15, (4, 5, 8): -15})
    assert set(recovered(data, noise=0.05).calibration.set_aside) == {(1, 0, 3), (4, 5, 8)}


@pytest.mark.parametrize("seed", range(8))
def test_no_large_value_hides_in_a_cluster(seed):
    random = np.random.default_rng(seed)
    phases = np.exp(2j * np.pi * random.random(3))
    cluster = {(2, 1, at): 6 * phase for at, phase in zip((40, 41, 43), phases, strict=True)}
    data = with_values(sound(wavenumbers=(1, 3, 6), receivers=64), cluster)
    left = screened(data, 0j, TAME).data[2].measured
    assert not left[1, [40, 41, 43]].any()
    # Its neighbours may go with it.
    assert all(source == 1 and abs(at - 41) <= 8 for source, at in np.argwhere(~left))


@pytest.mark.parametrize("hum", [0, 0.05])
@pytest.mark.parametrize("axis", [1, 2], ids=["source", "receiver"])
def test_a_dead_station(axis, hum):
    random, dead = np.random.default_rng(0), np.indices((6, 48))[axis - 1] == 2

    def values(at):
        return np.where(dead, hum * (random.normal(size=(6, 48, 2)) @ [1, 1j]), at.values)

    verdict = recovered(changed(sound(directions=6, receivers=48), values=values))
    rows = np.array(verdict.calibration.set_aside)
    assert (rows[:, axis] == 2).all() and len(rows) == 6 * dead.sum()


def test_a_high_band_loses_no_values():
    data = sound(wavenumbers=(8, 9, 10), directions=8, receivers=64)
    assert screened(data, -1, TAME).count == 0


@pytest.mark.parametrize("seed", range(24))
def test_sound_values_are_never_wild(seed):
    random = np.random.default_rng(seed)
    data = se.simulate(
        se.shapes.ellipse(),
        wavenumbers=[0.5, 2, random.uniform(3, 12)][random.choice([0, 2]) :],
        boundary=se.Penetrable(1.1) if seed % 3 == 0 else "soft",
        receivers=int(random.integers(12, 80)),
        noise=10 ** random.uniform(-4, -0.5),
        phaseless=seed % 2 == 1,
        seed=seed,
    )
    assert screened(data, 0j, TAME).count == 0
