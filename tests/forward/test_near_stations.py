"""Line sources and point receivers down to a hundredth of a wavelength from a body."""

import kress
import numpy as np
import pytest
from exact import relative_error

import scatter_explorer as se
from scatter_explorer.forward.resolution import counts_needed
from scatter_explorer.forward.solution import Discretization, Solution
from scatter_explorer.geometry import fourier

K, T = 1.2, fourier.grid(64)
PEBBLE = se.Curve(0.8 * (1 + 0.1 * np.cos(3 * T)) * np.exp(1j * T))
NEAR = (PEBBLE.points + 2 * np.pi / K / 100 * PEBBLE.normal)[[0, 1, 11, 40]]


def test_the_discs_exact_field(samples):
    exact = se.read_data(samples / "reference" / "near-stations.csv")
    found = se.simulate(se.shapes.disc(), like=exact, noise=0)
    for ours, theirs in zip(found, exact, strict=True):
        assert ours.values == pytest.approx(theirs.values, rel=1e-9, nan_ok=True)


@pytest.mark.parametrize(
    ("material", "its"),
    [
        ("soft", ("soft",)),
        ("hard", ("impedance", 0)),
        (se.Impedance(2), ("impedance", 2)),
        (se.Penetrable(1.6, density=3), ("penetrable", 1.6, 3)),
    ],
)
def test_fields_and_jacobians_in_a_scene(material, its):
    other, count = se.shapes.disc(radius=0.5, centre=3j), 512
    exact = kress.Solution(
        [
            (kress.resample(PEBBLE.points, count), its),
            (kress.resample(other.points, 64), ("soft",)),
        ],
        K,
    )
    scene, stations = se.Scene([se.Body(PEBBLE, material), other]), se.Positions(NEAR)
    data = se.simulate(scene, wavenumbers=[K], directions=stations, receivers=stations, noise=0)
    assert relative_error(data[0].values, exact.field(NEAR, NEAR)) < 1e-9

    ring, (u, q) = exact.rings[0], exact.cauchy(NEAR)[0]
    along, q_q, u_u = (
        f[:, :, None] * f[:, None] for f in (kress.derivative(u) / ring.speed[:, None], q, u)
    )
    integrand = along - q_q - K**2 * u_u
    if its[0] == "impedance":
        integrand += 1j * K * its[1] * ring.curvature[:, None, None] * u_u
    elif its[0] == "penetrable":
        integrand -= (along - (K * its[1]) ** 2 * u_u) / its[2] - its[2] * q_q
    jacobian = np.tensordot(fourier.real_basis(count, 3).T * ring.w, integrand, 1)
    solution = Solution(scene, K, Discretization(), stations=NEAR)
    assert relative_error(solution.derivative(stations, stations, [3, 0])[:7], jacobian) < 1e-9


def test_the_error_falls_exponentially_with_the_distance_over_the_spacing():
    scene, station = se.Scene([se.shapes.disc()]), se.Positions([np.exp(0.1)])
    exact, coarse, fine = (
        Solution(scene, K, Discretization(points=count)).field(station, station)
        for count in (400, 100, 200)
    )
    rate = np.log(relative_error(coarse, exact) / relative_error(fine, exact)) / 100
    assert rate == pytest.approx(0.1, rel=0.15)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-6, 1e-12])
def test_far_stations_ask_for_no_more_points(tolerance):
    scene, ring = se.Scene([se.shapes.kite()]), 4 * np.exp(1j * T)
    for k in (0.1, 3.0, 50.0):
        assert counts_needed(scene, k, tolerance, ring) == counts_needed(scene, k, tolerance)


@pytest.mark.parametrize(
    ("z", "cause"),
    [
        (5.5, r"The receiver at \(5.5, 0\) lies inside body 2"),
        (5 + np.exp(0.123j), r"The station at \(5.99\d+, 0.12\d+\) lies on body 2"),
    ],
)
def test_a_station_in_or_on_a_body_is_refused_by_name(z, cause):
    scene = se.Scene([PEBBLE, se.Body(se.shapes.disc(centre=5), "penetrable")])
    with pytest.raises(se.InputError, match=cause):
        se.simulate(scene, receivers=se.Positions([9j, z]))
