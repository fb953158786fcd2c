"""Arrival times and signs of echoes, against rays."""

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.forward.pulse import incident_pulse, scattered_pulse

TIMES = np.linspace(-3, 6, 901)
PEAK = 9.0


def echoes(material, points, direction=0.0, centre=0j):
    scene = se.Scene([se.Body(se.shapes.disc(centre=centre), material)])
    return scattered_pulse(scene, np.array(points, complex), TIMES, direction, PEAK)


@pytest.mark.parametrize(("material", "sign"), [("soft", -1), ("hard", 1)])
def test_an_echo_takes_the_shortest_way_over_the_wall(material, sign):
    direction, centre = 0.7, 0.3 - 0.2j
    receivers = 3 * np.exp(1j * (direction + np.array([np.pi, 2.2, -1.8])))
    traces = echoes(material, receivers, direction, centre)
    wall = centre + np.exp(2j * np.pi * np.arange(2000) / 2000)[:, None]
    fermat = ((wall * np.exp(-1j * direction)).real + abs(receivers - wall)).min(axis=0)
    # The pulse is 0.31 long between its zeros.
    assert TIMES[(sign * traces).argmax(axis=0)] == pytest.approx(fermat, abs=0.03)
    assert abs(traces[TIMES[:, None] < fermat - 0.8]).max() < 0.01


def test_the_pulse_vanishes_on_a_soft_wall_and_leaves_a_shadow():
    points = np.array([1.001j, -1.001, 1.3])
    total = echoes("soft", points) + incident_pulse(points, TIMES, 0.0, PEAK)
    assert (abs(total).max(axis=0) < [0.03, 0.03, 0.1]).all()


def test_glass_delays_the_pulse_by_its_index():
    centre = np.zeros(1, complex)
    total = echoes(se.Penetrable(1.5), centre) + incident_pulse(centre, TIMES, 0.0, PEAK)
    assert TIMES[total.argmax()] == pytest.approx(-1 + 1.5, abs=0.03)
