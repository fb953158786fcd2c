"""The generator's records and options."""

import dataclasses
from itertools import islice, pairwise

import numpy as np
import pytest
from exact import disc_far_field
from threadpoolctl import threadpool_info

import scatter_explorer as se
from scatter_explorer.inverse import misfit
from scatter_explorer.inverse.records import Stop

KITE = se.shapes.kite()


@pytest.fixture(scope="module")
def data():
    return se.simulate(KITE, wavenumbers=np.arange(1, 9) / 2)


@pytest.mark.parametrize("method", ["safeguarded", "plain"])
def test_the_records_tell_one_story(data, method):
    steps = list(se.steps(data, method=method))
    assert [step.index for step in steps] == list(range(len(steps)))
    assert steps[0].stage == "starting"
    assert [step.verdict is not None for step in steps] == [False] * (len(steps) - 1) + [True]
    assert steps[-1].uncertainty.shape == steps[-1].curve.points.shape
    ended = [step.frequency for step in steps if step.stopped and step.stage == "climbing"]
    assert ended == list(range(len(data)))
    for before, step in pairwise(steps):
        assert step.curve.is_simple()
        assert se.shape_error(before.curve, step.origin) < 2e-3
        assert before.stopped or step.wavenumbers == before.wavenumbers
        assert step.update.shape == step.origin.points.shape


def test_a_record_predicts_the_field_of_its_curve(data):
    step = next(islice(se.steps(data), 8, None))
    at = data[step.frequency]
    exact = se.simulate(step.curve, like=se.Measurements([at]), noise=0)[0].values
    assert np.linalg.norm(step.predicted - exact) < 5e-3 * np.linalg.norm(exact)
    assert step.residual == pytest.approx(np.linalg.norm(at.values - exact) / at.norm, abs=3e-3)


def test_records_cannot_be_changed(data):
    step = next(se.steps(data))
    with pytest.raises(dataclasses.FrozenInstanceError):
        step.residual = 0
    with pytest.raises(ValueError, match="read-only"):
        step.predicted[0, 0] = 0


def test_nothing_is_computed_ahead_and_the_threads_are_given_back(data):
    asked, threads = [], [pool["num_threads"] for pool in threadpool_info()]
    steps = se.steps(data, bandlimit=lambda k, curve: asked.append(k) or 3)
    assert not asked
    next(steps), next(steps)
    assert asked == [0.5]
    assert [pool["num_threads"] for pool in threadpool_info()][: len(threads)] == threads


def test_a_run_repeats_exactly(data):
    assert np.array_equal(se.reconstruct(data).curve.points, se.reconstruct(data).curve.points)


@pytest.mark.parametrize(
    ("bandlimit", "expected"),
    [("k", 3), ("2k+1", 7), (5, 5), (lambda k, curve: int(4 * k), 10), ("perimeter", 5)],
)
def test_bandlimit_rules(data, bandlimit, expected):
    steps = se.steps(data, method="plain", bandlimit=bandlimit)
    step = next(each for each in steps if each.wavenumber == 2.5)
    assert step.bandlimit == expected
    spectrum = abs(np.fft.rfft((step.update / step.origin.normal).real))
    assert spectrum[expected + 1 :].max() < 1e-10 * spectrum.max()


def test_the_papers_damping():
    experiment = se.preset("star-4").changed(max_steps=2, k_first=4.5, k_last=5.5)
    moved = [step for step in experiment.steps() if step.damping]
    assert {step.wavenumber for step in moved} == {4.5, 5, 5.5}
    for step in moved:
        rho = 0.1 / 5.5 if step.wavenumber == 5.5 else 0.1
        assert step.damping == pytest.approx(rho * 0.5 ** len(step.rejected))


def test_rejected_trials_shorten_the_step_by_lambda():
    data = se.simulate(KITE, wavenumbers=[2.0], directions=2)
    options = {"method": "plain", "bandlimit": 9, "damping": se.Damping(shrink=0.7)}
    step = next(each for each in se.steps(data, **options) if each.rejected and each.damping)
    assert step.damping == pytest.approx(0.7 ** len(step.rejected))
    crossing = [trial for trial in step.rejected if trial.reason == "it crosses itself"]
    assert crossing
    assert not any(trial.curve.is_simple() for trial in crossing)


def test_plain_newton_converges_quadratically_on_the_exact_series():
    angles = np.arange(16) * np.pi / 8
    values = disc_far_field(1.0, angles[:2], angles, radius=1.25)
    data = se.Measurements(
        [se.Frequency(1, se.Directions(angles[:2]), se.Directions(angles), values)]
    )
    result = se.reconstruct(data, method="plain", bandlimit=0, noise=0)
    residuals = [step.residual for step in result.steps]
    assert result.steps[-1].stopped is Stop.TOLERANCE
    assert len(residuals) <= 6
    assert all(after < 3 * before**2 + 1e-7 for before, after in pairwise(residuals))
    assert abs(abs(result.curve.points) - 1.25).max() < 1e-5


def test_each_reason_to_stop(data):
    def reasons(**options):
        return {step.stopped for step in se.steps(data, method="plain", **options)}

    assert Stop.NOISE in reasons()
    assert Stop.STALLED in reasons(noise=0)
    assert Stop.STEP_LIMIT in reasons(max_steps=1)
    assert Stop.TOLERANCE in reasons(tolerance=0.3)


def test_the_three_starts(data):
    assert np.allclose(abs(next(se.steps(data, start="disc")).curve.points), 1)
    assert se.shape_error(KITE, next(se.steps(data, start=KITE)).curve) < 1e-3
    assert se.shape_error(KITE, next(se.steps(data, start="data")).curve) < 0.5


def test_a_run_goes_on_from_a_step_with_other_settings(data):
    step = next(each for each in se.steps(data) if each.frequency == 3 and each.stopped)
    later = list(se.steps(data, start=step, bandlimit=9))
    assert (later[0].index, later[0].frequency, later[0].bandlimit) == (step.index + 1, 4, 9)
    assert se.shape_error(step.curve, later[0].origin) < 1e-3
    assert se.shape_error(KITE, later[-1].curve) < 0.04


def test_the_solver_and_the_points_do_not_change_the_answer(data):
    low = se.Measurements(data.frequencies[:3])
    dense = se.reconstruct(low, method="plain", solver="dense").curve
    fast = se.reconstruct(low, method="plain", solver="hodlr", points=lambda k, c: 300).curve
    assert se.shape_error(dense, fast) < 0.01


@pytest.mark.parametrize("phaseless", [False, True])
def test_a_jacobian_in_blocks_is_the_same(data, monkeypatch, phaseless):
    data = se.Aperture(receiver_width=4, backscatter=True).restrict(data)
    data = data.without_phase() if phaseless else data
    whole = next(islice(se.steps(data), 1, None))
    monkeypatch.setattr(misfit, "_BLOCK", 1)
    blocks = next(islice(se.steps(data), 1, None))
    assert abs(whole.update).max() > 0.01
    assert np.allclose(blocks.update, whole.update, atol=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bandlimt": 3}, "did you mean 'bandlimit'"),
        ({"method": "plane"}, "did you mean 'plain'"),
        ({"bandlimit": -1}, "at least 0"),
        ({"bandlimit": lambda k, curve: 2.5}, "whole number"),
        ({"damping": 0.5}, "Damping"),
        ({"noise": float("nan")}, "finite"),
        ({"start": [1, 1j, -1]}, "must be a Curve"),
        ({"start": se.shapes.disc(radius=1e6)}, "wavelengths round"),
    ],
)
def test_bad_options_are_named(data, options, message):
    with pytest.raises(se.InputError, match=message):
        se.reconstruct(data, **options)


def test_a_start_that_holds_a_receiver_is_refused():
    ring = se.Positions(0.5 * np.exp(1j * np.arange(6)))
    data = se.simulate(se.shapes.disc(radius=0.1), wavenumbers=[5], receivers=ring)
    with pytest.raises(se.InputError, match="swallows"):
        se.reconstruct(data, start="disc")
