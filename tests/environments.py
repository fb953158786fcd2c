"""Environments such as users have, and the package installed into them as users install it."""

import shutil
import subprocess
import sys
from pathlib import Path

import needs

ROOT = Path(__file__).parents[1]
UV = (sys.executable, "-m", "uv")
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")


def call(*command, **options):
    ended = subprocess.run(command, capture_output=True, text=True, **options)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


def release(folder):
    """Copy in the files that a release is made from, as they are now."""
    for name in ("scatter_explorer", "notebooks"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for each in (*ROOT.glob("LICEN[CS]E*"), "pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / each, folder)
    return folder


def git_url(folder):
    """The address of a new repository in `folder` that holds a release."""
    git = (needs.program("git"), "-C", release(folder))
    author = ("-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    commit = [*author, "commit", "--no-gpg-sign", "-m", "Release"]
    for arguments in (["init"], ["add", "."], commit):
        call(*git, *arguments)
    return f"git+{folder.as_uri()}"


def download(*arguments):
    """Run uv's pip. A user may be offline, or have a Python that old wheels do not serve."""
    ended = subprocess.run([*UV, "pip", *arguments], capture_output=True, text=True)
    if ended.returncode:
        needs.lacking(f"uv could not get the packages: {ended.stderr}")


def existing(listing, prefix):
    """The Python of a new environment with the packages in tests/installing/LISTING."""
    call(*UV, "venv", "--python", sys.executable, prefix)
    python, listed = prefix / "bin" / "python", ROOT / "tests" / "installing" / listing
    download("install", "--python", python, "--only-binary", ":all:", "--requirement", listed)
    return python


def install_beside(python, *targets):
    """Install with pip, which must add packages and replace none."""

    def packages():
        return set(call(*UV, "pip", "freeze", "--python", python).splitlines())

    before = packages()
    call(*PIP, "--python", python, "install", "--no-compile", *targets)
    assert before < packages()
