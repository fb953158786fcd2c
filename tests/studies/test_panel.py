"""The study panel without a browser; tests/browser clicks on it."""

import types

import numpy as np
import pytest
from servers import wait_until

import scatter_explorer as se
from scatter_explorer.experiments.experiment import SETTINGS
from scatter_explorer.studies import sweep
from scatter_explorer.studies.measures import MEASURES
from scatter_explorer.studies.results import Results
from scatter_explorer.studies.specification import Specification
from scatter_explorer.studies.work import Outcome
from scatter_explorer.widgets.study import axes as study_axes
from scatter_explorer.widgets.study import panel as study_panel
from scatter_explorer.widgets.study import view as study_view


@pytest.mark.parametrize("name", sorted(SETTINGS.keys() - {"seed"}))
def test_every_setting_comes_with_values_that_work(name):
    axis = study_axes.Axis("Vary", "", name)
    vary = study_axes.varied([axis])
    results = Results(Specification.of({"vary": vary}))
    assert len(results.done) >= 2
    results.add([0], Outcome.failure("made to fail"))
    view = study_view.view_of(results, print)
    for measure in MEASURES:
        if MEASURES[measure].label:
            view.show(measure, 0)


def test_a_property_that_the_obstacle_lacks_is_not_varied():
    for name, having in [
        ("gap", {"shape": "pair"}),
        ("index", {"shape": "mixed"}),
        ("impedance", {"boundary": "impedance"}),
    ]:
        vary = {"vary": {name: [1, 2]}}
        study_axes.require_effect(Specification.of(having | vary))
        with pytest.raises(se.InputError, match="changes nothing"):
            study_axes.require_effect(Specification.of(vary))


def test_values_are_read_as_people_write_them():
    assert study_axes.parsed("noise", "20 %; 0.01,7%,") == [0.01, 0.07, 0.2]
    assert study_axes.parsed("bandlimit", "2K+1 8") == ["2k+1", 8]
    assert study_axes.parsed("receiver_centre", "−90°") == [-90]


@pytest.mark.parametrize(
    ("name", "text"),
    [("noise", ""), ("noise", "1 " * 11), ("shape", "outline.csv"), ("phaseless", "maybe")],
)
def test_bad_values_are_refused(name, text):
    with pytest.raises(se.InputError):
        study_axes.parsed(name, text)


def test_a_cancelled_study_goes_on_and_replays_the_hosts_settings(dask, meddler, monkeypatch):
    monkeypatch.setattr(
        study_panel, "sweep", lambda results, workers: sweep.sweep(results, scheduler=dask.client)
    )
    opened = []
    host = types.SimpleNamespace(
        experiment=se.Experiment(shape=se.shapes.ellipse(), k_last=0.5, seed=9),
        snapshot=lambda: types.SimpleNamespace(hidden=False, simulated=False),
        guarded=lambda callback: callback,
        open_experiment=lambda experiment, play: opened.append(experiment),
    )
    panel = study_panel.StudyPanel(host)
    assert "not your measurements" in panel._caution.value
    panel._axes[0].values.value, panel._seeds.value = "1%, 2%, 3%, 4%, 5%", 3
    meddler.hold()
    panel.start()
    wait_until(panel._results.done.any, "a run")
    panel.cancel()
    wait_until(lambda: "Stopped at" in panel._status.value, "the study to stop")
    seconds, done = panel._results.scalars["seconds"].copy(), panel._results.done.copy()
    meddler.release()
    panel.start()
    wait_until(lambda: "Finished 15 runs" in panel._status.value, "the study to finish")
    assert (panel._results.scalars["seconds"] == seconds)[done].all()
    panel._replay(5)
    assert opened == [host.experiment.changed(noise=0.02, seed=2)]
    assert "Bodies found" not in dict(panel._measure.options)
    panel._measure.label = "Scatter and bound"
    wait_until(lambda: "Cramér–Rao" in panel._status.value, "the bound")
    assert (np.diff(panel._view._bound.y) > 0).all() and len(panel._view._bound.y) == 5
    panel.close()
