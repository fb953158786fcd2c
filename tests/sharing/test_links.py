import random

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.experiments.experiment import SETTINGS
from scatter_explorer.experiments.presets import PRESETS
from scatter_explorer.sharing.links import from_query, misspelling, to_query

ELLIPSE = "AACAPgAAAAAAAAAAAAAAAAAAgD8AAAAA"


def test_a_link_is_short_and_readable():
    assert to_query(se.Experiment()) == ""
    experiment = se.Experiment(shape="kite", noise=0.1, phaseless=True, k_last=8)
    assert to_query(experiment) == "shape=kite&noise=0.1&k_last=8&phaseless=true"


def test_every_setting_survives():
    others = {
        "whole": lambda default: 40 if isinstance(default, str) else default + 1,
        "real": lambda default: 0.3 if isinstance(default, str) else default * 2 / 3 or 1e-7,
    }
    for name, accepts in SETTINGS.items():
        values = list(accepts.get("choices", ()))
        values += [other(accepts["default"]) for kind, other in others.items() if kind in accepts]
        for value in values or [not accepts["default"]]:
            experiment = se.Experiment(**{name: value})
            assert from_query(to_query(experiment)) == experiment


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_fits_in_a_link(name):
    assert from_query(to_query(se.preset(name))) == from_query(f"preset={name}") == se.preset(name)


def test_the_largest_seed_is_exact():
    assert from_query(f"seed={2**53 - 1}").seed == 2**53 - 1


@pytest.mark.parametrize("name", ["kite", "cavity"])
def test_a_drawn_shape_survives(name):
    curve = se.shapes.named(name)
    restored = from_query(to_query(se.Experiment(shape=curve))).shape
    assert abs(restored.resampled(1024).points - curve.resampled(1024).points).max() < 1e-5


def test_a_scene_survives_with_its_materials():
    materials = ["hard", se.Impedance([1, 2, 0.5]), se.Penetrable(1.2 + 0.1j, density="TE"), "soft"]
    scene = se.Scene(
        se.Body(se.Curve(se.shapes.kite().points + 4 * place), material)
        for place, material in enumerate(materials)
    )
    query = to_query(se.Experiment(shape=scene, k_last=2))
    restored = from_query(query).shape
    assert restored.materials == scene.materials and "%" not in query
    for before, after in zip(scene.curves, restored.curves, strict=True):
        assert abs(after.resampled(256).points - before.points).max() < 1e-5


def test_a_link_to_a_scene_of_version_1_still_opens():
    circle, larger = "AAAAAAAAAAAAAAAAAAAAAAAAgD8AAAAA", "AAAAAAAAAAAAAAAAAAAAAAAAAEAAAAAA"
    glass = "eyJraW5kIjoicGVuZXRyYWJsZSIsImluZGV4IjoyLCJhYnNvcnB0aW9uIjowfQ"
    scene = from_query(f"shape=scene1.{circle}.hard~{larger}.{glass}").scene
    assert scene.parents == (1, None) and scene.curve.area == pytest.approx(4 * np.pi)
    assert [each.describe() for each in scene.materials] == ["sound-hard", "penetrable, index 2"]


def test_a_link_of_version_1_still_opens():
    """The coefficients −1, 0 and 1 are 0.25, 0 and 1: an ellipse."""
    curve = from_query(f"shape=curve1.{ELLIPSE}").shape
    assert (curve.x / 1.25) ** 2 + (curve.y / 0.75) ** 2 == pytest.approx(1)


def test_a_link_may_be_typed_or_passed_on():
    query = "?token=abc&theme=dark&utm_source=mail&preset=star-1&bandlimit=2k+1&phaseless=1"
    assert from_query(query) == se.preset("star-1").changed(bandlimit="2k+1", phaseless=True)


@pytest.mark.parametrize("other", ["redirects=1", "next=a&next=b", "_xsrf=1", "ref", "session=2"])
def test_parameters_that_are_not_ours_are_ignored(other):
    query = f"shape=kite&{other}"
    assert (from_query(query), misspelling(query)) == (se.Experiment(shape="kite"), "")


@pytest.mark.parametrize(("typed", "meant"), [("nois", "noise"), ("Direction", "directions")])
def test_a_misspelt_setting_is_pointed_out_and_the_others_hold(typed, meant):
    query = f"shape=kite&{typed}=1"
    assert from_query(query) == se.Experiment(shape="kite")
    assert f"{typed!r} was ignored; did you mean {meant!r}" in misspelling(query)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("shape=kyte", "did you mean 'kite'"),
        ("shape=outline.csv", "Unknown shape"),
        ("noise=nan", "finite"),
        ("noise=", "must be a number"),
        ("noise=0.1&noise=0.2", "twice"),
        ("directions=2.5", "whole"),
        ("phaseless=perhaps", "true or false"),
        ("preset=moon", "Unknown preset"),
        ("k_step=0.01", "frequencies, past a link's limit"),
        ("k_first=400&k_last=400", "points, past a link's limit"),
        ("directions=500&receivers=500", "values, past a link's limit"),
        ("bandlimit=1500", "past a link's limit"),
        ("points=50000", "past a link's limit"),
        ("shape=curve1.AAAA", "damaged"),
        ("shape=curve1.é", "damaged"),
        ("shape=curve1." + "A" * 32, "crosses"),
        (f"shape=scene1.{ELLIPSE}", "damaged"),
        (f"shape=scene1.{ELLIPSE}.W10", "must be a table"),
        (f"shape=scene1.{ELLIPSE}.soft~{ELLIPSE}.soft", "overlap"),
        ("shape=core&index=20&k_first=20&k_last=20", "points, past a link's limit"),
        ("seed=" + "1" * 20_000, "characters"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_link_is_refused_with_its_cause(query, cause):
    with pytest.raises(se.InputError, match=cause):
        from_query(query)


@pytest.mark.filterwarnings("error")
def test_a_garbled_link_gives_settings_or_a_sentence():
    rng = random.Random(0)
    good = to_query(se.Experiment(shape=se.shapes.kite(), noise=0.125, k_last=3, directions=12))
    refused = 0
    for _ in range(300):
        letters = list(good)
        for _ in range(rng.randint(1, 3)):
            letters[rng.randrange(len(letters))] = rng.choice("AZaz09e-_=&%.+\0é")
        try:
            assert np.isfinite(from_query("".join(letters)).curve.points).all()
        except se.InputError:
            refused += 1
    assert 0 < refused < 300


@pytest.mark.parametrize("link", ["http://127.0.0.1:1/?noise=0#top", " ?noise=0\n", "noise=0"])
def test_an_explorer_opens_on_a_link_in_any_form(link):
    explorer = se.explorer_from_link(link)
    try:
        assert explorer.experiment == se.Experiment(noise=0)
    finally:
        explorer.close()
