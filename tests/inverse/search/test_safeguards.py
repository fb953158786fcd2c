"""For each way of searching, a case that fails without it. test_samples.py has some more."""

import numpy as np
import pytest
from random_scenes import random_case

import scatter_explorer as se
from scatter_explorer.geometry.lettering import letters
from scatter_explorer.inverse.continuation import relax
from scatter_explorer.inverse.discrepancy import explains, mistuned
from scatter_explorer.inverse.levenberg_marquardt import LevenbergMarquardt
from scatter_explorer.inverse.options import Options
from scatter_explorer.inverse.posing import problem_of
from scatter_explorer.inverse.schedule import JOINT_FIT, SEARCH, iterate_on, judged
from scatter_explorer.inverse.search import contest, plan
from scatter_explorer.inverse.search.selection import NOTHING, revised

CASES = {
    "a body is dropped": ("scene", 35),
    "a body is added": ("scene", 59),
    "two bodies are joined": ("scene", 26),
    "a ring of bodies is closed": ("scene", 12),
    "a crack is filled": ("scene", 3),
    "a plainer material is taken": ("scene", 4),
    "a slot is dug": ("letter", 12),
    "walls are thinned, to grow into place": ("letter", 10),
    "a hook is traced with a pen": ("stroke", 193),
    "a thin hard wall is read without its ghosts": ("slender", 6),
    "a needle's tips get more modes": ("slender", 0),
}


def assert_found(truth, result, error=0.04):
    found, true = (sorted(m.name for m in each.materials) for each in (result.scene, truth))
    assert found == true
    assert se.shape_error(truth, result.scene) < error
    assert result.verdict.fits


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_random_cases(case):
    truth, data = random_case(*case)
    assert_found(truth, se.reconstruct(data))


@pytest.mark.parametrize("impedance", [0.1, 6, 15])
def test_a_wall_that_looks_hard_or_soft_gets_its_own_material(impedance):
    truth = se.Scene([se.Body(se.shapes.kite(), se.Impedance(impedance))])
    result = se.reconstruct(se.simulate(truth, wavenumbers=np.arange(1, 17) / 2))
    assert_found(truth, result)
    assert np.mean(result.boundary.value) == pytest.approx(impedance, rel=0.1)


def test_a_neck_is_cut():
    pair = se.Scene(se.shapes.disc(radius=0.1, centre=x) for x in (-0.5, 0.5))
    result = se.reconstruct(se.simulate(pair, wavenumbers=[2 / 3, 4 / 3, 2], directions=8))
    centroids = sorted(each.centroid.real for each in result.scene.curves)
    assert centroids == pytest.approx([-0.5, 0.5], abs=0.03)


def test_a_slight_misfit_gets_more_detail():
    pair = se.Scene(se.shapes.disc(radius=0.1, centre=x) for x in (-0.5, 0.5))
    data = se.simulate(pair, wavenumbers=[1 / 6, 1 / 3, 1 / 2], directions=8)
    assert se.reconstruct(data).verdict.fits


def test_a_gap_that_the_waves_do_not_resolve_is_offered_as_a_rival():
    experiment = se.Experiment(shape="pair", gap=0.5, k_last=3)
    result = se.reconstruct(experiment.simulate())
    assert sorted(map(len, [result.scene, *result.verdict.rivals])) == [1, 2]
    assert "second outline" in str(result.verdict)


def test_a_mouth_that_was_taken_for_a_bulge_does_not_mislead_the_pen():
    soft, like = random_case("stroke", 0)
    truth = se.Scene([se.Body(soft.curve, "hard")])
    data = se.simulate(truth, wavenumbers=like.wavenumbers, directions=8, receivers=64, seed=0)
    assert_found(truth, se.reconstruct(data))


def test_a_dug_hook_that_fits_and_is_wrong_meets_the_pen(samples, monkeypatch):
    truth, like = random_case("stroke", 204)
    corners = np.loadtxt(samples / "shapes" / "wrong-hook.csv", delimiter=",", skiprows=1)
    wrong = se.Scene([se.Curve(corners @ [1, 1j])])
    assert se.shape_error(truth, wrong) > 0.13

    def dig(contest, best):
        yield from contest.enter(judged(contest.problem, wrong, regularization=JOINT_FIT))
        assert contest.won

    trace = plan.trace
    monkeypatch.setattr(plan, "open_cavities", dig)
    monkeypatch.setattr(plan, "trace", lambda *given: trace(*given) if given[0].won else ())
    result = se.reconstruct(se.simulate(truth, like=like, noise=0.05, seed=7040))
    offered = result.scene, *result.verdict.rivals
    assert min(se.shape_error(truth, each) for each in offered) < 0.08


def test_thinned_walls_that_show_promise_are_dug_past_the_budget(monkeypatch):
    monkeypatch.setattr(contest, "BUDGET", 2)
    truth, data = random_case("letter", 10)
    assert_found(truth, se.reconstruct(data))


def test_a_loser_that_is_only_slightly_out_of_tune_is_made_known(monkeypatch):
    data = se.simulate(se.shapes.kite(), wavenumbers=[1, 2])
    winner, loser = (
        judged(problem_of(data, Options()), se.Scene([se.shapes.kite()])) for _ in "ab"
    )
    monkeypatch.setattr(contest, "mistuned", lambda each: each is loser)
    rivals = contest.Contest(winner, None)
    assert not list(rivals.offer(winner))
    (move,) = rivals.offer(loser)
    assert rivals.best is winner and move.rivals == (loser.scene,)


def test_a_cavity_that_is_slightly_wrong_does_not_pass_for_noise():
    (letter,) = letters("E").curves
    data = se.simulate(letter, wavenumbers=np.arange(1, 25) * 0.45, directions=8, receivers=64)
    problem = problem_of(data, Options.of({}))
    true = judged(problem, se.Scene([letter]), regularization=JOINT_FIT)
    assert not mistuned(true)
    # Push the walls of the slots, further and further, until the residual has risen by 5%.
    inside = np.exp(-((abs(letter.points - letter.centroid) / 0.6) ** 4))
    pushed = (se.Curve(letter.points + d * inside * letter.normal) for d in np.arange(1, 99) / 2e3)
    iterates = (judged(problem, se.Scene([each]), regularization=JOINT_FIT) for each in pushed)
    wrong = next(each for each in iterates if each.residual > 1.05 * true.residual)
    assert explains(wrong)
    assert mistuned(wrong)


def test_bodies_about_to_meet_do_not_block_the_steps(monkeypatch):
    """Two discs that want to be one ellipse, beside a third that has far to go."""
    far = se.shapes.disc(radius=0.6, centre=3j)
    t = np.arange(64) * np.pi / 32
    truth = se.Scene([se.Curve(1.3 * np.cos(t) + 0.8j * np.sin(t)), far])
    data = se.simulate(truth, wavenumbers=[1, 1.5, 2], directions=8, boundary="hard")
    discs = [se.shapes.disc(radius=0.5, centre=x) for x in (-0.53, 0.53)]
    start = [*discs, se.shapes.disc(radius=0.4, centre=3j + 0.4)]
    scene = se.Scene(se.Body(each, "hard") for each in start)

    def rejections():
        first = iterate_on(
            problem_of(data, Options.of({})), (0, 1, 2), scene, regularization=SEARCH
        )
        return sum(len(move.rejected) for move in relax(first, "", steps=4))

    with_contacts = rejections()
    monkeypatch.setattr(LevenbergMarquardt, "_kept_apart", lambda *given: given[-2:])
    assert with_contacts < rejections() / 2


@pytest.mark.parametrize("seed", [2, 3])
def test_a_wall_that_slips_in_a_leap_of_frequency_is_shifted_back(seed):
    kite = se.shapes.kite()
    result = se.reconstruct(
        se.simulate(kite, wavenumbers=[0.5, 9.5, 18.5], receivers=96, seed=seed)
    )
    assert_found(se.Scene([kite]), result, error=0.005)
    assert {step.remark[:6] for step in result.steps} == {"", "A wall"}


def test_clouds_that_show_promise_go_on_past_the_budget(monkeypatch):
    monkeypatch.setattr(contest, "BUDGET", 1)
    truth, data = random_case("scene", 20)
    assert_found(truth, se.reconstruct(data))


def test_a_scene_that_explains_nothing_is_not_enriched():
    data = se.simulate(se.shapes.kite(), wavenumbers=[3, 4])
    far_off = se.Scene([se.shapes.disc(radius=0.3)])
    iterate = judged(problem_of(data, Options()), far_off)
    assert iterate.residual > NOTHING and not list(revised(iterate, None))


def test_a_search_ends_with_its_budget(monkeypatch):
    monkeypatch.setattr(contest, "BUDGET", 1)
    result = se.reconstruct(random_case("letter", 5)[1])
    assert result.verdict.outcome == "failed"
    by_pen = ["pen" in step.remark for step in result.steps if step.remark]
    assert by_pen.count(False) <= 3 and by_pen.count(True) <= 6


@pytest.mark.parametrize(("seed", "noise"), [(193, 0), (193, 0.01), (360, 0)])
def test_cleaner_data_do_not_put_a_hook_out_of_tune(seed, noise):
    truth, like = random_case("stroke", seed)
    result = se.reconstruct(se.simulate(truth, like=like, noise=noise, seed=seed))
    assert_found(truth, result, error=0.005)
