import numpy as np
import pytest
from exact import disc_coefficients, disc_far_field, disc_near_field, relative_error
from scipy import special

import scatter_explorer as se
from scatter_explorer.forward.solution import Discretization, Solution
from scatter_explorer.geometry import fourier
from scatter_explorer.scene.impedance import Impedance
from scatter_explorer.scene.soft import SoundSoft

SOURCES, RECEIVERS = se.Directions([0.3, 2.0]), se.Directions(fourier.grid(12) + 0.1)
IMPEDANCES = [None, 0.0, 1.5]
RESONANCES = [special.jn_zeros(0, 1)[0], special.jn_zeros(3, 2)[1], *special.jnp_zeros(1, 2)]


def solve(curve, k, impedance=None, **how):
    boundary = SoundSoft() if impedance is None else Impedance(impedance)
    return Solution(se.Scene([se.Body(curve, boundary)]), k, Discretization(**how))


def random_curve(random):
    modes = np.r_[-4:0, 2:6]
    sizes = (random.normal(size=8) + 1j * random.normal(size=8)) * 0.1 / (1 + abs(modes)) ** 1.5
    t = fourier.grid(64)
    return se.Curve(np.exp(1j * t) + np.exp(1j * np.outer(t, modes)) @ sizes)


@pytest.mark.parametrize("solver", ["dense", "hodlr"])
@pytest.mark.parametrize("impedance", IMPEDANCES)
@pytest.mark.parametrize("k", [0.01, 1.0, 40.0, *RESONANCES])
def test_the_discs_far_field(k, impedance, solver):
    found = solve(se.shapes.disc(), k, impedance, solver=solver).field(SOURCES, RECEIVERS)
    exact = disc_far_field(k, SOURCES.angles, RECEIVERS.angles, impedance=impedance)
    assert relative_error(found, exact) < (1e-10 if impedance is None else 1e-9)


@pytest.mark.parametrize("impedance", IMPEDANCES)
def test_line_sources_and_point_receivers_round_the_disc(impedance):
    k, sources, receivers = 3.0, np.array([3j, -2 - 2j]), np.array([2.5, 4 - 3j, -700j])
    solution = solve(se.shapes.disc(), k, impedance)
    n, a = disc_coefficients(k, 1.0, impedance)

    def waves(z, sign):
        return special.hankel1(n, k * abs(z)[:, None]) * np.exp(
            sign * 1j * np.outer(np.angle(z), n)
        )

    exact = 0.25j * (waves(sources, -1) * a) @ waves(receivers, 1).T
    found = solution.field(se.Positions(sources), se.Positions(receivers))
    assert relative_error(found, exact) < 1e-10
    exact = disc_near_field(k, 0.3, receivers, impedance=impedance)
    assert relative_error(solution.field(SOURCES, se.Positions(receivers))[0], exact) < 1e-10
    far = np.sqrt(2 / (np.pi * k)) * np.exp(1j * np.outer(RECEIVERS.angles - np.pi / 2, n))
    exact = 0.25j * np.exp(-0.25j * np.pi) * (waves(sources, -1) * a) @ far.T
    assert relative_error(solution.field(se.Positions(sources), RECEIVERS), exact) < 1e-10


@pytest.mark.parametrize("solver", ["dense", "hodlr"])
@pytest.mark.parametrize("shape", ["star", "kite"])
@pytest.mark.parametrize(("name", "impedance", "error"), [("soft", None, 1e-10), ("hard", 0, 1e-9)])
def test_reference_far_fields(samples, shape, name, impedance, error, solver):
    table = np.loadtxt(samples / "reference" / f"{shape}-{name}.csv", delimiter=",", skiprows=1)
    for k in np.unique(table[:, 0]):
        rows = table[table[:, 0] == k]
        (sources, i), (receivers, j) = (np.unique(rows[:, c], return_inverse=True) for c in (1, 2))
        solution = solve(se.shapes.named(shape), k, impedance, solver=solver)
        found = solution.field(se.Directions(sources), se.Directions(receivers))[i, j]
        assert relative_error(found, rows[:, 3] + 1j * rows[:, 4]) < error


@pytest.mark.parametrize("solver", ["dense", "hodlr"])
@pytest.mark.parametrize("impedance", IMPEDANCES)
def test_both_integral_equations_give_one_field(impedance, solver):
    k, solution = 4.0, solve(se.shapes.kite(), 4.0, impedance, solver=solver)
    curve, turned = solution.walls[0].curve, np.exp(-1j * SOURCES.angles)
    incident = np.exp(1j * k * np.outer(curve.points, turned).real)
    slope = 1j * k * np.outer(curve.normal, turned).real * incident
    data = -incident if impedance is None else slope + 1j * k * impedance * incident
    assert (
        relative_error(solution.radiate(data, RECEIVERS), solution.field(SOURCES, RECEIVERS)) < 1e-9
    )


@pytest.mark.parametrize(("k", "error"), [(1, 7.7e-13), (2, 1.7e-12), (8, 2.1e-12)])
def test_rows_of_the_papers_table(k, error):
    solution = solve(se.shapes.star(), k, points=360 * k)
    data = special.hankel1(0, k * abs(solution.walls[0].curve.points))
    found = solution.radiate(data[:, None], se.Positions([10 + 8j]))[0, 0]
    assert abs(found / special.hankel1(0, k * abs(10 + 8j)) - 1) < error


@pytest.mark.parametrize("impedance", IMPEDANCES)
@pytest.mark.parametrize(("shape", "k"), [("aircraft", 12), ("cavity", 1e-3), ("kite", 45)])
def test_the_tolerance_is_about_met_in_both_precisions(shape, k, impedance):
    curve = se.shapes.named(shape)
    exact = solve(curve, k, impedance, tolerance=1e-9).field(SOURCES, RECEIVERS)
    for tolerance in (1e-2, 1e-3, 1e-4, 1e-6):
        found = solve(curve, k, impedance, tolerance=tolerance).field(SOURCES, RECEIVERS)
        assert relative_error(found, exact) < 3 * tolerance


@pytest.mark.parametrize(("k", "count"), [(1e-20, 64), (1e-3, 64), (1.0, 3000), (200.0, 1200)])
@pytest.mark.parametrize("impedance", [None, 0.0])
def test_rounding_stays_below_the_tolerance_at_the_extremes(k, count, impedance):
    rough, fine = (
        solve(se.shapes.ellipse(), k, impedance, tolerance=tolerance, points=count).densities(
            SOURCES
        )[0]
        for tolerance in (1e-4, 1e-8)
    )
    assert relative_error(rough, fine) < 1e-4


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("impedance", IMPEDANCES)
def test_reciprocity_and_the_balance_of_energy(seed, impedance):
    random = np.random.default_rng(seed)
    k, ring = random.uniform(0.5, 8), se.Directions(fourier.grid(64))
    field = solve(random_curve(random), k, impedance).field(ring, ring)
    assert relative_error(np.roll(field, 32, axis=(0, 1)).T, field) < 1e-9
    scattered = 2 * np.pi * (abs(field) ** 2).mean(axis=1)
    removed = -np.sqrt(8 * np.pi / k) * (np.exp(0.25j * np.pi) * field.diagonal()).real
    if impedance:
        assert (removed > 1.1 * scattered).all()
    else:
        assert removed == pytest.approx(scattered, rel=1e-9)


@pytest.mark.parametrize("impedance", IMPEDANCES)
@pytest.mark.parametrize(("tolerance", "error"), [(1e-12, 1e-9), (1e-3, 1e-4)])
@pytest.mark.parametrize("unit", [1e-9, 1e6])
def test_units_rotation_and_position_change_nothing(unit, tolerance, error, impedance):
    curve, k, angle, shift = random_curve(np.random.default_rng(5)), 3.0, 0.9, 40 - 25j
    moved = se.Curve(unit * (curve.points * np.exp(1j * angle) + shift))
    sources, receivers = (se.Directions(each.angles + angle) for each in (SOURCES, RECEIVERS))
    found = solve(moved, k / unit, impedance, tolerance=tolerance).field(sources, receivers)
    there, back = ((shift * np.exp(-1j * each.angles)).real for each in (sources, receivers))
    expected = solve(curve, k, impedance, tolerance=tolerance).field(SOURCES, RECEIVERS)
    expected *= np.sqrt(unit) * np.exp(1j * k * np.subtract.outer(there, back))
    assert relative_error(found, expected) < error


@pytest.mark.parametrize("impedance", IMPEDANCES)
@pytest.mark.parametrize("sources", [SOURCES, se.Positions([3 + 1j])], ids=["waves", "line"])
@pytest.mark.parametrize("receivers", [RECEIVERS, se.Positions([4j, -3])], ids=["far", "near"])
def test_the_jacobian_matches_finite_differences(receivers, sources, impedance):
    curve, k, step = se.shapes.kite().resampled(256), 2.5, 1e-5
    weights = np.random.default_rng(6).normal(size=9)
    move = step * (fourier.real_basis(256, 4) @ weights) * curve.normal
    ahead, behind = (
        solve(se.Curve(curve.points + sign * move), k, impedance, points=256).field(
            sources, receivers
        )
        for sign in (1, -1)
    )
    exact = (ahead - behind) / (2 * step)
    for solver in ("dense", "hodlr"):
        for tolerance, error in ((1e-12, 1e-6), (1e-3, 1e-3)):
            solution = solve(curve, k, impedance, points=256, solver=solver, tolerance=tolerance)
            found = np.tensordot(weights, solution.derivative(sources, receivers, [4]), 1)
            assert relative_error(found, exact) < error


def test_the_derivative_by_an_unknown_impedance():
    curve, k, step = se.shapes.kite(), 2.5, 1e-4
    solution = Solution(
        se.Scene([se.Body(curve, Impedance(0.8, unknown=True))]), k, Discretization()
    )
    found = solution.derivative(SOURCES, RECEIVERS, [2])
    ahead, behind = (solve(curve, k, 0.8 + s).field(SOURCES, RECEIVERS) for s in (step, -step))
    assert len(found) == 6
    assert relative_error(found[-1], (ahead - behind) / (2 * step)) < 1e-6


@pytest.mark.parametrize(("sources", "receivers"), [(1, 1), (40, 90), (2, 2500)])
@pytest.mark.parametrize(("bandlimit", "count"), [(0, 64), (5, 63), (70, 64)])
def test_the_jacobian_is_the_plain_sum_for_any_sizes(bandlimit, count, sources, receivers):
    solution = solve(se.shapes.kite(), 2.0, points=count)
    sent, seen = (se.Directions(np.arange(each)) for each in (sources, receivers))
    u, w = solution.cauchy(sent)[0][1], solution.cauchy(seen, True)[0][1]
    weights = fourier.real_basis(count, bandlimit).T * solution.walls[0].weights
    exact = -np.tensordot(weights, u[:, :, None] * w[:, None], 1)
    assert relative_error(solution.derivative(sent, seen, [bandlimit]), exact) < 1e-12


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ({"solver": "hodler"}, "hodlr"),
        ({"points": 8}, "at least"),
        ({"points": 10**6}, "limit"),
        ({"points": 20_000, "solver": "dense"}, "limit"),
        ({"tolerance": 0}, "tolerance"),
    ],
)
def test_bad_discretizations_are_refused(how, cause):
    with pytest.raises(se.InputError, match=cause):
        Discretization(**how)


def test_the_dense_solver_refuses_a_problem_that_needs_too_many_points():
    with pytest.raises(se.InputError, match="dense solver's limit"):
        Solution(se.Scene([se.shapes.disc()]), 1.0, Discretization(solver="dense"), points=[17_000])
