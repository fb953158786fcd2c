"""The Study tab of the real page, with its real worker processes."""

import pandas
import pytest
from playwright.sync_api import expect
from servers import wait_until

import scatter_explorer as se

SETTINGS = {"shape": "ellipse", "k_last": 1.5}


@pytest.fixture
def page(open_page):
    page = open_page("&".join(f"{name}={value}" for name, value in SETTINGS.items()))
    page.get_by_role("button", name="Study", exact=True).click()
    return page


def describe(page, seeds, *axes):
    for place, (label, values) in enumerate(axes):
        axis = page.locator(".se-study-axis").nth(place)
        before = axis.locator("input").input_value()
        if axis.locator("option:checked").inner_text() != label:
            axis.locator("select").select_option(label=label)
            expect(axis.locator("input")).not_to_have_value(before)
        axis.locator("input").fill(values)
    page.locator(".se-study-start input").fill(str(seeds))
    page.keyboard.press("Tab")


def test_a_study_fills_in_is_cancelled_and_replays_its_runs(page, page_server):
    run, status = page.get_by_role("button", name="Run study"), page.locator(".se-study-status")
    dots = page.locator(".se-study-plot .dot")

    describe(page, 2, ("Noise", "5%, much"))
    run.click()
    expect(page.locator(".se-message")).to_contain_text("Noise needs numbers, not 'much'")

    describe(page, 100, ("Noise", "1%, 2%, 3%, 4%, 5%, 6%, 7%, 8%"))
    run.click()
    dots.first.wait_for()
    kernel = page_server.kernel_of(page)
    assert kernel.children()
    page.get_by_role("button", name="Cancel").click()
    expect(status).to_contain_text("Stopped at")
    expect(dots).to_have_count(int(status.inner_text().split()[2]))
    wait_until(lambda: not kernel.children(), "the workers to end")

    describe(page, 2, ("Noise", "20%, 5%"))
    run.click()
    expect(status).to_contain_text("Finished 4 runs")
    expect(dots).to_have_count(4)
    max(dots.all(), key=lambda dot: dot.bounding_box()["x"]).click()
    expect(page.locator(".se-study-picked")).to_contain_text("Noise 20%, seed 1")
    with page.expect_download() as download:
        page.get_by_role("button", name="Table (.csv)").click()
    row = pandas.read_csv(download.value.path()).iloc[-1]
    experiment = se.Experiment(**SETTINGS, noise=0.2, seed=1)
    *_, last = experiment.steps()
    assert row.shape_error == pytest.approx(se.shape_error(experiment.curve, last.curve))
    expect(page.locator(".se-explorer")).to_have_attribute("data-state", "finished")
    expect(page.locator(".se-explorer")).to_have_attribute("data-step", str(row.steps))

    describe(page, 1, ("Noise", "5%, 10%, 20%"), ("Directions", "2, 3"))
    run.click()
    expect(status).to_contain_text("Finished 6 runs")
    cells = page.locator(".se-study-plot .heatmapcell")
    expect(cells).to_have_count(6)
    top_left = min(cells.all(), key=lambda cell: sum(cell.bounding_box()[each] for each in "xy"))
    top_left.click(position={"x": 8, "y": 8})
    expect(page.locator(".se-study-picked")).to_contain_text("Noise 5%, Directions 3, seed 0")
