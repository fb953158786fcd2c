import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.geometry import fourier
from scatter_explorer.scene.scene import require_scene


def disc(radius, centre=0, material="soft"):
    return se.Body(se.shapes.disc(radius=radius, centre=centre), material)


def test_nesting_is_found_in_any_order():
    shell, outer = disc(2, 0, se.Penetrable(2)), disc(3, 0, "penetrable")
    scene = se.Scene([disc(1), outer, disc(1, 5), shell])
    assert scene.parents == (3, None, None, 1)
    assert scene.outside(0).index == 2 and scene.outside(2).index == 1
    assert scene.curve is outer.curve and scene.objection(np.array([4j])) is None


@pytest.mark.parametrize(
    ("bodies", "reason"),
    [
        ([disc(1), disc(1, 5), disc(1, 6)], "bodies 2 and 3 overlap"),
        ([disc(1), disc(1)], "bodies 1 and 2 overlap"),
        ([disc(1), disc(2, 0, "hard")], "body 1 lies inside body 2, which waves cannot enter"),
        ([disc(1), disc(1, 9, "penetrable")], "the station at (9, 0) lies inside body 2"),
        ([se.Curve(np.exp(2j * fourier.grid(9)))], "the obstacle crosses itself"),
    ],
)
def test_an_impossible_scene_says_why(bodies, reason):
    assert reason in se.Scene(bodies).objection(np.array([9 + 0j]))


def test_a_clockwise_body_is_turned_with_its_impedance():
    curve = se.Curve(se.shapes.disc().points[::-1])
    (body,) = require_scene("It", curve, se.Impedance(2 + curve.y))
    assert body.curve.area > 0 and body.material.value == pytest.approx(2 + body.curve.y)


def test_the_shape_error_is_that_of_the_unions():
    both = se.Scene([disc(1), disc(1, 5)])
    assert se.shape_error(both, se.shapes.disc()) == pytest.approx(0.5)
    assert se.shape_error(se.Scene([disc(1), disc(2)]), disc(2).curve) < 1e-12
    assert se.shape_error(both, se.Scene([disc(1, 5 + 1j), disc(1, 1j)]), align=True) < 1e-9
