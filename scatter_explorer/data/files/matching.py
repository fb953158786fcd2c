"""Which of a file's columns, or arrays, holds which of our quantities."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._support import limits
from ..._support.arrays import Array
from ..._support.errors import InputError, one_of, shown
from .headings import ANGULAR, MEASURED, Heading, heading
from .source import Source

#: The ways of giving one thing that is needed, the best first. An empty way makes it optional.
Need = tuple[tuple[str, ...], ...]

DATA: tuple[Need, ...] = (
    (("k",), ("wavelength",), ("frequency",)),
    (("source_x", "source_y"), ("incident_angle",)),
    (("receiver_x", "receiver_y"), ("receiver_angle",)),
    (("re", "im"), ("values",), ("abs", "phase"), ("abs",)),
)
_USUAL = (("k",), ("incident_angle",), ("receiver_angle",), ("re", "im"))
OUTLINE: tuple[Need, ...] = ((("x", "y"),), (("body",), ()))

#: The option `columns`: from our quantities to the file's headings, or their numbers from 1.
Given = str | Mapping[str, str | int] | None
#: The same once it is parsed.
Stated = tuple[tuple[Heading, str], ...]


class UnknownColumns(InputError):
    """The reader's `columns` must say which column is which."""

    #: That option as far as it is known, with None where it is not.
    mapping: Mapping[str, str | None] = {}
    #: What `mapping` may point to, and what the file calls each.
    offered: Mapping[str, str] = {}

    @property
    def columns(self) -> str:
        """The mapping as text, with "?" for what is unknown."""
        return ",".join(f"{ours}={theirs or '?'}" for ours, theirs in self.mapping.items())


@dataclass(frozen=True, eq=False)
class Offer:
    """A column, with its first numbers. `key` is how a mapping points to it."""

    key: str
    heading: Heading
    sample: Array
    #: Whether the user said what it is.
    stated: bool = False

    @property
    def label(self) -> str:
        return shown(self.heading.text) if self.heading.text else f"column {self.key}"

    @property
    def rank(self) -> tuple[bool, int, bool, bool]:
        """Of the columns for one quantity, the least is the one meant."""
        spelled, quantity = self.heading.text.lower().replace(" ", "_"), self.heading.quantity
        names = len(self.heading.name.split())
        return not self.stated, names, not spelled.startswith(quantity), spelled != quantity


#: A set of columns to read, by their quantity. A table with a column for each source has several.
Choice = dict[str, Offer]


def stated_columns(given: Given, needs: Sequence[Need]) -> Stated:
    """Check the option `columns`.

    >>> [(ours.quantity, theirs) for ours, theirs in stated_columns("k=1, re=Re, total", DATA)]
    [('k', '1'), ('re', 'Re, total')]
    """
    if isinstance(given, str):
        pairs = [each.partition("=")[::2] for each in re.split(r",(?=[^,=]*=)", given) if each]
    elif given is None or isinstance(given, Mapping):
        pairs = [(str(ours), str(theirs or "?")) for ours, theirs in (given or {}).items()]
    else:
        raise InputError(f"columns must be text or a dict, not {shown(given)}.")
    known, stated = quantities(needs), []
    for ours, theirs in pairs:
        if (parsed := heading(ours)).quantity not in known or parsed.name:
            one_of("quantity in --columns", ours.strip(), known)
        if theirs.strip() in ("", "?"):
            raise InputError(f"In --columns, give {parsed.quantity} a column, or leave it out.")
        stated.append((parsed, theirs.strip()))
    return tuple(stated)


def quantities(needs: Sequence[Need]) -> list[str]:
    return list(dict.fromkeys(each for need in needs for way in need for each in way))


def is_complete(headings: Sequence[Heading], needs: Sequence[Need]) -> bool:
    """Whether these headings alone meet every need."""
    found = {each.quantity for each in headings}
    found |= {fixed.quantity for each in headings for fixed, _ in each.at}
    return all(any(found.issuperset(way) for way in need) for need in needs)


def match(
    source: Source, offers: Sequence[Offer], needs: Sequence[Need], stated: Stated, place: str = ""
) -> list[Choice]:
    """The columns to read. The notes name those that were guessed at, and those left unread."""
    offers = _relabelled(source, _with_complex(offers) if needs is DATA else offers, stated)
    settings = dict.fromkeys(
        _setting(each.heading) for each in offers if each.heading.quantity in MEASURED
    )
    choices = []
    for setting in settings or [()]:
        group = [each for each in offers if _setting(each.heading) in ((), setting)]
        choice, faults = _choose(group, needs)
        if not faults and "abs" in choice and "phase" not in choice and not choice["abs"].stated:
            faults = _find_phase(choice, group)
        if faults:
            raise _refusal(source, offers, needs, choice, faults, place)
        choices.append(choice)

    taken = {each.key: each for choice in choices for each in choice.values()}
    for quantity, each in choices[0].items():
        # A name that two columns bear, as in S21 Real and S21 Imag, raises no doubt.
        fellows = [other.heading.name for other in choices[0].values() if other is not each]
        if each.heading.name not in ("", *fellows) and not each.stated:
            source.notes.append(f"Took {each.label} for {quantity}.")
    if spare := [each.label for each in offers if each.sample.size and each.key not in taken]:
        source.notes.append(f"Did not use {_some(spare)}.")
    return choices


def _setting(each: Heading) -> tuple[tuple[str, float], ...]:
    return tuple((fixed.quantity, value) for fixed, value in each.at)


def _as(offer: Offer, **changes: object) -> Offer:
    return replace(offer, heading=replace(offer.heading, **changes))  # type: ignore[arg-type]


def _with_complex(offers: Sequence[Offer]) -> list[Offer]:
    """Complex numbers are values, whatever they are called, unless they are a coordinate's."""
    found = [each for each in offers if np.nan_to_num(each.sample.imag).any()]
    rivals = len([each for each in found if not each.heading.at]) > 1
    return [
        _as(each, quantity="values", name=(each.heading.name or "?") * rivals)
        if each in found and each.heading.quantity in ("", "abs")
        else each
        for each in offers
    ]


def _relabelled(source: Source, offers: Sequence[Offer], stated: Stated) -> list[Offer]:
    """The offers under the headings that the user gave them."""
    by_key, constants = {each.key: each for each in offers}, []
    for ours, theirs in stated:
        if theirs.startswith("const "):
            constants.append((ours, _numbers(theirs)))
            continue
        for each in _pointed_at(source, offers, theirs):
            if by_key[each.key].stated:
                raise source.error(f"--columns gives {each.label} two meanings")
            text, unit = each.heading.text or ours.text, ours.unit or each.heading.unit
            own = Heading(text, ours.quantity, unit, at=each.heading.at)
            by_key[each.key] = replace(each, heading=own, stated=True)
    told = {ours.quantity for ours, _ in stated}
    for key, each in by_key.items():
        if each.heading.quantity in told and not each.stated:
            by_key[key] = _as(each, quantity="")
    for quantity in MEASURED if constants else ():
        columns = [each for each in by_key.values() if each.heading.quantity == quantity]
        for index, each in enumerate(columns):
            if any(len(values) not in (1, len(columns)) for _, values in constants):
                raise source.error(f"--columns needs a constant for each of {len(columns)} columns")
            kept = [pair for pair in each.heading.at if pair[0].quantity not in (*told, "angle")]
            given = [(ours, values[index % len(values)]) for ours, values in constants]
            by_key[each.key] = _as(each, at=(*kept, *given))
    return list(by_key.values())


def _numbers(constant: str) -> list[float]:
    try:
        return [float(each) for each in constant.split()[1:]]
    except ValueError:
        raise InputError(f"In --columns, {shown(constant)} must list numbers.") from None


def _pointed_at(source: Source, offers: Sequence[Offer], theirs: str) -> list[Offer]:
    """By number, by FIRST:LAST:STEP, or by heading."""
    keys = [theirs]
    if span := re.fullmatch(r"(\d{1,4}):(\d{1,4})(?::([1-9]\d{0,3}))?", theirs):
        last = min(int(span[2]), limits.COLUMNS + 1)
        keys = [str(each) for each in range(int(span[1]), last + 1, int(span[3] or 1))]
    if len(found := [each for each in offers if each.key in keys]) == len(keys) > 0:
        return found
    texts = [each.heading.text for each in offers]
    for spell in (str, str.lower, lambda text: re.split(r"\s*[(\[]", text.lower())[0]):
        if len(found := [o for o in offers if spell(o.heading.text) == spell(theirs)]) == 1:
            return found
    among = f"among {_some([shown(each) for each in texts])}" if any(texts) else "and no header"
    raise source.error(f"--columns names {shown(theirs)}, but there is no one such column {among}")


def _choose(group: Sequence[Offer], needs: Sequence[Need]) -> tuple[Choice, dict[str, str]]:
    """The best way of meeting each need, and the quantities that it lacks, with any other cause."""
    fixed = {
        at.quantity: Offer("", at, np.array([value]), stated=True)
        for each in group
        if each.heading.quantity in MEASURED
        for at, value in each.heading.at
    }
    ranked: dict[str, list[Offer]] = {}
    for each in sorted([*fixed.values(), *group], key=lambda each: each.rank):
        ranked.setdefault(each.heading.quantity, []).append(each)

    def demerit(way: tuple[str, ...]) -> tuple[int, ...]:
        best = [ranked[each][0] for each in way if each in ranked]
        stated = sum(each.stated for each in best)
        if len(best) < len(way):  # Ask for the rest of a way that is begun, or for the usual one.
            return -stated, True, not best, way not in _USUAL
        is_last_resort = way in ((), ("abs",))
        return -stated, False, is_last_resort, max((each.rank[1] for each in best), default=0)

    choice, faults = {}, {}
    for quantity in (each for need in needs for each in min(need, key=demerit)):
        rivals = ranked.get(quantity, [])[:2]
        if not rivals:
            faults[quantity] = ""
        elif len(rivals) == 2 and rivals[0].rank == rivals[1].rank:
            faults[quantity] = f"both {rivals[0].label} and {rivals[1].label} could be {quantity}"
        else:
            choice[quantity] = rivals[0]
    # An angle in the headings that does not say of what is the one that no column gives.
    if "angle" in fixed and list(faults) in (["incident_angle"], ["receiver_angle"]):
        quantity = faults.popitem()[0]
        choice[quantity] = replace(_as(fixed["angle"], quantity=quantity, name="?"), stated=False)
    return choice, faults


def _find_phase(choice: Choice, group: Sequence[Offer]) -> dict[str, str]:
    """Take an angle beside a modulus for its phase. Any other column that may be is a fault."""
    spare = [each for each in group if each not in choice.values() and _may_be_phase(each)]
    if not spare:
        return {}
    first = spare[0].heading
    is_its_angle = first.quantity == "angle" and first.name in ("", choice["abs"].heading.name)
    if len(spare) > 1 or not is_its_angle or _counts(spare[0].sample.real):
        return {"phase": f"{spare[0].label} may be the phase of {choice['abs'].label}"}
    choice["phase"] = _as(spare[0], quantity="phase", name=first.name or "?")
    return {}


def _may_be_phase(offer: Offer) -> bool:
    """Any angle may be. So may a number with no unit, unless it counts or stays near one value."""
    values, quantity = offer.sample[np.isfinite(offer.sample)].real, offer.heading.quantity
    if quantity == "angle":
        return True
    if quantity not in ("", "bearing", "re", "im") or not len(values) or _counts(values):
        return False
    if unit := offer.heading.unit:
        return unit in ANGULAR
    return quantity == "bearing" or np.ptp(values) > 0.2 * abs(values.mean())


def _counts(values: Array) -> bool:
    """Whether most steps are equal, as those of an index or a sweep are."""
    if len(steps := np.diff(values)) < 3:
        return False
    return bool(np.isclose(steps, np.sort(steps)[len(steps) // 2], rtol=1e-3).mean() >= 0.6)


def _refusal(
    source: Source,
    offers: Sequence[Offer],
    needs: Sequence[Need],
    choice: Choice,
    faults: dict[str, str],
    place: str,
) -> UnknownColumns:
    numeric = [each for each in offers if each.sample.size]
    taken = {each.key for each in choice.values()}
    spare = [each for each in numeric if each.key not in taken]
    mapping: dict[str, str | None] = {}
    for quantity in quantities(needs):
        if quantity in faults:
            mapping[quantity] = spare[0].key if len(spare) == len(faults) == 1 else None
        elif quantity in choice and choice[quantity].key:
            mapping[quantity] = choice[quantity].key
    error = UnknownColumns()
    error.mapping, error.offered = mapping, {each.key: each.label for each in numeric}
    lacking = [quantity for quantity, cause in faults.items() if not cause]
    if numeric and not any(each.heading.text for each in offers):
        cause = f"no header names these {len(numeric)} columns"
    elif lacking:
        names = " or ".join(filter(None, (", ".join(lacking[:-1]), lacking[-1])))
        cause = f"nothing is named {names}"
        if left := [_keyed(each) for each in spare]:
            cause += f", and {_some(left)} {'is' if len(left) == 1 else 'are'} not known"
    else:
        cause = next(iter(faults.values()))
    advice = f"say which is which with --columns {shlex.quote(error.columns)} (columns= in Python)"
    advice += ", or leave phase out of that" * ("phase" in faults and not lacking)
    error.args = source.error(f"{cause}; {advice}", place).args
    return error


def _keyed(offer: Offer) -> str:
    is_numbered = offer.heading.text not in ("", offer.key)
    return f"column {offer.key} {offer.label}" if is_numbered else offer.label


def _some(labels: list[str]) -> str:
    return ", ".join(labels[:12]) + f" and {len(labels) - 12} more" * (len(labels) > 12)
