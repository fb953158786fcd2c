"""What is written is read back, now and by later releases."""

import io
from pathlib import Path

import numpy as np
import pytest
from saved import assert_is_the_table, listed, random_data, read, table

import scatter_explorer as se
from scatter_explorer.data.files import data_bytes, outline_bytes
from scatter_explorer.data.files.writing import FORMATS

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("format", FORMATS)
def test_random_measurements(format):
    for seed in range(30):
        data = random_data(np.random.default_rng(seed))
        back = read(data_bytes(data, format))
        # A workbook keeps sixteen digits.
        np.testing.assert_allclose(listed(back), listed(data), rtol=1e-15 * (format == "xlsx"))
        assert (back[0].phaseless, back.notes) == (data[0].phaseless, ())


@pytest.mark.parametrize("format", FORMATS)
def test_random_outlines(format, tmp_path):
    for seed in range(5):
        random = np.random.default_rng(seed)
        count = random.integers(12, 700)
        t = 2 * np.pi * np.arange(count) / count
        radius = 1 + 0.2 * np.cos(3 * t + random.normal()) + 1e-4 * random.normal(size=count)
        curve = se.Curve(10.0 ** random.integers(-3, 4) * (radius * np.exp(1j * t) + 3))
        se.write_outline(curve, path := tmp_path / f"outline.{format}")
        back = se.read_outline(path)
        assert len(back) >= 512
        np.testing.assert_allclose(back.points[:: len(back) // count], curve.points, rtol=1e-13)


@pytest.mark.parametrize("format", FORMATS)
def test_several_bodies_nested_or_apart(format, tmp_path):
    curves = [se.shapes.disc(radius=0.5, centre=5), se.shapes.star(), se.shapes.disc()]
    se.write_outline(se.Scene(curves), path := tmp_path / f"scene.{format}")
    with pytest.warns(UserWarning, match="holds another"):
        back = se.read_scene(path)
    assert [each.name for each in back.materials] == ["soft", "penetrable", "soft"]
    assert back.parents == (None, None, 1)
    for curve, each in zip(curves, back.curves, strict=True):
        np.testing.assert_allclose(each.points[::2], curve.points, atol=1e-13)


def test_one_body_is_written_as_version_1_and_several_as_version_2():
    star = se.shapes.star()
    assert outline_bytes(se.Scene([star])) == outline_bytes(star)
    two = se.Scene([star, se.shapes.disc()])
    lines = outline_bytes(two).splitlines()
    assert (lines[0], lines[1][-2:], lines[-1][-2:]) == (b"x,y,body", b",1", b",2")
    versions = [
        np.load(io.BytesIO(outline_bytes(each, "npz")))["format_version"] for each in (star, two)
    ]
    assert versions == [1, 2]


@pytest.mark.parametrize("format", ["csv", "npz"])
def test_outlines_of_version_2_stay_readable(format):
    areas = [each.area for each in se.read_scene(STORED / f"outline-2.{format}").curves]
    assert areas == pytest.approx([np.pi, 4 * np.pi])


def test_the_two_csv_formats_are_exactly_as_documented():
    data = read(table())
    assert data_bytes(data).decode() == table()
    assert data_bytes(data.without_phase()).startswith(b"k,incident_angle,receiver_angle,abs\n")
    assert outline_bytes(se.Curve(np.exp(2j * np.pi * np.arange(512) / 512))).startswith(
        b"x,y\n1.0,0.0\n"
    )


def test_radians_past_two_turns_are_not_written_to_look_like_degrees():
    far = se.Frequency(1, se.Directions([20.0]), se.Directions([1.0]), [[1j]])
    (back,) = read(data_bytes(se.Measurements([far])))
    assert back.sources.angles == pytest.approx([20 - 6 * np.pi])


def test_mixed_kinds_are_refused_and_leave_no_file(tmp_path):
    data = read(table())
    with pytest.raises(se.InputError, match="cannot mix"):
        se.write_data(se.Measurements([data[0], data.without_phase()[1]]), tmp_path / "a.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("format", FORMATS)
def test_files_of_version_1_stay_readable(format):
    assert_is_the_table(se.read_data(STORED / f"far-field-1.{format}"))


def test_the_other_tables_of_version_1_stay_readable():
    (at,) = se.read_data(STORED / "positions-moduli-1.csv")
    assert listed([at]).tolist() == [[2, 5, -4j, 0.25], [2, 5, 4j, 0.5]]
    assert se.read_outline(STORED / "outline-1.csv").area == pytest.approx(2 * np.pi)
