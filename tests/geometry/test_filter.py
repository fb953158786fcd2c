import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.geometry import fourier
from scatter_explorer.geometry.filter import band_limit

T = fourier.grid(512)


def with_angle(wobble):
    """The curve of unit speed whose tangent has the angle t + wobble."""
    return se.Curve(fourier.antiderivative(np.exp(1j * (T + wobble))))


def test_a_circle_is_left_alone():
    circle = se.shapes.disc(radius=3, centre=2 - 1j)
    assert band_limit(circle, 0, 1).points == pytest.approx(circle.points, abs=1e-12)


def test_the_tangents_angle_is_filtered_and_not_the_coordinates():
    curve = with_angle(0.8 * np.sin(4 * T))
    assert fourier.bandwidth(curve.points, 1e-6) > 12
    assert band_limit(curve, 4, 2).points == pytest.approx(curve.points, abs=1e-12)


def test_modes_pass_roll_off_and_stop():
    curve = with_angle(0.3 * np.sin(4 * T) + 0.2 * np.sin(12 * T) + 0.1 * np.sin(16 * T))
    expected = with_angle(0.3 * np.sin(4 * T) + 0.1 * np.sin(12 * T))
    assert band_limit(curve, 8, 8).points == pytest.approx(expected.points, abs=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_a_filtered_curve_closes_smoothly_in_place(seed):
    random = np.random.default_rng(seed)
    radius = 1 + 0.02 * fourier.real_basis(512, 12) @ random.normal(size=25)
    curve = se.Curve(radius * np.exp(1j * T)).by_arclength(512)
    smooth = band_limit(curve, 6, 4)
    angle = np.unwrap(np.angle(smooth.velocity)) - T
    # A gap closed by a drift would leave high modes in the angle.
    assert fourier.bandwidth(angle, 1e-10) < 10
    assert smooth.points.mean() == pytest.approx(curve.points.mean(), abs=1e-12)
    assert smooth.perimeter == pytest.approx(curve.perimeter, rel=0.02)
    assert smooth.is_simple()

    motion = 1e-3 * np.exp(1j * random.uniform(0, 7))
    moved = band_limit(se.Curve(motion * (curve.points + 5j)), 6, 4)
    assert moved.points == pytest.approx(motion * (smooth.points + 5j), rel=1e-10)


def test_a_higher_bandlimit_moves_the_aircraft_less():
    aircraft = se.shapes.aircraft().by_arclength(1024)
    errors = [se.shape_error(aircraft, band_limit(aircraft, b, 20)) for b in (20, 50, 120)]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 0.005
