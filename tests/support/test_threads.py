import math
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from scatter_explorer._support import threads
from scatter_explorer._support.threads import blas_threads, usable_cores


def allowed():
    return {pool.num_threads for pool in threads._pools()}


@pytest.fixture(autouse=True)
def three_threads():
    if not any(pool["user_api"] == "blas" for pool in threadpool_info()):
        pytest.skip("this BLAS has no pool that can be limited")
    with threadpool_limits(3, "blas"):
        yield


def test_the_newest_limit_holds_and_the_users_returns():
    with blas_threads():
        assert allowed() == {1}
        with blas_threads(2):
            assert allowed() == {2}
        with blas_threads(64):
            assert allowed() == {3}
        assert allowed() == {1}
    assert allowed() == {3}


def test_the_users_limit_returns_after_an_error():
    with pytest.raises(KeyError), blas_threads():
        raise KeyError
    assert allowed() == {3}


def test_uses_may_overlap_across_threads():
    entered, leave = threading.Event(), threading.Event()

    def other():
        with blas_threads():
            entered.set()
            leave.wait(60)

    thread = threading.Thread(target=other)
    with blas_threads():
        thread.start()
        assert entered.wait(60)
    during = allowed()
    leave.set()
    thread.join()
    assert (during, allowed()) == ({1}, {3})


def test_a_limit_holds_on_a_thread_other_than_the_first():
    with blas_threads(2), ThreadPoolExecutor(1) as pool:
        assert pool.submit(blas_threads()(allowed)).result() == {1}
        assert allowed() == {2}


def test_equal_limits_are_told_apart():
    with blas_threads(), blas_threads(2):
        with blas_threads():
            assert allowed() == {1}
        assert allowed() == {2}


@pytest.mark.parametrize(("quota", "cores"), [(0.5, 1), (2.9, 2), (math.inf, 8)])
def test_usable_cores_keep_within_the_quota_and_the_affinity(monkeypatch, quota, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(threads, "cpu_quota", lambda: quota)
    assert usable_cores() == cores
