"""What the search finds, with no options, in measurements that another code computed."""

import numpy as np
import pytest

import scatter_explorer as se

KITE = se.Scene([se.shapes.kite()])


@pytest.fixture
def invert(samples):
    def invert(name, shape, error, **options):
        truth = KITE if shape == "kite" else se.read_scene(samples / "shapes" / f"{shape}.csv")
        data = se.read_data(samples / "measurements" / f"{name}.csv.gz")
        result = se.reconstruct(data, **options)
        assert se.shape_error(truth, result.scene) <= error
        assert result.verdict.fits
        assert not result.verdict.calibration.notes
        return result.scene

    return invert


def names(scene):
    return sorted(each.name for each in scene.materials)


@pytest.mark.parametrize(("name", "count"), [("two", 2), ("three", 3)])
def test_the_bodies_are_counted(invert, name, count):
    assert names(invert(name, name, 0.03)) == count * ["soft"]


def test_glass_and_its_index(invert):
    (glass,) = invert("kite-glass", "kite", 0.03).materials
    assert glass.index == pytest.approx(1.5, rel=0.01)


def test_a_material_for_each_body(invert):
    assert names(invert("two-mixed", "two", 0.03)) == ["penetrable", "soft"]


def test_an_impedance_that_varies(invert):
    (body,) = invert("kite-coated", "kite", 0.03)
    found = body.material.profiles(len(body.curve))["impedance"].value
    true = 1 + body.curve.y / 2
    assert np.linalg.norm(found - true) < 0.15 * np.linalg.norm(true)


def test_a_hard_wall_unasked(samples):
    result = se.reconstruct(se.read_data(samples / "measurements" / "kite-hard.csv"))
    assert names(result.scene) == ["hard"]
    assert se.shape_error(KITE, result.scene) <= 0.01


def test_a_stated_boundary_is_obeyed_and_the_search_gives_up(samples):
    data = se.read_data(samples / "measurements" / "kite-hard.csv")
    result = se.reconstruct(data, boundary="soft")
    assert {each.name for step in result.steps for each in step.scene.materials} == {"soft"}
    assert result.verdict.outcome == "failed"
    assert sum("An image" in step.remark for step in result.steps) <= 4


@pytest.mark.parametrize(
    ("name", "error"), [("kite-k5", 0.04), ("kite-band", 0.015), ("kite-gap", 0.03)]
)
def test_few_or_high_frequencies(invert, name, error):
    assert names(invert(name, "kite", error)) == ["soft"]


@pytest.mark.parametrize("name", ["letter-e", "letter-s"])
def test_letters(invert, name):
    assert names(invert(name, name, 0.03)) == ["soft"]


@pytest.mark.parametrize("options", [{}, {"boundary": "hard"}])
def test_a_hard_needle(invert, options):
    assert names(invert("needle-hard", "needle", 0.03, **options)) == ["hard"]
