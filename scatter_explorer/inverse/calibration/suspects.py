"""Which other convention the data follow. The laws name the suspects, and a fit decides."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._support.errors import InputError
from ...data.conventions import CONVENTIONS, converted
from ..misfit import DataMisfit
from ..options import Options
from ..posing import problem_of
from ..problem import Problem
from ..trials import is_explained, unexplained
from .laws import Laws

# A convention is vouched for if it leaves at most this share of a breach of at least this size.
_MENDED, _BREACH = 0.3, 0.1
# Suspects fit equally if one leaves no more than this many times what the other does.
_TIE = 1.15

Names = tuple[str, ...]

_SINGLE: list[Names] = [(name,) for name in CONVENTIONS]
# The time convention goes with any other.
_DOUBLE: list[Names] = [("conjugate", name) for name in CONVENTIONS if name != "conjugate"]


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

    def might_mend(names: Names) -> bool:
        if "total_field" in names:
            return True
        # The time convention has no bearing on reciprocity.
        return laws.surplus > _BREACH or (laws.asymmetry > _BREACH and names != ("conjugate",))

    def mends(suspect: _Suspect) -> bool:
        if "total_field" in suspect.names:
            return True
        if laws.asymmetry > _BREACH:
            return suspect.laws.tested and suspect.laws.asymmetry < _MENDED * laws.asymmetry
        return suspect.laws.tested and suspect.breach < _MENDED * laws.surplus

    suspects = filter(mends, _suspects(problem, options, filter(might_mend, _SINGLE + _DOUBLE)))
    if not (likeliest := sorted(suspects, key=lambda each: each.breach)[:3]):
        return []
    return _confirmed(likeliest, problem, options, unexplained(problem, options.material))


def by_trial(problem: Problem, laws: Laws, options: Options, own: float) -> list[Names]:
    """The same among all that break the laws no more than the data do; for when those are mute.

    `own` is what is `unexplained` of the data as they are read.
    """
    suspects = _suspects(problem, options, _SINGLE)
    lawful = [each for each in suspects if each.laws.asymmetry <= laws.asymmetry + _BREACH / 2]
    return _confirmed(lawful, problem, options, own)


def _suspects(problem: Problem, options: Options, offered: Iterable[Names]) -> Iterator[_Suspect]:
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
    suspects: list[_Suspect], problem: Problem, options: Options, own: float
) -> list[Names]:
    """Those that explain the low frequencies best, if that is twice as well as the data's `own`."""
    # On a narrow arc a cloud explains anything, and then only a single body is evidence.
    clouds = not is_explained(own, problem)
    left = {}
    for each in suspects:
        share = unexplained(_posed(each, problem), options.material, clouds=clouds)
        if share <= own / 2 and is_explained(share, each.problem):
            left[each.names] = share
    least = min(left.values(), default=0)
    # Of equals the simpler comes first, and makes any that includes it needless.
    equals = sorted((names for names in left if left[names] <= _TIE * least), key=len)
    return [names for names in equals if not any(set(each) < set(names) for each in equals)]


def _posed(suspect: _Suspect, own: Problem) -> Problem:
    """With gains if the suspect breaks the law of energy, or the data's own reading has them."""
    laws, misfit = suspect.laws, DataMisfit(robust=own.misfit.robust)
    if laws.surplus or (own.misfit.fits_gains and not laws.lossless):
        misfit = replace(misfit, fits_gains=True, expected_gains=laws.gains())
    return replace(suspect.problem, misfit=misfit)
