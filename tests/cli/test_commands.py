"""`simulate` and `reconstruct`, as a user runs them."""

import io
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from saved import listed, picture, table

import scatter_explorer as se
from scatter_explorer.cli import main, reconstruct
from scatter_explorer.experiments.experiment import SETTINGS

SMALL = se.Experiment(shape="ellipse", k_last=2)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    se.write_data(SMALL.simulate(), "data.csv")
    return tmp_path


@pytest.fixture
def run(capsys):
    """Run a command, check its status, and return its standard error."""

    def run(command, status=0):
        found = main(shlex.split(command))
        out, err = capsys.readouterr()
        assert (found, out) == (status, ""), err
        return err

    return run


@pytest.fixture
def asked(monkeypatch):
    """The data and the options with which the inversion was called."""
    calls = []

    def steps(data, **options):
        calls.append((data, options))
        return se.steps(SMALL.simulate())

    monkeypatch.setattr(reconstruct, "steps", steps)
    return calls


def test_a_whole_process_recovers_the_star_and_loads_nothing_it_does_not_need(samples):
    script = (
        "import sys; from scatter_explorer.cli import main; status = main();"
        "heavy = 'matplotlib ipywidgets dask pandas h5py openpyxl PIL xarray'.split();"
        "heavy += ['scipy.' + each for each in 'linalg ndimage sparse spatial special'.split()];"
        "print(*(name for name in heavy if name in sys.modules), end=''); sys.exit(status)"
    )
    arguments = ["reconstruct", samples / "measurements" / "star.csv", "-o", "found.csv"]
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert "100%" in done.stderr and "fits the data" in done.stderr
    assert Path("found.csv").read_text().startswith("x,y\n")
    found = se.Curve(np.loadtxt("found.csv", delimiter=",", skiprows=1))
    assert se.shape_error(se.shapes.star(), found) < 0.01


def test_the_overview_does_not_load_the_solver():
    command = [sys.executable, "-X", "importtime", "-m", "scatter_explorer", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "reconstruct" in done.stdout
    assert "numba" not in done.stderr


def test_every_setting_has_an_option(capsys):
    for command in ("simulate", "reconstruct"):
        with pytest.raises(SystemExit, match="0"):
            main([command, "--help"])
    text = capsys.readouterr().out
    by_other_means = {"shape", "k_first", "k_last", "k_step", "assumed"}
    assert {
        name for name in SETTINGS if f"--{name.replace('_', '-')} " not in text
    } == by_other_means


@pytest.mark.parametrize(
    ("options", "experiment"),
    [
        ("star", se.Experiment()),
        ("--preset star-1 --seed 3", se.preset("star-1").changed(seed=3)),
        ("ellipse --k 0.5:2:0.5 --noise 2% --phaseless", SMALL.changed(noise=0.02, phaseless=True)),
        ("ellipse --k 0.5,1:2:0.5 --boundary hard", SMALL.changed(boundary="hard")),
        ("ellipse --like data.csv --impedance 2", SMALL.changed(boundary="impedance", impedance=2)),
        (
            "ellipse --like data.csv --solver hodlr --points 200",
            SMALL.changed(solver="hodlr", points=200),
        ),
        (
            "ellipse --k 0.5:2:0.5 --receiver-arc 120 --backscatter --incident-arc 90 "
            "--incident-centre -30 --directions 3 --receivers 24",
            SMALL.changed(
                receiver_arc=120,
                backscatter=True,
                incident_arc=90,
                incident_centre=-30,
                directions=3,
                receivers=24,
            ),
        ),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_simulate_gives_what_python_gives(run, options, experiment):
    run(f"simulate {options} -o out.csv")
    np.testing.assert_allclose(
        listed(se.read_data("out.csv")), listed(experiment.simulate()), atol=1e-9
    )


def test_an_outline_file_reproduces_the_reference_far_field(run, samples):
    reference = samples / "reference" / "kite-soft.csv"
    np.savetxt("kite.txt", np.c_[se.shapes.kite().x, se.shapes.kite().y][::-1])
    run(f"simulate kite.txt --like {shlex.quote(str(reference))} --noise 0 -o out.npz")
    np.testing.assert_allclose(
        listed(se.read_data("out.npz")), listed(se.read_data(reference)), atol=1e-9
    )


def test_a_large_outline_is_judged_at_its_own_wavenumbers(run):
    se.write_outline(se.shapes.disc(radius=5000), "large.csv")
    run("simulate large.csv --k 0.0002 -o out.csv")


def test_like_keeps_the_lack_of_phase_and_notes_are_shown(run):
    Path("like.csv").write_text(
        "k,incident_angle,receiver_angle,abs\n1,0,0,1\n1,0,90,1\n1,0,180,\n"
    )
    Path("logo.png").write_bytes(picture(se.shapes.ellipse()))
    said = run("simulate logo.png --like like.csv --degrees --size 2 -q -o out.csv")
    assert "smoothed" in said and "1 empty or NaN value" in said and "100%" not in said
    (at,) = se.read_data("out.csv")
    assert at.phaseless and at.receivers.angles == pytest.approx([0, np.pi / 2])


def test_reconstruct_gives_what_python_gives_and_draws_it(run):
    said = run("reconstruct data.csv -o found.csv --plot found.png --truth ellipse -v")
    result = se.reconstruct(se.read_data("data.csv"))
    assert se.shape_error(result.curve, se.read_outline("found.csv")) < 1e-3
    assert str(result.verdict) in said and "shape error is 0.0" in said and "Step 1:" in said
    assert Path("found.png").read_bytes().startswith(b"\x89PNG")


def test_options_reach_the_inversion(run, asked):
    se.write_outline(se.shapes.kite(), "start.csv")
    run(
        "reconstruct data.csv -o found.csv --preset star-4 --bandlimit 5 --shrink 0.25 --noise 0.1 "
        "--start start.csv --impedance 2 --solver dense --points 128 --k 1:1.5 --phaseless "
        "--receiver-arc 90 --backscatter --conjugate"
    )
    ((data, options),) = asked
    assert se.shape_error(se.shapes.kite(), options["start"]) < 1e-3
    expected = {"method": "plain", "bandlimit": 5, "noise": 0.1, "solver": "dense", "points": 128}
    assert options.items() >= expected.items()
    assert options["damping"] == se.Damping(rho=0.1, shrink=0.25, falls_above=5)
    assert options["boundary"] == se.Impedance(2)
    assert [(at.wavenumber, at.phaseless, at.measured.sum()) for at in data] == [
        (1, True, 32),
        (1.5, True, 32),
    ]


def test_a_preset_without_data_simulates_its_own(run, asked):
    assert "shape error" in run("reconstruct --preset star-1 -o found.csv")
    np.testing.assert_array_equal(listed(asked[0][0]), listed(se.preset("star-1").simulate()))


def test_an_unknown_impedance_is_reported(run):
    run("simulate ellipse --like data.csv --impedance 2 --noise 0.01 -o absorbing.csv")
    said = run("reconstruct absorbing.csv --boundary impedance -o found.csv")
    assert float(said.split("λ = ")[-1].split(".\n")[0]) == pytest.approx(2, rel=0.2)


def test_a_misfit_is_written_and_fails_only_a_strict_run(run):
    command = "reconstruct data.csv -o found.csv --method plain --bandlimit 0 --max-steps 2"
    assert "does not fit" in run(command)
    Path("found.csv").unlink()
    run(f"{command} --strict", status=3)
    assert Path("found.csv").exists()


def test_pipes(capsysbinary, monkeypatch):
    assert main(["simulate", "ellipse", "--k", "0.5:2:0.5", "-o", "-"]) == 0
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(capsysbinary.readouterr().out)))
    assert main(["reconstruct", "-", "-o", "-"]) == 0
    assert se.shape_error(SMALL.curve, se.read_outline(capsysbinary.readouterr().out)) < 0.1


def test_a_terminal_gets_a_moving_bar(run, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    said = run("simulate ellipse --k 1,2 -o out.csv")
    assert "\rSimulating   0%" in said and "| 2/2, " in said


def test_an_interruption_leaves_no_output(run, monkeypatch, folder):
    def interrupted(data, **options):
        yield next(se.steps(data))
        raise KeyboardInterrupt

    monkeypatch.setattr(reconstruct, "steps", interrupted)
    assert run("reconstruct data.csv -o found.csv", status=130) == "Interrupted.\n"
    assert [each.name for each in folder.iterdir()] == ["data.csv"]


BAD = {
    "reconstuct": "did you mean 'reconstruct'",
    "simulate star": "required: -o",
    "simulate -o out.csv": "Name a SHAPE",
    "simulate stra -o out.csv": "did you mean 'star'",
    "simulate absent.csv -o out.csv": "Cannot read absent.csv: no such file",
    "simulate data.csv -o out.csv": "data.csv, row 1: nothing is named x",
    "simulate star -o out.csv --nois 1": "did you mean --noise",
    "simulate star -o out.csv --noise -1e-3": "--noise must be at least 0",
    "simulate star -o out.csv --noise nan": "--noise must be finite",
    "simulate star -o out.csv --seed 1.5": "--seed must be a whole number",
    "simulate star -o out.csv --boundary hrad": "did you mean 'hard'",
    "simulate star -o out.csv --boundary hard --impedance 1": "does not go with",
    "simulate star -o out.csv --k 2.4e9": "not a frequency in Hz",
    "simulate star -o out.csv --k 1e-300": "below the limit",
    "simulate star -o out.csv --k 0:6:0.5": "--k must be above 0",
    "simulate star -o out.csv --k 6:1:1": "FIRST:LAST:STEP",
    "simulate star -o out.csv --k 1:2:1e-320": "number of frequencies",
    "simulate star -o out.csv --k 1:6:1e-9": "past the limit of 2000",
    "simulate star -o out.csv --k 1,1": "given twice",
    "simulate star -o out.csv --points 1e9": "past the limit",
    "simulate star -o out.csv --points 50000 --solver dense": "limit",
    "simulate star -o out.csv --directions 4000 --receivers 4000": "past the limit",
    "simulate star -o out.csv --directions 500 --receivers 500": "rows, past the limit",
    "simulate star -o out.csv --like data.csv --k 1": "--like already sets",
    "simulate star -o out.csv --preset tank": "Unknown preset",
    "simulate star -o data.csv --like data.csv": "it is an input",
    "simulate star -o no/out.csv": "folder does not exist",
    "reconstruct -o out.csv": "Name a file of DATA",
    "reconstruct data.csv -o ./data.csv": "it is an input",
    "reconstruct data.csv -o .": "names a folder",
    "reconstruct data.csv -o out.csv --plot no/a.png": "folder does not exist",
    "reconstruct data.csv -o out.csv --plot a.doc": ".png, .svg or .pdf",
    "reconstruct data.csv -o a.png": "draw a picture with --plot",
    "reconstruct data.csv -o a.png --plot a.png": "same name",
    "reconstruct data.csv -o out.csv --start disk": "did you mean 'disc'",
    "reconstruct data.csv -o out.csv --k 7:9": "holds none of the wavenumbers",
    "reconstruct data.csv -o out.csv --bandlimit 1e6": "past the limit",
    "reconstruct data.csv -o out.csv --degrees --radians": "not allowed with",
    "reconstruct degrees.csv -o out.csv": "--degrees",
    "reconstruct hertz.csv -o out.csv --method plain": "not a frequency in Hz",
}


@pytest.mark.parametrize("command", BAD)
def test_bad_input_gets_status_2_one_sentence_and_no_file(run, folder, command):
    Path("degrees.csv").write_text(table(rows=[[1, 0, 350, 1, 1]]))
    Path("hertz.csv").write_text(table(rows=[[k, 0, 1, 1, 1] for k in (200, 40_000)]))
    before = {each: each.read_bytes() for each in folder.iterdir()}
    said = run(command, status=2)
    assert BAD[command] in said
    assert said.count("\n") == 1 and ". " not in said
    assert {each: each.read_bytes() for each in folder.iterdir()} == before
