"""An imperfect apparatus: a simulated one, and Institut Fresnel's.

Two slow files of 2005 are left to benchmarks/laboratory.py.
"""

import numpy as np
import pytest
import shapely
from other_conventions import ring
from spoiling import changed

import scatter_explorer as se


def test_a_background_a_gain_and_a_turn_together():
    truth, turn = se.Curve(0.6 * se.shapes.kite().points + 0.5j), np.radians(2)
    sources, receivers = ring(20, 12, 0), ring(21, 48, 0)
    true = se.Positions(receivers.points * np.exp(1j * turn))
    data = se.simulate(
        truth, wavenumbers=[1, 2, 4, 6, 8], directions=sources, receivers=true, noise=0.01
    )
    angle = np.angle(-receivers.points / sources.points[:, None])
    strengths = 0.9 + 0.05 * np.random.default_rng(0).normal(size=(12, 1))

    def values(at):
        drift = np.exp(-((angle / 0.4) ** 2) + 4j * angle + 1j * at.wavenumber)
        return strengths * (at.values + 0.6 * np.std(at.values) * drift)

    result = se.reconstruct(changed(data, values=values, receivers=lambda at: receivers))
    verdict, found = result.verdict, result.verdict.calibration
    assert verdict.outcome == "approximate" and "apparatus" in verdict.cause
    assert se.shape_error(truth, result.scene) < 0.05
    assert np.array(found.gains) == pytest.approx(0.9, abs=0.06)
    assert found.turn == pytest.approx(turn, rel=0.4)
    assert found.background > verdict.residual


@pytest.mark.parametrize("density", [1, "TE"])
def test_a_core_in_a_mantle(density):
    layers = [(1.2, 1, 0), (1.73, 0.4, -0.12)]
    truth = se.Scene(
        se.Body(se.shapes.disc(radius=radius, centre=at), se.Penetrable(index, density=density))
        for index, radius, at in layers
    )
    arc = se.Aperture(receiver_width=np.radians(240))
    data = se.simulate(
        truth,
        wavenumbers=[1.6, 2.4, 3.2, 4.8],
        directions=8,
        aperture=arc,
        receivers=48,
        noise=0.02,
    )
    scene = se.reconstruct(data).scene
    assert scene.parents == (None, 0)
    assert [each.index for each in scene.materials] == pytest.approx([1.2, 1.73], abs=0.05)
    assert [each.density for each in scene.materials] == [density] * 2


def measured(fresnel, name, frequencies=slice(None)):
    data = se.read_data(fresnel / f"{name}.txt")
    result = se.reconstruct(se.Measurements(data.frequencies[frequencies]))
    assert result.verdict.outcome == "approximate" and result.verdict.residual <= 0.27
    return result.scene


def sides_in_mm(curve):
    corners = shapely.get_coordinates(shapely.minimum_rotated_rectangle(curve.ring(1024)))
    return sorted(1000 * np.hypot(*np.diff(corners[:3], axis=0).T), reverse=True)


def diameter_in_mm(body):
    return 2000 * np.sqrt(body.curve.area / np.pi)


def permittivity(body):
    return body.material.index.real**2


@pytest.mark.parametrize(("name", "material"), [("rectTM_cent", "soft"), ("rectTE_8f", "hard")])
def test_the_metal_bar(fresnel, name, material):
    (bar,) = measured(fresnel, name)
    assert bar.material.name == material
    assert sides_in_mm(bar.curve) == pytest.approx([25.4, 12.7], abs=1.2)


def test_the_metal_u_has_its_hollow(fresnel):
    (curve,) = measured(fresnel, "uTM_shaped").curves
    assert sides_in_mm(curve) == pytest.approx([80, 50], abs=1.2)
    # It opens towards +x: nothing of it lies along its axis for the first 60 mm.
    axis = shapely.LineString([(0.05, 0), (curve.x.max() - 0.06, 0)])
    assert not axis.intersects(curve.ring(1024))


@pytest.mark.parametrize(
    ("name", "frequencies", "count"),
    [
        ("dielTM_dec8f", slice(None), 1),
        ("twodielTM_8f", slice(None), 2),
        ("twodielTM_8f", slice(3, None, 4), 2),
    ],
)
def test_the_rods(fresnel, name, frequencies, count):
    scene = measured(fresnel, name, frequencies)
    assert [diameter_in_mm(each) for each in scene] == pytest.approx([30] * count, abs=3)
    assert [permittivity(each) for each in scene] == pytest.approx([3] * count, abs=0.45)


def test_the_plastic_in_the_foam(fresnel):
    foam, plastic = scene = measured(fresnel, "FoamDielIntTM")
    assert scene.parents == (None, 0)
    assert [diameter_in_mm(foam), diameter_in_mm(plastic)] == pytest.approx([80, 31], abs=2)
    assert permittivity(foam) == pytest.approx(1.45, abs=0.15)
    assert permittivity(plastic) == pytest.approx(3, abs=0.3)
