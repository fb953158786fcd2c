"""Each switch of `read_data` undoes its convention."""

import numpy as np
import pytest
from other_conventions import ring, written_with

import scatter_explorer as se
from scatter_explorer.data.conventions import CONVENTIONS, incident_field
from scatter_explorer.data.files import data_bytes

KITE = se.shapes.kite()


def simulated(**more):
    return se.simulate(KITE, wavenumbers=[1, 2], noise=0, **more)


@pytest.mark.parametrize(
    ("names", "stations"),
    [
        (["conjugate"], {}),
        (["arrival_angles"], {}),
        (["relative_angles"], {}),
        (["clockwise_sources"], {}),
        (["total_field"], {"receivers": ring(6, 8)}),
        (["total_field", "conjugate"], {"directions": ring(5, 3), "receivers": ring(6, 8)}),
        (["total_field", "arrival_angles"], {"receivers": ring(6, 8)}),
        (["arrival_angles", "relative_angles"], {}),
    ],
)
def test_the_values_are_the_obstacles_at_the_stations_read(names, stations):
    file = data_bytes(written_with(simulated(**stations), *names))
    data = se.read_data(file, **dict.fromkeys(names, True))
    assert {CONVENTIONS[name].note for name in names} <= set(data.notes)
    for read, true in zip(data, se.simulate(KITE, like=data, noise=0), strict=True):
        assert read.measured.all()
        np.testing.assert_allclose(read.values, true.values, atol=1e-9)


def test_relative_angles_that_share_no_receivers():
    (each,) = se.simulate(KITE, wavenumbers=[1], directions=[0, 0.1], receivers=[1, 2], noise=0)
    (read,) = se.read_data(data_bytes(se.Measurements([each])), relative_angles=True)
    assert read.receivers.angles == pytest.approx([1, 1.1, 2, 2.1])
    assert read.measured.tolist() == [[True, False, True, False], [False, True, False, True]]


def test_the_far_field_of_a_line_source_is_its_field_far_away():
    sources, far = ring(3, 2), 1e7
    near = se.Frequency(2, sources, ring(far, 4, 0), np.ones((2, 4)))
    at_infinity = se.Frequency(2, sources, se.Directions(np.arange(4) * np.pi / 2), np.ones((2, 4)))
    expected = incident_field(near) * np.sqrt(far) * np.exp(-2j * far)
    np.testing.assert_allclose(incident_field(at_infinity), expected, rtol=1e-5)


def test_a_receiver_on_a_source_has_no_total_field():
    data = simulated(directions=ring(5, 4), receivers=ring(5, 4))
    assert (se.read_data(data_bytes(data), total_field=True)[0].measured != np.eye(4)).all()


@pytest.mark.parametrize(
    ("option", "more", "cause"),
    [
        ({"total_field": True}, {}, "no far field"),
        ({"total_field": True}, {"receivers": ring(6, 8), "phaseless": True}, "phase"),
        ({"arrival_angles": True}, {"directions": ring(6, 2)}, "plane waves"),
        ({"relative_angles": True}, {"receivers": ring(6, 8)}, "far fields"),
        ({"total_field": "yes"}, {}, "true or false"),
    ],
)
def test_a_switch_that_cannot_apply_is_refused(option, more, cause):
    with pytest.raises(se.InputError, match=cause):
        se.read_data(data_bytes(simulated(**more)), **option)
