"""Reading measurements from a file of any format."""

import numpy as np

from ..measurements import Measurements
from . import headings
from .arrays.layouts import array_records
from .quantities import Conventions, choose, to_records
from .records import Records, require_wavenumbers, to_measurements
from .source import Readable, Source, load
from .tables import fresnel
from .tables.cells import is_complex
from .tables.header import Form
from .tables.table import Table, read_table

DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".exp", ".xlsx", ".npz", ".mat", ".gz")

_FAR_FIELD = ("k", "incident_angle", "receiver_angle")


def read_data(
    source: Readable,
    *,
    name: str | None = None,
    angles: str | None = None,
    conjugate: bool = False,
    wave_speed: float | None = None,
    sheet: str | None = None,
) -> Measurements:
    """Measurements from a table, a Fresnel file, a workbook, an .npz or a .mat file.

    `source` is a path, an open file, or bytes, which messages call `name`. `angles` is "degrees"
    or "radians", for angles that the file does not label. `conjugate` is for data in the e^{+iωt}
    convention. `wave_speed`, in m/s, is for files that give frequencies in place of k, and `sheet`
    names a workbook's sheet. The result's `notes` say what the reading involved.

    >>> read_data(b"k;incident_angle (deg);receiver_angle (deg);u\\n0,5;0;90;0,1+0,2i\\n")
    <Measurements: 1 values at 1 wavenumbers, 0.5 to 0.5>
    """
    given = Conventions(angles=angles, conjugate=conjugate, wave_speed=wave_speed)
    file = load(source, name)
    kind = file.kind()
    if kind == "image":
        raise file.error("it is a picture, which can give an outline but not measurements")
    # Numbers that overflow are refused by name further on.
    with np.errstate(all="ignore"):
        if kind in ("text", "xlsx"):
            return to_measurements(file, _table_records(file, given, sheet))
        return to_measurements(file, array_records(file, given))


def _assume(cells: list[str]) -> tuple[str, ...]:
    if fresnel.is_fresnel_row(cells):
        return fresnel.COLUMNS
    if len(cells) == 4 and is_complex(cells[3]):
        return (*_FAR_FIELD, "values")
    return (*_FAR_FIELD, "re", "im") if len(cells) == 5 else ()


_FORM = Form(
    vocabulary=headings.DATA,
    usual="k,incident_angle,receiver_angle,re,im",
    choose=choose,
    assume=_assume,
    certain=fresnel.COLUMNS,
)


def _table_records(file: Source, given: Conventions, sheet: str | None) -> Records:
    def glance(start: Table) -> None:
        k = start.columns.get("k")
        if k and not k.heading.unit and (k.values > 0).all() and np.isfinite(k.values).all():
            require_wavenumbers(file, k.values, start.place)

    table = read_table(file, _FORM, sheet, glance)
    if tuple(table.columns) == fresnel.COLUMNS:
        if given != Conventions():
            file.notes.append("Fresnel files have fixed conventions, so the options were not used.")
        return fresnel.fresnel_records(file, table)
    if not table.has_header:
        file.notes.append(f"With no header, the columns were taken as {', '.join(table.columns)}.")
    return to_records(file, table.columns, table.place, given)
