"""The settings and their values, in the plain words of the screen."""

from ..geometry.curve import Curve
from ..scene.scene import Scene

LABELS = {
    "shape": "Obstacle",
    "gap": "Gap",
    "noise": "Noise",
    "gain_error": "Gain error",
    "outliers": "Outliers",
    "seed": "Noise seed",
    "directions": "Directions",
    "receivers": "Receivers",
    "k_first": "Lowest k",
    "k_last": "Highest k",
    "k_step": "Step in k",
    "boundary": "Boundary",
    "impedance": "Impedance λ",
    "index": "Index",
    "absorption": "Absorption",
    "density": "Density",
    "receiver_arc": "Receiver arc",
    "receiver_centre": "Receivers at",
    "backscatter": "Centre on backscatter",
    "incident_arc": "Incident arc",
    "incident_centre": "Waves go to",
    "phaseless": "Phaseless data",
    "assumed": "Assume",
    "method": "Method",
    "start": "Start",
    "bandlimit": "Bandlimit",
    "rho": "Damping ρ",
    "shrink": "Damping λ",
    "damping": "Damping rule",
    "roll_off": "Filter roll-off",
    "max_steps": "Most steps",
    "tolerance": "Tolerance",
    "solver": "Solver",
    "points": "Points",
}
#: The settings that are shown in per cent.
FRACTIONS = ("noise", "gain_error", "outliers")
#: The textbook's term for a setting, where its explanation does without.
TERMS = {
    "directions": "incident directions",
    "boundary": "Dirichlet, Neumann, Robin, transmission",
    "receiver_arc": "limited aperture",
    "backscatter": "the monostatic direction",
    "gain_error": "calibration error",
    "gap": "the resolution limit",
    "method": "Levenberg–Marquardt or Gauss–Newton",
    "start": "the initial guess",
    "bandlimit": "regularization by truncation",
    "rho": "the step length",
    "shrink": "backtracking",
    "roll_off": "Beylkin and Rokhlin's filter",
    "tolerance": "the stopping rule",
    "points": "Nyström's method",
}
_NAMES = {
    "auto": "Automatic",
    "soft": "Sound-soft",
    "hard": "Sound-hard",
    "pair": "Two discs",
    "trio": "Three bodies",
    "mixed": "Metal, glass",
    "core": "Metal core",
    "penetrable": "Glass",
    "same": "The same",
    "plain": "Plain (paper)",
    "data": "From the data",
    "k": "⌈k⌉",
    "2k+1": "2⌈k⌉ + 1",
    "perimeter": "By perimeter",
    "frequency": "ρ/k above k = 5",
    "dense": "Dense LU",
    "hodlr": "HODLR",
}


def written(name: str, value: object) -> str:
    """A setting's value as the explorer words it."""
    if isinstance(value, Curve | Scene):
        return "Your own"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str):
        return (
            "Unit disc" if (name, value) == ("start", "disc") else _NAMES.get(value, value.title())
        )
    return f"{100 * value:g}%" if name in FRACTIONS and isinstance(value, float) else f"{value:g}"
