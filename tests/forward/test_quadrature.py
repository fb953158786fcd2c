import mpmath
import numpy as np
import pytest
from scipy import special

import scatter_explorer as se
from scatter_explorer.forward import alpert
from scatter_explorer.forward.kernels import Blend
from scatter_explorer.forward.nystrom import NystromMatrix
from scatter_explorer.forward.quadrature import Quadrature
from scatter_explorer.geometry import fourier


def nystrom(curve, k, identity, blend):
    return NystromMatrix(
        Quadrature(curve, len(curve)), [(k, np.array([blend], complex))], [identity]
    )


@pytest.mark.parametrize("power", range(15))
def test_alperts_moments(power):
    x, w = alpert.NODES[alpert.NODES > 0], alpert.WEIGHTS[alpert.NODES > 0]
    plain, logarithmic = (float(mpmath.zeta(-power, alpert.GAP, order)) for order in (0, 1))
    assert w @ x**power == pytest.approx(-plain, rel=1e-13)
    assert w @ (x**power * np.log(x)) == pytest.approx(logarithmic, rel=1e-13)


def test_the_band_interpolates_a_wave_of_six_points():
    found = alpert.INTERPOLATION @ np.exp(1j * np.pi / 3 * alpert.OFFSETS)
    assert found == pytest.approx(np.exp(1j * np.pi / 3 * alpert.NODES), abs=1e-10)


@pytest.mark.parametrize("operator", Blend._fields)
@pytest.mark.parametrize(
    ("count", "k", "mode"), [(32, 0.5, 1), (45, 1.0, 2), (200, 7.0, 11), (90, 2 + 2j, 3)]
)
def test_the_operators_have_the_circles_eigenvalues(operator, count, k, mode):
    j, h = special.jv(mode, k), special.hankel1(mode, k)
    dj, dh = k * special.jvp(mode, k), k * special.h1vp(mode, k)
    mixed = (dj * h + j * dh) / 2
    exact = 0.5j * np.pi * getattr(Blend(j * h, mixed, mixed, dj * dh), operator)
    matrix = nystrom(se.shapes.disc().resampled(count), k, 0, Blend(**{operator: 1}))
    wave = np.exp(1j * mode * fourier.grid(count))
    assert matrix.square(np.arange(count))[0] @ wave == pytest.approx(exact * wave, abs=1e-9)


@pytest.mark.parametrize("count", [32, 49, 120])
def test_any_block_is_that_part_of_the_whole(count):
    matrix = nystrom(se.shapes.kite().resampled(count), 2.0, 0.5, Blend(1j, 2, 3, 0.1))
    whole, random = matrix.square(np.arange(count))[0], np.random.default_rng(count)
    for _ in range(20):
        rows, columns = (random.permutation(count)[: random.integers(1, count)] for _ in "ij")
        assert np.allclose(matrix.block(rows, columns), whole[np.ix_(rows, columns)], atol=1e-12)
        assert np.allclose(matrix.square(rows), whole[np.ix_(rows, rows)], atol=1e-12)
