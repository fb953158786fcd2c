"""No hidden units, no luck needed, and no crash on data that no obstacle explains."""

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.inverse.initial.indicator import indicator

KITE = se.shapes.kite()
WAVENUMBERS = np.arange(1, 11) / 2


def moved(data, scale, shift):
    """The same measurements, noise and all, of the obstacle scale·z + shift."""
    for each in data:
        k = each.wavenumber / scale
        sent, seen = (np.exp(-1j * s.angles) * shift for s in (each.sources, each.receivers))
        phases = np.exp(1j * k * np.subtract.outer(sent.real, seen.real))
        yield se.Frequency(k, each.sources, each.receivers, each.values * phases * np.sqrt(scale))


@pytest.mark.parametrize("boundary", ["soft", "hard"])
@pytest.mark.parametrize(("scale", "shift"), [(1e3, 0), (1e-3, 0), (1, 9 - 12j), (1e-3, -0.015)])
def test_scaling_or_moving_the_obstacle_gives_the_same_shape(scale, shift, boundary):
    data = se.simulate(KITE, wavenumbers=WAVENUMBERS, boundary=boundary)
    here = se.reconstruct(data, boundary=boundary).curve
    there = se.reconstruct(se.Measurements(moved(data, scale, shift)), boundary=boundary).curve
    assert se.shape_error(here, se.Curve((there.points - shift) / scale)) < (
        5e-3 if shift else 1e-4
    )


@pytest.mark.parametrize("directions", [1, 2, 6])
@pytest.mark.parametrize("boundary", ["soft", "hard"])
def test_the_start_finds_a_small_obstacle_far_away(directions, boundary):
    disc = se.shapes.disc(radius=0.3, centre=-7 + 4j)
    data = se.simulate(disc, directions=directions, boundary=boundary)
    picture = indicator(data, boundary=boundary)
    assert se.shape_error(disc, picture.curve) < 0.8
    row, column = np.unravel_index(picture.values.argmax(), picture.values.shape)
    assert abs(complex(picture.x[column], picture.y[row]) - (-7 + 4j)) < 0.6


def test_a_long_obstacle_needs_no_low_frequency():
    t = np.arange(64) * np.pi / 32
    needle = se.Curve(np.exp(0.6j) * (2 * np.cos(t) + 0.5j * np.sin(t)) + 1)
    data = se.simulate(needle, wavenumbers=[3, 3.5, 4, 5], directions=6, receivers=64)
    assert se.shape_error(needle, se.reconstruct(data).curve) < 0.03


@pytest.mark.parametrize("seed", range(8))
def test_random_shapes_in_random_set_ups(seed):
    random = np.random.default_rng(seed)
    t, modes = np.arange(128) * np.pi / 64, np.arange(2, 6)
    ripple = random.normal(0, 0.08, 4) @ np.cos(np.outer(modes, t) + random.uniform(0, 7, (4, 1)))
    size = 10 ** random.uniform(-3, 3)
    shape = se.Curve(size * ((1 + ripple) * np.exp(1j * t) + complex(*random.uniform(-1, 1, 2))))
    stations = {"directions": 5, "receivers": 40}
    if seed % 2:
        stations = {
            name: se.Positions(6 * size * np.exp(2j * np.pi * (np.arange(count) + 0.3) / count))
            for name, count in stations.items()
        }
    boundary = "hard" if seed % 4 > 1 else "soft"
    wavenumbers = np.arange(1, 11) * 0.7 / size
    data = se.simulate(shape, wavenumbers=wavenumbers, boundary=boundary, seed=seed, **stations)
    result = se.reconstruct(data, boundary=boundary)
    assert se.shape_error(shape, result.curve) < 0.03
    assert result.verdict.fits


@pytest.mark.parametrize("method", ["safeguarded", "plain"])
@pytest.mark.parametrize("seed", range(8))
def test_nonsense_ends_with_a_simple_curve_and_a_verdict(seed, method):
    random = np.random.default_rng(seed)
    sources, receivers = (
        se.Directions(random.uniform(0, 7, n)) for n in (1 + seed % 3, 1 + 3 * seed)
    )
    size = 10.0 ** random.integers(-6, 7)

    def frequency(k):
        values = size * random.normal(size=(len(sources), len(receivers), 2)) @ [1, 1j]
        return se.Frequency(k, sources, receivers, values)

    data = se.Measurements(map(frequency, np.arange(1, 2 + seed % 3) / 2))
    data = data.without_phase() if seed % 4 == 3 else data
    boundary = ("soft", "hard", "impedance")[seed % 3]
    result = se.reconstruct(data, method=method, boundary=boundary, max_steps=3)
    assert result.curve.is_simple()
    assert np.isfinite(result.uncertainty).all()
    assert not result.verdict.fits


def test_an_alias_of_the_receivers_is_not_taken_for_the_obstacle():
    data = se.simulate(se.shapes.star(), wavenumbers=[6], receivers=32)
    assert abs(next(se.steps(data)).curve.centroid) < 0.3
