"""The two commands, visited without a browser."""

import json
import re
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import psutil
import pytest
import requests
import servers


def get(url, method="GET", **options):
    with requests.Session() as session:
        session.trust_env = False
        return session.request(
            method, url, allow_redirects=False, timeout=servers.PATIENCE, **options
        )


@pytest.fixture
def cluttered_home(tmp_path):
    """The environment of a user whose own Jupyter has another kernel, and no token."""
    kernel = tmp_path / "jupyter/kernels/python3"
    kernel.mkdir(parents=True)
    spec = {"argv": ["no-such-python"], "display_name": "Other", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    config = {"ServerApp": {"base_url": "/elsewhere/"}, "IdentityProvider": {"token": ""}}
    (tmp_path / "jupyter/jupyter_server_config.json").write_text(json.dumps(config))
    (tmp_path / "scratch").mkdir()
    folders = dict.fromkeys(("JUPYTER_PATH", "JUPYTER_CONFIG_DIR"), str(tmp_path / "jupyter"))
    return {**folders, "HOME": str(tmp_path), "TMPDIR": str(tmp_path / "scratch")}


def assert_private(server, path):
    listening = [
        each.laddr
        for each in psutil.Process(server.process.pid).net_connections()
        if each.status == psutil.CONN_LISTEN
    ]
    assert listening == [("127.0.0.1", urlsplit(server.url).port)]
    for query in ("", "?token=wrong"):
        refusal = get(f"{server.origin}/{path}{query}")
        assert refusal.status_code == 302 and refusal.headers["Location"].startswith("/login")


def assert_stops_cleanly(server, number, scratch):
    kernels = server.kernels()
    assert {kernel.cmdline()[0] for kernel in kernels} == {sys.executable}
    server.process.send_signal(number)
    assert server.process.wait(servers.PATIENCE) == 0, server.log.read_text()
    assert not any(kernel.is_running() for kernel in kernels)
    assert not list(scratch.iterdir())


def test_the_page(cluttered_home, tmp_path):
    with servers.serving(env=cluttered_home, cwd=tmp_path) as server:
        (spare,) = servers.wait_until(server.kernels, "the spare kernel")
        assert_private(server, "")
        page = get(server.url).text
        assert re.search(r'"kernelId": "(.*?)"', page)[1] in " ".join(spare.cmdline())
        assert "application/vnd.jupyter.widget-view+json" in page
        assert page.index('<path class="found"') < page.index('"kernelId"')
        servers.wait_until(lambda: len(server.kernels()) == 2, "the next spare")
        assert_stops_cleanly(server, signal.SIGINT, tmp_path / "scratch")
        assert server.log.read_text().endswith("Press Ctrl-C to stop it.\n")


INTERRUPTED = """
import signal, sys
from scatter_explorer.cli import main
from scatter_explorer.serving.spare import KernelsWithSpare

keep = KernelsWithSpare.keep_a_spare
KernelsWithSpare.keep_a_spare = lambda self: (keep(self), signal.raise_signal(signal.SIGINT))
sys.exit(main())
"""


def test_the_page_stops_cleanly_while_a_kernel_starts():
    ended = subprocess.run(
        [sys.executable, "-c", INTERRUPTED, "--port", "0", "--no-browser"],
        capture_output=True,
        text=True,
        timeout=servers.PATIENCE,
    )
    assert (ended.returncode, ended.stderr) == (0, "")


def test_the_lab(cluttered_home, tmp_path):
    with servers.serving("lab", env=cluttered_home, cwd=tmp_path) as server:
        assert (tmp_path / "scatter-explorer-notebooks/explorer.ipynb").is_file()
        assert server.log.read_text().startswith("Your notebooks are in")
        assert_private(server, "lab")
        assert not server.kernels()
        assert get(server.url).status_code == 200
        assert get(server.address("api/kernels"), "POST").status_code == 201
        assert_stops_cleanly(server, signal.SIGTERM, tmp_path / "scratch")


@pytest.mark.parametrize("command", [[], ["lab", "mine"]])
def test_a_port_in_use_is_refused_in_one_sentence(command, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ended = subprocess.run(
            [*servers.COMMAND, *command, "--port", str(port), "--no-browser"],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=servers.PATIENCE,
        )
    assert ended.returncode == 2
    assert f"Port {port} is already in use" in ended.stderr
    assert len(ended.stderr.splitlines()) == 1
    assert not list(tmp_path.iterdir())
