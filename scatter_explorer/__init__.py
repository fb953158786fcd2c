"""Recover the shape of a 2D obstacle from the waves it scatters.

The names below are the public interface; the modules behind them may change. Each is imported on
first use, so that a script which only computes never loads the widgets or Dask.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._support.errors import InputError as InputError
    from .data.aperture import Aperture as Aperture
    from .data.files import read_data as read_data
    from .data.files import read_outline as read_outline
    from .data.files import read_scene as read_scene
    from .data.files import write_data as write_data
    from .data.files import write_outline as write_outline
    from .data.measurements import Frequency as Frequency
    from .data.measurements import Measurements as Measurements
    from .data.simulation import simulate as simulate
    from .experiments.experiment import Experiment as Experiment
    from .experiments.presets import preset as preset
    from .forward.near_field import wave_field as wave_field
    from .forward.stations import Directions as Directions
    from .forward.stations import Positions as Positions
    from .geometry import shapes as shapes
    from .geometry.curve import Curve as Curve
    from .geometry.distances import shape_error as shape_error
    from .inverse.assessment.next_measurement import next_measurement as next_measurement
    from .inverse.records import Result as Result
    from .inverse.records import Step as Step
    from .inverse.rules import Damping as Damping
    from .inverse.run import reconstruct as reconstruct
    from .inverse.run import steps as steps
    from .scene.impedance import Impedance as Impedance
    from .scene.penetrable import Penetrable as Penetrable
    from .scene.scene import Body as Body
    from .scene.scene import Scene as Scene
    from .serving.link import explorer_from_link as explorer_from_link
    from .sharing.runs import Run as Run
    from .studies.analysis.figures import plot_study as plot_study
    from .studies.analysis.indices import sobol_indices as sobol_indices
    from .studies.analysis.pairs import paired_difference as paired_difference
    from .studies.analysis.precision import scatter_and_bound as scatter_and_bound
    from .studies.api import study as study
    from .visuals.figures import plot as plot
    from .widgets.explorer import Explorer as Explorer

_HOMES = {
    "Aperture": "data.aperture",
    "Curve": "geometry.curve",
    "Damping": "inverse.rules",
    "Directions": "forward.stations",
    "Experiment": "experiments.experiment",
    "Frequency": "data.measurements",
    "Impedance": "scene.impedance",
    "Penetrable": "scene.penetrable",
    "Body": "scene.scene",
    "Scene": "scene.scene",
    "InputError": "_support.errors",
    "Measurements": "data.measurements",
    "Positions": "forward.stations",
    "Result": "inverse.records",
    "Run": "sharing.runs",
    "Step": "inverse.records",
    "explorer_from_link": "serving.link",
    "Explorer": "widgets.explorer",
    "plot": "visuals.figures",
    "preset": "experiments.presets",
    "read_data": "data.files",
    "read_outline": "data.files",
    "read_scene": "data.files",
    "study": "studies.api",
    "next_measurement": "inverse.assessment.next_measurement",
    "scatter_and_bound": "studies.analysis.precision",
    "paired_difference": "studies.analysis.pairs",
    "plot_study": "studies.analysis.figures",
    "sobol_indices": "studies.analysis.indices",
    "wave_field": "forward.near_field",
    "write_data": "data.files",
    "write_outline": "data.files",
    "reconstruct": "inverse.run",
    "shape_error": "geometry.distances",
    "simulate": "data.simulation",
    "steps": "inverse.run",
}
__all__ = ["shapes", *_HOMES]


def __getattr__(name: str) -> Any:
    if name == "shapes":
        return import_module(".geometry.shapes", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
