"""Files that earlier versions wrote stay readable. The samples are never made again."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray

import scatter_explorer as se
from scatter_explorer.studies.journal import Journal, saved_runs
from scatter_explorer.studies.results import Results
from scatter_explorer.studies.specification import Specification
from scatter_explorer.studies.storage import finished_result, result_bytes

SAMPLES = Path(__file__).parent / "samples"
JOURNAL = SAMPLES / "journal-1.partial"


@pytest.fixture(scope="module")
def sample():
    return xarray.load_dataset(SAMPLES / "result-1.nc")


def test_journal_1_gives_result_1(sample):
    results = Results(Specification.of(json.loads(sample.specification)))
    for runs, outcome in saved_runs(JOURNAL, sample.fingerprint):
        for run in runs:
            results.add(run, outcome)
    assert results.done.all()
    xarray.testing.assert_equal(results.dataset()[list(sample)], sample)
    assert result_bytes(results.dataset(), ".csv").decode() == (SAMPLES / "table-1.csv").read_text()


def test_only_this_studys_result_counts_as_finished(sample, tmp_path):
    assert finished_result(SAMPLES / "result-1.nc", sample.fingerprint).identical(sample)
    assert finished_result(SAMPLES / "result-1.nc", "another") is None
    (tmp_path / "result.nc").write_bytes((SAMPLES / "result-1.nc").read_bytes()[:999])
    assert finished_result(tmp_path / "result.nc", sample.fingerprint) is None


def test_a_renamed_journal_is_still_not_mixed_in():
    assert not list(saved_runs(JOURNAL, "another"))


@pytest.mark.parametrize("seed", range(8))
def test_damage_to_a_journal_costs_only_the_damaged_lines(sample, tmp_path, seed):
    stamp, content = sample.fingerprint, bytearray(JOURNAL.read_bytes())
    whole = list(saved_runs(JOURNAL, stamp))
    random, first = np.random.default_rng(seed), content.index(b"\n")
    content[random.integers(first)] = 0
    (path := tmp_path / "damaged").write_bytes(content[: -random.integers(2, 200)])
    journal = Journal(path, stamp)
    journal.add(*whole[0])
    journal.close()
    kept = [runs for runs, _ in saved_runs(path, stamp)]
    assert kept == [runs for runs, _ in [*whole[1:-1], whole[0]]]


def test_the_manual_names_every_setting_and_variable(sample):
    manual = (Path(__file__).parents[2] / "docs" / "studies.md").read_text(encoding="utf-8")
    names = [*se.Experiment.__dataclass_fields__, *sample]
    assert [name for name in names if f"`{name}`" not in manual] == []
