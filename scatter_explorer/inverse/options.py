"""The options of an inversion, checked once."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypedDict

from .._support import limits
from .._support.errors import InputError, one_of, real_number, whole_number
from ..forward.solution import Discretization
from ..geometry.curve import Curve, require_obstacle
from ..scene.material import Material
from ..scene.materials import MATERIALS, as_material
from ..scene.scene import Scene, require_scene
from .records import Step
from .rules import Damping, Rule, bandlimit_rule

METHODS = ("safeguarded", "plain")
STARTS = ("auto", "data", "disc")


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `steps` for the meaning of each."""

    boundary: str | Material = "auto"
    method: str = "safeguarded"
    start: str | Curve | Scene | Step = "auto"
    bandlimit: str | int | Rule = "auto"
    damping: Damping = field(default_factory=Damping)
    noise: float | None = None
    roll_off: int = 50
    max_steps: int = 30
    tolerance: float = 1e-6
    solver: str = "auto"
    points: int | Rule | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Options":
        """From keywords. An unknown one is refused, with the nearest known name."""
        names = [each.name for each in fields(cls)]
        return cls(**{one_of("option", name, names): value for name, value in keywords.items()})

    @property
    def material(self) -> Material:
        """The material to start with."""
        return as_material("soft" if self.boundary == "auto" else self.boundary)

    @property
    def stated(self) -> Material | None:
        """The material of every body, or None if the materials are to be found."""
        return None if self.boundary == "auto" else self.material

    def __post_init__(self) -> None:
        if isinstance(self.boundary, str):
            one_of("boundary", self.boundary, ("auto", *MATERIALS))
        as_material(self.material)
        one_of("method", self.method, METHODS)
        if isinstance(self.start, str):
            one_of("start", self.start, STARTS)
        elif isinstance(self.start, Scene):
            object.__setattr__(self, "start", require_scene("The start", self.start))
        elif not isinstance(self.start, Step):
            object.__setattr__(self, "start", require_obstacle("The starting curve", self.start))
        bandlimit_rule(self.bandlimit)
        if not isinstance(self.damping, Damping):
            raise InputError("damping must be a Damping, such as Damping(rho=0.5).")
        if self.noise is not None:
            real_number("noise", self.noise, at_least=0, at_most=10)
        for name, most in (("roll_off", limits.BANDLIMIT), ("max_steps", 10_000)):
            value = whole_number(name, getattr(self, name), at_least=1, at_most=most)
            object.__setattr__(self, name, value)
        real_number("tolerance", self.tolerance, at_least=1e-12, at_most=1)
        Discretization(solver=self.solver, points=None if callable(self.points) else self.points)


class Keywords(TypedDict, total=False):
    """`Options` as keyword arguments."""

    boundary: str | Material
    method: str
    start: str | Curve | Scene | Step
    bandlimit: str | int | Rule
    damping: Damping
    noise: float | None
    roll_off: int
    max_steps: int
    tolerance: float
    solver: str
    points: int | Rule | None
