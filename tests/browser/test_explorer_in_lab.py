"""The explorer in JupyterLab, where cells run again and keys are shortcuts."""

import nbformat
import numpy as np
import pytest
from explorer_page import ExplorerPage
from servers import wait_until

expect = pytest.importorskip("playwright.sync_api").expect

SLOW = """import threading, time
import scatter_explorer as se
slow = se.Experiment(method="plain", rho=0.05, max_steps=1000)
se.Explorer(slow)"""
COUNT = """time.sleep(1)
print("players:", sum(each.name == "scatter-player" for each in threading.enumerate()))"""


def notebook(folder, name, *sources):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), folder / name
    )
    return name


def run_cell(page, place):
    page.locator(".jp-Notebook .jp-CodeCell .cm-content").nth(place).click()
    page.keyboard.press("Control+Enter")


def test_play_pause_step_and_running_the_cell_again(open_lab, lab_folder):
    page = open_lab(notebook(lab_folder, "again.ipynb", SLOW, COUNT), height=1200)
    explorer = ExplorerPage(page).wait("ready", 0)
    start = explorer.drawn()
    explorer.click("Play")
    wait_until(lambda: explorer.step >= 2, "two steps")
    explorer.click("Pause")
    held, step = explorer.wait("paused").drawn(), explorer.step
    page.wait_for_timeout(1000)
    assert np.array_equal(explorer.path(), held) and not np.array_equal(held, start)
    explorer.button("Step").press("Enter")
    assert not np.array_equal(explorer.wait("paused", step + 1).drawn(), held)
    explorer.field("Timeline").press("ArrowDown")
    assert np.array_equal(explorer.wait("paused", step).drawn(), held)

    explorer.choose("Pace", "Slow")
    explorer.click("Play")
    explorer.wait("playing")
    run_cell(page, 1)
    expect(page.get_by_text("players: 1")).to_be_visible()
    run_cell(page, 0)
    assert np.array_equal(explorer.wait("ready", 0).drawn(), start)
    run_cell(page, 1)
    expect(page.get_by_text("players: 0")).to_be_visible()
    expect(page.locator(".se-explorer")).to_have_count(1)


def test_two_explorers_are_independent(open_lab, lab_folder):
    second = 'se.Explorer(se.Experiment(shape="kite", k_last=2))'
    page = open_lab(notebook(lab_folder, "two.ipynb", SLOW, second), height=1800)
    one, other = (ExplorerPage(page, which).wait("ready", 0) for which in (0, 1))
    start = one.drawn()
    other.finish()
    assert one.step == 0 and np.array_equal(one.path(), start)
    end, last = other.drawn(), other.step
    one.click("Step")
    assert not np.array_equal(one.wait("paused", 1).drawn(), start)
    assert other.step == last and np.array_equal(other.path(), end)
