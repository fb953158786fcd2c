"""Indices, differences and figures, on made-up outcomes whose answers are known."""

import io

import numpy as np
import pytest
import xarray
from scipy import stats

import scatter_explorer as se
from scatter_explorer.studies import storage
from scatter_explorer.studies.analysis.findings import findings
from scatter_explorer.studies.jobs import jobs
from scatter_explorer.studies.results import Results
from scatter_explorer.studies.sampling import Range, saltelli_design
from scatter_explorer.studies.specification import Specification


def made_up(function, **table):
    """The result of a study whose shape error is `function` of the result's coordinates."""
    result = Results(Specification.of({"k_last": 0.5, **table})).dataset()
    errors = (function(result) + 0 * result.steps).transpose(*result.steps.dims)
    return result.assign(
        shape_error=errors, verdict=xarray.where(errors.isnull(), "failed", "fits")
    )


def chance(result, seed):
    return result.steps.copy(data=np.random.default_rng(seed).normal(size=result.steps.shape))


@pytest.fixture(scope="module")
def ishigami():
    """Ishigami's function with a = 7 and b = 0.1, of three settings scaled to [−π, π]."""
    names = ("receiver_centre", "incident_centre", "noise")

    def function(result):
        x, y = (np.radians(result[name]) for name in names[:2])
        return np.sin(x) * (1 + 0.1 * (np.pi * (result.noise - 1)) ** 4) + 7 * np.sin(y) ** 2

    ranges = [{"min": -180, "max": 180}] * 2 + [{"min": 0, "max": 2}]
    result = made_up(function, samples=1024, vary=dict(zip(names, ranges, strict=True)))
    first, second, both = (1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, np.pi**8 * 0.08 / 225
    shares = np.array([[first, second, 0], [first + both, second, both]]) / (first + second + both)
    return result, names, dict(zip(("first_order", "total"), shares, strict=True))


@pytest.mark.parametrize("failures", [0, 20])
def test_sobol_indices_of_ishigamis_function(ishigami, failures):
    result, names, exact = ishigami
    result = result.assign(verdict=result.verdict.where(result["sample"] >= failures, "failed"))
    found = se.sobol_indices(result, log=False)
    assert tuple(found.setting.values) == names and found.left_out == failures
    for name, shares in exact.items():
        low, high = found[f"{name}_low"], found[f"{name}_high"]
        np.testing.assert_allclose(found[name], shares, atol=0.04)
        assert ((low < shares) & (shares < high) & (high - low < 0.3)).all()


def test_a_grid_has_exact_indices():
    # With x and y of ±1, 3x + y + 2xy has the variances 9, 1 and 4.
    def function(result):
        x, y = result.receiver_centre, result.incident_centre
        return 10 ** (3 * x + y + 2 * x * y)

    vary = {"rho": [0.5, 1], "incident_centre": [-1, 1], "receiver_centre": [-1, 1]}
    found = se.sobol_indices(made_up(function, vary=vary))
    assert found.setting.values.tolist() == list(vary)[::-1]
    np.testing.assert_allclose(14 * found.first_order, [9, 1, 0], atol=1e-12)
    np.testing.assert_allclose(14 * found.total, [13, 5, 0], atol=1e-12)
    assert found.total_low.isnull().all()


def test_what_cannot_be_analysed_is_refused(ishigami):
    sampled, grid = ishigami[0], made_up(lambda r: r.rho, vary={"rho": [0.5, 1, 2]})
    spoilt = sampled.assign(verdict=sampled.verdict.where(sampled["sample"] > 300, "failed"))
    for call, message in [
        (lambda: se.sobol_indices(grid), "at least two"),
        (lambda: se.sobol_indices(sampled.isel(sample=slice(5, 1285))), "all of a study's"),
        (lambda: se.sobol_indices(spoilt), "301 of 1024 samples lack"),
        (lambda: se.sobol_indices(sampled, measure="residual"), "No run"),
        (lambda: se.sobol_indices(sampled, measure="reason"), "no numbers"),
        (lambda: se.paired_difference(sampled, "noise"), "lists of values"),
        (lambda: se.paired_difference(grid, "rho"), "Name two values"),
        (lambda: se.paired_difference(grid, "rho", [1, 3]), "no value 3"),
        (lambda: se.paired_difference(grid, "roh"), "did you mean 'rho'"),
        (lambda: se.plot_study(grid, kind="map"), "two lists"),
    ]:
        with pytest.raises(se.InputError, match=message):
            call()


def test_ranges_are_filled_evenly():
    quantiles = (np.arange(400) + 0.5) / 400
    whole = Range.of("directions", {"min": 1, "max": 4})
    assert np.bincount([whole.at(each) for each in quantiles]).tolist() == [0] + [100] * 4
    by_factors = Range.of("noise", {"min": 0.01, "max": 1, "log": True})
    assert [by_factors.at(each) for each in (0, 0.5)] == pytest.approx([0.01, 0.1])


@pytest.mark.parametrize("settings", range(2, 11))
def test_every_setting_changes_as_much_as_between_independent_draws(settings):
    for samples, tolerance in ((16, 0.25), (64, 0.1)):
        a, b, *_ = saltelli_design(samples, settings).reshape(-1, samples, settings)
        np.testing.assert_allclose(((a - b) ** 2).mean(axis=0), 1 / 6, rtol=tolerance)


def test_a_sample_that_repeats_its_settings_is_run_once():
    plan = Specification.of({"samples": 16, "vary": {"rho": [0.5, 1], "directions": [1, 2]}})
    planned = list(jobs(plan, range(len(plan))))
    assert len(planned) == 4 and sorted(n for job in planned for n in job.runs) == list(range(64))
    assert all(plan.experiment(run) == job.experiment for job in planned for run in job.runs)


def test_a_paired_difference_is_students_and_cancels_shared_luck():
    def function(result):
        errors = 100 * np.sin(result.seed) + result.rho + 0.01 * chance(result, 0)
        return errors.where((result.seed != 3) | (result.rho != 1) | (result.directions != 2))

    result = made_up(function, seeds=8, vary={"directions": [1, 2], "rho": [0.5, 1, 2]})
    found = se.paired_difference(result, "rho", [0.5, 1])
    assert found.pairs.values.tolist() == [8, 7]
    for count in (1, 2):
        runs = result.shape_error.sel(directions=count, rho=[1, 0.5]).dropna("seed").values
        each = found.sel(directions=count)
        assert (each.low, each.high) == pytest.approx(stats.ttest_rel(*runs).confidence_interval())
        assert 0.47 < each.low < each.difference < each.high < 0.53
    pooled = se.paired_difference(result, "rho", [2, 0.5], pooled=True)
    assert -1.52 < pooled.low < pooled.high < -1.48


def test_findings_tell_a_difference_from_chance():
    vary = {"method": ["plain", "safeguarded"], "rho": [0.5, 1]}
    result = made_up(lambda r: r.rho / 10 + 1e-3 * chance(r, 1), seeds=6, vary=vary)
    ranking, method, rho = findings(result)
    assert ranking.index("rho") < ranking.index("method") and "may be chance" in method
    assert "error is +5" in rho and "chance" not in rho


@pytest.mark.parametrize(
    ("vary", "title"),
    [
        ({}, "Median and"),
        ({"rho": [0.1, 0.3, 1], "method": ["plain"]}, "Median and"),
        ({"rho": {"min": 0.1, "max": 1}}, "Median and"),
        ({"method": ["plain", "safeguarded"], "rho": [0.5, 1]}, "Median and"),
        ({"rho": [0.5, 1], "directions": [1, 2, 4]}, "Median shape error"),
        ({"rho": [0.5, 1], "directions": [1, 2], "phaseless": [False, True]}, "Sobol"),
        ({"rho": {"min": 0.1, "max": 1}, "phaseless": [False, True]}, "Sobol"),
    ],
)
def test_every_result_has_its_figure(vary, title, tmp_path):
    result = made_up(lambda r: 0.01 * np.exp(chance(r, 2)), seeds=3, vary=vary)
    storage.write_result(result, tmp_path / "result.csv")
    for given in (result, result.sel(seed=0), tmp_path / "result.csv"):
        assert se.plot_study(given).axes[0].get_title("left").startswith(title)
    assert se.plot_study(result, kind="lines").axes[0].lines


def test_a_figure_shows_the_medians_and_takes_names_as_text():
    points = np.c_[np.cos(t := np.arange(8) * np.pi / 4), np.sin(t)].tolist()
    shapes = ["kite", {"name": r"_a $\nonsense$", "points": points}]
    result = made_up(lambda r: r.rho * 2.0**r.seed, seeds=3, vary={"shape": shapes, "rho": [1, 2]})
    figure = se.plot_study(result)
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[1, 2], [2, 4]]
    assert figure.legends[0].texts[1].get_text() == shapes[1]["name"]
    for each in (figure, se.plot_study(result, kind="map")):
        each.savefig(io.BytesIO(), dpi=20)
