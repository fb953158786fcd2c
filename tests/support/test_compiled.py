"""The cache of machine code, on a small package that is imported afresh for each call."""

import importlib
import subprocess
import sys

import numpy as np
import pytest

from scatter_explorer._support.compiled import compiled
from scatter_explorer._support.compiling import compilation_progress

MAIN = """
from scatter_explorer._support.compiled import compiled
from . import numbers
from .helper import scaled

@compiled
def f(x):
    return scaled(x) + numbers.OFFSET
"""
HELPER = """
from scatter_explorer._support.compiled import inlined
from .numbers import TABLE

@inlined
def scaled(x):
    return x * TABLE[1]
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    folder = tmp_path / "sample"
    folder.mkdir()
    numbers = "TABLE = (1.0, 2.0)\nOFFSET = 100\n"
    for name, text in {"__init__": "", "main": MAIN, "helper": HELPER, "numbers": numbers}.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "user")
    return folder


def call(x=3.0):
    """The result, and whether it took a compilation."""
    try:
        said = []
        with compilation_progress(said.append):
            return importlib.import_module("sample.main").f(x), bool(said)
    finally:
        for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
            del sys.modules[name]


def test_each_signature_compiles_once(package):
    assert [call(), call(4), call(), call(4)] == [
        (106, True),
        (108, True),
        (106, False),
        (108, False),
    ]


@pytest.mark.parametrize(
    ("name", "old", "new", "result"),
    [
        ("main", "+ numbers", "- numbers", -94),
        ("helper", "x *", "x /", 101.5),
        ("helper", "[1]", "[0]", 103),
        ("numbers", "2.0", "5.0", 115),
        ("numbers", "100", "200", 206),
    ],
)
def test_old_code_never_survives_an_edit(package, name, old, new, result):
    assert call() == (106, True)
    path = package / f"{name}.py"
    path.write_text(path.read_text().replace(old, new))
    assert call() == (result, True)
    assert len(list(package.rglob("*.nbc"))) == 1


def test_a_damaged_file_is_replaced(package):
    call()
    (path,) = package.rglob("*.nbc")
    path.write_bytes(path.read_bytes()[:-99] + bytes(99))
    assert [call(), call()] == [(106, True), (106, False)]


def test_a_folder_that_cannot_be_written_falls_back_on_the_users(package):
    (package / "__pycache__").touch()  # Unlike permissions, a file in the way also stops root.
    assert [call(), call()] == [(106, True), (106, False)]
    assert list((package.parent / "user").rglob("*.nbc"))


def test_works_with_nowhere_to_write(package):
    (package / "__pycache__").touch()
    (package.parent / "user").touch()
    assert [call(), call()] == [(106, True), (106, True)]


def test_numbas_setting_chooses_the_folder(package, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(package.parent / "chosen"))
    assert [call(), call()] == [(106, True), (106, False)]
    assert [path.parents[1].name for path in package.parent.rglob("*.nbc")] == ["chosen"]


def test_code_that_needs_numba_is_not_kept(package):
    path = package / "main.py"
    path.write_text(path.read_text().replace("    return", "    assert x > 0\n    return"))
    assert [call(), call()] == [(106, True), (106, True)]


def test_another_numba_runs_it_in_the_ordinary_way_and_keeps_no_old_code(package, monkeypatch):
    monkeypatch.delattr("numba.cfunc")
    assert call()[0] == 106 and list(package.rglob("*.nbi"))
    (package / "numbers.py").write_text("TABLE = (1.0, 5.0)\nOFFSET = 100\n")
    assert call()[0] == 115


@pytest.mark.parametrize("ordinary", [False, True])
def test_every_kind_of_argument_arrives(tmp_path, monkeypatch, ordinary):
    if ordinary:
        monkeypatch.delattr("numba.cfunc")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    @compiled
    def fill(nothing, flag, count, z, given, out):
        if nothing is None and flag:
            out[1, 2, 0] = count * z * given[len(given) - 1]
        return out.shape[1]

    given, out = np.arange(5, dtype=np.float32), np.zeros((2, 3, 4), complex)
    assert fill(None, True, 7, 1j, given, out) == 3
    assert out[1, 2, 0] == out.sum() == 28j
    with pytest.raises(TypeError, match="contiguous"):
        fill(None, True, 7, 1j, given[::2], out)


AFTER_WARM_UP = """
import gc, scatter_explorer as se
from scatter_explorer._support.compiled import Compiled
from scatter_explorer.warmup import warm_up

warm_up()
ours = [each for each in gc.get_objects() if type(each) is Compiled]
before = [len(each.variants) for each in ours]
assert ours and all(before), [each for each in ours if not each.variants]
for boundary in ("soft", "hard", "impedance", "penetrable"):
    for noise in (0, 0.05):
        data = se.simulate(se.shapes.kite(), wavenumbers=[1], boundary=boundary, noise=noise)
        se.reconstruct(data, boundary=boundary, max_steps=1)
    se.wave_field(se.shapes.kite(), 2, [1, 1.01, 5], boundary=boundary, source=se.Positions([4]))
se.simulate(se.shapes.star(), wavenumbers=[3], directions=1, receivers=1, points=1000)
assert before == [len(each.variants) for each in ours]
"""


def test_nothing_is_left_to_compile_after_warm_up():
    subprocess.run([sys.executable, "-c", AFTER_WARM_UP], check=True, timeout=300)
    without_numba = "import sys; sys.modules['numba'] = None; import scatter_explorer.warmup as w"
    subprocess.run([sys.executable, "-c", f"{without_numba}; w.warm_up()"], check=True, timeout=300)
