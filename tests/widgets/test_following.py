"""Follow: drafts under a moving hand, and the ordinary run at rest."""

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.widgets.state import player
from scatter_explorer.widgets.state.drafts import draft
from scatter_explorer.widgets.state.frames import Problem


def is_the_ordinary_run(user):
    shown, ordinary = user.run.steps, list(user.explorer.experiment.steps())
    return (
        user.state == ("finished", len(ordinary) - 1)
        and user.shows(ordinary[-1].curve)
        and all(
            np.array_equal(one.curve.points, other.curve.points)
            for one, other in zip(shown, ordinary, strict=True)
        )
    )


@pytest.mark.parametrize(
    ("shape", "shift", "settings"),
    [
        ("kite", 0.4j, {}),
        ("star", 0.8, {}),
        ("kite", 0.1, {"method": "plain"}),
        ("kite", 0.1, {"gain_error": 0.5, "outliers": 0.05}),
    ],
)
def test_a_draft_catches_up_with_a_body_that_has_moved(shape, shift, settings):
    before = se.shapes.named(shape)
    experiment = se.Experiment(shape=se.Curve(before.points + shift), **settings)
    problem, step = draft(Problem(experiment=experiment), se.Scene([before]))
    assert len(problem.data) == 3 and step.wavenumber == pytest.approx(6)
    assert se.shape_error(experiment.curve, step.scene) < 0.05


def test_a_drag_is_followed_and_ends_on_the_ordinary_run(explore):
    user = explore(pace=0.01)
    user.click("Follow")
    assert is_the_ordinary_run(user) and user.control("Noise").continuous_update
    states, pad = [], user.part("pad")
    user.part("hint").observe(lambda _: states.append(user.state[0]), "frame")
    (first, *rest), before = pad.points[0], user.run.truth
    pad.points = [[[1.2 * first[0], 1.2 * first[1]], *rest]]
    user.wait()
    assert states[0] == "following" and user.run.truth.area > before.area
    assert is_the_ordinary_run(user)
    user.set("Obstacle", "Disc")
    assert len(pad.points[0]) == 8 and is_the_ordinary_run(user)
    user.click("Follow")
    user.set("Noise", 10)
    assert user.state == ("ready", 0) and pad.points == []


def test_stale_work_is_dropped(explore, gate, monkeypatch):
    user, drafted = explore(), []
    user.click("Follow")

    def counted(problem, guide):
        drafted.append(problem.experiment.noise)
        return draft(problem, guide)

    monkeypatch.setattr(player, "draft", counted)
    gate.catch(lambda: user.set("Noise", 6, wait=False))
    for noise in range(7, 20):
        user.set("Noise", noise, wait=False)
    assert user.state[0] == "following" and user.control("Noise").value == 19
    gate.open.set()
    assert is_the_ordinary_run(user.wait()) and drafted == [0.06, 0.19]


def test_a_mystery_is_followed_without_showing_it(explore):
    user = explore(shape="kite", mystery=True)
    user.click("Follow")
    user.set("Noise", 10)
    assert user.state[0] == "finished" and len(user.path("truth")) == 0
    with pytest.raises(StopIteration):
        user.part("pad")


def test_drafts_go_on_when_a_long_run_has_taken_the_screen(explore, gate, monkeypatch):
    user = explore()
    user.click("Follow")
    monkeypatch.setattr(player, "_DRAFT_STANDS", 0)

    def held_half_way(data, **options):
        for step in gate.steps(data, **options):
            yield step
            if step.index == 3 and not gate.reached.is_set():
                gate.open.clear()

    monkeypatch.setattr(player, "steps", held_half_way)
    user.set("Noise", 6, wait=False)
    assert gate.reached.wait(120) and user.explorer._player.on_screen.state == "playing"
    user.set("Noise", 7, wait=False)
    assert user.explorer._player.on_screen.state == "following"
