from types import SimpleNamespace

import numpy as np
import pytest
from exact import relative_error

from scatter_explorer.linalg.dense import DenseLU


@pytest.mark.parametrize("columns", [3, 50])
@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize(("dtype", "error"), [(np.complex64, 1e-4), (np.complex128, 1e-12)])
def test_a_matrix_that_needs_pivoting(columns, transposed, dtype, error):
    random = np.random.default_rng(0)
    matrix, right = (random.normal(size=(40, 2 * each)).view(complex) for each in (40, columns))
    factors = DenseLU(SimpleNamespace(size=40, whole=lambda: matrix.astype(dtype)))
    given = right.astype(dtype)
    found = factors.solve(given, transposed=transposed)
    assert found.dtype == dtype and np.array_equal(given, right.astype(dtype))
    assert relative_error(found, np.linalg.solve(matrix.T if transposed else matrix, right)) < error
