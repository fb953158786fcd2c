"""Small sound data, and ways of spoiling them."""

from dataclasses import replace
from functools import cache

import numpy as np

import scatter_explorer as se

KITE = se.shapes.kite()
LOW = (0.5, 1, 1.5, 2, 2.5, 3)
PAIR = se.Scene(
    [
        se.shapes.disc(radius=0.6, centre=1.3 + 0.4j),
        se.Body(se.shapes.disc(radius=0.8, centre=-1), se.Penetrable(1.4)),
    ]
)


@cache
def sound(shape=KITE, wavenumbers=LOW, **more):
    return se.simulate(shape, wavenumbers=wavenumbers, **more)


def changed(data, **ways):
    """Each keyword gives a field of a `Frequency` from the old one."""
    return se.Measurements(
        replace(each, **{name: way(each) for name, way in ways.items()}) for each in data
    )


def with_gains(data, gains):
    by_wavenumber = dict(zip(data.wavenumbers, np.broadcast_to(gains, len(data)), strict=True))
    return changed(data, values=lambda at: at.values * by_wavenumber[at.wavenumber])


def random_gains(count, seed=0):
    random = np.random.default_rng(seed)
    return random.uniform(0.5, 2, count) * np.exp(2j * np.pi * random.random(count))


def with_values(data, new):
    """`new` maps (frequency, source, receiver) to a multiple of the root mean square."""
    values = {each.wavenumber: each.values.copy() for each in data}
    for (index, *place), size in new.items():
        each = data[index]
        values[each.wavenumber][tuple(place)] = size * each.norm / np.sqrt(each.measured.sum())
    return changed(data, values=lambda at: values[at.wavenumber])


def recovered(data, truth=KITE, within=0.05, **options):
    """The verdict of a run that must fit, and find the truth."""
    result = se.reconstruct(data, **options)
    assert result.verdict.fits, result.verdict
    assert se.shape_error(truth, result.scene, align=not data.fixes_position) <= within
    return result.verdict
