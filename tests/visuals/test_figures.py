"""The figure of a result."""

from dataclasses import replace

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.visuals.figures import figure_bytes

ELLIPSE = se.shapes.ellipse()


@pytest.fixture(scope="module")
def run():
    data = se.simulate(ELLIPSE, wavenumbers=[0.5, 1, 1.5], directions=3)
    return se.reconstruct(data), data


def labels(figure):
    return {
        text.get_text()
        for axes in figure.axes
        if axes.get_legend()
        for text in axes.get_legend().texts
    }


def test_the_band_is_two_standard_deviations_wide(run):
    circle = se.shapes.disc()
    step = replace(run[0].steps[-1], curve=circle, uncertainty=np.full(len(circle), 0.05))
    (band,) = (each for each in se.plot(step).axes[0].patches if "band" in str(each.get_label()))
    radii = np.hypot(*band.get_path().vertices.T)
    assert (radii.min(), radii.max()) == pytest.approx((0.9, 1.1))


def test_a_failed_run_draws_no_band(run):
    last = run[0].steps[-1]
    failed = se.plot(replace(last, verdict=replace(last.verdict, fits=False)))
    assert "±2σ band" in labels(se.plot(last))
    assert labels(failed) == {"Recovered"} and len(failed.axes) == 1


def test_each_body_has_its_band_and_its_material(run):
    last = run[0].steps[-1]
    glass = se.Body(se.shapes.disc(radius=0.5, centre=3), se.Penetrable(1.7))
    step = replace(last, others=(glass,), other_uncertainties=(np.full(256, 0.01),))
    shape, widths = se.plot(step, truth=step.scene).axes
    assert sum("band" in str(each.get_label()) for each in shape.patches) == 2
    assert {"sound-soft", "index 1.7"} <= {each.get_text() for each in shape.texts}
    assert shape.get_title("left") == "2 bodies, shape error 0"
    assert widths.lines[1].get_ydata() == pytest.approx(0.02)


def test_only_what_is_known_is_drawn(run):
    result, data = run
    full = se.plot(result, data, truth=ELLIPSE)
    assert {"Recovered", "True", "Measured", "Predicted", "Residual"} <= labels(full)
    assert full.get_suptitle().split() == str(result.verdict).split()
    assert "True" not in labels(se.plot(result, data))
    assert labels(se.plot(result.steps[0])) == {"Recovered"}


@pytest.mark.parametrize(
    ("format", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_formats(run, format, start):
    assert figure_bytes(*run, format=format).startswith(start)


def test_other_data_are_refused(run):
    with pytest.raises(se.InputError, match="not the data"):
        se.plot(run[0], se.simulate(ELLIPSE, wavenumbers=[1]))
