import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.geometry.lettering import pen_strokes
from scatter_explorer.geometry.sight import narrowest_view


def test_a_convex_curve_sees_half_the_sky():
    assert narrowest_view(se.shapes.ellipse()) == pytest.approx(np.pi, abs=0.2)


def test_the_corner_of_a_slot_sees_its_mouth():
    (u,) = pen_strokes([[-0.6 + 4j, -0.6, 0.6, 0.6 + 4j]], 0.4).curves
    assert narrowest_view(u) == pytest.approx(0.8 / 3.8, abs=0.03)


def test_the_heart_of_a_spiral_sees_none():
    t = np.linspace(0, 4 * np.pi, 200)
    (spiral,) = pen_strokes([(1 + t / 5) * np.exp(1j * t)], 0.4).curves
    assert narrowest_view(spiral) < 0
