"""Measurements, their simulation and their apertures."""

import numpy as np
import pytest
from exact import disc_far_field, relative_error

import scatter_explorer as se

DISC = se.shapes.disc()
ANGLES = se.Directions([0.0, 1.0])


def test_simulated_data_are_the_discs_series():
    for each in se.simulate(DISC, wavenumbers=[0.3, 4], noise=0):
        exact = disc_far_field(each.wavenumber, each.sources.angles, each.receivers.angles)
        assert relative_error(each.values, exact) < 1e-10


def test_the_noise_has_its_size_for_each_source_and_follows_its_seed():
    clean, first, again, other = (
        se.simulate(DISC, wavenumbers=[2], noise=noise, seed=seed)[0].values
        for noise, seed in [(0, 0), (0.1, 1), (0.1, 1), (0.1, 2)]
    )
    sizes = np.linalg.norm(first - clean, axis=1) / np.linalg.norm(clean, axis=1)
    assert sizes == pytest.approx(0.1, rel=1e-4)
    assert np.array_equal(first, again)
    assert relative_error(first, other) > 0.1


def test_like_copies_the_gaps_and_the_lack_of_phase():
    like = se.Measurements([se.Frequency(2, ANGLES, ANGLES, [[1, np.nan], [1, 1]], phaseless=True)])
    (made,) = se.simulate(DISC, like=like, noise=0)
    exact = abs(disc_far_field(2, ANGLES.angles, ANGLES.angles))
    exact[0, 1] = np.nan
    assert made.phaseless
    assert np.allclose(made.values, exact, equal_nan=True)


def test_a_backscatter_arc_follows_each_wave():
    aperture = se.Aperture(receiver_width=np.pi / 2, backscatter=True)
    (made,) = se.simulate(DISC, wavenumbers=[1], aperture=aperture)
    cosines = np.cos(np.subtract.outer(made.sources.angles, made.receivers.angles))
    assert np.array_equal(made.measured, cosines < -np.sqrt(0.5))


def test_directions_spread_over_the_incident_arc():
    aperture = se.Aperture(incident_width=1, incident_centre=2)
    (made,) = se.simulate(DISC, wavenumbers=[1], directions=3, aperture=aperture)
    assert made.sources.angles == pytest.approx([1.5, 2, 2.5])


def test_progress_counts_the_frequencies():
    done = []
    se.simulate(DISC, wavenumbers=[1, 2, 3], progress=done.append)
    assert done == [1, 2, 3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"wavenumbers": [1, 1]}, "twice"),
        ({"wavenumbers": [0]}, "above 0"),
        ({"wavenumbers": [1, 2e9]}, "not a frequency in Hz"),
        ({"directions": 0}, "at least 1"),
        ({"noise": -1}, "at least 0"),
        ({"boundary": "sof"}, "did you mean 'soft'"),
        ({"receivers": se.Positions([0.5])}, "inside the obstacle"),
        ({"aperture": se.Aperture(receiver_width=0.01)}, "leaves no measurement"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(se.InputError, match=message):
        se.simulate(DISC, **arguments)


@pytest.mark.parametrize(
    ("values", "message"),
    [([[1, 2]], "shape"), (np.zeros((2, 2)), "zero"), ([[1, np.inf], [1, 1]], "infinite")],
)
def test_bad_values_are_named(values, message):
    with pytest.raises(se.InputError, match=message):
        se.Frequency(1, ANGLES, ANGLES, values)
