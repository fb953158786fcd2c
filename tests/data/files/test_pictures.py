"""Outlines from silhouettes, pen drawings, figures and SVG."""

import io

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFilter, ImageOps
from saved import picture

import scatter_explorer as se
from scatter_explorer.data.files import outline_with_notes as read
from scatter_explorer.data.files import scene_with_notes
from scatter_explorer.data.files.pictures.regions import regions_of
from scatter_explorer.forward.resolution import points_needed

KITE = se.shapes.kite()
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


def error(truth, content):
    curve, _ = read(content, size=max(np.ptp(truth.x), np.ptp(truth.y)))
    return se.shape_error(truth, curve, align=True)


def drawn(curve, *arcs, width=5, marks=False):
    """A pen's strokes, each between two fractions of the way round."""
    draw = ImageDraw.Draw(image := Image.new("L", (500, 440), 255))
    z = curve.by_arclength(500).points.conj()
    z = 250 + 220j + (z - z.mean()) * 300 / max(np.ptp(z.real), np.ptp(z.imag))
    for start, end in arcs or [(0, 1.002)]:
        arc = z[np.arange(int(500 * start), int(500 * end)) % 500]
        draw.line(list(zip(arc.real, arc.imag, strict=True)), fill=30, width=width, joint="curve")
    if marks:
        draw.text((10, 5), "Obstacle 10", fill=30, font_size=24)
        draw.line([(z[60].real, z[60].imag), (z[60].real + 15, z[60].imag - 35)], 30, width)
    return image


def photographed(image, light, desk=False):
    if desk:
        image = image.rotate(4, Image.Resampling.BILINEAR, expand=True, fillcolor=70)
        image = image.crop((-40, -40, image.width + 40, image.height + 40)).point(lambda v: v or 70)
    y, x = np.mgrid[-1 : 1 : image.height * 1j, -1 : 1 : image.width * 1j]
    levels = np.asarray(image.filter(ImageFilter.GaussianBlur(1))) * 0.9 * light(x, y)
    levels = levels + np.random.default_rng(0).normal(0, 4, levels.shape)
    colours = (levels[..., None] * [1, 0.96, 0.85]).clip(0, 255).astype(np.uint8)
    Image.fromarray(colours).save(file := io.BytesIO(), "JPEG", quality=70)
    return file.getvalue()


def even(x, y):
    return 1


STROKES = {
    "closed": drawn(TILTED),
    "thick": drawn(TILTED, width=14),
    "one gap": drawn(TILTED, (0.02, 0.99), width=2),
    "three gaps": drawn(TILTED, (0, 0.3), (0.32, 0.55), (0.56, 0.98)),
    "dashed": drawn(TILTED, *((n / 30, n / 30 + 0.027) for n in range(30)), width=3),
    "a caption and a slip": drawn(TILTED, (0.01, 0.99), marks=True),
}
LIGHTS = {
    "from one side": lambda x, y: 0.65 + 0.25 * x + 0.1 * y,
    "dark corners": lambda x, y: 1 - 0.3 * (x**2 + y**2),
    "a lamp": lambda x, y: 0.4 + 0.6 * np.exp(-((x - 0.5) ** 2) - y**2),
}


@pytest.mark.parametrize("name", STROKES)
def test_a_pen_line_gives_what_it_is_drawn_round(name):
    assert error(TILTED, photographed(STROKES[name], even)) < 0.025


@pytest.mark.parametrize("light", LIGHTS)
@pytest.mark.parametrize("style", ["pen", "filled"])
def test_uneven_light(light, style):
    filled = Image.open(io.BytesIO(picture(TILTED, ink=130)))
    image = STROKES["one gap"] if style == "pen" else filled
    assert error(TILTED, photographed(image, LIGHTS[light])) < 0.025


def test_a_sharp_shadow_across_a_drawing():
    shadow = photographed(STROKES["three gaps"], lambda x, y: 0.7 + 0.3 * np.tanh(30 * (x + y)))
    assert error(TILTED, shadow) < 0.025


def test_a_sheet_on_a_desk():
    assert error(TILTED, photographed(STROKES["closed"], LIGHTS["a lamp"], desk=True)) < 0.025


def test_a_thick_wall_is_no_line_and_an_open_line_is_noted():
    cavity = se.Curve(se.shapes.cavity().points)
    assert error(cavity, picture(cavity)) < 0.03
    _, notes = read(photographed(drawn(KITE, (0, 0.7)), even))
    assert "far from closed" in notes[0]


def test_grain_is_never_widened_as_a_line_would_be():
    holes = [shapely.box(x, y, x + 0.9, y + 0.9).exterior for x in range(30) for y in range(30)]
    grain = shapely.Polygon(shapely.box(-0.1, -0.1, 30, 30).exterior, holes)
    assert [each.pen for each in regions_of(np.array([grain]))] == [0]


FIGURES = {
    "filled": lambda axes: axes.fill(TILTED.x, TILTED.y),
    "a line": lambda axes: axes.plot(TILTED.x, TILTED.y),
    "a grid": lambda axes: (axes.fill(TILTED.x, TILTED.y), axes.grid()),
    "a line on a grid": lambda axes: (axes.plot(TILTED.x, TILTED.y, "k"), axes.grid()),
    "pale": lambda axes: (axes.fill(TILTED.x, TILTED.y, "pink"), axes.tick_params(direction="in")),
    "a panel": lambda axes: (axes.fill(TILTED.x, TILTED.y), axes.set_facecolor("0.85")),
    "two spines": lambda axes: (
        axes.fill(TILTED.x, TILTED.y),
        axes.spines[["top", "right"]].set_visible(False),
    ),
}


@pytest.mark.parametrize("format", ["png", "svg"])
@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_gives_what_its_axes_show(name, format):
    axes = (figure := Figure(figsize=(4, 4))).add_subplot(aspect=1, title="Outline")
    FIGURES[name](axes)
    figure.savefig(file := io.BytesIO(), format=format)
    assert error(TILTED, file.getvalue()) < (0.02 if format == "png" else 0.005)


@pytest.mark.parametrize(("width", "margin"), [(2, 0), (18, 15)])
def test_a_frame_of_any_width_at_any_distance_from_the_edge(width, margin):
    framed = ImageOps.expand(Image.open(io.BytesIO(picture(TILTED))), width, 0)
    ImageOps.expand(framed, margin, 255).save(file := io.BytesIO(), "PNG")
    assert error(TILTED, file.getvalue()) < 0.015


def svg(body, prologue=""):
    return f'{prologue}<svg xmlns="http://www.w3.org/2000/svg">{body}</svg>'.encode()


ELLIPSE = se.Curve(se.shapes.ellipse().points * np.exp(-1j * np.pi / 6))
TURNED = '<g transform="translate(5 9) rotate(30)">{}</g>'.format
DRAWINGS = {
    "ellipse": TURNED('<ellipse rx="16" ry="8"/>'),
    "scaled": TURNED('<circle r="1" transform="scale(2 1)" fill="none" stroke="red"/>'),
    "arcs": TURNED('<path d="M2 0a2 1 0 0 0-4 0A2 1 0 0 0 2 0z"/>'),
    "two open halves": TURNED(
        '<g style="fill:none;stroke:#000"><path d="M2 0a2 1 0 0 0-4 0"/>'
        '<path d="M2 0a2 1 0 0 1-4 0"/></g>'
    ),
    "on a page": '<rect x="-50" y="-50" width="99" height="99" fill="white"/>'
    + TURNED('<ellipse rx="16" ry="8"/>'),
    "a copy": '<defs><ellipse id="e" rx="2" ry="1"/><circle r="90"/></defs>'
    + TURNED('<use href="#e"/>'),
    "beside what is not shown": '<circle r="90" display="none"/><marker><circle r="90"/></marker>'
    + '<circle r="80" fill="none"/>'
    + TURNED('<ellipse rx="2" ry="1"/>'),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_svg_paths_as_they_are_shown(name):
    assert error(ELLIPSE, svg(DRAWINGS[name], '<?xml version="1.0"?><!-- A shape -->')) < 0.005


def test_an_svg_reaches_no_other_file_and_cannot_multiply(tmp_path):
    (other := tmp_path / "other.svg").write_bytes(svg('<circle id="c" r="1"/>'))
    (part := tmp_path / "part.xml").write_text('<circle r="1"/>')
    copies = "".join(f'<g id="a{n}">' + f'<use href="#a{n + 1}"/>' * 9 + "</g>" for n in range(12))
    faults = {
        svg("&e;", f'<!DOCTYPE svg [<!ENTITY e SYSTEM "{part.as_uri()}">]>'): "damaged",
        svg(f'<use href="{other}#c"/><image href="{other}"/>'): "no closed or filled path",
        svg(copies): "with its copies, the drawing is past the limit",
        svg('<g id="a"><use href="#a"/></g>'): "with its copies, the drawing is past the limit",
    }
    for content, cause in faults.items():
        with pytest.raises(se.InputError, match=cause):
            read(content)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", ["filled", "drawn", "svg"])
def test_several_patches_give_several_bodies_when_asked(kind):
    discs = [(100, 100, 80), (300, 120, 60), (440, 60, 40)]
    draw = ImageDraw.Draw(image := Image.new("L", (500, 200), 255))
    for x, y, radius in discs:
        draw.circle((x, y), radius + (kind == "drawn"), 0 if kind == "filled" else None, 0, 3)
    image.save(file := io.BytesIO(), "PNG")
    circles = svg("".join('<circle cx="{}" cy="{}" r="{}"/>'.format(*each) for each in discs))
    content = circles if kind == "svg" else file.getvalue()
    scene = se.read_scene(content, size=460)
    truth = [se.shapes.disc(radius=r, centre=x - 250 + 1j * (100 - y)) for x, y, r in discs]
    assert len(scene) == 3
    assert se.shape_error(se.Scene(truth), scene) < 0.03
    scene, notes = scene_with_notes(content)
    assert len(scene) == 1 and "2 others; take them all with --all-patches" in notes[0]
