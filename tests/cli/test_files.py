"""The command line's options for files, and outlines of several bodies."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from saved import listed, npz, table

import scatter_explorer as se
from scatter_explorer.cli import main

SMALL = "--k 1,2 --directions 4 --receivers 16 --noise 0 -q"
TWO = se.Scene([se.shapes.disc(centre=-1.5), se.shapes.disc(radius=0.7, centre=1.5)])


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        assert main(shlex.split(command)) == status, capsys.readouterr().err
        return capsys.readouterr().err

    return run


def exact(scene, **options):
    data = se.simulate(scene, wavenumbers=[1, 2], directions=4, receivers=16, noise=0, **options)
    return listed(data)


def test_several_bodies_are_simulated_and_written(run):
    se.write_outline(TWO, "two.csv")
    run(f"simulate two.csv -o data.csv {SMALL}")
    np.testing.assert_allclose(listed(se.read_data("data.csv")), exact(TWO), atol=1e-7)
    said = run("reconstruct data.csv --start two.csv --truth two.csv --boundary soft -o out.csv")
    assert se.shape_error(TWO, se.read_scene("out.csv")) < 0.01
    assert "shape error is 0.00" in said


@pytest.mark.parametrize("core", ["hard", "penetrable"])
def test_a_body_that_holds_another_is_penetrable(run, core):
    outer, inner, glass = se.shapes.disc(), se.shapes.disc(radius=0.4), se.Penetrable(1.3)
    se.write_outline(se.Scene([outer, inner]), "in.csv")
    assert "holds another" in run(f"simulate in.csv --boundary {core} --index 1.3 -o a.csv {SMALL}")
    truth = se.Scene([se.Body(outer, glass), se.Body(inner, core if core == "hard" else glass)])
    np.testing.assert_allclose(listed(se.read_data("a.csv")), exact(truth), atol=1e-7)


def test_all_patches(run):
    Path("two.svg").write_text('<svg><circle cx="-1.5" r="1"/><circle cx="1.5" r="0.7"/></svg>')
    assert "--all-patches" in run(f"simulate two.svg -o one.csv {SMALL}")
    run(f"simulate two.svg --all-patches --size 4.7 -o two.csv {SMALL}")
    centred = se.Scene([se.Curve(each.points + 0.15) for each in TWO.curves])
    np.testing.assert_allclose(listed(se.read_data("two.csv")), exact(centred), atol=5e-3)


def test_the_mapping_in_a_refusal_is_an_option_for_data_or_for_an_outline(run):
    Path("like.csv").write_text(table(["k", "incident_angle", "look", "re", "im"]))
    Path("shape.csv").write_text(
        table(list("abc"), [[0, z.real, z.imag] for z in TWO.curve.points.tolist()])
    )
    refusal = run("simulate disc --like like.csv -o out.csv", 2)
    columns = refusal.split("--columns ")[1].split()[0]
    run(f"simulate disc --like like.csv -o out.csv --columns {columns}")
    assert se.read_data("out.csv")[0].receivers.angles.tolist() == [0.125, 2, 4.75]
    run("simulate shape.csv --columns x=b,y=c --like out.csv -o again.csv")


def test_the_order_of_axes(run):
    values = np.full((1, 2, 2), 1j)
    values[0, 0, 1] = np.nan
    Path("a.npz").write_bytes(npz(k=1, incident_angle=[0, 1], receiver_angle=[2, 3], values=values))
    assert "--axes k,receivers,sources" in run("simulate disc --like a.npz -o out.csv")
    run("simulate disc --like a.npz --axes k,receivers,sources -o out.csv")
    assert se.read_data("out.csv")[0].measured.tolist() == [[True, True], [False, True]]
