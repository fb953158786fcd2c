"""Uploads of measurements and outlines, with the readers' options."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets

from ..._support.errors import InputError, shown
from ...data.files import (
    DATA_SUFFIXES,
    OUTLINE_SUFFIXES,
    AmbiguousAngles,
    outline_with_notes,
    read_data,
)
from ...data.measurements import Measurements
from ...forward.resolution import points_needed, wavelengths_round
from ...geometry.curve import Curve
from ...inverse.run import steps
from ...scene.scene import Scene
from ...visuals.labels import written
from ..state.errands import Errand
from ..state.host import Host
from ..toolkit.style import button, set_visible
from ..toolkit.upload import Upload

_UPLOADS = {
    "data": ("Upload data", "A table, a Fresnel file, .xlsx, .npz or .mat.", DATA_SUFFIXES),
    "shape": (
        "Upload an obstacle",
        "An outline to simulate: a table of x,y, or a silhouette in a PNG or JPEG.",
        OUTLINE_SUFFIXES,
    ),
    "start": ("Upload a start", "An outline to begin Newton's method from.", OUTLINE_SUFFIXES),
}
#: Wavelengths round an outline at the highest frequency; outside, its units are likely others.
_USUAL_SIZES = (1, 200)


class FilesPanel:
    """A file is read and tried beside the run, which gives way only to one that works."""

    def __init__(
        self,
        host: Host,
        use: Callable[[str, Curve | Scene], None],
        errand: Errand,
        act: Callable[..., Callable[..., None]],
    ) -> None:
        self._host, self._use, self._errand = host, use, errand
        self._file: tuple[str, str, bytes] | None = None
        data, shape, start = (
            Upload(
                label,
                help,
                receive=act(partial(self._received, purpose)),
                refuse=partial(host.report, error=True),
                accept=",".join(suffixes),
            )
            for purpose, (label, help, suffixes) in _UPLOADS.items()
        )
        self._angles = ipywidgets.Dropdown(
            description="Angles",
            options={"As labelled": "", "Degrees": "degrees", "Radians": "radians"},
            tooltip="The unit of angles that the file does not label.",
        )
        self._conjugate = ipywidgets.Checkbox(
            description="Time goes as exp(+iωt)",
            indent=False,
            tooltip="Conjugate the values. The wrong convention shows as a mirrored obstacle.",
        )
        self._speed = _field(
            "Wave speed", "m/s", "For a file that gives frequencies in place of k."
        )
        self._sheet = _field("Sheet", "automatic", "The name of the workbook's sheet to read.")
        self._size = _field("Size", "as it is", "Centre the outline, and make it this long.")
        self._smoothing = _field("Smoothing", "automatic", "The length to round corners over.")
        self._again = button(
            "Read again", "Read the last file again, with these options.", act(self._read)
        )
        set_visible(self._again, False)
        self.widgets = [
            *(data, self._angles, self._speed, self._conjugate),
            *(shape, start, self._size, self._smoothing, self._sheet, self._again),
        ]

    def _received(self, purpose: str, name: str, content: bytes) -> None:
        self._file = purpose, name, content
        set_visible(self._again, True)
        self._read()

    def _read(self) -> None:
        if self._file is None:
            return
        purpose, name, content = self._file
        options: dict[str, Any] = {"name": name, "sheet": self._sheet.value.strip() or None}
        if purpose == "data":
            options |= {"angles": self._angles.value or None, "conjugate": self._conjugate.value}
            job = partial(_tried_data, content, wave_speed=_number(self._speed), **options)
            done = partial(self._open_data, name)
        else:
            options |= {"size": _number(self._size), "smoothing": _number(self._smoothing)}
            job = partial(self._tried_outline, purpose, content, **options)
            done = partial(self._open_outline, purpose, name)
        self._host.report(f"Reading {name}…")
        self._errand.cancel()
        self._errand.request(job, done)

    def _tried_outline(self, purpose: str, content: bytes, **options: Any) -> Any:
        curve, notes = outline_with_notes(content, **options)
        experiment = self._host.experiment
        if purpose == "start":
            next(steps(self._host.snapshot().data, **experiment.changed(start=curve).options()))
            return curve, notes
        points_needed(curve, experiment.k_last, experiment.discretization.tolerance)
        size = wavelengths_round(curve, experiment.k_last)
        if not _USUAL_SIZES[0] <= size <= _USUAL_SIZES[1]:
            notes += (
                f"At the highest frequency it is {size:.3g} wavelengths round; "
                "set Size and press Read again, or change the frequencies.",
            )
        return curve, notes

    def _open_data(self, name: str, data: Measurements) -> None:
        self._host.open_data(data, name)
        settings = self._host.experiment
        assumed = settings.boundary if settings.assumed == "same" else settings.assumed
        boundary = f"The boundary is taken as {written('boundary', assumed).lower()}."
        if assumed == "auto":
            boundary = "The material is found from the data."
        self._host.report(" ".join([f"Read {name}.", *data.notes, boundary]))

    def _open_outline(self, purpose: str, name: str, read: tuple[Curve, tuple[str, ...]]) -> None:
        self._use(purpose, read[0])
        self._host.report(" ".join([f"Read {name}.", *read[1]]))


def _tried_data(content: bytes, **options: Any) -> Any:
    try:
        data = read_data(content, **options)
    except AmbiguousAngles as error:
        raise InputError(f"{error} Here, choose under Angles and press Read again.") from None
    next(steps(data))
    return data


def _field(label: str, placeholder: str, help: str) -> ipywidgets.Text:
    return ipywidgets.Text(description=label, placeholder=placeholder, tooltip=help)


def _number(field: ipywidgets.Text) -> float | None:
    if not (text := field.value.strip()):
        return None
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{field.description} must be a number, not {shown(text)}.") from None
