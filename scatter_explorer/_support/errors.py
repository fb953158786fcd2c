"""The package's error, and the checks that raise it where values come in."""

import difflib
import math
import numbers
from collections.abc import Iterable


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message is one sentence for the user."""


def real_number(
    name: str,
    value: object,
    *,
    above: float = -math.inf,
    at_least: float = -math.inf,
    at_most: float = math.inf,
) -> float:
    """Return `value` as a finite float within the bounds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {shown(value)}.")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} must be finite, not {number}.")
    if number <= above:
        raise InputError(f"{name} must be above {above:g}, not {number:g}.")
    if number < at_least:
        raise InputError(f"{name} must be at least {at_least:g}, not {number:g}.")
    if number > at_most:
        raise InputError(f"{name} is {number:g}, past the limit of {at_most:g}.")
    return number


def whole_number(name: str, value: object, *, at_least: int = 0, at_most: int = 2**53) -> int:
    """Return `value` as an int within the bounds."""
    number = real_number(name, value, at_least=at_least, at_most=at_most)
    if not number.is_integer():
        raise InputError(f"{name} must be a whole number, not {number:g}.")
    return int(number)


def one_of(name: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is among the choices; the error suggests the nearest."""
    known = list(choices)
    if isinstance(value, str) and value in known:
        return value
    nearest = difflib.get_close_matches(str(value)[:80].lower(), known, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(known)}."
    raise InputError(f"Unknown {name} {shown(value)}; {hint}")


def shown(value: object) -> str:
    """A value as a message quotes it: on one line, and short."""
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."
