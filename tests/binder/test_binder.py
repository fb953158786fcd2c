"""The parts of binder/ that can be tested without building an image."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
HASWELL = "fpu sse2 sse4_2 popcnt movbe xsave avx f16c fma abm bmi1 bmi2 avx2"

needs_bash = pytest.mark.skipif(not shutil.which("bash"), reason="Binder's scripts need bash")


def requirements(name):
    lines = (ROOT / name).read_text().splitlines()
    return [Requirement(line) for line in lines if line and not line.startswith("#")]


def pins(name):
    return {(canonicalize_name(each.name), str(each.specifier)) for each in requirements(name)}


def test_the_environment_is_the_locked_one():
    """If this fails, run the command at the top of binder/requirements.txt."""
    differing = pins("binder/requirements.txt") - pins("requirements.lock")
    assert {name for name, _ in differing} == {"notebook"}


def test_the_environment_pins_all_that_the_package_needs():
    pinned = dict(pins("binder/requirements.txt"))
    assert all(version.startswith("==") for version in pinned.values())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needed = project["project"]["dependencies"] + project["build-system"]["requires"]
    for each in [*map(Requirement, needed), *requirements("binder/requirements.in")]:
        assert pinned[canonicalize_name(each.name)].removeprefix("==") in each.specifier


def started(tmp_path, flags, code):
    (tmp_path / "cpuinfo").write_text(f"processor\t: 0\nflags\t\t: {flags}\n")
    return subprocess.run(
        ["bash", ROOT / "binder/start", sys.executable, "-c", code],
        env={**os.environ, "CPUINFO": str(tmp_path / "cpuinfo")},
        capture_output=True,
        text=True,
        check=True,
    ).stdout.strip()


@needs_bash
@pytest.mark.parametrize(
    ("flags", "family"),
    [
        (HASWELL, "x86-64-v3"),
        (f"{HASWELL} avx512f", "x86-64-v3"),
        (HASWELL.replace(" fma ", " fma4 "), "generic"),
        (HASWELL.removesuffix(" avx2"), "generic"),
        ("", "generic"),
    ],
)
def test_start_picks_a_family_that_the_cpu_is_in(tmp_path, flags, family):
    assert started(tmp_path, flags, "import os; print(os.environ['NUMBA_CPU_NAME'])") == family


@needs_bash
def test_the_key_of_the_cache_holds_nothing_of_this_cpu(tmp_path):
    code = (
        "from numba.core.registry import cpu_target as t;"
        "print(t.target_context.codegen().magic_tuple()[1:])"
    )
    assert started(tmp_path, "", code) == "('generic', '')"
