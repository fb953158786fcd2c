"""A program written against a release keeps working. Anything may be added, and nothing taken."""

import json
from itertools import islice
from pathlib import Path

import pytest
from released import interface

import scatter_explorer as se
from scatter_explorer.sharing.links import from_query

RELEASED = json.loads((Path(__file__).parent / "interface-1.json").read_text())


def takes_every_call(now, then):
    """Whether the arguments `now` accept every call that the arguments `then` did."""

    def parts(arguments):
        words = arguments.split()
        placed = words[: words.index("*")] if "*" in words else words
        optional = {word.rstrip("="): word.endswith("=") or "*" in word for word in words}
        optional.pop("*", None)
        return [word.rstrip("=") for word in placed], optional

    (placed, optional), (were_placed, were_optional) = parts(now), parts(then)
    return (
        placed[: len(were_placed)] == were_placed
        and were_optional.keys() <= optional.keys()
        and all(optional[name] or not were_optional.get(name, True) for name in optional)
    )


@pytest.mark.parametrize(
    ("now", "holds"),
    [
        ("a b= * c=", True),
        ("a= b= d= * e= c=", True),
        ("a b= c=", True),
        ("a b=", False),
        ("a b * c=", False),
        ("a * b= c=", False),
        ("a d= b= * c=", False),
        ("a b= * c= d", False),
        ("x b= * c=", False),
    ],
)
def test_what_counts_as_a_break(now, holds):
    assert takes_every_call(now, "a b= * c=") == holds


def test_names_keep_their_members_and_arguments():
    now = interface.names()
    assert RELEASED["names"].keys() - now.keys() == set()
    broken = {
        name: f"({then}) became ({now[name]})"
        for name, then in RELEASED["names"].items()
        if (then is None) != (now[name] is None)
        or not takes_every_call(now[name] or "", then or "")
    }
    assert broken == {}


@pytest.mark.parametrize("command", RELEASED["flags"], ids=lambda command: command or "page")
def test_commands_keep_their_flags(command):
    assert set(RELEASED["flags"][command]) - set(interface.flags(*command.split())) == set()


@pytest.mark.parametrize("name", RELEASED["settings"])
def test_links_keep_their_parameters(name):
    default, choices = RELEASED["settings"][name].values()
    assert getattr(from_query(""), name) == default
    for value in (default, *choices):
        assert getattr(from_query(f"{name}={value}"), name) == value


def test_presets_keep_their_names():
    for name in ("star-1", "star-4", *(f"aircraft-{count}" for count in "12346"), "submarine-6"):
        shape, count = name.split("-")
        assert (se.preset(name).shape, se.preset(name).directions) == (shape, int(count))


def test_the_inversion_keeps_its_options_and_its_words():
    data = se.simulate(se.shapes.ellipse(), wavenumbers=[0.5, 1], directions=2, receivers=16)
    options = {
        "boundary": "soft",
        "method": "plain",
        "start": "disc",
        "bandlimit": lambda wavenumber, curve: 3,
        "damping": se.Damping(rho=1, shrink=0.5, falls_above=5),
        "noise": 0.05,
        "roll_off": 50,
        "max_steps": 30,
        "tolerance": 1e-6,
        "solver": "dense",
        "points": lambda wavenumber, curve: 64,
    }
    first, second = islice(se.steps(data, **options), 2)
    assert (first.stage, second.stage) == ("starting", "climbing")
    verdict = se.reconstruct(data, **options | {"start": second}).verdict
    assert verdict.fits and verdict.residual < 2 * verdict.noise
    assert (verdict.cause, verdict.advice, type(verdict.caveats)) == ("", "", tuple)
