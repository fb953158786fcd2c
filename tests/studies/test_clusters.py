"""Other people's clusters: real schedulers and workers, on loopback."""

import os
import shutil
import sys
import sysconfig
from contextlib import closing
from pathlib import Path

import pytest
from distributed import LocalCluster
from servers import wait_until

import scatter_explorer as se
from scatter_explorer.studies.results import Results
from scatter_explorer.studies.specification import Specification
from scatter_explorer.studies.sweep import sweep


def test_workers_that_lack_this_code_are_named_and_left_alive(empty_dask, tmp_path):
    # Without `site`, this Python has the libraries but not the link to our editable package.
    libraries = tmp_path / "libraries"
    libraries.mkdir()
    for each in Path(sysconfig.get_path("purelib")).iterdir():
        if not each.name.startswith("scatter_explorer"):
            (libraries / each.name).symlink_to(each)
    empty_dask.add_worker(
        python=(sys.executable, "-S"), env={**os.environ, "PYTHONPATH": str(libraries)}
    )

    def refusal():
        with pytest.raises(se.InputError) as caught:
            se.study(k_last=0.5, seeds=3, scheduler=empty_dask.address, output=tmp_path / "r.nc")
        (address,) = empty_dask.client.nthreads()
        assert address in str(caught.value) and empty_dask.workers[0].poll() is None
        assert list(tmp_path.iterdir()) == [libraries]
        return str(caught.value)

    # The worker joins only after the study has begun.
    assert "No module named 'scatter_explorer'" in refusal()

    other = shutil.copytree(Path(se.__file__).parent, libraries / "scatter_explorer")
    (other / "inverse" / "new.py").write_text("STEP = 1")
    empty_dask.client.run(eval, "__import__('importlib').invalidate_caches()", {})
    assert "another version" in refusal()


def test_an_adaptive_cluster_grows_with_the_work_that_remains():
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **options) as cluster:
        # The dozen runs that keep one thread busy would never ask for a second worker.
        cluster.adapt(minimum=0, maximum=3, interval="100ms", target_duration="10s")
        results = Results(Specification.of({"k_last": 2, "seeds": 2000}))
        with closing(sweep(results, scheduler=cluster)) as events:
            wait_until(lambda: next(events) and len(cluster.scheduler.workers) == 3, "growth")
            wait_until(lambda: next(events) and results.done.any(), "a run")
        wait_until(lambda: not cluster.scheduler.tasks, "the other runs to be withdrawn")
    assert results.count("failed") == 0


def test_a_users_client_is_left_open_and_empty(study, dask):
    study(k_last=0.5, seeds=3)
    wait_until(lambda: not dask.client.who_has(), "the study's data to be released")
    assert dask.client.submit(abs, -1).result() == 1


@pytest.mark.parametrize("scheduler", ["", 8786, "nonsense://127.0.0.1:1"])
def test_a_bad_scheduler_is_refused_and_leaves_no_file(scheduler, tmp_path):
    with pytest.raises(se.InputError, match="scheduler"):
        se.study(scheduler=scheduler, output=tmp_path / "result.nc")
    assert not list(tmp_path.iterdir())
