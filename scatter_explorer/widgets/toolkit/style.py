"""The look that all panels share, and the small widgets from which they are built.

The colours are CSS variables that follow the theme. bqplot takes them as they are.
"""

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any, TypeVar

import ipywidgets

from ...visuals.colours import DARK, LIGHT, css_variables

STATIC = Path(__file__).parents[1] / "static"
#: The files of static/css. Later ones override earlier ones.
_SHEETS = "frame fields controls figures stage drawing side transport words narrow"
_PAPER = "var(--jp-layout-color0, #fff)"

FOUND = "var(--se-found)"
TRUTH = "var(--se-truth)"
MEASURED = "var(--se-ink)"
WAVE = "var(--se-wave)"
GOOD = "var(--se-good)"
BAD = "var(--se-bad)"
PINNED = "var(--se-pinned)"
MUTED = "var(--se-muted)"
RULE = "var(--se-rule)"
#: For curves that have no fixed meaning, in this order.
SERIES = (FOUND, WAVE, GOOD, PINNED, BAD, MUTED)

Styled = TypeVar("Styled", bound=ipywidgets.DOMWidget)


_blanks: dict[type, ipywidgets.Widget] = {}


def _blank(kind: type[ipywidgets.Widget]) -> ipywidgets.Widget:
    """One layout or style for all who leave their looks to the classes.

    Each is a widget of its own, which the kernel, the server and the browser would have to make.
    """
    if kind not in _blanks or _blanks[kind].comm is None:
        _blanks[kind] = kind()
    return _blanks[kind]


def styled(widget: Styled, *classes: str) -> Styled:
    """The widget with these classes of static/css, each without its prefix "se-"."""
    widget._dom_classes = (*widget._dom_classes, *(f"se-{name}" for name in classes))
    return widget


def row(*children: ipywidgets.Widget, kind: str = "row") -> ipywidgets.Box:
    """Widgets side by side, wrapping where they must."""
    return styled(ipywidgets.Box(children, layout=_blank(ipywidgets.Layout)), kind)


def column(*children: ipywidgets.Widget, kind: str = "column") -> ipywidgets.Box:
    return row(*children, kind=kind)


def button(name: str, help: str, action: Callable[[], Any], *classes: str) -> ipywidgets.Button:
    """A button with its one-line explanation. The class "primary" makes it stand out."""
    layout, style = _blank(ipywidgets.Layout), _blank(ipywidgets.ButtonStyle)
    widget = ipywidgets.Button(description=name, tooltip=help, layout=layout, style=style)
    widget.on_click(lambda _: action())
    return styled(widget, *classes)


def as_text(text: str) -> str:
    """HTML that shows the text as it is. The span keeps MathJax from reading dollar signs."""
    return f'<span class="tex2jax_ignore mathjax_ignore">{escape(text)}</span>'


def note(text: str = "") -> ipywidgets.HTML:
    """A sentence in small print."""
    return styled(ipywidgets.HTML(as_text(text)), "note")


def set_visible(widget: ipywidgets.DOMWidget, visible: bool) -> None:
    set_class(widget, "hidden", not visible)


def set_class(widget: ipywidgets.DOMWidget, name: str, present: bool) -> None:
    (widget.add_class if present else widget.remove_class)(f"se-{name}")


def switch(choices: dict[str, tuple[str, str]], kind: str = "switch") -> ipywidgets.ToggleButtons:
    """Buttons of which one is down. `choices` gives each value's name and its explanation."""
    options = [(name, value) for value, (name, _) in choices.items()]
    tooltips = [help for _, help in choices.values()]
    return styled(ipywidgets.ToggleButtons(options=options, tooltips=tooltips), kind)


def stylesheet() -> ipywidgets.HTML:
    """An invisible widget that brings the colours and the style sheets to the page."""
    css = "".join(
        f"{theme}{{{css_variables(colours | {'paper': _PAPER})}}}"
        for theme, colours in (("body", LIGHT), ('body[data-jp-theme-light="false"]', DARK))
    )
    for name in _SHEETS.split():
        css += (STATIC / "css" / f"{name}.css").read_text(encoding="utf-8")
    return ipywidgets.HTML(f"<style>{css}</style>", layout={"display": "none"})


def parts(widget: ipywidgets.Widget) -> list[ipywidgets.Widget]:
    """The widget, its children, marks, scales, own layouts and styles, and theirs; each once."""
    found = {widget: None}
    for name in widget.keys:
        value = getattr(widget, name)
        if isinstance(value, dict):
            value = list(value.values())
        for part in value if isinstance(value, list | tuple) else [value]:
            if isinstance(part, ipywidgets.Widget) and part is not _blanks.get(type(part)):
                found |= dict.fromkeys(parts(part))
    return list(found)


def close_all(widget: ipywidgets.Widget) -> None:
    """Close the widget's parts, which it would not."""
    for part in parts(widget)[1:]:
        if part.comm is not None:
            part.close()
