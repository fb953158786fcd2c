"""Uploads of measurements and outlines, with the readers' options."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import ipywidgets

from ..._support.errors import InputError, shown
from ...data.conventions import CONVENTIONS
from ...data.files import (
    AXES,
    DATA_SUFFIXES,
    OUTLINE_SUFFIXES,
    AmbiguousAngles,
    UnknownColumns,
    read_data,
    scene_with_notes,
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
        "Bodies to simulate: a table of x,y, an SVG drawing, or a silhouette in a PNG or JPEG.",
        OUTLINE_SUFFIXES,
    ),
    "start": ("Upload a start", "An outline to begin Newton's method from.", OUTLINE_SUFFIXES),
}
#: Wavelengths round an outline at the highest frequency; outside, its units are likely others.
_USUAL_SIZES = (1, 200)
_CONJUGATE = "Time goes as exp(+iωt)"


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
        self._conventions = {
            name: ipywidgets.Checkbox(
                description=_CONJUGATE if name == "conjugate" else each.action,
                indent=False,
                tooltip=f"For a file in which {each.meaning}.",
            )
            for name, each in CONVENTIONS.items()
        }
        self._speed = _field(
            "Wave speed", "m/s", "For a file that gives frequencies in place of k."
        )
        self._columns = ipywidgets.Textarea(
            description="Columns",
            placeholder="automatic",
            tooltip="Which column holds what, by heading or number: k=1, re=4, or one on a line.",
        )
        self._axes = ipywidgets.Dropdown(
            description="Axes",
            options={"Automatic": "", **{order.replace(",", ", "): order for order in AXES}},
            tooltip="The order of the axes in an array of values.",
        )
        self._sheet = _field("Sheet", "automatic", "The name of the workbook's sheet to read.")
        self._size = _field("Size", "as it is", "Centre the outline, and make it this long.")
        self._smoothing = _field("Smoothing", "automatic", "The length to round corners over.")
        self._again = button(
            "Read again", "Read the last file again, with these options.", act(self._read), "again"
        )
        self._data: Measurements | None = None
        self._show_options()
        self.widgets = [
            *(
                data,
                self._columns,
                self._axes,
                self._angles,
                self._speed,
                *self._conventions.values(),
            ),
            *(shape, start, self._size, self._smoothing, self._sheet, self._again),
        ]

    def gave(self, data: Measurements) -> bool:
        """Whether these data are the last file's."""
        return data is self._data

    def switch(self, conventions: Iterable[str], done: Callable[[Measurements], None]) -> None:
        """Read the last file again, with these conventions switched over."""
        for name in conventions:
            self._conventions[name].value = not self._conventions[name].value
        self._read(done)

    def _show_options(self) -> None:
        """The rarer ones wait until there is a file to which they apply."""
        purpose = self._file[0] if self._file else ""
        for each in (self._again, self._columns):
            set_visible(each, bool(purpose))
        set_visible(self._axes, purpose == "data")
        for name, each in self._conventions.items():
            set_visible(each, name == "conjugate" or purpose == "data")

    def _received(self, purpose: str, name: str, content: bytes) -> None:
        self._file, self._data = (purpose, name, content), None
        self._columns.value = self._axes.value = ""
        self._columns.rows = 1
        self._show_options()
        self._read()

    def _read(self, take: Callable[[Measurements], None] | None = None) -> None:
        if self._file is None:
            return
        purpose, name, content = self._file
        options: dict[str, Any] = {"name": name, "sheet": self._sheet.value.strip() or None}
        lines = (line.strip(" ,") for line in self._columns.value.splitlines())
        options["columns"] = ",".join(filter(None, lines)) or None
        if purpose == "data":
            options["axes"] = self._axes.value or None
            options |= {"angles": self._angles.value or None, "wave_speed": _number(self._speed)}
            options |= {name: each.value for name, each in self._conventions.items()}
            job = partial(_tried_data, content, **options)
            done = partial(self._open_data, name, take)
        else:
            options |= {"size": _number(self._size), "smoothing": _number(self._smoothing)}
            job = partial(self._tried_outline, purpose, content, **options)
            done = partial(self._open_outline, purpose, name)
        self._host.report(f"Reading {name}…")
        self._errand.cancel()
        self._errand.request(partial(self._explained, job), done)

    def _explained(self, job: Callable[[], Any]) -> Any:
        """Where a refusal names an option, say which control that is here."""
        try:
            return job()
        except UnknownColumns as error:
            self._columns.value = error.columns.replace(",", "\n")
            self._columns.rows = 1 + error.columns.count(",")
            raise InputError(f"{error} Here, fill in Columns and press Read again.") from None
        except InputError as error:
            control = (
                "Angles"
                if isinstance(error, AmbiguousAngles)
                else "Axes" * ("--axes" in str(error))
            )
            if not control:
                raise
            raise InputError(f"{error} {_choose(control)}") from None

    def _tried_outline(self, purpose: str, content: bytes, **options: Any) -> Any:
        scene, notes = scene_with_notes(content, all_patches=True, **options)
        shape, experiment = scene if len(scene) > 1 else scene.curve, self._host.experiment
        if purpose == "start":
            next(steps(self._host.snapshot().data, **experiment.changed(start=shape).options()))
            return shape, notes
        points_needed(scene, experiment.k_last, experiment.discretization.tolerance)
        size = wavelengths_round(scene.curve, experiment.k_last)
        if not _USUAL_SIZES[0] <= size <= _USUAL_SIZES[1]:
            notes += (
                f"At the highest frequency it is {size:.3g} wavelengths round; "
                "set Size and press Read again, or change the frequencies.",
            )
        return shape, notes

    def _open_data(
        self, name: str, take: Callable[[Measurements], None] | None, data: Measurements
    ) -> None:
        self._data = data
        (take or partial(self._host.open_data, name=name))(data)
        settings = self._host.experiment
        assumed = settings.boundary if settings.assumed == "same" else settings.assumed
        boundary = f"The boundary is taken as {written('boundary', assumed).lower()}."
        if assumed == "auto":
            boundary = "The material is found from the data."
        notes = [note + f" {_choose('Axes')}" * ("--axes" in note) for note in data.notes]
        self._host.report(" ".join([f"Read {name}.", *notes, boundary]))

    def _open_outline(
        self, purpose: str, name: str, read: tuple[Curve | Scene, tuple[str, ...]]
    ) -> None:
        self._use(purpose, read[0])
        self._host.report(" ".join([f"Read {name}.", *read[1]]))


def _choose(control: str) -> str:
    return f"Here, choose under {control} and press Read again."


def _tried_data(content: bytes, **options: Any) -> Any:
    data = read_data(content, **options)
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
