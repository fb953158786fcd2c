"""Gains in words: their law, if they have a simple one."""

from itertools import product

import numpy as np

from ..._support.arrays import Array

# Other normalizations of the far field differ by these powers of k.
_POWERS = {0.0: "", 0.5: " √k", -0.5: " /√k", 1.0: " k", -1.0: " /k"}
# Of the root mean square by which gains may miss their law: an outline's error moves them so much.
_MISS = 0.025


def law(wavenumbers: Array, gains: Array, errors: Array) -> tuple[str, bool]:
    """The simplest A kᵖ exp(ikL) that holds the gains, or ""; and whether it has a delay L.

    `errors` are the gains' relative standard errors.
    """
    k, count = wavenumbers, len(gains)
    tolerance = np.hypot(_MISS, 1.5 * np.sqrt(np.mean(errors**2)))
    # Any law holds as many gains as it has numbers.
    delays = [0.0] + ([_delay(k, gains / abs(gains))] if count > 3 else [])
    for delay, power in product(delays, _POWERS if count > 2 else [0.0]):
        rest = gains / (k**power * np.exp(1j * k * delay))
        factor = rest.mean()
        if np.sqrt(np.mean(abs(rest - factor) ** 2)) <= tolerance * abs(factor):
            phase = np.degrees(np.angle(factor))
            turn = f" exp({phase:.0f}° i)" if abs(phase) > np.degrees(tolerance) else ""
            lag = f" exp({delay:.4g} ik)" if delay else ""
            return f"{abs(factor):.3g}{turn}{_POWERS[power]}{lag}", bool(delay)
    return "", False


def _delay(k: Array, phases: Array) -> float:
    """The L for which exp(ikL) follows the phases best: the shortest of its aliases."""
    span = k[-1] - k[0]
    longest = min(np.pi / np.diff(k).min(), 4 * np.pi * len(k) / span)
    delays = np.arange(-longest, longest, 0.5 / span)
    best = delays[np.argmax(abs(np.exp(-1j * np.outer(delays, k)) @ phases))]
    rest = phases * np.exp(-1j * k * best)
    return float(best + np.polyfit(k, np.angle(rest / rest.mean()), 1)[0])
