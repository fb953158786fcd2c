import threading

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer._support import parallel
from scatter_explorer._support.parallel import in_parallel, threads_for


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(parallel, "usable_cores", lambda: 3)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


def test_pieces_run_together_and_return_in_order():
    meeting = threading.Barrier(3, timeout=60)

    def piece(item):
        meeting.wait()
        return item, threads_for(1e9)

    assert in_parallel(piece, range(6), 1e9) == [(item, 1) for item in range(6)]


def test_an_error_in_any_piece_is_raised():
    with pytest.raises(ZeroDivisionError):
        in_parallel(lambda item: 1 / item, range(9), 1e9)
    assert threads_for(1e9) == 3


@pytest.mark.parametrize(
    ("flops", "asked", "threads"), [(1e5, "", 1), (1e13, "", 1), (1e9, "1", 1), (1e9, "2,1", 2)]
)
def test_threads_are_spared_where_they_do_not_pay_or_are_not_wanted(
    monkeypatch, flops, asked, threads
):
    monkeypatch.setenv("OMP_NUM_THREADS", asked)
    assert threads_for(flops) == threads


def test_results_do_not_depend_on_the_number_of_threads(monkeypatch):
    monkeypatch.setattr(parallel, "WORTH_A_THREAD", 0)
    experiment = se.Experiment(shape="kite", k_last=3)
    several = se.reconstruct(experiment.simulate())
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    one = se.reconstruct(experiment.simulate())
    assert np.array_equal(several.curve.points, one.curve.points)
    assert np.array_equal(several.uncertainty, one.uncertainty)
