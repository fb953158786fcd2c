import pickle

import numpy as np
import pytest
import shapely
from scipy import special

import scatter_explorer as se
from scatter_explorer.geometry import fourier
from scatter_explorer.geometry.curve import require_obstacle
from scatter_explorer.geometry.shapes import GALLERY

T = fourier.grid(128)


def test_the_ellipses_measures():
    ellipse = se.Curve(3 - 1j + 2 * np.cos(T) + 1j * np.sin(T))
    speed = np.hypot(2 * np.sin(T), np.cos(T))
    assert ellipse.perimeter == pytest.approx(8 * special.ellipe(0.75), rel=1e-13)
    assert ellipse.area == pytest.approx(2 * np.pi, rel=1e-13)
    assert ellipse.centroid == pytest.approx(3 - 1j, rel=1e-13)
    assert ellipse.curvature == pytest.approx(2 / speed**3, rel=1e-10)
    assert ellipse.normal == pytest.approx((np.cos(T) + 2j * np.sin(T)) / speed, abs=1e-12)


@pytest.mark.parametrize("name", GALLERY)
def test_the_gallery_agrees_with_its_polygons(name):
    curve = se.shapes.named(name)
    polygon = shapely.Polygon(curve.ring(16384))
    assert curve.is_simple()
    assert curve.area == pytest.approx(polygon.area, rel=1e-5)
    assert curve.perimeter == pytest.approx(polygon.length, rel=1e-5)
    assert curve.centroid == pytest.approx(complex(*polygon.centroid.coords[0]), abs=1e-5)


@pytest.mark.parametrize("count", [33, 64, 501])
def test_arclength_steps_on_the_ellipse_are_equal(count):
    even = se.shapes.ellipse().by_arclength(count)
    t = np.unwrap(np.arctan2(even.y / 0.8, even.x / 1.6))
    along = 0.8 * special.ellipeinc(t, -3)
    assert np.hypot(even.x / 1.6, even.y / 0.8) == pytest.approx(1, abs=1e-12)
    assert along == pytest.approx(np.arange(count) * 3.2 * special.ellipe(-3) / count, abs=1e-11)


@pytest.mark.parametrize("seed", range(6))
def test_arclength_resampling_keeps_a_random_shape(seed):
    random = np.random.default_rng(seed)
    angle = T + 0.4 * np.sin(T + random.uniform(0, 7))
    weights = random.normal(size=9) * 0.03

    def radius(angle):
        return 1 + np.cos(np.outer(angle, np.arange(9)) + np.arange(9)) @ weights

    even = se.Curve(radius(angle) * np.exp(1j * angle)).by_arclength(1024)
    assert abs(even.points) == pytest.approx(radius(np.angle(even.points)), abs=1e-10)
    assert even.speed == pytest.approx(even.perimeter / (2 * np.pi), rel=1e-6)


@pytest.mark.parametrize(
    ("points", "simple"),
    [
        (np.exp(1j * T), True),
        (np.exp(-1j * T), False),
        (np.exp(2j * T), False),
        (np.cos(T) + 1j * np.sin(2 * T), False),
        (np.exp(1j * T) + 0.49 * np.exp(2j * T), True),
        (np.exp(1j * T) + 0.51 * np.exp(2j * T), False),
        (np.cos(T) + 1j * np.sin(T) * (np.cos(T) ** 2 + 1e-3), True),
        (np.cos(T) + 1j * np.sin(T) * (np.cos(T) ** 2 - 1e-3), False),
        (np.cos(T) + 0j, False),
    ],
)
def test_self_intersection(points, simple):
    assert se.Curve(points).is_simple() is simple


def test_a_loop_between_the_samples_is_found():
    t = fourier.grid(8) + 0.4
    curve = se.Curve(np.exp(1j * t) + 0.55 * np.exp(2j * t))
    assert curve.ring(8).is_simple
    assert not curve.is_simple()


def test_an_obstacle_is_turned_counter_clockwise_or_refused():
    assert require_obstacle("It", se.Curve(np.exp(-1j * T))).points == pytest.approx(np.exp(1j * T))
    with pytest.raises(se.InputError, match="crosses"):
        require_obstacle("It", se.Curve(np.cos(T) + 1j * np.sin(2 * T)))


@pytest.mark.parametrize("points", [[0, 1], [0, 1, np.nan], "disc", np.ones((4, 3))])
def test_bad_points_are_refused(points):
    with pytest.raises(se.InputError):
        se.Curve(points)


def test_a_curve_is_a_value():
    rows = np.column_stack([np.cos(T), np.sin(T)])
    curve = se.Curve(rows)
    rows[:] = 0
    copy = pickle.loads(pickle.dumps(curve))
    assert copy.points == pytest.approx(np.exp(1j * T))
    assert not curve.points.flags.writeable
    assert not copy.points.flags.writeable


def test_the_quick_proof_of_simplicity_never_passes_a_crossing():
    random, verdicts = np.random.default_rng(0), set()
    for _ in range(300):
        t, modes = fourier.grid(200), np.r_[-5:0, 2:7]
        sizes = (
            random.normal(size=(10, 2)).view(complex)[:, 0] * random.uniform(0.1, 0.8) / modes**2
        )
        points = np.exp(1j * t) + np.exp(1j * np.outer(t, modes)) @ sizes
        curve = se.Curve(points).by_arclength(int(random.integers(30, 400)))
        ring = curve.ring(4 * len(curve))
        assert curve.is_simple() == (ring.is_simple and ring.is_ccw)
        verdicts.add(curve.is_simple())
    assert verdicts == {True, False}
