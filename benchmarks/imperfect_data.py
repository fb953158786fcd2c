"""The verdict on spoilt data: python benchmarks/imperfect_data.py [--first SEED] [--count N]

Each seed is a random obstacle or scene, whose data get a fault or another convention. Where the
verdict offers a fix, it is followed. The constants were chosen on seeds below 11,000. It takes
five to seven minutes of one core.
"""

import argparse
import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from random_obstacles import measurements, random_obstacle
from random_scenes import random_case
from reporting import header, machine, row, targets
from scipy.special import hankel1

import scatter_explorer as se
from scatter_explorer._support.threads import usable_cores
from scatter_explorer.data.conventions import converted
from scatter_explorer.data.faults import with_faults
from scatter_explorer.inverse.calibration.examination import Examination
from scatter_explorer.inverse.records import Verdict


class Case:
    """One sound-soft body, or a scene of mixed materials; and its sound data."""

    def __init__(self, seed: int, scene: bool) -> None:
        self.seed, self.random = seed, np.random.default_rng([seed, 2])
        if scene:
            self.truth, self.data = random_case("scene", seed)
        else:
            self.truth = self.curve = random_obstacle(seed)[1]
            self.data = measurements(self.curve, seed)

    def simulated(self, **more: Any) -> se.Measurements:
        settings = {"wavenumbers": self.data.wavenumbers, "directions": 6, "receivers": 64}
        return se.simulate(self.curve, seed=self.seed, **settings | more)

    def ring(self, count: int, size: float) -> se.Positions:
        turns = (np.arange(count) + self.random.random()) / count
        radius = size * abs(self.curve.points - self.curve.centroid).max()
        return se.Positions(self.curve.centroid + radius * np.exp(2j * np.pi * turns))


def changed(data: se.Measurements, **ways: Callable[[se.Frequency], Any]) -> se.Measurements:
    return se.Measurements(
        replace(each, **{name: way(each) for name, way in ways.items()}) for each in data
    )


def gains(case: Case, data: se.Measurements | None = None) -> se.Measurements:
    return with_faults(data or case.data, 10 ** case.random.uniform(-1, 0.3), 0, case.seed)


def normalization(case: Case) -> se.Measurements:
    factor = np.exp(complex(*case.random.uniform(-3, 3, 2)))
    delay, power = (
        case.random.uniform(0, 5) / case.data.wavenumbers[0],
        case.random.choice([0, 0.5]),
    )
    return changed(
        case.data,
        values=lambda at: (
            at.values * factor * at.wavenumber**power * np.exp(1j * at.wavenumber * delay)
        ),
    )


def outliers(case: Case) -> se.Measurements:
    return with_faults(case.data, 0, 10 ** case.random.uniform(-3, -1), case.seed)


def dead_receiver(case: Case) -> se.Measurements:
    alive, hum = np.arange(64) != case.random.integers(64), case.random.choice([0, 0.05])
    return changed(
        case.data,
        values=lambda at: np.where(
            alive, at.values, hum * np.std(at.values) * case.random.normal(size=(6, 1))
        ),
    )


def offset(case: Case) -> se.Measurements:
    turn = np.radians(case.random.uniform(-5, 5))
    return changed(case.data, receivers=lambda at: se.Directions(at.receivers.angles - turn))


def total_field(case: Case) -> se.Measurements:
    def incident(at: se.Frequency) -> np.ndarray:
        k, points = at.wavenumber, at.receivers.points
        if isinstance(at.sources, se.Positions):
            return 0.25j * hankel1(0, k * abs(at.sources.points[:, None] - points))
        return np.exp(1j * k * (np.exp(-1j * at.sources.angles)[:, None] * points).real)

    sources = case.ring(6, 4) if case.random.random() < 0.5 else 6
    data = case.simulated(directions=sources, receivers=case.ring(64, 3))
    return changed(data, values=lambda at: at.values + incident(at))


def relative_angles(case: Case) -> se.Measurements:
    def rolled(at: se.Frequency) -> np.ndarray:
        return np.array([np.roll(row, -10 * (i + 1)) for i, row in enumerate(at.values)])

    return changed(case.simulated(receivers=60), values=rolled)


def conjugated(case: Case) -> se.Measurements:
    return changed(case.data, values=lambda at: at.values.conj())


def band(case: Case) -> se.Measurements:
    return se.Measurements(case.data.frequencies[case.random.integers(4, 12) :])


def sources_at(way: Callable[[np.ndarray], np.ndarray]) -> Callable[[Case], se.Measurements]:
    return lambda case: changed(case.data, sources=lambda at: se.Directions(way(at.sources.angles)))


class Family(NamedTuple):
    name: str
    spoil: Callable[[Case], se.Measurements]
    #: The options of the run.
    options: Mapping[str, Any] = {}
    scene: bool = False


ARC = se.Aperture(receiver_width=np.radians(180), backscatter=True)
PLAIN = {"method": "plain", "start": "data", "bandlimit": "perimeter"}
FAMILIES = (
    Family("A gain at each frequency", gains),
    Family("… on half the circle", lambda case: gains(case, ARC.restrict(case.data))),
    Family("… of a hard obstacle", lambda case: gains(case, case.simulated(boundary="hard"))),
    Family("… without low frequencies", lambda case: gains(case, band(case))),
    Family("… of a scene", gains, scene=True),
    Family("Another normalization, and a delay", normalization),
    Family("0.1% to 10% wild values", outliers),
    Family("… without phase", lambda case: outliers(case).without_phase()),
    Family("… of a scene", outliers, scene=True),
    Family("A dead receiver", dead_receiver),
    Family("Gains and wild values", lambda case: gains(case, outliers(case))),
    Family("… by the plain method", lambda case: gains(case, outliers(case)), PLAIN),
    Family("No low frequencies", band),
    Family("Receivers up to 5° off", offset),
    Family("The other time sign", conjugated),
    Family("… of a scene", conjugated, scene=True),
    Family("A total field", total_field),
    Family("Arrival angles", sources_at(lambda angles: angles + np.pi)),
    Family("Relative angles", relative_angles),
    Family("Clockwise sources", sources_at(np.negative)),
    Family("Hard, stated soft", lambda case: case.simulated(boundary="hard"), {"boundary": "soft"}),
)


@dataclass(frozen=True)
class Outcome:
    seed: int
    verdict: Verdict
    error: float
    #: After following the fix, if there was one.
    mended_error: float | None


def outcome(seed: int) -> Outcome:
    family = FAMILIES[seed % len(FAMILIES)]
    case = Case(seed, family.scene)
    data = family.spoil(case)

    def error(result: se.Result) -> float:
        return se.shape_error(case.truth, result.scene, align=not data.fixes_position)

    result, mended = se.reconstruct(data, **family.options), None
    if fix := result.verdict.fix:
        settings = {
            "boundary" if name == "assumed" else name: to for name, to in fix.settings.items()
        }
        options = {**family.options, **settings}
        mended = error(se.reconstruct(converted(data, fix.conventions), **options))
    return Outcome(seed, result.verdict, error(result), mended)


def on_sound_data(seed: int) -> tuple[float, bool]:
    """The share of a run's processor time that goes to calibration, and whether that acted."""
    look, spent = Examination.look, 0.0

    def timed(*arguments: Any) -> str:
        nonlocal spent
        began = time.process_time()
        remark = look(*arguments)
        spent += time.process_time() - began
        return remark

    data = Case(seed, scene=seed % 5 == 0).data
    with mock.patch.object(Examination, "look", timed):
        began = time.process_time()
        steps = se.reconstruct(data).steps
    return spent / (time.process_time() - began), any(s.stage == "calibrating" for s in steps)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=20_000)
    parser.add_argument("--count", type=int, default=6 * len(FAMILIES))
    arguments = parser.parse_args()
    machine()
    seeds = range(arguments.first, arguments.first + arguments.count)
    with ProcessPoolExecutor(usable_cores()) as pool:
        runs = list(pool.map(outcome, seeds))
        shares, acted = np.array(list(pool.map(on_sound_data, seeds[:20]))).T

    header("Data", "Runs", "Error ≤ 0.05", "Fix offered", "… and works")
    for number, family in enumerate(FAMILIES):
        if own := [each for each in runs if each.seed % len(FAMILIES) == number]:
            fixes = [each.mended_error <= 0.05 for each in own if each.mended_error is not None]
            right = sum(each.error <= 0.05 for each in own)
            row([family.name, len(own), right, len(fixes), sum(fixes)])
    header("Verdict", "Error ≤ 0.05", "≤ 0.1", "Above")
    for verdict in ("fits", "approximate", "failed"):
        errors = [each.error for each in runs if each.verdict.outcome == verdict]
        row([verdict, *np.histogram(errors, [0, 0.05, 0.1, np.inf])[0]])

    misled = np.mean([each.verdict.fits and each.error > 0.1 for each in runs])
    works = np.mean([each.mended_error <= 0.05 for each in runs if each.mended_error is not None])
    return targets(
        ("Under 1% “fits” with error above 0.1", f"{misled:.1%}", misled < 0.01),
        ("90% of the fixes work when followed", f"{works:.0%}", works >= 0.9),
        (
            "Sound data are not calibrated",
            f"{acted.sum():.0f} of {len(acted)} are",
            not acted.any(),
        ),
        ("… and lose at most 5% in time", f"{shares.mean():.1%}", shares.mean() <= 0.05),
    )


if __name__ == "__main__":
    sys.exit(main())
