"""What a study returns and writes, from a real `dask scheduler` and two `dask worker`s."""

import csv
import json

import numpy as np
import pandas
import pytest
import xarray
from distributed import LocalCluster
from servers import wait_until

import scatter_explorer as se
from scatter_explorer.geometry.distances import hausdorff_distance
from scatter_explorer.studies import scheduling, sweep
from scatter_explorer.studies.versions import source_digest


@pytest.fixture
def study(dask):
    return lambda *given, **options: se.study(*given, scheduler=dask.client, **options)


def assert_as_played(run, experiment):
    played = list(experiment.steps())
    truth, last, align = experiment.curve, played[-1], experiment.phaseless
    assert run.shape_error == se.shape_error(truth, last.curve, align=align)
    assert run.hausdorff_distance == hausdorff_distance(truth, last.curve, align=align)
    assert run.residual == last.verdict.residual
    assert run.verdict == ("fits" if last.verdict.fits else "misfit")
    assert run.steps == len(played) - 1
    assert run.seconds > 0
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
    ],
    ids=["boundary", "phaseless", "assumed"],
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


def test_ladders_of_frequencies_share_one_axis(study):
    result = study(k_last=1.5, bandlimit=3, vary={"k_step": [0.4, 1]})
    assert result.wavenumber.values.tolist() == [0.5, 0.9, 1.3, 1.5]
    for k_step in (0.4, 1):
        experiment = se.Experiment(k_last=1.5, bandlimit=3, k_step=k_step)
        assert_as_played(result.sel(k_step=k_step, seed=0), experiment)


def test_noise_free_data_are_computed_once(study, meddler):
    vary = {"noise": [0.05, 0.1], "phaseless": [False, True], "rho": [0.5, 1], "directions": [2, 3]}
    study(k_last=0.5, seeds=2, vary=vary)
    assert len(meddler.log("simulated")) == 2
    assert len(meddler.log("inverted")) == 32


def test_the_order_of_the_runs_changes_nothing(study, small, assert_as_reference, monkeypatch):
    monkeypatch.setattr(sweep, "jobs", lambda *given: reversed(list(scheduling.jobs(*given))))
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


def test_workers_with_other_code_are_refused(study, tmp_path, monkeypatch):
    monkeypatch.setattr(scheduling, "source_digest", lambda: source_digest()[::-1])
    with pytest.raises(se.InputError, match="another version"):
        study(k_last=1, output=tmp_path / "result.nc")
    assert not list(tmp_path.iterdir())


def test_a_users_client_is_left_open_and_empty(study, dask):
    study(k_last=0.5, seeds=3)
    wait_until(lambda: not dask.client.who_has(), "the study's data to be released")
    assert dask.client.submit(abs, -1).result() == 1


def test_the_progress_bar_tells_the_time_left(study, capsys):
    study(k_last=0.5, seeds=3)
    assert "3/3 runs" in (bar := capsys.readouterr().err) and "00:00 left" in bar
    study(k_last=0.5, progress=False)
    assert capsys.readouterr().err == ""


def test_a_cluster_object_can_be_the_scheduler():
    options = {"n_workers": 1, "processes": False, "host": "127.0.0.1", "protocol": "tcp://"}
    with LocalCluster(**options, dashboard_address="127.0.0.1:0") as cluster:
        result = se.study(k_last=0.5, scheduler=cluster)
    assert_as_played(result.sel(seed=0), se.Experiment(k_last=0.5))


@pytest.mark.parametrize("scheduler", ["", 8786, "nonsense://127.0.0.1:1"])
def test_a_bad_scheduler_is_refused_and_leaves_no_file(scheduler, tmp_path):
    with pytest.raises(se.InputError, match="scheduler"):
        se.study(scheduler=scheduler, output=tmp_path / "result.nc")
    assert not list(tmp_path.iterdir())
