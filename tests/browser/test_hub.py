"""A department's JupyterHub, real and on loopback, into which the package is installed."""

import json
import os
import socket
import subprocess
from contextlib import ExitStack
from urllib.parse import urlencode

import needs
import psutil
import pytest
import servers
from environments import existing, git_url, install_beside
from explorer_page import ExplorerPage
from playwright.sync_api import expect

SETTINGS = "shape=kite&directions=2&k_last=2"


def free_ports(count):
    with ExitStack() as held:
        sockets = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in sockets]


@pytest.fixture
def hub(tmp_path, monkeypatch):
    """The hub's address and process. It has a prefix, as where it is part of a larger site."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    needs.program("configurable-http-proxy")
    python = existing("department.txt", tmp_path / "environment")
    install_beside(python, git_url(tmp_path / "source"))

    public, own, proxy = (f"http://127.0.0.1:{port}" for port in free_ports(3))
    config = {
        "JupyterHub": {
            "bind_url": f"{public}/course/",
            "hub_bind_url": own,
            "authenticator_class": "dummy",
            "spawner_class": "simple",
        },
        "ConfigurableHTTPProxy": {"api_url": proxy},
        "Authenticator": {"allow_all": True},
        "SimpleLocalProcessSpawner": {"home_dir_template": f"{tmp_path}/{{username}}"},
        "Spawner": {
            "args": ["--allow-root"],
            "http_timeout": servers.PATIENCE,
            "env_keep": ["PATH", *(name for name in os.environ if name.startswith("OPENBLAS"))],
        },
    }
    (tmp_path / "config.json").write_text(json.dumps(config))
    environment = {**os.environ, "PATH": f"{python.parent}{os.pathsep}{os.environ['PATH']}"}
    log = tmp_path / "log"
    with log.open("wb") as output:
        command = [python, "-m", "jupyterhub", "-f", "config.json"]
        process = psutil.Popen(
            command, cwd=tmp_path, env=environment, stdout=output, stderr=subprocess.STDOUT
        )
    try:
        servers.wait_until(lambda: process.poll() or "now running" in log.read_text(), "the hub")
        assert process.poll() is None, log.read_text()
        yield f"{public}/course/", process
    finally:
        process.terminate()
        process.wait(servers.PATIENCE)


def follow(page, link, user):
    """Open a link as someone who is not logged in, and whose server is not running."""
    page.goto(link)
    page.get_by_label("Username").fill(user)
    page.get_by_role("button", name="Sign in").click(no_wait_after=True)
    return ExplorerPage(page).wait("ready")


def copied_link(explorer):
    explorer.click("Share", "Copy link")
    expect(explorer.field("Link")).not_to_be_hidden()
    return explorer.field("Link").input_value()


def test_a_teachers_link_opens_for_a_student_and_outlives_the_kernel(hub, new_tab):
    address, process = hub
    link = f"{address}hub/user-redirect/scatter-explorer?{SETTINGS}"
    # By this way to a server, the hub adds a parameter of its own.
    way = urlencode({"next": f"/course/hub/user/teacher/scatter-explorer?{SETTINGS}"})
    teacher = follow(new_tab(), f"{address}hub/spawn?{way}", "teacher")
    assert teacher.page.url == f"{address}user/teacher/scatter-explorer?{SETTINGS}&redirects=1"
    expect(teacher.message).to_be_hidden()
    assert "fits the data" in teacher.finish().status.inner_text()
    assert copied_link(teacher) == link
    with teacher.page.expect_response("**/api/kernels/*no_track_activity*") as asked:
        teacher.page.evaluate("dispatchEvent(new Event('focus'))")
    assert asked.value.ok
    teacher.page.goto("about:blank")

    student = follow(new_tab(), link, "student")
    assert "/user/student/" in student.page.url
    student.choose("Obstacle", "Ellipse")
    changed = link.replace("kite", "ellipse")
    expect(student.root).to_have_attribute("data-link", changed[changed.index("/course") :])

    # As when it passes the memory limit: the server restarts it, under the same name.
    servers.kernel_of(student.page, process).kill()
    student.page.get_by_role("link", name="Start again with the same settings").click()
    student.page.wait_for_url("**/user/student/*ellipse*")
    assert copied_link(student.wait("ready")) == changed
