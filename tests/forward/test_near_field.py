import numpy as np
import pytest
from exact import disc_near_field, layered_coefficients
from scipy import special

import scatter_explorer as se
from scatter_explorer.forward.solution import Discretization, Solution
from scatter_explorer.scene.impedance import Impedance

CONDITIONS = [("soft", None), ("hard", 0.0), (Impedance(1.5), 1.5)]
GAPS = np.array([0, 1e-14, 1e-11, 1e-8, 1e-5, 1e-3, 0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 1, 30])


@pytest.mark.parametrize(("boundary", "impedance"), CONDITIONS)
@pytest.mark.parametrize("k", [0.2, 5.0, 30.0])
@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-9])
def test_matches_the_discs_series_at_every_distance(boundary, impedance, k, tolerance):
    angles = np.r_[0, np.random.default_rng(0).uniform(0, 2 * np.pi, 8)]
    points = np.outer(1 + GAPS, np.exp(1j * angles))
    found = se.wave_field(
        se.shapes.disc(),
        k,
        points,
        source=0.7,
        boundary=boundary,
        part="scattered",
        tolerance=tolerance,
    )
    assert abs(found - disc_near_field(k, 0.7, points, impedance=impedance)).max() < tolerance


@pytest.mark.parametrize("name", ["star", "kite", "cavity"])
def test_the_total_field_vanishes_on_a_soft_boundary(name):
    shape = se.shapes.named(name)
    between_nodes = shape.resampled(3 * len(shape)).points[1::13]
    assert abs(se.wave_field(shape, 4.0, between_nodes, source=2.0)).max() < 1e-6


def test_the_impedance_condition_holds_on_the_kite():
    shape, k, step = se.shapes.kite(), 3.0, 1e-4
    points = shape.points[::9] + step * np.arange(3)[:, None] * shape.normal[::9]
    u = se.wave_field(shape, k, points, boundary=Impedance(0.8), tolerance=1e-9)
    slope = (4 * u[1] - 3 * u[0] - u[2]) / (2 * step)
    assert abs(slope + 0.8j * k * u[0]).max() < 1e-5


@pytest.mark.parametrize("boundary", ["hard", Impedance(2.0), Impedance(1000.0)])
def test_the_tolerance_holds_in_the_aircrafts_hollows(boundary):
    shape = se.shapes.aircraft()
    points = shape.points[::19] + np.array([0, 1e-4, 1e-2, 0.1])[:, None] * shape.normal[::19]
    rough, fine = (
        se.wave_field(shape, 6.0, points, source=2.0, boundary=boundary, tolerance=tolerance)
        for tolerance in (1e-3, 1e-7)
    )
    assert np.isfinite(fine[:3]).all()
    assert rough == pytest.approx(fine, abs=1e-3, nan_ok=True)


def test_a_line_source_near_the_boundary():
    points = np.exp(1j * np.linspace(-3, 3, 41))
    source = se.Positions([1.1])
    incident = se.wave_field(se.shapes.disc(), 3.0, points, source=source, part="incident")
    assert incident == pytest.approx(0.25j * special.hankel1(0, 3 * abs(points - 1.1)))
    assert abs(se.wave_field(se.shapes.disc(), 3.0, points, source=source)).max() < 1e-6
    assert np.isnan(se.wave_field(se.shapes.disc(), 3.0, 1.1, source=source))


def test_agrees_with_point_receivers():
    shape, points = se.shapes.star(), [3 + 1j, -4j, 100]
    solution = Solution(se.Scene([shape]), 2.0, Discretization())
    expected = solution.field(se.Directions([1.0]), se.Positions(points))[0]
    found = se.wave_field(shape, 2.0, points, source=se.Directions([1.0]), part="scattered")
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("part", ["incident", "scattered", "total"])
def test_is_nan_exactly_inside(part):
    random = np.random.default_rng(1)
    angles = random.uniform(0, 2 * np.pi, (20, 30))
    offsets = random.choice([-1, 1], angles.shape) * 10 ** random.uniform(-9, 0, angles.shape)
    points = (2 + 0.2 * np.cos(7 * angles) + offsets) * np.exp(1j * angles)
    field = se.wave_field(se.shapes.star(), 1.0, points, part=part, tolerance=1e-2)
    assert np.array_equal(np.isnan(field), offsets < 0)


def test_the_parts_add_up_whatever_the_units_and_orientation():
    shape, points = se.shapes.kite(), np.array([1.001, 2j, -3 - 1j])
    total = se.wave_field(shape, 2.0, points, boundary="hard")
    turned = se.Curve(1e-3 * shape.points[::-1])
    scattered = se.wave_field(turned, 2e3, 1e-3 * points, boundary="hard", part="scattered")
    assert total == pytest.approx(scattered + np.exp(2j * points.real), abs=1e-6)


def test_no_points_give_no_values():
    assert se.wave_field(se.shapes.disc(), 1.0, np.empty((0, 3))).shape == (0, 3)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"wavenumber": 0}, "wavenumber"),
        ({"wavenumber": 1e9, "part": "incident"}, "limit"),
        ({"points": [np.nan]}, "finite"),
        ({"points": "here"}, "numbers"),
        ({"part": "scatered"}, "scattered"),
        ({"source": se.Directions([0, 1])}, "length one"),
        ({"source": se.Positions([0.5])}, "inside"),
        ({"source": se.Positions([1 + 1e-9])}, "so close"),
        ({"tolerance": 0}, "tolerance"),
        ({"curve": [1, 1j, -1]}, "Curve"),
    ],
)
def test_bad_input_is_refused(change, cause):
    with pytest.raises(se.InputError, match=cause):
        se.wave_field(**{"curve": se.shapes.disc(), "wavenumber": 1, "points": [2], **change})


@pytest.mark.parametrize("tolerance", [1e-3, 1e-9])
@pytest.mark.parametrize("index", [1.6, 0.8 + 0.3j])
def test_the_field_inside_glass_matches_the_series_at_every_depth(index, tolerance):
    k, density = 4.0, 2.0
    n, a = layered_coefficients(k, [(1, index, density)])
    inner = 1j**n * (special.jv(n, k) + a * special.hankel1(n, k)) / special.jv(n, k * index)
    points = np.outer(1 - GAPS[:-1], np.exp(1j * np.array([0, 1, 2.5])))
    z = points[..., None]
    exact = (special.jv(n, k * index * abs(z)) * np.exp(1j * n * np.angle(z))) @ inner
    how = {"boundary": se.Penetrable(index, density=density), "tolerance": tolerance}
    total, scattered, incident = (
        se.wave_field(se.shapes.disc(), k, points, part=part, **how)
        for part in ("total", "scattered", "incident")
    )
    assert abs(total - exact).max() < tolerance
    assert total == pytest.approx(scattered + incident)


def test_the_field_passes_through_a_shell_and_vanishes_on_its_core():
    scene = se.Scene([se.shapes.disc(centre=3j), *se.Experiment(shape="core", density=3).scene])
    beside, shell, core = (curve.points[::16] for curve in scene.curves)
    across = 1e-9 * scene[1].curve.normal[::16]
    points = [np.r_[beside[:4], core[:4]], shell + across, shell - across, 0.3 + 0.1 * shell]
    walls, outside, inside, hidden = se.wave_field(scene, 3.0, points)
    assert abs(walls).max() < 1e-6 and np.isnan(hidden).all()
    assert inside == pytest.approx(outside, abs=1e-6) and abs(inside).min() > 0.01
