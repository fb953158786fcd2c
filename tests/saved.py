"""Measurements, and files of them as other programs save them, for the tests of the readers."""

import io

import h5py
import numpy as np
import scipy.io

import scatter_explorer as se

HEADER = ["k", "incident_angle", "receiver_angle", "re", "im"]
#: Two wavenumbers, two directions and three receivers, in the order in which they are read.
ROWS = [
    [k, incident, receiver, round(k - 0.3 * receiver, 4), round(incident - 0.007 * receiver, 4)]
    for k in (0.5, 1.25)
    for incident in (0.25, 3.5)
    for receiver in (0.125, 2.0, 4.75)
]


def table(header=HEADER, rows=ROWS, separator=",", cell=str, end="\n"):
    lines = [separator.join(map(cell, row)) for row in rows]
    return "".join(line + end for line in [separator.join(header)] * bool(header) + lines)


def read(text, **options):
    return se.read_data(text.encode() if isinstance(text, str) else text, name="lab.csv", **options)


def coordinates(stations):
    return stations.angles if isinstance(stations, se.Directions) else stations.points


def listed(data):
    """One row (k, source, receiver, value) for each measured value, in a fixed order."""
    rows = np.array(
        [
            (
                at.wavenumber,
                coordinates(at.sources)[i],
                coordinates(at.receivers)[j],
                at.values[i, j],
            )
            for at in data
            for i, j in zip(*np.nonzero(at.measured), strict=True)
        ],
        complex,
    )
    return rows[np.lexsort(rows[:, :3].round(9).T[::-1])]


def assert_is_the_table(data, rows=ROWS):
    expected = [(k, source, receiver, complex(*value)) for k, source, receiver, *value in rows]
    np.testing.assert_allclose(listed(data), expected, rtol=1e-12)


def random_data(random):
    """Any kinds of station, with gaps, and other stations at each frequency."""
    kinds, phaseless = random.integers(2, size=2), random.random() < 0.3

    def stations(kind):
        count = random.integers(1, 6)
        if kind:
            return se.Positions(random.normal(size=(count, 2)) * 10)
        return se.Directions(random.uniform(-np.pi, 2 * np.pi, count))

    frequencies = []
    for k in random.uniform(0.1, 30, random.integers(1, 5)):
        sources, receivers = map(stations, kinds)
        values = random.normal(size=(len(sources), len(receivers), 2)).view(complex)[..., 0]
        values *= 10.0 ** random.integers(-9, 9)
        values.ravel()[1:][random.random(values.size - 1) < 0.2] = np.nan
        frequencies.append(se.Frequency(k, sources, receivers, values))
    data = se.Measurements(frequencies)
    return data.without_phase() if phaseless else data


def npz(**arrays):
    np.savez_compressed(file := io.BytesIO(), **arrays)
    return file.getvalue()


def mat(compressed=True, **variables):
    """A list of dicts becomes a cell array of structs."""
    for name, value in variables.items():
        if isinstance(value, list):
            variables[name] = np.empty((len(value), 1), object)
            for index, entry in enumerate(value):
                variables[name][index, 0] = entry
    scipy.io.savemat(file := io.BytesIO(), variables, do_compression=compressed)
    return file.getvalue()


def mat73(extra=None, **variables):
    """The same as MATLAB's -v7.3 stores it: axes reversed, and cells as references."""

    def put(group, name, value):
        if isinstance(value, list):
            store = group.file.require_group("#refs#")
            cells = [[put(store, f"{name}{index}", each).ref for index, each in enumerate(value)]]
            node, kind = group.create_dataset(name, data=cells, dtype=h5py.ref_dtype), "cell"
        elif isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field, each in value.items():
                put(node, field, each)
        else:
            array = np.ascontiguousarray(np.atleast_2d(value).T)
            if np.iscomplexobj(array):
                array = array.view([("real", float), ("imag", float)])
            node, kind = group.create_dataset(name, data=array, compression="gzip"), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
        if extra:
            extra(file)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + buffer.getvalue()[128:]


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def flatiron(data):
    """The structs of u_meas, for plane waves and point receivers."""
    structs = []
    for at in data:
        j, i = np.nonzero(at.measured.T)
        points = at.receivers.points[j]
        structs.append(
            {
                "kh": at.wavenumber,
                "uscat_tgt": at.values[i, j][:, None],
                "tgt": np.array([points.real, points.imag]),
                "t_dir": at.sources.angles[i][:, None],
                "err_est": 1e-12,
            }
        )
    return structs


def picture(curve, format="PNG", mode="L", ink=0, paper=255, side=400, **options):
    """The curve filled in, 80 pixels to the unit, with the origin in the middle."""
    from PIL import Image, ImageDraw

    image = Image.new(mode, (side, side), paper)
    z = side * (0.5 + 0.5j) + 80 * curve.resampled(1024).points.conj()
    ImageDraw.Draw(image).polygon(list(zip(z.real, z.imag, strict=True)), fill=ink)
    image.save(file := io.BytesIO(), format, **options)
    return file.getvalue()
