"""`reconstruct --report`, and what is printed of bodies and materials."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.cli import main, reconstruct

GLASS = se.Penetrable(1.4, unknown=True)
DISCS = [se.shapes.disc(radius=0.6, centre=2), se.shapes.disc(radius=1, centre=-1 + 1j)]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(data, options="", status=0):
        se.write_data(data, "data.csv")
        command = f"reconstruct data.csv -o found.csv --report report.json {options}"
        assert main(shlex.split(command)) == status
        written = Path("report.json")
        return written.exists() and json.loads(written.read_bytes()), capsys.readouterr().err

    return run


def simulated(shape, **more):
    return se.simulate(shape, wavenumbers=[0.5, 1, 1.5, 2], noise=0.02, **more)


def test_each_body_is_reported_with_its_material(run, monkeypatch):
    scene = se.Scene([DISCS[0], se.Body(DISCS[1], GLASS)])
    monkeypatch.setattr(reconstruct, "steps", lambda data, **_: se.steps(data, start=scene))
    report, said = run(simulated(scene))
    glass, soft = report["bodies"]
    assert (report["version"], report["fits"], report["outcome"]) == (1, True, "fits")
    assert report["verdict"] in said and report["residual"] == pytest.approx(0.02, rel=0.1)
    assert (glass["boundary"], soft["boundary"]) == ("penetrable", "soft")
    assert (glass["area"], soft["area"]) == pytest.approx((np.pi, 0.36 * np.pi), rel=0.05)
    assert glass["centroid"] == pytest.approx([-1, 1], abs=0.02)
    assert abs(glass["index"] - 1.4) < 4 * glass["index_uncertainty"] < 0.2
    assert (glass["density"], glass["density_uncertainty"]) == (1, None) and "index" not in soft
    assert "Found 2 bodies" in said and "penetrable, index 1.4" in said and "(index ± " in said
    assert len(se.read_scene("found.csv")) == 2


@pytest.mark.parametrize(("option", "known"), [("--index 1.4", True), ("", False)])
def test_a_stated_material_is_held(run, option, known):
    data = simulated(DISCS[1], boundary=se.Penetrable(1.4, density=2))
    report, _ = run(data, f"--density 2 {option}")
    (body,) = report["bodies"]
    assert report["fits"] and body["density"] == 2
    assert body["index"] == pytest.approx(1.4, abs=0 if known else 0.05)
    assert (body["index_uncertainty"] is None) == known


def test_a_failed_run_claims_no_uncertainty(run):
    report, _ = run(simulated(se.shapes.kite()), "--method plain --bandlimit 0 --truth kite")
    assert (report["fits"], report["outcome"]) == (False, "failed")
    assert report["bodies"][0]["outline_uncertainty"] is None and report["shape_error"] > 0.1


@pytest.mark.parametrize("options", ["--report data.csv", "--report found.csv", "-o - --report -"])
def test_the_report_replaces_nothing(run, options):
    assert not run(simulated(DISCS[1]), options, status=2)[0]
    assert not Path("found.csv").exists() and se.read_data("data.csv")
