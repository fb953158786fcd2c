import json
import re

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.experiments.experiment import SETTINGS
from scatter_explorer.studies import api
from scatter_explorer.studies.jobs import SharedData, jobs
from scatter_explorer.studies.specification import Specification
from scatter_explorer.studies.versions import fingerprint


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(api, "sweep", lambda *_, **__: pytest.fail("the work began"))


def two_values(name):
    accepts = SETTINGS[name]
    if "choices" in accepts:
        if "real" in accepts:
            return ["auto", 0.5]
        return [*accepts["choices"], 64][:2]
    default = accepts["default"]
    if isinstance(default, bool):
        return [False, True]
    if "real" in accepts and default == 0:
        return [0, min(90, accepts["real"]["at_most"] / 2)]
    return [default, default + 1 if "whole" in accepts else default / 2]


@pytest.mark.parametrize("name", SETTINGS)
def test_every_setting_can_be_fixed_or_varied(name):
    values = two_values(name)
    varied = Specification.of({"vary": {name: values}})
    assert [getattr(varied.experiment(run), name) for run in range(len(varied))] == values
    assert Specification.of({name: values[1]}).experiment(0) == varied.experiment(1)
    assert fingerprint(Specification.of({name: values[0]})) != fingerprint(
        Specification.of({name: values[1]})
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nois = 0.1", "did you mean 'noise'"),
        ("seedz = 3", "did you mean 'seed"),
        ("[varry]\nnoise = [0.1]", "did you mean 'vary'"),
        ("[vary]\ndirection = [1]", "did you mean 'directions'"),
        ('shape = "kit"', "did you mean 'kite'"),
        ('[vary]\nbandlimit = ["k", "perimiter"]', "did you mean 'perimeter'"),
        ('preset = "star4"', "did you mean 'star-4'"),
        ('shape = "absent.csv"', "absent.csv"),
        ("shape = { pionts = [] }", "did you mean 'points'"),
        ("shape = { points = [[0, 0], [1, 1]] }", "at least 3 points"),
        ("shape = { bodies = 3 }", "list of tables"),
        (
            "shape = { bodies = [{ points = [[1, 0], [0, 1], [0, 0]], material = 'sof' }] }",
            "'soft'",
        ),
        ("shape = { bodies = [{ points = [[1, 0], [0, 1], [0, 0]], material = 2 }] }", "a table"),
        ("shape = 3", "Unknown shape"),
        ("noise = [0.1, 0.2]", "under [vary]"),
        ("noise = nan", "finite"),
        ("vary = 3", "must be a table"),
        ("[vary]\nnoise = 0.1", "needs a list"),
        ("[vary]\nnoise = []", "empty"),
        ("[vary]\nnoise = [0.1, -1]", "at least 0"),
        ("[vary]\nnoise = [0, 0.0]", "twice"),
        ("[vary]\ndirections = [1.5]", "whole number"),
        ("[vary]\nphaseless = [0, 1]", "true or false"),
        ("[vary]\nnoise = [0.1]\nseeds = 3", "before [vary]"),
        ("noise = 0.1\n[vary]\nnoise = [0.2]", "both fixed and varied"),
        ("k_first = 2\n[vary]\nk_last = [3, 1]", "With k_last = 1.0: k_last (1) is below"),
        ("seeds = 0", "at least 1"),
        ("seeds = true", "must be a number"),
        ("seeds = [1, 1]", "twice"),
        ("seeds = 2\nseed = 1", "either seed or seeds"),
        ("seeds = 100000\n[vary]\nnoise = [0, 1]", "200,000 runs"),
        ("noise = { min = 0, max = 1 }", "under [vary] to sample"),
        ("[vary]\nnoise = { min = 0, maks = 1 }", "did you mean 'max'"),
        ("[vary]\nnoise = { min = 0 }", "two numbers"),
        ("[vary]\nnoise = { min = -1, max = 1 }", "at least 0"),
        ("[vary]\nnoise = { min = 1, max = 1 }", "must be below"),
        ("[vary]\nnoise = { min = 0, max = 1, log = true }", "start above 0"),
        ("[vary]\nnoise = { min = 0.1, max = 1, log = 1 }", "true or false"),
        ("[vary]\nbandlimit = { min = 'k', max = 9 }", "two numbers"),
        ("[vary]\nmethod = { min = 0, max = 1 }", "cannot have a range"),
        ("[vary]\nk_first = { min = 5, max = 7 }", "is below k_first"),
        ("samples = 100\n[vary]\nnoise = [0, 1]", "such as 64 or 128"),
        ("samples = 64", "needs a setting"),
        ("samples = 65536\n[vary]\nnoise = [0, 1]\nrho = [1, 2]", "262,144 runs"),
        ("shape = kite", "not a TOML file"),
        ("a = " + "[" * 5000, "not a TOML file"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_study_is_refused_before_any_work(tmp_path, no_work, text, message):
    (path := tmp_path / "study.toml").write_text(text)
    with pytest.raises(se.InputError, match=re.escape(message)):
        se.study(path, output=tmp_path / "result.nc")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"output": "result.txt"}, "must end in .nc"),
        ({"output": "absent/result.nc"}, "does not exist"),
        ({"workers": 0}, "at least 1"),
        ({"workers": 2, "scheduler": "unused"}, "cannot go with a scheduler"),
        ({"vary": {"noise": {0.1, 0.2}}}, "needs a list"),
        ({"vary": [0.1]}, "must be a table"),
        ({"sedes": 3}, "did you mean 'seeds'"),
    ],
)
def test_bad_options_are_refused_before_any_work(no_work, options, message):
    with pytest.raises(se.InputError, match=message):
        se.study(**options)


def test_keywords_take_precedence_over_a_file_or_an_experiment(small):
    plan = api._specification(small, None, [7, 3], {"noise": 0.1})
    assert (plan.shape, plan.seeds, plan.fixed["noise"]) == ((2, 2), (7, 3), 0.1)
    base = se.Experiment(seed=5, rho=0.5, directions=3)
    plan = api._specification(base, {"directions": np.arange(1, 3)}, None, {})
    assert [plan.experiment(run) for run in (0, 1)] == [base.changed(directions=n) for n in (1, 2)]


def test_a_preset_gives_way_to_fixed_and_varied_settings():
    plan = Specification.of({"preset": "star-4", "k_last": 2, "vary": {"directions": [2]}})
    assert plan.experiment(0) == se.preset("star-4").changed(k_last=2, directions=2)


def test_an_outline_file_counts_by_its_content_and_is_kept_in_the_specification(tmp_path):
    (path := tmp_path / "study.toml").write_text('[vary]\nshape = ["kite", "mine.csv"]')
    stamps = []
    for radius in (1, 2):
        se.write_outline(se.shapes.disc(radius=radius), tmp_path / "mine.csv")
        plan = api._specification(path, None, None, {})
        stamps.append(fingerprint(plan))
    assert stamps[0] != stamps[1]
    again = Specification.of(json.loads(json.dumps(plan.table())))
    assert list(again.varied["shape"]) == ["kite", "mine.csv"]
    assert fingerprint(again) == stamps[1]
    assert again.experiment(1).curve.perimeter == pytest.approx(4 * np.pi)


def test_an_outline_is_the_same_to_rounding_and_no_further():
    plans = [Specification.of({"shape": se.shapes.disc(radius=1 + e)}) for e in (0, 1e-13, 1e-6)]
    assert plans[0].same_as(plans[1]) and not plans[0].same_as(plans[2])


def test_the_order_of_dimensions_is_part_of_a_specification():
    vary = {"noise": [0.1, 0.2], "directions": [1, 2]}
    first, second = (Specification.of({"vary": dict(f(vary.items()))}) for f in (iter, reversed))
    assert fingerprint(first) != fingerprint(second)


@pytest.mark.parametrize(
    "name", sorted(SETTINGS.keys() - {"seed", "noise", "phaseless", "gain_error", "outliers"})
)
def test_runs_share_data_only_if_their_data_are_equal(name):
    base = se.Experiment(k_last=1, receiver_arc=180, incident_arc=180, boundary="impedance")
    first, second = (base.changed(**{name: value}) for value in two_values(name))
    if not SETTINGS[name]["data"]:
        assert SharedData.of(first) == SharedData.of(second)
    else:
        assert SharedData.of(first) != SharedData.of(second)


@pytest.mark.parametrize("fault", ["noise", "gain_error", "outliers"])
def test_one_job_serves_all_seeds_only_if_nothing_is_random(fault):
    table = {"noise": 0, "seeds": 3, "vary": {fault: [0, 0.1]}}
    plan = api._specification(table, table["vary"], None, {})
    assert sorted(job.runs for job in jobs(plan, range(6))) == [(0, 1, 2), (3,), (4,), (5,)]


def test_jobs_cover_the_missing_runs_once_each():
    vary = {"noise": [0, 0.1], "k_last": np.linspace(1, 2, 70)}
    plan = Specification.of({"seeds": [4, 9, 2], "vary": vary})
    missing = np.flatnonzero(np.random.default_rng(0).random(len(plan)) < 0.7).tolist()
    planned = list(jobs(plan, missing))
    assert sorted(run for job in planned for run in job.runs) == missing
    for job in planned:
        for run in job.runs:
            wanted = plan.experiment(run)
            assert job.experiment.changed(seed=wanted.seed) == wanted
            assert job.seed == wanted.seed or wanted.noise == 0


def test_a_scene_is_a_value_like_any_other(tmp_path):
    (path := tmp_path / "study.toml").write_text(
        """
        [[shape.bodies]]
        points = [[-1, 0], [-2, 1], [-3, 0], [-2, -1]]
        [[shape.bodies]]
        points = [[3, 0], [2, 1], [1, 0], [2, -1]]
        material = { kind = "penetrable", index = 1.2 }
        """
    )
    scene = api._specification(path, None, None, {}).experiments[0].scene
    assert scene.materials[1] == se.Penetrable(1.2)
    plan = Specification.of({"vary": {"shape": ["pair", scene], "gap": [0.1, 0.5]}})
    again = Specification.of(json.loads(json.dumps(plan.table())))
    assert again.same_as(plan) and again.experiment(3).scene.materials == scene.materials
    assert SharedData.of(again.experiment(3)) == SharedData.of(plan.experiment(3))
    other = plan.experiment(3).changed(shape=scene.made_of("hard"))
    assert SharedData.of(other) != SharedData.of(plan.experiment(3))
