"""Several bodies and every material, against series and a solver that shares no code."""

from dataclasses import dataclass

import kress
import numpy as np
import pytest
from exact import far_field, layered_coefficients, relative_error

import scatter_explorer as se
from scatter_explorer.forward.resolution import counts_needed, counts_wanted
from scatter_explorer.forward.solution import Discretization, Solution
from scatter_explorer.geometry import fourier
from scatter_explorer.scene.material import BACKGROUND, Material, along
from scatter_explorer.scene.materials import MATERIALS, material_from

SOURCES, RECEIVERS = se.Directions([0.3, 2.0]), se.Directions(fourier.grid(7) + 0.1)
T = fourier.grid(64)
EVERYTHING = ["index", "absorption", "density"]
COATING = se.Impedance(1 + np.sin(T) / 2 + np.cos(2 * T) / 4)
KINDS = ["soft", "hard", COATING, se.Penetrable(1.5), se.Penetrable(0.7 + 0.2j, density=2.5)]


def pebble(centre=0, radius=1.0, tilt=0.0):
    return se.Curve(centre + radius * (1 + 0.1 * np.cos(3 * T)) * np.exp(1j * (T + tilt)))


def disc(radius, centre=0):
    return se.Curve(centre + radius * np.exp(1j * T))


def solve(bodies, k, points=None, stations=None, **how):
    return Solution(se.Scene(bodies), k, Discretization(**how), points=points, stations=stations)


def by_kress(bodies, k, count):
    def material(each):
        if each.medium:
            return "penetrable", *each.medium
        return ("soft",) if each.name == "soft" else ("impedance", each.sampled(count))

    pairs = [(kress.resample(each.curve.points, count), material(each.material)) for each in bodies]
    return kress.Solution(pairs, k)


def ring_of(count):
    centres = 0.45 * max(count, 3) * np.exp(1j * fourier.grid(count))
    return [se.Body(pebble(z, 0.8, i), KINDS[i % 5]) for i, z in enumerate(centres)]


def test_twelve_bodies_of_every_material():
    bodies, k = ring_of(12), 2.0
    exact = by_kress(bodies, k, 64).field(SOURCES.angles, RECEIVERS.angles)
    for solver in ("dense", "hodlr"):
        for tolerance, error in ((1e-12, 1e-9), (1e-3, 3e-3)):
            found = solve(bodies, k, solver=solver, tolerance=tolerance).field(SOURCES, RECEIVERS)
            assert relative_error(found, exact) < error


@pytest.mark.parametrize(
    ("left", "right", "count"), [("soft", "hard", 400), (COATING, se.Penetrable(2, density=4), 576)]
)
def test_a_gap_of_a_fiftieth_keeps_the_accuracy(left, right, count):
    bodies = [se.Body(disc(0.5, -0.51), left), se.Body(disc(0.5, 0.51), right)]
    exact = by_kress(bodies, 4.0, count).field(SOURCES.angles, RECEIVERS.angles)
    assert relative_error(solve(bodies, 4.0).field(SOURCES, RECEIVERS), exact) < 1e-9


# Two lobes on a neck that is a hundredth of their length wide.
DUMB_BELL = se.Curve(2 * np.cos(T) + 1j * np.sin(T) * (0.025 + np.cos(T - 0.05) ** 2))


@pytest.mark.parametrize("material", KINDS)
@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_a_narrow_neck_keeps_the_tolerance(material, tolerance):
    bodies = [se.Body(DUMB_BELL, material)]
    exact = solve(bodies, 1.0, [800]).field(SOURCES, RECEIVERS)
    found = solve(bodies, 1.0, tolerance=tolerance).field(SOURCES, RECEIVERS)
    assert relative_error(found, exact) < 3 * tolerance


@pytest.mark.parametrize(
    ("bodies", "most"),
    [
        ([disc(1, -1.015), pebble(1.115, tilt=np.pi)], 0.5),
        ([se.Body(DUMB_BELL, se.Penetrable(1.15))], 0.5),
        ([se.Body(DUMB_BELL, se.Penetrable(1.5, density=2.25))], 0.7),
        ([disc(1, -1.015), se.Body(disc(1, 1.015), se.Penetrable(1.5))], 1),
    ],
)
def test_fewer_points_serve_where_little_of_a_gaps_error_gets_out(bodies, most):
    scene, k, tolerance = se.Scene(bodies), 4.0, 3e-3
    fewer = counts_wanted(scene, k, tolerance, outward=True)
    assert sum(fewer) <= most * sum(counts_wanted(scene, k, tolerance))
    found = solve(bodies, k, list(map(fourier.fast_size, fewer))).field(SOURCES, RECEIVERS)
    exact = solve(bodies, k, tolerance=1e-5).field(SOURCES, RECEIVERS)
    assert relative_error(found, exact) < 3 * tolerance


@pytest.mark.parametrize("solver", ["dense", "hodlr"])
@pytest.mark.parametrize(
    ("k", "layers", "core"),
    [
        (0.01, [(1, 1.5, 1)], None),
        (2.404825557695773, [(1, 1.5, 1)], None),
        (2.404825557695773 / 1.5, [(1, 1.5, 2.25)], None),
        (9.0, [(1, 0.23, 800)], None),
        (1.0, [(1, 4.4, 1 / 800)], None),
        (3.0, [(1, 2 + 5j, 1)], None),
        (3.0, [(1.5, 1.2, 1), (1, 2 + 0.3j, 3), (0.4, 1, 1)], None),
        (3.0, [(1.5, 1.4 + 0.1j, 2)], (0.8, None)),
        (3.0, [(1.5, 1.4, 2)], (0.8, 0.7)),
    ],
)
def test_the_layered_discs_series(k, layers, core, solver):
    bodies = [se.Body(disc(radius), se.Penetrable(n, density=rho)) for radius, n, rho in layers]
    if core:
        bodies.insert(
            0, se.Body(disc(core[0]), "soft" if core[1] is None else se.Impedance(core[1]))
        )
    exact = far_field(k, SOURCES.angles, RECEIVERS.angles, *layered_coefficients(k, layers, core))
    assert relative_error(solve(bodies, k, solver=solver).field(SOURCES, RECEIVERS), exact) < 1e-9
    rough = solve(bodies, k, solver=solver, tolerance=1e-3).field(SOURCES, RECEIVERS)
    assert relative_error(rough, exact) < 3e-3


@pytest.mark.parametrize("seed", range(4))
def test_reciprocity_and_the_optical_theorem(seed):
    random, ring = np.random.default_rng(seed), se.Directions(fourier.grid(64))
    k, absorption = random.uniform(0.3, 3), 0.4 * (seed % 2)
    glass = se.Penetrable(random.uniform(0.6, 2) + 1j * absorption, density=random.uniform(0.3, 3))
    inner = ["hard", se.Penetrable(2, density="TE")][seed // 2]
    bodies = [se.Body(pebble(), glass), se.Body(pebble(0.1, 0.4, 1), inner), pebble(2 + 1j, 0.6)]
    field = solve(bodies, k).field(ring, ring)
    assert relative_error(np.roll(field, 32, axis=(0, 1)).T, field) < 1e-9
    scattered = 2 * np.pi * (abs(field) ** 2).mean(axis=1)
    removed = -np.sqrt(8 * np.pi / k) * (np.exp(0.25j * np.pi) * field.diagonal()).real
    if absorption:
        assert (removed > 1.01 * scattered).all()
    else:
        assert removed == pytest.approx(scattered, rel=1e-9)


@pytest.mark.parametrize("material", KINDS[:4], ids=["soft", "hard", "coated", "glass"])
def test_the_error_falls_with_alperts_order(material):
    bodies, k = [se.Body(se.shapes.ellipse(), material)], 6.0
    exact = by_kress(bodies, k, 160).field(SOURCES.angles, RECEIVERS.angles)
    coarse, fine = (
        relative_error(solve(bodies, k, [count]).field(SOURCES, RECEIVERS), exact)
        for count in (48, 72)
    )
    assert 1e-13 < fine < coarse * (48 / 72) ** 14


def assert_derivative_matches_differences(bodies, k, sources, receivers, count=96, error=1e-6):
    bodies = [se.Body(each.curve.resampled(count), each.material) for each in bodies]
    counts, bandlimits = [count] * len(bodies), range(1, len(bodies) + 1)
    random, step = np.random.default_rng(0), 1e-5
    found = solve(bodies, k, counts).derivative(sources, receivers, bandlimits)
    rough = solve(bodies, k, counts, tolerance=3e-3).derivative(sources, receivers, bandlimits)
    assert rough.dtype == np.complex64 and relative_error(rough, found) < 1e-3
    row = 0
    for number, (body, bandlimit) in enumerate(zip(bodies, bandlimits, strict=True)):
        modes, unknowns = 2 * bandlimit + 1, len(body.material.unknown_scales())
        for part in [slice(modes), slice(modes, None)][: 1 + bool(unknowns)]:
            change = np.zeros(modes + unknowns)
            change[part] = random.normal(size=len(change[part]))
            move = fourier.real_basis(count, bandlimit) @ change[:modes] * body.curve.normal
            fields = []
            for h in (step, -step):
                curve = se.Curve(body.curve.points + h * move)
                moved = se.Body(curve, body.material.moved(h * change[modes:]))
                scene = [*bodies[:number], moved, *bodies[number + 1 :]]
                fields.append(solve(scene, k, counts).field(sources, receivers))
            predicted = np.tensordot(change, found[row : row + len(change)], 1)
            assert relative_error(predicted, (fields[0] - fields[1]) / (2 * step)) < error
        row += modes + unknowns
    assert row == len(found)


@pytest.mark.parametrize(
    ("shell", "core"),
    [
        (se.Penetrable(1.5, unknown=True), "soft"),
        (
            se.Penetrable(1.3 + 0.1j, density=2, unknown=EVERYTHING),
            se.Impedance(COATING.value, unknown=True, bandlimit=2),
        ),
        (
            se.Penetrable(1.4 + 0.1j, density="TE", unknown=["index", "absorption"]),
            se.Penetrable(0.8, density=0.5, unknown=["index", "density"]),
        ),
    ],
)
def test_derivatives_in_shape_and_material_match_finite_differences(shell, core):
    bodies = [se.Body(pebble(0.1, 0.4, 1), core), se.Body(pebble(), shell)]
    bodies.append(se.Body(pebble(2.5j, 0.6), "impedance"))
    assert_derivative_matches_differences(bodies, 2.0, se.Positions([3, -3j]), RECEIVERS)


@pytest.mark.parametrize("receiving", [False, True])
def test_the_waves_on_a_grid_and_their_gradient(receiving):
    shell = se.Body(pebble(0, 1.5), se.Penetrable(1.4, density=2))
    scene = se.Scene([pebble(0, 0.4), shell, se.Body(pebble(3j, 0.6), COATING)])
    points, k, step = np.array([3, -2 - 2j, 0.9, -0.9j, 0.1, 3j]), 2.0, 1e-5
    solution = Solution(scene, k, Discretization())
    found = solution.waves_at(points, SOURCES, receiving, gradient=True)
    scale = np.exp(0.25j * np.pi) / np.sqrt(8 * np.pi * k) if receiving else 1
    around = points + step * np.array([0, 1, -1, 1j, -1j])[:, None]
    angle = SOURCES.angles[1] + np.pi * receiving
    u = se.wave_field(scene, k, around, source=angle, tolerance=1e-10)
    u = np.where(np.isnan(u), 0, scale * u)
    expected = [u[0], (u[1] - u[2]) / (2 * step), (u[3] - u[4]) / (2 * step)]
    assert found[..., 1] == pytest.approx(np.array(expected), abs=1e-7)
    assert not found[:, 4:].any() and found[:, :4].all()


def test_the_cauchy_data_are_those_outside():
    bodies = ring_of(5)
    exact = by_kress(bodies, 1.0, 80).cauchy(SOURCES.angles)
    assert relative_error(np.array(solve(bodies, 1.0, [80] * 5).cauchy(SOURCES)), exact) < 1e-8


def test_bodies_too_close_to_resolve_are_refused_by_number():
    scene = se.Scene([disc(1, 5), disc(1), disc(1, 2.0001)])
    with pytest.raises(se.InputError, match=r"Body [23] is so close to body [23]"):
        counts_needed(scene, 1.0, 1e-12)


@dataclass(frozen=True)
class Spring(Material):
    """∂u/∂ν = stiffness × u, in the background."""

    stiffness: float = 2.0
    name = "spring"

    def describe(self):
        return "springy"

    def cauchy(self, k, count=1):
        return 1, self.stiffness

    def shape_derivative(self, k, curve, u, w, outside=BACKGROUND):
        weight = -(k**2) - self.stiffness * (self.stiffness + curve.curvature)
        return [(along(curve, u), along(curve, w)), (weight[:, None] * u, w)]

    def unknown_derivatives(self, k, u, w):
        return [[(-u, w)]]

    def unknown_scales(self):
        return [1.0]

    def moved(self, change):
        return Spring(self.stiffness + change[0])


def test_a_new_material_is_one_class_and_one_line(monkeypatch):
    monkeypatch.setitem(MATERIALS, "spring", Spring())
    data = se.simulate(se.shapes.kite(), boundary="spring", wavenumbers=[2], noise=0)[0]
    body = kress.resample(se.shapes.kite().points, 128), ("impedance", 1j)  # −ikλ = 2
    exact = kress.Solution([body], 2.0).field(data.sources.angles, data.receivers.angles)
    assert relative_error(data.values, exact) < 1e-9
    bodies = [se.Body(pebble(), "spring"), se.Body(pebble(3), "penetrable")]
    assert_derivative_matches_differences(bodies, 2.0, SOURCES, RECEIVERS)
    assert material_from(Spring(3.0).stored()) == Spring(3.0)
