"""If one of these fails after a change to pyproject.toml, run tools/lock.py."""

import os
import runpy
import sys
import tomllib

import pytest
from environments import ROOT, UV, call, download
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
SERVED = runpy.run_path(ROOT / "run.py")["SERVED"]
TARGETS = {
    "linux x86_64": "x86_64-manylinux_2_28",
    "linux aarch64": "aarch64-manylinux_2_28",
    "macosx arm64": "aarch64-apple-darwin",
    "macosx x86_64": "x86_64-apple-darwin",
    "win amd64": "x86_64-pc-windows-msvc",
}
BINDER = {
    "sys_platform": "linux",
    "os_name": "posix",
    "python_version": "3.11",
    "python_full_version": "3.11.0",
}


def specifiers(lines):
    """Of the requirements that hold on Linux with Python 3.11."""
    needed = (Requirement(line) for line in lines if line and not line.startswith("#"))
    return {
        canonicalize_name(each.name): each.specifier
        for each in needed
        if not each.marker or each.marker.evaluate(BINDER)
    }


def pins(name):
    listed = specifiers((ROOT / name).read_text().splitlines())
    return {package: Version(str(each).removeprefix("==")) for package, each in listed.items()}


DEPENDENCIES = specifiers(PROJECT["project"]["dependencies"])


@pytest.mark.parametrize(
    ("lock", "more"),
    [
        ("requirements.lock", PROJECT["project"]["optional-dependencies"]["test"]),
        ("binder/requirements.txt", [*PROJECT["build-system"]["requires"], "editables"]),
    ],
)
def test_a_lock_has_all_that_is_needed(lock, more):
    pinned = pins(lock)
    for name, accepted in (DEPENDENCIES | specifiers(more)).items():
        assert pinned[name] in accepted, name


def test_binder_has_the_locked_versions():
    differing = pins("binder/requirements.txt").items() - pins("requirements.lock").items()
    assert {name for name, _ in differing} == {"notebook"}


def test_every_dependency_has_a_floor_and_it_is_the_one_that_ci_tests():
    lowest = pins(".ci/lowest.txt")
    for name, accepted in DEPENDENCIES.items():
        floors = [Version(each.version) for each in accepted if each.operator == ">="]
        assert floors == [lowest[name]], name


@pytest.mark.parametrize("platform", SERVED)
def test_the_lock_has_wheels_for_the_pythons_that_run_takes(platform, tmp_path):
    dry = ("install", "--dry-run", "--no-deps", "--python", sys.executable, "--target", tmp_path)
    download(*dry, "packaging")
    for minor in SERVED[platform]:
        target = ("--python-version", f"3.{minor}", "--python-platform", TARGETS[platform])
        wheels = ("--only-binary", ":all:", "--requirement", ROOT / "requirements.lock")
        environment = {**os.environ, "MACOSX_DEPLOYMENT_TARGET": "15.0"}
        call(*UV, "pip", *dry, *target, *wheels, env=environment)
