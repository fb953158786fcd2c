"""Work that the engine leaves out must not show in its results."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.inverse import iterate as iterates
from scatter_explorer.inverse.initial import discs
from scatter_explorer.inverse.iterate import Iterate
from scatter_explorer.inverse.levenberg_marquardt import LevenbergMarquardt
from scatter_explorer.inverse.misfit import DataMisfit
from scatter_explorer.inverse.options import Options
from scatter_explorer.inverse.posing import problem_of
from scatter_explorer.inverse.schedule import JOINT_FIT, judged
from scatter_explorer.scene.materials import as_material

STAR = se.shapes.star()


@pytest.fixture(scope="module")
def data():
    return se.simulate(STAR, wavenumbers=np.arange(1, 41) / 2, directions=4, receivers=64)


def test_a_climb_that_fits_skips_high_frequencies_only(data):
    result = se.reconstruct(data, boundary="soft")
    visited = sorted({step.frequency for step in result.steps})
    assert visited[:12] == list(range(12)) and visited[-1] == 39 and len(visited) < 25
    assert se.shape_error(STAR, result.curve) < 0.002


def test_low_frequencies_lose_nothing_with_the_modes_that_they_cannot_see(data, monkeypatch):
    problem, scene = problem_of(data, Options()), se.Scene([STAR])
    thrifty = judged(problem, scene, regularization=JOINT_FIT)
    monkeypatch.setattr(iterates, "_BEYOND", 1000)
    full = judged(problem, scene, regularization=JOINT_FIT)
    assert len(thrifty.solutions[0].walls[0]) < 0.6 * len(full.solutions[0].walls[0])
    lowest = np.eye(10)[0]
    (gram, gradient), exact = (each.normal_equations(lowest) for each in (thrifty, full))
    assert np.linalg.norm(gram - exact[0]) < 0.01 * np.linalg.norm(exact[0])
    # At the truth the gradient is all noise, of which the solver's error may be this share.
    share = full.subproblem.accuracy / full.subproblem.noise
    assert np.linalg.norm(gradient - exact[1]) < share * np.linalg.norm(exact[1])


@pytest.mark.parametrize("boundary", ["soft", "hard"])
@pytest.mark.parametrize("size", [0.01, 0.4, 2.0, 7.0])
def test_the_first_disc_is_the_best_of_all_though_few_are_tried(size, boundary, monkeypatch):
    (lowest,) = se.simulate(se.shapes.disc(), wavenumbers=size, boundary=boundary)
    material, placed, tried = as_material(boundary), discs._placed, []
    every = [placed(lowest, r / size * discs._CIRCLE, 0, material, False) for r in discs._RADII]
    monkeypatch.setattr(discs, "_placed", lambda *given: tried.append(given) or placed(*given))
    found = discs.best_start(lowest, 0, material)
    assert found.residual == pytest.approx(min(each.residual for each in every))
    assert len(tried) < len(every) / 3 or not 0.3 < size < 3


def test_only_a_short_step_hands_on_its_jacobian(data):
    problem = problem_of(data, Options())
    for stretch, inherits in ((1.0, True), (1.015, False)):
        after = LevenbergMarquardt()(
            judged(problem, se.Scene([se.Curve(stretch * STAR.points)]))
        ).after
        own, found = Iterate(after.subproblem, after.scene).information(), after.information()
        assert np.array_equal(found, own) is not inherits
        assert np.linalg.norm(found - own) < 0.02 * np.linalg.norm(own)


@pytest.mark.parametrize("phaseless", [False, True])
@pytest.mark.parametrize("fits_gains", [False, True])
def test_a_second_step_on_one_jacobian_has_the_exact_gradient(phaseless, fits_gains):
    glass = se.Body(se.shapes.disc(radius=0.6, centre=3.5), se.Penetrable(1.4, unknown=True))
    scene = se.Scene([STAR, glass])
    back = se.Aperture(receiver_width=4.0, backscatter=True)
    data = se.simulate(scene, wavenumbers=[1, 2], aperture=back, phaseless=phaseless)
    problem = replace(problem_of(data, Options()), misfit=DataMisfit(fits_gains=fits_gains))
    first = judged(problem, se.Scene([se.Curve(1.02 * STAR.points), glass]))
    near = first.parameters.moved(np.full(first.parameters.size, 1e-3))
    second, third, own = (Iterate(first.subproblem, near) for _ in range(3))
    second.inherit(first)
    third.inherit(second)
    (gram, gradient), exact = (each.normal_equations(np.ones(2)) for each in (second, own))
    assert np.array_equal(gram, first.normal_equations(np.ones(2))[0])
    assert np.linalg.norm(gradient - exact[1]) < 1e-4 * np.linalg.norm(exact[1])
    assert np.array_equal(third.normal_equations(np.ones(2))[0], exact[0])


def test_singular_values_wait_until_they_are_read(data, monkeypatch):
    steps, calls, exact = se.steps(data, boundary="soft"), [], np.linalg.eigvalsh
    monkeypatch.setattr(np.linalg, "eigvalsh", lambda gram: calls.append(gram) or exact(gram))
    step = pickle.loads(pickle.dumps(next(each for each in steps if each.iteration)))
    assert not calls
    assert step.singular_values is step.singular_values and len(calls) == 1
    assert step.singular_values**2 == pytest.approx(exact(calls[0])[::-1])
