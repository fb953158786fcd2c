"""The edge of a silhouette in a PNG or JPEG."""

import io
import warnings

import contourpy
import numpy as np
from PIL import Image, ImageOps

from ...._support import limits
from ...._support.arrays import Array
from ...._support.words import counted
from ..source import Source

#: A larger picture is averaged down to this, which is finer than the smoothing that follows.
_SIDE = 2048
#: The least difference from the background, on a scale of 0 to 1, that is more than a shade.
_CONTRAST = 0.08
#: Patches and holes under this share of the silhouette's area are specks, not worth a note.
_SPECK = 0.005


def trace(source: Source) -> Array:
    """Points round the largest patch that differs from the background, in pixels with y upwards."""
    ink = _difference(_pixels(source))
    if ink.max() < _CONTRAST:
        raise source.error("the picture is blank; it needs a shape on a plain background")
    level = _threshold(ink)
    # The frame closes a silhouette that the picture's edge cuts, half a pixel outside it.
    framed = np.pad(ink[::-1], 1)
    loops = contourpy.contour_generator(z=framed, line_type="ChunkCombinedOffset").lines(level)
    vertices, starts = (np.asarray(chunks[0]) for chunks in loops)
    z = vertices.view(complex)[:, 0]
    swept = np.append((z[:-1].conj() * z[1:]).imag / 2, 0)
    swept[starts[1:] - 1] = 0
    areas = np.add.reduceat(swept, starts[:-1].astype(int))
    largest = int(np.argmax(abs(areas)))
    edge = z[starts[largest] : starts[largest + 1]]
    if abs(areas[largest]) < 25:
        raise source.error("the picture's largest shape is only a few pixels across")

    shares = np.delete(areas / areas[largest], largest)
    if others := int((shares > _SPECK).sum()):
        source.notes.append(f"Took the largest shape, and left out {counted(others, 'other')}.")
    if holes := int((shares < -_SPECK).sum()):
        source.notes.append(f"Ignored {counted(holes, 'hole')}, which waves would not reach.")
    return edge


def _pixels(source: Source) -> Array:
    """Red, green and blue, each times the opacity, and the opacity: all from 0 to 1."""
    too_large = source.error(f"the picture is past the limit of {limits.PIXELS:,} pixels")
    with source.decoding("picture"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of its size, which is checked here, and of its tags.
        try:
            image: Image.Image = Image.open(io.BytesIO(source.content), formats=("PNG", "JPEG"))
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
        image = image.reduce(-(-max(image.size) // _SIDE))
        return np.asarray(image, np.float32) / 255


def _difference(pixels: Array) -> Array:
    """How far each pixel is from the background, which is the colour of most of the border."""
    border = np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])
    # A tight crop may leave the background only the corners.
    corners = pixels[[0, 0, -1, -1], [0, -1, 0, -1]]
    background = np.median(corners if np.ptp(corners, axis=0).max() < _CONTRAST else border, axis=0)
    if background[3] < 0.5:
        return pixels[..., 3]
    ink = np.linalg.norm(pixels[..., :3] - background[:3], axis=-1) / np.sqrt(3)
    return ink * pixels[..., 3] if pixels[..., 3].min() < 0.5 else ink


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
