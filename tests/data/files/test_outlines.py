"""Outlines from points and from pictures, and their smoothing."""

import io

import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw
from saved import mat, npz, picture, table, workbook

import scatter_explorer as se
from scatter_explorer.data.files import outline_with_notes
from scatter_explorer.forward.resolution import points_needed
from scatter_explorer.geometry.shapes import GALLERY
from scatter_explorer.geometry.smoothing import smooth_outline

KITE = se.shapes.kite()
POLYGONS = {
    "square": [0, 1, 1 + 1j, 1j],
    "triangle": [0, 1, 0.5 + 0.8j],
    "sliver": [0, 4 - 0.4j, 4 + 0.4j],
    "letter U": [0, 8, 8 + 5j, 6 + 5j, 6 + 1j, 2 + 1j, 2 + 5j, 5j],
    "low roof": [0, 8, 8 + 1j, 4 + 1.7j, 1j],
    "octagon": np.exp(2j * np.pi * np.arange(8) / 8),
    "gear": np.exp(2j * np.pi * np.arange(24) / 24) * (2 + np.arange(24) % 2),
    "square with many points": np.interp(np.arange(400) / 100, range(5), [0, 1, 1 + 1j, 1j, 0]),
}


def rows(z):
    return [[each.real, each.imag] for each in np.asarray(z, complex).tolist()]


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return outline_with_notes(content, name="shape.csv", **options)


def points_file(z, **options):
    return table(["x", "y"], rows(z), **options)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


SPELLINGS = {
    "clean": points_file(KITE.points),
    "clockwise": points_file(np.roll(KITE.points[::-1], 1)),
    "closed": points_file([*KITE.points, KITE.points[0] + 1e-16]),
    "repeated": points_file(np.repeat(KITE.points, 1 + np.arange(256) % 3)),
    "no header": table([], rows(KITE.points), " "),
    "title": "A kite\n256\n" + table([], rows(KITE.points), "\t"),
    "decimal commas": table([], rows(KITE.points), ";").replace(".", ","),
    "other columns": table(["n", "Y (m)", "X (m)"], [[1, y, x] for x, y in rows(KITE.points)]),
    "workbook": workbook(kite=[["x", "y"], *rows(KITE.points)]),
    "npz": npz(x=KITE.x, y=KITE.y, t=np.ones(3)),
    "npy": npy(np.array(rows(KITE.points))),
    "mat": mat(boundary=np.array([KITE.x, KITE.y])),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_samples_of_a_smooth_curve_are_taken_exactly(name):
    curve, notes = read(SPELLINGS[name])
    np.testing.assert_allclose(curve.points, KITE.points, rtol=0, atol=1e-15)
    assert notes == ()


@pytest.mark.parametrize("name", GALLERY)
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-3, 0), (1e3, 2e4j)])
def test_the_gallery_is_exact_at_any_size_and_place(name, scale, shift):
    points = GALLERY[name]().points * scale + shift
    assert np.array_equal(smooth_outline(points).curve.points, points)


@pytest.mark.parametrize(("form", "unit"), [("{:.4f}", 1e-4), ("{:.6g}", 1e-5), ("{:.8f}", 1e-8)])
def test_rounded_digits_are_neither_smoothed_nor_resolved(form, unit):
    curve, notes = read(points_file(KITE.points, cell=form.format))
    assert notes == ()
    assert abs(curve.points - KITE.points).max() < unit / 2
    assert points_needed(curve, 2, 1e-12) <= 1.2 * points_needed(KITE, 2, 1e-12)


@pytest.mark.parametrize("name", POLYGONS)
def test_corners_are_rounded_and_the_distance_reported_is_true(name):
    corners = np.array(POLYGONS[name], complex)
    smoothed = smooth_outline(corners)
    ring = smoothed.curve.ring(4096)
    distance = shapely.hausdorff_distance(ring, shapely.linearrings(rows(corners)))
    assert smoothed.moved == pytest.approx(distance, rel=0.03)
    assert 0 < smoothed.moved < 0.015 * np.ptp(corners.real)
    assert f"{smoothed.moved:.2g}" in smoothed.note
    assert smoothed.curve.is_simple()
    assert points_needed(smoothed.curve, 1, 1e-6) < 4000


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("jitter", [0.002, 0.015])
def test_jitter_is_levelled(seed, jitter):
    star = se.shapes.star().resampled(512)
    noise = np.random.default_rng(seed).normal(size=1024).view(complex)
    smoothed = smooth_outline(star.points + jitter * noise)
    assert se.shape_error(star, smoothed.curve) < jitter
    assert abs(smoothed.curve.curvature).max() < 3 * abs(star.curvature).max()
    assert jitter < smoothed.moved < 6 * jitter


def test_a_few_uneven_samples_of_a_curve_get_no_facets():
    t = 2 * np.pi * (np.arange(50) + np.random.default_rng(0).uniform(0, 0.5, 50)) / 50
    curve = smooth_outline(1.6 * np.cos(t) + 0.8j * np.sin(t)).curve
    assert se.shape_error(se.shapes.ellipse(), curve) < 5e-4  # The polygon's is 3e-3.
    assert curve.curvature.max() == pytest.approx(1.6 / 0.8**2, rel=0.1)


def test_smoothing_has_no_hidden_unit_and_takes_a_width():
    u = np.array(POLYGONS["letter U"])
    small, large = smooth_outline(u), smooth_outline(1000 * u + 5e4)
    np.testing.assert_allclose(large.curve.points, 1000 * small.curve.points + 5e4, atol=1e-7)
    # A right angle averaged over σ retreats by σ/√π.
    assert smooth_outline(u, width=0.2).moved == pytest.approx(0.2 / np.sqrt(np.pi), rel=0.01)


def test_read_outline_warns_of_smoothing_and_can_resize():
    with pytest.warns(UserWarning, match="smoothed, which moved it by at most 0.0"):
        curve = se.read_outline(points_file(POLYGONS["square"]).encode(), size=3)
    assert (curve.x.min(), curve.y.max()) == pytest.approx((-1.5, 1.5))


T = np.arange(200) * np.pi / 100
FAULTS = {
    "row 2: the outline crosses itself.* row 4": points_file([0, 1 + 1j, 1, 1j]),
    r"row \d+: the outline crosses itself": points_file(
        np.cos(T + 0.01) + 1j * np.sin(2 * T + 0.02)
    ),
    "crosses itself": points_file(np.exp(2j * T) * (2 + np.cos(T))),
    "list the points in order": points_file(
        np.random.default_rng(0).normal(size=4000).view(complex)
    ),
    "at least 3 different points, not 2": points_file([0, 1, 1, 0]),
    "at least 3 different points, not 0": npz(x=np.full(3, np.nan), y=np.full(3, np.nan)),
    "lie on one line": points_file([0, 1 + 1j, 2 + 2j]),
    "row 3: the point lacks one of x and y": "x,y\n0,0\n1,\n1,1\n",
    "row 5: the row is cut off": "x,y\n0,0\n1,0\n1,1\n0.",
    "different units": "x (mm),y (m)\n0,0\n1,0\n1,1\n",
    "no header names these 3 columns": "0,0,0\n1,0,0\n1,1,0\n",
    "x and y must be lists of one length": npz(x=np.ones(3), y=np.ones(4)),
    "the picture is blank": picture(KITE, ink=255),
    "only a few pixels": picture(se.shapes.disc(radius=0.01)),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_faults(cause):
    with pytest.raises(se.InputError, match=rf"^shape\.csv.*{cause}"):
        read(FAULTS[cause])


TILTED = se.Curve(KITE.points * np.exp(0.6j))
PICTURES = {
    "black on white": {},
    "white on black": {"ink": 255, "paper": 0},
    "one bit": {"mode": "1", "paper": 1},
    "sixteen bits": {"mode": "I;16", "ink": 9000, "paper": 60000},
    "transparent": {"mode": "RGBA", "ink": (0, 0, 0, 255), "paper": (0, 0, 0, 0)},
    "equally bright colours": {"mode": "RGB", "ink": (255, 0, 0), "paper": (0, 130, 0)},
    "palette": {"mode": "P", "ink": (0, 0, 90), "paper": (255, 255, 200)},
    "jpeg": {"format": "JPEG", "quality": 40},
    "cmyk": {"format": "JPEG", "mode": "CMYK", "ink": (0, 0, 0, 255), "paper": (0, 0, 0, 0)},
}


@pytest.mark.parametrize("name", PICTURES)
def test_a_silhouette_gives_its_shape_the_right_way_up(name):
    curve, notes = read(
        picture(TILTED, **PICTURES[name]), size=max(np.ptp(TILTED.x), np.ptp(TILTED.y))
    )
    assert se.shape_error(TILTED, curve, align=True) < 0.015
    assert points_needed(curve, 6, 1e-6) < 1200
    assert ["smoothed" in note for note in notes] == [True]


def test_a_photograph_is_turned_as_its_camera_says():
    (exif := Image.Exif())[0x0112] = 6  # To be shown a quarter turn clockwise.
    curve, _ = read(picture(KITE, "JPEG", exif=exif), size=3)
    assert se.shape_error(se.Curve(-1j * KITE.points), curve, align=True) < 0.015


def test_other_patches_and_holes_are_reported_and_a_cropped_shape_is_closed():
    draw = ImageDraw.Draw(image := Image.new("L", (300, 200), 255))
    draw.rectangle((0, 50, 199, 149), fill=0)
    draw.ellipse((80, 80, 120, 120), fill=255)
    draw.ellipse((240, 20, 280, 60), fill=0)
    image.save(file := io.BytesIO(), "PNG")
    curve, notes = read(file.getvalue())
    assert curve.area == pytest.approx(8, rel=0.01)
    for words in ("1 other", "1 hole", "4 units long"):
        assert words in " ".join(notes)
