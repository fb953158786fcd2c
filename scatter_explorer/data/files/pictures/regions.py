"""From the patches of ink in a picture or a drawing to the regions that they stand for."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from shapely import Polygon

from ...._support.arrays import Array
from ...._support.words import counted
from ....geometry.ordering import corners
from ..source import Source

#: Patches and holes under this share of the largest region's area are specks, not worth a note.
SPECK = 0.005
#: Only so many of the largest patches are looked at, since grain can make any number.
PATCHES = 300
#: Half the gaps to try closing in a pen's line, as shares of the extent of the ink.
_REACHES = (0, 0.002, 0.005, 0.01, 0.02, 0.04, 0.08)
#: Ink that is thicker than this share of that extent is no line.
_THICK = 0.07
#: Nor is ink whose edge is longer than so many extents: that is grain, and slow to widen.
_LONGEST = 60


@dataclass(frozen=True, eq=False)
class Region:
    """A patch of ink with its holes, or what a line is drawn round."""

    polygon: Polygon
    #: The width of that line, and whether it has gaps.
    pen: float = 0.0
    bridged: bool = False

    @cached_property
    def filled(self) -> Polygon:
        return Polygon(self.polygon.exterior)


def regions_of(patches: Array) -> list[Region]:
    """The largest first. Lines that enclose more than twice their own area are outlines."""
    size, patches = extent(patches), patches[np.argsort(-shapely.area(patches))[:PATCHES]]
    lengths = shapely.length(patches)
    is_line = (2 * shapely.area(patches) < _THICK * size * lengths) & (lengths < _LONGEST * size)
    is_line &= np.cumsum(lengths * is_line) < _LONGEST * size
    found, lines = [Region(each) for each in patches[~is_line]], patches[is_line]
    clusters, marks = lines, shapely.point_on_surface(lines)
    for before, reach in pairwise(size * np.array([0, *_REACHES])):
        # In small steps and without fine detail, since widening a ragged edge far takes very long.
        plain = shapely.simplify(clusters, reach / 50)
        widened = shapely.get_parts(shapely.union_all(shapely.buffer(plain, reach - before)))
        clusters = widened[:0]
        for cluster in widened:
            members = shapely.intersects(cluster, marks)
            if cluster.interiors and (region := _enclosed(lines[members], cluster, reach)):
                found.append(region)
                lines, marks = lines[~members], marks[~members]
            else:
                clusters = np.append(clusters, cluster)
    return sorted([*found, *map(Region, lines)], key=lambda each: -each.filled.area)


def _enclosed(lines: Array, widened: Polygon, reach: float) -> Region | None:
    """The region within the middle of the line, whose gaps are closed once it is so widened."""
    ink = shapely.multipolygons(lines) or Polygon()
    hollows = shapely.buffer([Polygon(ring) for ring in widened.interiors], reach)
    if ink.is_empty or shapely.area(hollows).sum() < 2 * ink.area:
        return None
    width = 2 * ink.area / ink.length
    shapely.prepare(ink)
    inside, touched = [], []
    for hollow in hollows:
        edge = corners(shapely.segmentize(hollow, width))
        near = shapely.dwithin(ink, shapely.points(edge.real, edge.imag), width / 2 + reach / 10)
        touched.append(near)
        if near.sum() > 2:  # Without the rest, a straight line crosses each gap.
            inside.append(Polygon(np.c_[edge.real, edge.imag][near]).buffer(width))
    if (
        np.concatenate(touched).mean() < 0.6
    ):  # Specks or lettering, that only happen to stand round.
        return None
    whole = Polygon(_largest(shapely.union_all([ink, *inside])).exterior)
    # Shrinking past the middle and back takes off the ends that overshoot.
    return Region(_largest(whole.buffer(-width).buffer(width / 2)), width, bool(reach))


def _largest(geometry: shapely.Geometry) -> Polygon:
    return max(shapely.get_parts(geometry), key=lambda each: each.area)


def extent(geometry: shapely.Geometry | Array) -> float:
    left, bottom, right, top = shapely.total_bounds(geometry)
    return float(max(right - left, top - bottom))


def frame_corners(region: Region) -> Array | None:
    """From the lower left, counter-clockwise, if the region has four sides and is about upright."""
    tick = extent(region.polygon) / 50
    plain = region.filled.simplify(tick / 8, preserve_topology=False)
    if plain.length > 10 * extent(region.polygon):
        return None
    bare = plain.buffer(-tick, join_style="mitre").buffer(tick, join_style="mitre")
    if bare.is_empty:
        return None
    edge = corners(_largest(bare))
    four = edge[[(edge / toward).real.argmax() for toward in (-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j)]]
    sides = Polygon(np.c_[four.real, four.imag]).buffer(0)
    return four if sides.symmetric_difference(bare).area < 0.03 * bare.area else None


def outlines(source: Source, regions: list[Region], all_patches: bool) -> list[Array]:
    """The points round the largest region, or round each. The notes say what was left out."""
    least = SPECK * regions[0].filled.area
    regions = [each for each in regions if each.filled.area > least]
    # What lies within another is a part of its pattern.
    apart = [
        each
        for index, each in enumerate(regions)
        if not any(larger.filled.intersects(each.polygon) for larger in regions[:index])
    ]
    kept = apart if all_patches else apart[:1]
    if others := len(apart) - len(kept):
        source.notes.append(
            f"Took the largest shape, and left out {counted(others, 'other')}; take them all with "
            "--all-patches (read_scene in Python)."
        )
    holes = sum(Polygon(ring).area > least for each in kept for ring in each.polygon.interiors)
    if holes := holes or len(regions) - len(apart):
        source.notes.append(f"Ignored {counted(holes, 'hole')}, which waves would not reach.")
    if any(each.pen for each in kept):
        gaps = ", and closed its gaps" * any(each.bridged for each in kept)
        source.notes.append(f"Took the middle of the line for the outline{gaps}.")
    elif (first := kept[0].filled).area < 0.1 * first.convex_hull.area:
        source.notes.append("The line is far from closed, so it was taken for a thin wall.")
    return [corners(each.polygon) for each in kept]
