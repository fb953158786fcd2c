"""Real Dask processes on loopback, and a small study for them."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
import xarray
from distributed import Client
from servers import PATIENCE, wait_until

import scatter_explorer as se

MEDDLING = Path(__file__).parent / "meddling"
SMALL = """
shape = "ellipse"
k_last = 1.5
tolerance = 0.02
seeds = 4
[vary]
noise = [0.0, 0.05, 0.2]
directions = [2, 4]
"""


class Meddler:
    """The tests' side of meddling/sitecustomize.py."""

    def __init__(self, folder):
        self.folder = folder
        paths = filter(None, [str(MEDDLING), os.environ.get("PYTHONPATH")])
        self.env = {**os.environ, "STUDY_MEDDLING": str(folder)}
        self.env["PYTHONPATH"] = os.pathsep.join(paths)

    def log(self, name):
        """The process id for each time that a worker has "simulated", "inverted" or been "held"."""
        path = self.folder / name
        return [int(each) for each in path.read_text().split()] if path.exists() else []

    def hold(self):
        (self.folder / "hold").touch()

    def release(self):
        (self.folder / "hold").unlink()

    def reset(self):
        for path in self.folder.iterdir():
            path.unlink()


@contextmanager
def process(*command, **options):
    started = subprocess.Popen(list(map(str, command)), **options)
    try:
        yield started
    finally:
        started.kill()
        started.communicate()


class Dask:
    """`dask scheduler`, and `dask worker` processes that each live in a folder of their own."""

    def __init__(self, stack, folders, meddler):
        self._stack, self._folders, self._meddler = stack, folders, meddler
        self.workers = []
        file = folders.mktemp("scheduler") / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"), "the scheduler")
        self.address = json.loads(file.read_text())["address"]
        self.client = stack.enter_context(Client(self.address, set_as_default=False))

    def add_worker(self, threads=1, **how):
        options = ("--nthreads", threads, "--no-nanny")
        self.workers.append(self._start("worker", self.address, *options, **how))

    def _start(self, *arguments, python=(sys.executable,), env=None):
        loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        return self._stack.enter_context(
            process(
                *(*python, "-m", "dask", *arguments, *loopback),
                cwd=self._folders.mktemp("node"),
                env=env or self._meddler.env,
            )
        )


@pytest.fixture(scope="package")
def _meddler(tmp_path_factory):
    return Meddler(tmp_path_factory.mktemp("meddling"))


@pytest.fixture
def meddler(_meddler):
    _meddler.reset()
    yield _meddler
    _meddler.reset()


@pytest.fixture
def meddled_here(meddler, monkeypatch):
    """The meddler, for the workers of a study that this process starts."""
    monkeypatch.syspath_prepend(MEDDLING)
    monkeypatch.setenv("STUDY_MEDDLING", str(meddler.folder))
    return meddler


@pytest.fixture(scope="package")
def dask(tmp_path_factory, _meddler):
    with ExitStack() as stack:
        cluster = Dask(stack, tmp_path_factory, _meddler)
        cluster.add_worker(threads=1)
        cluster.add_worker(threads=2)
        cluster.client.wait_for_workers(2, timeout=PATIENCE)
        yield cluster


@pytest.fixture
def study(dask):
    return lambda *given, **options: se.study(*given, scheduler=dask.client, **options)


@pytest.fixture
def empty_dask(tmp_path_factory, meddler):
    """A scheduler with no workers, which a test may kill."""
    with ExitStack() as stack:
        yield Dask(stack, tmp_path_factory, meddler)


@pytest.fixture
def start():
    """`start(*command, **options)` is a process that ends with the test."""
    with ExitStack() as stack:
        yield lambda *command, **options: stack.enter_context(process(*command, **options))


@pytest.fixture(scope="package")
def small(tmp_path_factory):
    """A study file of 24 runs, which need 18 inversions."""
    path = tmp_path_factory.mktemp("study") / "small.toml"
    path.write_text(SMALL)
    return path


@pytest.fixture(scope="package")
def reference(small, dask):
    """The small study's result, undisturbed."""
    return se.study(small, scheduler=dask.client, progress=False)


@pytest.fixture
def assert_as_reference(reference):
    def check(result):
        found = xarray.load_dataset(result) if isinstance(result, Path) else result
        xarray.testing.assert_identical(found.drop_vars("seconds"), reference.drop_vars("seconds"))

    return check
