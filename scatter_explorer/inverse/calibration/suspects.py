"""Which other convention the data follow. The laws name the suspects, and a fit decides."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._support.errors import InputError
from ...data.conventions import CONVENTIONS, converted
from ..misfit import DataMisfit
from ..options import Options
from ..posing import problem_of
from ..problem import Problem
from ..trials import confirms, quick_fit, searched_fit, succeeds
from .laws import Laws

# A convention is vouched for if it leaves at most this share of a breach of at least this size.
_MENDED, _BREACH = 0.3, 0.1
# Suspects whose breaches are this close may fit equally.
_TIE = 0.02

Names = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Suspect:
    names: Names
    problem: Problem
    laws: Laws

    @property
    def breach(self) -> float:
        return self.laws.asymmetry + self.laws.surplus


def vouched_for(problem: Problem, laws: Laws, options: Options) -> list[Names]:
    """The conventions that mend what the data break, and then fit: one, or those that tie."""

    def mends(suspect: _Suspect) -> bool:
        if "total_field" in suspect.names:
            return True
        if laws.asymmetry > _BREACH:
            return suspect.laws.tested and suspect.laws.asymmetry < _MENDED * laws.asymmetry
        return suspect.laws.tested and suspect.breach < _MENDED * laws.surplus

    def might_mend(names: Names) -> bool:
        if "total_field" in names:
            return True
        # The time convention has no bearing on reciprocity.
        return laws.surplus > _BREACH or (laws.asymmetry > _BREACH and names != ("conjugate",))

    offered = list(filter(might_mend, _offered()))
    suspects = filter(mends, _suspects(problem, options, offered))
    return _confirmed(sorted(suspects, key=lambda each: each.breach)[:3], problem, options, True)


def by_trial(problem: Problem, laws: Laws, options: Options) -> list[Names]:
    """The same among all that break the laws no more than the data do; for when those are mute."""
    suspects = _suspects(problem, options, [(name,) for name in CONVENTIONS])
    lawful = [each for each in suspects if each.laws.asymmetry <= laws.asymmetry + _BREACH / 2]
    return _confirmed(sorted(lawful, key=lambda each: each.breach), problem, options, False)


def _offered() -> list[Names]:
    """The time convention goes with any other."""
    others = [name for name in CONVENTIONS if name != "conjugate"]
    return [
        ("conjugate",),
        *((name,) for name in others),
        *(("conjugate", name) for name in others),
    ]


def _suspects(problem: Problem, options: Options, offered: list[Names]) -> Iterator[_Suspect]:
    for names in offered:
        if "conjugate" in names and problem.data[0].phaseless:
            continue
        try:
            data = converted(problem.data, names)
        except InputError:
            continue
        # A shadow opposes the incident wave, so only a total field is the less without that.
        shares = [new.norm / old.norm for new, old in zip(data, problem.data, strict=True)]
        if "total_field" in names and np.median(shares) >= 1:
            continue
        other = problem_of(data, options)
        yield _Suspect(names, other, Laws(data, other.centre))


def _confirmed(
    suspects: list[_Suspect], problem: Problem, options: Options, search: bool
) -> list[Names]:
    if not suspects:
        return []
    own = quick_fit(problem, options.material)
    found: list[_Suspect] = []
    for suspect in [] if succeeds(own) else suspects:
        if found and suspect.breach > found[0].breach + _TIE:
            break
        if found and set(found[0].names) < set(suspect.names):
            continue
        gains = suspect.laws.surplus > 0 or (
            problem.misfit.fits_gains and not suspect.laws.lossless
        )
        misfit = DataMisfit(fits_gains=gains, robust=problem.misfit.robust)
        other = replace(suspect.problem, misfit=misfit)
        # A search is dear, so only the first suspect gets one.
        if confirms(quick_fit(other, options.material), own) or (
            search
            and suspect is suspects[0]
            and confirms(searched_fit(other, options.stated, options.material), own)
        ):
            found.append(suspect)
    return [each.names for each in found]
