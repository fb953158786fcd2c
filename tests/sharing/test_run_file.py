import io
import json
import random
import zipfile
from dataclasses import fields, is_dataclass, replace
from itertools import islice

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.experiments.runs import Leg
from scatter_explorer.inverse.records import Stop, Trial
from scatter_explorer.sharing import run_file
from scatter_explorer.sharing.run_file import run_bytes
from scatter_explorer.sharing.runs import run_from_bytes


def assert_same(first, second):
    """Field by field, so that a field added to a record cannot be left out of the file."""
    if is_dataclass(first):
        assert type(first) is type(second)
        for field in fields(first):
            assert_same(getattr(first, field.name), getattr(second, field.name))
    elif isinstance(first, tuple):
        for pair in zip(first, second, strict=True):
            assert_same(*pair)
    elif isinstance(first, dict):
        assert_same(tuple(first.items()), tuple(second.items()))
    else:
        np.testing.assert_array_equal(first, second)


def settings(record):
    return record["settings" if record["version"] == 1 else "experiment"]


def repacked(content, edit):
    """The file with `edit` applied to its JSON."""
    source, packed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    record = json.loads(source.read("run.json"))
    edit(record)
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("run.json", json.dumps(record))
        archive.writestr("numbers.bin", source.read("numbers.bin"))
    return packed.getvalue()


@pytest.fixture(scope="module")
def first(samples):
    return (samples / "runs" / "version-1.scatter").read_bytes()


@pytest.fixture(scope="module", params=["version 1", "today's"])
def sample(request, first):
    return first if request.param == "version 1" else run_bytes(run_from_bytes(first, "run"))


def test_a_saved_run_opens_as_it_was(run, tmp_path):
    run.save(tmp_path / "kite.scatter")
    opened = se.Run.load(tmp_path / "kite.scatter")
    assert_same(run, opened)
    assert opened.result.verdict == run.result.verdict
    assert run_bytes(opened) == run_bytes(run)


def test_a_scene_is_kept_with_its_materials(scene_run):
    opened = run_from_bytes(run_bytes(scene_run), "run")
    assert_same(scene_run, opened)
    assert [len(each) for each in opened.result.uncertainties] == [
        len(each) for each in scene_run.result.scene.curves
    ]


@pytest.mark.parametrize(
    "material",
    [
        se.Impedance([1, 2, 0.5], unknown=True, bandlimit=2),
        se.Penetrable(1.5 + 0.1j, density="TE", unknown=("index", "absorption")),
    ],
)
def test_every_material_is_kept(run, material):
    step = replace(run.steps[0], boundary=material)
    assert (
        run_from_bytes(run_bytes(replace(run, steps=[step])), "run").steps[0].boundary == material
    )


def test_the_kept_sample_of_version_2_still_opens(samples):
    run = se.Run.load(samples / "runs" / "version-2.scatter")
    assert [each.material.name for each in run.truth] == ["soft", "penetrable"]
    assert run.experiment.shape.materials == run.truth.materials
    assert run.result.verdict.fits and se.shape_error(run.truth, run.result.scene) < 0.1
    assert run.result.scene[1].material.index == pytest.approx(1.5, abs=0.1)
    assert len(run.result.uncertainties) == 2


def test_every_kind_of_record_is_kept():
    ring = se.Positions(5 * np.exp(1j * np.arange(6)))
    data = se.simulate(
        se.shapes.ellipse(),
        wavenumbers=[0.5, 1],
        directions=ring,
        receivers=ring,
        aperture=se.Aperture(receiver_width=4, backscatter=True),
        phaseless=True,
    )
    start, step = islice(se.steps(data, boundary="impedance"), 2)
    trial = Trial(se.Curve([1, -1j, 1j, -1]), "it crosses itself")
    for stop in Stop:
        run = se.Run(
            data=se.Measurements(data, notes=["Lengths are in metres."]),
            steps=(start, replace(step, rejected=(trial,), stopped=stop, noise=np.nan)),
            experiment=se.Experiment(start=se.shapes.kite(), bandlimit=5),
            earlier=(Leg(se.Experiment(rho=0.5), 0),),
            name="mesures d'été.txt",
        )
        assert_same(run, run_from_bytes(run_bytes(run), "run"))


def test_the_kept_sample_of_version_1_still_opens(sample):
    run = run_from_bytes(sample, "sample")
    assert run.experiment == se.Experiment(shape="kite", k_last=1, receivers=16, directions=2)
    assert run.earlier == (Leg(run.experiment.changed(rho=0.5), 1),)
    assert run.simulated and not run.hidden
    assert [step.index for step in run.steps] == list(range(len(run.steps)))
    assert se.shape_error(se.shapes.kite(), run.truth) < 1e-12
    # The stored residuals are those of the stored fields.
    start = run.steps[0]
    misfit = run.data[start.frequency].misfit(start.predicted)
    assert np.linalg.norm(misfit) == pytest.approx(start.residual, rel=1e-4)
    assert len(run.result.uncertainty) == len(run.result.curve)


def test_an_opened_run_goes_on(run):
    opened = run_from_bytes(run_bytes(replace(run, steps=run.steps[:2])), "run")
    assert opened.result is None
    later = list(se.steps(opened.data, start=opened.steps[-1]))
    assert later[0].index == 2 and later[-1].verdict is not None


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda r: r.update(version=99), "version 99.*update Scatter Explorer"),
        (lambda r: r.update(format="other"), "another kind"),
        (lambda r: r.pop("steps"), "steps is missing"),
        (lambda r: r["steps"].pop(1), "one after another"),
        (lambda r: r["steps"][0].update(frequency=2), "not made from these data"),
        (lambda r: r["steps"][0].update(frequency=-1), "out of its range"),
        (lambda r: r["steps"][0].update(stage=3), "stage cannot be 3"),
        (lambda r: r["steps"][1].update(singular_values=r["truth"]), "wrong kind"),
        (lambda r: r["steps"][-1].update(uncertainty=None), "uncertainty"),
        (lambda r: r["steps"][0]["curve"].update(offset=10**9), "more numbers than the file"),
        (lambda r: r["steps"][0]["curve"].update(shape=[10**6, 10**6]), "more numbers"),
        (lambda r: r["steps"][0]["curve"].update(type="object"), "Unknown type"),
        (lambda r: settings(r).update(noise=-1), "noise must be at least 0"),
        (lambda r: settings(r).update(colour="red"), "Unknown field of experiment 'colour'"),
    ],
)
def test_a_damaged_record_is_refused_with_its_cause(sample, edit, cause):
    with pytest.raises(se.InputError, match=f"'mine.scatter'.*{cause}"):
        run_from_bytes(repacked(sample, edit), "mine.scatter")


def test_any_wrong_value_gives_a_run_or_a_sentence(sample):
    rng, refused = random.Random(0), 0

    def spoil(part):
        key = rng.choice(list(part) if isinstance(part, dict) else range(len(part)))
        if isinstance(part[key], dict | list) and part[key] and rng.random() < 0.9:
            spoil(part[key])
        else:
            part[key] = rng.choice([None, -1, 0, 3, 1e308, 10**400, "x", [], {}, [[]], True])

    for _ in range(250):
        try:
            run_bytes(run_from_bytes(repacked(sample, spoil), "run"))
        except se.InputError:
            refused += 1
    assert refused > 150


def test_a_file_cut_short_or_changed_never_opens_as_another_run(first):
    sample = run_bytes(run_from_bytes(first, "run"))
    rng = random.Random(0)
    for length in range(0, len(sample), len(sample) // 20):
        with pytest.raises(se.InputError, match="damaged or cut short"):
            run_from_bytes(sample[:length], "run")
    headers = [*range(40), *range(len(sample) - 140, len(sample))]
    for place in headers + rng.sample(range(len(sample)), 40):
        changed = bytearray(sample)
        changed[place] ^= 1 << rng.randrange(8)
        try:
            assert run_bytes(run_from_bytes(bytes(changed), "run")) == sample
        except se.InputError as error:
            assert "'run'" in str(error)


def test_other_files_are_refused(tmp_path, samples):
    np.savez(tmp_path / "other.npz", curve=np.ones(3))
    for path in (tmp_path / "other.npz", samples / "measurements/star.csv"):
        with pytest.raises(se.InputError, match="is not a run file"):
            se.Run.load(path)
    for path in (tmp_path / "absent.scatter", tmp_path):
        with pytest.raises(se.InputError, match="cannot be read"):
            se.Run.load(path)


def test_the_limit_on_size_holds_both_ways(run, sample, monkeypatch):
    monkeypatch.setattr(run_file, "LARGEST", 1000)
    with pytest.raises(se.InputError, match="past the limit"):
        run_from_bytes(sample, "run")
    with pytest.raises(se.InputError, match="more than a run file can hold"):
        run_bytes(run)
