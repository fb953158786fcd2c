import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.geometry.lettering import letters, pen_strokes, stroke_width


def test_a_straight_stroke_is_a_stadium_of_the_pens_width():
    (curve,) = pen_strokes([[0, 3]], 0.5).curves
    assert curve.area == pytest.approx(3 * 0.5 + np.pi * 0.25**2, rel=0.02)
    assert stroke_width(curve) == pytest.approx(0.5, rel=0.02)


def test_strokes_that_meet_are_one_body_and_a_ring_is_filled():
    assert len(pen_strokes([[-1, 1], [-1j, 1j], [3]], 0.4).curves) == 2
    ring = pen_strokes([np.exp(2j * np.pi * np.linspace(0, 1, 99)), [0]], 0.4)
    assert [each.area for each in ring.curves + ring.holes] == pytest.approx(
        [np.pi * 1.2**2, np.pi * 0.8**2], rel=0.01
    )


@pytest.mark.parametrize("seed", range(10))
def test_any_scribble_gives_separate_obstacles(seed):
    random = np.random.default_rng(seed)
    paths = random.uniform(-2, 2, (3, 1 + seed % 4, 2))
    curves = pen_strokes(paths, 0.4).curves
    assert curves and all(curve.is_simple() for curve in curves)
    rings = [curve.ring(512) for curve in curves]
    assert all(a.distance(b) > 0.1 for i, a in enumerate(rings) for b in rings[:i])


@pytest.mark.parametrize(
    ("text", "bodies", "holes"), [("E", 1, 0), ("B", 1, 2), ("A V", 2, 1), ("i", 2, 0), (" ", 0, 0)]
)
def test_letters_have_their_bodies_and_holes(text, bodies, holes):
    made = letters(text)
    assert (len(made.curves), len(made.holes)) == (bodies, holes)


def test_a_capital_has_the_height_and_the_bars_of_the_font():
    (curve,) = letters("E", 2).curves
    assert [curve.y.min(), curve.y.max()] == pytest.approx([-1, 1], abs=0.01)
    assert stroke_width(curve) == pytest.approx(2 * 0.142 / 0.729, rel=0.05)


@pytest.mark.parametrize(
    ("text", "cause"), [("HELLO", "at most 4"), ("漢", "no letter"), ("\u200b", "no letter")]
)
def test_text_that_cannot_be_set_is_refused(text, cause):
    with pytest.raises(se.InputError, match=cause):
        letters(text)
