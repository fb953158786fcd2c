"""The edges of a band along a curve."""

import numpy as np

import scatter_explorer as se
from scatter_explorer.geometry.distances import band_edges

DISC = se.shapes.disc()


def test_a_narrow_band_keeps_its_width():
    inner, outer = band_edges(DISC, np.full(len(DISC), 0.25))
    assert np.allclose(inner, 0.75 * DISC.points)
    assert np.allclose(outer, 1.25 * DISC.points)


def test_a_wide_band_stops_at_the_opposite_wall():
    inner, outer = band_edges(DISC, np.full(len(DISC), 5))
    assert np.allclose(inner, -DISC.points)
    assert np.allclose(outer, 6 * DISC.points)
