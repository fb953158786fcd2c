import subprocess
import sys

import pytest

SCRIPT = """
import sys
import numpy as np
{before}
from scatter_explorer._support.lapack import routine
assert ("scipy.linalg" in sys.modules) is {whole}
matrix = np.array([[2, 1j], [1, 3]], np.complex64)
assert np.allclose(routine("gemm", matrix.dtype)(1, matrix, matrix), matrix @ matrix)
assert np.allclose(routine("posv")(np.diag([2.0, 4.0]), np.ones(2))[1], [0.5, 0.25])
import scipy.linalg
assert np.allclose(scipy.linalg.inv(matrix) @ matrix, np.eye(2), atol=1e-6)
assert np.allclose(scipy.linalg.lapack.cgetrf(matrix)[0], routine("getrf", matrix.dtype)(matrix)[0])
"""
MOVED = "import scipy; scipy.__file__ = scipy.__file__.replace('__init__', 'moved/__init__')"


@pytest.mark.parametrize(("before", "whole"), [("", False), (MOVED, True)])
def test_the_routines_load_alone_if_they_can_and_leave_scipy_working(before, whole):
    script = SCRIPT.format(before=before, whole=whole)
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)
