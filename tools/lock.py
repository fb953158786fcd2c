"""Renew the three lists of locked versions from pyproject.toml: python tools/lock.py [--upgrade]

Arguments go to uv for requirements.lock, which the other two follow.
"""

import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]


def floors():
    """Each dependency at the lowest version that we accept."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return {
        needed.name: bound.version
        for needed in map(Requirement, project["dependencies"])
        for bound in needed.specifier
        if bound.operator == ">="
    }


def lock(target, *arguments, given=""):
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-annotate"]
    command += ["--python-version", "3.11", "--custom-compile-command", "python tools/lock.py"]
    subprocess.run(
        [*command, *arguments, "-o", target], input=given, text=True, cwd=ROOT, check=True
    )


if __name__ == "__main__":
    linux = ("pyproject.toml", "--python-platform", "linux")
    lock("requirements.lock", "pyproject.toml", "--extra", "test", "--universal", *sys.argv[1:])
    lock("binder/requirements.txt", *linux, "binder/requirements.in", "-c", "requirements.lock")
    pins = "".join(f"{name}=={version}\n" for name, version in floors().items())
    lock(".ci/lowest.txt", *linux, ".ci/lowest.in", "-", given=pins)
