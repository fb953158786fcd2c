"""What calibration found, in numbers and in words."""

import numpy as np

from ..._support.words import counted
from ...data.measurements import Measurements
from ...forward.stations import Directions, Stations
from ..iterate import Iterate
from ..misfit import Comparison
from ..problem import root_mean_square
from ..records import Calibration
from ..schedule import iterate_on
from .examination import Examination
from .gains import law
from .screening import places

Row = tuple[int, int, int]


def findings(examination: Examination, last: Iterate, trusted: bool) -> Calibration:
    """Unless the scene is `trusted`, only what the data told by themselves."""
    data, problem, misfit = examination.data, last.problem, last.problem.misfit
    fits: list[Comparison] = []
    if trusted and (misfit.fits_gains or misfit.robust):
        known = dict(zip(last.subproblem.indices, last.comparisons, strict=True))
        fits = [
            known.get(index) or iterate_on(problem, (index,), last.scene).comparisons[0]
            for index in range(len(data))
        ]
    used = [each.frequency for each in fits] or problem.data
    rows = tuple(
        (index, int(source), int(receiver))
        for index, (given, kept) in enumerate(zip(data, used, strict=True))
        if misfit.robust
        for source, receiver in np.argwhere(given.measured & ~kept.measured)
    )
    gains = tuple(each.gain for each in fits if each.fitted)
    formula, about_gains = _about_gains(data, fits) if gains else ("", "")
    background = root_mean_square(np.array([_background(each) for each in fits] or [0.0]))
    turn = np.degrees(examination.turn)
    notes = (
        _about_rows(examination, rows),
        f"The receivers stand {turn:+.1f}° from their stated places." * bool(turn),
        about_gains,
        f"A background of {background:.0%} that turns with the source was discounted."
        * (background >= 0.005),
    )
    return Calibration(
        gains=gains,
        law=formula,
        turn=examination.turn,
        background=background,
        set_aside=rows,
        notes=tuple(filter(None, notes)),
    )


def _about_gains(data: Measurements, fits: list[Comparison]) -> tuple[str, str]:
    gains = np.array([each.gain for each in fits])
    errors = np.array([np.sqrt(2 * np.mean(each.residual**2)) for each in fits])
    formula, delayed = law(data.wavenumbers, gains, errors)
    sizes, phases = abs(gains), abs(np.angle(gains, deg=True))
    if not formula:
        turned = f", turned by up to {phases.max():.0f}°" * bool(phases.max() >= 1)
        span = f"{sizes.min():.2g} to {sizes.max():.2g}"
        return "", f"Each frequency has a gain of its own, of {span}{turned}."
    text = f"The values carry a gain of {formula}"
    # u = exp(ikR) u∞/√R, with R too large for the frequencies to tell it from its aliases.
    distant = sizes.max() < min(0.3, 1.15 * sizes.min()) and "°" not in formula
    if delayed and distant and isinstance(data[0].receivers, Directions):
        distance = float(f"{sizes.mean() ** -2:.2g}")
        return formula, f"{text}, as if measured at a distance of {distance:g} and not at infinity."
    return formula, f"{text}{', which has a delay such as a cable makes' * delayed}."


def _about_rows(examination: Examination, rows: tuple[Row, ...]) -> str:
    data, parts = examination.data, []
    if len(dead := examination.dead) == 1:
        parts.append(f"the dead receiver at {_place(dead[0])}")
    elif len(dead):
        parts.append(f"{len(dead)} dead receivers, the first at {_place(dead[0])}")
    if spikes := [row for row in rows if _stated(data[row[0]].receivers, row[2]) not in dead]:
        index, source, receiver = spikes[0]
        each = data[index]
        parts.append(
            f"{counted(len(spikes), 'wild value')}{', the first' * (len(spikes) > 1)} at "
            f"k = {each.wavenumber:.4g}, source {_place(_stated(each.sources, source))}, "
            f"receiver {_place(_stated(each.receivers, receiver))}"
        )
    return f"Set aside {', and '.join(parts)}." if parts else ""


def _stated(stations: Stations, number: int) -> complex:
    return places(stations)[number]


def _place(at: complex) -> str:
    return (
        f"({at.real:.3g}, {at.imag:.3g})" if np.iscomplexobj(at) else f"{np.degrees(at.real):.1f}°"
    )


def _background(fit: Comparison) -> float:
    if fit.background is None:
        return 0.0
    frequency = fit.frequency
    left = np.where(frequency.measured, frequency.values - fit.predicted, 0)
    return float(
        np.linalg.norm(left - fit.background.damped(left, frequency.measured)) / frequency.norm
    )
