"""The transport, the timeline, and the player's promises under clicks from any thread."""

import gc
import math
import random
import threading
import weakref

import ipywidgets
import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer._support.compiling import announce
from scatter_explorer.widgets.state import player


def workers():
    return [
        each for each in threading.enumerate() if each.name in ("scatter-player", "scatter-errand")
    ]


def same(first, second):
    return all(
        np.allclose(one.curve.points, other.curve.points, rtol=0, atol=1e-9)
        for one, other in zip(first, second, strict=True)
    )


def test_it_opens_on_the_star_ready_to_play():
    explorer = se.Explorer()
    explorer.wait(120)
    assert explorer.experiment == se.Experiment(shape="star")
    assert [step.stage for step in explorer.snapshot().steps] == ["starting"]
    explorer.close()


def test_play_gives_the_librarys_own_run(explore):
    user = explore()
    user.click("Play")
    expected = list(user.explorer.experiment.steps())
    assert same(user.run.steps, expected)
    assert user.state == ("finished", len(expected) - 1)
    assert user.shows(expected[-1].curve)
    assert str(expected[-1].verdict) in user.text("status")


def test_every_click_on_step_is_one_step(explore, gate):
    user = explore()
    gate.catch(lambda: user.click("Step", "Step", "Step", wait=False))
    gate.open.set()
    assert user.wait().state == ("paused", 3)
    assert user.shows(user.run.steps[3].curve)


def test_next_frequency_stops_at_its_first_step(explore):
    user = explore(method="plain", rho=0.3)
    for before, after in ((0.5, 1), (1, 1.5)):
        user.click("Next frequency")
        assert [step.wavenumber for step in user.run.steps[-2:]] == [before, after]


def test_pause_holds_at_once_and_the_step_under_way_is_kept(explore, gate):
    user = explore()
    gate.catch(user.explorer.play)
    user.click("Pause", wait=False)
    assert user.state == ("ready", 0)
    gate.open.set()
    assert user.wait().state == ("ready", 0)
    user.click("Play")
    assert same(user.run.steps, user.explorer.experiment.steps())


def test_a_step_of_a_replaced_run_is_never_shown(explore, gate):
    user = explore()
    gate.catch(user.explorer.play)
    user.set("Obstacle", "Kite", wait=False)
    assert user.state == ("busy", 0)
    assert len(user.path("found")) == len(user.path("ink", "far-field")) == 0
    gate.open.set()
    assert user.wait().state == ("ready", 0)
    assert user.shows(next(user.explorer.experiment.steps()).curve)
    assert user.shows(se.shapes.kite(), "truth")


def test_play_pressed_before_the_data_are_ready_is_not_lost(explore, gate):
    user = explore()
    gate.catch(lambda: user.set("Noise", 10, wait=False))
    user.click("Play", wait=False)
    gate.open.set()
    assert user.wait().state[0] == "finished"


def test_reset_does_not_wait_for_the_step_under_way(explore, gate):
    user = explore()
    user.click("Step", "Step")
    first = user.run.steps[0]
    gate.catch(user.explorer.play)
    user.click("Reset", wait=False)
    assert user.state == ("ready", 0) and user.shows(first.curve)
    gate.open.set()
    user.click("Play")
    assert same(user.run.steps, user.explorer.experiment.steps())


def test_reset_and_replay(explore):
    user = explore()
    user.click("Play")
    first, end = user.run, user.state
    user.click("Step", "Next frequency", "Play")
    assert user.state == end and user.run.steps == first.steps
    user.click("Reset")
    assert user.state == ("ready", 0) and user.run.data is first.data
    assert same(user.run.steps, first.steps[:1])


@pytest.mark.parametrize("seed", range(3))
def test_random_clicks_from_several_threads_leave_a_true_picture(explore, seed):
    user = explore(show=["waves", "bandlimit"], k_last=2)
    actions = [
        user.find(description=name).click
        for name in ("Play", "Pause", "Step", "Next frequency", "Reset")
    ]
    change = user.explorer._act(user.explorer._change)

    def clicks(chance):
        for _ in range(25):
            shape = chance.choice(["kite", "ellipse"])
            chance.choice([*actions, lambda s=shape: change(shape=s)])()
            threading.Event().wait(chance.random() / 100)

    hands = [threading.Thread(target=clicks, args=[random.Random(9 * seed + n)]) for n in range(3)]
    for hand in hands:
        hand.start()
    for hand in hands:
        hand.join()
    user.wait().click("Play")
    assert user.text("message") == ""
    assert same(user.run.steps, user.explorer.experiment.steps())
    assert user.shows(user.run.steps[-1].curve)
    assert user.shows(user.explorer.experiment.curve, "truth")
    for worker in workers():
        worker.join(10)
    assert not workers()


def test_two_explorers_are_independent(explore):
    one, other = explore(), explore(shape="kite")
    one.click("Play", wait=False)
    other.click("Step")
    assert one.wait().state[0] == "finished" and other.state == ("paused", 1)
    assert other.shows(other.run.steps[1].curve) and one.shows(one.run.steps[-1].curve)


def test_scrubbing_shows_the_update_and_the_rejected_trials(explore):
    user = explore(shape="kite", method="plain", rho=2, bandlimit=6, k_last=1)
    user.click("Play")
    assert len(user.path("ink")) == 0
    step = next(step for step in user.run.steps[:-1] if step.rejected and step.damping)
    user.seek(step.index)
    assert user.state == ("paused", step.index) and user.shows(step.curve)
    tail, tip = user.path("ink")[:2]
    assert tail == step.origin.points[0]
    assert (tip - tail) / step.update[0] == pytest.approx(abs((tip - tail) / step.update[0]))
    assert np.isclose(user.path("bad"), step.rejected[0].curve.points[0]).any()
    assert step.rejected[0].reason in user.text("legend")


def test_a_setting_changed_on_the_timeline_takes_over_from_there(explore):
    user = explore(method="plain")
    user.click("Play")
    before = user.run
    user.seek(3)
    user.set("Damping ρ", 0.5)
    assert user.state == ("paused", 3) and user.run.steps == before.steps[:4]
    user.click("Play")
    options = {**user.explorer.experiment.options(), "start": before.steps[3]}
    assert same(user.run.steps[4:], se.steps(before.data, **options))
    assert max(step.damping for step in user.run.steps[4:]) == 0.5
    user.seek(6)
    user.set("Damping ρ", 0.7)
    assert [(leg.experiment.rho, leg.last) for leg in user.run.earlier] == [(1, 3), (0.5, 6)]
    user.seek(2)
    user.set("Damping ρ", 0.9)
    assert [(leg.experiment.rho, leg.last) for leg in user.run.earlier] == [(1, 2)]


def test_a_setting_changed_at_the_end_starts_again_on_the_same_data(explore):
    user = explore(show="method")
    user.click("Play")
    data = user.run.data
    user.set("Method", "Plain (paper)")
    assert user.state == ("ready", 0) and user.run.data is data
    assert np.allclose(abs(user.path("found")), 1)


def test_a_saved_run_opens_with_its_timeline_and_goes_on(explore):
    one, other = explore(shape="kite"), explore()
    one.click("Step", "Step")
    other.explorer.open_run(one.run)
    assert other.wait().state == ("paused", 2) and other.control("Obstacle").value == "Kite"
    assert other.text("readings") == one.text("readings")
    other.seek(1)
    assert other.shows(one.run.steps[1].curve)
    other.click("Play")
    assert other.state[0] == "finished" and other.run.steps[:3] == one.run.steps


def test_a_failure_shows_on_screen_and_the_explorer_recovers(explore, monkeypatch):
    def breaking(data, **options):
        yield next(se.steps(data, **options))
        raise MemoryError("<b>no room</b>")

    with monkeypatch.context() as patch:
        patch.setattr(player, "steps", breaking)
        user = explore()
        user.click("Play")
    assert user.state[0] == "failed" and "MemoryError: <b>no room</b>" in user.text("message")
    user.click("Play")
    assert user.state[0] == "finished" and user.text("message") == ""


def test_compilation_shows_on_screen(explore, monkeypatch):
    user, said = explore(), []

    def compiling(data, **options):
        announce(new_part=True)
        said.append(user.text("status"))
        yield from se.steps(data, **options)

    monkeypatch.setattr(player, "steps", compiling)
    user.set("Noise", 10)
    assert "Compiling" in said[0] and "Compiling" not in user.text("status")


def test_the_last_view_to_go_pauses_the_run(explore):
    user = explore(pace=0.01)
    tell = user.part("hint")._handle_custom_msg
    tell({"opened": "a"}, [])
    tell({"opened": "b"}, [])
    user.explorer.play()
    tell({"closed": "a"}, [])
    assert user.state[0] == "playing"
    tell({"closed": "b"}, [])
    assert user.wait().state[0] != "playing"


def test_runs_make_no_widgets_and_closing_frees_them_all():
    instances = ipywidgets.widgets.widget._instances
    other = se.Explorer(se.Experiment(k_last=1))  # It shares its blank layout and style.
    before = set(instances)
    shown = ["waves", "share", "bandlimit", "files", "advanced"]
    explorer = se.Explorer(se.Experiment(k_last=1), show=shown, pace=math.inf)
    made = set(instances)
    explorer.wait(120)
    data = weakref.ref(explorer.snapshot().data)
    for seed in range(3):
        explorer.open_experiment(se.Experiment(k_last=1, seed=seed + 1), play=True)
        explorer.wait(120)
    gc.collect()
    assert set(instances) == made and data() is None
    explorer.close()
    assert set(instances) <= before and other.children[1].layout.comm is not None
    other.close()
