"""Calculus on equispaced samples of a function with period 2π, along the first axis."""

import math
from functools import lru_cache

import numpy as np

from .._support.arrays import Array, read_only
from .._support.compiled import compiled


@lru_cache(maxsize=64)
def modes(count: int) -> Array:
    """The mode number of each FFT coefficient."""
    return read_only((np.arange(count) + count // 2) % count - count // 2)


@lru_cache(maxsize=64)
def slopes(count: int) -> Array:
    """The factors by which differentiation multiplies the FFT's coefficients."""
    m = modes(count)
    return read_only(1j * m * (2 * m != -count))


@lru_cache(maxsize=64)
def inverse_slopes(count: int) -> Array:
    """The factors of `antiderivative`."""
    m = modes(count)
    return read_only(-1j / np.where(m, m, np.inf))


def grid(count: int) -> Array:
    """The parameter values of the samples."""
    return np.arange(count) * (2 * np.pi / count)


def fast_size(count: float) -> int:
    """The least multiple of 8 from `count` up that has no prime factor above 7."""
    size = 8 * max(1, math.ceil(count / 8))
    while pow(210, 64, size):
        size += 8
    return size


def multiply_modes(values: Array, factors: Array) -> Array:
    """Multiply each Fourier coefficient by its factor. Real values stay real."""
    factors = factors.reshape(-1, *[1] * (values.ndim - 1))
    result = np.fft.ifft(np.fft.fft(values, axis=0) * factors, axis=0)
    return result if np.iscomplexobj(values) else result.real


def derivative(values: Array) -> Array:
    """The derivative of the trigonometric interpolant."""
    return multiply_modes(values, slopes(len(values)))


def antiderivative(values: Array) -> Array:
    """The periodic part of the integral, which leaves out the mean's linear growth."""
    return multiply_modes(values, inverse_slopes(len(values)))


def resample(values: Array, count: int) -> Array:
    """The interpolant at `count` points, less the modes that so many points cannot hold."""
    if count == len(values):
        return values
    result = np.fft.ifft(resized(np.fft.fft(values, norm="forward"), count), norm="forward")
    return result if np.iscomplexobj(values) else result.real


def resized(spectrum: Array, count: int) -> Array:
    """The coefficients of `resample`'s result, from those of its values."""
    size, new = len(spectrum), np.zeros(count, complex)
    top = (min(size, count) - 1) // 2
    new[: top + 1], new[count - top :] = spectrum[: top + 1], spectrum[size - top :]
    if count > size and size % 2 == 0:
        new[size // 2] = new[-size // 2] = spectrum[size // 2] / 2
    return new


def amplitudes(values: Array) -> Array:
    """The size of modes m and −m together, for m = 0, 1, … count/2."""
    power = abs(np.fft.fft(values, norm="forward")) ** 2
    return np.sqrt(np.bincount(abs(modes(len(values))), power))


def bandwidth(values: Array, tolerance: float) -> int:
    """The lowest mode above which the rest has a root mean square within the tolerance."""
    tails = (amplitudes(values)[:0:-1] ** 2).cumsum()
    return int(np.count_nonzero(tails > tolerance**2))


def real_basis(count: int, bandlimit: int) -> Array:
    """Samples of 1, cos t, sin t, … cos bt, sin bt as columns, each with mean square one."""
    columns = np.empty((count, 2 * bandlimit + 1))
    _fill_basis(np.sqrt(2) * np.exp(1j * grid(count)), columns)
    return columns


@compiled
def _fill_basis(waves: Array, columns: Array) -> None:
    for j in range(len(waves)):
        columns[j, 0], place = 1, 0
        for m in range(1, columns.shape[1] // 2 + 1):
            place += j if place + j < len(waves) else j - len(waves)
            columns[j, 2 * m - 1], columns[j, 2 * m] = waves[place].real, waves[place].imag


def normal_equations(weights: Array, values: Array, bandlimit: int) -> tuple[Array, Array]:
    """BᵀWB and BᵀWv over the count, for a fit of `real_basis` to the values; count > 2b.

    A product of two modes is the sum of two others, so the weights' spectrum holds every entry.
    """
    spectra = np.fft.fft(np.array([weights, weights * values], complex), norm="forward")
    gram, moments = np.empty((2 * bandlimit + 1, 2 * bandlimit + 1)), np.empty(2 * bandlimit + 1)
    _fill_equations(spectra, gram, moments)
    return gram, moments


@compiled
def _fill_equations(spectra: Array, gram: Array, moments: Array) -> None:
    root = np.sqrt(2.0)
    gram[0, 0], moments[0] = spectra[0, 0].real, spectra[1, 0].real
    for m in range(1, len(moments) // 2 + 1):
        cosine, sine = 2 * m - 1, 2 * m
        moments[cosine], moments[sine] = root * spectra[1, m].real, -root * spectra[1, m].imag
        gram[0, cosine] = gram[cosine, 0] = root * spectra[0, m].real
        gram[0, sine] = gram[sine, 0] = -root * spectra[0, m].imag
        for n in range(1, len(moments) // 2 + 1):
            below, above = spectra[0, m - n], spectra[0, m + n]
            gram[cosine, 2 * n - 1] = below.real + above.real
            gram[cosine, 2 * n] = below.imag - above.imag
            gram[sine, 2 * n - 1] = -below.imag - above.imag
            gram[sine, 2 * n] = below.real - above.real


def basis_modes(bandlimit: int) -> Array:
    """The mode number of each column of `real_basis`."""
    return (np.arange(2 * bandlimit + 1) + 1) // 2


def from_real_basis(coefficients: Array, count: int) -> Array:
    """`real_basis(count, b) @ coefficients` by FFT, for count > 2b."""
    waves = np.zeros((count // 2 + 1, *coefficients.shape[1:]), complex)
    some = waves[1 : len(coefficients) // 2 + 1]
    waves[0], some.real, some.imag = coefficients[0], coefficients[1::2], -coefficients[2::2]
    some *= math.sqrt(0.5)
    return np.fft.irfft(waves, count, axis=0, norm="forward")
