import shlex

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.cli import main

GLASS, HARD = se.Penetrable(1.7, density=1.3), se.Impedance(0)


@pytest.mark.parametrize(
    ("name", "command", "materials"),
    [
        ("kite", "kite --boundary penetrable --index 1.7 --density 1.3", [GLASS]),
        ("pair", "own.csv --index 1.7 --density 1.3", [GLASS, GLASS]),
        ("mixed", "mixed --absorption 0.1", ["soft", se.Penetrable(1.5 + 0.1j)]),
        ("core", "own.csv --boundary hard --index 1.7 --density 1.3", [GLASS, HARD]),
    ],
)
def test_the_options_give_each_body_its_material(tmp_path, monkeypatch, name, command, materials):
    monkeypatch.chdir(tmp_path)
    shape = se.Experiment(shape=name).scene
    se.write_outline(shape, "own.csv")
    assert main(shlex.split(f"simulate {command} --k 2 --noise 0 -o data.npz")) == 0
    scene = se.Scene(map(se.Body, shape.curves, materials))
    expected = se.simulate(scene, wavenumbers=[2], noise=0)[0].values
    assert np.allclose(se.read_data("data.npz")[0].values, expected, atol=1e-9)


def test_an_index_without_glass_is_refused(tmp_path, capsys):
    assert main(["simulate", "kite", "--boundary", "hard", "--index", "2", "-o", "-"]) == 2
    assert "--index does not go with --boundary hard" in capsys.readouterr().err
