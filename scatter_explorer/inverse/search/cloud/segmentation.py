"""From a cloud to bodies: the strongest patch is peeled off at half its height, then the next."""

from collections.abc import Iterator
from functools import cache

import contourpy
import numpy as np
import scipy
import shapely

from ...._support.arrays import Array
from ....scene.material import Material
from ....scene.materials import MATERIALS
from ....scene.penetrable import Penetrable
from ..assembly import Patch
from ..surgery import closed
from .fitting import Cloud
from .foldy_lax import CONTRAST, Species

# The least density of an opaque patch and the least contrast of a glass one.
_LEAST_OPAQUE, _LEAST_CONTRAST = 0.25, 0.15
_MOST_PATCHES, _MOST_BODIES = 16, 12
# A cloud's residual, past which its weaker patches may be ghosts.
_HAUNTED = 0.13
_NEIGHBOURS = np.ones((3, 3), bool)


def readings(cloud: Cloud) -> Iterator[list[Patch]]:
    """Ways of reading a cloud as bodies, the likeliest first."""
    broad, narrow = list(patches(cloud)), cache(lambda: list(patches(cloud, 0.7)))
    # No row of points scatters as strongly as a thin hard wall, so ghosts gather beside it.
    hard = cloud.densities[Species.HARD].sum() > 0.8 * cloud.densities.sum()
    if hard and cloud.residual > _HAUNTED and len(narrow()) > 1:
        yield [max(narrow(), key=lambda each: each[0].length)]
    if len(broad) < 6:
        yield broad
    for found in (narrow(), _joined(broad, 3 * cloud.lattice.spacing), broad):
        if len(found) <= _MOST_BODIES:
            yield found


def patches(cloud: Cloud, fraction: float = 0.4, *, faint: bool = False) -> Iterator[Patch]:
    """Each patch, with the material that it suggests; opaque ones first, and strong before weak."""
    pictures = cloud.lattice.picture(cloud.densities)
    soft, glass, absorber, hard = pictures
    taken = np.zeros(soft.shape, bool)
    opaque = np.minimum(1.5 * soft + 1.5 * absorber + hard, 1)
    clear = scipy.ndimage.gaussian_filter(CONTRAST * glass - 1.5 * opaque, 0.7) > 0
    opaque *= ~clear
    dirichlet = scipy.ndimage.gaussian_filter(2 * soft - absorber - hard, 0.7) > 0
    contrast = CONTRAST * glass - hard
    for picture, least in (
        (opaque * dirichlet, _LEAST_OPAQUE),
        (opaque * ~dirichlet, _LEAST_OPAQUE),
        (contrast, _LEAST_CONTRAST),
    ):
        for _ in range(_MOST_PATCHES):
            left = np.where(taken, 0, picture)
            # A lone point is no plateau.
            smooth = scipy.ndimage.gaussian_filter(left, 0.5) * ~taken
            if (height := smooth.max()) < (0.3 * least if faint else least):
                break
            level = fraction * height
            labels = scipy.ndimage.label(left > level, _NEIGHBOURS)[0]
            patch = labels == labels.flat[np.argmax(smooth * (labels > 0))]
            filled = scipy.ndimage.binary_fill_holes(patch)
            near = scipy.ndimage.binary_dilation(filled, _NEIGHBOURS)
            outline = _outline(cloud, np.where(filled & ~patch, height, left * near), level)
            amounts = pictures[:, near & ~taken].sum(axis=1)
            taken |= near if picture is contrast else scipy.ndimage.binary_dilation(filled)
            if picture is not contrast:
                material = _opaque(amounts)
                if (
                    material.name != "soft"
                    and amounts.sum() < 0.08 * pictures.sum()
                    and patch.sum() < 5
                    and not faint
                ):
                    continue  # Such specks make up for the lattice's error at a larger body.
                # One row of wires or absorbers is a whole wall, and the contour runs outside it.
                inner = outline.buffer(-0.4 * cloud.lattice.spacing * (material.name != "hard"))
                whole = inner.area > 0.2 * outline.area and inner.geom_type == "Polygon"
                yield inner if whole else outline, material
            else:
                mean = left[near].sum() * cloud.lattice.spacing**2 / outline.area
                index = np.sqrt(1 + min(max(mean, least), height))
                yield outline, Penetrable(float(index), unknown=True)


def _joined(found: list[Patch], distance: float) -> list[Patch]:
    """Opaque patches closer than this as one, filled: a wall may show as a broken row of points."""
    opaque = [each for each in found if not each[1].medium]
    bodies = [
        (whole, max(opaque, key=lambda each: (each[0] & whole).area)[1])
        for whole in closed([outline for outline, _ in opaque], distance)
    ]
    return bodies + [each for each in found if each[1].medium]


def _opaque(amounts: Array) -> Material:
    soft, _, absorber, hard = amounts
    if absorber > 0.15 * (soft + hard):
        return MATERIALS["impedance"]
    return MATERIALS["soft" if 2 * soft > hard else "hard"]


def _outline(cloud: Cloud, picture: Array, level: float) -> shapely.Polygon:
    """The largest contour at that level. The finer grid keeps diagonal neighbours together."""
    fine = scipy.ndimage.zoom(picture, (2 * np.array(picture.shape) - 1) / picture.shape, order=1)
    lines = contourpy.contour_generator(z=fine).lines(level)
    lattice = cloud.lattice
    corner = np.array([lattice.corner.real, lattice.corner.imag])
    rings = (
        shapely.Polygon(corner + lattice.spacing / 2 * np.asarray(each))
        for each in lines
        if len(each) > 3
    )
    return max(rings, key=shapely.area)
