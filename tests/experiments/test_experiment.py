import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.experiments.presets import PRESETS


def test_wavenumbers_include_the_last_despite_rounding():
    wavenumbers = se.preset("submarine-6").wavenumbers
    assert len(wavenumbers) == 58
    assert (wavenumbers[0], wavenumbers[3], wavenumbers[-1]) == (0.1, 1.3, 22.9)


@pytest.mark.parametrize("name", PRESETS)
def test_presets_use_the_plain_algorithm_and_the_directions_in_their_name(name):
    experiment = se.preset(name)
    assert experiment.method == "plain"
    assert f"{experiment.shape}-{len(experiment.layout()[0].sources)}" == name


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"nosie": 0.1}, "did you mean 'noise'"),
        ({"shape": "kit"}, "did you mean 'kite'"),
        ({"noise": -1}, "at least 0"),
        ({"noise": "much"}, "must be a number"),
        ({"noise": np.nan}, "finite"),
        ({"directions": 2.5}, "whole number"),
        ({"directions": True}, "must be a number"),
        ({"phaseless": 1}, "true or false"),
        ({"k_last": 0.1}, "below k_first"),
        ({"k_step": 1e-300}, "past the limit"),
        ({"k_first": 4e9, "k_last": 4e9}, "not a frequency in Hz"),
        ({"receiver_arc": 1}, "leaves no measurement"),
        ({"solver": "dense", "points": 50_000}, "past the limit"),
    ],
)
def test_bad_settings_are_refused_by_name(settings, message):
    with pytest.raises(se.InputError, match=message):
        se.Experiment().changed(**settings)


def test_a_scene_keeps_its_own_materials_and_the_rest_take_the_boundary():
    mixed = se.Experiment(shape="mixed", boundary="hard", index=1.7, absorption=0.1, density=2)
    assert mixed.scene.materials == (se.Impedance(0), se.Penetrable(1.7 + 0.1j, density=2))
    assert mixed.changed(shape=mixed.scene, boundary="soft").scene == mixed.scene
    glass = se.Experiment(shape="trio", boundary="penetrable", index=1.2, k_last=0.5)
    assert set(glass.scene.materials) == {se.Penetrable(1.2)}
    same = se.simulate(
        glass.changed(boundary="soft").scene, like=glass.layout(), boundary=se.Penetrable(1.2)
    )
    assert np.array_equal(glass.simulate()[0].values, same[0].values)


@pytest.mark.parametrize("gap", [0.02, 5.0])
def test_the_gap_moves_bodies_with_all_that_they_hold(gap):
    given = se.Scene(
        [*se.Experiment(shape="core").scene, se.shapes.disc(centre=4j), se.shapes.disc(centre=9)]
    )
    shell, core, near, far = se.Experiment(shape=given, gap=gap).scene.curves
    gaps = [a.polygon.distance(b.polygon) for a, b in [(shell, near), (shell, far), (near, far)]]
    assert min(gaps) == pytest.approx(gap, abs=1e-4)
    assert core.points - shell.points == pytest.approx(
        given[1].curve.points - given[0].curve.points
    )
