"""Drawing a scene on the stage."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import traitlets

from ..._support.arrays import Array, plane_points
from ..._support.errors import InputError
from ...geometry import fourier
from ...geometry.lettering import letters
from ...scene.material import Material
from ...scene.materials import MATERIALS
from ...scene.scene import Body, Scene
from ...visuals.glyphs import Window, hatching, outline
from ...visuals.labels import LABELS, written
from ..state import drawing
from ..state.drawing import Drawing, Piece
from ..state.errands import Errand
from ..state.frames import Frame
from ..toolkit.style import STATIC, as_text, button, row, set_class, set_visible, styled, switch

_TOOLS = {
    "shape": ("Shape", "Drag points and bodies, or draw the outline of a new body."),
    "pen": ("Pen", "Write with a thick pen. Its strokes become bodies."),
}
_HELP = {
    "shape": "Drag a point or a whole body, or draw a new one in an empty place.",
    "pen": "Write a letter, or anything else. A stroke replaces the obstacle that it touches.",
}
_USES = {
    "shape": ("Use as obstacle", "Simulate data for this drawing, and recover it."),
    "mystery": ("Use as mystery", "The same, with the drawing hidden until Reveal."),
    "start": ("Use as start", "Keep the data, and begin Newton's method from this drawing."),
}
#: In half widths of the stage: the pen, a new disc's radius, and a word's height and length.
_PEN, _DISC, _TALL, _LONG = 0.19, 0.16, 0.95, 1.5
#: Points cross to the browser with so many decimals.
_DECIMALS = 4


class Pad(anywidget.AnyWidget):
    """Its coordinates run from −1 to 1 across the stage.

    A finished gesture comes as a message, with the points of a `stroke` or of an `outline`.
    """

    _esm = STATIC / "sketch.js"
    #: The handles of each body, and which body shows them.
    points: Any = traitlets.List().tag(sync=True)
    chosen = traitlets.Int(0).tag(sync=True)
    most = traitlets.Int(drawing.MOST_POINTS).tag(sync=True)
    #: The pen's width; 0 while it is put down.
    pen = traitlets.Float(0).tag(sync=True)
    #: The smooth `outlines`, their `holes`, whether all is `valid`, and the `spots` at fault.
    preview: Any = traitlets.Dict().tag(sync=True)


class Sketch:
    """`use(purpose, drawing)` takes the result. While `live`, it also takes every change: as a
    "drag" of what there was, or as a new "shape"."""

    def __init__(
        self,
        errand: Errand,
        use: Callable[[str, Drawing], None],
        leave: Callable[[], None],
        act: Callable[..., Callable[..., None]],
    ) -> None:
        self._errand, self._use, self._window = errand, use, Window()
        self._pieces: Sequence[Piece] = ()
        self._made: Scene | None = None
        self._change = ""
        self._setting = self.live = False

        def by_user(action: Callable[[], None]) -> Callable[[object], None]:
            return lambda _: None if self._setting else act(action)()

        self.pad = styled(Pad(), "pad")
        self.pad.observe(by_user(self._dragged), "points")
        self.pad.observe(by_user(self._show_material), "chosen")
        self.pad.on_msg(act(lambda _, message, buffers: self._stroked(message)))
        self._uses = {
            purpose: button(name, help, act(partial(self._finish, purpose)))
            for purpose, (name, help) in _USES.items()
        }
        styled(self._uses["shape"], "primary")
        cancel = button("Cancel", "Leave everything as it was.", act(leave))
        self.endings = row(*self._uses.values(), cancel, kind="tools")

        self._tool = switch(_TOOLS)
        self._tool.observe(by_user(self._tool_chosen), "value")
        self._letters = ipywidgets.Text(
            description="Letters", placeholder="Type letters", tooltip="Turn letters into bodies."
        )
        self._letters.observe(by_user(self._typed), "value")
        self._material = ipywidgets.Dropdown(
            description="Made of",
            options={written("boundary", name): name for name in MATERIALS},
            tooltip="The material of the chosen body: its boundary condition.",
        )
        self._material.observe(by_user(self._material_chosen), "value")
        self._number = ipywidgets.FloatText(
            step=0.1, description="Value", tooltip="The chosen body's refractive index, or its λ."
        )
        self._number.observe(by_user(self._number_typed), "value")
        self.tools = row(
            self._tool,
            styled(self._letters, "letters"),
            button("Add", "Add a round body.", act(self._add)),
            button("Remove", "Remove the chosen body.", act(self._remove)),
            button("Clear", "Remove every body.", act(lambda: self._place([]))),
            row(styled(self._material, "material"), styled(self._number, "quantity"), kind="row"),
            kind="tools",
        )
        self.remark = styled(ipywidgets.HTML(), "remark")

    def made(self, scene: Scene | None) -> bool:
        """Whether the scene is the last that was taken from the pad."""
        return scene is not None and scene == self._made

    def begin(self, frame: Frame, window: Window) -> None:
        """Offer the obstacle on the stage to be changed: the true one, or else the one found."""
        problem = frame.problem
        for purpose in ("shape", "mystery"):
            set_visible(self._uses[purpose], problem.simulated)
        scene = problem.truth or (frame.step.scene if frame.step else None)
        self._errand.cancel()
        self._made, self._window, self._change = problem.truth, window, ""
        self._set(self._letters, value="")
        bodies = (Body(each.curve, each.material.with_settings({})) for each in scene or ())
        self._place([Piece.of(body, problem.holes) for body in bodies], "", chosen=0)

    def look_through(self, window: Window) -> None:
        if window != self._window:
            self._window = window
            self._place(self._pieces, "", chosen=self.pad.chosen)

    def forget(self) -> None:
        """Leave nothing of the drawing in the browser, and deliver nothing more."""
        self._errand.cancel()
        self._pieces, self._made = (), None
        self._set(self._letters, value="")
        self._set(self._tool, value="shape")
        self._set(self.pad, points=[], preview={}, pen=0)

    @property
    def _chosen(self) -> Piece:
        return self._pieces[min(self.pad.chosen, len(self._pieces) - 1)]

    def _set(self, widget: ipywidgets.Widget, **traits: Any) -> None:
        self._setting = True
        try:
            with widget.hold_sync():
                for name, value in traits.items():
                    setattr(widget, name, value)
        finally:
            self._setting = False

    def _on_stage(self, pairs: list[list[float]]) -> Array:
        points = plane_points("The points", pairs) if pairs else np.empty(0, complex)
        return self._window.centre + self._window.half * points

    def _on_pad(self, points: Array) -> list[list[float]]:
        z = (points - self._window.centre) / self._window.half
        return np.column_stack([z.real, z.imag]).round(_DECIMALS).tolist()

    def _place(self, pieces: Sequence[Piece], change: str = "shape", chosen: int = -1) -> None:
        """An empty pad keeps one piece without points, which clicks add to."""
        if not pieces:
            self._set(self._letters, value="")
            material = self._chosen.material if self._pieces else MATERIALS["soft"]
            pieces = [Piece.through(np.empty(0, complex), material)]
        self._pieces = pieces
        handles = [self._on_pad(each.handles) for each in pieces]
        self._set(self.pad, points=handles, chosen=chosen % len(pieces))
        self._show_material()
        self._check(change)

    def _dragged(self) -> None:
        if len(self.pad.points) != len(self._pieces):  # The browser had not heard of a change.
            if self._pieces:
                self._place(self._pieces, "")
            return
        rounding = 2 * self._window.half / 10**_DECIMALS
        self._pieces = [
            piece.dragged(self._on_stage(pairs), rounding)
            for piece, pairs in zip(self._pieces, self.pad.points, strict=True)
        ]
        self._check("drag")

    def _stroked(self, message: dict[str, Any]) -> None:
        if not self._pieces:  # The pad was put away meanwhile.
            return
        material = self._chosen.material
        if "stroke" in message:
            path, width = self._on_stage(message["stroke"]), _PEN * self._window.half
            self._place(drawing.with_stroke(self._pieces, path, width, material))
        elif (new := Piece.through(self._on_stage(message["outline"]), material)).curve:
            self._place(drawing.with_piece(self._pieces, new))

    def _typed(self) -> None:
        if not (trial := letters(self._letters.value, 1).curves):
            return
        length = np.ptp(np.concatenate([curve.x for curve in trial]))
        window = self._window
        made = letters(self._letters.value, window.half * min(_TALL, _LONG / length))
        pieces = drawing.lettered(made, self._chosen.material)
        self._place(
            [each.dragged(each.handles + window.centre, 1e-9 * window.half) for each in pieces],
            chosen=0,
        )

    def _add(self) -> None:
        ring = np.exp(1j * (fourier.grid(24) + np.pi / 4))
        places = self._window.half * np.concatenate([[0], 0.4 * ring, 0.6 * ring, 0.95 * ring[::6]])
        radius, material = _DISC * self._window.half, self._chosen.material
        self._place(drawing.with_disc(self._pieces, self._window.centre + places, radius, material))

    def _remove(self) -> None:
        self._place([each for each in self._pieces if each is not self._chosen])

    def _tool_chosen(self) -> None:
        self.pad.pen = _PEN * (self._tool.value == "pen")
        self._check("")

    def _show_material(self) -> None:
        if not self._pieces:
            return
        material = self._chosen.material
        self._set(self._material, value=material.name)
        set_visible(self._number, bool(material.quantities()))
        for name, quantity in list(material.quantities().items())[:1]:
            self._set(self._number, description=LABELS[name], value=float(f"{quantity.value:.4g}"))

    def _material_chosen(self) -> None:
        self._make_of(MATERIALS[self._material.value].with_settings({}))

    def _number_typed(self) -> None:
        material = self._chosen.material
        try:
            name = next(iter(material.quantities()))
            self._make_of(material.with_settings({name: self._number.value}))
        finally:
            self._show_material()

    def _make_of(self, material: Material) -> None:
        chosen = self.pad.chosen
        self._place(drawing.made_of(self._pieces, chosen, material), chosen=chosen)

    def _check(self, change: str) -> None:
        # A request may replace one that has not begun, and then stands for both.
        self._change = max(self._change, change, key=("", "drag", "shape").index)
        pieces = self._pieces
        self._errand.request(partial(drawing.drawing, pieces), partial(self._checked, pieces))

    def _checked(self, pieces: Sequence[Piece], drawn: Drawing) -> None:
        outlines = [
            {
                "body": number,
                "curve": self._on_pad(outline(piece.curve)),
                "anchor": self._on_pad(piece.handles)[0],
                "glass": piece.material.medium is not None,
            }
            for number, piece in sorted(enumerate(pieces), key=lambda pair: -pair[1].area)
            if piece.curve
        ]
        lines = hatching(drawn.holes, self._window).reshape(-1, 3)[:, :2]
        self.pad.preview = {
            "outlines": outlines,
            "holes": [self._on_pad(line) for line in lines],
            "valid": not drawn.fault,
            "spots": self._on_pad(np.array(drawn.spots, complex)),
        }
        filled = " Holes are filled." * any(each.holes for each in pieces)
        self.remark.value = as_text(drawn.fault or _HELP[self._tool.value] + filled)
        set_class(self.remark, "error", bool(drawn.spots))
        for each in self._uses.values():
            each.disabled = bool(drawn.fault)
        if self.live and self._change and drawn.scene:
            change, self._made = self._change, drawn.scene
            if pieces is self._pieces:
                self._change = ""
            self._use(change, drawn)

    def _finish(self, purpose: str) -> None:
        drawn = drawing.drawing(self._pieces)
        if drawn.fault:
            raise InputError(drawn.fault)
        self._use(purpose, drawn)
