"""The explorer on the web page. A page takes seconds to open, so each test follows one visit."""

from urllib.parse import urlencode

import numpy as np
import pytest
from explorer_page import ExplorerPage
from servers import wait_until

import scatter_explorer as se
from scatter_explorer.data.files import data_bytes

expect = pytest.importorskip("playwright.sync_api").expect

PAINT = "canvas => canvas.toDataURL()"


@pytest.fixture
def visit(open_page):
    faults = []

    def opened(query="", **options):
        page = open_page(query, **options)
        page.on("pageerror", lambda error: faults.append(error))
        return ExplorerPage(page).wait("ready", 0)

    yield opened
    assert not faults


def differ(one, other):
    return one.shape != other.shape or abs(one - other).max() > 0.01


def file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def test_play_pause_step_next_frequency_and_reset(visit):
    explorer = visit("method=plain&rho=0.2")
    start = explorer.drawn()
    # The plain method starts on the unit disc, which equal scales draw round.
    assert np.ptp(start.real) == pytest.approx(np.ptp(start.imag), rel=0.005)
    explorer.click("Play")
    wait_until(lambda: explorer.step >= 2, "two steps")
    explorer.click("Pause")
    held, step = explorer.wait("paused").drawn(), explorer.step
    assert differ(held, start)
    explorer.page.wait_for_timeout(1000)
    assert explorer.step == step and not differ(explorer.path(), held)
    explorer.click("Step")
    assert differ(explorer.wait("paused", step + 1).drawn(), held) and explorer.step == step + 1
    explorer.click("Reset")
    assert not differ(explorer.wait("ready", 0).drawn(), start)
    explorer.click("Next frequency")
    expect(explorer.status).to_contain_text("k = 1 step 1")

    # Fast clicks, and a change in mid-run, end on the picture of the last settings.
    explorer.click("Play", "Reset", "Play", "Step", "Play")
    explorer.choose("Obstacle", "Disc")
    expect(explorer.part("readings")).to_contain_text("0%")
    assert not differ(explorer.wait("ready", 0).drawn()[:1], explorer.drawn("truth")[:1])
    assert len(explorer.path("good", "convergence")) == 1


@pytest.mark.parametrize(("width", "height", "theme"), [(1366, 768, "light"), (1920, 1080, "dark")])
def test_the_default_run_fits_one_screen(visit, width, height, theme):
    explorer = visit(f"theme={theme}", width=width, height=height)
    explorer.finish()
    expect(explorer.status).to_contain_text("fits the data")
    found, truth = explorer.drawn(), explorer.path("truth")
    assert abs(found[:, None] - truth).min(axis=1).max() < 0.03 * np.ptp(truth.real)
    assert np.ptp(truth.real) > 0.4 * height
    assert len(explorer.path("band")) and len(explorer.path("ink", "far-field")) == 2 * 32
    for name in ("controls", "outline", "far-field", "convergence", "transport", "status", "hint"):
        box = explorer.part(name).bounding_box()
        assert box["x"] + box["width"] <= width + 1 and box["y"] + box["height"] <= height + 1
    assert explorer.part("controls").evaluate("box => box.scrollHeight <= box.clientHeight")
    explorer.part("title").hover()
    expect(explorer.part("hint")).to_contain_text("bounce off an obstacle")
    ink = explorer.status.evaluate("text => getComputedStyle(text).color.match(/\\d+/)[0]")
    assert (int(ink) > 128) == (theme == "dark")


def test_rewind_go_on_and_pin(visit):
    settings = {"shape": "kite", "method": "plain", "rho": 2, "bandlimit": 6, "k_last": 1}
    steps = se.Experiment(**settings).steps()
    place = next(step.index for step in steps if step.rejected and step.damping)
    explorer = visit(urlencode(settings))
    explorer.finish().click("Pin")
    end = explorer.drawn()
    assert not differ(explorer.path("pinned"), end)
    timeline = explorer.field("Timeline")
    timeline.press("Home")
    explorer.wait("ready", 0)
    for _ in range(place):
        timeline.press("ArrowRight")
    explorer.wait("paused", place)
    expect(explorer.part("picture")).to_contain_text("rejected")
    assert len(explorer.drawn("ink")) and len(explorer.path("bad"))
    explorer.slide("Damping ρ", "Home")
    expect(timeline).to_have_attribute("max", str(place))
    expect(explorer.part("picture")).to_contain_text("damping ρ 2")
    assert differ(explorer.finish().drawn(), explorer.path("pinned"))


def test_waves_first_guess_and_bandlimit(visit):
    explorer = visit("k_first=2&k_last=3")
    backdrop, canvas = explorer.part("backdrop"), explorer.part("backdrop").locator("canvas")

    def repainted():
        before = canvas.evaluate(PAINT)
        return lambda: wait_until(lambda: canvas.evaluate(PAINT) != before, "another picture")

    explorer.click("Waves")
    expect(backdrop).to_have_attribute("data-kind", "waves")
    repainted()()
    explorer.field("Animate").uncheck()
    explorer.drawn()
    still = canvas.evaluate(PAINT)
    explorer.page.wait_for_timeout(300)
    assert canvas.evaluate(PAINT) == still
    # The picture's obstacle lies exactly under the plot's.
    body, truth = backdrop.locator("polygon").bounding_box(), explorer.mark("truth").bounding_box()
    assert [body[side] for side in body] == pytest.approx([truth[side] for side in body], abs=9)
    for name in ("Scattered", "Incident"):
        waited = repainted()
        explorer.click(name)
        waited()

    explorer.click("Pulse")
    expect(backdrop).to_have_attribute("data-kind", "pulse")
    waited = repainted()
    explorer.field("Time").press("Home")
    waited()
    assert len(explorer.drawn("found", "echoes"))

    explorer.click("First guess", "Bandlimit")
    expect(backdrop).to_have_attribute("data-kind", "indicator")
    assert len(explorer.drawn("found", "singular-values")) > 20
    assert len(explorer.path("bad", "spectrum")) == 2 and len(explorer.path("arc", "spectrum"))


def test_draw_an_obstacle(visit):
    explorer = visit("shape=disc&k_last=2")
    explorer.click("Draw")
    handles = explorer.part("handle")
    expect(handles).to_have_count(8)
    explorer.drawn()
    first = explorer.on_pad(explorer.button("Point 1"))
    explorer.drag(first, 0.2j * first, -1.4 * first)
    expect(explorer.part("remark")).to_contain_text("crosses itself")
    assert explorer.part("spots").get_attribute("d").count("M") == 2
    expect(explorer.button("Use as obstacle")).to_be_disabled()
    explorer.button("Point 1").press("Delete")
    expect(explorer.button("Use as obstacle")).to_be_enabled()
    explorer.button("Point 1").press("+")
    expect(handles).to_have_count(8)
    explorer.click("Clear")
    expect(handles).to_have_count(0)
    for corner in (0.5, 0.5j, -0.5):
        explorer.drag(corner)
    expect(handles).to_have_count(3)

    t = np.linspace(0, 2.1 * np.pi, 40)
    explorer.drag(*(0.7 * np.cos(t) + 0.35j * np.sin(t)))
    wait_until(lambda: handles.count() > 10, "the drawing")
    explorer.click("Use as obstacle")
    expect(explorer.field("Obstacle")).to_have_value("Your own")
    found = explorer.finish().drawn()
    assert np.ptp(found.real) / np.ptp(found.imag) == pytest.approx(2, rel=0.1)


def test_write_with_the_pen_and_follow_a_body_by_touch(visit):
    explorer = visit("shape=disc&k_last=2", width=390, height=800, has_touch=True)
    explorer.click("Draw", "Pen")
    expect(explorer.part("pad")).to_have_attribute("data-pen", "true")
    explorer.swipe(-0.3, 0, 0.3)
    expect(explorer.part("remark")).to_contain_text("Write")
    wait_until(lambda: explorer.part("drawn").bounding_box()["height"] < 50, "the stroke")
    explorer.click("Cancel", "Follow")
    before = explorer.wait("finished").drawn()
    explorer.swipe(0, 0.1, 0.2)
    wait_until(
        lambda: explorer.path().real.mean() > before.real.mean() + 15, "the outline to follow"
    )
    found = explorer.wait("finished").drawn()
    assert found.mean() == pytest.approx(explorer.path("truth").mean(), abs=3)
    # The stage stays in view of the plots, and nothing is wider than the phone.
    explorer.part("convergence").scroll_into_view_if_needed()
    assert explorer.part("picture").bounding_box()["y"] == pytest.approx(0, abs=1)
    assert explorer.root.evaluate("root => root.scrollWidth") <= 390


def test_a_mystery_by_keyboard_alone(visit):
    explorer = visit("k_last=2")
    keyboard, explained = explorer.page.keyboard, {}
    explorer.click("Measurements", "Boundary", "Method", "Your files", "Advanced")
    explorer.click("Waves", "Study")
    explorer.button("Run study").wait_for()
    explorer.field("Obstacle").focus()
    while "Pin" not in explained:
        assert len(explained) < 100
        name = explorer.page.evaluate(
            """() => {
              const it = document.activeElement;
              return it.labels?.[0]?.textContent || it.ariaLabel || it.textContent;
            }"""
        )
        explained[name.strip()] = explorer.part("hint").inner_text()
        keyboard.press("Tab")
    assert {"Noise", "Phaseless data", "Upload data", "Waves", "Animate", "Timeline", "Pace"} < set(
        explained
    )
    for name, text in explained.items():
        assert text.endswith(".") and "bounce" not in text, name

    explorer.button("Mystery").press("Enter")
    expect(explorer.status).to_contain_text("mystery")
    explorer.slide("Directions", "ArrowRight")
    wait_until(lambda: len(explorer.path("wave")) == 5 * (5 + 1), "a fifth arrow")
    explorer.button("Step").press("Space")
    assert not len(explorer.wait("paused", 1).path("truth"))
    explorer.button("Reveal").press("Enter")
    assert len(explorer.drawn("truth"))
    expect(explorer.part("readings")).to_contain_text("shape error")


def test_boundaries_apertures_phase_and_presets(visit):
    explorer = visit("shape=kite&k_last=2")
    explorer.click("Boundary", "Measurements", "Advanced")
    explorer.choose("Boundary", "Sound-hard")
    explorer.choose("Assume", "Sound-soft")
    expect(explorer.finish().status).to_contain_text("does not fit")
    explorer.choose("Boundary", "Impedance")
    explorer.choose("Assume", "Impedance")
    expect(explorer.part("readings")).to_contain_text("λ")
    explorer.slide("Receiver arc", "PageDown")
    assert len(explorer.drawn("arc"))
    explorer.slide("Incident arc", "PageDown")
    assert len(explorer.drawn("wave-arc"))
    explorer.field("Phaseless data").check()
    expect(explorer.part("picture")).to_contain_text("moved onto it")
    explorer.type("Highest k", "2400000000")
    expect(explorer.message).to_contain_text("limit")
    expect(explorer.field("Highest k")).to_have_value("2")
    explorer.choose("Preset", "star-1")
    expect(explorer.field("Bandlimit")).to_have_value("⌈k⌉")
    expect(explorer.message).to_be_hidden()


def test_uploads(visit):
    explorer = visit()
    explorer.click("Step", "Your files")
    held = explorer.wait("paused", 1).drawn()
    name = "<img src=x onerror=alert(1)>.csv"
    explorer.field("Upload data").set_input_files(file(name, b"k,re\n1,<b>\n"))
    expect(explorer.message).to_contain_text(name)
    expect(explorer.root.locator(".se-message.se-error")).to_be_visible()
    assert explorer.root.locator("img").count() == 0 and explorer.step == 1
    assert len(explorer.path()) == len(held)

    # More than one message to the kernel may hold.
    data = se.simulate(se.shapes.ellipse(), wavenumbers=[0.5, 1, 1.5])
    comments = (b"# " + 998 * b"x" + b"\n") * 50
    header, _, rows = data_bytes(data).partition(b"\n")
    padded = b"".join(row + b"," + 30_000 * b"x" + b"\n" for row in rows.splitlines())
    content = comments + header + b",remark\n" + padded
    assert len(content) > 11e6
    explorer.field("Upload data").set_input_files(file("ellipse.csv", content))
    expect(explorer.part("source")).to_have_text("ellipse.csv")
    found = explorer.finish().drawn()
    assert np.ptp(found.real) / np.ptp(found.imag) == pytest.approx(2, rel=0.1)
    assert not len(explorer.path("truth"))

    square = file("square.csv", b"x;y\n0;0\n2;0\n2;2\n0;2\n")
    explorer.field("Upload an obstacle").set_input_files(square)
    expect(explorer.field("Obstacle")).to_have_value("Your own")
    assert len(explorer.drawn("truth"))
