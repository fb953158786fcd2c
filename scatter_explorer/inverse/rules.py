"""Rules for the bandlimit and the damping."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from .._support import limits
from .._support.errors import one_of, real_number, whole_number
from ..geometry.curve import Curve

#: A whole number as a function of the wavenumber and the current curve.
Rule = Callable[[float, Curve], int]


def _by_perimeter(wavenumber: float, curve: Curve) -> int:
    return math.ceil(wavenumber * curve.perimeter / (2 * math.pi)) + 1


#: The paper's two rules assume an obstacle of radius about 2; the third has no units.
BANDLIMIT_RULES: dict[str, Rule] = {
    "k": lambda wavenumber, curve: math.ceil(wavenumber),
    "2k+1": lambda wavenumber, curve: 2 * math.ceil(wavenumber) + 1,
    "perimeter": _by_perimeter,
}
#: "auto" leaves the choice to the method.
BANDLIMITS = ("auto", *BANDLIMIT_RULES)


def bandlimit_rule(bandlimit: str | int | Rule) -> Rule | None:
    """The rule for a name, a fixed number or the user's function; None for "auto"."""

    def checked(value: object) -> int:
        return whole_number("The bandlimit", value, at_most=limits.BANDLIMIT)

    if not isinstance(bandlimit, str) and not callable(bandlimit):
        fixed = checked(bandlimit)
        return lambda wavenumber, curve: fixed
    if bandlimit == "auto":
        return None
    rule = (
        bandlimit
        if callable(bandlimit)
        else BANDLIMIT_RULES[one_of("bandlimit", bandlimit, BANDLIMITS)]
    )
    return lambda wavenumber, curve: checked(rule(wavenumber, curve))


@dataclass(frozen=True, kw_only=True)
class Damping:
    """A step takes ρλˡ of Newton's update after l rejected trials; λ is `shrink`.

    For wavenumbers past `falls_above`, ρ/k takes the place of ρ. The paper's first example is
    `Damping(rho=0.1, falls_above=5)`.
    """

    rho: float = 1.0
    shrink: float = 0.5
    falls_above: float | None = None

    def __post_init__(self) -> None:
        real_number("rho", self.rho, above=0, at_most=2)
        real_number("shrink", self.shrink, above=0, at_most=0.99)
        if self.falls_above is not None:
            real_number("falls_above", self.falls_above, at_least=1)

    def factor(self, wavenumber: float, rejections: int = 0) -> float:
        """ρλˡ at this wavenumber."""
        falling = self.falls_above is not None and wavenumber > self.falls_above
        return self.rho / (wavenumber if falling else 1) * self.shrink**rejections
