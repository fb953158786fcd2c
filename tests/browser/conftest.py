"""The real page and the real JupyterLab, each started once, and tabs on them."""

from contextlib import ExitStack
from importlib.util import find_spec

import needs
import pytest
import servers


# Used first, so that no server starts in vain. It closes after this folder's tests, because
# Playwright keeps an event loop running that would be in the way of others.
@pytest.fixture(scope="package", autouse=True)
def browser():
    if not servers.chromium_path() or not find_spec("playwright"):
        needs.lacking("browser tests need Playwright, and chromium on the PATH or in $CHROMIUM")
    from playwright.sync_api import expect

    expect.set_options(timeout=1000 * servers.PATIENCE)
    with servers.chromium() as running:
        yield running


@pytest.fixture(scope="package")
def page_server():
    with servers.serving() as server:
        yield server


@pytest.fixture(scope="package")
def lab_folder(tmp_path_factory):
    """The user's copy of the notebooks. A test may write more notebooks into it."""
    return tmp_path_factory.mktemp("notebooks")


@pytest.fixture(scope="package")
def lab_server(lab_folder):
    with servers.serving("lab", lab_folder) as server:
        yield server


@pytest.fixture
def new_tab(browser):
    """`new_tab(width=1366, height=768)` is a blank page, closed after the test."""
    with ExitStack() as tabs:
        yield lambda **options: tabs.enter_context(servers.new_tab(browser, **options))


@pytest.fixture
def open_page(new_tab, page_server):
    """`open_page("shape=kite&theme=dark")` is the web page, with its plots drawn."""
    return lambda query="", **options: servers.show_page(new_tab(**options), page_server, query)


@pytest.fixture
def open_lab(new_tab, lab_server):
    """`open_lab("explorer.ipynb")` is JupyterLab, with that notebook run and its plots drawn."""

    def opened(name="explorer.ipynb", **options):
        return servers.show_notebook(new_tab(**options), lab_server, name)

    return opened
