"""The product's servers, started by its command, and a browser to visit them.

The browser tests, the browser benchmark and the screenshot tool all start them here.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import psutil

#: Seconds to wait for anything. Only a failure, or a machine under great load, takes so long.
PATIENCE = 120
COMMAND = (sys.executable, "-c", "import sys, scatter_explorer.cli as c; sys.exit(c.main())")
#: The first thing on screen that only a working kernel and front end can draw.
PLOT = ".bqplot svg.svg-figure"


def wait_until(condition, what):
    """The condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited in vain for {what}.")
        time.sleep(0.05)
    return value


@dataclass
class Server:
    process: subprocess.Popen
    #: As printed, with its token.
    url: str
    log: Path

    @property
    def origin(self):
        return f"http://{urlsplit(self.url).netloc}"

    @property
    def token(self):
        return self.url.partition("token=")[2]

    def address(self, path="", query=""):
        return f"{self.origin}/{path}?token={self.token}" + (f"&{query}" if query else "")

    def kernels(self):
        return kernels(psutil.Process(self.process.pid))

    def kernel_of(self, page):
        return kernel_of(page, psutil.Process(self.process.pid))


def kernels(server):
    """The kernels among a process's descendants, oldest first."""
    found = []
    for child in server.children(recursive=True):
        with suppress(psutil.Error):
            if "ipykernel_launcher" in child.cmdline():
                found.append((child.create_time(), child.pid, child))
    return [child for *_, child in sorted(found)]


def kernel_of(page, server):
    """The process of this tab's kernel. The newest kernel may be the spare."""
    name = json.loads(page.locator("#jupyter-config-data").text_content())["kernelId"]
    return next(each for each in kernels(server) if name in " ".join(each.cmdline()))


@contextmanager
def serving(*arguments, command=COMMAND, options=("--port", "0", "--no-browser"), **popen):
    """Run `scatter-explorer ARGUMENTS` on a free port. `env` adds to the environment."""
    popen["env"] = {**os.environ, **popen.get("env", {})}
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch, "log")
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*command, *map(str, arguments), *options],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                **popen,
            )

        def printed():
            if process.poll() is not None:
                raise RuntimeError(f"The server ended:\n{log.read_text()}")
            return re.search(r"(http://127\.0\.0\.1:\d+/\S*token=\w+)\s", log.read_text())

        try:
            yield Server(process, wait_until(printed, "the server's address")[1], log)
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE)
            finally:
                process.kill()


def chromium_path():
    """The browser named in $CHROMIUM, or else one on the PATH; None if there is none."""
    names = (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def chromium():
    """A headless browser."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # As if there were no internet: no name resolves.
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(
            executable_path=chromium_path(), args=["--disable-gpu", "--disable-quic", offline]
        )
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def new_tab(browser, *, width=1366, height=768, **options):
    """A blank page with no cookies, which is closed as a user would close it."""
    context = browser.new_context(viewport={"width": width, "height": height}, **options)
    context.set_default_timeout(1000 * PATIENCE)
    page = context.new_page()
    try:
        yield page
    finally:
        if not page.is_closed():
            # Leaving the page ends its kernel; closing the context at once would not.
            page.goto("about:blank")
        context.close()


def show_page(page, server, query=""):
    """Open the explorer's web page, and wait for its plots."""
    page.goto(server.address(query=query), wait_until="commit")
    page.locator(PLOT).first.wait_for()
    return page


def show_notebook(page, server, name="explorer.ipynb"):
    """Open a notebook alone in JupyterLab, run all its cells, and wait for the first plot."""
    workspace = f"test-{time.monotonic_ns()}"
    page.goto(server.address(f"lab/workspaces/{workspace}/tree/{name}"))
    page.locator(".jp-Notebook .jp-CodeCell").first.wait_for()
    # JupyterLab drops a command given before the kernel connects, and the toolbar's indicator
    # reads idle even then. The status bar does not.
    page.locator("#jp-main-statusbar").get_by_text("(ipykernel) | Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    page.locator(PLOT).first.wait_for()
    return page
