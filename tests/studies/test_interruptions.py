"""Ctrl-C, killed processes and lost workers, each of them real."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import xarray
from servers import COMMAND, PATIENCE, wait_until

import scatter_explorer as se

#: The small study's inversions.
ALL = 18


def saved(folder):
    return sum(path.read_bytes().count(b"}\n") for path in folder.glob("*.partial"))


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def held_command(start, small, meddler, tmp_path):
    """Starts the command, and returns when it has saved some runs and cannot finish the rest."""

    def started(*options):
        meddler.hold()
        command = start(
            *(*COMMAND, "study", small, "-o", tmp_path / "result.nc", *options),
            env=meddler.env,
            stderr=subprocess.PIPE,
            text=True,
            # A shell's background jobs inherit a Ctrl-C that is ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        wait_until(lambda: saved(tmp_path) >= 3 and meddler.log("held"), "runs to be saved")
        return command

    return started


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "killed"])
def test_a_stopped_study_goes_on_where_it_stopped(
    how, assert_as_reference, held_command, small, dask, meddler, tmp_path, capsys
):
    command = held_command("--workers", 2)
    family = [driver := psutil.Process(command.pid), *driver.children(recursive=True)]
    assert not [each for member in family for each in member.net_connections()]
    command.send_signal(how)
    said = command.communicate(timeout=PATIENCE)[1]
    wait_until(lambda: all(map(ended, family)), "the workers to end with their driver")
    if how == signal.SIGINT:
        assert command.returncode == 130
        assert "runs are saved" in said and "Traceback" not in said
    assert not (tmp_path / "result.nc").exists()

    kept = saved(tmp_path)
    meddler.reset()
    se.study(small, output=tmp_path / "result.nc", scheduler=dask.address)
    assert len(meddler.log("inverted")) == ALL - kept
    assert "Resuming" in capsys.readouterr().err
    assert_as_reference(tmp_path / "result.nc")
    assert [path.name for path in tmp_path.iterdir()] == ["result.nc"]


def test_a_lost_local_worker_is_replaced(assert_as_reference, held_command, meddler, tmp_path):
    command = held_command("--workers", 1)
    (worker,) = psutil.Process(command.pid).children()
    worker.kill()
    meddler.release()
    said = command.communicate(timeout=PATIENCE)[1]
    assert command.returncode == 0 and "Traceback" not in said
    assert_as_reference(tmp_path / "result.nc")


def test_a_cluster_may_lose_its_workers_and_then_its_scheduler(
    assert_as_reference, held_command, empty_dask, dask, small, meddler, tmp_path
):
    empty_dask.add_worker()
    command = held_command("--scheduler", empty_dask.address)
    empty_dask.workers[0].kill()
    empty_dask.add_worker()
    wait_until(lambda: empty_dask.workers[1].pid in meddler.log("held"), "the new worker")
    empty_dask.scheduler.kill()
    empty_dask.workers[1].kill()
    said = command.communicate(timeout=PATIENCE)[1]
    assert command.returncode != 0
    assert "runs are saved" in said and "scheduler" in said and "Traceback" not in said

    kept = saved(tmp_path)
    meddler.reset()
    se.study(small, output=tmp_path / "result.nc", scheduler=dask.client)
    assert len(meddler.log("inverted")) == ALL - kept
    assert_as_reference(tmp_path / "result.nc")


def test_a_study_outlives_one_of_its_workers(assert_as_reference, dask, small, meddler):
    dask.add_worker()
    doomed = dask.workers[-1]
    dask.client.wait_for_workers(3, timeout=PATIENCE)
    meddler.hold()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(se.study, small, scheduler=dask.address)
        try:
            wait_until(lambda: doomed.pid in meddler.log("held"), "the worker to take a run")
        finally:
            doomed.kill()
            meddler.release()
        assert_as_reference(running.result(PATIENCE))


def test_a_run_that_kills_its_worker_takes_no_other_run_with_it(meddled_here):
    result = se.study(k_last=0.5, vary={"roll_off": [14, 50, 51]}, workers=1).squeeze()
    assert (result.verdict == "failed").values.tolist() == [True, False, False]
    assert "worker died" in result.reason.values[0]


def test_workers_that_cannot_start_say_why(tmp_path, monkeypatch):
    (tmp_path / "shapely.py").write_text("raise ImportError('a broken installation')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ChildProcessError, match="cannot start: ImportError: a broken installation"):
        se.study(k_last=0.5, workers=1)


def test_runs_of_another_specification_are_never_mixed_in(
    assert_as_reference, held_command, small, dask, meddler, tmp_path, capsys
):
    command = held_command("--scheduler", dask.address)
    command.kill()
    command.wait()
    meddler.release()
    wait_until(lambda: not any(dask.client.processing().values()), "the cluster to fall idle")
    (journal,) = tmp_path.glob("*.partial")
    before, output = journal.read_bytes(), tmp_path / "result.nc"

    other = se.study(small, shape="disc", output=output, scheduler=dask.client)
    assert "another specification" in capsys.readouterr().err
    alone = se.study(small, shape="disc", scheduler=dask.client)
    xarray.testing.assert_identical(other.drop_vars("seconds"), alone.drop_vars("seconds"))
    assert journal.read_bytes() == before

    assert_as_reference(se.study(small, output=output, scheduler=dask.client))
    assert "Resuming" in capsys.readouterr().err
    meddler.reset()
    assert_as_reference(se.study(small, output=output, scheduler=dask.client))
    assert not meddler.log("inverted")


def test_a_script_needs_no_main_guard(start, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import scatter_explorer as se\n"
        "print('once')\n"
        "print(se.study(k_last=0.5, seeds=2, progress=False).shape_error.count().item())\n"
    )
    run = start(sys.executable, script, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert run.communicate(timeout=PATIENCE) == ("once\n2\n", "")
