import numpy as np
import pytest
from exact import relative_error

import scatter_explorer as se
from scatter_explorer.forward import alpert
from scatter_explorer.forward.operator import BlockOperator
from scatter_explorer.forward.wall import Wall
from scatter_explorer.geometry import fourier
from scatter_explorer.linalg import clusters
from scatter_explorer.linalg.compression import compress
from scatter_explorer.linalg.dense import DenseLU
from scatter_explorer.linalg.hodlr import Hodlr
from scatter_explorer.linalg.solvers import factorize

T = fourier.grid(512)
CURVES = {
    "star": se.shapes.star(),
    "needle": se.Curve(2 * np.cos(T) + 0.02j * np.sin(T)),
    # A strip wound twice round: four stretches with distant indices lie side by side.
    "spiral": se.Curve((1 + 0.4 * np.cos(T) - 0.08 * np.sin(T)) * np.exp(2j * np.pi * np.cos(T))),
    # The walls nearly touch at one place, far from both ends of either half of the indices.
    "pinched": se.Curve(2 * np.cos(T) + 1j * np.sin(T) * (0.01 + np.cos(T) ** 2)),
}


def operator(curve, count, k, impedance=None, dtype=complex):
    scene = se.Scene([se.Body(curve, "soft" if impedance is None else se.Impedance(impedance))])
    return BlockOperator([Wall(scene, 0, k, count)], dtype)


def noise(*shape):
    return np.random.default_rng(0).normal(size=(*shape, 2)).view(complex)[..., 0]


def assert_solves(factors, matrix, tolerance, columns=3):
    whole, right = matrix.square(np.arange(matrix.size)), noise(matrix.size, columns)
    right = right.astype(matrix.dtype)
    kept = right.copy()
    for transposed, entries in ((False, whole), (True, whole.T)):
        found = factors.solve(right, transposed=transposed)
        assert found.dtype == matrix.dtype
        assert relative_error(entries @ found, right) < tolerance
    assert np.array_equal(right, kept)


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("impedance", [None, 0.0, 2.0])
@pytest.mark.parametrize(("dtype", "tolerance"), [(np.complex64, 1e-3), (complex, 1e-11)])
def test_solves_and_transposed_solves_meet_the_tolerance(name, impedance, dtype, tolerance):
    matrix = operator(CURVES[name], 701, 9.0, impedance, dtype)
    assert_solves(Hodlr(matrix, tolerance), matrix, tolerance)


@pytest.mark.parametrize(("count", "columns"), [(32, 1), (33, 2), (129, 1), (257, 400)])
def test_small_matrices_and_many_columns(count, columns):
    matrix = operator(se.shapes.kite(), count, 2.0)
    assert_solves(Hodlr(matrix, 1e-12), matrix, 1e-12, columns)
    assert_solves(DenseLU(matrix), matrix, 1e-13, columns)


@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_dense_on_random_problems(seed):
    random = np.random.default_rng(seed)
    points = list(CURVES.values())[seed % 4].points * np.exp(1j * random.uniform(0, 7))
    curve = se.Curve(np.roll(points, random.integers(512)) + 100 * random.normal())
    count, k, tolerance = random.integers(500, 900), *10 ** random.uniform([0, -11], [1.6, -4])
    matrix, right = operator(curve, count, k, [None, 0, 1][seed % 3]), noise(count, 2)
    found, exact = Hodlr(matrix, tolerance).solve(right), DenseLU(matrix).solve(right)
    assert relative_error(found, exact) < tolerance


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("tolerance", [1e-4, 1e-11])
def test_a_compressed_block_is_right_in_every_entry(name, tolerance):
    matrix = operator(CURVES[name], 1000, 5.0)
    rows, columns = clusters.halves(matrix, np.arange(1000))
    u, v = compress(matrix, rows, columns, tolerance, np.random.default_rng(0))
    assert np.linalg.norm(u @ v - matrix.block(rows.indices, columns.indices)) < tolerance
    assert len(v) < 250


@pytest.mark.parametrize("start", [0, 128])
def test_the_band_is_sampled_whole_also_where_it_wraps(start):
    matrix = operator(se.Curve(np.roll(CURVES["needle"].points, start)), 2000, 1.0)
    sides = clusters.halves(matrix, np.arange(2000))
    for this, other in (sides, sides[::-1]):
        gaps = abs(np.subtract.outer(this.indices, other.indices))
        in_band = np.flatnonzero(np.minimum(gaps, 2000 - gaps).min(axis=1) <= alpert.REACH)
        sample, _ = this.samples(1, np.random.default_rng(0))
        assert len(in_band) == 2 * alpert.REACH
        assert set(in_band) <= set(sample.places)
        assert sum(sample.weights**2) == pytest.approx(1000)


def test_the_check_catches_a_sample_that_is_too_sparse(monkeypatch):
    """The samples are laid out for a tenth of the true wavenumber."""
    matrix = operator(CURVES["star"], 1600, 60.0)
    rows, columns = clusters.halves(operator(CURVES["star"], 1600, 6.0), np.arange(1600))
    densities, samples = set(), clusters.Cluster.samples

    def recorded(self, density, random):
        densities.add(density)
        return samples(self, density, random)

    monkeypatch.setattr(clusters.Cluster, "samples", recorded)
    u, v = compress(matrix, rows, columns, 1e-9, np.random.default_rng(0))
    assert len(densities) > 1
    assert np.linalg.norm(u @ v - matrix.block(rows.indices, columns.indices)) < 1e-9


def test_a_tolerance_below_rounding_neither_fails_nor_fills_the_ranks():
    matrix = operator(CURVES["star"], 1000, 10.0)
    factors = Hodlr(matrix, 1e-15)
    assert factors.rank < 120
    assert_solves(factors, matrix, 1e-12)


def test_a_block_that_cannot_be_compressed_is_kept():
    matrix = operator(CURVES["star"], 200, 3.0)
    matrix.rounding = 0
    assert_solves(Hodlr(matrix, 1e-30), matrix, 1e-13)


@pytest.mark.parametrize("name", ["star", "needle"])
def test_only_a_small_part_of_a_large_matrix_is_ever_formed(name, monkeypatch):
    matrix, sizes = operator(CURVES[name], 6000, 5.0), []
    for method in ("block", "square"):

        def counted(*indices, original=getattr(matrix, method)):  # noqa: B008
            entries = original(*indices)
            sizes.append(entries.size)
            return entries

        monkeypatch.setattr(matrix, method, counted)
    factors = Hodlr(matrix, 1e-8)
    assert max(sizes) < 0.01 * 6000**2
    assert sum(sizes) < 0.2 * 6000**2
    right, rows = noise(6000, 1), np.arange(0, 6000, 97)
    found = matrix.block(rows, np.arange(6000)) @ factors.solve(right)
    assert relative_error(found, right[rows]) < 1e-8


def test_several_bodies_stay_with_the_dense_solver_for_longer():
    scene = se.Experiment(shape="mixed").scene
    for count, kind in ((400, DenseLU), (600, Hodlr)):
        matrix = BlockOperator([Wall(scene, number, 2.0, count) for number in (0, 1)])
        assert isinstance(factorize(matrix, "auto", 1e-3), kind)


def test_is_repeatable():
    matrix, right = operator(CURVES["star"], 400, 4.0), noise(400, 1)
    assert np.array_equal(Hodlr(matrix, 1e-6).solve(right), Hodlr(matrix, 1e-6).solve(right))


@pytest.mark.parametrize(
    ("solver", "count", "kind"),
    [("auto", 300, DenseLU), ("auto", 1500, Hodlr), ("dense", 1000, DenseLU), ("hodlr", 64, Hodlr)],
)
def test_the_choice_of_solver(solver, count, kind):
    assert isinstance(factorize(operator(CURVES["star"], count, 2.0), solver, 1e-6), kind)
