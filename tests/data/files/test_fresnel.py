"""Fresnel's formats, on files made here from a known field and on the laboratory's own."""

import numpy as np
import pytest
from saved import listed, read
from scipy.special import hankel1

import scatter_explorer as se

PREAMBLE = "# Target 3, TM\nFrequency : 2 4 GHz\n36 49 2\n\n" + "text\n" * 5
PREAMBLE += "source receiver frequency re im re im\n"
#: The sources to record, the steps of the sources and the receivers in degrees, and their radii.
APPARATUS = {
    "2001": ((1, 2, 30), 10, 5, 0.72, 0.76),
    "2005": ((1, 2, 8), 45, 1, 1.67, 1.67),
    "2005 with 18 sources": ((1, 2, 17), 20, 1, 1.67, 1.67),
    "2005 with the first few of 18": ((1, 2, 3), 20, 1, 1.67, 1.67),
}


def scattered(k, source, receiver):
    return 1e-3 * np.exp(1j * k * (source + 2 * receiver).real)


def recorded(apparatus="2001", spoil=lambda i, angle: 1):
    """Horns of unequal strength, whose beam falls off to the sides, recorded in e^{+iωt}."""
    sources, source_step, step, source_radius, radius = APPARATUS[apparatus]
    rows = []
    for i in sources:
        for angle in range(60, 301, step):
            j = (source_step * (i - 1) + angle) % 360 // step + 1
            source = source_radius * np.exp(1j * np.radians(source_step * (i - 1)))
            receiver = radius * np.exp(1j * np.radians(step * (j - 1)))
            for gigahertz in (2, 4):
                k, strength = 2e9 * np.pi * gigahertz / 299792458, i + 1j * gigahertz
                beam = np.exp(-(((angle - 180) / 45) ** 2))
                incident = strength * beam * 0.25j * hankel1(0, k * abs(receiver - source))
                total = incident + strength * scattered(k, source, receiver)
                incident *= spoil(i, angle)
                fields = (total.real, -total.imag, incident.real, -incident.imag)
                rows.append(f"{i:3d}{j:5d}{gigahertz:5d}" + "".join(f"{x:22.12E}" for x in fields))
    return rows


@pytest.mark.parametrize("apparatus", APPARATUS)
@pytest.mark.parametrize("preamble", ["", PREAMBLE], ids=["bare", "with its ten lines"])
def test_fields_are_conjugated_subtracted_and_calibrated(apparatus, preamble):
    lines = recorded(apparatus)
    data = read(preamble + "\r\n".join(lines) + "\r\n")
    k, source, receiver, values = listed(data).T
    assert len(values) == len(lines)
    np.testing.assert_allclose(values, scattered(k, source, receiver), rtol=1e-8)
    assert [apparatus[:4] in note for note in data.notes] == [True]


@pytest.mark.parametrize("factor", [0, 0.7, -1, 30j])
@pytest.mark.parametrize("angles", [[180], [175, 180, 185]])
def test_wild_incident_fields_do_not_scale_their_source(factor, angles):
    lines = recorded(spoil=lambda i, angle: factor if i == 2 and angle in angles else 1)
    data = read("\n".join(lines) + "\n")
    k, source, receiver, values = listed(data).T
    np.testing.assert_allclose(values, scattered(k, source, receiver), rtol=1e-8)
    assert f"Left out {2 * len(angles)} rows with a wild incident field" in data.notes[1]


def test_nor_does_one_that_was_copied_to_every_source():
    lines = recorded("2005", spoil=lambda i, angle: 5j if angle == 180 else 1)
    k, source, receiver, values = listed(read("\n".join(lines) + "\n")).T
    others = abs(source + receiver) > 1e-9
    np.testing.assert_allclose(values[others], scattered(k, source, receiver)[others], rtol=0.01)


def test_faults():
    lines = recorded()
    faults = {
        "row 294: the row is cut off": [*lines[:-1], lines[-1][:40]],
        "row 2: .* each receiver from 1 to 72": [lines[0], "1 241 2 1 1 1 1"],
        "row 1: .* no incident field at the receiver opposite": lines[:20],
        "row 295: this duplicates": [*lines, "1 13 2 1 1 0 0"],
    }
    for cause, rows in faults.items():
        with pytest.raises(se.InputError, match=cause):
            read("\n".join(rows) + "\n")


@pytest.mark.parametrize(
    ("name", "count", "highest", "receivers"),
    [
        ("rectTM_cent", 4, 335.335, [49] * 36),
        ("rectTE_8f", 8, 335.335, [49] * 36),
        ("uTM_shaped", 8, 335.335, [49] * 36),
        ("FoamDielIntTE", 9, 209.585, [241] * 8),
        ("FoamDielExtTM", 9, 209.585, [241] * 8),
    ],
)
def test_the_laboratory_files(fresnel, name, count, highest, receivers):
    data = se.read_data(fresnel / f"{name}.txt")
    assert len(data) == count
    assert data[-1].wavenumber == pytest.approx(highest, rel=1e-5)
    assert all((each.measured.sum(axis=1) == receivers).all() for each in data)
