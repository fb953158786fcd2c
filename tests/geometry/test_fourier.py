import numpy as np
import pytest

from scatter_explorer.geometry import fourier


def wave(t):
    return 0.5 + np.exp(3j * t) + 2 * np.cos(5 * t + 1)


@pytest.mark.parametrize("before", [11, 12, 40])
@pytest.mark.parametrize("after", [11, 12, 17, 64])
def test_resampling_is_exact_for_the_modes_that_fit(before, after):
    old, new = wave(fourier.grid(before)), wave(fourier.grid(after))
    assert fourier.resample(old, after) == pytest.approx(new, abs=1e-13)
    assert fourier.resample(old.real, after) == pytest.approx(new.real, abs=1e-13)


@pytest.mark.parametrize("count", [7, 8])
def test_upsampling_keeps_any_samples_and_downsampling_aliases_nothing(count):
    values = np.random.default_rng(0).normal(size=count)
    assert fourier.resample(values, 3 * count)[::3] == pytest.approx(values)
    assert fourier.resample(np.cos(6 * fourier.grid(32)), count) == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize("count", [15, 16])
def test_calculus(count):
    t = fourier.grid(count)
    slope = 3j * np.exp(3j * t) - 10 * np.sin(5 * t + 1)
    assert fourier.derivative(wave(t)) == pytest.approx(slope, abs=1e-12)
    assert fourier.antiderivative(slope + 7) == pytest.approx(wave(t) - 0.5, abs=1e-13)


def test_the_real_basis():
    t, basis = fourier.grid(20), fourier.real_basis(20, 4)
    assert basis.T @ basis == pytest.approx(20 * np.eye(9), abs=1e-12)
    assert pytest.approx(np.sqrt(2) * np.array([np.cos(2 * t), np.sin(2 * t)])) == basis[:, 3:5].T
    weights = np.random.default_rng(1).normal(size=9)
    assert fourier.from_real_basis(weights, 20) == pytest.approx(basis @ weights)
    assert fourier.basis_modes(2).tolist() == [0, 1, 1, 2, 2]


@pytest.mark.parametrize(("count", "bandlimit"), [(9, 4), (20, 0), (64, 20), (75, 11)])
def test_normal_equations_are_those_of_the_sampled_basis(count, bandlimit):
    weights, values = np.random.default_rng(count).normal(size=(2, count))
    basis = fourier.real_basis(count, bandlimit)
    gram, moments = fourier.normal_equations(weights, values, bandlimit)
    assert gram == pytest.approx(basis.T * weights @ basis / count, abs=1e-14)
    assert moments == pytest.approx(basis.T @ (weights * values) / count, abs=1e-14)


def test_bandwidth():
    t = fourier.grid(64)
    values = np.exp(1j * t) + 1e-3 * np.exp(-9j * t)
    assert [fourier.bandwidth(values, tolerance) for tolerance in (2, 1e-2, 1e-4)] == [0, 1, 9]


def test_fast_sizes():
    assert [fourier.fast_size(n) for n in (0, 8, 8.1, 81, 1001)] == [8, 8, 16, 96, 1008]
