"""NumPy and MATLAB files, in our layouts and in the Flatiron code's."""

from itertools import repeat
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
from saved import HEADER, ROWS, assert_is_the_table, flatiron, listed, mat, mat73, npz, read

import scatter_explorer as se
from scatter_explorer._support import limits
from scatter_explorer.data.files import AXES
from scatter_explorer.data.files.arrays import stored
from scatter_explorer.data.files.arrays.archives import open_arrays
from scatter_explorer.data.files.source import load

LISTS = dict(zip(HEADER, np.array(ROWS).T, strict=True))
GRID = {
    **{name: np.unique(LISTS[name]) for name in HEADER[:3]},
    "values": (LISTS["re"] + 1j * LISTS["im"]).reshape(2, 2, 3),
}
FROM_MATLAB = Path(scipy.io.__file__).parent / "matlab" / "tests" / "data"


def uncompressed(**variables):
    return mat(compressed=False, **variables)


@pytest.fixture(scope="module")
def near():
    ring = se.Positions(10 * np.exp(2j * np.pi * np.arange(7) / 7))
    return se.simulate(
        se.shapes.kite(), wavenumbers=np.arange(1, 12) / 4, directions=3, receivers=ring
    )


@pytest.mark.parametrize("save", [npz, mat, uncompressed, mat73])
@pytest.mark.parametrize("layout", [LISTS, GRID], ids=["lists", "grid"])
def test_both_layouts_in_every_format(save, layout):
    assert_is_the_table(read(save(**layout, temperature=np.array([20.0]))))


@pytest.mark.parametrize("save", [npz, mat])
def test_a_grid_may_drop_its_axes_of_length_one(save):
    one = {**GRID, "k": 0.5, "values": np.asfortranarray(GRID["values"][0])}
    assert_is_the_table(read(save(**one)), ROWS[:6])


@pytest.mark.parametrize("save", [mat, uncompressed, mat73])
def test_arrays_inside_structs(save):
    setup = {name: GRID[name] for name in HEADER[:3]}
    each = [{**GRID, "k": k, "values": GRID["values"][i]} for i, k in enumerate(GRID["k"])]
    assert_is_the_table(read(save(result=GRID, options={"tolerance": 1e-9})))
    assert_is_the_table(read(save(run={"setup": setup, "u": GRID["values"]})))
    assert_is_the_table(read(save(sweep=each)))


def test_structs_of_one_wavenumber_are_joined():
    each = [
        {**GRID, "k": k, "incident_angle": angle, "values": GRID["values"][i, j]}
        for j, angle in enumerate(GRID["incident_angle"])
        for i, k in enumerate(GRID["k"])
    ]
    assert_is_the_table(read(mat(shots=each)))


def test_coordinates_may_be_spread_over_the_whole_grid():
    assert_is_the_table(read(mat(**{name: each.reshape(2, 2, 3) for name, each in LISTS.items()})))


def numbered(shape):
    lists = dict(zip(HEADER, (1.0 + np.arange(length) for length in shape), strict=False))
    return lists, 1j + np.arange(np.prod(shape)).reshape(shape)


@pytest.mark.parametrize("save", [npz, mat])
@pytest.mark.parametrize("axes", AXES)
def test_a_grid_in_any_order_of_axes(save, axes, monkeypatch):
    monkeypatch.setattr(stored, "PIECE", 5)
    order = [("k", "sources", "receivers").index(each) for each in axes.split(",")]
    for shape, option in (((4, 2, 3), None), ((4, 4, 4), axes)):
        lists, values = numbered(shape)
        file = save(**lists, values=values.transpose(order))
        data = read(file, axes=option, wavenumbers=(2, 3))
        np.testing.assert_array_equal([each.values for each in data], values[1:3])
        assert len(data.notes) == (option is None and axes != AXES[0])


def test_a_square_grid_says_what_was_assumed():
    lists, values = numbered((2, 3, 3))
    (note,) = read(npz(**lists, values=values)).notes
    assert "k × sources × receivers" in note and "--axes k,receivers,sources" in note


def test_arrays_are_mapped_by_name_and_those_unused_are_named():
    file = npz(
        k=GRID["k"], a=GRID["incident_angle"], b=GRID["receiver_angle"], S=GRID["values"], T=1
    )
    data = read(file, columns="incident_angle=a,receiver_angle=b")
    assert_is_the_table(data)
    assert data.notes[0] == "Did not use 'T'."


@pytest.mark.parametrize("layout", ["grid", "lists", "flatiron"])
@pytest.mark.parametrize("save", [npz, mat, mat73])
def test_only_the_wavenumbers_asked_for_are_held_or_count(save, layout, monkeypatch, tmp_path):
    """Of 40 wavenumbers one is kept, and the limit on values would refuse any two."""
    if (save, layout) == (npz, "flatiron"):
        pytest.skip("NumPy files have no structs")
    lists, values = numbered((40, 50, 60))
    lists |= {name: lists[name] / 10 for name in HEADER[1:3]}
    arrays = {**lists, "values": values}
    if layout == "lists":
        spread = zip(lists, np.meshgrid(*lists.values(), indexing="ij"), strict=True)
        arrays = {name: each.ravel() for name, each in (*spread, ("values", values))}
    if layout == "flatiron":
        stations = se.Directions(lists[HEADER[1]]), se.Positions(9 * np.exp(1j * lists[HEADER[2]]))
        arrays = {"u_meas": flatiron(map(se.Frequency, lists["k"], *map(repeat, stations), values))}
    (path := tmp_path / "large").write_bytes(save(**arrays))
    monkeypatch.setattr(limits, "VALUES", 5000)
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    (at,) = se.read_data(path, wavenumbers=(7, 7))
    np.testing.assert_array_equal(at.values, values[6])
    with pytest.raises(se.InputError, match=r"limit of 5,000 values; .* --k"):
        se.read_data(path, wavenumbers=(7, 8))
    if save is not mat73:
        with pytest.raises(se.InputError, match="50:60 holds none of the wavenumbers, 1 to 40"):
            se.read_data(path, wavenumbers=(50, 60))


def test_a_changed_number_in_a_compressed_file_is_noticed():
    random = np.random.default_rng(0)
    lists, _ = numbered((2, 3, 4))
    arrays = {**lists, "values": random.normal(size=(2, 3, 8)).view(complex)}
    for whole in (mat(**arrays), mat(result=arrays)):
        with pytest.raises(se.InputError, match="damaged"):
            read(whole[:-1] + bytes([whole[-1] ^ 1]))


@pytest.mark.parametrize("save", [mat, uncompressed, mat73])
def test_the_flatiron_layout(save, near):
    data = read(save(u_meas=flatiron(near), kh=np.arange(3.0), bc={"type": 1.0}))
    np.testing.assert_allclose(listed(data), listed(near), rtol=1e-14, atol=1e-14)


def test_flatiron_struct_arrays_and_unfilled_cells(near):
    structs = flatiron(near)
    array = np.array(
        [tuple(each.values()) for each in structs], [(name, "O") for name in structs[0]]
    )
    for u_meas in (array, [*structs, np.empty((0, 0))]):
        np.testing.assert_allclose(listed(read(mat(u_meas=u_meas))), listed(near), atol=1e-14)


def test_faults_in_the_flatiron_layout_name_the_cell(near):
    first, second = flatiron(near)[:2]
    faults = {
        r"u_meas\{2\} entry 1: k must be above 0": {**second, "kh": -1.0},
        r"u_meas\{2\}: it has no numeric field t_dir": {**second, "t_dir": "east"},
        r"u_meas\{2\}: 21 values need .* tgt of 2 × 21": {**second, "tgt": np.ones((2, 5))},
        r"u_meas\{2\} entry \d+: this duplicates": {**second, "kh": first["kh"]},
    }
    for cause, struct in faults.items():
        with pytest.raises(se.InputError, match=cause):
            read(mat(u_meas=[first, struct]))


FAULTS = {
    r"'values' has shape \(3, 4\), but .* is \(2, 2, 3\)": {**GRID, "values": np.ones((3, 4)) * 1j},
    "--axes receivers,k,sources or --axes receivers,sources,k": {
        **GRID,
        "values": GRID["values"].T,
    },
    "'turn' may be the phase of 'abs'": {
        **{name: GRID[name] for name in HEADER[:3]},
        "abs": abs(GRID["values"]),
        "turn": np.angle(GRID["values"]),
    },
    "nothing is named k, .* 'x', 'y' are not known": {"x": np.ones(3), "y": np.ones(3)},
    "entry 2, 1, 1: k must be above 0": {**GRID, "k": np.array([1, -1])},
    "'k' must be real": {**GRID, "k": np.array([1, 2j])},
    "looks like degrees": {**GRID, "receiver_angle": np.array([0, 170, 350])},
    "format_version is not 1": {**GRID, "format_version": 2},
}


@pytest.mark.parametrize("save", [npz, mat])
@pytest.mark.parametrize("cause", FAULTS)
def test_faults(save, cause):
    with pytest.raises(se.InputError, match=cause):
        read(save(**FAULTS[cause]))


def test_nothing_is_unpickled(tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "unpickled",)

    objects = np.array([Marker()], object)
    assert_is_the_table(read(npz(**GRID, settings=objects)))
    with pytest.raises(se.InputError, match="'k' holds pickled objects"):
        read(npz(**{**GRID, "k": objects}))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("way", ["link", "storage"])
def test_hdf5_files_cannot_reach_into_other_files(way, tmp_path):
    def point_outside(file):
        if way == "link":
            file["k"] = h5py.ExternalLink(tmp_path / "other.h5", "k")
        else:
            file.create_dataset("k", (2,), float, external=[(tmp_path / "raw", 0, 16)])

    GRID["k"].tofile(tmp_path / "raw")
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["k"] = GRID["k"]
    rest = {name: values for name, values in GRID.items() if name != "k"}
    with pytest.raises(se.InputError, match=r"links are not followed|other files"):
        read(mat73(point_outside, **rest))


@pytest.mark.skipif(not FROM_MATLAB.is_dir(), reason="SciPy is installed without its test files")
def test_files_written_by_matlab_itself_are_read_as_scipy_reads_them():
    paths = [
        path
        for name in ("double", "complex", "3dmatrix", "minus", "multi", "struct")
        for path in FROM_MATLAB.glob(f"test{name}_[67].*.mat")
    ]
    assert any("SOL2" in path.name for path in paths)  # These are big-endian.
    for path in paths:
        expected = scipy.io.loadmat(path)
        with load(path, None) as source, open_arrays(source) as archive:
            pairs = [(each.take(), expected[name]) for name, each in archive.arrays.items()]
            for name in set(archive.names) - set(archive.arrays):
                fields = archive.entries(name)[0].items()
                pairs += [(each.take(), expected[name][0, 0][field]) for field, each in fields]
        assert pairs
        for array, reference in pairs:
            np.testing.assert_array_equal(array.squeeze(), reference.squeeze())
    with load(FROM_MATLAB / "testhdf5_7.4_GLNX86.mat", None) as source, open_arrays(source) as file:
        np.testing.assert_allclose(file.arrays["testdouble"].take(), np.arange(9) * np.pi / 4)
