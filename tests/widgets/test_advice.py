"""The verdict on screen, and the buttons that follow its advice."""

import numpy as np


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
