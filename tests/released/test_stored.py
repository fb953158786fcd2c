"""What the first release stored opens whole. It wrote these samples; they are never made again.

More of them lie beside the tests of the readers, of run files and of studies.
"""

from pathlib import Path

import numpy as np
import pytest

import scatter_explorer as se

STORED = Path(__file__).parent / "stored"


def is_the_kite(curve):
    return abs(curve.points - se.shapes.kite().resampled(len(curve)).points).max() < 1e-12


@pytest.mark.parametrize("format", ["npz", "mat", "xlsx"])
def test_outlines(format):
    assert is_the_kite(se.read_outline(STORED / f"outline-1.{format}"))


@pytest.mark.parametrize("format", ["csv", "npz", "mat", "xlsx"])
def test_moduli_between_stations_with_a_gap(format):
    data = se.read_data(STORED / f"stations-moduli-1.{format}")
    assert data.wavenumbers.tolist() == [1, 2]
    for at in data:
        values = {
            (at.sources.points[i], at.receivers.points[j]): at.values[i, j] / at.wavenumber
            for i, j in np.argwhere(at.measured)
        }
        assert at.phaseless
        assert values == {(5, -4): 1, (5, -4j): 2, (5j, -4): 4, (5j, -4j): 5, (5j, 3 + 3j): 6}


def test_a_run_that_recovered_an_impedance():
    run = se.Run.load(STORED / "impedance-1.scatter")
    settings, result = run.experiment, run.result
    assert (settings.boundary, settings.impedance, settings.assumed) == (
        "impedance",
        2,
        "impedance",
    )
    assert (len(settings.shape), len(settings.start), len(run.steps)) == (16, 16, 14)
    assert run.truth.centroid == pytest.approx(0.1j)
    assert result.boundary == se.Impedance(2.061648764942654, unknown=True)
    assert result.curve.area == pytest.approx(3.964091736601153)
    assert result.uncertainty.mean() == pytest.approx(0.07765987007608116)
    assert result.verdict.fits and "96% of the outline uncertain" in str(result.verdict)
    assert run.steps[-1].stopped == "the residual stopped falling"


def test_a_mystery_with_a_hard_wall():
    run = se.Run.load(STORED / "hard-mystery-1.scatter")
    assert run.hidden and run.truth is None
    assert run.result.boundary == se.Impedance(0)
    assert run.result.curve.area == pytest.approx(1.791753362849092)
    assert [trial.reason for trial in run.steps[-1].rejected] == ["it crosses itself"]


def test_a_study_file():
    from scatter_explorer.studies.specification import Specification, read_table

    study = Specification.of(read_table(STORED / "study-1.toml"), STORED)
    assert list(study.seeds) == [3, 5]
    assert [each.noise for each in study.experiments] == [0.01, 0.01, 0.1, 0.1]
    last = study.experiments[-1]
    assert (last.method, last.rho, last.k_last, last.max_steps) == ("plain", 1, 1, 100)
    assert last.start.area == pytest.approx(np.pi / 4)
    assert is_the_kite(last.curve)
