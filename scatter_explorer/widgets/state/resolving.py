"""The settings for a drawing: those that give it, and measurements that can resolve it."""

import math
from typing import Any

import numpy as np

from ...experiments.experiment import Experiment
from ...geometry.lettering import stroke_width
from ...scene.materials import MATERIALS
from ...scene.scene import Scene
from ...visuals.paths import round_above

#: Wavelengths round all bodies together. Past this a run is no longer one to watch.
_MOST_WAVELENGTHS = 120
_MOST_FREQUENCIES = 32
#: A disc is π times as long round as it is thick, and a letter 15 to 40 times. Strokes shade each
#: other, and need waves from more sides.
_STROKES, _DIRECTIONS = 12, 8


def settings_for(scene: Scene) -> dict[str, Any]:
    """Bodies all of one material leave it to the settings, where the controls can change it."""
    material = scene[0].material
    values = {name: quantity.value for name, quantity in material.quantities().items()}
    if set(scene.materials) != {MATERIALS[material.name].with_settings(values)}:
        return {"shape": scene, "gap": "auto", "boundary": "soft"}
    shape = scene.made_of("soft") if len(scene) > 1 else scene.curve
    return {"shape": shape, "gap": "auto", "boundary": material.name, **values}


def resolving(experiment: Experiment) -> tuple[Experiment, str]:
    """The settings, raised where they are too coarse for the shape, and a sentence that says so."""
    curves = experiment.scene.curves
    thinnest, perimeter = min(map(stroke_width, curves)), sum(each.perimeter for each in curves)
    wavelength = max(thinnest, perimeter / _MOST_WAVELENGTHS)
    first, step, last = experiment.k_first, experiment.k_step, experiment.k_last
    raised: dict[str, float] = {}
    said = []
    if (wanted := 2 * np.pi / wavelength) > last:
        step = max(step, round_above((wanted - first) / _MOST_FREQUENCIES))
        last = float(f"{first + step * math.ceil((wanted - first) / step):.12g}")
        raised |= {"k_step": step, "k_last": last}
        said.append(f"k up to {last:g}")
    if perimeter > _STROKES * thinnest and experiment.directions < _DIRECTIONS:
        raised["directions"] = _DIRECTIONS
        said.append(f"{_DIRECTIONS} directions")
    if not raised:
        return experiment, ""
    # A far field has about 2kR modes, and a few more in their tail.
    points = np.concatenate([each.points for each in curves])
    receivers = 8 * math.ceil((2 * last * abs(points - points.mean()).max() + 12) / 8)
    if receivers > experiment.receivers:
        raised["receivers"] = receivers
        said.append(f"{receivers} receivers")
    text = f"To resolve a stroke {thinnest:.2g} wide, the experiment now has {', '.join(said)}."
    if wavelength > thinnest:
        text += " Still shorter waves would be slow, so the thinnest parts may be lost."
    return experiment.changed(**raised), text
