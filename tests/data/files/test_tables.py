"""Tables as they are saved give what a clean file gives; faults are refused by row and cause."""

import gzip
import io

import numpy as np
import pytest
from saved import HEADER, ROWS, assert_is_the_table, listed, read, table, workbook

import scatter_explorer as se
from scatter_explorer.data.files import AmbiguousAngles
from scatter_explorer.data.files.tables.cells import complex_cell, real_cell

CLEAN = table()
LINES = CLEAN.splitlines(keepends=True)
DEGREES = [[k, np.degrees(a), np.degrees(b), *value] for k, a, b, *value in ROWS]
LABELLED = ["k (1/m)", "Incident angle (°)", "RECEIVER_ANGLE [deg]", "Re", "Im"]


def comma(value):
    return str(value).replace(".", ",")


def joined(form, name="u", **options):
    return table(
        [*HEADER[:3], name], [[*row[:3], form.format(*row[3:])] for row in ROWS], **options
    )


def with_row(text, number=4):
    return "".join([*LINES[: number - 1], text + "\n", *LINES[number - 1 :]])


SPELLINGS = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    **{
        name: ("Mesure à 20°C\n" + table(LABELLED, DEGREES)).encode(name)
        for name in ("cp1252", "cp437", "mac-roman", "utf-8")
    },
    "windows": table(end="\r\n"),
    "old mac": table(end="\r"),
    "windows twice": table(end="\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode()),
    **{
        f"separator {each!r}": table(separator=each) for each in (";", "\t", " ", "    ", ", ", "|")
    },
    **{f"decimal comma {each!r}": table(separator=each, cell=comma) for each in ";\t "},
    "quoted decimal comma": table(cell=lambda value: f'"{comma(value)}"'),
    "quoted": table([f'"{name}"' for name in HEADER], cell='"{}"'.format),
    "whole rows quoted": "".join(f'"{line.strip()}"\n' for line in LINES),
    "fortran": table(separator=" ", cell=lambda value: f"{value:14.6E}".replace("E", "D")),
    "small d": table(cell=lambda value: f"{value:.6e}".replace("e", "d")),
    "unicode minus": CLEAN.replace("-", "−"),
    "matlab complex": joined("{}{:+}i"),
    "python complex": joined("{}{:+}j", "Far field"),
    "numpy complex": joined(" ({:.8e}{:+.8e}j)", separator=" "),
    "spaced complex": joined("{} + {}i", separator=" "),
    "fortran complex": joined("({},{})", separator=" "),
    "complex of any name": joined("{}{:+}i", "S21"),
    "complex with decimal commas": joined("{}{:+}i", separator=";", cell=comma),
    "polar": table(
        ["k", "incident_angle (rad)", "receiver_angle/rad", "magnitude (dB)", "phase (deg)"],
        [
            [*r[:3], 20 * np.log10(abs(complex(*r[3:]))), np.angle(complex(*r[3:]), True)]
            for r in ROWS
        ],
    ),
    "capitals": table([name.upper() for name in HEADER]),
    "reversed": table(HEADER[::-1], [row[::-1] for row in ROWS]),
    "units between spaces": table(LABELLED, DEGREES, " "),
    "words between spaces": table(["k", "incident angle", "receiver angle", "re", "im"], ROWS, " "),
    "unit suffixes": table(
        ["wavenumber", "theta_inc_deg", "theta_obs_deg", "real", "imag"], DEGREES
    ),
    "row of units": table(rows=[["1/m", "deg", "(deg)", "", ""], *DEGREES]),
    "degree signs": table(rows=[[k, f"{a}°", f"{b}°", *rest] for k, a, b, *rest in DEGREES]),
    "wavelengths": table(["wavelength", *HEADER[1:]], [[2 * np.pi / r[0], *r[1:]] for r in ROWS]),
    "columns of text": table(["note", *HEADER, "time"], [['"a, b"', *r, "12:00"] for r in ROWS]),
    "julia complex": joined("{} + {}im"),
    "julia between spaces": joined("{} + {}im", separator=" "),
    "mathematica complex": joined("{} + {}*I"),
    "numpy reprs": joined("np.complex128({}{:+}j)"),
    "all complex": table(separator=" ", cell=lambda value: f"({value:.8e}+0.0e+00j)"),
    "tabs and spaces": "".join(
        line.replace(",", "\t "[n % 3 == 1], 2).replace(",", "\t") for n, line in enumerate(LINES)
    ),
    "markdown": "```csv\n" + table(separator="|").replace("\n", "\n---|:-:|---|---|---\n", 1),
    "line breaks in cells": table(
        ["k", '"incident_angle\n(rad)"', *HEADER[2:], "note"],
        [[*row, '"two\n""1"", 2"'] for row in ROWS],
    ),
    "inch marks": table([*HEADER, "pipe"], [[*row, '3"'] for row in ROWS]),
    "trailing separators": table(end=",\n"),
    "title": "Run 7, 12 May\n12, 3\nsep=,\n\n" + CLEAN,
    "comments": "# columns: k, incident_angle, receiver_angle, re, im\n% k, re\n"
    + with_row("# 1,2"),
    "remarks": "".join([LINES[0], *(line.strip() + " # ok\n" for line in LINES[1:])]),
    "savetxt": "# " + LINES[0] + table([], separator=" "),
    "blank rows": table(end="\n\n,,,,\n \n"),
    "joined files": with_row(LINES[0].strip()),
    "shuffled": table(rows=np.random.default_rng(0).permutation(ROWS).tolist()),
    "workbook": workbook(data=[HEADER, *ROWS]),
    "untidy workbook": workbook(
        about=[["Tank 2"]],
        data=[
            ["Title"],
            [],
            [None, *LABELLED],
            *([None, comma(r[0]), *r[1:]] for r in DEGREES),
            [],
        ],
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_clean_result_without_remark(name):
    data = read(SPELLINGS[name])
    assert_is_the_table(data)
    assert data.notes == ()


FAULTS = {
    "row 14: this duplicates .* of row 2 with a conflicting": CLEAN + "0.5,0.25,0.125,9,9\n",
    "row 14: the row is cut off after 3 of its 5": CLEAN + "2,0.25,0.1",
    "row 14: the row is cut off after 4 of its 5": CLEAN + "2,0.25,0.1,0.3\n",
    "row 14: the row is cut off after 1 of its 5": CLEAN + "2.",
    "row 14: the last row seems cut off": CLEAN + "2,0.25,0.1,0.3,",
    "row 14: the last row seems cut": CLEAN + "2,0.25,0.1,0.3,-",
    "row 14: the last row seems": table([*HEADER, "n"], [[*row, 1] for row in ROWS]) + "2,1,1,1,0.",
    "row 14: '1.5e' in the column 'im' is not a number": CLEAN + "2,0.25,0.1,0.3,1.5e",
    "row 4: k must be above 0, not 0": with_row("0,1,1,1,1"),
    "row 4: k must be above 0, not -2": with_row("-2,1,1,1,1"),
    "row 5: k must be above 0": with_row("\n0,1,1,1,1"),
    "row 4: 'k' is empty or NaN": with_row(",1,1,1,1"),
    "row 4: 're' is infinite": with_row("1,1,1,inf,1"),
    "row 2: '#DIV/0!' in the column 'k'": with_row("#DIV/0!,1,1,1,1", 2),
    "row 4: '1 May' in the column 're'": with_row("1,1,1,1 May,1"),
    "row 4: .__import__.* is not a number": with_row("1,1,1,__import__('os'),1"),
    "row 4: 'Second run' stands among": with_row("Second run"),
    "row 4: the row has 7 cells, not 5; decimal commas": with_row("0,5,1,1,0,2,1"),
    "row 2: all values at k = 0.5 are zero": table(rows=[[*row[:3], 0, 0] for row in ROWS]),
    "every value is empty or NaN": table(rows=[[*row[:3], "", ""] for row in ROWS]),
    "row 1: nothing is named im": table(HEADER[:4], [row[:4] for row in ROWS]),
    "row 1: nothing is named k": "x,y,re,im\n1,2,3,4\n",
    "row 1: both 're' and 're' could be": table([*HEADER, "re"], [[*row, 1] for row in ROWS]),
    "row 1: .* column 5 'e' are not known": table(list("abcde")),
    "row 1: no header names these 4 columns": table([], [row[:4] for row in ROWS]),
    "row 1: no rows of numbers follow": LINES[0],
    "row 2: .* '1,250' may be in thousands": table(separator=";", rows=[["1,250", 0.5, 1, 1, 1]]),
    "row 2: '1.2j' in the column 'k' must be real": with_row("1+2j,1,1,1,1", 2),
    "row 2: the modulus is negative": table([*HEADER[:3], "abs"], [[1, 0, 0, -3]]),
    "'value' has no imaginary parts": table([*HEADER[:3], "value"], [row[:4] for row in ROWS]),
    "'f .GHz.' is a frequency, .* --wave-speed": table(["f (GHz)", *HEADER[1:]]),
    "'k .Hz.' is a frequency": table(["k (Hz)", *HEADER[1:]]),
    "the file is empty": b"",
    "no table of numbers": "Dear colleague,\nthe data follow.\n",
    "none of text": bytes(range(256)),
    "UTF-16 text is damaged or cut off": CLEAN.encode("utf-16")[:-1],
    "old or encrypted Excel": b"\xd0\xcf\x11\xe0" + bytes(600),
    "a pickle, which is never opened": b"\x80\x04K\x01.",
    "row 3: 'soon' in the column 're'": workbook(a=[HEADER, ROWS[0], [1, 1, 1, "soon", 1]]),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_refused_with_the_file_the_row_and_the_cause(cause):
    with pytest.raises(se.InputError, match=rf"^lab\.csv.*{cause}[^\n]*$"):
        read(FAULTS[cause])


def test_a_file_cut_inside_its_last_number_is_noticed(samples):
    whole = (samples / "measurements" / "star.csv").read_bytes().rstrip()
    assert len(listed(read(whole))) == 1536
    with pytest.raises(se.InputError, match="row 1537: the last row seems cut off"):
        read(whole[:-5])


@pytest.mark.parametrize("gap", ["", "NaN", "nan", "NA", "#N/A", "-"])
def test_gaps_are_unmeasured_and_counted(gap):
    rows = [[*ROWS[0][:3], gap, gap], [*ROWS[1][:4], gap], [gap, gap, 1, gap, gap], *ROWS[2:]]
    data = read(table(rows=rows))
    assert_is_the_table(data, ROWS[2:])
    assert data.notes == ("Counted 3 empty or NaN values as unmeasured.",)


NOTED = {
    "columns were taken as k, incident_angle, receiver_angle, re, im": table([]),
    "columns were taken as k,": table(list("01234")),
    "column 1, which numbers the rows": table(
        ["", *"01234"], [[n, *r] for n, r in enumerate(ROWS)]
    ),
    "Did not use 'n', 'abs'": table(["n", *HEADER, "abs"], [[7, *row, 9] for row in ROWS]),
    "Did not use column 1": table(HEADER, [[f'"{n}"', *r] for n, r in enumerate(ROWS, 1)], " "),
    "Left out 1 exact duplicate": CLEAN + LINES[3],
    "1 row of text below the table, from row 14": CLEAN + "End of run\n",
    "3 rows of text below the table, from row 15": CLEAN + "\nSaved,2026-03-04,14:02\nRows,12\n```",
    "2 rows of text below": table(separator=" ") + "12 rows\nmean 1 1 1 1\n",
    "1 row of text below": table(["n", *HEADER], [[7, *r] for r in ROWS]) + "Mean,9,1,1,1,1\n",
    "only 'a' was read": workbook(a=[HEADER, *ROWS], b=[HEADER, ROWS[0]]),
}


@pytest.mark.parametrize("note", NOTED)
def test_what_is_assumed_is_said(note):
    text = NOTED[note]
    data = read(text)
    assert_is_the_table(data)
    assert note in " ".join(data.notes)


def test_a_damaged_first_row_is_not_dropped_in_silence():
    assert "down to row 1 for a title" in read("0.5,1,2,oops,4\n" + table([])).notes[0]


def test_a_sheet_is_chosen_by_name():
    book = workbook(a=[HEADER, ROWS[0]], b=[HEADER, *ROWS])
    assert_is_the_table(read(book, sheet="b"))
    with pytest.raises(se.InputError, match=r"no sheet 'c', only \['a', 'b'\]"):
        read(book, sheet="c")


def test_unlabelled_degrees_need_the_option():
    with pytest.raises(AmbiguousAngles, match=r"row 5: .* runs to 200.* degrees.*--degrees"):
        read(table(rows=DEGREES))
    assert_is_the_table(read(table(rows=DEGREES), angles="degrees"))
    assert read(table(rows=DEGREES), angles="radians")[0].receivers.angles[-1] > 270


def test_a_label_outranks_the_option_and_doubtful_angles_are_mentioned():
    data = read(table(LABELLED, DEGREES), angles="radians")
    assert_is_the_table(data)
    assert "as the file says" in data.notes[0]
    half = read(table([*HEADER[:2], "receiver_angle (deg)", "re", "im"]))
    assert half.notes == ("'incident_angle' has no unit, and was read in radians.",)
    with pytest.raises(AmbiguousAngles, match="unclear whether"):
        read(table([*HEADER[:2], "receiver_angle (gon)", "re", "im"]))
    with pytest.raises(AmbiguousAngles):
        read(table(rows=[[1, 0, angle, 1, 1] for angle in (0, 5, 10)]))


def test_the_other_time_convention_is_conjugated():
    assert_is_the_table(read(table(rows=[[*row[:4], -row[4]] for row in ROWS]), conjugate=True))


def test_frequencies_become_wavenumbers_at_the_given_speed():
    rows = [[row[0] * 343 / (2000 * np.pi), *row[1:]] for row in ROWS]
    assert_is_the_table(read(table(["Frequency (kHz)", *HEADER[1:]], rows), wave_speed=343))


def test_positions_follow_the_unit_of_k():
    header = "k (1/m),source_x (mm),source_y (mm),receiver_x (cm),receiver_y (cm),abs\n"
    (at,) = read(header + "20,700,0,0,-50,0.25\n")
    assert (at.sources.points[0], at.receivers.points[0]) == pytest.approx((0.7, -0.5j))
    assert at.phaseless
    with pytest.raises(se.InputError, match="different units"):
        read(header.replace(" (1/m)", "") + "20,700,0,0,-50,0.25\n")


def test_numbers_that_differ_by_rounding_are_one_wavenumber():
    data = read(table(rows=[[0.3, 0, 1, 1, 1], [0.1 + 0.2, 0, 2, 1, 1]]))
    assert [each.values.shape for each in data] == [(1, 2)]


def test_paths_bytes_and_open_files_are_read_alike(tmp_path):
    (path := tmp_path / "données.mat").write_text(CLEAN)
    content = path.read_bytes()
    for source in (path, str(path), memoryview(content), io.BytesIO(content), io.StringIO(CLEAN)):
        assert_is_the_table(se.read_data(source))
    for source, cause in (
        (tmp_path / "a\nb", r"a\?b: no such file"),
        (tmp_path, "Cannot read"),
        (7, "not int"),
    ):
        with pytest.raises(se.InputError, match=cause):
            se.read_data(source)


def test_a_sample_file_is_read_as_numpy_reads_it(samples):
    path = samples / "measurements" / "kite.csv"
    assert_is_the_table(
        se.read_data(path), sorted(np.loadtxt(path, delimiter=",", skiprows=1).tolist())
    )


def test_cells():
    reals = {
        "1.0D-03": 1e-3,
        "1 234,5": 1234.5,
        "1,234.5": 1234.5,
        "１．５": 1.5,
        "2*^-1": 0.2,
        "'3": 3,
    }
    assert {text: real_cell(text) for text in reals} == reals
    complexes = {"2i": 2j, "1-i": 1 - 1j, "1e-2-3E+1J": 0.01 - 30j, "1+i2": 1 + 2j, "1+2*I": 1 + 2j}
    assert {text: complex_cell(text) for text in complexes} == complexes
    assert {complex_cell(text) for text in ("1+2", "1.2.3", "1e", "0x10", "1,23,4", "5%")} == {None}
