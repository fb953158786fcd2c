"""Data that change at a stroke, and sound data that only seem to."""

import re
from dataclasses import replace

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.cli import main
from scatter_explorer.data.simulation import with_noise

KITE, WAVENUMBERS = se.shapes.kite(), np.arange(1, 13) / 2


def measured(curve, unit=1, **keywords):
    scaled = se.Curve(unit * curve.points)
    return se.simulate(scaled, wavenumbers=WAVENUMBERS / unit, receivers=64, **keywords)


def joined(lower, upper, count=7):
    return se.Measurements([*lower.frequencies[:count], *list(upper)[count:]])


@pytest.mark.parametrize("seed", range(4))
def test_the_place_is_named_and_the_advice_works(seed, tmp_path):
    random = np.random.default_rng(seed)
    unit, count = 10 ** random.uniform(-4, 4), random.integers(5, 10)
    other = [se.shapes.star(), se.Curve(KITE.points + 1 + 1j)][seed % 2]
    data = joined(measured(KITE, unit, seed=seed), measured(other, unit), count)
    result = se.reconstruct(data)
    limit = result.verdict.fix.settings["k_last"]
    assert result.verdict.outcome == "failed"
    assert data.wavenumbers[count - 1] < limit < data.wavenumbers[count]
    assert "searching" not in {step.stage for step in result.steps}

    se.write_data(data, tmp_path / "data.csv")
    flag = re.search(r"--k \S+", result.verdict.advice)[0].split()
    files = [str(tmp_path / "data.csv"), "-o", str(tmp_path / "outline.csv")]
    assert main(["reconstruct", *files, *flag, "--strict"]) == 0
    alone = se.reconstruct(se.Measurements(data.frequencies[:count]))
    assert se.shape_error(alone.scene, se.read_scene(files[-1])) < 1e-3


def spiked(data):
    wild = np.zeros(data[0].values.shape)
    wild[0, 5] = wild[2, 40] = 60
    return [replace(each, values=each.values + wild * abs(each.values).mean()) for each in data]


@pytest.mark.parametrize(
    "upper",
    [
        lambda data: [replace(each, values=0.3 * each.values) for each in data],
        lambda data: with_noise(data, 0.9, 1),
        spiked,
    ],
    ids=["another gain", "much more noise", "wild values"],
)
def test_a_fault_of_the_upper_band_that_can_be_borne_is_no_rupture(upper):
    data = measured(KITE)
    result = se.reconstruct(joined(data, upper(data)))
    assert result.verdict.fits
    assert se.shape_error(KITE, result.scene) < 0.05


def test_a_leap_of_frequency_is_no_rupture():
    data = se.simulate(KITE, wavenumbers=[0.3, 0.4, 0.5, 9, 9.5, 10], receivers=64)
    assert "abruptly" not in se.reconstruct(data).verdict.cause
