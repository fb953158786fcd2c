"""NumPy and MATLAB files, in our layouts and in the Flatiron code's."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
from saved import HEADER, ROWS, assert_is_the_table, flatiron, listed, mat, mat73, npz, read

import scatter_explorer as se
from scatter_explorer.data.files.arrays.hdf5 import read_hdf5
from scatter_explorer.data.files.arrays.matlab import read_matlab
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
    r"'values' has shape \(3, 2, 2\), but .* is \(2, 2, 3\)": {**GRID, "values": GRID["values"].T},
    r"no array k, nor u_meas, among \['x'": {"x": np.ones(3), "y": np.ones(3)},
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
        _, arrays = read_matlab(load(path, None), list, ["complexfield"])
        assert arrays
        for name, array in arrays.items():
            variable, *inside = name.split("/")
            reference = expected[variable][0, 0][inside[1]] if inside else expected[variable]
            np.testing.assert_array_equal(array, reference)
    _, arrays = read_hdf5(load(FROM_MATLAB / "testhdf5_7.4_GLNX86.mat", None), list, [])
    np.testing.assert_allclose(arrays["testdouble"], [np.arange(9) * np.pi / 4])
