"""A simulated experiment and its inversion, as one flat table of settings.

The explorer's controls, the presets, the command line, links and studies all speak this table, so
a setting added here reaches each of them.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .._support import limits
from .._support.arrays import Array
from .._support.errors import InputError, one_of, real_number, shown, whole_number
from ..data.aperture import Aperture
from ..data.faults import GAIN_ERROR, OUTLIERS, with_faults
from ..data.measurements import Measurements
from ..data.simulation import discretization_for, layout, simulate, with_noise
from ..forward.resolution import body_sizes
from ..forward.solution import Discretization
from ..geometry.curve import Curve, require_obstacle
from ..inverse.options import METHODS, STARTS, Keywords
from ..inverse.records import Step
from ..inverse.rules import BANDLIMITS, Damping
from ..inverse.run import steps
from ..linalg.solvers import SOLVERS
from ..scene import gallery
from ..scene.material import Material
from ..scene.materials import MATERIALS
from ..scene.penetrable import RANGES
from ..scene.scene import Body, Scene, as_scene, require_scene
from ..scene.spacing import with_gap


def _setting(default: Any, help: str, *, data: bool = False, **accepts: Any) -> Any:
    """A field with its one-line explanation, and what it accepts.

    `data` marks the settings that the measurements depend on. `choices` are the names accepted,
    `real` or `whole` the bounds of a number, and `curve` admits a Curve or a Scene.
    """
    return field(default=default, metadata={"help": help, "data": data, **accepts})


def _range(quantity: str) -> dict[str, float]:
    return dict(zip(("at_least", "at_most"), RANGES[quantity], strict=True))


_POSITIVE = {"above": 0}
_ARC = {"above": 0, "at_most": 360}
_ANGLE = {"at_least": -360, "at_most": 360}
_STATIONS = {"at_least": 1, "at_most": limits.STATIONS}


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """Every setting of the explorer. Angles here are in degrees.

    >>> experiment = Experiment(shape="kite", directions=2, k_last=2)
    >>> experiment.simulate()
    <Measurements: 256 values at 4 wavenumbers, 0.5 to 2>
    """

    shape: str | Curve | Scene = _setting(
        "star", "The obstacle to recover.", data=True, choices=gallery.NAMES, curve=True
    )
    gap: str | float = _setting(
        "auto",
        "The narrowest gap between bodies; auto leaves them where they are.",
        data=True,
        choices=("auto",),
        real={"above": 0, "at_most": 1e6},
    )
    noise: float = _setting(
        0.05,
        "The size of the noise, relative to the field.",
        data=True,
        real={"at_least": 0, "at_most": 10},
    )
    gain_error: float = _setting(
        0.0, "The size of an unknown complex gain at each frequency.", data=True, real=GAIN_ERROR
    )
    outliers: float = _setting(
        0.0, "The fraction of the readings that are wild.", data=True, real=OUTLIERS
    )
    seed: int = _setting(0, "Picks the random noise.", data=True, whole={})
    directions: int = _setting(
        4, "How many plane waves light the obstacle.", data=True, whole=_STATIONS
    )
    receivers: int = _setting(
        32, "How many receivers stand round the full circle.", data=True, whole=_STATIONS
    )
    k_first: float = _setting(
        0.5, "The lowest wavenumber, 2π/wavelength.", data=True, real=_POSITIVE
    )
    k_last: float = _setting(
        6.0, "The highest wavenumber; higher shows finer detail.", data=True, real=_POSITIVE
    )
    k_step: float = _setting(
        0.5, "The step from one wavenumber to the next.", data=True, real=_POSITIVE
    )
    boundary: str = _setting(
        "soft",
        "The true boundary: sound-soft, sound-hard, absorbing or penetrable.",
        data=True,
        choices=tuple(MATERIALS),
    )
    impedance: float = _setting(
        1.0,
        "λ in ∂u/∂ν + ikλu = 0, for an impedance boundary.",
        data=True,
        real={"at_least": 0, "at_most": 1000},
    )
    index: float = _setting(
        1.5, "The refractive index of a penetrable body.", data=True, real=_range("index")
    )
    absorption: float = _setting(
        0.0, "The imaginary part of that index.", data=True, real=_range("absorption")
    )
    density: float = _setting(
        1.0,
        "A penetrable body's relative density; 1 for TM waves, index² for TE.",
        data=True,
        real=_range("density"),
    )
    receiver_arc: float = _setting(
        360.0, "The width of the receivers' arc, in degrees.", data=True, real=_ARC
    )
    receiver_centre: float = _setting(
        0.0, "The middle of the receivers' arc, in degrees.", data=True, real=_ANGLE
    )
    backscatter: bool = _setting(
        False, "Centre the receivers' arc on each wave's way back.", data=True
    )
    incident_arc: float = _setting(
        360.0, "The width of the incident directions' arc, in degrees.", data=True, real=_ARC
    )
    incident_centre: float = _setting(
        0.0, "The middle of the incident directions' arc, in degrees.", data=True, real=_ANGLE
    )
    phaseless: bool = _setting(False, "Measure only the field's magnitude.", data=True)

    assumed: str = _setting(
        "same",
        "The material that the inversion assumes, whose values it recovers; auto finds it.",
        choices=("same", "auto", *MATERIALS),
    )
    method: str = _setting(
        "safeguarded",
        "With safeguards and retries, or the paper's plain algorithm.",
        choices=METHODS,
    )
    start: str | Curve | Scene = _setting(
        "auto",
        "The first curve: from the data, or the unit disc; auto follows the method.",
        choices=STARTS,
        curve=True,
    )
    bandlimit: str | int = _setting(
        "auto",
        "How much detail a step may add: a rule, or the highest mode.",
        choices=BANDLIMITS,
        whole={"at_most": limits.BANDLIMIT},
    )
    rho: float = _setting(
        1.0,
        "Damping ρ: the fraction of Newton's update that a step takes.",
        real={"above": 0, "at_most": 2},
    )
    shrink: float = _setting(
        0.5,
        "Damping λ: shortens the step after each rejected trial.",
        real={"above": 0, "at_most": 0.99},
    )
    damping: str = _setting(
        "constant",
        "Keep ρ constant, or divide it by k above k = 5 as the paper does.",
        choices=("constant", "frequency"),
    )
    roll_off: int = _setting(
        50,
        "Over how many modes the curve's filter fades out.",
        whole={"at_least": 1, "at_most": limits.BANDLIMIT},
    )
    max_steps: int = _setting(
        30, "The most Newton steps at one frequency.", whole={"at_least": 1, "at_most": 10_000}
    )
    tolerance: float = _setting(
        1e-6,
        "A relative residual that is small enough, whatever the noise.",
        real={"at_least": 1e-12, "at_most": 1},
    )
    solver: str = _setting(
        "auto",
        "Dense LU, the HODLR fast solver, or the faster by size.",
        data=True,
        choices=SOLVERS,
    )
    points: str | int = _setting(
        "auto",
        "Quadrature points for simulating the data.",
        data=True,
        choices=("auto",),
        whole={"at_least": 32, "at_most": limits.POINTS},
    )

    def __post_init__(self) -> None:
        for name in SETTINGS:
            object.__setattr__(self, name, checked_setting(name, getattr(self, name)))
        if self.k_last < self.k_first:
            raise InputError(f"k_last ({self.k_last:g}) is below k_first ({self.k_first:g}).")
        count = (self.k_last - self.k_first) / self.k_step + 1
        real_number("The number of frequencies", count, at_most=limits.FREQUENCIES)
        body_sizes(self.scene, self.k_last)
        self.layout()
        discretization_for(self.noise, self.solver, self.fixed_points)

    def changed(self, **settings: Any) -> "Experiment":
        """A copy with other settings. An unknown name is refused, with the nearest known one."""
        return replace(
            self, **{one_of("setting", name, SETTINGS): value for name, value in settings.items()}
        )

    @cached_property
    def scene(self) -> Scene:
        """The truth. A sound-soft body takes `boundary`, a material given by name alone takes its
        values from the settings, and any other stays as it is."""
        given = gallery.named(self.shape) if isinstance(self.shape, str) else as_scene(self.shape)
        taken = {each: each.with_settings(vars(self)) for each in MATERIALS.values()}
        taken[MATERIALS["soft"]] = self.true_boundary
        scene = Scene(Body(each.curve, taken.get(each.material, each.material)) for each in given)
        return scene if isinstance(self.gap, str) else with_gap(scene, self.gap)

    @property
    def curve(self) -> Curve:
        """The true shape; of a scene, its largest body's."""
        return self.scene.curve

    @property
    def wavenumbers(self) -> Array:
        count = math.floor((self.k_last - self.k_first) / self.k_step + 1e-9) + 1
        return np.array([float(f"{self.k_first + j * self.k_step:.14g}") for j in range(count)])

    @property
    def aperture(self) -> Aperture:
        return Aperture(
            receiver_width=math.radians(self.receiver_arc),
            receiver_centre=math.radians(self.receiver_centre),
            backscatter=self.backscatter,
            incident_width=math.radians(self.incident_arc),
            incident_centre=math.radians(self.incident_centre),
        )

    @property
    def true_boundary(self) -> Material:
        return MATERIALS[self.boundary].with_settings(vars(self))

    @property
    def fixed_points(self) -> int | None:
        return None if self.points == "auto" else int(self.points)

    def layout(self) -> Measurements:
        """The wavenumbers, sources and receivers, as measurements whose values are all one."""
        return _layout(tuple(self.wavenumbers), self.directions, self.receivers, self.aperture)

    @property
    def discretization(self) -> Discretization:
        """How exactly the data are computed."""
        return discretization_for(self.noise, self.solver, self.fixed_points)

    def simulate(
        self, *, like: Measurements | None = None, progress: Callable[[int], object] | None = None
    ) -> Measurements:
        """The experiment's noisy data. `progress` is told how many frequencies are done.

        `like` replaces the wavenumbers, the stations and the aperture by those of other data.
        """
        return simulate(
            self.scene,
            like=like or self.layout(),
            phaseless=self.phaseless or None,
            noise=self.noise,
            gain_error=self.gain_error,
            outliers=self.outliers,
            seed=self.seed,
            solver=self.solver,
            points=self.fixed_points,
            progress=progress,
        )

    def measured(self, clean: Measurements) -> Measurements:
        """Noise-free fields as this experiment measures them: noisy, faulty, perhaps phaseless."""
        data = with_noise(clean, self.noise, self.seed)
        data = with_faults(data, self.gain_error, self.outliers, self.seed)
        return data.without_phase() if self.phaseless else data

    def options(self) -> Keywords:
        """The keywords for `steps` and `reconstruct`. They hold neither the shape nor the noise."""
        falls_above = 5.0 if self.damping == "frequency" else None
        boundary: str | Material = self.assumed
        if self.assumed == "same":
            # To say which body is of which material would give their number away.
            first, *rest = set(self.scene.materials)
            boundary = "auto" if rest else first
        return Keywords(
            boundary=boundary,
            method=self.method,
            start=self.start,
            bandlimit=self.bandlimit,
            damping=Damping(rho=self.rho, shrink=self.shrink, falls_above=falls_above),
            roll_off=self.roll_off,
            max_steps=self.max_steps,
            tolerance=self.tolerance,
            solver=self.solver,
        )

    def steps(self) -> Iterator[Step]:
        """Simulate the data, and yield every step of their inversion."""
        return steps(self.simulate(), **self.options())


# Each change of a setting checks the layout, and most leave it as it is.
_layout = lru_cache(maxsize=2)(layout)

#: For each setting: its `default`, its `help`, and what `_setting` says that it accepts.
SETTINGS: dict[str, Mapping[str, Any]] = {
    each.name: {"default": each.default, **each.metadata} for each in fields(Experiment)
}
#: Of the settings that shape simulated data, these also govern the inversion of a file's.
ALSO_FOR_FILES = ("boundary", "impedance", "index", "absorption", "density", "solver")


def checked_setting(name: str, value: object) -> Any:
    """The value in the setting's own type, if the setting accepts it."""
    accepts = SETTINGS[one_of("setting", name, SETTINGS)]
    if isinstance(value, Curve) and accepts.get("curve"):
        return require_obstacle(f"The {name}", value)
    if isinstance(value, Scene) and accepts.get("curve"):
        return require_scene(f"The {name}", value)
    if "choices" in accepts and (isinstance(value, str) or not {"whole", "real"} & accepts.keys()):
        return one_of(name, value, accepts["choices"])
    if "whole" in accepts:
        return whole_number(name, value, **accepts["whole"])
    if "real" in accepts:
        return real_number(name, value, **accepts["real"])
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {shown(value)}.")
    return bool(value)
