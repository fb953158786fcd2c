"""The cache of machine code, on a small package that is imported afresh for each call."""

import importlib
import subprocess
import sys

import numba
import pytest

from scatter_explorer._support import compiled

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
    monkeypatch.setattr(
        "scatter_explorer._support.compiled_cache.user_cache_dir", lambda *_: str(tmp_path / "user")
    )
    return folder


def call(x=3.0):
    """The result, and whether it took a compilation."""
    try:
        f = importlib.import_module("sample.main").f
        return f(x), bool(f.stats.cache_misses)
    finally:
        for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
            del sys.modules[name]


def test_each_signature_compiles_once(package):
    assert [call(), call(1j), call(), call(1j)] == [
        (106, True),
        (100 + 2j, True),
        (106, False),
        (100 + 2j, False),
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


def test_our_cache_serves_the_installed_numba():
    """When the lock moves to a newer Numba, raise the constant and see that this file passes."""
    assert numba.version_info.short <= compiled.NEWEST_TESTED


@pytest.mark.parametrize("change", ["version", "internals"])
def test_another_numba_gets_its_own_cache_and_no_old_code(package, monkeypatch, change):
    numba.config.reload_config()
    compiled._source_digest.cache_clear()
    if change == "version":
        monkeypatch.setattr(compiled, "NEWEST_TESTED", (0, 1))
    else:
        monkeypatch.delitem(sys.modules, "scatter_explorer._support.compiled_cache")
        monkeypatch.delattr("numba.core.caching.NullCache")
    assert [call(), call()] == [(106, True), (106, False)]
    assert list(package.rglob("*.nbi"))
    (package / "numbers.py").write_text("TABLE = (1.0, 2.0)\nOFFSET = 200\n")
    compiled._source_digest.cache_clear()  # As in a new process.
    assert call() == (206, True)


AFTER_WARM_UP = """
import gc, scatter_explorer as se
from scatter_explorer._support.compiled_cache import CodeCache
from scatter_explorer.warmup import warm_up

warm_up()
ours = [each._dispatcher for each in gc.get_objects() if type(each) is CodeCache]
before = [len(each.signatures) for each in ours]
assert ours and all(before), [each for each in ours if not each.signatures]
for boundary in ("soft", "hard", "impedance"):
    for noise in (0, 0.05):
        data = se.simulate(se.shapes.kite(), wavenumbers=[1], boundary=boundary, noise=noise)
        se.reconstruct(data, boundary=boundary, max_steps=1)
    se.wave_field(se.shapes.kite(), 2, [1, 1.01, 5], boundary=boundary, source=se.Positions([4]))
se.simulate(se.shapes.star(), wavenumbers=[3], directions=1, receivers=1, points=1000)
assert before == [len(each.signatures) for each in ours]
"""


def test_nothing_is_left_to_compile_after_warm_up():
    subprocess.run([sys.executable, "-c", AFTER_WARM_UP], check=True, timeout=300)
