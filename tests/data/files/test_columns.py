"""Which column is which: headings in any words, the phase, wide tables, and the user's mapping."""

from itertools import permutations

import numpy as np
import pytest
from saved import HEADER, ROWS, assert_is_the_table, read, table

import scatter_explorer as se
from scatter_explorer.data.files import UnknownColumns
from scatter_explorer.data.files.headings import heading

VALUES = np.array([complex(*row[3:]) for row in ROWS])
PARTS = {
    "re": VALUES.real,
    "im": VALUES.imag,
    "abs": abs(VALUES),
    "dB": 20 * np.log10(abs(VALUES)),
    "rad": np.angle(VALUES),
    "deg": np.angle(VALUES, deg=True),
    "count": np.arange(12),
    "warmth": 20 + np.sin(np.arange(12)),
}


def with_columns(separator=",", **columns):
    rows = [
        [*row[:3], *(PARTS[each][n] for each in columns.values())] for n, row in enumerate(ROWS)
    ]
    return table([*HEADER[:3], *columns], rows, separator)


@pytest.mark.parametrize(
    ("words", "quantity", "unit"),
    [
        (("S21", "mag", "dB"), "abs", "db"),
        (("Ez", "phase", "deg"), "phase", "deg"),
        (("pressure", "imag"), "im", ""),
        (("incident", "angle", "rad"), "incident_angle", "rad"),
        (("rx", "x", "mm"), "receiver_x", "mm"),
        (("sweep", "freq", "GHz"), "frequency", "ghz"),
    ],
)
def test_words_in_any_order_with_any_separators(words, quantity, unit):
    for order in permutations(words):
        texts = [separator.join(order) for separator in " _.-"]
        if order[-1] != "x" and order[-1] != "sweep":  # In brackets, those would be a unit.
            texts += [" ".join(order[:-1]) + form.format(order[-1]) for form in ("({})", " [{}]")]
        for text in texts:
            assert (heading(text).quantity, heading(text).unit) == (quantity, unit), text


@pytest.mark.parametrize(
    "text",
    [
        "temperature (K)",
        "re error",
        "Re incident",
        "|u|^2",
        "phase velocity",
        "SNR (dB)",
        "kx",
        "ref",
    ],
)
def test_a_column_that_only_mentions_a_quantity_is_not_it(text):
    assert heading(text).quantity in ("", "about")


@pytest.mark.parametrize(
    "columns",
    [
        {"S21 Real": "re", "S21 Imag": "im"},
        {"imag(acpr.p_s) (Pa)": "im", "real(acpr.p_s) (Pa)": "re"},
        {"S21dB": "dB", "s21deg": "deg"},
        {"ReEz": "re", "ImEz": "im"},
        {"Re[E_x]": "re", "Im[E_x]": "im"},
        {"total re": "abs", "total im": "abs", "scattered re": "re", "scattered im": "im"},
        {"re": "re", "im": "im", "re std": "abs", "im std": "abs"},
        {"dB(S21) []": "dB", "phase(S21) [deg]": "deg"},
        {"S21 Log Mag": "dB", "S21 Phase(deg)": "deg"},
        {"S21 (dB)": "dB", "S21 (deg)": "deg"},
        {"mag(rEz) [V]": "abs", "ang_deg(rEz) [deg]": "deg"},
        {"|p| in Pa": "abs", "arg p": "rad"},
        {"Magnitude (dB)": "dB", "Angle (deg)": "deg", "n": "count"},
        {"amplitude": "abs", "angle(u)": "rad"},
    ],
    ids=" ".join,
)
@pytest.mark.parametrize("separator", [",", " "])
def test_named_values(columns, separator):
    assert_is_the_table(read(with_columns(separator, **columns)))


@pytest.mark.parametrize("name", ["phi", "Winkel", "delay (deg)", "ph", "re"])
def test_what_may_be_the_phase_is_never_dropped(name):
    text = with_columns(abs="abs", **{name: "deg"})
    with pytest.raises(
        UnknownColumns, match=r"may be the phase of 'abs'.*abs=4,phase=5"
    ) as refusal:
        read(text)
    assert_is_the_table(read(text, columns=refusal.value.columns.replace("phase", "phase (deg)")))
    moduli = read(text, columns="abs=4")
    assert moduli[0].phaseless and moduli.notes == (f"Did not use {name!r}.",)


def test_an_angle_that_hardly_changes_is_still_the_phase():
    rows = [[*row[:3], 1, 167 + np.sin(n)] for n, row in enumerate(ROWS)]
    assert not read(table([*HEADER[:3], "abs", "Angle (deg)"], rows))[0].phaseless


def test_what_cannot_be_is_only_named():
    data = read(
        with_columns(
            **{"abs": "abs", "n": "count", "T": "warmth", "air (°C)": "deg", "u error": "rad"}
        )
    )
    assert data[0].phaseless and data.notes == ("Did not use 'n', 'T', 'air (°C)', 'u error'.",)


def test_a_heading_may_go_on_in_the_row_of_units():
    assert_is_the_table(
        read(table([*HEADER[:3], "S21", "S21"], [["", "", "", "real", "imag"], *ROWS]))
    )


def test_an_empty_phase_is_no_reason_to_read_moduli():
    with pytest.raises(se.InputError, match="every value is empty"):
        read(table([*HEADER[:3], "abs", "Angle"], [[*row[:3], 1, ""] for row in ROWS]))


def test_two_sets_of_values_are_refused():
    text = with_columns(**{"S11 re": "im", "S11 im": "re", "S21 re": "re", "S21 im": "im"})
    with pytest.raises(UnknownColumns, match="both 'S11 re' and 'S21 re' could be re"):
        read(text)
    assert_is_the_table(read(text, columns={"re": "S21 re", "im": 7}))


SWAPPED = [[k, receiver, source, *value] for k, source, receiver, *value in ROWS]


@pytest.mark.parametrize(
    ("top", "separator"),
    [
        ("% Model,a\n% acpr.k (1/m),look (rad),steer (rad),acpr.p_re (Pa),acpr.p_im (Pa)\n", ","),
        ("% w    look (rad)    steer (rad)    A    B\n", " "),
        ("# w,look,steer,A,B\n# ------\n# more to come\n", " "),
        ("# columns: w look steer A B\n", " "),
        ("% wave no   look dir   steer dir   part A   part B\n", " "),
        ("% wave no (1/m) look dir (rad) steer dir (rad) A (V) B (V)\n", "\t"),
        ("w;look;steer;A;B\n-;rad;rad;V;V\n", ";"),
        (
            "".join(f"# Column {n}: {each}\n" for n, each in enumerate("wlsAB", 1)),
            ",",
        ),
    ],
)
def test_a_header_that_is_not_understood_is_not_skipped(top, separator):
    text = top + table([], SWAPPED, separator)
    with pytest.raises(UnknownColumns, match=r"--columns '.*incident_angle=\?,receiver_angle=\?"):
        read(text)
    assert_is_the_table(read(text, columns="k=1,receiver_angle=2,incident_angle=3,re=4,im=5"))


def test_the_refusal_holds_the_mapping_as_far_as_it_is_known():
    text = table(["k", "look (rad)", "steer, from x", "re", "im"], SWAPPED, ";")
    with pytest.raises(UnknownColumns) as refusal:
        read(text)
    assert refusal.value.columns == "k=1,incident_angle=?,receiver_angle=?,re=4,im=5"
    assert refusal.value.offered["2"] == "'look (rad)'"
    for columns in (
        "incident_angle=steer, from x,receiver_angle=LOOK",
        {"incident_angle": 3, "receiver_angle": 2},
    ):
        assert_is_the_table(read(text, columns=columns, angles="radians"))


def test_a_mapping_outranks_the_headings_and_needs_none():
    columns = "k=1,incident_angle=3,receiver_angle=2,re=4,im=5"
    for header in (HEADER, []):
        assert_is_the_table(read(table(header, SWAPPED), columns=columns))


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("incident_angle=?", "give incident_angle a column"),
        ("incidnet_angle=2", "did you mean 'incident_angle'"),
        ("re=9", "names '9', but there is no one such column among 'k'"),
        ("re=4,im=4", "gives 're' two meanings"),
        ("k=const two", "must list numbers"),
        ("k=const 1 2", "a constant for each of 1"),
        (7, "text or a dict"),
    ],
)
def test_faults_in_a_mapping(columns, cause):
    with pytest.raises(se.InputError, match=cause):
        read(table(), columns=columns)


def wide(axis, *forms):
    """A column, or one for each part, for each value of one coordinate."""
    levels = sorted({row[axis] for row in ROWS})
    rows = {}
    for row, value in zip(ROWS, VALUES.tolist(), strict=True):
        cells = [value] if len(forms) == 1 else row[3:]
        rows.setdefault(tuple(row[:axis] + row[axis + 1 : 3]), []).extend(cells)
    names = [form.format(at, deg=np.degrees(at)) for at in levels for form in forms]
    return table(HEADER[:axis] + HEADER[axis + 1 : 3] + names, [[*k, *v] for k, v in rows.items()])


@pytest.mark.parametrize(
    "layout",
    [
        (1, "u @ incident_angle={deg} deg"),
        (1, "re (theta_inc={})", "im (theta_inc={})"),
        (1, "S21 at {deg}°"),
        (1, "incident angle = {} rad"),
        (2, "Real rx_angle='{deg}deg'", "Imag rx_angle='{deg}deg'"),
        (0, "u(k={})"),
    ],
    ids=str,
)
def test_a_column_for_each_source_receiver_or_wavenumber(layout):
    assert_is_the_table(read(wide(*layout)))


def test_a_mapping_gives_what_no_column_holds():
    columns = "re=3:6:2,im=4:6:2,incident_angle=const 0.25 3.5"
    assert_is_the_table(read(wide(1, "A{}", "B{}"), columns=columns))
    one = table(HEADER[1:], [row[1:] for row in ROWS[:6]])
    assert_is_the_table(read(one, columns="k=const 0.5"), ROWS[:6])
