"""Settings as the query of a link: `?shape=kite&directions=2`."""

import base64
import difflib
import json
from urllib.parse import parse_qsl, urlencode

import numpy as np

from .._support.errors import InputError, one_of, shown
from ..experiments.experiment import SETTINGS, Experiment
from ..experiments.presets import PRESETS
from ..experiments.runs import changed_settings
from ..geometry import fourier
from ..geometry.curve import Curve
from ..scene.materials import MATERIALS, material_from
from ..scene.scene import Body, Scene
from .workload import require_modest

_NAMES = (*SETTINGS, "preset")
_LONGEST = 16_000
_HIGHEST_MODE = 511
#: These mark a curve and a scene, and the versions of their encodings.
_CURVE, _SCENE = "curve1.", "scene1."


def to_query(experiment: Experiment) -> str:
    """The settings that differ from the defaults. Refuses those that `from_query` would."""
    query = urlencode({name: _text(value) for name, value in changed_settings(experiment).items()})
    from_query(query)
    return query


def from_query(text: str) -> Experiment:
    """The settings in a query, which is trusted with nothing: neither values nor work.

    Other parameters are ignored: servers, hubs and sites that pass a link on all add their own.
    """
    if len(text) > _LONGEST:
        raise InputError(f"The link has {len(text)} characters, past the limit of {_LONGEST}.")
    given: dict[str, object] = {}
    for name, value in parse_qsl(text.removeprefix("?"), keep_blank_values=True):
        if name not in _NAMES:
            continue
        if name in given:
            raise InputError(f"The link gives {name} twice.")
        given[name] = value if name == "preset" else _value(name, value)
    preset = PRESETS[one_of("preset", given.pop("preset"), PRESETS)] if "preset" in given else {}
    experiment = Experiment(**{**preset, **given})
    if preset or given:
        require_modest(experiment)
    return experiment


def misspelling(text: str) -> str:
    """A sentence on the first ignored parameter that looks like one of ours; or nothing."""
    for name, _ in parse_qsl(text.removeprefix("?"), keep_blank_values=True):
        # JupyterHub's "redirects" is 0.74 like "directions"; one wrong letter in five is 0.8.
        near = difflib.get_close_matches(name[:80].lower(), _NAMES, n=1, cutoff=0.8)
        if near and name not in _NAMES:
            return f"The link's {shown(name)} was ignored; did you mean {near[0]!r}?"
    return ""


def query_of(link: str) -> str:
    """The query in a link to the page, in a launch link, or given alone."""
    address, mark, query = link.strip().partition("#")[0].partition("?")
    if not mark:
        return address if "=" in address else ""
    inner = dict(parse_qsl(query)).get("urlpath")
    return query if inner is None else inner.partition("?")[2]


def _text(value: object) -> str:
    if isinstance(value, Curve):
        return _CURVE + _encoded(value)
    if isinstance(value, Scene):
        return _SCENE + "~".join(map(_body_text, value))
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")


def _value(name: str, text: str) -> object:
    """The value in the setting's type if it reads as such; `Experiment` judges the rest."""
    accepts = SETTINGS[name]
    if accepts.get("curve") and text.startswith(_CURVE):
        return _decoded(name, text.removeprefix(_CURVE))
    if accepts.get("curve") and text.startswith(_SCENE):
        return Scene(_body(name, each) for each in text.removeprefix(_SCENE).split("~"))
    if isinstance(accepts["default"], bool):
        return {"true": True, "1": True, "false": False, "0": False}.get(text.lower(), text)
    try:
        if "whole" in accepts or "real" in accepts:
            return float(text)
    except ValueError:
        pass
    # A query reads a typed "2k+1" as "2k 1".
    return text.replace(" ", "+")


def _body_text(body: Body) -> str:
    """The curve, and after a dot the material: by its name if that says all, or else as JSON."""
    material = body.material
    if material == MATERIALS[material.name]:
        return f"{_encoded(body.curve)}.{material.name}"
    stored = json.dumps(material.stored(), separators=(",", ":"))
    return f"{_encoded(body.curve)}.{_to_base64(stored.encode())}"


def _body(name: str, text: str) -> Body:
    curve, _, material = text.partition(".")
    if material in MATERIALS:
        return Body(_decoded(name, curve), material)
    try:
        stored = json.loads(_from_base64(material))
    except (ValueError, RecursionError):
        raise _damaged(name, text) from None
    return Body(_decoded(name, curve), material_from(stored))


def _encoded(curve: Curve) -> str:
    """The Fourier coefficients from −m to m, in single precision.

    Rounding coefficients leaves the curve as smooth as it was; rounding points would not.
    """
    highest = max(1, fourier.bandwidth(curve.points, 1e-8 * curve.perimeter))
    if highest > _HIGHEST_MODE:
        raise InputError(
            f"The outline has {highest} modes, past a link's limit of {_HIGHEST_MODE}."
        )
    coefficients = np.fft.fft(fourier.resample(curve.points, 2 * highest + 1), norm="forward")
    return _to_base64(np.fft.fftshift(coefficients).astype("<c8").tobytes())


def _decoded(name: str, text: str) -> Curve:
    damaged = _damaged(name, text)
    try:
        coefficients = np.frombuffer(_from_base64(text), "<c8")
    except ValueError:
        raise damaged from None
    count = len(coefficients)
    if count % 2 == 0 or not 3 <= count <= 2 * _HIGHEST_MODE + 1:
        raise damaged
    if not np.isfinite(coefficients).all():
        raise damaged
    points = np.fft.ifft(np.fft.ifftshift(coefficients.astype(complex)), norm="forward")
    return Curve(fourier.resample(points, fourier.fast_size(max(256, 2 * count))))


def _to_base64(content: bytes) -> str:
    return base64.urlsafe_b64encode(content).decode().rstrip("=")


def _from_base64(text: str) -> bytes:
    return base64.b64decode(text + "=" * (-len(text) % 4), altchars=b"-_", validate=True)


def _damaged(name: str, text: str) -> InputError:
    return InputError(f"The {name} in the link, {shown(text)}, is damaged or cut short.")
