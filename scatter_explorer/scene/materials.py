"""The materials by name. A new one is a file beside this, and a line here."""

from collections.abc import Mapping

from .._support.errors import InputError, one_of, shown
from .impedance import Impedance
from .material import Material
from .penetrable import Penetrable
from .soft import SoundSoft

#: By name alone, a material's value is a first guess, and is yet to be recovered.
MATERIALS: dict[str, Material] = {
    "soft": SoundSoft(),
    "hard": Impedance(0.0),
    "impedance": Impedance(1.0, unknown=True),
    "penetrable": Penetrable(1.5, unknown=True),
}


def as_material(material: str | Material) -> Material:
    """The material itself, or the one of that name."""
    if isinstance(material, Material):
        return material
    return MATERIALS[one_of("boundary", material, MATERIALS)]


def material_from(stored: object) -> Material:
    """The material that `Material.stored` wrote down."""
    if not isinstance(stored, Mapping):
        raise InputError(f"A stored material must be a table, not {shown(stored)}.")
    fields = dict(stored)
    model = MATERIALS[one_of("boundary", fields.pop("kind", None), MATERIALS)]
    for name in fields:
        one_of("property of a material", name, model.stored())
    return model.restored(fields)
