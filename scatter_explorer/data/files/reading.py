"""Reading measurements from a file of any format."""

from collections.abc import Generator
from contextlib import closing

import numpy as np

from ..._support.errors import InputError, one_of, shown
from ..conventions import converted
from ..measurements import Measurements
from .arrays.layouts import AXES, array_records
from .headings import Heading
from .matching import DATA, Given, Stated, quantities, stated_columns
from .quantities import Conventions, to_records
from .records import Band, Records, require_wavenumbers, to_measurements
from .source import ARRAYS, Readable, Source, load
from .tables import fresnel
from .tables.cells import is_complex
from .tables.header import Form
from .tables.table import Table, read_table

DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".exp", ".xlsx", ".npz", ".mat", ".gz")

_FIXED = "Fresnel files have fixed conventions, so the options were not used."
_FAR_FIELD = ("k", "incident_angle", "receiver_angle")


def read_data(
    source: Readable,
    *,
    name: str | None = None,
    angles: str | None = None,
    conjugate: bool = False,
    total_field: bool = False,
    arrival_angles: bool = False,
    relative_angles: bool = False,
    clockwise_sources: bool = False,
    wave_speed: float | None = None,
    sheet: str | None = None,
    columns: Given = None,
    axes: str | None = None,
    wavenumbers: tuple[float, float] | None = None,
) -> Measurements:
    """Measurements from a table, a Fresnel file, a workbook, an .npz or a .mat file.

    `source` is a path, an open file, or bytes, which messages call `name`. `angles` is "degrees"
    or "radians", for angles that the file does not label. `wave_speed`, in m/s, is for files that
    give frequencies in place of k, and `sheet` names a workbook's sheet. The result's `notes` say
    what the reading involved.

    Five switches are for other conventions. `conjugate`: time goes as e^{+iωt}. `total_field`: the
    incident wave is included. `arrival_angles`: the incident angle is where the wave comes from.
    `relative_angles`: receivers count from the incident angle. `clockwise_sources`: the incident
    angle counts clockwise.

    `columns` says what the headings do not: {"incident_angle": "steer", "re": 4}, or the same as
    "incident_angle=steer,re=4". `axes` is the order of a grid's axes, such as
    "k,receivers,sources". `wavenumbers` keeps only those from a lowest to a highest.

    >>> read_data(b"k;incident_angle (deg);receiver_angle (deg);u\\n0,5;0;90;0,1+0,2i\\n")
    <Measurements: 1 values at 1 wavenumbers, 0.5 to 0.5>
    """
    switches = {
        "conjugate": conjugate,
        "total_field": total_field,
        "arrival_angles": arrival_angles,
        "relative_angles": relative_angles,
        "clockwise_sources": clockwise_sources,
    }
    for option, value in switches.items():
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{option} must be true or false, not {shown(value)}.")
    others = tuple(option for option, value in switches.items() if value)
    given = Conventions(angles=angles, wave_speed=wave_speed, others=others)
    stated, band = stated_columns(columns, DATA), Band(wavenumbers)
    if axes is not None:
        axes = one_of("order of axes", str(axes).replace(" ", ""), AXES)
    # Numbers that overflow are refused by name further on.
    with load(source, name) as file, np.errstate(all="ignore"):
        if file.kind() in ("image", "svg"):
            raise file.error("it is a picture, which can give an outline but not measurements")
        if file.kind() in ARRAYS:
            blocks = array_records(file, given, band, stated, axes)
        else:
            blocks = _table_records(file, given, sheet, stated)
        with closing(blocks):
            data = to_measurements(file, blocks, band)
    return data if _FIXED in data.notes else converted(data, others)


def _assume(cells: list[str], headings: list[Heading]) -> tuple[str, ...]:
    """Only Fresnel's columns are known under a header that is not understood."""
    known = {each.quantity for each in headings}.intersection(quantities(DATA))
    if fresnel.is_fresnel_row(cells) and len(known) <= 4 and "k" not in known:
        return fresnel.COLUMNS
    if headings:
        return ()
    if len(cells) == 4 and is_complex(cells[3]):
        return (*_FAR_FIELD, "values")
    return (*_FAR_FIELD, "re", "im") if len(cells) == 5 else ()


_FORM = Form(
    needs=DATA,
    usual="k,incident_angle,receiver_angle,re,im",
    assume=_assume,
    certain=fresnel.COLUMNS,
)


def _table_records(
    file: Source, given: Conventions, sheet: str | None, stated: Stated
) -> Generator[Records, None, None]:
    def glance(start: Table) -> None:
        k = start.columns.get("k")
        if k and not k.heading.unit and (k.values > 0).all() and np.isfinite(k.values).all():
            require_wavenumbers(file, k.values, start.place)

    table = read_table(file, _FORM, sheet, stated, glance)
    if tuple(table.columns) != fresnel.COLUMNS:
        yield to_records(file, table.columns, table.place, given)
        return
    if given != Conventions():
        file.notes.append(_FIXED)
    yield fresnel.fresnel_records(file, table)
