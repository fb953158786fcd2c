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
    m = modes(len(values)).astype(float)
    m[0] = np.inf
    return multiply_modes(values, -1j * (1 / m))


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


def basis_modes(bandlimit: int) -> Array:
    """The mode number of each column of `real_basis`."""
    return (np.arange(2 * bandlimit + 1) + 1) // 2


def from_real_basis(coefficients: Array, count: int) -> Array:
    """`real_basis(count, b) @ coefficients` by FFT, for count > 2b."""
    waves = (coefficients[1::2] - 1j * coefficients[2::2]) / np.sqrt(2)
    return np.fft.irfft(np.concatenate([coefficients[:1], waves]), count, axis=0, norm="forward")
