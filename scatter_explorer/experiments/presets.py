"""The paper's three examples, in every variant it shows, with its plain algorithm."""

from typing import Any

from .._support.errors import one_of
from .experiment import Experiment

_PLAIN = {"method": "plain", "bandlimit": "2k+1"}
_STAR = {**_PLAIN, "rho": 0.1, "damping": "frequency", "tolerance": 1e-4, "max_steps": 100}
_LARGE = {**_PLAIN, "receivers": 128, "tolerance": 1e-3}
_AIRCRAFT = {**_LARGE, "k_last": 30.5, "roll_off": 130}
_SUBMARINE = {**_LARGE, "shape": "submarine", "k_first": 0.1, "k_step": 0.4, "k_last": 22.9}

#: The number in a name counts the incident directions.
PRESETS: dict[str, dict[str, Any]] = {
    "star-1": {**_STAR, "directions": 1, "bandlimit": "k"},
    "star-4": {**_STAR, "directions": 4},
    # The airliner behaves as the paper tells. The aircraft's swept wings need the safeguards.
    **{
        f"{shape}-{count}": {**_AIRCRAFT, "shape": shape, "directions": count}
        for shape in ("airliner", "aircraft")
        for count in (1, 2, 3, 4, 6)
    },
    "submarine-6": {**_SUBMARINE, "directions": 6},
}


def preset(name: str) -> Experiment:
    """One of the paper's examples, such as "star-4", "airliner-6" or "submarine-6"."""
    return Experiment(**PRESETS[one_of("preset", name, PRESETS)])
