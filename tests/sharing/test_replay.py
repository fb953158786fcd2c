"""What a replay's file holds. tests/browser/test_replay.py plays it."""

import json
import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer.cli import main
from scatter_explorer.sharing import gallery
from scatter_explorer.sharing.replay import run as replay
from scatter_explorer.sharing.replay.plots import Axis, Plot
from scatter_explorer.sharing.replay.run import replay_bytes
from scatter_explorer.visuals.paths import GAP

HOSTILE = '</script><!--<img src=x onerror="alert(1)">\udc80'


def frames(content):
    """For each frame, the markup of each of its parts."""
    stored = json.loads(re.search(r'id="frames">(.*?)</script>', content.decode(), re.S)[1])
    return [
        {slot: "".join(stored["pieces"][each] for each in ids) for slot, ids in frame.items()}
        for frame in stored["frames"]
    ]


def strokes(markup, colour):
    """The points of each stroke in that colour, with the plot as the unit square."""
    (commands,) = re.findall(rf'--se-{colour}\);stroke-width:[^"]*" d="([^"]*)"', markup)
    moves = (np.array(re.findall(r"-?\d+", each), float) for each in commands.split("M")[1:])
    return [1j + each.view(complex).cumsum().conj() / 2000 for each in moves]


def tags(markup):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(markup)
    return found


def test_a_path_is_drawn_where_it_lies():
    path = np.array([-1 + 10j, 3 + 20j, 0.5 + 12j, GAP, GAP, 1 + 15j])
    plot = Plot(Axis(-1, 3), Axis(10, 20))
    plot.draw(path, "line", "found", 1)
    line, dot = strokes("".join(plot.picture("")), "found")
    assert np.unique(line) == pytest.approx([0, 0.375 + 0.2j, 1 + 1j])
    assert np.unique(dot) == pytest.approx([0.5 + 0.5j])


def test_each_step_has_its_outline_and_its_words(run):
    shown = frames(replay_bytes(run))
    assert len(shown) == len(run.steps)
    assert "first guess" in shown[0]["status"] and "fits the data" in shown[-1]["status"]
    for frame, step in zip(shown, run.steps, strict=True):
        (found,), (true,) = (strokes(frame["stage"], each) for each in ("found", "truth"))
        ratio = np.ptp(step.curve.y) / np.ptp(run.truth.y)
        assert np.ptp(found.imag) / np.ptp(true.imag) == pytest.approx(ratio, rel=0.01)
        assert "Far field" in frame["charts"] and "Convergence" in frame["charts"]


def test_a_scene_has_its_bodies_and_their_materials(scene_run):
    last = frames(replay_bytes(scene_run))[-1]["stage"]
    assert len(strokes(last, "found")) == 2
    assert "true glass" in last and "sound-soft" in last and "index 1." in last


def test_a_failed_run_has_no_band(run):
    last = run.steps[-1]
    failed = replace(last, verdict=replace(last.verdict, fits=False))
    assert b"uncertainty" in replay_bytes(run)
    assert b"uncertainty" not in replay_bytes(replace(run, steps=(*run.steps[:-1], failed)))


@pytest.mark.parametrize("value", [0.0, np.inf, np.nan])
def test_a_step_that_went_wrong_is_still_shown(run, value):
    first = run.steps[0]
    predicted = np.full_like(first.predicted, value)
    wrong = replace(first, residual=value, noise=value, predicted=predicted)
    with np.errstate(invalid="ignore"):
        shown = frames(replay_bytes(replace(run, steps=(wrong, *run.steps[1:]))))
    assert strokes(shown[0]["stage"], "found") and "nan" not in shown[0]["charts"]


def test_a_mystery_has_no_true_shape(run):
    content = replay_bytes(replace(run, hidden=True))
    assert not re.search(b"true shape|shape error|[Kk]ite|987654321", content)


def test_text_stays_text(run):
    def page(text):
        last = run.steps[-1]
        said = replace(last, verdict=replace(last.verdict, caveats=(text,)))
        steps = [replace(step, stage=text, remark=text) for step in run.steps[:-1]]
        content = replay_bytes(replace(run, steps=(*steps, said)), title=text)
        parts = (part for frame in frames(content) for part in frame.values())
        return [tag for tag, _ in tags(content.decode() + "".join(parts))]

    assert page(HOSTILE) == page("plain")


def test_a_files_folders_are_left_out(run):
    content = replay_bytes(replace(run, simulated=False, name="C:\\secret/plans\\<b>.csv"))
    assert b"<h1>&lt;b&gt;.csv</h1>" in content and b"secret" not in content


def test_a_long_or_unfinished_run_says_so(run, monkeypatch):
    assert "before its end" in frames(replay_bytes(replace(run, steps=run.steps[:1])))[0]["status"]
    monkeypatch.setattr(replay, "MOST_FRAMES", 3)
    content = replay_bytes(run)
    assert len(frames(content)) == 3 and b"steps, 3 are shown" in content
    assert "fits the data" in frames(content)[-1]["status"]


def test_the_command_writes_a_small_page_of_the_kite(samples, tmp_path):
    data, path = samples / "measurements" / "kite.csv", tmp_path / "run.html"
    command = ["reconstruct", str(data), "-o", str(tmp_path / "outline.csv"), "-q"]
    assert main([*command, "--replay", str(path)]) == 0
    content = path.read_bytes()
    assert len(content) < 200_000 and b"<h1>kite.csv</h1>" in content
    addresses = [each.get("src") or each.get("href") for _, each in tags(content.decode())]
    assert set(addresses) == {None, "data:,"}
    assert main([*command, "--replay", str(tmp_path / "run.png")]) == 2


@pytest.fixture
def small_gallery(monkeypatch):
    tiny = se.Experiment(shape="disc", k_last=1, directions=2)
    shown = [gallery.Exhibit("A <section>", name, f"{name} & co", tiny) for name in ("one", "two")]
    monkeypatch.setattr("scatter_explorer.cli.gallery.exhibits", lambda: shown)


def test_the_gallery_links_its_replays_and_can_be_made_again(small_gallery, tmp_path):
    folder = tmp_path / "new" / "site"
    for _ in range(2):
        assert main(["gallery", str(folder), "-q"]) == 0
    index = (folder / "index.html").read_text(encoding="utf-8")
    assert [each["href"] for tag, each in tags(index) if tag == "a"] == ["one.html", "two.html"]
    assert "A &lt;section&gt;" in index
    assert "fits the data" in frames((folder / "two.html").read_bytes())[-1]["status"]


def test_the_gallery_replaces_no_page_of_the_users(small_gallery, tmp_path, capsys):
    (tmp_path / "index.html").write_text("My home page")
    assert main(["gallery", str(tmp_path)]) == 2
    assert "would be lost" in capsys.readouterr().err
    assert [each.read_text() for each in tmp_path.iterdir()] == ["My home page"]
    assert main(["gallery", str(tmp_path / "index.html")]) == 2


def test_the_exhibits_have_names_of_their_own():
    names = [each.name for each in gallery.exhibits()]
    assert len({*names, "index"}) == len(names) + 1
