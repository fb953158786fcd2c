"""Good data in another convention get a verdict that names the switch."""

import pytest
from other_conventions import ring, written_with
from spoiling import KITE, PAIR, random_gains, recovered, sound, with_gains

import scatter_explorer as se
from scatter_explorer.data.conventions import converted

ARC = se.Aperture(receiver_width=2, backscatter=True)


@pytest.mark.parametrize(
    ("name", "switch"),
    [
        ("total-field", "total_field"),
        ("arrival-angles", "arrival_angles"),
        ("relative-angles", "relative_angles"),
        ("other-time-sign", "conjugate"),
    ],
)
def test_the_switch_that_is_named_mends_the_file(samples, name, switch):
    file = samples / "conventions" / f"{name}.csv"
    verdict = se.reconstruct(se.read_data(file)).verdict
    assert verdict.outcome == "failed" and verdict.fix.conventions == (switch,)
    assert f"--{switch.replace('_', '-')} ({switch}=True" in verdict.advice
    assert ("mirror image" in verdict.advice) == (switch == "arrival_angles")
    recovered(se.read_data(file, **{switch: True}))


def test_a_field_at_a_distance_needs_no_switch(samples):
    verdict = recovered(se.read_data(samples / "conventions" / "field-at-radius.csv"))
    assert "at a distance of 500" in str(verdict)


@pytest.mark.parametrize(
    ("names", "shape", "more"),
    [
        (("total_field",), KITE, {"directions": ring(7, 6), "receivers": ring(6, 32)}),
        (("conjugate", "total_field"), KITE, {"receivers": ring(6, 32)}),
        (("clockwise_sources",), PAIR, {"directions": 6}),
        (("conjugate",), PAIR, {}),
        (("conjugate",), KITE, {"aperture": ARC, "receivers": 48}),  # The laws are mute.
    ],
    ids=["line sources", "two at once", "turntable", "scene", "arc"],
)
def test_other_stations_and_scenes(names, shape, more):
    data = written_with(sound(shape, **more), *reversed(names))
    assert se.reconstruct(data).verdict.fix.conventions == names


def test_the_other_time_sign_behind_gains():
    data = with_gains(written_with(sound(), "conjugate"), random_gains(6))
    assert se.reconstruct(data).verdict.fix.conventions == ("conjugate",)


def test_a_switch_that_was_not_needed_is_taken_back():
    verdict = se.reconstruct(converted(sound(), ["conjugate"])).verdict
    assert verdict.advice == "Read them without --conjugate."


def test_conventions_that_fit_equally_are_both_named():
    """For waves along the y axis, to count clockwise is to turn them round."""
    data = written_with(sound(PAIR, directions=(1.5708, 4.7124)), "arrival_angles")
    assert "They fit equally well if" in se.reconstruct(data).verdict.advice
