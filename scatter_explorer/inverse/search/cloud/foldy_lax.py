"""Multiple scattering among the points of a lattice, after Foldy and Lax.

Each point has three channels: a monopole, excited by the field ψ that reaches it, and two dipoles,
excited by ∇ψ/k. With strengths τ and Green's function G between different points, the sources
q = τψ solve (1/τ − G) q = u_inc. By reciprocity, the data change with one τ as the product of the
ψ of a source and the ψ of a receiver. On an empty lattice that is the topological derivative.
"""

from enum import IntEnum

import numpy as np
import scipy

from ...._support.arrays import Array
from ...._support.lapack import routine
from ....data.measurements import Frequency
from ....forward.kernels import sites
from ....forward.solution import Solution
from ...misfit import DataMisfit
from .lattice import Lattice


class Species(IntEnum):
    """What a point may hold, each with a density from 0 to 1."""

    SOFT = 0
    GLASS = 1
    ABSORBER = 2
    HARD = 3


#: index² − 1 of glass at full density.
CONTRAST = 4.0
#: The dipoles of hard matter, as a fraction of those of Clausius and Mossotti's limit, at which
#: the lattice would resonate.
HARDNESS = 0.9
# A row of absorbers at full density has this impedance λ.
_IMPEDANCE = 2.0
# The Hessian keeps the combinations of stations that are this strong, beside the strongest.
_RANK = 0.03
_GETRF, _GETRS = routine("getrf", np.complex64), routine("getrs", np.complex64)


class Channels:
    """A lattice's waves at one frequency, beside the bodies of a `background` or in free space.

    The background's total fields excite the points, but their waves do not return to it.
    """

    def __init__(
        self,
        lattice: Lattice,
        frequency: Frequency,
        misfit: DataMisfit,
        *,
        dipoles: bool,
        background: Solution | None = None,
    ) -> None:
        self.frequency, self.misfit, self.size = frequency, misfit, len(lattice)
        k, z, count = frequency.wavenumber, lattice.points, 3 if dipoles else 1
        self._kh = k * lattice.spacing
        self._table = _green_table(self._kh, lattice.mask.shape).ravel()
        # G's entry is the table's at the sum of a key for the row and a key for the column.
        width, page = lattice.mask.shape[1], len(self._table) // 9
        rows, columns = np.nonzero(lattice.mask)
        place, channel = rows * (2 * width - 1) + columns, np.arange(count)[:, None] * page
        self._row_keys = (3 * channel + place + page // 2).ravel()
        self._column_keys = (channel - place).ravel()

        def waves(receiving: bool) -> Array:
            stations = frequency.receivers if receiving else frequency.sources
            if background:
                total = background.waves_at(z, stations, receiving, gradient=dipoles)
                parts = [total[0], total[1] / k, total[2] / k] if dipoles else [total]
            else:
                wave = stations.received if receiving else stations.sent
                parts = [wave(k, sites(z), 1, 0)]
                parts += [
                    wave(k, sites(z, axis + 0 * z), 0, 1 / k) for axis in (1, 1j)[: count - 1]
                ]
            return np.concatenate(parts)

        # Single precision has no room for the data's unit.
        sent, received = waves(False), waves(True)
        self.scale = abs(sent).max() * abs(received).max()
        self.sent, self.received = (
            (each / abs(each).max()).astype("c8") for each in (sent, received)
        )
        self.field = background.field(frequency.sources, frequency.receivers) if background else 0
        self.principal = np.hstack([_principal(self.sent), _principal(self.received)])
        self.split = _principal(self.sent).shape[1]

    def green(self, rows: Array | slice, columns: Array) -> Array:
        return self._table.take(self._row_keys[rows, None] + self._column_keys[columns])

    def strengths(self, densities: Array) -> tuple[Array, Array, Array]:
        """τ of all channels; the monopoles' change with each species, and the dipoles' with HARD.

        Soft matter is a wire of radius h/2π, since a row of those is a Dirichlet wall. Less of it
        scatters in proportion, which loses energy: that damps the resonances of half-built
        cavities. The rest is the Lippmann–Schwinger equation with potential V on a cell.
        """
        soft, hard = densities[[Species.SOFT, Species.HARD]]
        kh = self._kh
        wire, cell = (
            0.25j - (np.log(kh * radius / 2) + np.euler_gamma) / (2 * np.pi)
            for radius in (1 / (2 * np.pi), 0.27)  # 0.27 h makes the trapezoidal rule exact for G.
        )
        rates = np.array([CONTRAST * kh**2, 1j * _IMPEDANCE * kh, -(kh**2)])
        potential = rates @ densities[1:]
        screening = 1 / (1 - cell * potential)
        filled = potential * screening
        changes = [-1 / wire - filled, *np.outer(rates, (1 - soft) * screening**2)]
        polarizability = 2 * HARDNESS * kh**2
        damping = 1 / (1 - 0.125j * polarizability * hard)
        dipole = polarizability * hard * damping
        strengths = np.concatenate([(1 - soft) * filled - soft / wire, dipole, dipole])
        return strengths[: len(self.sent)], np.array(changes), polarizability * damping**2


class Response:
    """The field of a cloud at one frequency, and its linearization in the densities."""

    def __init__(self, channels: Channels, densities: Array) -> None:
        self._channels = channels
        strengths, self._monopoles, self._dipoles = channels.strengths(densities)
        self._active = active = np.flatnonzero(strengths)
        self.unknowns = len(active)
        # G − 1/τ is symmetric, so LAPACK may read its rows as columns, and needs no copy.
        matrix = channels.green(active, active)
        np.fill_diagonal(matrix, -1 / strengths[active])
        self._factors = _GETRF(matrix.T, overwrite_a=True)[:2] if len(active) else None
        self._sources = self._solve(channels.sent)
        field = (self._sources.T @ channels.received[active]).astype(complex) * channels.scale
        self.comparison = channels.misfit.compare(channels.frequency, channels.field + field)
        self.square = float(np.sum(self.comparison.residual**2))

    def gradient(self) -> Array:
        """Jᵀr, by species and point. It must be asked for before `hessian`."""
        channels, count = self._channels, len(self._channels.frequency.sources)
        adjoint = (self.comparison.adjoint.conj().T * channels.scale).astype("c8")
        incident = np.hstack([channels.sent, channels.received @ adjoint, channels.principal])
        exciting = incident + channels.green(slice(None), self._active) @ self._solve(incident)
        forward, backward, self._principal = np.split(exciting, [count, 2 * count], axis=1)
        by_channel = (forward * backward).sum(axis=1).reshape(-1, channels.size)
        gradient = (self._monopoles * by_channel[0]).real
        gradient[Species.HARD] += (self._dipoles * by_channel[1:].sum(axis=0)).real
        return gradient

    def hessian(self, species: Array, points: Array) -> Array:
        """JᵀJ for these unknowns, the hard ones last, as if every pair of stations were measured.

        Then it is the Hadamard product of the sources' and the receivers' Gram matrices.
        """
        channels, hard = self._channels, points[species == Species.HARD]
        rows = np.concatenate([points, hard + channels.size, hard + 2 * channels.size])
        changes = np.concatenate([self._monopoles[species, points], *[self._dipoles[hard]] * 2])
        changes *= abs(self.comparison.gain) * channels.scale / channels.frequency.norm
        sent, received = np.split(self._principal[rows], [channels.split], axis=1)
        sent = sent * changes[:, None].astype("c8")
        # The real part of the product, from real matrices.
        parts = [np.ascontiguousarray(each) for each in (sent, received)]
        first, second = (each.view("f4") for each in parts)
        product = first @ first.T.copy()
        product *= second @ second.T.copy()
        imaginary = (-1j * parts[0]).view("f4") @ first.T
        imaginary *= (-1j * parts[1]).view("f4") @ second.T
        product -= imaginary
        # The two dipoles belong to the same unknown as their monopole.
        size, count = len(points), len(hard)
        for each in (product, product.T):
            each[size - count : size] += each[size : size + count] + each[size + count :]
        return product[:size, :size]

    def _solve(self, incident: Array) -> Array:
        right = incident[self._active]
        return _GETRS(*self._factors, -right)[0] if self._factors else right


def _principal(waves: Array) -> Array:
    """Fewer columns with nearly the same Gram matrix of rows."""
    powers, vectors = np.linalg.eigh(waves.conj().T @ waves)
    return waves @ vectors[:, powers > _RANK**2 * powers[-1]]


def _green_table(kh: float, shape: tuple[int, ...]) -> Array:
    """G between channels, by the target's channel, the source's, and the offset in y and in x."""
    y, x = np.ogrid[1 - shape[0] : shape[0], 1 - shape[1] : shape[1]]
    distance = np.hypot(x, y)
    apart = distance > 0
    distance = np.where(apart, distance, 1)
    c, s, kr = x / distance, y / distance, kh * distance
    h0, h1 = (
        0.25j * apart * (j(kr) + 1j * y(kr))
        for j, y in ((scipy.special.j0, scipy.special.y0), (scipy.special.j1, scipy.special.y1))
    )
    h2 = 2 * h1 / kr - h0
    even, odd = h2 * (c * c - s * s) / 2, h2 * c * s
    table = [[h0, h1 * c, h1 * s], [-h1 * c, h0 / 2 - even, -odd], [-h1 * s, -odd, h0 / 2 + even]]
    return np.array(table, np.complex64)
