"""The parts of binder/ that can be tested without building an image."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HASWELL = "fpu sse2 sse4_2 popcnt movbe xsave avx f16c fma abm bmi1 bmi2 avx2"

needs_bash = pytest.mark.skipif(not shutil.which("bash"), reason="Binder's scripts need bash")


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
    code = "from scatter_explorer._support.compiled_cache import processor as p; print(p()[1:])"
    assert started(tmp_path, "", code) == "('generic', '')"
