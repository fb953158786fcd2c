"""Good data as files of other conventions hold them, written without the package's conversions."""

from dataclasses import replace

import numpy as np
from scipy.special import hankel1

import scatter_explorer as se


def ring(radius, count, first=0.3):
    return se.Positions(radius * np.exp(2j * np.pi * (np.arange(count) + first) / count))


def _total(each):
    k, at = each.wavenumber, each.receivers.points
    if isinstance(each.sources, se.Directions):
        incident = np.exp(1j * k * (np.exp(-1j * each.sources.angles)[:, None] * at).real)
    else:
        incident = 0.25j * hankel1(0, k * abs(each.sources.points[:, None] - at))
    return replace(each, values=each.values + incident)


def _relative(each):
    """The directions must be whole steps of the receivers apart."""
    steps = np.round(each.sources.angles * len(each.receivers) / (2 * np.pi)).astype(int)
    rows = [np.roll(row, -step) for row, step in zip(each.values, steps, strict=True)]
    return replace(each, values=np.array(rows))


_WAYS = {
    "conjugate": lambda each: replace(each, values=each.values.conj()),
    "total_field": _total,
    "arrival_angles": lambda each: replace(
        each, sources=se.Directions(each.sources.angles - np.pi)
    ),
    "relative_angles": _relative,
    "clockwise_sources": lambda each: replace(each, sources=se.Directions(-each.sources.angles)),
}


def written_with(data, *conventions):
    for name in conventions:
        data = se.Measurements(map(_WAYS[name], data))
    return data
