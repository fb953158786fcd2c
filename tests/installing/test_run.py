"""./run on a machine whose first Python is too new for the lock. CI's set-up runs all the rest."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

import needs
import pytest
from environments import ROOT, call


@pytest.fixture
def machine(tmp_path):
    """A checkout, and a PATH on which `python3` is 3.15."""
    for name in ("run", "run.py", "requirements.lock"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "python3").symlink_to(needs.program("python3.15"))
    return {"cwd": tmp_path, "env": {"PATH": str(tmp_path)}}


@pytest.mark.parametrize(
    ("named", "cause"), [("", "none was found"), ("python3", "which python3 is not")]
)
def test_with_no_python_that_the_lock_serves_it_says_so(machine, tmp_path, named, cause):
    machine["env"]["PYTHON"] = named
    ended = subprocess.run(["./run"], capture_output=True, text=True, **machine)
    assert ended.returncode == 2 and len(ended.stderr.splitlines()) == 1
    assert "from 3.11 to 3.1" in ended.stderr and cause in ended.stderr
    assert not (tmp_path / ".venv").exists()


def test_it_passes_over_that_python_for_one_that_the_lock_serves(machine, tmp_path):
    name = f"python3.{sys.version_info.minor}"
    (tmp_path / name).symlink_to(Path(sys.executable).resolve())
    assert call("python3", "-c", "import run; print(*run.find_python())", **machine).strip() == name


def test_an_old_python_can_read_it():
    ast.parse((ROOT / "run.py").read_text(encoding="utf-8"), feature_version=(3, 6))
