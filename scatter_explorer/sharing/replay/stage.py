"""What the stages of a run's replay and of a study's have in common."""

from ...data.measurements import Frequency
from ...scene.scene import Scene
from ...visuals import glyphs
from ...visuals.glyphs import Window
from .plots import Plot


def draw_truth(plot: Plot, truth: Scene | None, *, moved: bool = False) -> None:
    for body in truth or ():
        colour, label = ("glass", "true glass") if body.material.medium else ("body", "true shape")
        path = glyphs.outline(body.curve)
        plot.draw(path, "area", colour, 0, label + ", moved onto the outline" * moved)
        plot.draw(path, "line", "truth", 0.14)


def draw_stations(plot: Plot, window: Window, at: Frequency, source: int) -> None:
    """The waves, with one of them bold, and the receivers that heard that one."""
    heard = glyphs.listeners(at, source, window)
    plot.draw(glyphs.incoming(at.sources, window), "line", "wave", 0.18)
    plot.draw(glyphs.incoming(at.sources, window, source), "line", "wave", 0.42)
    plot.draw(heard, "dot", "muted", 0.5 if len(heard) <= 72 else 0.3)
