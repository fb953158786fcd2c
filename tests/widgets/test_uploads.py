"""Users' own files, which have no true shape."""

import io

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer._support import limits
from scatter_explorer.data.files import data_bytes, outline_bytes
from scatter_explorer.widgets.toolkit.upload import Upload


@pytest.fixture(scope="module")
def kite():
    return se.simulate(se.shapes.kite(), wavenumbers=[0.5, 1, 1.5])


def in_degrees(data):
    rows = (
        f"{at.wavenumber},{a},{b},{at.values[i, j].real},{at.values[i, j].imag}"
        for at in data
        for i, a in enumerate(np.degrees(at.sources.angles))
        for j, b in enumerate(np.degrees(at.receivers.angles))
    )
    return "\n".join(["k,incident_angle,receiver_angle,re,im", *rows, ""]).encode()


def test_every_view_works_on_uploaded_data(explore, kite):
    user = explore(show="files", method="plain")
    user.upload("Upload data", "<i>$kite$.csv", data_bytes(kite))
    assert user.text("source") == "<i>$kite$.csv" and "<i>" not in user.part("message").value
    assert "se-hidden" in user.control("Noise")._dom_classes
    for view in ("Play", "Waves", "Bandlimit", "Update", "First guess", "Fit", "Pin", "Draw"):
        user.click(view)
        assert user.text("message") == ""
    assert user.run.truth is None and not user.run.simulated
    assert len(user.path("truth")) == len(user.path("good", "convergence")) == 0
    assert se.shape_error(se.reconstruct(kite).curve, user.run.steps[-1].curve) < 1e-3
    user.click("Simulate")
    assert user.shows(se.shapes.star(), "truth")
    assert "se-hidden" not in user.control("Noise")._dom_classes


def test_point_stations_that_change_with_frequency(explore):
    def frequency(k, sources, receivers):
        rings = [
            se.Positions(8e-3 * np.exp(2j * np.pi * np.arange(n) / n)) for n in (sources, receivers)
        ]
        disc = se.shapes.disc(radius=1e-3, centre=1e-3)
        return se.simulate(disc, wavenumbers=[k], directions=rings[0], receivers=rings[1])[0]

    user = explore(
        data=se.Measurements([frequency(1e3, 4, 24), frequency(2e3, 2, 16)]), show="waves"
    )
    user.control("Wave").label = "from 180°"
    user.click("Play")
    assert user.state[0] == "finished" and user.text("message") == ""
    assert user.control("Wave").label == "from 180°" and len(user.path("found", "far-field")) == 16
    # A line source's wave is drawn as strong at the obstacle as a plane wave's.
    user.click("Incident")
    pairs = np.frombuffer(user.part("backdrop").picture["values"], np.int8)
    assert np.median(abs(pairs.astype(float).view(complex))) == pytest.approx(127 / 1.8, rel=0.05)


def test_the_boundary_of_loaded_data_can_be_changed(explore, kite):
    user = explore(data=kite, show="boundary")
    user.set("Boundary", "Sound-hard")
    assert user.run.data is kite and user.run.steps[0].boundary == se.Impedance(0)


@pytest.mark.parametrize(
    ("label", "content"),
    [
        ("Upload data", b""),
        ("Upload data", b"k,incident_angle,receiver_angle,re,im\n-1,0,0,1,1\n"),
        ("Upload data", bytes(range(256))),
        ("Upload an obstacle", b"x,y\n0,0\n1,1\n1,0\n0,1\n"),
        ("Upload an obstacle", outline_bytes(se.shapes.disc(radius=1e6))),
        ("Upload a start", outline_bytes(se.shapes.disc(radius=1e6))),
    ],
    ids=["empty", "negative", "binary", "crossing", "huge", "huge start"],
)
def test_a_bad_upload_leaves_the_run_intact(explore, label, content):
    user = explore(show="files")
    user.click("Step")
    before = user.run
    user.upload(label, "bad.csv", content)
    assert "se-error" in user.part("message")._dom_classes
    assert "went wrong" not in user.text("message")
    assert user.run.steps == before.steps and user.run.experiment == before.experiment
    user.click("Step")
    assert user.state == ("paused", 2)


def test_the_readers_options(explore, kite):
    user = explore(show="files")
    user.upload("Upload data", "kite.csv", in_degrees(kite))
    assert "Angles" in user.text("message") and user.run.simulated
    user.set("Angles", "degrees")
    user.set("Time goes as exp(+iωt)", True)
    user.click("Read again")
    assert user.run.data[0].values.sum() == pytest.approx(kite[0].values.sum().conjugate())
    user.set("Size", "wide")
    user.upload("Upload an obstacle", "square.csv", b"x,y\n0,0\n90,0\n90,90\n0,90\n")
    assert "Size must be a number" in user.text("message")
    user.set("Size", "2")
    user.click("Read again")
    assert user.run.truth.area == pytest.approx(4, rel=0.05) and "smooth" in user.text("message")


def test_an_uploaded_start(explore, kite):
    user = explore(data=kite, show="files")
    user.upload("Upload a start", "ellipse.csv", outline_bytes(se.shapes.ellipse()))
    assert user.run.data is kite
    assert se.shape_error(se.shapes.ellipse(), user.run.steps[0].curve) < 1e-2


def test_a_file_arrives_whole_or_not_at_all():
    received, refused = [], []
    upload = Upload("", "", receive=lambda *file: received.append(file), refuse=refused.append)

    def send(size, offset, piece):
        message = {"upload": "1", "name": "a", "size": size, "offset": offset}
        upload._handle_custom_msg(message, [memoryview(piece)])

    send(6, 0, b"abc")
    send(6, 3, b"def")
    send(6, 3, b"def")
    send(limits.FILE_BYTES + 1, 0, b"abc")
    assert received == [("a", b"abcdef")]
    assert "whole" in refused[0] and "limit" in refused[1]


def test_columns_that_cannot_be_guessed_are_asked_for(explore, kite):
    content = in_degrees(kite).replace(b"incident_angle,receiver_angle", b"foo (deg),bar (deg)")
    user = explore(show="files")
    user.upload("Upload data", "kite.csv", content)
    assert "fill in Columns" in user.text("message") and "?" in user.control("Columns").value
    lines = user.control("Columns").value.splitlines()
    assert "incident_angle=?" in lines and "receiver_angle=?" in lines
    user.set("Columns", "\n".join(lines).replace("?", "2,", 1).replace("?", "3") + "\n")
    user.click("Read again")
    assert user.run.data[0].values.sum() == pytest.approx(kite[0].values.sum())
    user.upload("Upload data", "clean.csv", data_bytes(kite))
    assert user.control("Columns").value == "" and user.run.name == "clean.csv"


def test_the_axes_of_a_square_array_can_be_stated(explore):
    angles = np.arange(8) * np.pi / 4
    data = se.simulate(se.shapes.kite(), wavenumbers=[1, 2], directions=angles, receivers=angles)
    file, values = io.BytesIO(), np.array([at.values.T for at in data])
    np.savez(file, k=[1, 2], incident_angle=angles, receiver_angle=angles, u=values)
    user = explore(show="files")
    user.upload("Upload data", "square.npz", file.getvalue())
    assert "under Axes" in user.text("message")
    user.set("Axes", "k,receivers,sources")
    user.click("Read again")
    assert np.allclose(user.run.data[1].values, data[1].values)


def test_an_uploaded_scene(explore):
    scene, user = se.Experiment(shape="trio").scene, explore(show="files", k_last=1)
    user.upload("Upload an obstacle", "three.csv", outline_bytes(scene))
    read = user.explorer.experiment.scene
    assert [each.area for each in read.curves] == pytest.approx([c.area for c in scene.curves])
