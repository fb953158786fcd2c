"""SciPy's LAPACK and BLAS, without the rest of `scipy.linalg`.

Importing that package takes twice as long as a small inversion, nearly all for other things than
these routines. So their two extension modules are loaded alone, if they are where SciPy keeps them
today, and otherwise by their public names.
"""

import sys
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import scipy
from numpy.typing import DTypeLike

_PREFIXES = {"f": "s", "d": "d", "F": "c", "D": "z"}


def _library(name: str) -> ModuleType:
    private, folder = f"scipy.linalg._f{name}", str(Path(scipy.__file__).with_name("linalg"))
    spec = None if "scipy.linalg" in sys.modules else PathFinder.find_spec(private, [folder])
    if spec is not None and spec.loader is not None:
        try:
            spec.loader.exec_module(module := module_from_spec(spec))
        except ImportError:
            pass
        else:
            # A later import of the whole package must not find itself half done.
            sys.modules.pop(private, None)
            return module
    return import_module(f"scipy.linalg.{name}")


_LAPACK, _BLAS = _library("lapack"), _library("blas")


@cache
def routine(name: str, dtype: DTypeLike = float) -> Any:
    """As in `scipy.linalg.lapack` or `scipy.linalg.blas`, by its name less the type's letter."""
    name = _PREFIXES[np.dtype(dtype).char] + name
    return getattr(_LAPACK, name, None) or getattr(_BLAS, name)
