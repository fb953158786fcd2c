"""A pen's stroke is guessed from its outside alone."""

import numpy as np
import pytest
import shapely

import scatter_explorer as se
from scatter_explorer.geometry.lettering import pen_strokes
from scatter_explorer.inverse.search.assembly import rounded
from scatter_explorer.inverse.search.strokes import strokes


@pytest.mark.parametrize("seed", range(6))
def test_a_curl_comes_back_from_its_outside(seed):
    random = np.random.default_rng(seed)
    unit = 10 ** random.uniform(-9, 6)
    width, gap = random.uniform(0.4, 0.8), random.uniform(0.5, 0.7)
    angles = np.linspace(gap, 2 * np.pi - gap, 80)
    path = 1.5 * np.cos(angles) + 1j * random.uniform(1.2, 1.8) * np.sin(angles)
    path = unit * (path * np.exp(7j * random.random()) + 40)
    (truth,) = pen_strokes([path], unit * width).curves
    # The chamber is filled, and the mouth is a dent.
    filled = truth.polygon.buffer(1.8 * unit).buffer(-1.8 * unit)
    outside = rounded(shapely.Polygon(filled.exterior), 0.03 * unit)
    assert se.shape_error(truth, outside) > 0.4
    guesses = [rounded(each, 0.03 * unit) for each in strokes(outside, 0.6 * unit, False)]
    assert min(se.shape_error(truth, each) for each in guesses) < 0.08
