import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.geometry import fourier
from scatter_explorer.geometry.lettering import letters
from scatter_explorer.scene.soft import SoundSoft
from scatter_explorer.widgets.state.drawing import Piece, drawing, spline
from scatter_explorer.widgets.state.resolving import resolving

CIRCLE = np.exp(1j * fourier.grid(12))
BOW_TIE = [[-0.5, -0.3], [-0.5, 0.3], [0.5, -0.3], [0.5, 0.3]]


def drawn(*outlines, material=None):
    return drawing([Piece.through(points, material or SoundSoft()) for points in outlines])


def pairs(points):
    return [[z.real, z.imag] for z in np.array(points, complex)]


def gesture(user, **message):
    user.part("pad")._handle_custom_msg({name: pairs(z) for name, z in message.items()}, [])
    user.wait()


@pytest.mark.parametrize("points", [CIRCLE, CIRCLE[::-1], np.repeat(CIRCLE, 2)])
def test_points_on_a_circle_give_the_circle(points):
    curve = drawn(points).scene.curve
    assert curve.is_simple() and abs(curve.points) == pytest.approx(1, abs=1e-3)


def test_a_crossing_is_found_where_it_is():
    tie = drawn(np.array(BOW_TIE) @ [1, 1j] + 0.2j)
    assert "crosses itself" in tie.fault and tie.spots == pytest.approx([0.2j], abs=1e-4)


def test_a_neck_too_narrow_for_the_solver_is_marked():
    upper = np.array([0.8, 0.5 + 0.3j, 1e-4j, -0.5 + 0.3j])
    neck = drawn(np.concatenate([upper, -upper]))
    assert "narrow" in neck.fault and abs(neck.spots[0]) < 0.02


def test_bodies_must_lie_apart_or_in_glass():
    touching = drawn(CIRCLE - 1.01, CIRCLE + 1.01)
    assert "touch" in touching.fault and abs(touching.spots[0]) < 0.05
    assert "No wave" in drawn(CIRCLE, 2 * CIRCLE).fault
    assert drawn(CIRCLE, 2 * CIRCLE, material=se.Penetrable(2)).scene.parents == (1, None)


@pytest.mark.parametrize("seed", range(40))
def test_any_scribble_gives_an_obstacle_or_a_reason(seed):
    random = np.random.default_rng(seed)
    scribble = drawn(random.uniform(-1, 1, (seed % 8, 2)).round(seed % 3) @ [1, 1j])
    assert scribble.fault.endswith(".") if scribble.fault else not scribble.scene.objection()


@pytest.mark.parametrize("name", ["disc", "star", "kite", "cavity"])
def test_few_handles_hold_a_shape(name):
    curve = se.shapes.named(name)
    handles = Piece.of(se.Body(curve)).handles
    assert len(handles) <= 40 and se.shape_error(curve, spline(handles)) < 0.03


def test_a_drawing_becomes_the_obstacle_the_start_or_a_mystery(explore):
    user = explore(k_last=1)
    user.click("Draw")
    half = user.part("outline").scale_x.max
    user.part("pad").points = [BOW_TIE]
    user.wait()
    assert "crosses" in user.text("remark") and user.find(description="Use as obstacle").disabled
    user.part("pad").points = [pairs(0.2 + 0.4 * CIRCLE)]
    user.click("Use as obstacle")
    disc = se.shapes.disc(radius=0.4 * half, centre=0.2 * half)
    assert se.shape_error(disc, user.run.truth) < 1e-3
    assert user.control("Obstacle").value == "Your own"
    user.click("Draw", "Use as start")
    assert se.shape_error(user.run.truth, user.run.steps[0].curve) < 1e-2
    user.click("Draw", "Use as mystery")
    assert user.run.hidden and user.part("pad").points == [] and user.part("pad").preview == {}


def test_the_obstacle_is_offered_and_moves_whole(explore):
    user = explore(shape="kite", k_last=1)
    user.click("Draw")
    figure, pad = user.part("outline"), user.part("pad")
    half = (figure.scale_x.max - figure.scale_x.min) / 2
    pad.points = [[[x + 0.1, y] for x, y in pad.points[0]]]
    user.click("Use as obstacle")
    assert user.run.truth.points == pytest.approx(se.shapes.kite().points + 0.1 * half, abs=1e-3)


def test_bodies_are_added_made_of_something_and_removed(explore):
    user = explore(shape="disc", k_last=1)
    user.click("Draw", "Clear", "Add", "Add")
    user.set("Made of", "penetrable")
    user.set("Index", 99)
    assert "limit of 20" in user.text("message") and user.control("Index").value == 1.5
    user.set("Index", 1.8)
    gesture(user, outline=-0.6j + 0.2 * CIRCLE)
    user.set("Made of", "hard")
    user.part("pad").chosen = 0
    assert user.control("Made of").value == "soft"
    user.click("Remove", "Use as obstacle")
    assert user.explorer.experiment.scene.materials == (se.Penetrable(1.8), se.Impedance(0))
    assert len(user.path("glass")) and len(user.path("body"))


def test_the_pen_replaces_the_obstacle_and_joins_its_own_strokes(explore):
    user = explore(k_last=1)
    user.click("Draw", "Pen")
    gesture(user, stroke=[-0.4 + 0.4j, 0.4 + 0.4j])
    gesture(user, stroke=[0.4j, -0.4j])
    gesture(user, stroke=[0.7 - 0.7j])
    assert len(user.part("pad").points) == 2
    user.click("Remove")
    width = user.part("pad").pen * user.part("outline").scale_x.max
    user.click("Use as obstacle")
    experiment = user.explorer.experiment
    assert experiment.curve.area == pytest.approx((1.6 / 0.19 + 0.68) * width**2, rel=0.03)
    assert experiment.k_last * width == pytest.approx(2 * np.pi, rel=0.1)
    assert experiment.directions == 8 and f"k up to {experiment.k_last:g}" in user.text("message")


def test_a_typed_letters_hole_is_filled_and_shown_as_unknown(explore):
    user = explore(k_last=1)
    user.click("Draw")
    user.set("Letters", "O")
    assert "filled" in user.text("remark")
    user.click("Use as obstacle")
    assert abs(user.path("arc")).max() < 0.7 * abs(user.run.truth.points).max()
    assert "unknown" in user.text("legend")


@pytest.mark.parametrize(("pace", "then"), [(1.5, 5), (0.5, 0.5)])
def test_a_letter_gets_shorter_waves_and_a_quicker_pace_unless_one_was_chosen(explore, pace, then):
    user = explore(k_last=1, pace=pace)
    user.click("Draw")
    user.set("Letters", "L")
    user.click("Use as obstacle")
    assert f"k up to {user.run.data.wavenumbers[-1]:g}" in user.text("message")
    assert user.control("Pace").value == then
    assert ("Brisk" in user.text("message")) == (then != pace)


def test_measurements_are_raised_only_where_they_are_too_coarse():
    assert resolving(se.Experiment()) == (se.Experiment(), "")
    letter, _ = resolving(se.Experiment(shape=letters("E").curves[0]))
    assert (letter.k_last, letter.directions, letter.receivers) == (11, 8, 56)
    needle = se.Curve(2 * CIRCLE.real + 0.01j * CIRCLE.imag)
    capped, said = resolving(se.Experiment(shape=needle))
    assert len(capped.wavenumbers) <= 33 and "may be lost" in said
