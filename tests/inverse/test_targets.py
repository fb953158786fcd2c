"""What default settings reach on measurements that another code computed."""

import numpy as np
import pytest

import scatter_explorer as se


@pytest.fixture(scope="module")
def read(samples):
    return lambda name: se.read_data(samples / "measurements" / f"{name}.csv")


@pytest.mark.parametrize(
    ("name", "shape", "boundary", "error"),
    [
        ("star", "star", "soft", 0.006),
        ("kite", "kite", "soft", 0.015),
        ("kite-hard", "kite", "hard", 0.01),
        ("cavity", "cavity", "soft", 0.06),
    ],
)
def test_the_sample_files(read, name, shape, boundary, error):
    result = se.reconstruct(read(name), boundary=boundary)
    assert se.shape_error(se.shapes.named(shape), result.curve) <= error
    assert result.verdict.fits


def test_backscatter_alone(read):
    data = se.Aperture(receiver_width=np.radians(120), backscatter=True).restrict(read("kite"))
    assert se.shape_error(se.shapes.kite(), se.reconstruct(data).curve) <= 0.02


def test_moduli_give_the_shape_and_say_that_the_place_is_unknown(read):
    result = se.reconstruct(read("kite").without_phase())
    assert se.shape_error(se.shapes.kite(), result.curve, align=True) <= 0.05
    assert abs(result.curve.centroid) < 1e-6
    assert "cannot tell where" in str(result.verdict)


@pytest.mark.parametrize("impedance", [0.25, 1, 6])
def test_an_unknown_impedance_is_recovered_with_the_shape(read, impedance):
    data = se.simulate(se.shapes.kite(), like=read("kite"), boundary=se.Impedance(impedance))
    result = se.reconstruct(data, boundary="impedance")
    assert result.boundary.value == pytest.approx(impedance, rel=0.1)
    assert se.shape_error(se.shapes.kite(), result.curve) <= 0.03


def test_the_aircraft_from_four_directions():
    aircraft = se.shapes.aircraft()
    data = se.simulate(aircraft, wavenumbers=np.arange(1, 61) / 2, directions=4, receivers=128)
    assert se.shape_error(aircraft, se.reconstruct(data).curve) <= 0.0065


def test_the_climb_does_not_wear_away_a_shadow():
    experiment = se.preset("airliner-1")
    assert se.shape_error(experiment.scene, se.reconstruct(experiment.simulate()).scene) <= 0.035


def test_exact_data_give_the_star_far_better_than_noisy_ones():
    result = se.reconstruct(se.simulate(se.shapes.star(), noise=0))
    z = result.curve.points
    errors = abs(abs(z) - 2 - 0.2 * np.cos(7 * np.angle(z)))
    assert result.steps[-1].residual <= 1e-6
    assert np.median(errors) < 2e-4
    assert errors.max() < 2e-3  # In the valleys, which no wave lights head-on.
    assert result.verdict.fits
