"""The shapes in an SVG drawing. No entity, picture or link outside the file is ever fetched."""

import io
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np
import shapely
from shapely import Polygon

from ...._support import limits
from ...._support.arrays import Array
from ..source import Source
from .regions import PATCHES, SPECK, Region, extent, frame_corners, regions_of

#: Drawn only where something refers to them, though the library would list their shapes.
_DEFINITIONS = ("marker", "mask", "symbol")
#: Each curved segment becomes so many straight ones, or fewer in a drawing that has very many.
_STEPS = 32


def drawn_regions(source: Source) -> list[Region]:
    """The regions that the drawing fills or draws round, in its own units with y upwards."""
    with source.decoding("SVG drawing"):
        areas, lines = [], []
        for number, points, is_area in _subpaths(source):
            if (
                abs(np.diff(points, axis=0)).sum()
                > limits.OUTLINE_WINDING * np.ptp(points, axis=0).max()
            ):
                continue  # A scribble or a hatching, which would cross itself without end.
            if is_area and len(points) > 2:
                polygon = shapely.make_valid(shapely.Polygon(points), method="structure")
                areas += [(number, each) for each in shapely.get_parts(polygon) if each.area]
            elif len(points) > 1:
                lines.append(shapely.LineString(points))
        if lines:
            lines = sorted(lines, key=lambda each: -each.length)[:PATCHES]
            width = extent(np.array(lines)) / 1000
            ink = shapely.get_parts(shapely.union_all(shapely.buffer(lines, width, quad_segs=2)))
            drawn = [each.polygon for each in regions_of(ink) if each.pen]
            areas += enumerate(drawn, -len(drawn))
    if not areas:
        raise source.error("the drawing has no closed or filled path; turn any text into paths")

    areas = sorted(areas, key=lambda each: -each[1].area)[:PATCHES]
    # A page, the axes' panel and their border are each a frame, and larger than what they show.
    while _is_frame(*areas[0], areas[1:]):
        del areas[0]
        source.notes.append("Took what lies inside the frame.")
    # A subpath within another of its path is a hole.
    paths: dict[int, shapely.Geometry] = {}
    for number, polygon in areas:
        path = paths.get(number, shapely.Polygon())
        paths[number] = path.difference(polygon) if path.contains(polygon) else path.union(polygon)
    merged = shapely.get_parts(shapely.union_all(list(paths.values())))
    return sorted(map(Region, merged), key=lambda each: -each.filled.area)


def _is_frame(number: int, polygon: Polygon, smaller: list[tuple[int, Polygon]]) -> bool:
    """Whether it has four sides, and holds a shape that is not one of its own holes."""
    held = [
        each
        for other, each in smaller
        if other != number
        and each.area > SPECK * polygon.area
        and polygon.intersects(each.centroid)
    ]
    return frame_corners(Region(polygon)) is not None and any(
        each.area < 0.95 * polygon.area and polygon.buffer(extent(polygon) / 100).contains(each)
        for each in held
    )


def _subpaths(source: Source) -> Iterator[tuple[int, Array, bool]]:
    """Each visible subpath's element, its points, and whether it is filled or all but closed."""
    import svgelements as svg

    drawing = svg.SVG.parse(io.BytesIO(_checked(source)), on_error="raise")
    shapes = [each for each in drawing.elements() if isinstance(each, svg.Shape)]
    paths = [abs(svg.Path(each)) for each in shapes]
    if (count := sum(map(len, paths))) > limits.OUTLINE_POINTS:
        raise source.error(
            f"it has {count:,} segments, past the limit of {limits.OUTLINE_POINTS:,}"
        )
    steps = np.linspace(0, 1, 1 + min(_STEPS, limits.OUTLINE_POINTS // max(count, 1)))[1:]
    for number, (shape, path) in enumerate(zip(shapes, paths, strict=True)):
        filled, stroked = _shows(shape.fill), _shows(shape.stroke)
        if shape.values.get("visibility") == "hidden" or not (filled or stroked):
            continue
        for subpath in path.as_subpaths():
            parts = [
                each.npoint(steps) if isinstance(each, svg.Curve) else [tuple(each.end)]
                for each in subpath
            ]
            points = np.concatenate(parts) * [1, -1]
            if not np.isfinite(points).all():
                raise ValueError("a point at infinity")
            gap, span = abs(points[-1] - points[0]).max(), np.ptp(points, axis=0).max()
            yield number, points, filled or gap < span / 10


def _shows(paint: Any) -> bool:
    return paint is not None and paint.value is not None and paint.alpha > 0


def _checked(source: Source) -> bytes:
    """The drawing without its pictures, if what its `use` elements repeat is within the limit.

    Python's parser resolves no external entity, and stops internal ones that multiply.
    """
    if source.size > limits.DRAWING_BYTES:
        raise source.error(f"the drawing is past the limit of {limits.DRAWING_BYTES // 2**20} MiB")
    root = ElementTree.fromstring(source.read())
    for element in list(root.iter()):
        for index, child in enumerate(element):
            if (tag := child.tag.rpartition("}")[2]) in ("image", *_DEFINITIONS):
                element[index] = ElementTree.Element(child.tag.removesuffix(tag) + "defs")
                element[index].extend([child] * (tag != "image"))
    by_name = {each.get("id"): each for each in root.iter()}
    pending, count = [root], 0
    while pending:
        pending += (element := pending.pop())
        links = (link for name, link in element.items() if name.endswith("href"))
        if element.tag.endswith("use"):
            pending += [by_name[link[1:]] for link in links if link[1:] in by_name]
        if (count := count + 20 + sum(map(len, element.attrib.values()))) > limits.DRAWING_BYTES:
            raise source.error("with its copies, the drawing is past the limit of its size")
    return ElementTree.tostring(root)
