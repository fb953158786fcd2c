"""What docs/teaching.md promises that a class will see."""

import pytest

import scatter_explorer as se


@pytest.mark.parametrize(
    ("settings", "fits", "least", "most"),
    [
        ({}, True, 0, 0.01),
        ({"directions": 1}, True, 0.03, 0.1),
        ({"noise": 0.5}, True, 0, 0.02),
        ({"k_first": 6, "method": "plain"}, False, 0.3, 10),
        ({"k_first": 6}, True, 0, 0.02),
        ({"bandlimit": "k", "method": "plain"}, False, 0.1, 0.2),
        ({"shape": "mixed", "assumed": "auto"}, True, 0, 0.03),
        ({"shape": "aircraft", "receivers": 128, "k_last": 20}, True, 0, 0.01),
    ],
    ids=str,
)
def test_each_run_ends_as_told(settings, fits, least, most):
    experiment = se.Experiment(**settings)
    result = se.reconstruct(experiment.simulate(), **experiment.options())
    assert result.verdict.fits == fits
    assert least < se.shape_error(experiment.scene, result.scene) < most


def test_the_stars_arms_come_at_the_third_frequency():
    experiment = se.Experiment()
    ends = {step.wavenumber: step.curve for step in experiment.steps()}
    before, after = (se.shape_error(experiment.curve, ends[k]) for k in (1, 1.5))
    assert before > 0.1 and after < 0.04
