"""What a study returns and writes, from a real `dask scheduler` and two `dask worker`s."""

import csv
import json
import types

import numpy as np
import pandas
import pytest
import xarray

import scatter_explorer as se
from scatter_explorer.cli import main
from scatter_explorer.geometry.distances import hausdorff_distance
from scatter_explorer.studies import jobs, storage, sweep
from scatter_explorer.studies.measures import MEASURES, Finished


def assert_as_played(run, experiment):
    played = list(experiment.steps())
    truth, last, align = experiment.curve, played[-1], experiment.phaseless
    assert run.shape_error == se.shape_error(truth, last.curve, align=align)
    assert run.hausdorff_distance == hausdorff_distance(truth, last.curve, align=align)
    assert run.residual == last.verdict.residual
    assert run.verdict == ("fits" if last.verdict.fits else "misfit")
    assert run.outcome == last.verdict.outcome
    assert run.steps == len(played) - 1
    assert run.seconds > 0
    found = last.curve.points + align * (truth.centroid - last.curve.centroid)
    gaps = abs(found[:, None] - truth.resampled(8192).points).min(axis=1)
    covered = np.nan if run.outcome == "failed" else np.mean(gaps < 2 * last.uncertainty)
    assert run.coverage.item() == pytest.approx(covered, abs=0.05, nan_ok=True)
    assert se.shape_error(last.curve, se.Curve(run.outline_x + 1j * run.outline_y)) < 1e-3
    curves = {step.wavenumber: step.curve for step in played}
    for k in run.wavenumber.values:
        wanted = se.shape_error(truth, curves[k], align=align) if k in curves else np.nan
        np.testing.assert_equal(run.error_by_frequency.sel(wavenumber=k).item(), wanted)


def test_the_result_has_a_dimension_for_each_varied_setting(reference):
    sizes = {"noise": 3, "directions": 2, "seed": 4}
    assert reference.shape_error.sizes == sizes
    assert reference.error_by_frequency.sizes == {**sizes, "wavenumber": 3}
    assert reference.noise.values.tolist() == [0, 0.05, 0.2]
    assert json.loads(reference.versions)["numpy"] == np.__version__
    assert json.loads(reference.specification)["shape"] == "ellipse"


@pytest.mark.parametrize(("noise", "directions", "seed"), [(0, 2, 3), (0.05, 4, 0), (0.2, 2, 2)])
def test_a_run_is_exactly_the_experiment_played_alone(reference, noise, directions, seed):
    settings = {"noise": noise, "directions": directions, "seed": seed}
    experiment = se.Experiment(shape="ellipse", k_last=1.5, tolerance=0.02, **settings)
    assert_as_played(reference.sel(settings), experiment)


@pytest.mark.parametrize(
    "vary",
    [
        {"boundary": ["hard", "impedance"], "receiver_arc": [180]},
        {"phaseless": [False, True]},
        {"assumed": ["same", "impedance"]},
        {"gain_error": [0, 0.02], "outliers": [0.01], "method": ["plain"]},
    ],
    ids=["boundary", "phaseless", "assumed", "faults"],
)
def test_boundaries_apertures_and_phase_can_be_varied(study, tmp_path, vary):
    base = se.Experiment(
        shape="disc", boundary="impedance", k_last=1, backscatter=True, seed=3, tolerance=0.1
    )
    result = study(base, vary=vary, output=tmp_path / "result.nc")
    xarray.testing.assert_identical(xarray.load_dataset(tmp_path / "result.nc"), result)
    settings = {name: values[-1] for name, values in vary.items()}
    assert_as_played(result.sel(settings).squeeze(), base.changed(**settings))
    recovered = result.recovered_impedance.notnull().values.ravel().tolist()
    assert recovered == [False, "assumed" in vary]


def test_a_scene_is_measured_as_a_whole(study, tmp_path):
    base = se.Experiment(shape="mixed", index=1.3, k_last=1.5, noise=0.01)
    soft, glass = base.scene
    guess = se.Scene([soft, se.Body(glass.curve, se.Penetrable(1.2, unknown=True))])
    result = study(base, start=guess, vary={"gap": ["auto"]}, output=tmp_path / "result.nc")
    run = xarray.load_dataset(tmp_path / "result.nc").squeeze()
    assert (run.bodies, run.bodies_right, run.materials_right) == (2, 1, 1)
    assert run.materials == "penetrable soft" and abs(run.recovered_index - 1.3) < 0.02
    found = se.Scene(map(se.Curve, storage.outlines(result).values.squeeze()))
    assert run.shape_error.item() == pytest.approx(se.shape_error(base.scene, found), rel=0.02)


def test_bodies_and_materials_count_as_right_only_where_they_are():
    def disc(centre, material="soft"):
        return se.Body(se.Curve(se.shapes.disc().points + centre), material)

    def scores(*found):
        last = types.SimpleNamespace(scene=se.Scene(found))
        run = Finished(se.Scene([disc(0), disc(3, "hard")]), last, None, False, 0)
        return [MEASURES[name].of(run) for name in ("bodies_right", "materials_right")]

    assert scores(disc(3.1, "hard"), disc(0)) == [1, 1]
    assert scores(disc(0, "hard"), disc(3)) == [1, 0]
    assert scores(disc(0), disc(4.2, "hard")) == [0.5, 0.5]
    assert scores(disc(0), disc(3), disc(6), disc(9)) == [0.5, 0.25]


def test_ladders_of_frequencies_share_one_axis(study):
    result = study(k_last=1.5, bandlimit=3, vary={"k_step": [0.4, 1]})
    assert result.wavenumber.values.tolist() == [0.5, 0.9, 1.3, 1.5]
    for k_step in (0.4, 1):
        experiment = se.Experiment(k_last=1.5, bandlimit=3, k_step=k_step)
        assert_as_played(result.sel(k_step=k_step, seed=0), experiment)


def test_a_worker_computes_noise_free_data_once(meddled_here):
    vary = {"noise": [0.05, 0.1], "phaseless": [False, True], "rho": [0.5, 1], "directions": [2, 3]}
    se.study(k_last=0.5, seeds=2, vary=vary, workers=1)
    assert len(meddled_here.log("simulated")) == 2
    assert len(meddled_here.log("inverted")) == 32


def test_the_order_of_the_runs_changes_nothing(study, small, assert_as_reference, monkeypatch):
    monkeypatch.setattr(sweep, "jobs", lambda *given: reversed(list(jobs.jobs(*given))))
    assert_as_reference(study(small))


def test_a_result_holds_all_that_is_needed_to_repeat_it(study, reference, assert_as_reference):
    assert_as_reference(study(json.loads(reference.specification)))


def test_a_failing_run_is_recorded_and_stops_nothing(study, tmp_path, capsys):
    study(k_last=1, seeds=2, vary={"roll_off": [13, 50]}, output=tmp_path / "result.nc")
    result = xarray.load_dataset(tmp_path / "result.nc")
    failed, others = result.sel(roll_off=13), result.sel(roll_off=50)
    assert (failed.verdict == "failed").all()
    assert (failed.reason == "FloatingPointError: made to fail").all()
    assert failed.shape_error.isnull().all() and failed.outline_x.isnull().all()
    assert (others.verdict != "failed").all() and others.shape_error.notnull().all()
    assert "2 of 4 runs failed" in capsys.readouterr().err


def test_data_that_cannot_be_simulated_fail_only_their_own_runs(study):
    result = study(k_last=0.5, seeds=2, vary={"receivers": [13, 16]})
    assert (result.verdict == "failed").values.tolist() == [[True, True], [False, False]]
    assert result.reason[0, 1] == "The data could not be simulated. MemoryError: made to fail"


def test_the_table_is_tidy(study, small, reference, tmp_path):
    study(small, output=tmp_path / "result.csv")
    table = pandas.read_csv(tmp_path / "result.csv")
    found = table.set_index(["noise", "directions", "seed"]).to_xarray()
    for name in ("shape_error", "hausdorff_distance", "residual", "steps"):
        np.testing.assert_allclose(found[name], reference[name], rtol=1e-12)
    assert found.verdict.values.tolist() == reference.verdict.values.tolist()
    assert [path.name for path in tmp_path.iterdir()] == ["result.csv"]


def test_outlines_reach_workers_that_cannot_see_their_files(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    se.write_outline(se.shapes.ellipse(), "=egg.csv")
    shapes = ["ellipse", "=egg.csv", se.shapes.ellipse()]
    result = study(k_last=1, vary={"shape": shapes}, output="result.csv")
    assert result["shape"].values.tolist() == ["ellipse", "=egg.csv", "outline 3"]
    np.testing.assert_allclose(result.shape_error, result.shape_error[0, 0], rtol=1e-2)
    rows = list(csv.DictReader((tmp_path / "result.csv").read_text().splitlines()))
    assert rows[1]["shape"] == "'=egg.csv"


def test_the_progress_bar_tells_the_time_left(study, capsys):
    study(k_last=0.5, seeds=3)
    assert "3/3 runs" in (bar := capsys.readouterr().err) and "00:00 left" in bar
    study(k_last=0.5, progress=False)
    assert capsys.readouterr().err == ""


def test_a_sampled_study_is_run_stored_and_read_like_any_other(study, tmp_path):
    vary = {"noise": {"min": 0.02, "max": 0.2, "log": True}, "method": ["plain", "safeguarded"]}
    result = study(k_last=0.5, max_steps=2, samples=4, vary=vary, output=tmp_path / "result.nc")
    assert result.shape_error.sizes == {"sample": 16, "seed": 1}
    run = result.isel(sample=13, seed=0)
    experiment = se.Experiment(k_last=0.5, max_steps=2, **{n: run[n].item() for n in vary})
    *_, last = experiment.steps()
    assert run.shape_error == se.shape_error(experiment.curve, last.curve)
    again = study(json.loads(result.specification), output=tmp_path / "result.nc")
    xarray.testing.assert_identical(again, result)
    storage.write_result(result, tmp_path / "result.csv")
    for name in ("result.nc", "result.csv"):
        xarray.testing.assert_allclose(se.sobol_indices(tmp_path / name), se.sobol_indices(result))


def test_the_command_tells_its_findings_and_draws_them(dask, small, tmp_path, capsys):
    command = ["study", str(small), "-o", str(tmp_path / "r.nc"), "--scheduler", dask.address]
    for bad in (
        ["--plot", "r.gif"],
        ["--measure", "verdict"],
        ["--plot", str(tmp_path / "a/r.png")],
    ):
        assert main([*command, *bad]) == 2
    assert not list(tmp_path.iterdir())
    assert main([*command, "--plot", str(tmp_path / "r.png")]) == 0
    said = capsys.readouterr().err
    assert (
        "Sobol indices" in said
        and "From directions = 2 to directions = 4" in said
        and "claims 95%" in said
    )
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
