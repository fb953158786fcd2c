import pytest

from scatter_explorer._support.threads import blas_threads


@pytest.fixture(autouse=True)
def one_blas_thread():
    """As the package's own callers of the solver have it."""
    with blas_threads():
        yield
