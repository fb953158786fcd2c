"""Settings drawn from ranges and lists, in the design that Sobol indices need."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.arrays import Array
from .._support.errors import InputError, one_of, shown
from ..experiments.experiment import SETTINGS, checked_setting


@dataclass(frozen=True)
class Range:
    """Numbers spread evenly from `min` to `max`, both included; or evenly in their logarithm."""

    min: float
    max: float
    log: bool

    @classmethod
    def of(cls, name: str, table: Mapping[str, Any]) -> "Range":
        if not {"real", "whole"} & SETTINGS[name].keys():
            raise InputError(f"{name} cannot have a range; give a list of values.")
        for key in table:
            one_of(f"key of the range of {name}", key, ("min", "max", "log"))
        if not all(key in table and not isinstance(table[key], str) for key in ("min", "max")):
            raise InputError(f"The range of {name} needs two numbers, min and max.")
        low, high = (checked_setting(name, table[key]) for key in ("min", "max"))
        if low >= high:
            raise InputError(f"In the range of {name}, min ({low:g}) must be below max ({high:g}).")
        if not isinstance(log := table.get("log", False), bool):
            raise InputError(f"log must be true or false, not {shown(log)}.")
        if log and low <= 0:
            raise InputError(f"A logarithmic range of {name} must start above 0.")
        return cls(low, high, log)

    def at(self, quantile: float) -> float:
        """The value for a number in [0, 1). A whole number n stands for the stretch [n, n + 1)."""
        whole = isinstance(self.min, int)
        low, high = self.min, self.max + whole
        value = low * (high / low) ** quantile if self.log else low + (high - low) * quantile
        return min(self.max, math.floor(value) if whole else value)


def blocks(settings: int) -> int:
    """The design has so many rows for each sample. One setting has no others to be told from."""
    return settings + 2 if settings > 1 else 1


def saltelli_design(samples: int, settings: int) -> Array:
    """Points in the unit cube, as blocks of `samples` rows: A, B, and each A with a column of B.

    A and B are the two halves of one scrambled Sobol sequence. This is the design that
    `scipy.stats.sobol_indices` expects.
    """
    from scipy.optimize import linear_sum_assignment
    from scipy.stats import qmc

    a, b = np.hsplit(qmc.Sobol(2 * settings, seed=0).random(samples), 2)
    # In a short sequence some dimensions nearly repeat others. A setting whose two columns were
    # such a pair would hardly change, and seem not to matter; so the least correlated are paired.
    b = b[:, linear_sum_assignment(((a - 0.5).T @ (b - 0.5)) ** 2)[1]]
    mixed = [np.where(np.arange(settings) == column, b, a) for column in range(settings)]
    return np.concatenate([a, b, *mixed][: blocks(settings)])
