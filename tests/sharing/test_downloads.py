import ast
import io
import runpy
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from PIL import Image, ImageSequence

import scatter_explorer as se
from scatter_explorer.experiments.runs import Leg
from scatter_explorer.sharing.downloads import DOWNLOADS, download
from scatter_explorer.visuals import animation


def repeated(run, folder, monkeypatch):
    """Run the downloaded script, with the downloaded data beside it if it asks for them."""
    monkeypatch.chdir(folder)
    name, script = download(run, "script.py")
    (folder / name).write_bytes(script)
    if b"Download the data" in script:
        data_name, content = download(run, "data.csv")
        (folder / data_name).write_bytes(content)
    steps = runpy.run_path(name)["steps"]
    assert (folder / "figure.pdf").exists() and (folder / "outline.csv").exists()
    assert [each.index for each in steps] == [each.index for each in run.steps]
    for again, first in zip(steps, run.steps, strict=True):
        assert again.curve.points == pytest.approx(first.curve.points, abs=1e-6)


def test_the_script_repeats_a_run_whose_settings_changed_twice(tmp_path, monkeypatch):
    drawn = se.Curve(se.shapes.ellipse().resampled(16).points + 0.1j)
    first = se.Experiment(shape=drawn, k_last=1.5, rho=0.3, seed=5)
    second, third = first.changed(rho=0.6, bandlimit="k"), first.changed(rho=1)
    data = first.simulate()
    steps = list(islice(se.steps(data, **first.options()), 2))
    steps += islice(se.steps(data, **second.options() | {"start": steps[-1]}), 1)
    steps += se.steps(data, **third.options() | {"start": steps[-1]})
    earlier = (Leg(first, 1), Leg(second, 2))
    run = se.Run(data=data, steps=steps, experiment=third, earlier=earlier, simulated=True)
    repeated(run, tmp_path, monkeypatch)


def test_the_script_and_the_outline_carry_a_scene(scene_run, tmp_path, monkeypatch):
    repeated(scene_run, tmp_path, monkeypatch)
    assert len(se.read_scene(tmp_path / "outline.csv")) == 2
    name, content = download(scene_run, "outline.csv")
    assert se.shape_error(scene_run.result.scene, se.read_scene(content, name=name)) < 1e-3


def test_a_mystery_keeps_no_material_that_the_inversion_was_not_told(run):
    def kept(**settings):
        return replace(run, hidden=True, experiment=se.Experiment(**settings)).experiment

    searched = se.Experiment(assumed="auto")
    assert kept(shape="mixed", index=1.9, gap=0.3) == searched
    assert kept(boundary="impedance", impedance=3, assumed="auto") == searched
    assert kept(boundary="penetrable", index=1.9).options()["boundary"] == se.Penetrable(1.9)


def test_the_script_repeats_a_mystery_from_its_data(run, tmp_path, monkeypatch):
    repeated(replace(run, hidden=True), tmp_path, monkeypatch)


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("rectTM_cent.txt", "rectTM_cent-script.py"),
        ("kite-data.csv", "kite-script.py"),
        ("../..\\a b'); print(\"1\n.csv", "a-b-print-1-script.py"),
        ("", "obstacle-script.py"),
    ],
)
def test_a_files_name_stays_text(run, given, name):
    found, script = download(replace(run, simulated=False, name=given), "script.py")
    plain = download(replace(run, simulated=False, name="plain"), "script.py")[1]
    assert found == name
    assert script == plain.replace(b"plain-", name.removesuffix("script.py").encode())
    ast.parse(script)


# PDF and SVG have dates and random names in them; they draw the same figure as PNG.
@pytest.mark.parametrize("ending", sorted(DOWNLOADS.keys() - {"figure.pdf", "figure.svg"}))
def test_no_download_depends_on_a_mysterys_answer(run, ending):
    """Two mysteries that differ only in their answers give the same bytes."""

    def mystery(shape, seed, name):
        experiment = run.experiment.changed(shape=shape, seed=seed)
        return replace(
            run,
            hidden=True,
            experiment=experiment,
            earlier=(Leg(experiment.changed(rho=0.5), 1),),
            truth=experiment.curve,
            name=name,
            data=se.Measurements(run.data, notes=[name]),
        )

    first = download(mystery("kite", 1, "kite.csv"), ending)
    assert first == download(mystery(se.shapes.star(), 2, "star.csv"), ending)
    assert first[0] == f"mystery-{ending}"


def test_the_data_read_back(run):
    name, content = download(run, "data.csv")
    assert content.startswith(b"k,incident_angle,receiver_angle,re,im\n")
    for read, original in zip(se.read_data(content, name=name), run.data, strict=True):
        assert np.sort(read.values, axis=None) == pytest.approx(np.sort(original.values, axis=None))


@pytest.mark.parametrize("cursor", [-1, 0, 2])
def test_the_outline_is_the_one_on_screen(run, cursor):
    name, content = download(replace(run, cursor=cursor), "outline.csv")
    assert se.shape_error(run.steps[cursor].curve, se.read_outline(content, name=name)) < 1e-3


def frames(run):
    picture = Image.open(io.BytesIO(download(run, "animation.gif")[1]))
    return [np.array(each.convert("RGB")) for each in ImageSequence.Iterator(picture)]


def test_the_animation_shows_every_step_or_a_selection(run, monkeypatch):
    every = frames(run)
    assert len(every) == len(run.steps)
    assert (every[0][0, 0] == 255).all()
    stage = np.s_[60:, :450]
    assert (every[0][stage] != every[-1][stage]).any()
    monkeypatch.setattr(animation, "MOST_FRAMES", 3)
    assert len(frames(run)) == 3


def test_the_animation_draws_every_body(scene_run):
    stage = frames(scene_run)[-1][60:400, 85:445].astype(int)
    columns = (abs(stage - [0, 0x72, 0xB2]).sum(axis=2) < 30).any(axis=0)
    assert np.count_nonzero(np.diff(columns.astype(int)) == 1) == 2


def test_a_run_that_has_only_begun_has_its_downloads(run):
    assert len(frames(replace(run, steps=run.steps[:1]))) == 1
    empty = replace(run, steps=())
    assert download(empty, "data.csv") == download(run, "data.csv")
    for ending in ("outline.csv", "figure.png", "animation.gif", "replay.html"):
        with pytest.raises(se.InputError, match="no curve yet"):
            download(empty, ending)
