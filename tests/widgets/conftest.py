"""Real explorers with no browser, worked through their own controls."""

import html
import math
import re
import threading

import bqplot
import ipywidgets
import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.widgets.state import player
from scatter_explorer.widgets.toolkit.style import parts

PATIENCE = 120


class User:
    def __init__(self, explorer):
        self.explorer = explorer
        self.wait()

    def wait(self):
        self.explorer.wait(PATIENCE)
        return self

    def find(self, kind=ipywidgets.DOMWidget, /, **traits):
        (found,) = (
            each
            for each in parts(self.explorer)
            if isinstance(each, kind)
            and all(getattr(each, name, None) == value for name, value in traits.items())
        )
        return found

    def part(self, name):
        everything = parts(self.explorer)
        return next(
            each for each in everything if f"se-{name}" in getattr(each, "_dom_classes", ())
        )

    def click(self, *names, wait=True):
        for name in names:
            switches = [
                each
                for each in parts(self.explorer)
                if isinstance(each, ipywidgets.ToggleButtons) and name in each._options_labels
            ]
            if switches:
                switches[0].label = name
            else:
                self.find(ipywidgets.Button, description=name).click()
            if wait:
                self.wait()

    def control(self, label):
        return self.find(ipywidgets.ValueWidget, description=label)

    def set(self, label, value, wait=True):
        self.control(label).value = value
        if wait:
            self.wait()

    def seek(self, place):
        self.part("timeline")._handle_custom_msg({"seek": place}, [])
        self.wait()

    def upload(self, label, name, content):
        piece = {"upload": "1", "name": name, "size": len(content), "offset": 0}
        self.find(label=label)._handle_custom_msg(piece, [content])
        self.wait()

    def text(self, name):
        return html.unescape(re.sub("<[^>]*>", "", self.part(name).value))

    def path(self, colour, plot="outline"):
        """The points drawn in one of the theme's colours, as x + iy."""
        marks = [
            mark
            for mark in self.part(plot).marks
            if isinstance(mark, bqplot.Lines)
            and f"var(--se-{colour})" in mark.colors + mark.fill_colors
        ]
        points = np.concatenate([mark.x + 1j * mark.y for mark in marks])
        return points[~np.isnan(points)]

    def shows(self, curve, colour="found"):
        """Whether the stage has this curve."""
        path = self.path(colour)[:-1]
        return len(path) > 0 and np.allclose(path, curve.resampled(len(path)).points)

    @property
    def state(self):
        return self.part("hint").state, self.part("hint").step

    @property
    def run(self):
        return self.explorer.snapshot()


@pytest.fixture
def explore():
    """`explore(shape="kite")` is a user at a new explorer, on few frequencies and at full speed."""
    made = []

    def start(*, data=None, show=(), mystery=False, pace=math.inf, **settings):
        experiment = se.Experiment(**{"k_last": 3, **settings})
        made.append(se.Explorer(experiment, data=data, show=show, mystery=mystery, pace=pace))
        return User(made[-1])

    yield start
    for explorer in made:
        explorer.close()
        explorer.wait(PATIENCE)


class Gate:
    """Holds the player's worker inside a Newton step, for as long as a test likes."""

    def __init__(self):
        self.open, self.reached = threading.Event(), threading.Event()
        self.open.set()

    def steps(self, data, **options):
        for step in se.steps(data, **options):
            if not self.open.is_set():
                self.reached.set()
                assert self.open.wait(PATIENCE)
            yield step

    def catch(self, action):
        self.open.clear()
        action()
        assert self.reached.wait(PATIENCE)


@pytest.fixture
def gate(monkeypatch):
    gate = Gate()
    monkeypatch.setattr(player, "steps", gate.steps)
    yield gate
    gate.open.set()
