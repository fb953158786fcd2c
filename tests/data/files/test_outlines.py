"""Outlines from points, in order or not, and their smoothing."""

import io

import numpy as np
import pytest
import shapely
from saved import mat, npz, picture, table, workbook

import scatter_explorer as se
from scatter_explorer.data.files import outline_with_notes, scene_with_notes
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


def read_all(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return scene_with_notes(content, name="shape.csv", **options)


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
    "named": table(["Point Y (m)", "Point X (m)"], [[y, x] for x, y in rows(KITE.points)]),
    "tabs and spaces": table([], rows(KITE.points), " ").replace(" ", "\t", 1),
    "complex": npy(KITE.points),
    "struct": mat(src_info={"xs": KITE.x, "ys": KITE.y}),
    "workbook": workbook(kite=[["x", "y"], *rows(KITE.points)]),
    "npz": npz(x=KITE.x, y=KITE.y),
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
    "--columns 'x=.,y=.'": "r,theta\n1,0\n1,2\n1,4\n",
    "with a column body": points_file([*KITE.points[::-1], *KITE.points + 5j]),
    "if there are several": points_file([*KITE.points[::11], *KITE.points[::11] + 4]),
    "row 1: the point lacks one of x and y": "nan,0\n1,0\n1,1\n0,1\n",
    "bodies 1 and 2 overlap": table(
        ["x", "y", "body"], [[*row, n] for n in (0, 1) for row in rows(KITE.points + n)]
    ),
    "no header names these 3 columns": "0,0,0\n1,0,0\n1,1,0\n",
    "x and y must be lists of one length": npz(x=np.ones(3), y=np.ones(4)),
    "the picture is blank": picture(KITE, ink=255),
    "only a few pixels": picture(se.shapes.disc(radius=0.01)),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_faults(cause):
    with pytest.raises(se.InputError, match=rf"^shape\.csv.*{cause}"):
        read_all(FAULTS[cause])


@pytest.mark.parametrize(
    ("top", "shift", "note"),
    [
        ("0,1\n", 4 + 5j, "row 1 for a header"),
        ("0,1\n", 0, "row 1 for a header"),
        ("256,2\n", 0, "row 1 for a header"),
        ("#DIV/0!,0.5\n", 0, "down to row 1 for a title"),
        ("east,north\n", 0, "'east' and 'north' for x and y"),
    ],
)
def test_a_header_is_no_point(top, shift, note):
    curve, notes = read(top + table([], rows(KITE.points + shift)))
    np.testing.assert_allclose(curve.points, KITE.points + shift, atol=1e-14)
    assert [note in each for each in notes] == [True]


def test_but_a_point_that_looks_like_one_is_kept():
    circle = (1j * np.exp(2j * np.pi * np.arange(64) / 64)).round(15)
    curve, notes = read("0,1\n" + table([], rows(circle[1:])))
    assert (len(curve), notes) == (64, ())


@pytest.mark.parametrize("header", [["", "0", "1"], ['""', '"V1"', '"V2"'], []])
def test_row_numbers_are_no_coordinate(header):
    curve, notes = read(table(header, [[n, *row] for n, row in enumerate(rows(KITE.points))]))
    np.testing.assert_allclose(curve.points, KITE.points, atol=1e-15)
    assert "numbers the rows" in notes[-1]


def test_columns_are_mapped():
    text = table(["a", "b", "c"], [[0, y, x] for x, y in rows(KITE.points)])
    np.testing.assert_allclose(read(text, columns="x=c,y=2")[0].points, KITE.points, atol=1e-15)


def pixels(curve, side):
    return np.unique((curve.resampled(4096).points * side).round()) / side


DISORDERS = {
    "sorted by x": lambda z, random: np.sort(z),
    "sorted by y": lambda z, random: z[np.argsort(z.imag)],
    "shuffled": lambda z, random: random.permutation(z),
    "two halves": lambda z, random: np.concatenate([z[: len(z) // 2], z[: len(z) // 2 - 1 : -1]]),
    "arcs": lambda z, random: np.concatenate([np.array_split(z, 5)[i] for i in (0, 3, 1, 4, 2)]),
    "uneven": lambda z, random: random.choice(z, len(z) // 2, replace=False),
    "jittered": lambda z, random: np.sort(z + 0.003 * random.normal(size=2 * len(z)).view(complex)),
    "pixels": lambda z, random: pixels(se.Curve(z), 40),
}


@pytest.mark.parametrize("name", ["kite", "star", "cavity", "aircraft"])
@pytest.mark.parametrize("disorder", DISORDERS)
def test_points_in_no_order(name, disorder):
    truth = GALLERY[name]().by_arclength(600)
    curve, notes = read(points_file(DISORDERS[disorder](truth.points, np.random.default_rng(0))))
    assert se.shape_error(truth, curve) < (0.03 if disorder == "pixels" else 0.01)
    assert "not in order" in notes[0]


def airfoil(count, camber=0.0, overlap=0.0):
    """NACA's 12% section: the upper and the lower surface, each from the nose."""
    x = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    half = 0.6 * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1015 * x**4)
    return [x + 1j * (4 * camber * x * (1 - x) + s * (half - overlap * x**8)) for s in (1, -1)]


@pytest.mark.parametrize("count", [18, 41, 150])
@pytest.mark.parametrize("camber", [0, 0.06])
@pytest.mark.parametrize("layout", ["two surfaces", "counted", "overlap"])
def test_airfoils(layout, count, camber):
    upper, lower = airfoil(count, camber, 0.002 * (layout == "overlap"))
    around = np.concatenate([upper[::-1], lower[1:]])
    listed = table([], rows(around if layout == "overlap" else [*upper, *lower]), " ")
    curve, _ = read("NACA 4412\n" + f" {count}. {count}.\n\n" * (layout == "counted") + listed)
    assert curve.area == pytest.approx(shapely.Polygon(rows(around)).area, rel=0.01)


def test_the_bodies_of_a_table_may_be_named_and_their_rows_mixed():
    parts = {"left": KITE.points, "right": KITE.points / 2 + 3}
    mixed = [[name, *rows(z)[n]] for n in range(256) for name, z in parts.items()]
    scene, notes = read_all(text := table(["Body", "x", "y"], mixed))
    np.testing.assert_allclose([each.points for each in scene.curves], [*parts.values()])
    assert notes == ()
    largest, notes = read(text)
    np.testing.assert_allclose(largest.points, KITE.points)
    assert "largest of 2 bodies" in notes[0]
