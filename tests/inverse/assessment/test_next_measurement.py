from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.inverse.assessment.next_measurement import ranked_measurements


@pytest.fixture(scope="module")
def one_side():
    """One wave, which travels towards 0°."""
    experiment = se.Experiment(shape="ellipse", directions=1, k_last=3)
    data = experiment.simulate()
    return experiment, data, se.reconstruct(data)


def test_the_shadow_is_lit_next_and_the_band_narrows_as_foretold(one_side):
    experiment, data, result = one_side
    suggestion = se.next_measurement(result, data)
    assert np.cos(suggestion.direction) < -0.5 and "Send a wave towards" in str(suggestion)
    more = suggestion.measure(experiment.simulate)
    for old, new in zip(data, more, strict=True):
        assert (new.values[:1] == old.values).all()
        assert new.sources.angles[1] == suggestion.direction
    shrink = 1 - se.reconstruct(more).uncertainty.mean() / result.uncertainty.mean()
    assert shrink > 0.4 and shrink == pytest.approx(suggestion.shrink, abs=0.1)


def test_a_higher_frequency_tells_more_than_a_lower_one(one_side):
    experiment, data, result = one_side
    offers = ranked_measurements(result, data, directions=[0], wavenumbers=[0.25, 3, 3.75])
    assert [each.wavenumber for each in offers] == [3.75, 0.25]
    more = offers[0].measure(experiment.simulate)
    exact = experiment.changed(noise=0, k_first=3.75, k_last=3.75).simulate()[0]
    assert np.linalg.norm(more[-1].values - exact.values) == pytest.approx(0.05 * exact.norm, 1e-3)
    assert (more[0].values == data[0].values).all()


def test_line_sources_keep_their_distance_and_receivers_follow_the_source():
    ring = se.Positions(6 * np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24))
    instrument = partial(se.simulate, se.shapes.disc())
    aperture = se.Aperture(receiver_width=np.pi, backscatter=True)
    sources = se.Positions([5, -5])
    data = instrument(wavenumbers=[1, 2], directions=sources, receivers=ring, aperture=aperture)
    suggestion = se.next_measurement(se.reconstruct(data), data, wavenumbers=[])
    added = suggestion.measure(instrument)[0]
    source = added.sources.points[-1]
    assert abs(source.real) < 2 and abs(source) == pytest.approx(5, abs=0.1)
    assert (added.measured[-1] == ((ring.points / source).real > 0)).all()


def test_what_cannot_be_answered_is_refused(one_side):
    _, data, result = one_side
    for given, options, message in [
        (result.steps[0], {}, "last step"),
        (replace(result, verdict=replace(result.verdict, fits=False)), {}, "run failed"),
        (result, {"directions": [], "wavenumbers": [3]}, "no new"),
        (result, {"wavenumbers": [-1]}, "above 0"),
        (result, {"directions": [np.nan]}, "finite"),
        (result, {"directions": np.arange(1000)}, "limit"),
    ]:
        with pytest.raises(se.InputError, match=message):
            se.next_measurement(given, data, **options)
