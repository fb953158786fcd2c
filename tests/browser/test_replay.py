"""Replays, opened from disk."""

import pytest
import xarray

import scatter_explorer as se
from scatter_explorer.cli import main
from scatter_explorer.visuals.narration import percent


@pytest.fixture(scope="module")
def replay(tmp_path_factory):
    experiment = se.Experiment(shape="kite", k_last=2)
    data = experiment.simulate()
    run = se.Run(data=data, steps=se.reconstruct(data).steps, truth=experiment.curve)
    path = tmp_path_factory.mktemp("replay") / "run.html"
    run.save_replay(path, title="<b>A kite</b>")
    return path, len(run.steps) - 1


def opened(page, address):
    """The addresses that the page asked for, and what it complained of."""
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.goto(address)
    return requests, complaints


def test_it_plays_by_pointer_and_by_keyboard_with_no_request(new_tab, replay):
    from playwright.sync_api import expect

    (path, last), page = replay, new_tab()
    page.clock.install()
    requests, complaints = opened(page, path.as_uri())
    page.clock.pause_at(page.evaluate("Date.now() / 1000") + 60)
    timeline, outline = (
        page.get_by_role("slider", name="Timeline"),
        page.locator("#stage path").last,
    )
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>A kite</b>")
    first = outline.get_attribute("d")

    page.get_by_role("button", name="Play").click()
    page.clock.run_for(1400)
    page.get_by_role("button", name="Pause").click()
    page.clock.run_for(5000)
    expect(timeline).to_have_value("2")
    assert outline.get_attribute("d") != first

    for key, place in (("ArrowLeft", 1), ("End", last), ("Home", 0), ("ArrowRight", 1)):
        page.keyboard.press(key)
        expect(timeline).to_have_attribute("aria-valuetext", f"step {place}")
    page.keyboard.press("Space")
    page.clock.run_for(30_000)
    expect(page.locator("#status")).to_contain_text("fits the data")
    assert (requests, complaints) == ([path.as_uri()], [])


@pytest.mark.parametrize(("width", "height"), [(390, 700), (800, 450), (1366, 768)])
def test_the_stage_and_its_controls_fit_one_screen(new_tab, replay, width, height):
    page = new_tab(width=width, height=height)
    page.goto(replay[0].as_uri() + "#end")
    assert page.evaluate("document.documentElement.scrollWidth") == width
    seen = ["#stage .plot > svg", "#play", "input", "#status"] + ["#charts"] * (width > height)
    for box in (page.locator(each).bounding_box() for each in seen):
        assert box["x"] + box["width"] <= width and box["y"] + box["height"] <= height
    stage = page.locator(seen[0]).bounding_box()
    assert stage["width"] == pytest.approx(stage["height"], abs=1)
    assert stage["width"] > min(width, height) / 2


def test_it_plays_in_a_slides_sandboxed_frame(new_tab, replay):
    from playwright.sync_api import expect

    slide = replay[0].with_name("slide.html")
    slide.write_text('<iframe src="run.html#play,dark" sandbox="allow-scripts"></iframe>')
    page = new_tab()
    page.goto(slide.as_uri())
    frame = page.frame_locator("iframe")
    expect(frame.locator("body")).to_have_css("background-color", "rgb(17, 17, 17)")
    expect(frame.get_by_role("slider")).not_to_have_value("0")


def test_without_scripts_it_shows_the_result(new_tab, replay):
    page = new_tab(java_script_enabled=False)
    page.goto(replay[0].as_uri())
    assert "fits the data" in page.locator("#status").inner_text()
    assert page.locator("#stage path").count() > 3 and not page.locator("#play").is_visible()


def test_a_studys_sliders_choose_the_cell(new_tab, tmp_path):
    from playwright.sync_api import expect

    study, output, path = (tmp_path / f"study.{each}" for each in ("toml", "nc", "html"))
    study.write_text("k_last = 1\n[vary]\nnoise = [0.01, 0.3]\ndirections = [1, 2, 4]")
    options = ["-o", str(output), "--replay", str(path), "--workers", "1", "-q"]
    assert main(["study", str(study), *options]) == 0
    result = xarray.load_dataset(output)
    page = new_tab(width=390, height=700)
    requests, complaints = opened(page, path.as_uri())
    for name, noise, directions in (("Directions", 0.01, 2), ("Noise", 0.3, 2)):
        page.get_by_role("slider", name=name).press("ArrowRight")
        error = result.shape_error.sel(noise=noise, directions=directions).item()
        expect(page.locator("#readings b")).to_have_text(percent(error))
    expect(page.locator("output")).to_have_text(["30%", "2"])
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert (requests, complaints) == ([path.as_uri()], [])
