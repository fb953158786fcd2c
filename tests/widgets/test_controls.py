"""Every setting has a control, and bad values lose nothing."""

import ipywidgets
import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.experiments.experiment import SETTINGS
from scatter_explorer.experiments.presets import PRESETS
from scatter_explorer.visuals.labels import LABELS
from scatter_explorer.widgets.toolkit.style import parts

FOLDS = ["questions", "measurements", "boundary", "method", "advanced", "files"]
#: For each setting, what the user enters and what that means.
ENTRIES = {
    "shape": ("Kite", "kite"),
    "noise": (7, 0.07),
    "gain_error": (10, 0.1),
    "outliers": (2, 0.02),
    "seed": (3, 3),
    "directions": (2, 2),
    "receivers": (40, 40),
    "k_first": (0.75, 0.75),
    "k_last": (2, 2),
    "k_step": (0.25, 0.25),
    "gap": ("Fixed", 0.5),
    "index": (1.2, 1.2),
    "absorption": (0.1, 0.1),
    "density": (2, 2),
    "boundary": ("Impedance", "impedance"),
    "impedance": (2, 2),
    "receiver_arc": (200, 200),
    "receiver_centre": (30, 30),
    "backscatter": (True, True),
    "incident_arc": (90, 90),
    "incident_centre": (-45, -45),
    "phaseless": (True, True),
    "assumed": ("Sound-hard", "hard"),
    "method": ("Plain (paper)", "plain"),
    "start": ("Unit disc", "disc"),
    "bandlimit": ("2⌈k⌉ + 1", "2k+1"),
    "rho": (0.35, 0.35),
    "shrink": (0.7, 0.7),
    "damping": ("ρ/k above k = 5", "frequency"),
    "roll_off": (60, 60),
    "max_steps": (5, 5),
    "tolerance": (1e-3, 1e-3),
    "solver": ("HODLR", "hodlr"),
    "points": ("Fixed", 512),
}


def test_each_setting_has_a_control_that_sets_it_and_shows_it(explore):
    user = explore(show=FOLDS)
    for name in SETTINGS:
        user.set(LABELS[name], ENTRIES[name][0], wait=False)
    expected = se.Experiment(**{name: meant for name, (_, meant) in ENTRIES.items()})
    assert user.wait().explorer.experiment == expected
    assert user.state == ("ready", 0) and user.text("message") == ""
    other = explore(show=FOLDS)
    other.explorer.open_experiment(expected)
    assert {name: other.control(LABELS[name]).value for name in SETTINGS} == {
        name: entered for name, (entered, _) in ENTRIES.items()
    }


def test_values_beyond_a_sliders_range_are_kept(explore):
    user = explore(noise=0.8, directions=20, rho=0.01, k_last=1)
    assert [user.control(each).value for each in ("Noise", "Directions", "Damping ρ")] == [
        80,
        20,
        0.01,
    ]
    assert user.explorer.experiment == se.Experiment(noise=0.8, directions=20, rho=0.01, k_last=1)


def test_a_fixed_bandlimit(explore):
    user = explore()
    user.set("Bandlimit", "Fixed")
    user.set("Fixed at", 5)
    user.click("Play")
    assert {step.bandlimit for step in user.run.steps} == {5}


@pytest.mark.parametrize(
    ("label", "value", "cause"),
    [
        ("Highest k", 2.4e9, "limit"),
        ("Lowest k", 0, "above 0"),
        ("Lowest k", 9, "below"),
        ("Receivers", 2.5, "whole"),
        ("Noise seed", -1, "at least"),
    ],
)
def test_a_refused_value_is_undone_and_the_run_stays(explore, label, value, cause):
    user = explore(show="measurements")
    user.click("Step")
    before, steps = user.control(label).value, user.run.steps
    user.set(label, value)
    assert cause in user.text("message")
    assert user.control(label).value == before and user.run.steps == steps


def test_presets(explore):
    user = explore(show="advanced")
    assert set(PRESETS) < set(user.control("Preset").options)
    user.set("Preset", "star-1")
    assert user.explorer.experiment == se.preset("star-1") and user.control("Directions").value == 1
    user.set("Noise", 10)
    assert user.control("Preset").value == "None"
    assert user.explorer.experiment == se.preset("star-1").changed(noise=0.1)


def test_every_control_is_explained(explore):
    user = explore(show=[*FOLDS, "waves", "bandlimit"])
    user.click("Draw")
    kinds = ipywidgets.Button, ipywidgets.ValueWidget
    controls = [each for each in parts(user.explorer) if isinstance(each, kinds)]
    controls = [each for each in controls if not isinstance(each, ipywidgets.HTML)]
    controls.remove(user.part("proposal"))  # It has no words until there is something to propose.
    assert len(controls) > len(SETTINGS)
    for each in controls:
        switch = isinstance(each, ipywidgets.ToggleButtons)
        for text in each.tooltips if switch else [each.tooltip]:
            assert text.endswith(".") and len(text) < 120
        if not switch and not isinstance(each, ipywidgets.Button):
            assert user.part("hint").explanations[each.description] == each.tooltip


@pytest.mark.parametrize(
    "arguments",
    [
        {"experiment": "kite"},
        {"data": "kite.csv"},
        {"show": "wave"},
        {"show": 3},
        {"pace": 0},
        {"pace": np.nan},
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(se.InputError):
        se.Explorer(**arguments)


@pytest.mark.parametrize(
    ("settings", "shown"),
    [
        ({}, set()),
        ({"boundary": "impedance"}, {"Impedance λ"}),
        ({"shape": "pair"}, {"Gap"}),
        ({"shape": "core"}, {"Index"}),
    ],
)
def test_a_control_appears_when_it_applies(explore, settings, shown):
    panel = explore(show="boundary", k_last=0.5, **settings).explorer._settings
    names = "impedance", "index", "gap"
    hidden = {n for n in names if "se-hidden" in panel._controls[n].widget._dom_classes}
    assert {LABELS[n] for n in names if n not in hidden} == shown


def test_a_question_sets_up_its_experiment_and_plays_it(explore):
    user = explore(show="questions")
    user.click("One direction only: which side is lost?")
    assert user.state[0] == "finished" and "from the left" in user.text("message")
    curve, band = user.run.result.curve, user.run.result.uncertainty
    assert band[curve.x > 1].mean() > 2 * band[curve.x < -1].mean()
