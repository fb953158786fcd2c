"""A study's replay. tests/browser/test_replay.py moves its sliders."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray

import scatter_explorer as se
from scatter_explorer.studies.replay import replay_bytes

STORED = Path(__file__).parent / "samples" / "result-1.nc"


def test_a_result_of_version_1_has_a_slider_for_each_setting():
    result = xarray.load_dataset(STORED)
    content = replay_bytes(result)
    assert content.count(b'<input type="range"') == result.verdict.ndim - 1 > 0


def test_runs_that_ended_in_an_error_are_counted():
    result = xarray.load_dataset(STORED)
    for name in ("shape_error", "outline_x", "outline_y"):
        result[name][:] = np.nan
    result["verdict"] = result.verdict.astype(object).where(False, "failed")
    result["reason"] = result.reason.astype(object).where(False, "<b>No memory</b>")
    content = replay_bytes(result)
    assert b"ended in an error. &lt;b&gt;No memory" in content and b"<b>No" not in content


def test_an_outlines_name_stays_text():
    result = xarray.load_dataset(STORED)
    table = json.loads(result.specification)
    name = next(iter(table["vary"]))
    values = table["vary"].pop(name)
    points = [[1, 0], [0, 1], [-1, 0], [0, -1]]
    starts = [{"name": f"<i{each}>", "points": points} for each in range(len(values))]
    table.pop("start", None)
    table |= {name: values[0], "vary": {"start": starts, **table["vary"]}}
    content = replay_bytes(result.assign_attrs(specification=json.dumps(table)))
    assert b"&lt;i0&gt;" in content and b"<i0" not in content


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        ({"vary": {"noise": {"min": 0, "max": 0.1}}}, "need lists"),
        ({"seeds": 1001}, "1,001 runs, past a replay's limit"),
    ],
)
def test_a_study_that_has_no_replay_is_refused_before_it_runs(study, cause, tmp_path):
    with pytest.raises(se.InputError, match=cause):
        se.study(**study, replay=tmp_path / "study.html", output=tmp_path / "result.nc")
    assert not list(tmp_path.iterdir())
