"""What `reconstruct` found: as sentences, and as JSON for other programs."""

import json
import math
from typing import Any

import numpy as np

from ..data.measurements import Measurements
from ..forward.stations import Directions, Stations
from ..inverse.records import Result
from ..scene.impedance import Impedance
from ..scene.material import Quantity
from .arguments import flag

#: Fields may be added within a version. It rises when one goes, or changes its meaning.
VERSION = 1


def findings(result: Result) -> list[str]:
    """The bodies and their materials, unless there is one sound-soft body or nothing to tell."""
    scene, material = result.scene, result.boundary
    if result.verdict.outcome == "failed" or (len(scene) == 1 and material.name == "soft"):
        return []
    if len(scene) > 1:
        return [f"Found {len(scene)} bodies.", *(_placed(result, i) for i in range(len(scene)))]
    if isinstance(material, Impedance) and material.unknown and not material.varies:
        return [f"The recovered impedance is λ = {material.value:.4g}."]
    return [f"The material: {_made_of(result, 0)}."]


def _placed(result: Result, number: int) -> str:
    curve, parent = result.scene[number].curve, result.scene.parents[number]
    place = f"({curve.centroid.real:.3g}, {curve.centroid.imag:.3g})"
    inside = "" if parent is None else f", inside body {parent + 1}"
    made = _made_of(result, number)
    return f"Body {number + 1}, of area {curve.area:.3g} at {place}{inside}: {made}."


def _made_of(result: Result, number: int) -> str:
    errors = [
        f"{name} ± {error:.2g}"
        for name, (_, error) in _quantities(result, number).items()
        if error is not None
    ]
    return result.scene[number].material.describe() + f" ({', '.join(errors)})" * bool(errors)


def report_bytes(result: Result, data: Measurements, shape_error: float | None) -> bytes:
    verdict, calibration = result.verdict, result.verdict.calibration
    report = {
        "format": "scatter-explorer report",
        "version": VERSION,
        "fits": verdict.fits,
        "outcome": verdict.outcome,
        "verdict": str(verdict),
        "residual": verdict.residual,
        "noise": verdict.noise,
        "flags": [flag(name) for name in verdict.fix.conventions] if verdict.fix else [],
        "shape_error": shape_error,
        "bodies": [_body(result, number) for number in range(len(result.scene))],
        "calibration": {
            "gains": [
                {"k": each.wavenumber, "re": gain.real, "im": gain.imag}
                for each, gain in zip(data, calibration.gains, strict=False)
            ],
            "law": calibration.law,
            "turn": calibration.turn,
            "background": calibration.background,
            "set_aside": [
                {"k": data[index].wavenumber}
                | _station(data[index].sources, source, "incident_angle", "source")
                | _station(data[index].receivers, receiver, "receiver_angle", "receiver")
                for index, source, receiver in calibration.set_aside
            ],
        },
        "notes": data.notes,
    }
    return (json.dumps(_plain(report), indent=2, ensure_ascii=False) + "\n").encode()


def _quantities(result: Result, number: int) -> dict[str, Quantity]:
    return result.scene[number].material.quantities(_covariance(result, number))


def _covariance(result: Result, number: int) -> np.ndarray | None:
    """A failed run's linearization tells nothing."""
    return None if result.verdict.outcome == "failed" else result.covariances[number]


def _body(result: Result, number: int) -> dict[str, Any]:
    curve, material = result.scene[number].curve, result.scene[number].material
    parent, covariance = result.scene.parents[number], _covariance(result, number)
    found = {
        "boundary": material.name,
        "area": curve.area,
        "centroid": [curve.centroid.real, curve.centroid.imag],
        "inside": None if parent is None else parent + 1,
        "outline_uncertainty": None if covariance is None else result.uncertainties[number].mean(),
    }
    for name, (value, error) in _quantities(result, number).items():
        found |= {name: value, f"{name}_uncertainty": error}
    for name, (values, errors) in material.profiles(len(curve), covariance).items():
        found[f"{name}_profile"] = {
            "x": curve.x,
            "y": curve.y,
            "value": values,
            "uncertainty": errors,
        }
    return found


def _station(stations: Stations, number: int, angle: str, role: str) -> dict[str, float]:
    """Under the headings of a table of measurements."""
    if isinstance(stations, Directions):
        return {angle: stations.angles[number]}
    return {f"{role}_x": stations.points[number].real, f"{role}_y": stations.points[number].imag}


def _plain(value: Any) -> Any:
    """In JSON's own types, which have no NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
