"""A lesson in the user's own JupyterLab. nbval runs their assertions."""

from servers import wait_until


def test_a_lesson_draws_answers_its_controls_and_folds_its_answers(open_lab):
    from playwright.sync_api import expect

    # JupyterLab draws only the cells that are in the window.
    page = open_lab("lesson-4-recursive-linearization.ipynb", height=4000)
    picture = page.locator(".se-experiment img")
    expect(picture).not_to_have_js_property("naturalWidth", 0)
    before = picture.screenshot()
    page.locator(".se-experiment").get_by_label("shape").select_option("star")
    wait_until(lambda: picture.screenshot() != before, "another picture")

    answer = page.locator(".jp-OutputArea details").first
    words = answer.get_by_text("the first at which the bandlimit reaches mode 7")
    expect(words).to_be_attached()
    expect(words).to_be_hidden()
    answer.get_by_text("Answer").click()
    expect(words).to_be_visible()
