"""The Share tab and the servers, in the real front ends."""

import io
import re
from urllib.parse import urlsplit

import pytest
import servers
from PIL import Image

import scatter_explorer as se
from scatter_explorer.serving.page import ABANDONED_AFTER
from scatter_explorer.sharing.runs import run_from_bytes

expect = pytest.importorskip("playwright.sync_api").expect

SHORT = "shape=kite&directions=2&k_last=1.5"


def press(page, name, within=".se-explorer"):
    page.locator(within).get_by_role("button", name=name, exact=True).click()


def reach(page, state):
    expect(page.locator(".se-explorer")).to_have_attribute("data-state", state)


def downloaded(page, label):
    with page.expect_download() as waiting:
        press(page, label, ".se-share")
    return waiting.value.suggested_filename, waiting.value.path().read_bytes()


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator(".se-share input[type=file]").set_input_files(file)


def requests_of(page):
    urls = []
    page.on("request", lambda request: urls.append(request.url))
    return urls


def hosts(urls):
    return {urlsplit(url).netloc for url in urls if url.startswith("http")}


def test_a_link_its_downloads_and_its_saved_run(new_tab, page_server):
    page = new_tab(permissions=["clipboard-read", "clipboard-write"])
    urls = requests_of(page)
    servers.show_page(page, page_server, SHORT)
    reach(page, "ready")
    press(page, "Play")
    reach(page, "finished")
    press(page, "Share")

    name, saved = downloaded(page, "Save the run")
    run = run_from_bytes(saved, name)
    assert name == "kite-run.scatter"
    assert run.experiment == se.Experiment(shape="kite", directions=2, k_last=1.5)
    name, content = downloaded(page, "Outline")
    assert se.shape_error(run.result.curve, se.read_outline(content, name=name)) < 1e-3
    name, content = downloaded(page, "Data")
    assert se.read_data(content, name=name).wavenumbers.tolist() == [0.5, 1, 1.5]
    assert downloaded(page, "Figure")[1].startswith(b"%PDF")
    press(page, "PNG")
    assert Image.open(io.BytesIO(downloaded(page, "Figure")[1])).format == "PNG"
    assert Image.open(io.BytesIO(downloaded(page, "Animation")[1])).n_frames == len(run.steps)
    assert b"se.Experiment(shape='kite', directions=2" in downloaded(page, "Python")[1]

    press(page, "Copy link")
    expect(page.locator(".se-link")).to_contain_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == f"{page_server.origin}/?{SHORT}"

    # A mystery gives nothing away, until Reveal.
    press(page, "Mystery")
    reach(page, "ready")
    press(page, "Copy link")
    expect(page.locator(".se-message")).to_contain_text("give the mystery away")
    assert downloaded(page, "Data")[0] == "mystery-data.csv"
    hidden = run_from_bytes(downloaded(page, "Save the run")[1], "hidden")
    assert hidden.truth is None and hidden.experiment.shape == se.Experiment().shape
    press(page, "Reveal")
    assert run_from_bytes(downloaded(page, "Save the run")[1], "revealed").truth is not None

    # A damaged run is refused; a whole one comes back with its timeline.
    upload(page, "<b>cut.scatter", saved[:-50])
    expect(page.locator(".se-message")).to_contain_text("'<b>cut.scatter' is not a run file")
    upload(page, "kite-run.scatter", saved)
    reach(page, "finished")
    expect(page.locator(".se-message")).to_be_hidden()
    assert downloaded(page, "Save the run")[1] == saved
    page.locator(".se-timeline input").press("Home")
    expect(page.locator(".se-explorer")).to_have_attribute("data-step", "0")
    name, content = downloaded(page, "Outline")
    assert se.shape_error(run.steps[0].curve, se.read_outline(content, name=name)) < 1e-3

    assert hosts(urls) == hosts([page_server.url])
    kernel = page_server.kernel_of(page)
    page.goto("about:blank")
    # Well before the server would end it as abandoned.
    kernel.wait(ABANDONED_AFTER * 2 / 3)


def test_a_bad_link_from_the_login_to_a_lost_connection(new_tab, page_server):
    page = new_tab()
    page.goto(f"{page_server.origin}/?shape=<b>kite</b>")
    page.get_by_label("Token").fill(page_server.token)
    page.get_by_role("button", name="Open").click()
    message = page.locator(".se-message")
    expect(message).to_contain_text(re.compile("settings were not used.*<b>kite</b>"))
    assert message.locator("b").count() == 0
    reach(page, "ready")
    expect(page.locator("#welcome")).to_have_count(0)

    for offline in (True, False):
        page.context.set_offline(offline)
        page.evaluate("dispatchEvent(new Event('focus'))")
        expect(page.get_by_text("This page has lost its session")).to_be_visible(visible=offline)


def test_jupyterlab_needs_no_other_host_and_downloads(new_tab, lab_server):
    page = new_tab()
    urls = requests_of(page)
    servers.show_notebook(page, lab_server)
    reach(page, "ready")
    press(page, "Share")
    name, content = downloaded(page, "Data")
    assert name == "star-data.csv" and len(se.read_data(content, name=name)) == 12
    assert page.get_by_text("Jupyter news").count() == 0
    assert hosts(urls) == hosts([lab_server.url])


def test_the_page_inside_a_jupyter_server_as_on_binder(new_tab, lab_server):
    page = new_tab()
    urls = requests_of(page)
    page.goto(lab_server.address("voila/render/explorer.ipynb", SHORT))
    reach(page, "ready")
    press(page, "Share")
    press(page, "Copy link")
    link = f"{lab_server.origin}/voila/render/explorer.ipynb?{SHORT}"
    expect(page.get_by_label("Link", exact=True)).to_have_value(link)
    assert hosts(urls) == hosts([lab_server.url])
