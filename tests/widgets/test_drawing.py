import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.geometry import fourier
from scatter_explorer.widgets.state.drawing import drawing

CIRCLE = np.exp(1j * fourier.grid(12))
BOW_TIE = [[-0.5, -0.3], [-0.5, 0.3], [0.5, -0.3], [0.5, 0.3]]


@pytest.mark.parametrize("points", [CIRCLE, CIRCLE[::-1], np.repeat(CIRCLE, 2)])
def test_points_on_a_circle_give_the_circle(points):
    drawn = drawing(points)
    assert not drawn.fault and drawn.curve.is_simple()
    assert abs(drawn.curve.points) == pytest.approx(1, abs=1e-3)


def test_a_crossing_is_found_where_it_is():
    drawn = drawing(np.array(BOW_TIE) @ [1, 1j] + 0.2j)
    assert "crosses itself" in drawn.fault and drawn.spots == pytest.approx([0.2j], abs=1e-4)


def test_a_neck_too_narrow_for_the_solver_is_marked():
    upper = np.array([0.8, 0.5 + 0.3j, 1e-4j, -0.5 + 0.3j])
    drawn = drawing(np.concatenate([upper, -upper]))
    assert "narrow" in drawn.fault and abs(drawn.spots[0]) < 0.02


@pytest.mark.parametrize("seed", range(40))
def test_any_scribble_gives_an_obstacle_or_a_reason(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(-1, 1, (seed % 8, 2)).round(seed % 3) @ [1, 1j]
    drawn = drawing(points)
    assert drawn.fault.endswith(".") if drawn.fault else drawn.curve.is_simple()


def test_a_drawing_becomes_the_obstacle_the_start_or_a_mystery(explore):
    user = explore(k_last=1)
    half = user.part("outline").scale_x.max
    user.click("Draw")
    user.part("pad").points = BOW_TIE
    user.wait()
    assert "crosses" in user.text("remark") and user.find(description="Use as obstacle").disabled
    user.part("pad").points = [[0.2 + 0.4 * z.real, 0.4 * z.imag] for z in CIRCLE]
    user.click("Use as obstacle")
    assert (
        se.shape_error(se.shapes.disc(radius=0.4 * half, centre=0.2 * half), user.run.truth) < 1e-3
    )
    assert user.control("Obstacle").value == "Your own"
    user.click("Draw", "Use as start")
    assert se.shape_error(user.run.truth, user.run.steps[0].curve) < 1e-2
    user.click("Draw", "Use as mystery")
    assert user.run.hidden and user.part("pad").points == []
