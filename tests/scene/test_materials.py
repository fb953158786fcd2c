import json

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.geometry import fourier
from scatter_explorer.scene.materials import MATERIALS, material_from

T = fourier.grid(16)
RICH = [
    se.Impedance(1 + np.cos(T) / 2, unknown=True, bandlimit=2),
    se.Penetrable(1.7 + 0.2j, density=3, unknown=["density", "absorption", "index"]),
    se.Penetrable(1.7, density="TE", unknown=True),
]


@pytest.mark.parametrize("material", [*MATERIALS.values(), *RICH], ids=repr)
def test_the_stored_form_restores_it(material):
    again = material_from(json.loads(json.dumps(material.stored())))
    assert again == material and hash(again) == hash(material)


def test_each_is_registered_by_its_name():
    assert [each.name for each in MATERIALS.values()] == list(MATERIALS)


def test_the_first_run_files_form_is_read():
    assert material_from({"kind": "impedance", "value": 0.0, "unknown": False}).name == "hard"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: se.Impedance([1, -1]), "at least 0"),
        (lambda: se.Impedance([1, np.nan]), "finite"),
        (lambda: se.Impedance([]), "flat list"),
        (lambda: se.Penetrable(1.5 - 0.1j), "absorption must be at least 0"),
        (lambda: se.Penetrable("glass"), "index must be a number"),
        (lambda: se.Penetrable(1.5, density=0), "density"),
        (lambda: se.Penetrable(1.5, unknown="indx"), "'index'"),
        (lambda: se.Penetrable(1.5, density="TE", unknown="density"), "index²"),
        (lambda: material_from({"kind": "soft", "value": 1}), "property"),
        (lambda: material_from({"kind": "penetrable"}), "index"),
        (lambda: material_from([]), "table"),
    ],
)
def test_bad_materials_are_refused(make, cause):
    with pytest.raises(se.InputError, match=cause):
        make()


def test_a_varying_impedance_moves_by_its_modes_and_stays_smooth_and_passive():
    start = se.Impedance(1.0, unknown=True, bandlimit=1)
    moved = start.moved(np.array([0.5, 0, 0.5**0.5]))
    assert moved.sampled(16) == pytest.approx(1.5 + np.sin(T))
    assert moved.reversed().sampled(16) == pytest.approx(1.5 - np.sin(T))
    assert start.moved(np.array([0, 9.0, 0])).sampled(16) == pytest.approx(1 + np.cos(T))
    assert se.Impedance(1.0, unknown=True).moved(np.array([-3.0])).value == 0.0


def test_a_medium_moves_within_its_range():
    moved = RICH[1].moved(np.array([0.1, -1.0, 0.5]))
    assert moved.medium == pytest.approx((1.8, 3.5)) and isinstance(moved.index, float)
    assert RICH[2].moved(np.array([0.3])).medium == pytest.approx((2, 4))


def test_errors_follow_from_the_covariance():
    found = RICH[1].quantities(np.diag([1.0, 4, 9]))
    assert np.array(list(found.values())) == pytest.approx(np.array([(1.7, 1), (0.2, 2), (3, 3)]))
    tied = RICH[2].quantities(np.array([[0.01]]))
    assert tied["density"] == pytest.approx((1.7**2, 2 * 1.7 * 0.1))
    assert tied["absorption"] == (0, None)
    assert RICH[0].quantities(4 * np.eye(5))["impedance"] == pytest.approx((1, 2))
    assert RICH[0].profiles(8, np.eye(5))["impedance"].error == pytest.approx(np.full(8, 5**0.5))
