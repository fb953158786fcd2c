import numpy as np
import pytest
from scipy import special

from scatter_explorer.forward.kernels import Blend, kernel_matrices, kernel_sum, plane_waves, sites

BLEND = Blend(0.3 - 1j, 2j, -0.7, 1 + 0.5j)


def kernel_matrix(k, blend, *rest, **how):
    return kernel_matrices(k, [blend], *rest, **how)[0]


def hankel(order, x, dtype=complex):
    """H₀ and H₁ as S and D between the origin and points on the x axis."""
    blend = Blend(double=4j) if order else Blend(single=-4j)
    return kernel_matrix(1, blend, sites(np.zeros(1)), sites(x, 1), dtype, nearby=True)[0]


def random_sites(random, count):
    points = random.normal(size=count) + 1j * random.normal(size=count)
    return points, np.exp(2j * np.pi * random.random(count)), random.uniform(1, 2, count)


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize("shuffled", [False, True])
def test_hankel_functions_match_scipy(order, shuffled):
    seams = np.r_[8, np.pi / 4 * np.arange(1, 99)]
    x = np.r_[
        np.geomspace(1e-8, 1e4, 20_000), np.linspace(0.01, 40, 5000), seams, np.nextafter(seams, 0)
    ]
    if shuffled:  # Small and large arguments then share batches.
        np.random.default_rng(0).shuffle(x)
    exact = special.hankel1(order, x)
    assert abs(hankel(order, x) / exact - 1).max() < 1e-13
    assert (abs(hankel(order, x, np.complex64) / exact - 1) / (1 + x)).max() < 1e-6


@pytest.mark.parametrize("angle", [1e-9, 0.1, 0.8, 1.55])
def test_hankel_functions_of_an_absorbing_medium_match_scipy(angle):
    k = np.exp(1j * angle)
    x = np.random.default_rng(0).permutation(np.r_[np.geomspace(1e-8, 400, 3000), 4])
    blends = [Blend(single=-4j), Blend(double=4j / k)]
    for some in (x, np.sort(x)):
        found = kernel_matrices(k, blends, sites(np.zeros(1)), sites(some, 1))[:, 0]
        exact = special.hankel1([[0], [1]], k * some)
        assert (abs(found - exact) < 1e-13 * abs(exact) + 1e-14 * (some < 4)).all()


@pytest.mark.parametrize("shape", [(1, 1), (3, 70), (70, 3), (33, 32), (40, 65)])
@pytest.mark.parametrize("k", [2.5, 2.5 + 0.2j])
def test_kernels_are_the_derivatives_of_greens_function(shape, k):
    random, step = np.random.default_rng(1), 1e-4
    (x, at_x, wx), (y, at_y, wy) = (random_sites(random, count) for count in shape)
    y = y + 8

    def green(i, j):
        chords = np.subtract.outer(x + i * step * at_x, y + j * step * at_y)
        return 0.25j * special.hankel1(0, k * abs(chords))

    parts = [
        green(0, 0),
        (green(0, 1) - green(0, -1)) / (2 * step),
        (green(1, 0) - green(-1, 0)) / (2 * step),
        (green(1, 1) - green(1, -1) - green(-1, 1) + green(-1, -1)) / (2 * step) ** 2,
    ]
    found = kernel_matrix(k, BLEND, sites(x, at_x, wx), sites(y, at_y, wy))
    assert found == pytest.approx(np.tensordot(BLEND, parts, 1) * np.outer(wx, wy), abs=1e-6)


@pytest.mark.parametrize("count", [1, 31, 32, 33, 100])
@pytest.mark.parametrize(("dtype", "error"), [(complex, 1e-13), (np.complex64, 1e-5)])
def test_the_mirrored_square_is_the_plain_matrix(count, dtype, error):
    points, normals, weights = random_sites(np.random.default_rng(2), count)
    sources = sites(points, normals, weights)
    kernels = [(3, np.array([BLEND, BLEND[::-1]])), (2 + 1j, np.array([BLEND, BLEND]))]
    found = kernel_sum(kernels, sources, None, dtype)
    plain = sum(
        np.array([kernel_matrix(k, each, sites(points, normals), sources) for each in blends])
        for k, blends in kernels
    )
    assert found.dtype == dtype
    assert not found[0].diagonal().any()
    assert abs(found - plain).max() <= error * abs(plain).max()


def test_a_distant_source_keeps_its_phase_in_single_precision():
    x = 1e6 + np.linspace(0, 1, 5)
    found = kernel_matrix(9, Blend(-4j), sites(np.zeros(1)), sites(x), np.complex64)
    assert found[0] == pytest.approx(special.hankel1(0, 9 * x), rel=1e-6)


def test_plane_waves():
    points, normals, weights = random_sites(np.random.default_rng(3), 20)
    angles = np.linspace(-7, 7, 11)
    wave = 300j * np.exp(-1j * angles)
    exact = np.exp(1j * (points[:, None] * wave).imag) * (
        2 + 3j * 1j * (normals[:, None] * wave).imag
    )
    found = plane_waves(
        300,
        sites(points, normals, weights),
        np.array([np.cos(angles), np.sin(angles)]),
        2,
        3j,
        complex,
    )
    assert found == pytest.approx(weights[:, None] * exact, rel=1e-11)
