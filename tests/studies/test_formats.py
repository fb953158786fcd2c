"""Files that earlier versions wrote stay readable. The samples are never made again."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray

import scatter_explorer as se
from scatter_explorer.studies import api, storage, versions
from scatter_explorer.studies.journal import Journal, saved_runs
from scatter_explorer.studies.measures import MEASURES
from scatter_explorer.studies.work import Outcome

SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture(scope="module")
def released():
    return xarray.load_dataset(SAMPLES / "result-1.nc")


@pytest.fixture
def output(tmp_path):
    """A finished study of the first release."""
    return Path(shutil.copy(SAMPLES / "result-1.nc", tmp_path / "result.nc"))


def test_a_finished_study_of_another_release_opens_whole(released, output, monkeypatch, capsys):
    monkeypatch.setattr(api, "sweep", lambda *_, **__: pytest.fail("it was run again"))
    xarray.testing.assert_identical(se.study(SAMPLES / "study-1.toml", output=output), released)
    assert "made by another version" in capsys.readouterr().err
    assert output.read_bytes() == (SAMPLES / "result-1.nc").read_bytes()


def test_table_1_is_written_and_read_as_it_was(released):
    assert storage.result_bytes(released, ".csv").decode() == (SAMPLES / "table-1.csv").read_text()
    table = storage.as_result(SAMPLES / "table-1.csv")
    xarray.testing.assert_allclose(table.shape_error, released.shape_error)
    assert list(table) == list(MEASURES)[:8]


def test_version_2_opens_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(api, "sweep", lambda *_, **__: pytest.fail("it was run again"))
    output = shutil.copy(SAMPLES / "result-2.nc", tmp_path)
    result = se.study(SAMPLES / "study-2.toml", output=output)
    assert storage.outlines(result).sizes == {"gap": 2, "seed": 2, "body": 2, "vertex": 512}
    assert storage.result_bytes(result, ".csv").decode() == (SAMPLES / "table-2.csv").read_text()
    assert (se.scatter_and_bound(result).runs == 2).all()
    sampled = storage.as_result(SAMPLES / "sampled-2.csv")
    assert list(sampled)[:15] == list(MEASURES)[:15]
    assert set(se.sobol_indices(sampled).setting.values) == {"noise", "directions"}
    assert len(api._specification(SAMPLES / "sampled-2.toml", None, None, {})) == 16


def test_nothing_of_another_release_is_deleted(study, released, output, capsys):
    journal = output.with_name(f"result.nc.{released.fingerprint}.partial")
    shutil.copy(SAMPLES / "journal-1.partial", journal)
    for seeds in (1, 2):
        study(SAMPLES / "study-1.toml", noise=0.1, seeds=seeds, output=output)
    said = capsys.readouterr().err
    assert "result.earlier-1.nc" in said and journal.name in said and "Resuming" not in said
    kept = {path.name: path.read_bytes() for path in output.parent.iterdir() if path != output}
    assert kept == {
        "result.earlier-1.nc": (SAMPLES / "result-1.nc").read_bytes(),
        journal.name: (SAMPLES / "journal-1.partial").read_bytes(),
    }


def test_other_files_are_not_taken_for_results(released, output):
    with pytest.raises(se.InputError, match="newer version"):
        se.plot_study(released.assign_attrs(format=99))
    output.write_bytes(output.read_bytes()[:999])
    assert storage.stored_result(output) is None
    for other in (
        output,
        SAMPLES / "study-1.toml",
        SAMPLES.parents[1] / "samples/reference/kite-soft.csv",
        3,
    ):
        with pytest.raises(se.InputError, match="not the result of a study"):
            se.plot_study(other)


@pytest.mark.parametrize("seed", range(8))
def test_damage_to_a_journal_costs_only_the_damaged_lines(tmp_path, seed):
    def write(*runs):
        journal = Journal(path, "ours")
        for run in runs:
            journal.add((run,), Outcome.failure("made to fail"))
        journal.close()

    path, random = tmp_path / "journal", np.random.default_rng(seed)
    write(0, 1, 2)
    assert not list(saved_runs(path, "another"))
    content = bytearray(path.read_bytes())
    content[random.integers(content.index(b"\n"))] = 0
    path.write_bytes(content[: -random.integers(2, 200)])
    write(0)
    assert [runs for runs, _ in saved_runs(path, "ours")] == [[1], [0]]


def test_the_fingerprint_covers_all_that_a_worker_loads():
    code = "import sys, json, scatter_explorer.studies.work as w; w.warm_up_inversion(); "
    code += "print(json.dumps([m.__file__ for n, m in sys.modules.items() if 'scatter_e' in n]))"
    loaded = json.loads(subprocess.run([sys.executable, "-c", code], stdout=-1, check=True).stdout)
    assert len(loaded) > 30 and set(map(Path, loaded)) <= set(versions.numerical_files())


def test_the_fingerprint_follows_numerical_code_wherever_it_lies(tmp_path):
    def changes(name):
        before = versions.source_digest.__wrapped__(tmp_path)
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(name)
        return versions.source_digest.__wrapped__(tmp_path) != before

    assert all(map(changes, ["loose.py", "new/deep/er.py", "geometry/table.csv"]))
    assert not any(map(changes, ["widgets/a.py", "new/__pycache__/a.pyc", "new/.a.swp", "a.py~"]))


def test_the_manual_names_every_setting_and_measure():
    manual = (Path(__file__).parents[2] / "docs" / "studies.md").read_text(encoding="utf-8")
    names = [*se.Experiment.__dataclass_fields__, *MEASURES]
    assert [name for name in names if f"`{name}`" not in manual] == []
