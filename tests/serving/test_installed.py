"""The package as a user installs it, run outside the checkout.

To stay quick and offline, each new environment borrows its dependencies from this one.
"""

import sys
import sysconfig
import venv
from pathlib import Path

import pytest
import requests
import servers
from environments import PIP, call, git_url, release

OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir")


@pytest.fixture(autouse=True)
def no_path_to_the_checkout(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)


def install(target, prefix):
    """The command of a new environment that has `target`, and cannot see the checkout."""
    venv.create(prefix, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": prefix}))
    # A folder named in a .pth file is searched, but its own .pth files are not read.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = prefix / "bin" / "python"
    call(python, *PIP[1:], "install", *OFFLINE, "--no-compile", "--ignore-installed", target)
    found = call(python, "-c", "import scatter_explorer as se; print(se.__file__)", cwd=prefix)
    assert Path(found).is_relative_to(packages)
    assert (prefix / "share/jupyter/voila/templates/scatter-explorer/index.html.j2").is_file()
    return [prefix / "bin" / "scatter-explorer"]


def test_a_wheel_serves_the_page(tmp_path):
    source = release(tmp_path / "source")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source)
    command = install(next(tmp_path.glob("*.whl")), tmp_path / "environment")
    with servers.serving(command=command, cwd=tmp_path) as server, requests.Session() as visitor:
        visitor.trust_env = False
        page = visitor.get(server.url, timeout=servers.PATIENCE).text
        assert "application/vnd.jupyter.widget-view+json" in page
        assert 'id="welcome"' in page
        assert server.kernels()[0].cmdline()[0].startswith(str(tmp_path))


def test_a_git_url_gives_the_lab_with_every_notebook(tmp_path):
    source = tmp_path / "source"
    command = install(git_url(source), tmp_path / "environment")
    with servers.serving("lab", "mine", command=command, cwd=tmp_path):
        copied = {each.name for each in (tmp_path / "mine").glob("*.ipynb")}
        assert copied == {each.name for each in (source / "notebooks").glob("*.ipynb")}
