"""Outlines in pictures and drawings."""

from ...._support.arrays import Array
from ..source import Source
from .regions import outlines
from .silhouette import traced_regions
from .svg import drawn_regions


def picture_outlines(source: Source, all_patches: bool) -> list[Array]:
    """The points x + iy round the largest shape, or round each, as the picture is shown."""
    regions = drawn_regions(source) if source.kind() == "svg" else traced_regions(source)
    return outlines(source, regions, all_patches)
