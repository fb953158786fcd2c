import numpy as np
import pytest
import shapely

import scatter_explorer as se
from scatter_explorer.geometry import fourier
from scatter_explorer.geometry.distances import hausdorff_distance

DISC = se.shapes.disc()


def test_the_error_is_relative_to_the_true_area():
    double = se.shapes.disc(radius=2)
    assert se.shape_error(DISC, double) == pytest.approx(3)
    assert se.shape_error(double, DISC) == pytest.approx(0.75)
    assert se.shape_error(DISC, DISC) == 0
    assert se.shape_error(DISC, se.shapes.disc(centre=5)) == pytest.approx(2)


def test_shifted_discs_differ_by_their_lunes():
    shifted, lens = se.shapes.disc(centre=0.5j), 2 * np.arccos(0.25) - 0.25 * np.sqrt(3.75)
    assert se.shape_error(DISC, shifted) == pytest.approx(2 * (1 - lens / np.pi), rel=1e-4)
    assert hausdorff_distance(DISC, shifted) == pytest.approx(0.5, rel=1e-4)
    assert se.shape_error(DISC, shifted, align=True) < 1e-9
    assert hausdorff_distance(DISC, shifted, align=True) < 1e-9


@pytest.mark.parametrize("name", ["star", "kite", "aircraft", "submarine", "cavity"])
def test_agrees_with_the_polygons_of_outline_files(name):
    true = se.shapes.named(name).resampled(512)
    ripple = 0.002 * fourier.real_basis(512, 15) @ np.random.default_rng(0).normal(size=31)
    found = se.Curve(true.points + ripple * true.normal)
    first, second = (shapely.Polygon(np.column_stack([each.x, each.y])) for each in (true, found))
    expected = first.symmetric_difference(shapely.make_valid(second)).area / first.area
    assert se.shape_error(true, found) == pytest.approx(expected, rel=0.005)


def test_a_crossing_or_clockwise_curve_is_still_measured():
    t = fourier.grid(64)
    eight = se.Curve(0.5 * np.cos(t) + 0.25j * np.sin(2 * t))
    assert se.shape_error(DISC, eight) == pytest.approx(1 - 1 / (3 * np.pi), rel=1e-3)
    assert se.shape_error(DISC, se.Curve(np.exp(-1j * t))) < 1e-9
