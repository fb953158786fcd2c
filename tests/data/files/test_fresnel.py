"""Fresnel's format, on a file made here from a known field and on the laboratory's own."""

import numpy as np
import pytest
from saved import listed, read
from scipy.special import hankel1

import scatter_explorer as se

PREAMBLE = "# Target 3, TM\nFrequency : 2 4 GHz\n36 49 2\n\n" + "text\n" * 5
PREAMBLE += "source receiver frequency re im re im\n"


def scattered(k, source, receiver):
    return 1e-3 * np.exp(1j * k * (source + 2 * receiver).real)


@pytest.fixture(scope="module")
def lines():
    """Horns of unequal strength, whose beam falls off to the sides, recorded in e^{+iωt}."""
    rows = []
    for i in (1, 2, 30):
        for step in range(12, 61):
            j = (2 * (i - 1) + step) % 72 + 1
            source = 0.72 * np.exp(1j * np.radians(10 * (i - 1)))
            receiver = 0.76 * np.exp(1j * np.radians(5 * (j - 1)))
            for gigahertz in (2, 4):
                k, strength = 2e9 * np.pi * gigahertz / 299792458, i + 1j * gigahertz
                beam = np.exp(-(((step - 36) / 9) ** 2))
                incident = strength * beam * 0.25j * hankel1(0, k * abs(receiver - source))
                total = incident + strength * scattered(k, source, receiver)
                fields = (total.real, -total.imag, incident.real, -incident.imag)
                rows.append(f"{i:3d}{j:5d}{gigahertz:5d}" + "".join(f"{x:22.12E}" for x in fields))
    return rows


@pytest.mark.parametrize("preamble", ["", PREAMBLE], ids=["bare", "with its ten lines"])
def test_fields_are_conjugated_subtracted_and_calibrated(lines, preamble):
    data = read(preamble + "\r\n".join(lines) + "\r\n")
    k, source, receiver, values = listed(data).T
    assert len(values) == len(lines)
    np.testing.assert_allclose(values, scattered(k, source, receiver), rtol=1e-8)
    assert len(data.notes) == 1


def test_faults(lines):
    faults = {
        "row 294: the row is cut off": [*lines[:-1], lines[-1][:40]],
        "row 2: .* each receiver from 1 to 72": [lines[0], "1 241 2 1 1 1 1"],
        "row 1: .* no incident field at the receiver opposite": lines[:20],
        "row 295: this duplicates": [*lines, "1 13 2 1 1 1 1"],
    }
    for cause, rows in faults.items():
        with pytest.raises(se.InputError, match=cause):
            read("\n".join(rows) + "\n")


@pytest.mark.parametrize(
    ("name", "count"), [("rectTM_cent", 4), ("rectTE_8f", 8), ("uTM_shaped", 8)]
)
def test_the_laboratory_files(fresnel, name, count):
    data = se.read_data(fresnel / f"{name}.txt")
    assert len(data) == count
    assert data[-1].wavenumber == pytest.approx(335.335, rel=1e-5)
    assert all((each.measured.sum(axis=1) == [49] * 36).all() for each in data)
