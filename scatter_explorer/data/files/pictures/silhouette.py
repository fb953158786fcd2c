"""The shapes in a PNG or JPEG: a silhouette, a photograph of a pen drawing, a framed figure."""

import warnings
from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from PIL import Image, ImageOps
from scipy import ndimage

from ...._support import limits
from ...._support.arrays import Array
from ..source import Source
from .regions import Region, frame_corners, regions_of

#: A larger picture is averaged down to this, which is finer than the smoothing that follows.
_SIDE = 2048
#: The least difference from the paper, on a scale of 0 to 1, that is more than a shade.
_CONTRAST = 0.08
#: The paper's shading is fitted on about so many pixels each way.
_SAMPLES = 64
#: A shape that covers less of the picture than this may not be the one meant.
_SHARE = 0.02
#: A photograph of a screen has the desk, the page and the axes round its shape.
_FRAMES = 3


@dataclass(frozen=True, eq=False)
class _View:
    """What a picture shows, in pixels with y upwards, and the mean colour of its paper."""

    regions: list[Region]
    paper: Array
    #: Whether the paper is bright, and brighter than the ink.
    is_light: bool


def traced_regions(source: Source) -> list[Region]:
    """The regions that differ from the paper, within the innermost frame."""
    image = _image(source)
    view = _viewed(image, framed=False)
    if not view.regions:
        raise source.error("the picture is blank; it needs a shape on a plain background")
    for _ in range(_FRAMES):
        if not (inside := _inside_frame(image, view)):
            break
        image, view = inside
        source.notes.append("Took what lies inside the frame.")
    if view.regions[0].filled.area < 25:
        raise source.error("the picture's largest shape is only a few pixels across")
    if _runs_off(view.regions[0], image):
        source.notes.append("The shape reaches the picture's edge, which may have cut it off.")
    return view.regions


def _inside_frame(image: Image.Image, view: _View) -> tuple[Image.Image, _View] | None:
    """A frame has four sides and a shape inside. A dark block with a hole in it is none."""
    largest = view.regions[0]
    if largest.filled.area < 0.1 * image.width * image.height:
        return None
    if (four := frame_corners(largest)) is None:
        return None
    clear = 0.975 - largest.pen / abs(np.roll(four, -1) - four).min()  # Of the frame's own line.
    four = four.mean() + clear * (four - four.mean())
    sides = abs(np.roll(four, -1) - four)
    size = round(sides[::2].mean()) + 1, round(sides[1::2].mean()) + 1
    quad = [(z.real, image.height - z.imag) for z in four[[3, 0, 1, 2]]]
    inside = image.transform(
        size, Image.Transform.QUAD, np.ravel(quad).tolist(), Image.Resampling.BILINEAR
    )
    shown = _viewed(inside, framed=True)
    if not shown.regions or shown.regions[0].filled.area < 0.01 * largest.filled.area:
        return None
    is_same_paper = abs(shown.paper - view.paper).max() < 2 * _CONTRAST
    return (inside, shown) if is_same_paper or shown.is_light else None


def _viewed(image: Image.Image, *, framed: bool) -> _View:
    pixels = np.asarray(image, np.float32)[::-1] / 255
    paper = _paper(pixels)
    colour, grey = paper.mean(axis=(0, 1)), pixels[..., :3].mean(axis=-1)
    if colour[3] < 0.5:
        ink = pixels[..., 3]
    else:
        # Shade dims the ink as it dims the paper.
        light = paper[..., :3].mean(axis=-1).clip(0) + 0.05
        ink = np.linalg.norm((pixels - paper)[..., :3], axis=-1) / np.sqrt(3)
        ink *= light.max() / light * (pixels[..., 3] if pixels[..., 3].min() < 0.5 else 1)
    if framed:
        ink = _without_rules(_without_rules(ink).T).T
    regions = _regions(ink)
    if regions and regions[0].filled.area < _SHARE * ink.size:
        # Black lettering or a blot may have set the threshold above a pale shape.
        pale = _regions(ink.clip(0, max(ink.max() / 4, 2 * _CONTRAST)))
        if pale[0].filled.area > max(_SHARE * ink.size, 4 * regions[0].filled.area):
            regions = regions if _runs_off(pale[0], image) else pale
    if regions and colour[3] > 0.5 and _runs_off(regions[0], image):
        # That may be a shadow or the desk. A pen's line shows against its own surroundings.
        around = ndimage.grey_closing(grey, max(image.size) // 16 + 1)
        drawn = [each for each in _regions((around - grey) / (around + 0.05)) if each.pen]
        if drawn and drawn[0].polygon.area > _SHARE * ink.size:
            regions = drawn
    brightness = colour[:3].mean()
    return _View(regions, colour, brightness > max(0.4, grey.ravel()[ink.argmax()]))


def _regions(ink: Array) -> list[Region]:
    if ink.max() < _CONTRAST:
        return []
    # The margin closes a silhouette that the picture's edge cuts, half a pixel outside it.
    x, y = (np.arange(length + 2) - 0.5 for length in ink.shape[::-1])
    contours = contourpy.contour_generator(
        x, y, np.pad(ink, 1), fill_type="ChunkCombinedOffsetOffset"
    )
    points, *offsets = (chunks[0] for chunks in contours.filled(_threshold(ink), np.inf))
    return regions_of(shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets))


def _runs_off(region: Region, image: Image.Image) -> bool:
    return not shapely.box(1, 1, image.width - 1, image.height - 1).contains(region.filled)


def _without_rules(ink: Array) -> Array:
    """Paint out the thin lines that cross the whole picture, as a figure's grid does."""
    ink = ink.copy()
    runs, _ = ndimage.label((ink > _CONTRAST / 2).mean(axis=1) > 0.97)
    for (run,) in ndimage.find_objects(runs):
        if run.stop - run.start <= 2 + len(ink) / 100:
            below, above = max(run.start - 2, 0), min(run.stop + 1, len(ink) - 1)
            rule = ink[below : above + 1]
            is_over = rule > np.median(rule, axis=1, keepdims=True) + _CONTRAST
            rule[...] = np.maximum(rule * is_over, np.minimum(ink[below], ink[above]))
    return ink


def _image(source: Source) -> Image.Image:
    """Red, green and blue, each times the opacity, and the opacity."""
    too_large = source.error(f"the picture is past the limit of {limits.PIXELS:,} pixels")
    with source.decoding("picture"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of its size, which is checked here, and of its tags.
        try:
            image: Image.Image = Image.open(source.file, formats=("PNG", "JPEG"))
        except Image.DecompressionBombError:
            raise too_large from None
        if image.width * image.height > limits.PIXELS:
            raise too_large
        image.draft(None, (_SIDE, _SIDE))
        ImageOps.exif_transpose(image, in_place=True)
        if image.mode.startswith("I"):  # Converting 16 bits would clip them, not scale them.
            levels = np.asarray(image)
            image = Image.fromarray((levels // (int(levels.max()) // 256 + 1)).astype(np.uint8))
        image = image.convert("RGBA").convert("RGBa")
        return image.reduce(-(-max(image.size) // _SIDE))


def _paper(pixels: Array) -> Array:
    """The background at each pixel: the colour of most of the border, and its smooth shading.

    A polynomial is fitted to the pixels that agree with it, first on the border and then all over.
    """
    height, width = pixels.shape[:2]
    rows, columns = (np.linspace(0, n - 1, min(n, _SAMPLES)).astype(int) for n in (height, width))
    sample = pixels[np.ix_(rows, columns)]
    border = np.ones(sample.shape[:2], bool)
    border[1:-1, 1:-1] = False
    # A tight crop may leave the background only the corners.
    corners = sample[[0, 0, -1, -1], [0, -1, 0, -1]]
    usual = corners if np.ptp(corners, axis=0).max() < _CONTRAST else sample[border]
    colour = usual[np.argsort(usual.sum(axis=1))[len(usual) // 2]]

    up, across = (
        np.polynomial.legendre.legvander(np.linspace(-1, 1, n), 4) for n in (height, width)
    )
    terms = np.einsum("ia,jb->ijab", up[rows], across[columns])
    shading = np.zeros((5, 5, 4))
    for degree in (1, 1, 2, 2, 2, 2, 3, 4, 4, 4):
        misfit = abs(sample - colour - np.tensordot(terms, shading)).max(axis=-1)
        agree = (misfit < _CONTRAST * 2 / 3) & (border | (degree > 2))
        used = np.add.outer(range(5), range(5)) <= degree
        # What the pixels so far leave undecided stays level.
        shading[used] = np.linalg.lstsq(terms[agree][:, used], sample[agree] - colour, 0.01)[0]
    spread = np.einsum("ia,abc,jb->ijc", up, shading, across, optimize=True)
    return colour + spread.astype(np.float32)


def _threshold(ink: Array) -> float:
    """Midway between the mean of the background and that of the shape (Ridler and Calvard)."""
    counts, edges = np.histogram(ink, 256, (0, float(ink.max())))
    centres = (edges[:-1] + edges[1:]) / 2
    level = float(edges[-1] / 2)
    for _ in range(20):
        sides = (centres <= level, centres > level)
        means = [(counts * centres)[side].sum() / max(counts[side].sum(), 1) for side in sides]
        level = float(np.mean(means))
    return level
