"""The verdict on screen, and the buttons that follow its advice."""

import numpy as np
import pytest
from other_conventions import written_with

import scatter_explorer as se
from scatter_explorer.data.conventions import CONVENTIONS
from scatter_explorer.data.files import data_bytes

KITE, STAR = se.shapes.kite(), se.shapes.star()


@pytest.fixture(scope="module")
def good():
    return se.simulate(KITE, wavenumbers=[0.5, 1, 2, 3])


def accept(user):
    assert "se-hidden" not in user.part("proposal")._dom_classes
    user.click(user.part("proposal").description)
    assert "se-hidden" in user.part("proposal")._dom_classes
    assert user.run.result.verdict.fits and len(user.path("band"))
    assert se.shape_error(KITE, user.run.result.scene) < 0.06


def test_a_failed_run_has_no_band_and_its_advice_is_a_button(explore):
    user = explore(shape="kite", boundary="hard", assumed="soft")
    user.click("Play")
    assert "Does not fit" in user.text("status") and len(user.path("band")) == 0
    assert "uncertainty" not in user.text("legend")
    accept(user)
    assert user.explorer.experiment.assumed == "hard"


@pytest.mark.parametrize("uploaded", [True, False])
def test_a_button_reads_the_data_in_their_convention(explore, good, uploaded):
    data = written_with(good, "relative_angles")
    user = explore(show="files", data=None if uploaded else data)
    if uploaded:
        user.upload("Upload data", "turned.csv", data_bytes(data))
    user.click("Play")
    verdict = user.run.result.verdict
    assert "--relative-angles" in verdict.advice and verdict.cause in user.text("status")
    assert "--" not in user.text("status")
    accept(user)
    assert user.control(CONVENTIONS["relative_angles"].action).value == uploaded


def test_a_button_leaves_out_frequencies_of_another_obstacle(explore):
    kite, star = (se.simulate(each, wavenumbers=np.arange(1, 12) / 2) for each in (KITE, STAR))
    user = explore(data=se.Measurements(kite.frequencies[:7] + star.frequencies[7:]))
    user.click("Play")
    assert user.text("status").endswith("Check what changed in the measurement there.")
    accept(user)


def test_a_button_takes_a_wrong_convention_back(explore, good):
    user = explore(show="files")
    user.set("Time goes as exp(+iωt)", True)
    user.upload("Upload data", "good.csv", data_bytes(good))
    user.click("Play")
    accept(user)
    assert not user.control("Time goes as exp(+iωt)").value


def test_faults_break_the_plain_method_and_the_safeguarded_one_survives(explore):
    user = explore(shape="kite", method="plain", max_steps=3, show="measurements")
    user.set("Gain error", 50)
    user.set("Outliers", 4)
    user.click("Play")
    assert not user.run.result.verdict.fits
    accept(user)
    last = user.run.steps[-1]
    found = last.verdict.calibration
    assert found.gains and found.notes and " ".join(found.notes) in user.text("status")
    unused = [each for each in found.set_aside if each[0] == last.frequency]
    user.set("Wave", unused[0][1])
    assert len(user.path("bad", "far-field"))


def test_the_next_measurement_is_marked_and_made(explore):
    user = explore(directions=1, show="questions")
    user.click("Where should I measure next?")
    assert "to its end first" in user.text("message")
    user.click("Play", "Where should I measure next?")
    before, (tail, tip) = user.run, user.path("good")[:2]
    # The one wave comes from the left, so the next should come from the shadow.
    assert tail.real > tip.real > 0 and "measure next" in user.text("legend")
    user.click("Measure it")
    after = user.run
    assert np.array_equal(after.data[0].values[0], before.data[0].values[0])
    assert len(after.data[0].sources) == 2 and not after.simulated and after.truth is not None
    assert after.result.uncertainty.mean() < 0.7 * before.result.uncertainty.mean()
    assert len(user.path("good")) == 0
    user.set("Noise", 10)
    assert user.run.simulated and len(user.run.data[0].sources) == 1
